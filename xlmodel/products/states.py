"""One life moving monthly between active, disabled, dead and lapsed.

Months count from the start of that life's projection: month m runs from time m to m + 1.
Disabled lives are kept apart by cohort: the duration of cohort c is 0 at time c.

Within a month a share q of all lives die. Surviving active lives may lapse, then fall ill.
Disabled lives stay, with a probability of at most 1 − q, or are active again at the month's end.
"""

from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, plus
from xlmodel.basis.vectors import WIDTH, Vector, aligned_zeros, load, repeated, store, total
from xlmodel.products.cohorts import Cohorts, fully_paid, padded, paid_share

COVERS = ("death", "disability")
DEATH, DISABILITY = range(2)
MORTALITY, INCIDENCE, LAPSE = range(3)
"""The rows of an array of decrements, whose columns are months."""
Value = Any
"""A number, or a vector of them."""
Pair = tuple[Value, Value]
"""By cover."""


class Path(NamedTuple):
    """The expected states of one life."""

    active: Floats  # [time]
    disabled: Floats  # [time]
    paid: Floats  # [month], the lives who draw a full month's benefit
    cohorts: Floats  # [cohort], the disabled at the time reached
    benefits: Floats  # [cohort], all benefits paid to it so far


class Outgo(NamedTuple):
    """Outgo less income by cover and month, discounted to the valuation date."""

    active: Floats  # for each life active at the start
    disabled: Floats  # for each life disabled at the start
    death: Floats  # [month], for each death; it falls on the death cover
    benefit: Floats  # [month], for each life paid; it falls on the disability cover


@kernel
def new_path(months: int) -> Path:
    width = padded(months + 1)
    times = months + 1
    return Path(
        np.zeros(times),
        np.zeros(times),
        np.zeros(months),
        aligned_zeros(width),
        aligned_zeros(width),
    )


@kernel
def new_outgo(months: int) -> Outgo:
    return Outgo(np.zeros((2, months)), np.zeros((2, months)), np.zeros(months), np.zeros(months))


@inlined
def start_path(path: Path, claims: Cohorts, disabled: bool) -> None:
    for cohort in range(padded(claims.size)):
        path.cohorts[cohort] = path.benefits[cohort] = 0.0
    path.cohorts[0] = path.disabled[0] = 1.0 if disabled else 0.0
    path.active[0] = 1.0 - path.disabled[0]


@inlined
def _last_the_month(
    path: Path, claims: Cohorts, month: int, cohort: int, survival: float, benefit: Value
) -> Vector:
    """Of eight cohorts, the lives still disabled at the month's end. Each is paid `benefit`."""
    staying = load(path.cohorts, (cohort,)) * min(load(claims.stay, (month, cohort)), survival)
    store(path.cohorts, (cohort,), staying)
    store(path.benefits, (cohort,), load(path.benefits, (cohort,)) + staying * benefit)
    return staying


@inlined
def step_cohorts(
    path: Path, claims: Cohorts, month: int, survival: float, benefit: float
) -> tuple[float, float]:
    """Carry the claims through a month: the lives still disabled, and those who are paid."""
    older, paid = fully_paid(claims, month, WIDTH), repeated(0.0)
    for cohort in range(0, older, WIDTH):
        paid += _last_the_month(path, claims, month, cohort, survival, benefit)
    stayed = paid
    for cohort in range(older, min(month + 1, claims.size), WIDTH):
        share = paid_share(month, load(claims.paid_from, (cohort,)))
        staying = _last_the_month(path, claims, month, cohort, survival, share * benefit)
        stayed += staying
        paid += share * staying
    return total(stayed), total(paid)


@inlined
def step_forward(
    path: Path, decrements: Floats, claims: Cohorts, benefit: Floats, first: int, last: int
) -> None:
    """Carry the expected states from time `first` to time `last`."""
    active, disabled = path.active[first], path.disabled[first]
    if claims.size == 0:  # A life without disability cover can only die or lapse.
        for month in range(max(first, 0), last):
            active *= (1.0 - decrements[MORTALITY, month]) * (1.0 - decrements[LAPSE, month])
            path.active[month + 1], path.disabled[month + 1], path.paid[month] = active, 0.0, 0.0
        return
    for month in range(first, last):
        survival = 1.0 - decrements[MORTALITY, month]
        stayed, paid = step_cohorts(path, claims, month, survival, benefit[month])
        remaining = active * survival * (1.0 - decrements[LAPSE, month])
        onsets = remaining * decrements[INCIDENCE, month]
        recovered = max(disabled * survival - stayed, 0.0)
        active, disabled = remaining - onsets + recovered, stayed + onsets
        path.active[month + 1], path.disabled[month + 1] = active, disabled
        path.cohorts[month + 1], path.paid[month] = onsets, paid


@inlined
def step_back_active(
    values: Pair, onset_extra: Pair, rates: tuple[Value, Value, Value], outgo: Outgo, month: int
) -> tuple[Pair, Pair]:
    """From the end of a month to its start: an active life's value, and the month's gap.

    A disabled life is worth an active one plus an extra, which is `onset_extra` for a claim that
    starts at the month's end. The gap is what the month adds to every extra, benefits aside.
    """
    survival = 1.0 - rates[MORTALITY]
    lapsing = survival * rates[LAPSE]
    falling_ill = (survival - lapsing) * rates[INCIDENCE]

    # What an active life can do that a disabled one cannot: lapse, or start a new claim.
    death = outgo.active[DEATH, month] - lapsing * values[DEATH] + falling_ill * onset_extra[DEATH]
    disability = outgo.active[DISABILITY, month] - lapsing * values[DISABILITY]
    disability += falling_ill * onset_extra[DISABILITY]

    dying = rates[MORTALITY] * outgo.death[month]
    return (
        (dying + survival * values[DEATH] + death, survival * values[DISABILITY] + disability),
        (outgo.disabled[DEATH, month] - death, outgo.disabled[DISABILITY, month] - disability),
    )


@inlined
def step_back_extra(extra: Pair, gap: Pair, stay: Value, benefit: Value) -> Pair:
    """From the end of a month to its start, what a disabled life is worth over an active one."""
    return gap[DEATH] + stay * extra[DEATH], gap[DISABILITY] + stay * (benefit + extra[DISABILITY])


@inlined
def weighted_sum(lives: Floats, values: Floats, cohorts: int) -> float:
    result = 0.0
    for cohort in range(cohorts):
        result = plus(result, lives[cohort] * values[cohort])
    return result
