"""The parameters that differ between the 2016 rules and those of Regulation (EU) 2026/269."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Regime:
    name: str
    applies_from: date
    cost_of_capital: float  # Article 39
    risk_margin_decay: float  # Article 37, a year
    risk_margin_floor: float  # Article 37, on the decay
    spread_correlation_rates_down: float  # Article 164
    shifts_rates: bool  # Articles 166 and 167: the rate shocks have an additive part.
    smooths_curve: bool  # Article 46: a first smoothing point, in place of Smith-Wilson
    volatility_share: float  # of the risk-corrected spread, in the volatility adjustment
    scales_volatility: bool  # It is scaled by the company's own sensitivity to spreads.
    symmetric_corridor: float  # Article 172
    defaulted_loan_factor: float  # Article 202
    minimum_factors: Mapping[str, tuple[float, float]]  # Annex XIX: on provisions, on premiums


REGIMES = {
    "2016": Regime(
        name="2016",
        applies_from=date(2016, 1, 1),
        cost_of_capital=0.06,
        risk_margin_decay=1.0,
        risk_margin_floor=1.0,
        spread_correlation_rates_down=0.5,
        shifts_rates=False,
        smooths_curve=False,
        volatility_share=0.65,
        scales_volatility=False,
        symmetric_corridor=0.10,
        defaulted_loan_factor=0.15,
        minimum_factors={
            "medical_expense": (0.047, 0.047),
            "income_protection": (0.131, 0.085),
            "workers_compensation": (0.107, 0.075),
            "miscellaneous": (0.186, 0.122),
        },
    ),
    "2027": Regime(
        name="2027",
        applies_from=date(2027, 1, 30),
        cost_of_capital=0.0475,
        risk_margin_decay=0.96,
        risk_margin_floor=0.5,
        spread_correlation_rates_down=0.25,
        shifts_rates=True,
        smooths_curve=True,
        volatility_share=0.85,
        scales_volatility=True,
        symmetric_corridor=0.13,
        defaulted_loan_factor=1.0,
        minimum_factors={
            "medical_expense": (0.054, 0.047),
            "income_protection": (0.131, 0.080),
            "workers_compensation": (0.103, 0.090),
            "miscellaneous": (0.186, 0.122),
        },
    ),
}


def regime_at(day: date) -> Regime:
    """The rules in force on a date. Earlier dates take the 2016 rules."""
    return REGIMES["2027"] if day >= REGIMES["2027"].applies_from else REGIMES["2016"]
