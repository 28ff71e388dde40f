"""The life and health underwriting shocks, which are the same under both regimes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, ratio


@dataclass(frozen=True)
class Shock:
    """A change to annual rates, for good or for the 12 months before `followed_by`."""

    mortality_factor: float = 1.0
    mortality_shift: float = 0.0
    incidence_factor: float = 1.0
    lapse_factor: float = 1.0
    largest_lapse_fall: float = 1.0
    slower_recovery: bool = False
    followed_by: str | None = None
    floored_by_policy: bool = True  # It touches only the policies that it harms.


SHOCKS = {
    "unshocked": Shock(),
    "mortality": Shock(mortality_factor=1.15),  # Articles 137 and 152
    "longevity": Shock(mortality_factor=0.80),  # Articles 138 and 153
    "disability": Shock(  # Articles 139 and 156
        incidence_factor=1.35,
        slower_recovery=True,
        followed_by="later_disability",
        floored_by_policy=False,
    ),
    "later_disability": Shock(incidence_factor=1.25, slower_recovery=True),
    "lapse_up": Shock(lapse_factor=1.5),  # Articles 142 and 159
    "lapse_down": Shock(lapse_factor=0.5, largest_lapse_fall=0.20),
    "catastrophe": Shock(mortality_shift=0.0015, followed_by="unshocked"),  # Article 143
}
MASS_LAPSE = 0.40  # Articles 142(6) and 159(6)
EXPENSE_FACTOR, EXTRA_INFLATION = 1.10, 0.01  # Articles 140 and 157
REVISION = 0.04  # Article 158

# Articles 161 and 163, and Annex XVI.
MASS_ACCIDENT_SHARE_FRANCE = 0.0005
PERMANENT_DISABILITY_WEIGHT, TWELVE_MONTH_DISABILITY_WEIGHT = 0.035, 0.165
PANDEMIC_INCOME_FACTOR, PANDEMIC_MEDICAL_FACTOR = 0.000075, 0.4
ACCIDENT_WEIGHTS = {
    "death": 0.10,
    "permanent_disability": PERMANENT_DISABILITY_WEIGHT,
    "twelve_month_disability": TWELVE_MONTH_DISABILITY_WEIGHT,
    "medical_treatment": 0.30,
}
PANDEMIC_CARE_WEIGHTS = {"hospital_cost": 0.01, "consultation_cost": 0.20, "no_care_cost": 0.79}


def slower_recovery(stay: Floats) -> Floats:
    """Article 156, on monthly rates: 20% fewer recoveries, or 20% more persistency if it is low."""
    return np.where(stay > 0.5, 1 - 0.8 * (1 - stay), 1.2 * stay)


def expense_increase(discounted: Floats, time: int, inflation: float) -> Floats:
    """The extra cost of the monthly expenses that follow `time`, under a shock starting then."""
    later = discounted[..., time:]
    years = np.arange(later.shape[-1]) / 12
    growth = ((1 + inflation + EXTRA_INFLATION) / (1 + inflation)) ** years
    return later @ (EXPENSE_FACTOR * growth - 1)


def health_catastrophe(*, permanent_benefits: Floats, twelve_month_benefits: Floats) -> Floats:
    """Articles 160 to 163 for individual income cover in France: mass accident and pandemic.

    Concentration risk applies to group cover alone.
    """
    mass_accident = MASS_ACCIDENT_SHARE_FRANCE * (
        PERMANENT_DISABILITY_WEIGHT * permanent_benefits
        + TWELVE_MONTH_DISABILITY_WEIGHT * twelve_month_benefits
    )
    return np.hypot(mass_accident, PANDEMIC_INCOME_FACTOR * permanent_benefits)


def health_catastrophes(by_country: Mapping[str, Floats]) -> dict[str, float]:
    """Articles 161 to 163 in full, from the benefits insured for each event in each country."""
    benefits = sum(weight * by_country[event] for event, weight in ACCIDENT_WEIGHTS.items())
    in_one_building = np.nan_to_num(ratio(by_country["largest_group"], by_country["insured"]))
    care = sum(weight * by_country[cost] for cost, weight in PANDEMIC_CARE_WEIGHTS.items())
    pandemic = PANDEMIC_INCOME_FACTOR * by_country["income_benefits"]
    pandemic += PANDEMIC_MEDICAL_FACTOR * by_country["medical_insured"] * care
    return {
        "health_mass_accident": float(np.linalg.norm(by_country["accident_share"] * benefits)),
        "health_concentration": float(np.linalg.norm(in_one_building * benefits)),
        "health_pandemic": float(pandemic.sum()),
    }
