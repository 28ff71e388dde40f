"""The deterministic method: top-ups and fees as prices fall."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel
from xlmodel.products.gmdb.book import Contracts, Scenario
from xlmodel.products.gmdb.lives import Weights
from xlmodel.products.gmdb.strips import Strips, leg

YEARLY_FALL, DEEPEST_FALL = 0.15, 0.5
"""As multiples of the scenario's volatility."""


class _Market(NamedTuple):
    """Prices and discount factors at times 0 to the horizon."""

    units: Floats  # [contract, time], or one row for all
    euros: Floats
    discount: Floats
    fees_in_arrears: bool


def falling_paths(volatility: Floats, scenario: Scenario) -> Floats:
    """For each volatility, prices at times 0 to the horizon, starting from 1."""
    times = np.arange(len(scenario.discount))
    step, bottom = 1 - YEARLY_FALL * volatility[:, None], 1 - DEEPEST_FALL * volatility[:, None]
    falling = step**times
    years_of_fall = (falling > bottom).sum(axis=1, keepdims=True)
    lowest = step**years_of_fall if scenario.overshoot else bottom
    recovered = lowest * (1 + scenario.recovery) ** (times - years_of_fall)
    return np.where(times < years_of_fall, falling, recovered)


def _market(contracts: Contracts, scenario: Scenario) -> _Market:
    """The scenario's volatility is settled."""
    euros = np.power(1.0 + scenario.euro_return, np.arange(len(scenario.discount)))
    if scenario.unit_linked_only:
        units = falling_paths(contracts.scenario_volatility, scenario)
    else:
        units = falling_paths(np.array([scenario.volatility], float), scenario)
        euros *= units[0]
    return _Market(units, euros, scenario.discount, bool(scenario.fees_in_arrears))


@inlined
def _fill(strips: Strips, slot: int, contracts: Contracts, row: int, market: _Market) -> None:
    """Write the contract at `row` into the row `slot` of `strips`."""
    (top_ups, fees), discount = strips, market.discount
    units, path = contracts.unit_linked[row], min(row, len(market.units) - 1)
    euros, floor = contracts.savings[row] - units, contracts.floor[row]
    cap, fee, growth = contracts.cap[row], contracts.fee[row], contracts.floor_growth[row]
    for year in range(fees.shape[1]):
        opening = euros * market.euros[year] + units * market.units[path, year]
        closing = euros * market.euros[year + 1] + units * market.units[path, year + 1]
        top_ups[slot, year] = min(max(floor - closing, 0.0), cap) * discount[year + 1]
        in_advance, in_arrears = opening * discount[year], closing * discount[year + 1]
        fees[slot, year] = fee * (in_arrears if market.fees_in_arrears else in_advance)
    if contracts.ratchet[row] or growth != 0:  # Apart, so that the loop above vectorises.
        for year in range(fees.shape[1]):
            closing = euros * market.euros[year + 1] + units * market.units[path, year + 1]
            floor = max(floor, closing) if contracts.ratchet[row] else floor * (1 + growth)
            top_ups[slot, year] = min(max(floor - closing, 0.0), cap) * discount[year + 1]
    if contracts.on_risk[row]:
        for year in range(fees.shape[1]):
            fees[slot, year] = fee * top_ups[slot, year]


@kernel
def _strips(contracts: Contracts, market: _Market) -> Strips:
    size = len(contracts.savings), len(market.discount) - 1
    strips = Strips(np.empty(size), np.empty(size))
    for row in range(len(contracts.savings)):
        _fill(strips, row, contracts, row, market)
    return strips


@kernel
def _legs(contracts: Contracts, market: _Market, weights: Weights) -> tuple[Floats, Floats]:
    count, size = len(contracts.savings), (1, len(market.discount) - 1)
    claims, fees, own = np.empty(count), np.empty(count), Strips(np.empty(size), np.empty(size))
    for row in range(count):
        _fill(own, 0, contracts, row, market)
        claims[row] = leg(own.top_ups, 0, weights.claims, contracts.classes[row])
        fees[row] = leg(own.fees, 0, weights.fees, contracts.classes[row])
    return claims, fees


def scenario_strips(contracts: Contracts, scenario: Scenario) -> Strips:
    return _strips(contracts, _market(contracts, scenario))


def scenario_legs(
    contracts: Contracts, scenario: Scenario, weights: Weights
) -> tuple[Floats, Floats]:
    """`both_legs` of those strips, a contract at a time so that they never leave the cache."""
    return _legs(contracts, _market(contracts, scenario), weights)
