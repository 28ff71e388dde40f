"""The lives, tables and prices that the kernels read, and the flows that they fill."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import split
from xlmodel.basis.rates import Rates
from xlmodel.products.claims_reserves import ClaimParts
from xlmodel.products.cohorts import ClaimTable

NO_CLAIM = -1
MOST_CAUSES = 2
LIFE = np.dtype(
    [
        ("age_months", np.int64),
        ("elapsed_months", np.int64),
        ("months", np.int64),  # of cover left
        ("deferred_months", np.float64),
        ("count", np.float64),
        ("weight", np.float64),  # the lives that each of `count` stands for, in a sample
        ("premium", np.float64),  # a month, like the benefit
        ("benefit", np.float64),
        ("classes", np.int64, (2, MOST_CAUSES)),  # of the best-estimate table, then the reserving
        ("claim_months", np.int64),  # of an open claim, or NO_CLAIM
        ("claim_age", np.int64),
        ("claim_cause", np.int64),
        ("past_claims", np.int64),
        ("past_claim_months", np.int64),
        ("healthy_months", np.int64),
        ("peers", np.int64),  # the same for lives of one age, deferred period and set of rates
        ("stream", np.uint64),  # of random numbers
    ],
    align=True,
)
BEST_ESTIMATE, RESERVING = range(2)
MORTALITY_TABLE, LAPSE_TABLE, FIRST_INCIDENCE_TABLE = range(3)
"""The order of a book's rates. There is an incidence table for each cause."""

ITEMS = (
    *("active", "disabled", "new_claims", "deaths", "lapses", "claim_limits", "maturities"),
    *("premiums", "opening_benefits", "closing_benefits", "fees", "reserve", "new_reserve"),
)
"""The columns of an array of flows, whose rows are months. Amounts are before indexation.

`fees` counts new claims by the share of the fee that they cost. The last two are indexed, and
discounted to time 0: the reserve for the claims open before the month, and for those that it adds.
"""
ACTIVE, DISABLED, NEW_CLAIMS, DEATHS, LAPSES, CLAIM_LIMITS, MATURITIES = range(7)
PREMIUMS, OPENING_BENEFITS, CLOSING_BENEFITS, FEES, RESERVE, NEW_RESERVE = range(7, 13)


class Prices(NamedTuple):
    """By month, what one unit is worth at time 0, with its indexation."""

    premium: Floats
    upkeep: Floats  # the base expense of one life
    fee: Floats  # of one new claim
    benefit: Floats  # [start or end, month], of half a month's benefit
    reserved_benefit: Floats  # the same, discounted as the reserves are


class Terms(NamedTuple):
    causes: int
    premium_waiver: bool
    claim_handling: float
    counted_after: Ints  # by cause, the months that a claim must last to count in its incidence


class Claims(NamedTuple):
    """The continuance tables, each with a column for each month that a claim can last."""

    best_estimate: ClaimTable
    survivors: Floats  # [row, duration], from 1, and so with one more column
    slower_survivors: Floats  # under the disability shock
    reserving: ClaimTable
    parts: ClaimParts  # of the reserving table
    in_incapacity: Floats  # [row, duration], their share of its claims. Empty without BCAC tables.


class Basis(NamedTuple):
    terms: Terms
    prices: Prices
    claims: Claims


@dataclass(frozen=True)
class Book:
    """Peers stand together."""

    lives: np.ndarray  # of LIFE
    rates: Rates
    basis: Basis

    @property
    def months(self) -> int:
        """The horizon, in whole years."""
        return len(self.basis.prices.premium)

    def of(self, rows: slice | Ints) -> "Book":
        return replace(self, lives=self.lives[rows], rates=self.rates.of(rows))

    def blocks(self, size: int) -> list[tuple[np.ndarray, Ints]]:
        """Each block's lives, and where each of them finds its rates."""
        slices = split(np.zeros(len(self.lives), np.int64), size)
        return [(self.lives[rows], self.rates.policy_offsets[rows]) for rows in slices]
