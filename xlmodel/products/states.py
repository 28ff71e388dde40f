"""One life moving monthly between active, disabled, dead and lapsed.

Months count from the start of that life's projection: month m runs from time m to m + 1.
Disabled lives are kept apart by cohort: the duration of cohort c is 0 at time c.

Within a month a share q of all lives die. Surviving active lives may lapse, then fall ill.
Disabled lives stay, with a probability of at most 1 − q, or are active again at the month's end.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, plus
from xlmodel.products.cohorts import Cohorts, padded, paid_share

COVERS = ("death", "disability")
DEATH, DISABILITY = range(2)
MORTALITY, INCIDENCE, LAPSE = range(3)
"""The rows of an array of decrements, whose columns are months."""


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
        np.zeros(times), np.zeros(times), np.zeros(months), np.zeros(width), np.zeros(width)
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
        stayed = paid = 0.0
        amount = benefit[month]
        for cohort in range(padded(min(month + 1, claims.size))):
            staying = path.cohorts[cohort] * min(claims.stay[month, cohort], survival)
            drawing = staying * paid_share(month, claims.paid_from[cohort])
            path.cohorts[cohort] = staying
            path.benefits[cohort] += drawing * amount
            stayed = plus(stayed, staying)
            paid = plus(paid, drawing)
        remaining = active * survival * (1.0 - decrements[LAPSE, month])
        onsets = remaining * decrements[INCIDENCE, month]
        recovered = max(disabled * survival - stayed, 0.0)
        active, disabled = remaining - onsets + recovered, stayed + onsets
        path.active[month + 1], path.disabled[month + 1] = active, disabled
        path.cohorts[month + 1], path.paid[month] = onsets, paid


@inlined
def step_back(
    active: Floats,
    extra: Floats,
    decrements: Floats,
    claims: Cohorts,
    outgo: Outgo,
    first: int,
    last: int,
) -> None:
    """Carry the value of one life back from time `last` to time `first`, for both covers.

    `active[cover]` is the value of an active life. A disabled life is worth that plus
    `extra[cover, cohort]`, which leaves one multiplication a cohort in the inner loop.
    """
    death_value, disability_value = active[DEATH], active[DISABILITY]
    for month in range(last - 1, first - 1, -1):
        survival = 1.0 - decrements[MORTALITY, month]
        lapsing = survival * decrements[LAPSE, month]
        falling_ill = (survival - lapsing) * decrements[INCIDENCE, month]

        # What an active life can do that a disabled one cannot: lapse, or start a new claim.
        death_moves = falling_ill * extra[DEATH, month + 1] - lapsing * death_value
        disability_moves = falling_ill * extra[DISABILITY, month + 1] - lapsing * disability_value
        death_gap = outgo.disabled[DEATH, month] - outgo.active[DEATH, month] - death_moves
        disability_gap = (
            outgo.disabled[DISABILITY, month] - outgo.active[DISABILITY, month] - disability_moves
        )

        benefit = outgo.benefit[month]
        for cohort in range(padded(min(month + 1, claims.size))):
            stay = min(claims.stay[month, cohort], survival)
            due = benefit * paid_share(month, claims.paid_from[cohort])
            extra[DEATH, cohort] = death_gap + stay * extra[DEATH, cohort]
            extra[DISABILITY, cohort] = disability_gap + stay * (due + extra[DISABILITY, cohort])

        dying = decrements[MORTALITY, month] * outgo.death[month]
        death_value = outgo.active[DEATH, month] + dying + survival * death_value + death_moves
        disability_value = (
            outgo.active[DISABILITY, month] + survival * disability_value + disability_moves
        )
    active[DEATH], active[DISABILITY] = death_value, disability_value


@inlined
def weighted_sum(lives: Floats, values: Floats, cohorts: int) -> float:
    total = 0.0
    for cohort in range(cohorts):
        total = plus(total, lives[cohort] * values[cohort])
    return total
