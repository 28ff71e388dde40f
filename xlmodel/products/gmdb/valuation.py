"""The book at the valuation date: both methods' legs, the booked reserve and the best estimate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.products.gmdb.book import Book, Contracts, Terms, added, over_blocks
from xlmodel.products.gmdb.lives import Lives, Weights
from xlmodel.products.gmdb.scenario import scenario_legs, scenario_strips
from xlmodel.products.gmdb.strips import Strips, both_legs, by_contract, by_year, market_strips
from xlmodel.products.gmdb.surrenders import exact_reserves

Valuation = dict[str, Floats]
"""Each figure, by contract."""


class _Weighting(NamedTuple):
    """What a valuation reads of the lives."""

    statutory: Weights
    scenario: Weights
    expected: Weights
    lapse: Floats | None  # None if nobody surrenders


def _weighting(book: Book) -> _Weighting:
    lives = book.lives
    if lives.lapse.any():
        return _Weighting(lives.statutory, book.scenario_weights, lives.expected, lives.lapse)
    return _Weighting(lives.statutory, book.scenario_weights, lives.statutory, None)


def _put_strips(contracts: Contracts, terms: Terms, years: Ints) -> tuple[Strips, Strips]:
    """At the reserve's rate, and on the best estimate's curve."""
    puts = market_strips(contracts, terms, terms.discount, years)
    if np.array_equal(terms.discount, terms.market_discount):
        return puts, puts
    return puts, market_strips(contracts, terms, terms.market_discount, years)


def _valued(
    contracts: Contracts, terms: Terms, weights: _Weighting, puts: Strips, on_curve: Strips
) -> Valuation:
    classes, valued = contracts.classes, Valuation()
    legs = {
        "put": both_legs(puts, weights.statutory, classes),
        "deterministic": scenario_legs(contracts, terms.scenario, weights.scenario),
    }
    for method, (claims, fees) in legs.items():
        valued[f"{method}_insurer_leg"], valued[f"{method}_fee_leg"] = claims, fees
        valued[f"{method}_reserve"] = np.maximum(claims - fees, 0)
    valued["reserve"] = np.maximum(valued["put_reserve"], valued["deterministic_reserve"])

    as_booked = weights.lapse is None and on_curve is puts
    claims, fees = legs["put"] if as_booked else both_legs(on_curve, weights.expected, classes)
    valued["best_estimate"] = claims - fees * (1 - terms.expense_share)
    valued["surrender_reserve"] = (
        valued["put_reserve"]
        if weights.lapse is None
        else exact_reserves(puts, weights.statutory, weights.lapse, classes)
    )
    return valued


def _value_block(
    weights: _Weighting,
    annuities: Floats,
    paying_on_risk: Floats,
    years: Ints,
    terms: Terms,
    contracts: Contracts,
) -> Valuation:
    puts, on_curve = _put_strips(contracts, terms, years)
    return _valued(contracts, terms, weights, puts, on_curve) | {
        "savings_base": contracts.savings * annuities[contracts.classes],
        "capital_at_risk_base": by_contract(puts.top_ups, paying_on_risk, contracts.classes),
    }


def value(book: Book, progress: Progress = no_progress) -> Valuation:
    """A `_base` is what a flat fee of 100% on that basis would bring."""
    lives, terms = book.lives, book.settled_terms
    annuities = (lives.paying_on_savings * terms.discount[:-1]).sum(axis=1)
    work = partial(
        _value_block, _weighting(book), annuities, lives.paying_on_risk, lives.cover_years, terms
    )
    valued, done = Valuation(), 0
    for block in over_blocks(work, book.contracts, progress):
        valued = valued or {name: np.empty(len(book.contracts.savings)) for name in block}
        rows = slice(done, done + len(block["reserve"]))
        for name, values in block.items():
            valued[name][rows] = values
        done = rows.stop
    return valued


def _years_block(
    statutory: Weights, falling: Weights, years: Ints, terms: Terms, contracts: Contracts
) -> dict[str, Floats]:
    methods = {
        "put": (market_strips(contracts, terms, terms.discount, years), statutory),
        "deterministic": (scenario_strips(contracts, terms.scenario), falling),
    }
    legs = {}
    for method, (strips, weights) in methods.items():
        legs[f"{method}_insurer_leg"] = by_year(strips.top_ups, weights.claims, contracts.classes)
        legs[f"{method}_fee_leg"] = by_year(strips.fees, weights.fees, contracts.classes)
    return legs


def legs_by_year(book: Book) -> dict[str, Floats]:
    lives, terms = book.lives, book.settled_terms
    work = partial(_years_block, lives.statutory, book.scenario_weights, lives.cover_years, terms)
    return added(over_blocks(work, book.contracts))


def _totals_block(
    variants: Sequence[_Weighting], years: Ints, terms: Terms, contracts: Contracts
) -> dict[str, Floats]:
    strips = _put_strips(contracts, terms, years)
    valued = (_valued(contracts, terms, weights, *strips) for weights in variants)
    sums = [{name: values.sum() for name, values in each.items()} for each in valued]
    return {name: np.array([each[name] for each in sums]) for name in sums[0]}


def totals_with(book: Book, variants: Sequence[Lives]) -> list[dict[str, float]]:
    """The book's totals with each of these in place of its lives. The puts are priced once."""
    years = np.max([lives.cover_years for lives in variants], axis=0)
    weights = [_weighting(replace(book, lives=lives)) for lives in variants]
    work = partial(_totals_block, weights, years, book.settled_terms)
    sums = added(over_blocks(work, book.contracts))
    return [{name: float(sums[name][row]) for name in sums} for row in range(len(variants))]


def totals(book: Book) -> dict[str, float]:
    return totals_with(book, [book.lives])[0]
