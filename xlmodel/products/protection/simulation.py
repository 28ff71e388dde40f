"""Lives drawn at random, with the rules that depend on their history of claims.

Month by month, each healthy month is tested for a claim and for death. By spells, the date of
death is drawn once and each healthy spell in one draw. Both draw a claim's length at its start.
"""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import groupby
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, map_blocks
from xlmodel.basis.compiled import kernel
from xlmodel.basis.draws import first_state, uniform
from xlmodel.basis.inlining import inlined
from xlmodel.basis.rates import Rates
from xlmodel.products.cohorts import paid_share
from xlmodel.products.protection import book as items
from xlmodel.products.protection.book import BEST_ESTIMATE, ITEMS, NO_CLAIM, RESERVING, Basis, Book
from xlmodel.products.protection.peers import (
    Course,
    fill_course,
    fill_reserves,
    first_anniversary,
    lapse_rate,
    new_course,
    open_claim_rows,
)
from xlmodel.products.spells import hazard_of, month_reached
from xlmodel.products.states import INCIDENCE, MORTALITY

BLOCK_LIVES, BLOCK_SIMULATIONS = 2048, 250


class Rules(NamedTuple):
    month_by_month: bool
    claim_fee_factor: float  # for each earlier claim
    bonus: float  # off the premium, after a policy year without a day in claim
    malus: float  # on it, for each claim that starts in the year
    lowest_coefficient: float
    highest_coefficient: float
    lapse_by_history: bool
    lapse_floor: float
    lapse_cap: float


class Chances(NamedTuple):
    """What a life is drawn against."""

    monthly: Floats  # [mortality or incidence, month]
    hazards: Floats  # the same added up, by time
    lapses: Floats  # [time], on the table


WALK = np.dtype(
    [
        ("state", np.uint64),  # of its random numbers
        ("time", np.int64),
        ("death", np.int64),  # the month at whose end it falls
        ("exit", np.int64),  # the item that counts it when it leaves, or IN_FORCE
        ("anniversary", np.int64),  # the next
        ("unlapsed", np.float64),  # It lapses when this falls below a draw made at the start.
        ("lapse_draw", np.float64),
        ("coefficient", np.float64),  # on the premium
        ("claims", np.int64),
        ("claims_this_year", np.int64),
        ("claim_months", np.int64),
        ("recovery", np.int64),  # the time of the last
    ],
    align=True,
)
"""One life in one simulation."""
IN_FORCE = -1


@inlined
def _draw(walk: np.record) -> float:
    draw, walk["state"] = uniform(walk.state)
    return draw


@inlined
def _wait(walk: np.record, monthly: Floats, kind: int, first: int, last: int) -> int:
    """The first month whose draw brings the event, or `last` if none before it does."""
    for month in range(first, last):
        if _draw(walk) < monthly[kind, month]:
            return month
    return last


@inlined
def _start(walk: np.record, life: np.record, hazards: Floats) -> None:
    walk["time"], walk["exit"] = 0, IN_FORCE
    walk["death"] = month_reached(hazards[MORTALITY], walk.time, life.months, _draw(walk))
    walk["anniversary"] = first_anniversary(life.elapsed_months)
    walk["unlapsed"], walk["lapse_draw"], walk["coefficient"] = 1.0, _draw(walk), 1.0
    walk["claims"], walk["claims_this_year"] = life.past_claims, 0
    walk["claim_months"] = life.past_claim_months + max(life.claim_months, 0)
    walk["recovery"] = -life.healthy_months


@inlined
def _renew(walk: np.record, rules: Rules, was_in_claim: bool) -> float:
    """Pass an anniversary, and return the fall in the premium's coefficient."""
    before = walk.coefficient
    if rules.bonus or rules.malus:
        change = (1.0 + rules.malus) ** walk.claims_this_year if was_in_claim else 1.0 - rules.bonus
        walk["coefficient"] = min(
            max(before * change, rules.lowest_coefficient), rules.highest_coefficient
        )
    walk["anniversary"], walk["claims_this_year"] = walk.anniversary + 12, 0
    return before - walk.coefficient


