"""Who dies, claims, pays and surrenders, for each class of like contracts.

Arrays are [class, year]. Surrenders come first in a year, then the fee; claims fall at its end.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints, ratio

DEATH, SURVIVAL, HARDSHIP = range(3)
"""What triggers a top-up."""
SINGLE, EACH_LIFE, FIRST_DEATH, LAST_DEATH = range(4)
"""How two lives are combined. EACH_LIFE adds their claims, and takes half the fee on each."""


class Life(NamedTuple):
    ages: Ints  # at the start of each year
    mortality: Floats
    accident: Floats


class Decrements(NamedTuple):
    """A year's rates. All but the first apply to the contracts that are not surrendered."""

    lapse: Floats
    exit: Floats
    claim: Floats
    paying: Floats  # multiplies the contract's fee


class Weights(NamedTuple):
    """Seen from the valuation date."""

    claims: Floats
    fees: Floats


def at_start(rates: Floats) -> Floats:
    """The share that these decrements leave at the start of each year."""
    left = np.ones(rates.shape)
    np.cumprod(1 - rates[:, :-1], axis=1, out=left[:, 1:])
    return left


@dataclass(frozen=True)
class Lives:
    first: Life
    second: Life
    joint: Ints  # by class, like the next three
    trigger: Ints
    term_years: Floats
    on_risk: Flags  # The fee is charged on capital at risk.
    lapse: Floats
    hardship: Floats
    tariff: Floats  # on capital at risk; 1 where the contract has its own rate
    switch_age: int
    end_age: int
    fees_stop_with_cover: bool

    def of(self, classes: Ints) -> "Lives":
        """Some classes, in any order and number."""
        arrays = ("joint", "trigger", "term_years", "on_risk", "lapse", "hardship", "tariff")
        first, second = (Life._make(a[classes] for a in life) for life in (self.first, self.second))
        taken = {name: getattr(self, name)[classes] for name in arrays}
        return replace(self, first=first, second=second, **taken)

    def claim_rates(self, life: Life) -> Floats:
        """The mixed table: all causes, then accidents alone, then nothing."""
        rates = np.where(life.ages < self.switch_age, life.mortality, life.accident)
        return rates * (life.ages < self.end_age)

    @cached_property
    def _years(self) -> Ints:
        return np.arange(1, self.lapse.shape[1] + 1)

    @cached_property
    def _running(self) -> Flags:
        return self._years <= self.term_years[:, None]

    @cached_property
    def covered(self) -> Flags:
        young_enough = np.minimum(self.first.ages, self.second.ages) < self.end_age
        return self._running & (young_enough | (self.trigger == SURVIVAL)[:, None])

    @cached_property
    def cover_years(self) -> Ints:
        return self.covered.sum(axis=1)

    @cached_property
    def deaths(self) -> tuple[Floats, Floats]:
        """The rate at which death ends a contract, and the part of it that is covered."""
        q1, c1 = self.first.mortality, self.claim_rates(self.first)
        if not self.joint.any():
            return q1, c1
        q2, c2 = self.second.mortality, self.claim_rates(self.second)
        p1, p2 = at_start(q1), at_start(q2)
        both, only_1, only_2 = p1 * p2, p1 * (1 - p2), p2 * (1 - p1)
        # For each way: in force, ended by death, and claiming.
        ways: dict[int, tuple[Floats | float, Floats, Floats]] = {
            EACH_LIFE: ((p1 + p2) / 2, (p1 * q1 + p2 * q2) / 2, p1 * c1 + p2 * c2),
            # Where both die in one year, each is as likely to die first.
            FIRST_DEATH: (1.0, q1 + q2 - q1 * q2, c1 * (1 - q2 / 2) + c2 * (1 - q1 / 2)),
            LAST_DEATH: (
                both + only_1 + only_2,
                only_1 * q1 + only_2 * q2 + both * q1 * q2,
                only_1 * c1 + only_2 * c2 + both * (c1 * q2 + c2 * q1) / 2,
            ),
        }
        ending, claiming = q1, c1
        for way, (in_force, ended, claims) in ways.items():
            here = (self.joint == way)[:, None]
            ending = np.where(here, np.nan_to_num(ratio(ended, in_force), nan=1), ending)
            claiming = np.where(here, np.nan_to_num(ratio(claims, in_force)), claiming)
        return ending, claiming

    @property
    def _charged(self) -> Flags:
        return self.covered if self.fees_stop_with_cover else self._running

    @cached_property
    def decrements(self) -> Decrements:
        (dying, on_death), trigger = self.deaths, self.trigger[:, None]
        at_term = self._years == self.term_years[:, None]
        on_hardship = (1 - dying) * self.hardship * (trigger == HARDSHIP) * self.covered
        claim = np.choose(trigger, [on_death * self.covered, (1 - dying) * at_term, on_hardship])
        paying = np.where(self.on_risk[:, None], self.covered * self.tariff, self._charged)
        return Decrements(self.lapse, np.where(at_term, 1, dying + on_hardship), claim, paying)

    @cached_property
    def surviving(self) -> Floats:
        """In force at the start of each year, if nobody surrenders."""
        return at_start(self.decrements.exit)

    @cached_property
    def in_force(self) -> Floats:
        """At the start of each year, before its surrenders."""
        return self.surviving * at_start(self.lapse)

    @cached_property
    def paying_on_savings(self) -> Floats:
        """The weight of a flat fee on that basis, whatever the contract's own."""
        return self.surviving * self._charged

    @cached_property
    def paying_on_risk(self) -> Floats:
        return self.surviving * self.covered

    def _weights(self, in_force: Floats) -> Weights:
        return Weights(in_force * self.decrements.claim, in_force * self.decrements.paying)

    @cached_property
    def statutory(self) -> Weights:
        """Without surrenders, as the booked reserve has it."""
        return self._weights(self.surviving)

    @cached_property
    def in_arrears(self) -> Weights:
        """The same, where a fee on savings is paid only by those who see the year out."""
        staying = np.where(self.on_risk[:, None], 1, 1 - self.decrements.exit)
        return self.statutory._replace(fees=self.statutory.fees * staying)

    @cached_property
    def expected(self) -> Weights:
        return self._weights(self.in_force * (1 - self.lapse))

    def with_mortality(self, factor: Floats | float, shift: Floats | float = 0.0) -> "Lives":
        """All causes and accidents alike. Arrays are by year."""
        first, second = (
            Life(life.ages, *(np.minimum(rates * factor + shift, 1) for rates in life[1:]))
            for life in (self.first, self.second)
        )
        return replace(self, first=first, second=second)

    def with_accidents(self, share_of_deaths: float) -> "Lives":
        first, second = (
            life._replace(accident=share_of_deaths * life.mortality)
            for life in (self.first, self.second)
        )
        return replace(self, first=first, second=second)

    def with_lapses(self, rates: Floats) -> "Lives":
        return replace(self, lapse=np.minimum(rates, 1))
