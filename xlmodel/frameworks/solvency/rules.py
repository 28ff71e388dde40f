"""The parameters that differ between the 2016 rules and those of Regulation (EU) 2026/269."""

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


REGIMES = {
    "2016": Regime("2016", date(2016, 1, 1), 0.06, 1.0, 1.0, 0.5),
    "2027": Regime("2027", date(2027, 1, 30), 0.0475, 0.96, 0.5, 0.25),
}


def regime_at(day: date) -> Regime:
    """The rules in force on a date. Earlier dates take the 2016 rules."""
    return REGIMES["2027"] if day >= REGIMES["2027"].applies_from else REGIMES["2016"]
