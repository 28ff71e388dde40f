"""The value of a life at every year end under several shocks, in one backward pass.

Each shock is a lane of the pass. A permanent shock needs nothing more: its value at a year end
looks only forward. A 12-month shock restarts at each year end from the lane that follows it.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.rates import monthly_decrement
from xlmodel.basis.vectors import WIDTH, Vector, aligned_zeros, load, repeated, store, where
from xlmodel.products.cohorts import Cohorts, fully_paid, padded, paid_share
from xlmodel.products.states import (
    DEATH,
    DISABILITY,
    INCIDENCE,
    LAPSE,
    MORTALITY,
    Outgo,
    Pair,
    step_back_active,
    step_back_extra,
)

LANE = np.dtype(
    [
        ("factors", np.float64, 3),  # on the annual mortality, incidence and lapse rates
        ("shifts", np.float64, 3),  # added after the factors
        ("largest_lapse_fall", np.float64),
        ("slower_recovery", np.bool_),  # reads the shocked continuance
        ("followed_by", np.int64),  # its own position if the shock is permanent
        ("floored_by_policy", np.bool_),
    ],
    align=True,
)
UNSHOCKED = 0
"""The first lane."""
_ACTIVE, _FIRST_COHORT = range(2)


class YearEnds(NamedTuple):
    """One life's expected states at each year end from its entry, and what the lanes give there."""

    active: Floats  # [year end]
    cohorts: Floats  # [year end, cohort]
    values: Floats  # [year end, cover, lane]
    active_value: Floats  # [year end, cover, lane], of one active life
    entry_value: Floats  # [cover], of one active life at time 0, unshocked


class Lanes(NamedTuple):
    """The shocks, and room for their state. Lanes are the last axis, and are stepped together."""

    shocks: np.ndarray  # of LANE
    slower_recovery: Floats  # [lane], 1 or 0
    decrements: Floats  # [month, decrement, lane]
    gaps: Floats  # [month, cover, lane]
    values: Floats  # [an active life, then each cohort's extra; cover; lane]


@kernel
def _new_rows(rows: int, columns: int) -> Floats:
    return aligned_zeros(rows * columns * WIDTH).reshape(rows, columns, WIDTH)


@kernel
def new_year_ends(months: int) -> YearEnds:
    years = months // 12 + 2
    return YearEnds(
        np.zeros(years),
        np.zeros((years, padded(months + 1))),
        np.zeros((years, 2, WIDTH)),
        np.zeros((years, 2, WIDTH)),
        np.zeros(2),
    )


@kernel
def new_lanes(shocks: np.ndarray, months: int) -> Lanes:
    if len(shocks) != WIDTH:
        raise ValueError("There must be one shock for each place in a vector.")
    return Lanes(
        shocks,
        shocks["slower_recovery"].astype(np.float64),
        _new_rows(months, 3),
        _new_rows(months, 2),
        _new_rows(months + 2, 2),
    )


@routine
def shocked_rate(shock: np.void, kind: int, annual: float) -> float:
    """`shock` is a record of LANE."""
    shocked = annual * shock["factors"][kind] + shock["shifts"][kind]
    if kind == LAPSE:
        shocked = max(shocked, annual - shock["largest_lapse_fall"])
    return min(shocked, 1.0)


@routine
def fill_decrements(lanes: Lanes, annual: Floats, monthly: Floats, months: int) -> None:
    """Shock the annual rates, then turn them into monthly ones."""
    shocks, decrements = lanes.shocks, lanes.decrements
    for kind in range(3):
        unshocked, shocked = -1.0, repeated(0.0)
        for month in range(months):
            if annual[kind, month] != unshocked:  # Rates change twice a year at most.
                unshocked = annual[kind, month]
                for lane in range(WIDTH):
                    rate = shocked_rate(shocks[lane], kind, unshocked)
                    moved = monthly_decrement(rate) if rate != unshocked else monthly[kind, month]
                    decrements[month, kind, lane] = moved
                shocked = load(decrements, (month, kind))
            store(decrements, (month, kind), shocked)


@inlined
def _pair(array: Floats, row: int) -> Pair:
    return load(array, (row, DEATH)), load(array, (row, DISABILITY))


@inlined
def _keep(array: Floats, row: int, pair: Pair) -> None:
    store(array, (row, DEATH), pair[DEATH])
    store(array, (row, DISABILITY), pair[DISABILITY])


