"""The book at every later year end. Amounts are present values at the valuation date."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import kernel, plus
from xlmodel.products.gmdb.book import Book, Contracts, Terms, added, over_blocks
from xlmodel.products.gmdb.lives import Decrements, Weights, at_start
from xlmodel.products.gmdb.scenario import scenario_strips
from xlmodel.products.gmdb.strips import Strips, by_year, market_strips


class LifeShock(NamedTuple):
    first_year: Decrements  # what applies in whichever year the shock starts
    afterwards: Decrements
    floored_by_contract: bool


def _flows_block(
    weights: Weights, years: Ints, terms: Terms, contracts: Contracts
) -> dict[str, Floats]:
    strips = market_strips(contracts, terms, terms.market_discount, years)
    return {
        "claims": by_year(strips.top_ups, weights.claims, contracts.classes),
        "fees": by_year(strips.fees, weights.fees, contracts.classes),
    }


def expected_flows(book: Book) -> dict[str, Floats]:
    """The claims and the fees behind the best estimate, by year."""
    work = partial(_flows_block, book.lives.expected, book.lives.cover_years, book.terms)
    return added(over_blocks(work, book.contracts))


@kernel
def _values_ahead(strips: Strips, classes: Ints, first: Decrements, later: Decrements) -> Floats:
    """At the start of each year, the best estimate of a contract then in force."""
    values = np.empty(strips.fees.shape)
    for row, group in enumerate(classes):
        ahead = 0.0
        for year in range(strips.fees.shape[1] - 1, -1, -1):
            at, top_up, fee = (group, year), strips.top_ups[row, year], strips.fees[row, year]
            outgo = first.claim[at] * top_up - first.paying[at] * fee
            values[row, year] = (1 - first.lapse[at]) * (outgo + (1 - first.exit[at]) * ahead)
            outgo = later.claim[at] * top_up - later.paying[at] * fee
            ahead = (1 - later.lapse[at]) * (outgo + (1 - later.exit[at]) * ahead)
    return values


def _shocks_block(
    rates: Decrements,
    in_force: Floats,
    shocks: Mapping[str, LifeShock],
    years: Ints,
    terms: Terms,
    contracts: Contracts,
) -> dict[str, Floats]:
    top_ups, fees = market_strips(contracts, terms, terms.market_discount, years)
    strips, classes = Strips(top_ups, fees * (1 - terms.expense_share)), contracts.classes
    central = _values_ahead(strips, classes, rates, rates)
    changes = {
        "best_estimate": by_year(central, in_force, classes),
        "future_profits": by_year(np.maximum(-central, 0), in_force, classes),
    }
    for name, shock in shocks.items():
        change = _values_ahead(strips, classes, shock.first_year, shock.afterwards)
        change -= central
        if shock.floored_by_contract:
            np.maximum(change, 0, out=change)
        changes[name] = by_year(change, in_force, classes)
    return changes


def life_changes(book: Book, shocks: Mapping[str, LifeShock]) -> dict[str, Floats]:
    """By year end from 0, the rise in the best estimate under each shock starting then.

    `best_estimate` is the unshocked value, and `future_profits` that of profitable contracts.
    """
    lives = book.lives
    work = partial(
        _shocks_block, lives.decrements, lives.in_force, shocks, lives.cover_years, book.terms
    )
    changes = added(over_blocks(work, book.contracts))
    return {name: np.append(change, 0.0) for name, change in changes.items()}


@kernel
def _reserves_ahead(strips: Strips, weights: Weights, classes: Ints) -> Floats:
    """At the start of each year, the reserve that today's strips give to those then alive."""
    reserves, horizon = np.empty(strips.fees.shape), strips.fees.shape[1]
    for row, group in enumerate(classes):
        top_ups, fees = strips.top_ups[row], strips.fees[row]
        for start in range(horizon):
            claiming, paying, net = weights.claims[group, start:], weights.fees[group, start:], 0.0
            for year in range(len(claiming)):
                net = plus(net, claiming[year] * top_ups[year] - paying[year] * fees[year])
            reserves[row, start] = max(net, 0.0)
    return reserves


def _reserves_block(
    statutory: Weights,
    falling: Weights,
    staying: Floats,
    years: Ints,
    terms: Terms,
    contracts: Contracts,
) -> dict[str, Floats]:
    puts = market_strips(contracts, terms, terms.discount, years)
    classes, scenario = contracts.classes, scenario_strips(contracts, terms.scenario)
    reserves = {
        "put_reserve": _reserves_ahead(puts, statutory, classes),
        "deterministic_reserve": _reserves_ahead(scenario, falling, classes),
    }
    reserves["reserve"] = np.maximum(reserves["put_reserve"], reserves["deterministic_reserve"])
    return {name: by_year(each, staying, classes) for name, each in reserves.items()}


def reserves_ahead(book: Book) -> dict[str, Floats]:
    """By year end from 0, not discounted: the reserves if savings and floors stand still."""
    lives, falling, terms = book.lives, book.scenario_weights, book.settled_terms
    staying = at_start(lives.lapse)
    work = partial(_reserves_block, lives.statutory, falling, staying, lives.cover_years, terms)
    reserves = added(over_blocks(work, book.contracts))
    return {name: np.append(amounts, 0.0) for name, amounts in reserves.items()}
