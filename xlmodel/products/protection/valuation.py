"""What each shock adds to the best estimate of a group of peers, at every year end.

A shock starts at the year end, on the lives as they are expected to be then.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.vectors import WIDTH, load, repeated, store, total
from xlmodel.products.claims_reserves import catastrophe_benefits, fill_lifelong_benefits
from xlmodel.products.protection.backward import Pass, healthy_cost, outgo, step_back, value_claims
from xlmodel.products.protection.book import BEST_ESTIMATE, NO_CLAIM, Basis, Prices
from xlmodel.products.protection.peers import (
    Course,
    by_peer,
    fill_exits,
    first_anniversary,
    in_month,
    open_claim_rows,
    weighted_rows,
)
from xlmodel.products.protection.projection import BENEFITS, States
from xlmodel.products.shocks import UNSHOCKED, shocked_rate
from xlmodel.products.states import INCIDENCE, LAPSE, MORTALITY


class Values(NamedTuple):
    """By year end, on the last axis."""

    changes: Floats  # [lane]; the first lane holds the unshocked value
    lapse_gain: Floats  # the future profit on healthy lives
    open_benefits: Floats  # still to be paid on the claims then open
    catastrophe_benefits: Floats  # [permanent or 12 months], if every healthy life fell ill


@kernel
def _later_values(
    prices: Prices, course: Course, states: States, room: Pass, shock: np.record, age_months: int
) -> Floats:
    """As [year end, peer], the value of all healthy months from then on, under a mortality shock.

    Death ends no claim early and starts none, so the states in a world without it stand.
    """
    sizes, healthy, months = states.sizes, states.healthy, len(states.lapse)
    values, surviving = by_peer(months // 12 + 1, sizes.shape[1]), np.empty(months)
    for month in range(months):
        annual = shocked_rate(shock, MORTALITY, course.annual[MORTALITY, month])
        surviving[month] = 1.0 - in_month(annual, age_months + month)
    for peer in range(0, sizes.shape[1], WIDTH):
        value = repeated(0.0)
        for month in range(months - 1, -1, -1):
            cost = load(healthy, (month, peer)) * healthy_cost(prices, sizes, room, month, peer)
            value = cost + surviving[month] * value
            if month % 12 == 0:
                store(values, (month // 12, peer), course.alive[month] * value)
    return values


@kernel
def _lapse_changes(
    lives: np.ndarray, prices: Prices, alive: Floats, states: States, room: Pass, shock: np.record
) -> Floats:
    """As [year end, peer]: the extra lives kept on each later anniversary, valued under shock."""
    months, peers = states.lapse.shape
    for peer in range(len(lives)):
        for month in range(first_anniversary(lives[peer].elapsed_months) - 1, months, 12):
            room.lapse[month, peer] = shocked_rate(shock, LAPSE, states.lapse[month, peer])
    step_back(prices, alive, states, room, 0, months)
    changes = by_peer(months // 12 + 1, peers)
    for peer in range(0, peers, WIDTH):
        change = repeated(0.0)
        for month in range(months - 1, -1, -1):
            at = month, peer
            kept = load(states.may_lapse, at) * (load(states.lapse, at) - load(room.lapse, at))
            change += kept * load(room.at_start, (month + 1, peer))
            store(changes, (month // 12, peer), change)
    return changes


@routine
def _value_after_recovery(
    lives: np.ndarray, basis: Basis, course: Course, states: States, room: Pass, time: int
) -> float:
    """The value at `time` of the healthy, and of the claims then open once they end more slowly."""
    unshocked, slower = basis.claims.survivors, basis.claims.slower_survivors
    healthy, weights, months = states.healthy, states.scratch, len(room.at_end)
    recovered = repeated(0.0)
    for onset in range(max(time + 1 - len(weights), 0), time):
        lasted = time - onset
        span = min(len(weights) - lasted, months - time)
        for step in range(span):
            weights[step] = 0.0
        for cause in range(basis.terms.causes):
            row = course.rows[BEST_ESTIMATE, cause, onset]
            if unshocked[row, lasted] > 0:
                still_open = (
                    course.shares[cause, onset] * unshocked[row, lasted] / slower[row, lasted]
                )
                lasting = slower[row, lasted:]
                for step in range(span):
                    weights[step] += still_open * (lasting[step] - lasting[step + 1])
        for peer in range(0, healthy.shape[1], WIDTH):
            fell_ill = course.monthly[INCIDENCE, onset] * load(healthy, (onset, peer))
            recovered += fell_ill * weighted_rows(weights, span, room.at_end, time, peer)
    value = total(recovered)
    for peer in range(len(lives)):
        value += healthy[time, peer] * room.at_start[time, peer]
        duration = lives[peer].claim_months
        lasted = duration + time
        if duration != NO_CLAIM and lasted < len(weights):
            row = open_claim_rows(lives[peer], basis)[0]
            if unshocked[row, lasted] > 0:
                still_open = unshocked[row, lasted] / unshocked[row, duration] / slower[row, lasted]
                for step in range(min(len(weights) - lasted, months - time)):
                    ending = slower[row, lasted + step] - slower[row, lasted + step + 1]
                    value += still_open * ending * room.at_end[time + step, peer]
    return value


@kernel
def _add_disability(
    lives: np.ndarray,
    basis: Basis,
    course: Course,
    states: States,
    room: Pass,
    shocks: np.ndarray,
    lane: int,
    out: Floats,
) -> None:
    """The shocked value itself. Each year runs under the first year's shock, then the later one."""
    life, slower, signs = lives[0], basis.claims.slower_survivors, outgo(basis)
    fill_exits(course, slower, life.months, room.exits)
    open_costs = value_claims(lives, basis, course, states, slower, room.onset_costs)
    for year in range((life.months - 1) // 12, -1, -1):
        time, last = 12 * year, min(12 * year + 12, life.months)
        for shock in (lane, shocks[lane].followed_by):
            for month in range(time, last):
                annual = shocked_rate(shocks[shock], INCIDENCE, course.annual[INCIDENCE, month])
                room.incidence[month] = in_month(annual, life.age_months + month)
            step_back(basis.prices, course.alive, states, room, time, last)
            if shock == lane:
                out[year] += _value_after_recovery(lives, basis, course, states, room, time)
        for size in range(3):
            out[year] += signs[size] * open_costs[size, year]


@kernel
def _add_catastrophe(
    life: np.record, basis: Basis, course: Course, states: States, out: Floats
) -> None:
    """Even a permanent disability is paid only up to the limit of a claim."""
    benefit, lifelong = np.zeros(life.months), np.zeros(life.months + 1)
    for month in range(life.months):
        benefit[month] = basis.prices.benefit[0, month] + basis.prices.benefit[1, month]
    for time in range(0, life.months, 12):
        last = min(life.months, time + len(states.scratch))
        fill_lifelong_benefits(lifelong, course.monthly, benefit, time, last)
        values = catastrophe_benefits(
            lifelong, course.monthly, benefit, life.deferred_months, time, last
        )
        for event in range(2):
            out[event, time // 12] += states.totals[BENEFITS, time] * values[event]


@kernel
def value_peers(
    lives: np.ndarray, basis: Basis, course: Course, states: States, shocks: np.ndarray, out: Values
) -> None:
    """Add to `out`. `states` has been filled by the projection, and its exits are used up."""
    life, prices, signs = lives[0], basis.prices, outgo(basis)
    months, peers = states.lapse.shape
    years = (months + 11) // 12
    room = Pass(
        course.monthly[INCIDENCE].copy(),
        np.zeros((3, months)),
        states.exits,
        states.lapse,
        by_peer(months + 1, peers),
        by_peer(months, peers),
    )
    with_own_lapses = Pass(
        room.incidence,
        room.onset_costs,
        room.exits,
        by_peer(months, peers),
        room.at_start,
        room.at_end,
    )
    open_costs = value_claims(
        lives, basis, course, states, basis.claims.survivors, room.onset_costs
    )
    unshocked = _later_values(prices, course, states, room, shocks[UNSHOCKED], life.age_months)
    step_back(prices, course.alive, states, room, 0, months)
    whole = np.zeros(years)
    for year in range(years):
        for size in range(3):
            whole[year] += signs[size] * open_costs[size, year]
        for peer in range(peers):
            whole[year] += unshocked[year, peer]
            out.lapse_gain[year] += states.healthy[12 * year, peer] * max(
                -room.at_start[12 * year, peer], 0.0
            )
        out.changes[UNSHOCKED, year] += whole[year]
        out.open_benefits[year] += open_costs[BENEFITS, year]

    for lane in range(len(shocks)):
        moves_deaths, moves_lapses = (
            shocks[lane].factors[MORTALITY] != 1,
            shocks[lane].factors[LAPSE] != 1,
        )
        if moves_deaths:
            values = _later_values(prices, course, states, room, shocks[lane], life.age_months)
        elif moves_lapses:
            values = _lapse_changes(
                lives, prices, course.alive, states, with_own_lapses, shocks[lane]
            )
        else:
            continue
        for year in range(years):
            for peer in range(peers):
                change = values[year, peer] - moves_deaths * unshocked[year, peer]
                out.changes[lane, year] += (
                    max(change, 0.0) if shocks[lane].floored_by_policy else change
                )
    for lane in range(len(shocks)):
        if shocks[lane].slower_recovery and shocks[lane].followed_by != lane:
            _add_disability(lives, basis, course, states, room, shocks, lane, out.changes[lane])
            for year in range(years):
                out.changes[lane, year] -= whole[year]
    _add_catastrophe(life, basis, course, states, out.catastrophe_benefits)
