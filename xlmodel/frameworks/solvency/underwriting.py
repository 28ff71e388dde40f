"""The life and health underwriting shocks, which are the same under both regimes."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats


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
PANDEMIC_INCOME_FACTOR = 0.000075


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