@inlined
def _healthy_spell(
    walk: np.record, life: np.record, rules: Rules, chances: Chances, out: Floats
) -> None:
    """Move on to the start of the next claim, or out of the book."""
    if rules.month_by_month:
        onset = _wait(walk, chances.monthly, INCIDENCE, walk.time, life.months)
        walk["death"] = _wait(walk, chances.monthly, MORTALITY, walk.time, onset)
    else:
        onset = month_reached(chances.hazards[INCIDENCE], walk.time, life.months, _draw(walk))
    while walk.anniversary <= min(onset, walk.death):
        time = walk.anniversary
        lapse = chances.lapses[time]
        if rules.lapse_by_history:
            lapse = walk.claim_months / ((time - walk.recovery) ** 2 + 1) / 100
            lapse = min(max(lapse, rules.lapse_floor), rules.lapse_cap)
        walk["unlapsed"] *= 1.0 - lapse
        if walk.unlapsed < walk.lapse_draw:
            walk["time"], walk["exit"] = time, items.LAPSES
            return
        fall = _renew(walk, rules, walk.claim_months > 0 and walk.recovery > time - 12)
        if fall:
            out[time - 1, items.PREMIUMS] += life.weight * life.premium * fall
    if walk.death < onset:
        walk["time"], walk["exit"] = walk.death + 1, items.DEATHS
    else:
        walk["time"], walk["exit"] = onset, items.MATURITIES if onset == life.months else IN_FORCE


@inlined
def _claim_spell(
    walk: np.record,
    life: np.record,
    rules: Rules,
    waiver: bool,
    lasting: Floats,
    reserves: Floats,
    is_new: bool,
    out: Floats,
) -> None:
    """Move on to the end of a claim. `reserves` is by month from now."""
    onset, lasted, limit = walk.time, 0 if is_new else life.claim_months, len(lasting) - 1
    weight, benefit, deferred = life.weight, life.weight * life.benefit, life.deferred_months
    threshold, last = _draw(walk) * lasting[lasted], min(onset + limit - lasted, life.months)
    end, goes_on, reserve = onset, True, items.NEW_RESERVE if is_new else items.RESERVE
    while goes_on and end < last:
        half, lasted = benefit / 2 * paid_share(lasted, deferred), lasted + 1
        goes_on, flows = lasting[lasted] > threshold, out[end]
        flows[reserve] += benefit * reserves[end - onset]
        flows[items.OPENING_BENEFITS] += half
        flows[items.CLOSING_BENEFITS] += half * goes_on
        flows[items.DISABLED] += weight * (goes_on & (lasted < limit))
        end, reserve = end + 1, items.RESERVE
    if goes_on:
        walk["exit"] = items.CLAIM_LIMITS if lasted == limit else items.MATURITIES

    # A life that is in claim when a premium is due may have it waived.
    premium, first = weight * life.premium, onset + is_new
    if waiver and first:
        out[first - 1, items.PREMIUMS] += premium * walk.coefficient
    while walk.anniversary < end:
        month = walk.anniversary - 1
        out[month, items.PREMIUMS] += premium * _renew(walk, rules, True) * (not waiver)
    if waiver:
        out[end - 1, items.PREMIUMS] -= premium * walk.coefficient
    walk["time"] = walk["recovery"] = end
    walk["claims"], walk["claim_months"] = walk.claims + 1, walk.claim_months + end - onset


@kernel
def _simulate_life(
    walk: np.record,
    life: np.record,
    basis: Basis,
    rules: Rules,
    course: Course,
    chances: Chances,
    reserves: Floats,
    seed: int,
    first_simulation: int,
    flows: Floats,
) -> None:
    """`reserves` is [cause, or last the open claim, month of onset, months later].

    Until `_close`, each month holds its premiums less those of the next month.
    """
    survivors, waiver, shares, rows = (
        basis.claims.survivors,
        basis.terms.premium_waiver,
        course.shares,
        course.rows,
    )
    open_row = open_claim_rows(life, basis)[0] if life.claim_months != NO_CLAIM else 0

    for simulation in range(len(flows)):
        walk["state"], out = (
            first_state(seed, life.stream, first_simulation + simulation),
            flows[simulation],
        )
        # A count of 2.3 is two lives, and a third in 30% of the simulations.
        for _ in range(int(life.count) + (_draw(walk) < life.count % 1)):
            _start(walk, life, chances.hazards)
            is_new, row, cause = life.claim_months == NO_CLAIM, open_row, len(shares)
            while walk.exit == IN_FORCE:
                if is_new:
                    _healthy_spell(walk, life, rules, chances, out)
                    if walk.exit != IN_FORCE:
                        break
                    cause = len(shares) - 1 if _draw(walk) > shares[0, walk.time] else 0
                    row = rows[BEST_ESTIMATE, cause, walk.time]
                    out[walk.time, items.NEW_CLAIMS] += life.weight
                    out[walk.time, items.FEES] += life.weight * rules.claim_fee_factor**walk.claims
                    walk["claims_this_year"] += 1
                onset = walk.time
                _claim_spell(
                    walk, life, rules, waiver, survivors[row], reserves[cause, onset], is_new, out
                )
                if rules.month_by_month:
                    walk["death"] = _wait(walk, chances.monthly, MORTALITY, onset, walk.time)
                if walk.exit == IN_FORCE and walk.death < walk.time:
                    walk["exit"] = items.DEATHS
                is_new = True
            out[walk.time - 1, walk.exit] += life.weight
            out[walk.time - 1, items.PREMIUMS] += life.weight * life.premium * walk.coefficient


