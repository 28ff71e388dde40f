"""Lives drawn at random, with the rules that depend on their history of claims.

Month by month, each healthy month is tested for a claim and for death. By spells, the date of
death is drawn once and each healthy spell in one draw. Both draw a claim's length at its start.
"""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import groupby

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, map_blocks
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.draws import first_state
from xlmodel.basis.rates import Rates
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
from xlmodel.products.protection.walks import (
    IN_FORCE,
    WALK,
    Chances,
    Rules,
    claim_spell,
    healthy_spell,
    next_draw,
    start,
    wait,
)
from xlmodel.products.spells import hazard_of
from xlmodel.products.states import INCIDENCE, MORTALITY

BLOCK_LIVES, BLOCK_SIMULATIONS = 2048, 250


@routine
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
    """`reserves` is [cause, or last the open claim, month of onset, months later]."""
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
        for _ in range(int(life.count) + (next_draw(walk) < life.count % 1)):
            start(walk, life, chances.hazards)
            is_new, row, cause = life.claim_months == NO_CLAIM, open_row, len(shares)
            while walk.exit == IN_FORCE:
                if is_new:
                    healthy_spell(walk, life, rules, chances, out)
                    if walk.exit != IN_FORCE:
                        break
                    cause = len(shares) - 1 if next_draw(walk) > shares[0, walk.time] else 0
                    row = rows[BEST_ESTIMATE, cause, walk.time]
                    out[walk.time, items.NEW_CLAIMS] += life.weight
                    out[walk.time, items.FEES] += life.weight * rules.claim_fee_factor**walk.claims
                    walk["claims_this_year"] += 1
                onset = walk.time
                claim_spell(
                    walk, life, rules, waiver, survivors[row], reserves[cause, onset], is_new, out
                )
                if rules.month_by_month:
                    walk["death"] = wait(walk, chances.monthly, MORTALITY, onset, walk.time)
                if walk.exit == IN_FORCE and walk.death < walk.time:
                    walk["exit"] = items.DEATHS
                is_new = True
            out[walk.time - 1, walk.exit] += life.weight
            out[walk.time - 1, items.PREMIUMS] += life.weight * life.premium * walk.coefficient


@routine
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
