"""The flat fee that makes the put method's two legs equal, on savings or on capital at risk.

In the market-consistent option the fee erodes the savings under the put, so it is searched for.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.products.gmdb.book import Book, Contracts, Terms, added, over_blocks
from xlmodel.products.gmdb.lives import Lives
from xlmodel.products.gmdb.strips import market_strips, weigh
from xlmodel.products.gmdb.valuation import Valuation

FEE_BASES = {"break_even_fee": "savings", "break_even_risk_fee": "capital_at_risk"}
HIGHEST_FEE = 0.8
_MOST_STEPS, _TOLERANCE = 60, 1e-12

Legs = Callable[[Floats], tuple[Floats, Floats]]
"""From fees, to the insurer leg and the fee leg."""


def _legs(
    lives: Lives, terms: Terms, on_risk: bool, fee: Floats, contracts: Contracts
) -> tuple[Floats, Floats]:
    count = len(contracts.fee)
    charged = contracts._replace(fee=np.full(count, fee), on_risk=np.full(count, on_risk))
    strips = market_strips(charged, terms, terms.discount, lives.cover_years)
    paying = lives.paying_on_risk if on_risk else lives.paying_on_savings
    claims = weigh(strips.top_ups, lives.statutory.claims, contracts.classes)[0]
    return claims, weigh(strips.fees, paying, contracts.classes)[0]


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


def _fees_block(lives: Lives, terms: Terms, on_risk: bool, contracts: Contracts) -> Floats:
    return _solve(partial(_legs, lives, terms, on_risk, contracts=contracts), len(contracts.fee))


def break_even_fees(book: Book, valued: Valuation, basis: str) -> Floats:
    """For each contract, on `savings` or on `capital_at_risk`. NaN where no fee would do."""
    if not book.terms.market_consistent:
        return ratio(valued.by_contract["put_insurer_leg"], valued.by_contract[f"{basis}_base"])
    work = partial(_fees_block, book.lives, book.terms, basis != "savings")
    return np.concatenate(list(over_blocks(work, book.contracts)))


def _total_legs(
    lives: Lives, terms: Terms, on_risk: bool, fee: Floats, contracts: Contracts
) -> dict[str, Floats]:
    return {"legs": np.sum(_legs(lives, terms, on_risk, fee, contracts), axis=1, keepdims=True)}


def book_break_even_fee(book: Book, valued: Valuation, basis: str) -> float:
    """One rate for every contract."""
    if not book.terms.market_consistent:
        claims, base = (valued.by_contract[key] for key in ("put_insurer_leg", f"{basis}_base"))
        return float(ratio(claims.sum(), base.sum()))

    def legs(fee: Floats) -> tuple[Floats, Floats]:
        work = partial(_total_legs, book.lives, book.terms, basis != "savings", fee)
        claims, fees = added(over_blocks(work, book.contracts))["legs"]
        return claims, fees

    return float(_solve(legs, 1)[0])
