"""Lines of business, and the charges that come from their volumes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.curves import Curve
from xlmodel.frameworks.solvency.aggregation import Amount, Module
from xlmodel.frameworks.solvency.capital import Volumes
from xlmodel.frameworks.solvency.rules import Regime

# Article 251: each life line's factor on its best estimate.
LIFE_LINES = {"with_profit": 0.037, "unit_linked": 0.007, "life": 0.021, "health_slt": 0.021}
DISCRETIONARY_FACTOR, CAPITAL_AT_RISK_FACTOR = -0.052, 0.0007

# Annexes II and XIV: the deviations of premium risk and of reserve risk.
DEVIATIONS = {
    "medical_expense": (0.05, 0.057),
    "income_protection": (0.085, 0.14),
    "workers_compensation": (0.096, 0.11),
    "miscellaneous": (0.13, 0.20),
}
HEALTH_SEGMENTS = Module(  # Annex XV
    {"medical_expense": (), "income_protection": (0.5,), "workers_compensation": (0.5, 0.5)}
)
MULTI_YEAR_WEIGHT = 0.30  # Articles 116 and 147
MISCELLANEOUS_CATASTROPHE = 0.40  # Article 135 and Annex XII
_SIZES = (
    *("premiums", "earlier_premiums", "next_premiums", "written_premiums", "later_premiums"),
    *("best_estimate", "claims_provision", "discretionary_benefits", "recoverables"),
    *("capital_at_risk", "expenses", "cash_flow_scale"),
)


@dataclass(frozen=True)
class Line:
    """One line of business, or a part of one. Premiums are earned and gross of reinsurance."""

    kind: str  # in LIFE_LINES or DEVIATIONS
    premiums: Amount = 0.0  # of the last 12 months
    earlier_premiums: Amount = 0.0
    next_premiums: Amount = 0.0
    written_premiums: Amount = 0.0
    later_premiums: Amount = 0.0  # what counts of those beyond the next 12 months
    ceded_share: Amount = 0.0
    best_estimate: Amount = 0.0  # gross, with the two below
    claims_provision: Amount = 0.0
    discretionary_benefits: Amount = 0.0
    recoverables: Amount = 0.0
    capital_at_risk: Amount = 0.0  # net
    expenses: Amount = 0.0  # of the last 12 months, for unit-linked business
    diversification: float = 1.0
    currency: str = "EUR"
    duration_years: float = 0.0
    cash_flows: Floats | None = None  # gross outgo at mid-year, in place of the duration
    cash_flow_scale: Amount = 1.0
    shocked_elsewhere: bool = False  # Its interest charges come with it.
    on_market_rates: bool = False  # It was valued on the curve as given, before extrapolation.

    @property
    def matched(self) -> bool:
        """Units move with the assets behind them. A guarantee's cash flows do not."""
        return self.kind == "unit_linked" and self.cash_flows is None

    def scaled(self, factor: Amount) -> "Line":
        """The same business at another size."""
        return replace(self, **{key: getattr(self, key) * factor for key in _SIZES})

    @property
    def net_best_estimate(self) -> Amount:
        return self.best_estimate - self.recoverables

    def revaluation(self, curve: Curve, other: Curve) -> tuple[Amount, Amount]:
        """The rise in the best estimate, and in the recoverables, from one curve to the other."""
        if self.matched:
            return 0.0, 0.0
        if self.cash_flows is None:
            years = np.array(self.duration_years)
            rise = other.discount(years) / curve.discount(years) - 1
            return self.best_estimate * rise, self.recoverables * rise
        middles: Floats = np.arange(len(self.cash_flows), dtype=float) + 0.5
        moved = self.cash_flows @ (other.discount(middles) - curve.discount(middles))
        return self.cash_flow_scale * moved, self.cash_flow_scale * moved * self.ceded_share


def total(lines: Sequence[Line], measure: str, *kinds: str) -> Amount:
    """Over the lines of these kinds, or over all."""
    return sum((getattr(line, measure) for line in lines if line.kind in kinds or not kinds), 0.0)


def _net(lines: Sequence[Line], measure: str, kind: str) -> Amount:
    own = (line for line in lines if line.kind == kind)
    return sum((getattr(line, measure) * (1 - line.ceded_share) for line in own), 0.0)