@kernel
def _close(out: Floats) -> None:
    """Each month's premiums and active lives, from what happens later."""
    for simulation in range(len(out)):
        premiums = lives = 0.0
        for month in range(out.shape[1] - 1, -1, -1):
            premiums += out[simulation, month, items.PREMIUMS]
            lives += out[simulation, month, items.MATURITIES]
            out[simulation, month, items.PREMIUMS] = premiums
            out[simulation, month, items.ACTIVE] = lives - out[simulation, month, items.DISABLED]
            for leaving in (items.DEATHS, items.LAPSES, items.CLAIM_LIMITS):
                lives += out[simulation, month, leaving]


@kernel
def simulate_lives(
    walks: np.ndarray,
    lives: np.ndarray,
    rates: Rates,
    basis: Basis,
    rules: Rules,
    seed: int,
    first_simulation: int,
    out: Floats,
) -> None:
    causes, stay, halves = (
        basis.terms.causes,
        basis.claims.reserving.stay,
        basis.prices.reserved_benefit,
    )
    longest, limit = out.shape[1], stay.shape[1]
    course, hazards = new_course(longest, causes), np.zeros((2, longest + 1))
    reserves, lapses = np.zeros((causes + 1, longest, limit)), np.zeros(longest + 1)
    chances = Chances(course.monthly, hazards, lapses)
    for policy in range(len(lives)):
        life = lives[policy]
        if policy == 0 or life.peers != lives[policy - 1].peers:
            fill_course(life, rates, policy, basis, course)
            for month in range(life.months):
                for kind in (MORTALITY, INCIDENCE):
                    hazards[kind, month + 1] = hazards[kind, month] + hazard_of(
                        1.0 - course.monthly[kind, month]
                    )
                for cause in range(causes):
                    row, span = (
                        course.rows[RESERVING, cause, month],
                        min(limit, life.months - month),
                    )
                    fill_reserves(
                        stay[row],
                        halves,
                        month,
                        0,
                        span,
                        life.deferred_months,
                        reserves[cause, month],
                    )
        if life.claim_months != NO_CLAIM:
            row, span = open_claim_rows(life, basis)[1], min(limit - life.claim_months, life.months)
            fill_reserves(
                stay[row],
                halves,
                0,
                life.claim_months,
                span,
                life.deferred_months,
                reserves[causes, 0],
            )
        for time in range(first_anniversary(life.elapsed_months), life.months + 1, 12):
            lapses[time] = lapse_rate(life, rates, policy, time)
        _simulate_life(
            walks[0], life, basis, rules, course, chances, reserves, seed, first_simulation, out
        )
    _close(out)


def _work(
    rates: Rates, basis: Basis, rules: Rules, seed: int, task: tuple[range, np.ndarray, Ints]
) -> Floats:
    draws, lives, offsets = task
    out = np.zeros((len(draws), len(basis.prices.premium), len(ITEMS)))
    simulate_lives(
        np.zeros(1, WALK),
        lives,
        rates._replace(policy_offsets=offsets),
        basis,
        rules,
        seed,
        draws.start,
        out,
    )
    return out


def simulate(
    book: Book, rules: Rules, simulations: int, seed: int, progress: Progress
) -> Iterator[tuple[range, Floats]]:
    """A few simulations at a time, with the book's flows as [simulation, month, item]."""
    tasks = [
        (range(simulations)[first : first + BLOCK_SIMULATIONS], *block)
        for first in range(0, simulations, BLOCK_SIMULATIONS)
        for block in book.blocks(BLOCK_LIVES)
    ]
    work = partial(_work, book.rates.of(slice(0)), book.basis, rules, seed)
    for draws, done in groupby(map_blocks(work, tasks, progress), key=lambda pair: pair[0][0]):
        yield draws, reduce(np.add, (part for _, part in done))