@inlined
def _step_back(
    lanes: Lanes, claims: Cohorts, slower_claims: Cohorts, outgo: Outgo, first: int, last: int
) -> None:
    """Carry every lane's values back from time `last` to time `first`."""
    decrements, gaps, extra = lanes.decrements, lanes.gaps, lanes.values[_FIRST_COHORT:]
    slower = load(lanes.slower_recovery, ())
    stays, slower_stays, benefits = claims.stay, slower_claims.stay, outgo.benefit

    def stay(month: int, cohort: int, survival: Vector) -> Vector:
        at = np.uint64(month), np.uint64(cohort)
        return min(where(slower, slower_stays[at], stays[at]), survival)

    # Claims that are paid in full throughout are left for later.
    older = fully_paid(claims, first, 4)
    values = _pair(lanes.values, _ACTIVE)
    for month in range(last - 1, first - 1, -1):
        dying = load(decrements, (month, MORTALITY))
        rates = dying, load(decrements, (month, INCIDENCE)), load(decrements, (month, LAPSE))
        values, gap = step_back_active(values, _pair(extra, month + 1), rates, outgo, month)
        _keep(gaps, month, gap)
        for cohort in range(older, min(month + 1, claims.size)):
            due = benefits[month] * paid_share(month, claims.paid_from[np.uint64(cohort)])
            staying = stay(month, cohort, 1.0 - dying)
            _keep(extra, cohort, step_back_extra(_pair(extra, cohort), gap, staying, due))
    _keep(lanes.values, _ACTIVE, values)

    # They are most of the work. Four at a time stay in the processor's registers all year.
    for cohort in range(0, older, 4):
        a, b = _pair(extra, cohort), _pair(extra, cohort + 1)
        c, d = _pair(extra, cohort + 2), _pair(extra, cohort + 3)
        for month in range(last - 1, first - 1, -1):
            survival = 1.0 - load(decrements, (month, MORTALITY))
            gap, due = _pair(gaps, month), benefits[np.uint64(month)]
            a = step_back_extra(a, gap, stay(month, cohort, survival), due)
            b = step_back_extra(b, gap, stay(month, cohort + 1, survival), due)
            c = step_back_extra(c, gap, stay(month, cohort + 2, survival), due)
            d = step_back_extra(d, gap, stay(month, cohort + 3, survival), due)
        _keep(extra, cohort, a)
        _keep(extra, cohort + 1, b)
        _keep(extra, cohort + 2, c)
        _keep(extra, cohort + 3, d)


@kernel
def _restart(shocks: np.ndarray, values: Floats) -> None:
    """Each 12-month shock takes up the values of the lane that follows it."""
    in_a_row = values.reshape(-1)
    for lane in range(WIDTH):
        if shocks[lane].followed_by != lane:
            own, following = in_a_row[lane:], in_a_row[shocks[lane].followed_by :]
            for vector in range(len(in_a_row) // WIDTH):
                own[WIDTH * vector] = following[WIDTH * vector]


@routine
def value_lanes(
    lanes: Lanes,
    claims: Cohorts,
    slower_claims: Cohorts,
    outgo: Outgo,
    first_year_end: int,
    months: int,
    ends: YearEnds,
) -> None:
    """Fill the values in `ends`. Year end k is at time `first_year_end` + 12k."""
    values, nothing = lanes.values, (repeated(0.0), repeated(0.0))
    for row in range(_FIRST_COHORT + months + 1):
        _keep(values, row, nothing)
    for year in range((months - first_year_end + 11) // 12 - 1, -1, -1):
        time = first_year_end + 12 * year
        next_time = min(time + 12, months)
        _restart(lanes.shocks, values[: _FIRST_COHORT + min(next_time + 1, claims.size)])
        _step_back(lanes, claims, slower_claims, outgo, time, next_time)

        alive, (death, disability) = ends.active[year], nothing
        for cohort in range(min(time + 1, claims.size)):
            lives, extra = ends.cohorts[year, cohort], _pair(values, _FIRST_COHORT + cohort)
            alive += lives
            death += lives * extra[DEATH]
            disability += lives * extra[DISABILITY]
        active = _pair(values, _ACTIVE)
        _keep(ends.active_value, year, active)
        whole = death + alive * active[DEATH], disability + alive * active[DISABILITY]
        _keep(ends.values, year, whole)

    # New business can enter between two year ends.
    _step_back(lanes, claims, slower_claims, outgo, 0, min(first_year_end, months))
    for cover in range(2):
        ends.entry_value[cover] = values[_ACTIVE, cover, UNSHOCKED]


@routine
def add_changes(
    lanes: Lanes, ends: YearEnds, years: int, count: float, changes: Floats, lapse_gain: Floats
) -> None:
    """Add one policy to `changes[lane, cover, year end]` and `lapse_gain[cover, year end]`.

    The first lane takes the unshocked value itself. `lapse_gain` is the future profit on active
    lives, which is lost if they leave.
    """
    for cover in range(2):
        for year in range(years):
            unshocked = ends.values[year, cover, UNSHOCKED]
            changes[UNSHOCKED, cover, year] += count * unshocked
            for lane in range(1, len(lanes.shocks)):
                change = ends.values[year, cover, lane] - unshocked
                if change > 0 or not lanes.shocks[lane].floored_by_policy:
                    changes[lane, cover, year] += count * change
            profit = max(-ends.active_value[year, cover, UNSHOCKED], 0.0)
            lapse_gain[cover, year] += count * ends.active[year] * profit
