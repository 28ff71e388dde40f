"""A whole book projected, and valued under shocks, block by block."""

from functools import partial

import numpy as np

from xlmodel.basis.arrays import Ints
from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.basis.compiled import kernel
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.basis.rates import Rates
from xlmodel.products.protection.book import ITEMS, Basis, Book
from xlmodel.products.protection.projection import Projected, project_peers
from xlmodel.products.protection.valuation import Values, value_peers
from xlmodel.products.shocks import LANE

SMALLEST_BLOCK, LARGEST_BLOCK = 128, 4096
MOST_PEERS = 64
"""Taken together, so that their recent months stay in the processor's nearest cache."""


def _empty(months: int, lanes: int) -> tuple[Projected, Values]:
    ends = months // 12 + 1
    return (
        Projected(
            np.zeros((months, len(ITEMS))), np.zeros((2, ends)), np.zeros((MAX_AGE_YEARS + 1, 2))
        ),
        Values(np.zeros((lanes, ends)), np.zeros(ends), np.zeros(ends), np.zeros((2, ends))),
    )


@kernel
def _value_block(
    lives: np.ndarray,
    rates: Rates,
    basis: Basis,
    shocks: np.ndarray,
    out: Projected,
    values: Values,
) -> None:
    first = 0
    for end in range(1, len(lives) + 1):
        if end in (len(lives), first + MOST_PEERS) or lives[end].peers != lives[first].peers:
            course, states = project_peers(lives[first:end], rates, first, basis, out)
            if len(shocks):
                value_peers(lives[first:end], basis, course, states, shocks, values)
            first = end


def _work(
    rates: Rates, basis: Basis, shocks: np.ndarray, block: tuple[np.ndarray, Ints]
) -> tuple[Projected, Values]:
    lives, offsets = block
    totals = _empty(len(basis.prices.premium), len(shocks))
    _value_block(lives, rates._replace(policy_offsets=offsets), basis, shocks, *totals)
    return totals


def value(
    book: Book, shocks: np.ndarray, progress: Progress = no_progress
) -> tuple[Projected, Values]:
    """The expected flows, and what the `shocks` do to their value. With none, that stays at 0."""
    projected, values = _empty(book.months, len(shocks))
    size = min(max(len(book.lives) // 8, SMALLEST_BLOCK), LARGEST_BLOCK)
    work = partial(_work, book.rates.of(slice(0)), book.basis, shocks)
    for _, (flows, valued) in map_blocks(work, book.blocks(size), progress):
        for total, part in zip((*projected, *values), (*flows, *valued), strict=True):
            total += part
    return projected, values


def project(book: Book, progress: Progress = no_progress) -> Projected:
    return value(book, np.zeros(0, LANE), progress)[0]
