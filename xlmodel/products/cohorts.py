"""The claims that one life can have, and the continuance rates that lives share.

Attained age in months and duration together fix the age at onset. So the chance of staying
disabled is kept once, in a row for each attained age, and every life reads its own window of it.
Durations run backwards along a row, which puts a life's cohorts side by side in each month.
"""

import math
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.vectors import WIDTH, aligned_zeros

_UNFILLED = -1


class ClaimTable(NamedTuple):
    """A continuance table, as the probability of staying disabled one more month."""

    rows: Ints  # [class of policy, age at onset]
    stay: Floats  # [row, duration]; the last column is 0 and stands for every later duration


class Cohorts(NamedTuple):
    """Cohort c ≥ 1 falls ill in month c − 1; cohort 0 is a claim that was already open."""

    size: int  # 0 without disability cover
    stay: Floats  # [month, cohort], before the cap of 1 − q
    waiting: float  # in months
    paid_from: Floats  # [cohort], the time at which the waiting period ends


class SharedRates(NamedTuple):
    """One table's rates for a block of lives. Rows are filled when a life first needs them."""

    table: ClaimTable
    youngest: int  # the age in months of the first row
    durations: int
    stay: Floats  # [attained age, duration backwards then padding]
    classes: Ints  # [attained age], the class of policy whose rates the row now holds
    paid_from: Floats


@routine
def padded(cohorts: int) -> int:
    """Loops over cohorts run on to the end of a vector, over empty cohorts."""
    return (cohorts + WIDTH - 1) // WIDTH * WIDTH


@inlined
def paid_share(month: int, paid_from: float) -> float:
    """The part of a month that lies past the waiting period."""
    return min(max(month + 1.0 - paid_from, 0.0), 1.0)


@inlined
def fully_paid(claims: Cohorts, time: int, multiple: int) -> int:
    """How many cohorts are past their waiting period at `time`, rounded down to a multiple."""
    count = min(max(time + 1 - math.ceil(claims.waiting), 0), claims.size)
    return count - count % multiple


@kernel
def new_shared_rates(table: ClaimTable, ages_months: Ints, months: Ints) -> SharedRates:
    youngest, longest = ages_months.min(), months.max()
    rows = (ages_months + months).max() - youngest + 1
    stay, paid_from = np.zeros((rows, longest + WIDTH + 1)), aligned_zeros(padded(longest + 1))
    return SharedRates(table, youngest, longest, stay, np.full(rows, _UNFILLED), paid_from)


@routine
def _fill_row(shared: SharedRates, policy_class: int, age_months: int) -> None:
    table, row = shared.table, age_months - shared.youngest
    last = table.stay.shape[1] - 1
    for duration in range(min(shared.durations, row + 1)):
        onset_age = max(age_months - duration - 1, 0) // 12
        stay = table.stay[table.rows[policy_class, onset_age], min(duration, last)]
        shared.stay[row, shared.durations - 1 - duration] = stay
    shared.classes[row] = policy_class


@kernel
def new_claims(
    shared: SharedRates, policy_class: int, age_months: int, months: int, size: int, waiting: float
) -> Cohorts:
    """The cohorts of a life aged `age_months` at time 0. They hold until the next call."""
    if size == 0:
        return Cohorts(0, shared.stay, waiting, shared.paid_from)
    first_row = age_months - shared.youngest
    for month in range(months):
        if shared.classes[first_row + month] != policy_class:
            _fill_row(shared, policy_class, age_months + month)
    for cohort in range(size):
        shared.paid_from[cohort] = cohort + waiting
    # A month later, a cohort is one row down and one duration to the left.
    stride = shared.stay.shape[1] - 1
    start = first_row * (stride + 1) + shared.durations - 1
    window = shared.stay.reshape(-1)[start : start + months * stride].reshape(months, stride)
    return Cohorts(size, window, waiting, shared.paid_from)


@routine
def open_claim(
    shared: SharedRates,
    claims: Cohorts,
    policy_class: int,
    age_months: int,
    onset_age: int,
    duration: int,
) -> None:
    """Make cohort 0 a claim that has lasted `duration` months at time 0."""
    rates = shared.table.stay[shared.table.rows[policy_class, onset_age]]
    for month in range(len(claims.stay)):
        claims.stay[month, 0] = rates[min(duration + month, len(rates) - 1)]
        shared.classes[age_months - shared.youngest + month] = _UNFILLED
    claims.paid_from[0] -= duration
