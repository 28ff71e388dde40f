"""The book at the valuation date: both methods' legs, the booked reserve and the best estimate."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.products.gmdb.book import Book, Contracts, Terms, added, over_blocks
from xlmodel.products.gmdb.lives import Lives
from xlmodel.products.gmdb.strips import Strips, market_strips, scenario_strips, weigh
from xlmodel.products.gmdb.surrenders import exact_reserves


class Valuation(NamedTuple):
    by_contract: dict[str, Floats]
    by_year: dict[str, Floats]  # the legs alone


class Methods(NamedTuple):
    put: Strips
    deterministic: Strips
    expected: Strips  # behind the best estimate


def _strips(contracts: Contracts, terms: Terms, years: Ints) -> Methods:
    puts = expected = market_strips(contracts, terms, terms.discount, years)
    if not np.array_equal(terms.discount, terms.market_discount):
        expected = market_strips(contracts, terms, terms.market_discount, years)
    return Methods(puts, scenario_strips(contracts, terms.scenario), expected)


def _valued(strips: Methods, lives: Lives, terms: Terms, classes: Ints) -> Valuation:
    falling = lives.in_arrears if terms.scenario.fees_in_arrears else lives.statutory
    each, by_year = dict[str, Floats](), dict[str, Floats]()
    for method, own, weights in (
        ("put", strips.put, lives.statutory),
        ("deterministic", strips.deterministic, falling),
    ):
        for leg, strip, weight in zip(("insurer_leg", "fee_leg"), own, weights, strict=True):
            each[f"{method}_{leg}"], by_year[f"{method}_{leg}"] = weigh(strip, weight, classes)
        net = each[f"{method}_insurer_leg"] - each[f"{method}_fee_leg"]
        each[f"{method}_reserve"] = np.maximum(net, 0)
    each["reserve"] = np.maximum(each["put_reserve"], each["deterministic_reserve"])

    claims, fees = each["put_insurer_leg"], each["put_fee_leg"]
    if lives.has_lapses or strips.expected is not strips.put:
        claims = weigh(strips.expected.top_ups, lives.expected.claims, classes)[0]
        fees = weigh(strips.expected.fees, lives.expected.fees, classes)[0]
    each["best_estimate"] = claims - fees * (1 - terms.expense_share)
    each["surrender_reserve"] = (
        exact_reserves(strips.put, lives.statutory, lives.lapse, classes)
        if lives.has_lapses
        else each["put_reserve"]
    )
    return Valuation(each, by_year)


def _value_block(lives: Lives, annuities: Floats, terms: Terms, contracts: Contracts) -> Valuation:
    """With what a flat fee of 100% would bring, on each basis."""
    strips, classes = _strips(contracts, terms, lives.cover_years), contracts.classes
    valued = _valued(strips, lives, terms, classes)
    valued.by_contract["savings_base"] = contracts.savings * annuities[classes]
    valued.by_contract["capital_at_risk_base"] = weigh(
        strips.put.top_ups, lives.paying_on_risk, classes
    )[0]
    return valued


def value(book: Book, progress: Progress = no_progress) -> Valuation:
    annuities = (book.lives.paying_on_savings * book.terms.discount[:-1]).sum(axis=1)
    work = partial(_value_block, book.lives, annuities, book.settled_terms)
    by_contract: dict[str, Floats] = {}
    by_year, done = [], 0
    for block in over_blocks(work, book.contracts, progress):
        rows = slice(done, done + len(block.by_contract["reserve"]))
        for name, values in block.by_contract.items():
            if not done:
                by_contract[name] = np.empty(len(book.contracts.savings))
            by_contract[name][rows] = values
        by_year.append(block.by_year)
        done = rows.stop
    return Valuation(by_contract, added(iter(by_year)))


def _total_block(
    variants: Sequence[Lives], years: Ints, terms: Terms, contracts: Contracts
) -> dict[str, Floats]:
    strips = _strips(contracts, terms, years)
    valued = (_valued(strips, lives, terms, contracts.classes).by_contract for lives in variants)
    sums = [{name: values.sum() for name, values in each.items()} for each in valued]
    return {name: np.array([each[name] for each in sums]) for name in sums[0]}


def totals(book: Book, variants: Sequence[Lives] = ()) -> list[dict[str, float]]:
    """The book's totals with each of these in place of its lives, or with its own."""
    variants = variants or [book.lives]
    years = np.max([lives.cover_years for lives in variants], axis=0)
    work = partial(_total_block, variants, years, book.settled_terms)
    sums = added(over_blocks(work, book.contracts))
    return [{name: float(sums[name][row]) for name in sums} for row in range(len(variants))]
