"""The expected flows and reserves of a group of peers, month by month.

Peers differ in when they can lapse, so each has its own chance of being healthy. All else is
linear in the claims that start, and is worked out on their total.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.basis.vectors import WIDTH, load, repeated, store, total
from xlmodel.products.claims_reserves import value_parts
from xlmodel.products.cohorts import paid_share
from xlmodel.products.protection import book
from xlmodel.products.protection.book import BEST_ESTIMATE, NO_CLAIM, RESERVING, Basis
from xlmodel.products.protection.peers import (
    Course,
    by_peer,
    fill_course,
    fill_exits,
    fill_reserves,
    first_anniversary,
    lapse_rate,
    new_course,
    open_claim_rows,
    weighted_rows,
)
from xlmodel.products.states import INCIDENCE, MORTALITY

LIVES, PREMIUMS, BENEFITS = range(3)
"""The three ways of adding peers up."""


class States(NamedTuple):
    """By month and peer, in a world without death."""

    healthy: Floats  # at the month's start
    may_lapse: Floats  # healthy at its end, before any lapse
    lapse: Floats  # the rate at its end
    sizes: Floats  # [lives, premiums or benefits, peer]
    totals: Floats  # [the same, month], of the healthy, now allowing for death
    exits: Floats  # [month of onset, duration]
    scratch: Floats  # [duration]


class Projected(NamedTuple):
    flows: Floats  # [month, item]
    reserve_parts: Floats  # [incapacity or pending invalidity, year end], discounted to time 0
    by_age: Floats  # [age at time 0, new claims or their months]


@kernel
def _new_states(months: int, peers: int, durations: int) -> States:
    return States(
        by_peer(months + 1, peers),
        by_peer(months, peers),
        by_peer(months, peers),
        by_peer(3, peers),
        np.zeros((3, months)),
        np.empty((months, durations)),
        np.zeros(durations),
    )


@routine
def _start(lives: np.ndarray, rates: Rates, first: int, basis: Basis, states: States) -> None:
    survivors = basis.claims.survivors
    for peer in range(len(lives)):
        life = lives[peer]
        for size, amount in enumerate((1.0, life.premium, life.benefit)):
            states.sizes[size, peer] = life.count * amount
        for time in range(first_anniversary(life.elapsed_months), life.months + 1, 12):
            states.lapse[time - 1, peer] = lapse_rate(life, rates, first + peer, time)
        states.healthy[0, peer] = life.claim_months == NO_CLAIM
        if life.claim_months != NO_CLAIM:
            lasting = survivors[open_claim_rows(life, basis)[0], life.claim_months :]
            for month in range(min(len(lasting) - 1, life.months)):
                states.may_lapse[month, peer] = (lasting[month] - lasting[month + 1]) / lasting[0]


@routine
def _step_healthy(course: Course, states: States, months: int, flows: Floats) -> None:
    """The healthy are those who were so a month ago, and those back from a claim."""
    healthy, may_lapse, lapse, sizes, totals, exits, weights = states
    monthly, alive = course.monthly, course.alive
    for month in range(months):
        back = min(month + 1, len(weights))
        for step in range(back):
            onset = month + 1 - back + step
            weights[step] = monthly[INCIDENCE, onset] * exits[onset, month - onset]
        weights[back - 1] += 1.0 - monthly[INCIDENCE, month]

        lives = premiums = benefits = kept = lost = repeated(0.0)
        for peer in range(0, sizes.shape[1], WIDTH):
            at, count = (month, peer), load(sizes, (LIVES, peer))
            lives += count * load(healthy, at)
            premiums += load(sizes, (PREMIUMS, peer)) * load(healthy, at)
            benefits += load(sizes, (BENEFITS, peer)) * load(healthy, at)
            well = load(may_lapse, at) + weighted_rows(
                weights, back, healthy, month + 1 - back, peer
            )
            leaving = well * load(lapse, at)
            store(may_lapse, at, well)
            store(healthy, (month + 1, peer), well - leaving)
            kept += count * (well - leaving)
            lost += count * leaving
        staying, lapsing = total(kept), total(lost)
        for size, amount in enumerate((total(lives), total(premiums), total(benefits))):
            totals[size, month] = amount * alive[month]
        new_claims = totals[LIVES, month] * monthly[INCIDENCE, month]
        flows[month, book.PREMIUMS] += totals[PREMIUMS, month]
        flows[month, book.NEW_CLAIMS] += new_claims
        flows[month, book.FEES] += new_claims
        flows[month, book.DEATHS] += (totals[LIVES, month] - new_claims) * monthly[MORTALITY, month]
        flows[month, book.LAPSES] += lapsing * alive[month + 1]
        flows[month, book.ACTIVE] += staying * alive[month + 1]
        if month == months - 1:
            flows[month, book.MATURITIES] += staying * alive[month + 1]


@inlined
def _add_claims(
    lasting: Floats,
    monthly: Floats,
    reserves: Floats,
    month: int,
    duration: int,
    life: np.record,
    sizes: tuple[float, float, float],
    is_new: bool,
    flows: Floats,
) -> float:
    """Follow claims from `duration`, at the start of `month`, and return their months in claim."""
    (lives, premiums, benefits), months, deferred = sizes, life.months, life.deferred_months
    span, scale = min(len(lasting) - 1 - duration, months - month), 1.0 / lasting[duration]
    alive, months_in_claim, after = 1.0, 0.0, 1.0
    for step in range(span):
        at, paid = np.uint64(month + step), benefits / 2 * paid_share(duration + step, deferred)
        before, after = after, lasting[np.uint64(duration + step + 1)] * scale
        alive *= 1.0 - monthly[MORTALITY, at]
        if is_new and step == 0:  # They were healthy when the premium fell due.
            flows[at, book.NEW_RESERVE] += benefits * reserves[0]
        else:
            flows[at, book.PREMIUMS] += premiums * before
            flows[at, book.RESERVE] += benefits * before * reserves[step]
        flows[at, book.OPENING_BENEFITS] += paid * before
        flows[at, book.CLOSING_BENEFITS] += paid * after
        flows[at, book.DEATHS] += lives * (before - after) * (1.0 - alive)
        if duration + step + 2 == len(lasting):
            flows[at, book.CLAIM_LIMITS] += lives * after
        else:
            flows[at, book.DISABLED] += lives * after
            if month + step + 1 == months:
                flows[at, book.MATURITIES] += lives * after
        months_in_claim += (before + after) / 2
    return lives * months_in_claim


@routine
def _add_reserve_parts(
    basis: Basis,
    rows: tuple[int, int],
    month: int,
    duration: int,
    life: np.record,
    benefits: float,
    is_new: bool,
    parts: Floats,
) -> None:
    """At each year end, split the reserve of these claims between the states of a BCAC table."""
    claims, halves = basis.claims, basis.prices.reserved_benefit
    lasting, onset = claims.survivors[rows[0]], month - duration
    last = min(life.months, onset + len(lasting) - 1)
    paid_from = onset + life.deferred_months
    for time in range(
        (month + is_new + 11) // 12 * 12, min(last, onset + claims.in_incapacity.shape[1]), 12
    ):
        lasted = time - onset
        in_claim = benefits * lasting[lasted] / lasting[duration]
        now = halves[0, time] * paid_share(time, paid_from) * claims.in_incapacity[rows[1], lasted]
        ends = value_parts(claims.parts, rows[1], lasted, halves[1], paid_from, time, last)
        starts = value_parts(
            claims.parts, rows[1], lasted, halves[0, 1:], paid_from - 1, time, last - 1
        )
        parts[0, time // 12] += in_claim * (now + ends[0] + starts[0])
        parts[1, time // 12] += in_claim * (ends[1] + starts[1])


@kernel
def project_peers(
    lives: np.ndarray, rates: Rates, first: int, basis: Basis, out: Projected
) -> tuple[Course, States]:
    """Add to `out`. `first` is the first peer's position in `rates`."""
    life, claims, waiver = lives[0], basis.claims, basis.terms.premium_waiver
    survivors, reserving_stay, halves = (
        claims.survivors,
        claims.reserving.stay,
        basis.prices.reserved_benefit,
    )
    course = new_course(life.months, basis.terms.causes)
    states = _new_states(life.months, len(lives), reserving_stay.shape[1])
    fill_course(life, rates, first, basis, course)
    monthly, totals, reserves, flows = course.monthly, states.totals, states.scratch, out.flows
    _start(lives, rates, first, basis, states)
    fill_exits(course, survivors, life.months, states.exits)
    _step_healthy(course, states, life.months, flows)

    # Each claim that is open at time 0, then those of each month and cause.
    causes = basis.terms.causes
    for claim in range(-len(lives), life.months * causes):
        if claim < 0 and lives[claim].claim_months == NO_CLAIM:
            continue
        is_new = claim >= 0
        if is_new:
            month, cause, duration = claim // causes, claim % causes, 0
            rows = course.rows[BEST_ESTIMATE, cause, month], course.rows[RESERVING, cause, month]
            share = monthly[INCIDENCE, month] * course.shares[cause, month]
            amounts = totals[LIVES, month], totals[PREMIUMS, month], totals[BENEFITS, month]
        else:
            month, duration, share = 0, lives[claim].claim_months, lives[claim].count
            rows = open_claim_rows(lives[claim], basis)
            amounts = 1.0, lives[claim].premium, lives[claim].benefit
        sizes = (
            share * amounts[LIVES],
            share * amounts[PREMIUMS] * (not waiver),
            share * amounts[BENEFITS],
        )
        span = min(len(reserves) - duration, life.months - month)
        fill_reserves(
            reserving_stay[rows[1]], halves, month, duration, span, life.deferred_months, reserves
        )
        lasted = _add_claims(
            survivors[rows[0]], monthly, reserves, month, duration, life, sizes, is_new, flows
        )
        if is_new:
            out.by_age[life.age_months // 12, 0] += sizes[LIVES]
            out.by_age[life.age_months // 12, 1] += lasted
        if len(claims.in_incapacity):
            _add_reserve_parts(
                basis, rows, month, duration, life, sizes[BENEFITS], is_new, out.reserve_parts
            )
    return course, states
