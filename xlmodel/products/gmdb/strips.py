"""What each contract would receive and pay in each year, and the legs that follow."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, kernel, plus
from xlmodel.products.gmdb.book import Contracts, Terms
from xlmodel.products.gmdb.lives import Weights
from xlmodel.products.gmdb.paths import simulate
from xlmodel.products.gmdb.puts import put_strips


class Strips(NamedTuple):
    top_ups: Floats
    fees: Floats


@inlined
def leg(strips: Floats, row: int, weights: Floats, group: int) -> float:
    total = 0.0
    for year in range(strips.shape[1]):
        total = plus(total, strips[row, year] * weights[group, year])
    return total


@kernel
def by_contract(strips: Floats, weights: Floats, classes: Ints) -> Floats:
    """A leg, summed over the years."""
    legs = np.empty(len(classes))
    for row in range(len(classes)):
        legs[row] = leg(strips, row, weights, classes[row])
    return legs


@kernel
def by_year(strips: Floats, weights: Floats, classes: Ints) -> Floats:
    """A leg, summed over the contracts."""
    legs = np.zeros(strips.shape[1])
    for row, group in enumerate(classes):
        for year in range(strips.shape[1]):
            legs[year] += strips[row, year] * weights[group, year]
    return legs


def both_legs(strips: Strips, weights: Weights, classes: Ints) -> tuple[Floats, Floats]:
    """The insurer leg and the fee leg of each contract."""
    claims = by_contract(strips.top_ups, weights.claims, classes)
    return claims, by_contract(strips.fees, weights.fees, classes)


@kernel
def _fee_strips(
    contracts: Contracts, top_ups: Floats, kept: Floats, discount: Floats, market_consistent: bool
) -> Floats:
    fees, horizon = np.empty_like(top_ups), len(discount) - 1
    for row in range(len(fees)):
        fee = contracts.fee[row]
        amount = fee * contracts.savings[row]
        if contracts.on_risk[row]:  # Charged through the year, on what a claim would cost.
            for year in range(horizon):
                fees[row, year] = fee * top_ups[row, year]
        elif market_consistent:  # Growth and discounting cancel.
            for year in range(horizon):
                fees[row, year] = amount
                amount *= kept[row]
        else:
            for year in range(horizon):
                fees[row, year] = amount * discount[year]
    return fees


def market_strips(contracts: Contracts, terms: Terms, discount: Floats, years: Ints) -> Strips:
    """The put method. `years` is the length of cover, by class. Ratchets are simulated."""
    kept, years = terms.kept(contracts), years[contracts.classes]
    top_ups = put_strips(contracts, kept, discount, years)
    for row in np.flatnonzero(contracts.ratchet & (years > 0)).tolist():
        samples = simulate(contracts.rows(slice(row, row + 1)), None, terms, discount, years[row])
        top_ups[row, : years[row]] = samples.refined.mean(axis=1)
    return Strips(top_ups, _fee_strips(contracts, top_ups, kept, discount, terms.market_consistent))
