"""The whole book by simulation: its markets, or its surrenders."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, map_blocks
from xlmodel.products.gmdb.book import Book, Contracts, Terms, parts
from xlmodel.products.gmdb.lives import Weights
from xlmodel.products.gmdb.paths import Basket, pair_count, simulate
from xlmodel.products.gmdb.strips import market_strips
from xlmodel.products.gmdb.surrenders import simulated_reserves

_MARKET_BLOCK, _SURRENDER_BLOCK = 32, 1024


class Simulated(NamedTuple):
    """The insurer leg of some contracts."""

    legs: Floats  # by contract, like the next two
    standard_errors: Floats
    reserves: Floats
    plain: Floats  # their total on each path, without variance reduction
    refined: Floats  # their total on each pair of paths


def standard_error(samples: Floats) -> float:
    """Of the mean. A single sample gives none."""
    return float(samples.std(ddof=1) / np.sqrt(len(samples))) if len(samples) > 1 else np.nan


def _market_block(
    weights: Weights,
    cover_years: Ints,
    terms: Terms,
    block: tuple[Contracts, list[Basket | None], Floats],
) -> Simulated:
    contracts, baskets, fee_legs = block
    pairs = pair_count(terms)
    legs, errors, reserves = np.zeros((3, len(baskets)))
    plain, refined = np.zeros(2 * pairs), np.zeros(pairs)
    for row, group in enumerate(contracts.classes):
        if not (years := cover_years[group]):
            continue
        contract = contracts.rows(slice(row, row + 1))
        samples = simulate(contract, baskets[row], terms, terms.discount, years)
        claiming, paying = weights.claims[group, :years], weights.fees[group, :years]
        leg = np.einsum("y,yp->p", claiming, samples.refined)
        plain += np.einsum("y,yp->p", claiming, samples.plain)
        refined += leg
        on_risk = contract.fee[0] * paying @ samples.refined.mean(axis=1)
        fees = on_risk if contract.on_risk[0] else fee_legs[row]
        legs[row], errors[row] = leg.mean(), standard_error(leg)
        reserves[row] = max(legs[row] - fees, 0)
    return Simulated(legs, errors, reserves, plain, refined)


def simulate_markets(
    book: Book, rows: Ints, baskets: list[Basket | None], fee_legs: Floats, progress: Progress
) -> Simulated:
    """`baskets` and `fee_legs` are those of `rows`."""
    blocks = [
        (book.contracts.rows(rows[part]), baskets[part], fee_legs[part])
        for part in parts(len(rows), _MARKET_BLOCK)
    ]
    pairs, by_contract = pair_count(book.terms), []
    plain, refined = np.zeros(2 * pairs), np.zeros(pairs)
    work = partial(_market_block, book.lives.statutory, book.lives.cover_years, book.terms)
    for _, part in map_blocks(work, blocks, progress):
        by_contract.append(part[:3])
        plain += part.plain
        refined += part.refined
    legs, errors, reserves = np.concatenate(by_contract, axis=1)
    return Simulated(legs, errors, reserves, plain, refined)


def _surrender_block(
    weights: Weights,
    lapse: Floats,
    years: Ints,
    terms: Terms,
    count: int,
    block: tuple[Contracts, NDArray[np.uint64]],
) -> Floats:
    contracts, streams = block
    top_ups, fees = market_strips(contracts, terms, terms.discount, years)
    outgo = weights.claims[contracts.classes] * top_ups - weights.fees[contracts.classes] * fees
    return simulated_reserves(outgo, lapse, contracts.classes, streams, terms.seed, count)


def simulate_surrenders(book: Book, streams: NDArray[np.uint64], count: int) -> Floats:
    """The book's reserve in each simulation, then the number of contracts surrendered."""
    lives, slices = book.lives, parts(len(streams), _SURRENDER_BLOCK)
    blocks = [(book.contracts.rows(part), streams[part]) for part in slices]
    work = partial(
        _surrender_block, lives.statutory, lives.lapse, lives.cover_years, book.terms, count
    )
    return sum((totals for _, totals in map_blocks(work, blocks)), np.zeros((2, count)))