def segment(lines: Sequence[Line], kind: str) -> dict[str, Amount]:
    """Articles 116, 117, 147 and 148: one segment's volumes and deviation."""
    year = np.maximum(_net(lines, "premiums", kind), _net(lines, "next_premiums", kind))
    premium = year + _net(lines, "later_premiums", kind)
    reserve = np.maximum(_net(lines, "claims_provision", kind), 0)
    spread = max((line.diversification for line in lines if line.kind == kind), default=1.0)
    on_premiums, on_reserves = DEVIATIONS[kind][0] * premium, DEVIATIONS[kind][1] * reserve
    variance = on_premiums**2 + on_premiums * on_reserves + on_reserves**2
    return {
        "premium_volume": premium,
        "reserve_volume": reserve,
        "diversification": spread,
        "volume": (premium + reserve) * (0.75 + 0.25 * spread),
        "deviation": np.nan_to_num(ratio(np.sqrt(variance), premium + reserve)),
    }


def volume_charges(lines: Sequence[Line]) -> dict[str, Amount]:
    """Premium and reserve risk, Articles 115 and 146, and the non-life catastrophe."""
    segments = {line.kind: segment(lines, line.kind) for line in lines if line.kind in DEVIATIONS}
    charges = {kind: 3 * each["deviation"] * each["volume"] for kind, each in segments.items()}
    if not charges:
        return {}
    at_risk = _net(lines, "next_premiums", "miscellaneous")
    return {
        "nonlife_premium_reserve": charges.pop("miscellaneous", 0.0),
        "health_nslt_premium_reserve": HEALTH_SEGMENTS.aggregate(charges),
        "nonlife_catastrophe": MISCELLANEOUS_CATASTROPHE * at_risk,
    }


def operational_volumes(lines: Sequence[Line]) -> Volumes:
    life = [kind for kind in LIFE_LINES if kind != "unit_linked"]
    return Volumes(
        premiums=total(lines, "premiums", *life),
        earlier_premiums=total(lines, "earlier_premiums", *life),
        best_estimate=total(lines, "best_estimate", *life),
        unit_linked_expenses=total(lines, "expenses", "unit_linked"),
        nonlife_premiums=total(lines, "premiums", *DEVIATIONS),
        earlier_nonlife_premiums=total(lines, "earlier_premiums", *DEVIATIONS),
        nonlife_best_estimate=total(lines, "best_estimate", *DEVIATIONS),
    )


def minimum_bases(lines: Sequence[Line]) -> dict[str, Amount]:
    """What the linear MCR is measured on: net of reinsurance, and never negative."""
    discretionary = total(lines, "discretionary_benefits")
    bases = {
        "guaranteed_benefits": total(lines, "net_best_estimate", "with_profit") - discretionary,
        "discretionary_benefits": discretionary,
        "unit_linked": total(lines, "net_best_estimate", "unit_linked"),
        "other_life": total(lines, "net_best_estimate", "life", "health_slt"),
        "capital_at_risk": total(lines, "capital_at_risk"),
    }
    for kind in DEVIATIONS:
        bases[f"{kind}_provisions"] = total(lines, "net_best_estimate", kind)
        bases[f"{kind}_premiums"] = _net(lines, "written_premiums", kind)
    return {name: np.maximum(base, 0) for name, base in bases.items()}


def linear_minimum(bases: Mapping[str, Amount], regime: Regime) -> dict[str, Amount]:
    """Articles 249 to 251."""
    life = (
        LIFE_LINES["with_profit"] * bases["guaranteed_benefits"]
        + DISCRETIONARY_FACTOR * bases["discretionary_benefits"]
        + LIFE_LINES["unit_linked"] * bases["unit_linked"]
        + LIFE_LINES["life"] * bases["other_life"]
        + CAPITAL_AT_RISK_FACTOR * bases["capital_at_risk"]
    )
    nonlife = sum(
        on_provisions * bases[f"{kind}_provisions"] + on_premiums * bases[f"{kind}_premiums"]
        for kind, (on_provisions, on_premiums) in regime.minimum_factors.items()
    )
    return {"linear_life": life, "linear_nonlife": nonlife, "linear_mcr": life + nonlife}
