"""What lives of one age and one set of rates share, so that it is worked out once for them all."""

import math
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.rates import Rates, rate
from xlmodel.basis.vectors import Vector, aligned_zeros, load, repeated
from xlmodel.products.cohorts import padded, paid_share
from xlmodel.products.protection.book import (
    BEST_ESTIMATE,
    FIRST_INCIDENCE_TABLE,
    LAPSE_TABLE,
    MORTALITY_TABLE,
    RESERVING,
    Basis,
)
from xlmodel.products.spells import hazard_of
from xlmodel.products.states import INCIDENCE, MORTALITY


class Course(NamedTuple):
    """The months ahead of a group of peers."""

    annual: Floats  # [mortality or incidence, month]
    monthly: Floats
    alive: Floats  # [time]
    shares: Floats  # [cause, month], of the claims that start
    rows: Ints  # [best estimate or reserving, cause, month], of their continuance


@kernel
def new_course(months: int, causes: int) -> Course:
    return Course(
        np.zeros((2, months)),
        np.zeros((2, months)),
        np.ones(months + 1),
        np.zeros((causes, months)),
        np.zeros((2, causes, months), np.int64),
    )


@routine
def in_month(annual: float, age_months: int) -> float:
    """The monthly probability, when survivors fall in a straight line between birthdays."""
    return annual / (12.0 - age_months % 12 * annual)


@routine
def first_anniversary(elapsed_months: int) -> int:
    """The time of the first one after time 0."""
    return 12 - elapsed_months % 12


@routine
def lapse_rate(life: np.record, rates: Rates, policy: int, anniversary: int) -> float:
    """That of the policy year which ends then, at the age of its last month."""
    age, year = (life.age_months + anniversary - 1) // 12, (life.elapsed_months + anniversary) // 12
    return rate(rates, LAPSE_TABLE, policy, age, year)


@routine
def fill_course(life: np.record, rates: Rates, policy: int, basis: Basis, course: Course) -> None:
    annual, monthly, alive, shares, rows = course
    claims, terms = basis.claims, basis.terms
    for month in range(life.months):
        age_months, elapsed = life.age_months + month, life.elapsed_months + month
        if month and age_months % 12 and elapsed % 12:
            for cause in range(terms.causes):
                shares[cause, month] = shares[cause, month - 1]
                rows[BEST_ESTIMATE, cause, month] = rows[BEST_ESTIMATE, cause, month - 1]
                rows[RESERVING, cause, month] = rows[RESERVING, cause, month - 1]
            annual[MORTALITY, month] = annual[MORTALITY, month - 1]
            annual[INCIDENCE, month] = annual[INCIDENCE, month - 1]
        else:
            age, year, total = age_months // 12, elapsed // 12 + 1, 0.0
            for cause in range(terms.causes):
                row = claims.best_estimate.rows[life.classes[BEST_ESTIMATE, cause], age]
                rows[BEST_ESTIMATE, cause, month] = row
                rows[RESERVING, cause, month] = claims.reserving.rows[
                    life.classes[RESERVING, cause], age
                ]
                hazard = hazard_of(
                    1.0 - rate(rates, FIRST_INCIDENCE_TABLE + cause, policy, age, year)
                )
                counted = claims.survivors[row, terms.counted_after[cause]]
                shares[cause, month] = hazard / counted if counted else hazard
                total += shares[cause, month]
            for cause in range(terms.causes):
                shares[cause, month] = shares[cause, month] / total if total else 1 / terms.causes
            annual[MORTALITY, month] = min(rate(rates, MORTALITY_TABLE, policy, age, year), 1.0)
            annual[INCIDENCE, month] = -math.expm1(-total)
        for kind in (MORTALITY, INCIDENCE):
            monthly[kind, month] = in_month(annual[kind, month], age_months)
        alive[month + 1] = alive[month] * (1.0 - monthly[MORTALITY, month])


@routine
def open_claim_rows(life: np.record, basis: Basis) -> tuple[int, int]:
    """In the best-estimate table, and in the reserving one."""
    claims, cause = basis.claims, life.claim_cause
    return (
        claims.best_estimate.rows[life.classes[BEST_ESTIMATE, cause], life.claim_age],
        claims.reserving.rows[life.classes[RESERVING, cause], life.claim_age],
    )


@inlined
def fill_reserves(
    stay: Floats,
    benefit: Floats,
    month: int,
    duration: int,
    span: int,
    deferred: float,
    out: Floats,
) -> None:
    """For each of the `span` months from `month`, the value of a claim of 1 a month still open."""
    value = 0.0
    for step in range(span - 1, -1, -1):
        paid, at = paid_share(duration + step, deferred), np.uint64(month + step)
        staying = stay[np.uint64(duration + step)]
        value = paid * (benefit[0, at] + staying * benefit[1, at]) + staying * value
        out[step] = value


@routine
def fill_exits(course: Course, survivors: Floats, months: int, exits: Floats) -> None:
    """As [month of onset, duration], the chance that a claim ends in that month of it."""
    shares, rows = course.shares, course.rows
    for month in range(months):
        for cause in range(len(shares)):
            share, row = shares[cause, month], rows[BEST_ESTIMATE, cause, month]
            for duration in range(min(exits.shape[1], months - month)):
                ending = share * (survivors[row, duration] - survivors[row, duration + 1])
                exits[month, duration] = ending + (exits[month, duration] if cause else 0.0)


@kernel
def by_peer(rows: int, peers: int) -> Floats:
    """Zeros as [row, peer], with empty peers to fill the last vector."""
    return aligned_zeros(rows * padded(peers)).reshape(rows, padded(peers))


@inlined
def weighted_rows(weights: Floats, count: int, rows: Floats, first: int, peer: int) -> Vector:
    """For eight peers, the sum of `count` rows from `first`, each times its weight."""

    def term(step: int) -> Vector:
        return weights[np.uint64(step)] * load(rows, (first + step, peer))

    # Four running sums, so that no addition waits for the one before it.
    a = b = c = d = repeated(0.0)
    for step in range(0, count - 3, 4):
        a, b, c, d = a + term(step), b + term(step + 1), c + term(step + 2), d + term(step + 3)
    for step in range(count - count % 4, count):
        a += term(step)
    return (a + b) + (c + d)
