"""What each contract would receive and pay in each year, under the market's prices or a fall."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import kernel, plus
from xlmodel.products.gmdb.book import Contracts, Scenario, Terms
from xlmodel.products.gmdb.paths import simulate
from xlmodel.products.gmdb.puts import put_strips

YEARLY_FALL, DEEPEST_FALL = 0.15, 0.5
"""In the deterministic scenario, as multiples of its volatility."""


class Strips(NamedTuple):
    top_ups: Floats
    fees: Floats


@kernel
def weigh(strips: Floats, weights: Floats, classes: Ints) -> tuple[Floats, Floats]:
    """A leg by contract, and by year."""
    by_contract, by_year = np.empty(len(classes)), np.zeros(strips.shape[1])
    for row in range(len(classes)):
        group, total = classes[row], 0.0
        for year in range(strips.shape[1]):
            term = strips[row, year] * weights[group, year]
            by_year[year] += term
            total = plus(total, term)
        by_contract[row] = total
    return by_contract, by_year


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


def falling_paths(volatility: Floats, scenario: Scenario) -> Floats:
    """For each volatility, prices at times 0 to the horizon, starting from 1."""
    times = np.arange(len(scenario.discount))
    step, bottom = 1 - YEARLY_FALL * volatility[:, None], 1 - DEEPEST_FALL * volatility[:, None]
    falling = step**times
    years_of_fall = (falling > bottom).sum(axis=1, keepdims=True)
    lowest = step**years_of_fall if scenario.overshoot else bottom
    recovered = lowest * (1 + scenario.recovery) ** (times - years_of_fall)
    return np.where(times < years_of_fall, falling, recovered)


@kernel
def _scenario_strips(
    contracts: Contracts, unit_paths: Floats, euro_path: Floats, discount: Floats, in_arrears: bool
) -> tuple[Floats, Floats]:
    horizon = len(discount) - 1
    size = len(contracts.savings), horizon
    top_ups, fees = np.empty(size), np.empty(size)
    for row in range(len(top_ups)):
        units, path = contracts.unit_linked[row], min(row, len(unit_paths) - 1)
        euros, floor = contracts.savings[row] - units, contracts.floor[row]
        cap, fee, growth = contracts.cap[row], contracts.fee[row], contracts.floor_growth[row]
        for year in range(horizon):
            opening = euros * euro_path[year] + units * unit_paths[path, year]
            closing = euros * euro_path[year + 1] + units * unit_paths[path, year + 1]
            top_ups[row, year] = min(max(floor - closing, 0.0), cap) * discount[year + 1]
            charged = closing * discount[year + 1] if in_arrears else opening * discount[year]
            fees[row, year] = fee * charged
        if contracts.ratchet[row] or growth != 0:  # Apart, so that the loop above vectorises.
            for year in range(horizon):
                closing = euros * euro_path[year + 1] + units * unit_paths[path, year + 1]
                floor = max(floor, closing) if contracts.ratchet[row] else floor * (1 + growth)
                top_ups[row, year] = min(max(floor - closing, 0.0), cap) * discount[year + 1]
        if contracts.on_risk[row]:
            for year in range(horizon):
                fees[row, year] = fee * top_ups[row, year]
    return top_ups, fees


def scenario_strips(contracts: Contracts, scenario: Scenario) -> Strips:
    """The deterministic method. The scenario's volatility is settled."""
    euro_path = np.power(1.0 + scenario.euro_return, np.arange(len(scenario.discount)))
    if scenario.unit_linked_only:
        unit_paths = falling_paths(contracts.scenario_volatility, scenario)
    else:
        unit_paths = falling_paths(np.array([scenario.volatility], float), scenario)
        euro_path *= unit_paths[0]
    in_arrears = bool(scenario.fees_in_arrears)
    return Strips(
        *_scenario_strips(contracts, unit_paths, euro_path, scenario.discount, in_arrears)
    )
