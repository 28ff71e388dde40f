"""One life moving monthly between active, disabled, dead and lapsed.

Months count from the start of that life's projection: month m runs from time m to m + 1.
Disabled lives are kept apart by cohort. Cohort c ≥ 1 fell ill in month c − 1, so its duration is
0 at time c; cohort 0 is a claim that was already open.

Within a month a share q of all lives die. Surviving active lives may lapse, then fall ill.
Disabled lives stay, with a probability of at most 1 − q, or are active again at the month's end.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import kernel

COVERS = ("death", "disability")
DEATH, DISABILITY = range(2)
MORTALITY, INCIDENCE, LAPSE = range(3)
"""The rows of an array of decrements, whose columns are months."""
PADDING = 16
"""Loops over cohorts run on to a multiple of this, over empty cohorts, so that they vectorise."""


class ClaimTable(NamedTuple):
    """A continuance table, as the probability of staying disabled one more month."""

    rows: Ints  # [class of policy, age at onset]
    stay: Floats  # [row, duration]; the last column is 0 and stands for every later duration


class Cohorts(NamedTuple):
    """The claims that one life can have."""

    size: int  # 0 without disability cover
    stay: Floats  # [month, cohort], before the cap of 1 − q
    paid_from: Floats  # [cohort], the time at which the waiting period ends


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
def padded(cohorts: int) -> int:
    return (cohorts + PADDING - 1) // PADDING * PADDING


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


@kernel
def fill_new_claims(
    table: ClaimTable, policy_class: int, age_months: int, first: int, last: int, stay: Floats
) -> None:
    """Fill months `first` to `last` of `stay`, for a life aged `age_months` at time 0."""
    longest = table.stay.shape[1] - 1
    for cohort in range(1, last):
        row = table.rows[policy_class, (age_months + cohort - 1) // 12]
        for month in range(max(cohort, first), last):
            stay[month, cohort] = table.stay[row, min(month - cohort, longest)]


@kernel
def fill_open_claim(
    table: ClaimTable, policy_class: int, onset_age: int, duration: int, months: int, stay: Floats
) -> None:
    row, longest = table.rows[policy_class, onset_age], table.stay.shape[1] - 1
    for month in range(months):
        stay[month, 0] = table.stay[row, min(duration + month, longest)]


@kernel
def paid_share(month: int, paid_from: float) -> float:
    """The part of a month that lies past the waiting period."""
    return min(max(month + 1.0 - paid_from, 0.0), 1.0)


@kernel
def start_path(path: Path, claims: Cohorts, disabled: bool) -> None:
    for cohort in range(padded(claims.size)):
        path.cohorts[cohort] = path.benefits[cohort] = 0.0
    path.cohorts[0] = path.disabled[0] = 1.0 if disabled else 0.0
    path.active[0] = 1.0 - path.disabled[0]


@kernel
def step_forward(
    path: Path, decrements: Floats, claims: Cohorts, benefit: Floats, first: int, last: int
) -> None:
    """Carry the expected states from time `first` to time `last`."""
    for month in range(first, last):
        survival = 1.0 - decrements[MORTALITY, month]
        stayed = paid = 0.0
        amount = benefit[month]
        for cohort in range(padded(min(month + 1, claims.size))):
            staying = path.cohorts[cohort] * min(claims.stay[month, cohort], survival)
            drawing = staying * paid_share(month, claims.paid_from[cohort])
            path.cohorts[cohort] = staying
            path.benefits[cohort] += drawing * amount
            stayed += staying
            paid += drawing
        remaining = path.active[month] * survival * (1.0 - decrements[LAPSE, month])
        onsets = remaining * decrements[INCIDENCE, month]
        recovered = max(path.disabled[month] * survival - stayed, 0.0)
        path.cohorts[month + 1] = onsets
        path.active[month + 1] = remaining - onsets + recovered
        path.disabled[month + 1] = stayed + onsets
        path.paid[month] = paid


@kernel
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


@kernel
def weighted_sum(lives: Floats, values: Floats, cohorts: int) -> float:
    total = 0.0
    for cohort in range(cohorts):
        total += lives[cohort] * values[cohort]
    return total
