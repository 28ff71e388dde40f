"""The flat fee that makes the put method's two legs equal, on savings or on capital at risk.

In the market-consistent option the fee erodes the savings under the put, so it is searched for.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.products.gmdb.book import Book, Contracts, Terms, over_blocks
from xlmodel.products.gmdb.lives import Weights
from xlmodel.products.gmdb.strips import both_legs, market_strips
from xlmodel.products.gmdb.valuation import Valuation

FEE_BASES = {"break_even_fee": "savings", "break_even_risk_fee": "capital_at_risk"}
HIGHEST_FEE = 0.8
_MOST_STEPS, _TOLERANCE = 60, 1e-12

Legs = Callable[[Floats], tuple[Floats, Floats]]
"""From fees, to the insurer leg and the fee leg."""


@dataclass(frozen=True)
class _Charging:
    """One fee basis, applied to every contract whatever its own."""

    weights: Weights
    years: Ints
    terms: Terms
    on_risk: bool

    @classmethod
    def of(cls, book: Book, basis: str) -> "_Charging":
        lives, on_risk = book.lives, basis == "capital_at_risk"
        paying = lives.paying_on_risk if on_risk else lives.paying_on_savings
        return cls(lives.statutory._replace(fees=paying), lives.cover_years, book.terms, on_risk)

    def legs(self, fee: Floats, contracts: Contracts) -> tuple[Floats, Floats]:
        count = len(contracts.fee)
        charged = contracts._replace(fee=np.full(count, fee), on_risk=np.full(count, self.on_risk))
        strips = market_strips(charged, self.terms, self.terms.discount, self.years)
        return both_legs(strips, self.weights, contracts.classes)

    def total_legs(self, fee: Floats, contracts: Contracts) -> Floats:
        return np.sum(self.legs(fee, contracts), axis=1, keepdims=True)

    def break_even_fees(self, contracts: Contracts) -> Floats:
        return _solve(partial(self.legs, contracts=contracts), len(contracts.fee))


def _solve(legs: Legs, count: int) -> Floats:
    """The lowest fee that balances legs which both rise with it, by secants from below.

    NaN where there is none: the fee then eats the savings faster than it pays for the put.
    """
    last, fee = np.zeros(count), np.full(count, 1e-6)
    last_gap, solved = np.subtract(*legs(last)), np.full(count, np.nan)
    scale, searching = last_gap, last_gap > 0
    solved[~searching] = 0
    for _ in range(_MOST_STEPS):
        gap = np.subtract(*legs(fee))
        found = searching & (np.abs(gap) <= _TOLERANCE * scale)
        solved[found] = fee[found]
        slope = ratio(gap - last_gap, fee - last)
        following = fee - ratio(gap, slope)
        searching = searching & ~found & (slope < 0) & (following < HIGHEST_FEE)
        if not searching.any():
            break
        last, last_gap, fee = fee, gap, np.where(searching, np.maximum(following, 0), fee)
    return solved


def break_even_fees(book: Book, valued: Valuation, basis: str) -> Floats:
    """For each contract, on `savings` or on `capital_at_risk`. NaN where no fee would do."""
    if not book.terms.market_consistent:
        return ratio(valued["put_insurer_leg"], valued[f"{basis}_base"])
    work = _Charging.of(book, basis).break_even_fees
    return np.concatenate(list(over_blocks(work, book.contracts)))


def book_break_even_fee(book: Book, valued: Valuation, basis: str) -> float:
    """One rate for every contract."""
    if not book.terms.market_consistent:
        return float(ratio(valued["put_insurer_leg"].sum(), valued[f"{basis}_base"].sum()))
    charging = _Charging.of(book, basis)

    def legs(fee: Floats) -> tuple[Floats, Floats]:
        blocks = over_blocks(partial(charging.total_legs, fee), book.contracts)
        claims, fees = sum(blocks, np.zeros((2, 1)))
        return claims, fees

    return float(_solve(legs, 1)[0])
