"""The future of a group of contracts as seen at one closing, and its present values."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, sum_by_year, sum_from

EARLIER, LATEST, FUTURE = range(3)
"""Accident years: those before the year just ended, that year, then each year to come."""


@dataclass(frozen=True)
class ProfitShare:
    """The partner's part of the result, once the insurer has kept a fee on premiums."""

    share: float = 0.0
    fee: float = 0.0
    floored: bool = False  # The partner bears no year's loss.

    def result(self, premiums: Floats, outgo: Floats) -> Floats:
        return self.share * ((1 - self.fee) * premiums - outgo)


@dataclass(frozen=True)
class CashFlows:
    """By month, over whole years. Claims are paid at a month's end, and the rest at its start."""

    premiums: Floats
    acquisition: Floats  # commission included
    expenses: Floats
    claims: Floats  # [cover, accident year, month of payment]
    incurred: Floats  # [cover, month in which the claim occurs], undiscounted
    investment: Floats  # the part of the claims that is repaid whatever happens
    units: Floats
    sharing: ProfitShare = ProfitShare()

    @classmethod
    def nothing(cls, years: int = 1) -> "CashFlows":
        premiums, acquisition, expenses, investment, units = np.zeros((5, 12 * years))
        claims, incurred = np.zeros((2, FUTURE + years, 12 * years)), np.zeros((2, 12 * years))
        return cls(premiums, acquisition, expenses, claims, incurred, investment, units)

    @property
    def years(self) -> int:
        return len(self.premiums) // 12

    @cached_property
    def profit_share(self) -> Floats:
        outgo = self.acquisition + self.expenses + self.incurred.sum(axis=0)
        due = self.sharing.result(self.premiums, outgo)
        return due * np.repeat(sum_by_year(due) > 0, 12) if self.sharing.floored else due

    def trimmed(self, months_used: int) -> "CashFlows":
        """Without the years that follow."""
        years = max(-(-months_used // 12), 1)
        months = slice(12 * years)
        lines = ("premiums", "acquisition", "expenses", "incurred", "investment", "units")
        shorter = {line: getattr(self, line)[..., months].copy() for line in lines}
        return replace(self, claims=self.claims[:, : FUTURE + years, months].copy(), **shorter)

    @property
    def months_used(self) -> int:
        """Up to the last amount."""
        lines = self.premiums, self.acquisition, self.expenses, self.units, self.claims.any((0, 1))
        return int(np.flatnonzero(np.any(lines, axis=0)).max(initial=-1)) + 1

    def scaled(
        self, death: float = 1, disability: float = 1, expenses: float = 1, reserves: bool = False
    ) -> "CashFlows":
        """With heavier or lighter future outgo, and with `reserves` the claims incurred too."""
        by_cover, claims = np.array([death, disability]), self.claims.copy()
        claims[:, EARLIER if reserves else FUTURE :] *= by_cover[:, None, None]
        incurred = self.incurred * by_cover[:, None]
        return replace(self, claims=claims, incurred=incurred, expenses=expenses * self.expenses)


class PresentValues:
    """Each line's value at every year end from 0, which is the last axis of every array."""

    def __init__(self, flows: CashFlows, discount: Floats) -> None:
        """`discount` holds the factors at months 0, 1, 2… to the end of the flows at least."""
        self.flows, self.discount = flows, discount[: 12 * flows.years + 1]
        self.premiums, self.acquisition, self.expenses, self.profit_share = (
            self._after(line * self.discount[:-1])
            for line in (flows.premiums, flows.acquisition, flows.expenses, flows.profit_share)
        )
        claims = self._after(flows.claims * self.discount[1:])
        age = np.subtract.outer(np.arange(FUTURE + flows.years), np.arange(flows.years + 1))
        self.future_claims = (claims * (age >= FUTURE)).sum(axis=1)  # by cover
        self.latest_claims = (claims * (age == LATEST)).sum(axis=(0, 1))
        self.earlier_claims = (claims * (age <= EARLIER)).sum(axis=(0, 1))
        self.outgo = self.future_claims.sum(axis=0) + self.expenses + self.profit_share
        self.lrc = self.outgo + self.acquisition - self.premiums  # for remaining coverage
        self.lic = self.latest_claims + self.earlier_claims  # for incurred claims

    def _after(self, discounted: Floats) -> Floats:
        return sum_from(sum_by_year(discounted)) / self.discount[::12]

    def units(self, discounted: bool) -> tuple[Floats, Floats]:
        """The coverage units of each year, valued at its start, and of all those that follow."""
        discount = self.discount if discounted else np.ones(len(self.discount))
        yearly = sum_by_year(self.flows.units * discount[:-1])
        return np.append(yearly, 0) / discount[::12], sum_from(yearly) / discount[::12]
