"""A book of loans and its assumptions, as the kernels read them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import split
from xlmodel.basis.rates import Rates
from xlmodel.products.claims_reserves import ClaimParts
from xlmodel.products.cohorts import ClaimTable

BLOCK_LOANS = 1024
"""Enough to spread the cost of laying out a block's continuance rates."""

LOAN = np.dtype(
    [
        # Timing. The projection of a loan starts at `entry`, in months from the valuation date.
        ("entry", np.int32),
        ("elapsed_months", np.int32),  # of the loan, at entry
        ("age_months", np.int32),  # at entry
        ("months", np.int32),  # left to project
        ("disability_months", np.int32),  # of those, the ones with disability cover
        # The loan.
        ("loan_type", np.int32),
        ("capital", np.float64),
        ("interest_rate", np.float64),
        ("term_months", np.int32),
        ("frequency", np.int32),
        ("deferral_months", np.int32),
        ("residual_value", np.float64),
        # The cover.
        ("count", np.float64),
        ("share", np.float64),
        ("loading", np.float64),
        ("waiting_months", np.float64),
        ("own_tariff", np.float64, 2),  # by cover; NaN where the tariff table applies
        ("on_initial_capital", np.bool_),
        # Claims.
        ("in_claim", np.bool_),
        ("claim_age", np.int32),
        ("claim_months", np.int32),
        ("continuance_class", np.int32),
        ("reserving_class", np.int32),
    ],
    align=True,
)

RATE_TABLES = (
    "mortality",
    "incidence",
    "lapse",
    "reserving_mortality",
    "reserving_incidence",
    "commission",
)
"""The first tables of `Book.rates`. Pairs follow, death then disability: the tariff, then each
table of factors on it."""
RESERVING_OFFSET, COMMISSION_TABLE, TARIFF_TABLE = 3, 5, 6


def premium_loading(safety: float, margin: float, expense: float) -> float:
    """The premium for each unit of pure premium."""
    return (1 + safety) * (1 + margin) / (1 - expense)


class Terms(NamedTuple):
    """What the product charges and costs."""

    premium_waiver: bool
    premium_loading: float  # premium / pure premium
    admin_expense: float
    acquisition_expense: float
    claims_expense: float
    acquisition_per_policy: float
    policy_expense: Floats  # [month from the valuation date], with inflation


class Discounting(NamedTuple):
    """Factors by month from the valuation date."""

    market: Floats  # [time]
    death_claims: Floats  # [month of death], over the months in which the claim is paid
    technical: Floats  # [cover, time]


class ClaimTables(NamedTuple):
    best_estimate: ClaimTable
    slower_recovery: ClaimTable
    reserving: ClaimTable
    parts: ClaimParts


class Cessions(NamedTuple):
    """Proportional reinsurance, policy by policy."""

    shares: Floats  # [policy, treaty, cover]
    commissions: Floats  # [treaty], as a share of the ceded premium


class Block(NamedTuple):
    """Some loans of one group, with all that is theirs alone."""

    positions: slice
    group: int
    loans: np.ndarray
    rate_offsets: Ints
    ceded_shares: Floats


@dataclass(frozen=True)
class Book:
    """Loans sorted by group, then so that neighbours share their continuance rates."""

    loans: np.ndarray  # of LOAN
    rows: Ints  # each loan's row in the list of policies
    groups: Ints
    group_count: int
    rates: Rates
    cessions: Cessions
    terms: Terms
    discounting: Discounting
    claim_tables: ClaimTables
    settlement: Floats  # the share of a death claim paid 0, 1, 2… months after the death
    months: int  # to the last payment

    @property
    def years(self) -> int:
        return -(-self.months // 12)

    def _block(self, at: slice) -> Block:
        offsets, shares = self.rates.policy_offsets[at], self.cessions.shares[at]
        return Block(at, self.groups[at.start], self.loans[at], offsets, shares)

    def blocks(self) -> list[Block]:
        return [self._block(at) for at in split(self.groups, BLOCK_LOANS)]

    def holding(self, block: Block) -> "Book":
        """The same assumptions, with that block's loans alone."""
        return replace(
            self,
            loans=block.loans,
            rows=self.rows[:0],
            groups=self.groups[:0],
            rates=self.rates._replace(policy_offsets=block.rate_offsets),
            cessions=self.cessions._replace(shares=block.ceded_shares),
        )

    @property
    def assumptions(self) -> "Book":
        """Without its loans: what every block shares."""
        return self.holding(self._block(slice(0, 0)))
