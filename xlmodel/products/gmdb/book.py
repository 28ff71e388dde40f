"""The contracts, the terms on which they are valued, and work shared out over them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.products.gmdb.lives import Lives, Weights

BLOCK_CONTRACTS = 4096
EURO_VOLATILITY, UNIT_LINKED_VOLATILITY = 0.10, 0.20
"""What the deterministic method assumes of each kind of savings."""

Result = TypeVar("Result")


class Contracts(NamedTuple):
    savings: Floats  # the guaranteed part
    unit_linked: Floats
    floor: Floats  # with any enhancement
    cap: Floats  # on the top-up; infinite if there is none
    volatility: Floats  # of all savings
    fee: Floats
    floor_growth: Floats
    ratchet: Flags
    on_risk: Flags
    scenario_volatility: Floats  # of the unit-linked part, where the scenario stresses it alone
    classes: Ints

    def rows(self, which: slice | Ints) -> "Contracts":
        return Contracts._make(column[which] for column in self)

    def scaled(self, shares: Floats) -> "Contracts":
        """A share of each contract. Every amount that follows is in proportion to it."""
        amounts = ("savings", "unit_linked", "floor", "cap")
        return self._replace(**{name: getattr(self, name) * shares for name in amounts})

    def with_prices(self, move: Floats | float) -> "Contracts":
        """Unit prices times 1 + `move`. The volatility follows the new unit-linked share."""
        growth = np.maximum(1 + move, 0)
        unit_linked = self.unit_linked * growth
        savings = self.savings - self.unit_linked + unit_linked
        moved = (self.unit_linked > 0) & (savings > 0)
        weight = np.divide(growth * self.savings, savings, out=np.ones(len(savings)), where=moved)
        return self._replace(
            savings=savings, unit_linked=unit_linked, volatility=self.volatility * weight
        )


@dataclass(frozen=True)
class Scenario:
    """The falling market of the deterministic method."""

    discount: Floats
    volatility: float | None = None  # None takes it from the book
    unit_linked_only: bool = False
    overshoot: bool = False
    recovery: float = 0.0
    euro_return: float = 0.0
    fees_in_arrears: bool = False


@dataclass(frozen=True)
class Terms:
    """Discount factors are at times 0 to the horizon."""

    discount: Floats  # of the put method
    market_discount: Floats  # of the best estimate
    scenario: Scenario
    market_consistent: bool = False
    management_charge: float = 0.0
    expense_share: float = 0.0
    paths: int = 0
    seed: int = 1

    def kept(self, contracts: Contracts) -> Floats:
        """The share of savings that a year's deductions leave."""
        if not self.market_consistent:
            return np.ones(len(contracts.fee))
        return 1 - self.management_charge - contracts.fee * ~contracts.on_risk


@dataclass(frozen=True)
class Book:
    contracts: Contracts
    lives: Lives
    terms: Terms

    def with_terms(self, **terms: Any) -> "Book":
        return replace(self, terms=replace(self.terms, **terms))

    def with_contracts(self, **columns: Any) -> "Book":
        return replace(self, contracts=self.contracts._replace(**columns))

    def with_prices(self, move: Floats | float) -> "Book":
        return replace(self, contracts=self.contracts.with_prices(move))

    @property
    def covered(self) -> Flags:
        return self.lives.covered[:, 0].take(self.contracts.classes)

    def capital_at_risk(self, savings: Floats) -> Floats:
        at_risk = self.contracts.floor - savings  # Then in place: the book may be long.
        np.maximum(at_risk, 0, out=at_risk)
        np.minimum(at_risk, self.contracts.cap, out=at_risk)
        return np.multiply(at_risk, self.covered, out=at_risk)

    @property
    def scenario_weights(self) -> Weights:
        return (
            self.lives.in_arrears if self.terms.scenario.fees_in_arrears else self.lives.statutory
        )

    @property
    def scenario_volatility(self) -> float:
        """One for all, from the mix of the contracts that are still covered."""
        if self.terms.scenario.volatility is not None:
            return self.terms.scenario.volatility
        covered = self.covered
        savings = (self.contracts.savings * covered).sum()
        share = (self.contracts.unit_linked * covered).sum() / savings if savings else 0.0
        return float(EURO_VOLATILITY + share * (UNIT_LINKED_VOLATILITY - EURO_VOLATILITY))

    @property
    def settled_terms(self) -> Terms:
        """With the scenario's volatility fixed, so that they serve for any part of the book."""
        scenario = replace(self.terms.scenario, volatility=self.scenario_volatility)
        return replace(self.terms, scenario=scenario)


def parts(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


def over_blocks(
    work: Callable[[Contracts], Result], contracts: Contracts, progress: Progress = no_progress
) -> Iterator[Result]:
    """`work` may go to a cluster, so give it the arrays that it reads rather than `Lives`."""
    blocks = [contracts.rows(part) for part in parts(len(contracts.savings), BLOCK_CONTRACTS)]
    return (result for _, result in map_blocks(work, blocks, progress))


def added(results: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """The blocks' results, summed name by name."""
    total: dict[str, Any] = {}
    for result in results:
        total = {name: total.get(name, 0.0) + amounts for name, amounts in result.items()}
    return total
