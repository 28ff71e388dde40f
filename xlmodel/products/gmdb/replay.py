"""Each contract's floor and savings, rebuilt from its history."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.compiled import kernel

EVENT_TYPES = (
    *("premium", "interest", "profit_share", "fund_maturity", "switch_out", "switch_in"),
    *("charge", "guarantee_fee", "social_levy", "surrender"),
)
"""In the order in which one day's events are applied."""
PREMIUM, INTEREST, PROFIT_SHARE, MATURITY, SWITCH_OUT, SWITCH_IN = range(6)
CHARGE, GUARANTEE_FEE, SOCIAL_LEVY, SURRENDER = range(6, 10)
ROUNDING_EUR = 0.05
"""An outflow may exceed its holding by this much, since units are rounded."""
DAYS_A_YEAR = 365.25
_DAYS = 1_000_000


class Events(NamedTuple):
    """Sorted by contract, day and type. A unit of the euro fund is one euro."""

    first: Ints  # each contract's first event, then one past the last
    day: Ints
    type: Ints
    holding: Ints
    amount: Floats  # positive
    units: Floats  # negative for an outflow


class Holdings(NamedTuple):
    """One for each fund that a contract has held, sorted by contract."""

    first: Ints
    price_key: Ints  # its fund's, on day 0
    euro: Flags
    eligible: Flags


class Prices(NamedTuple):
    """Every known unit price, sorted by fund and day."""

    keys: Ints
    values: Floats


class Rules(NamedTuple):
    proportional: bool  # how a surrender reduces the floor
    cut_off_day: int  # Money paid in after it is not guaranteed.
    year_ends: Ints  # the past days on which a ratchet locked in, up to the valuation date
    floor_growth: Floats  # by contract
    ratchet: Flags


class Replayed(NamedTuple):
    floor: Floats  # by contract, like the next two
    euro_returns: Floats  # the interest and profit share still in the guaranteed savings
    oldest_price_days: Ints  # the age of the oldest price used in a surrender or a ratchet
    units: Floats  # by holding, like the next
    guaranteed: Floats
    available: Floats  # by event: for an outflow larger than its holding, that holding; else NaN
    moved: Floats  # by event: the units, with any outflow cut to its holding


def price_key(fund: Ints, day: Ints | int) -> Ints:
    return fund * _DAYS + day + _DAYS // 2


@kernel
def _savings(
    units: Floats, holdings: Holdings, prices: Prices, contract: int, day: int, ages: Ints
) -> float:
    """The value of a contract's eligible units, at the latest prices known on that day."""
    total = 0.0
    for holding in range(holdings.first[contract], holdings.first[contract + 1]):
        if holdings.euro[holding] and holdings.eligible[holding]:
            total += units[holding]
        elif holdings.eligible[holding] and units[holding] > 0:
            key = holdings.price_key[holding] + day
            latest = np.searchsorted(prices.keys, key, side="right") - 1
            total += units[holding] * prices.values[latest]
            ages[contract] = max(ages[contract], key - prices.keys[latest])
    return total


@kernel
def replay(events: Events, holdings: Holdings, prices: Prices, rules: Rules) -> Replayed:
    count, last_day = len(events.first) - 1, rules.year_ends[-1]
    floors, euro_returns, ages = np.zeros(count), np.zeros(count), np.zeros(count, np.int64)
    units, guaranteed = np.zeros(len(holdings.euro)), np.zeros(len(holdings.euro))
    available, applied = np.full(len(events.day), np.nan), np.zeros(len(events.day))
    for contract in range(count):
        start, end = events.first[contract], events.first[contract + 1]
        floor, returns, today, year = 0.0, 0.0, last_day, 0
        in_transit, guaranteed_in_transit = 0.0, 0.0  # switched out, and not yet in
        for event in range(start, end + 1):  # One step more brings it to the valuation date.
            day = events.day[event] if event < end else last_day + 1
            while rules.ratchet[contract] and year < len(rules.year_ends):
                if rules.year_ends[year] >= day:
                    break
                locked = rules.year_ends[year]
                floor = max(floor, _savings(guaranteed, holdings, prices, contract, locked, ages))
                year += 1
            day = min(day, last_day)
            floor *= (1 + rules.floor_growth[contract]) ** ((day - today) / DAYS_A_YEAR)
            today = day
            if event == end:
                break

            kind, holding = events.type[event], events.holding[event]
            amount, moved = events.amount[event], events.units[event]
            if moved < 0 and amount * (1 + units[holding] / moved) > ROUNDING_EUR:
                available[event] = amount * units[holding] / -moved
            applied[event] = moved = max(moved, -units[holding])
            is_new = 1.0 if day <= rules.cut_off_day else 0.0
            share = guaranteed[holding] / units[holding] if units[holding] > 0 else is_new

            if not holdings.eligible[holding] or amount == 0:
                share = 0.0
            elif kind in (PREMIUM, MATURITY):
                share = is_new
                floor += share * amount
            elif kind == SWITCH_IN:  # It is new money as far as no eligible fund supplied it.
                supplied = min(amount, in_transit)
                carried = guaranteed_in_transit * supplied / in_transit if supplied > 0 else 0.0
                in_transit -= supplied
                guaranteed_in_transit -= carried
                share = (carried + is_new * (amount - supplied)) / amount
                floor += share * amount
            elif kind == SWITCH_OUT:
                in_transit += amount
                guaranteed_in_transit += share * amount
                floor -= share * amount
            elif kind == SURRENDER:
                savings = _savings(units, holdings, prices, contract, day, ages)
                left = max(1 - amount / savings, 0.0) if savings > 0 else 0.0
                floor = max(floor * left if rules.proportional else floor - share * amount, 0.0)
                returns *= left
            elif kind == SOCIAL_LEVY and holdings.euro[holding]:
                floor -= share * amount
            elif kind in (INTEREST, PROFIT_SHARE) and holdings.euro[holding]:
                returns += share * amount
            units[holding] += moved
            guaranteed[holding] += share * moved
        floors[contract], euro_returns[contract] = max(floor, 0.0), returns
    return Replayed(floors, euro_returns, ages, units, guaranteed, available, applied)
