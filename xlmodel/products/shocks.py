"""The value of a life at every year end under several shocks, in one backward pass.

Each shock is a lane of the pass. A permanent shock needs nothing more: its value at a year end
looks only forward. A 12-month shock restarts at each year end from the lane that follows it.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel
from xlmodel.basis.rates import monthly_decrement
from xlmodel.products.cohorts import Cohorts, padded
from xlmodel.products.states import LAPSE, Outgo, step_back, weighted_sum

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


class YearEnds(NamedTuple):
    """One life's expected states at each year end from its entry, and what the lanes give there."""

    active: Floats  # [year end]
    cohorts: Floats  # [year end, cohort]
    values: Floats  # [lane, cover, year end]
    active_value: Floats  # [cover, year end], of one active life, unshocked
    entry_value: Floats  # [cover], of one active life at time 0, unshocked


class Lanes(NamedTuple):
    """The shocks, and room for their state."""

    shocks: np.ndarray  # of LANE
    decrements: Floats  # [lane, decrement, month]
    active: Floats  # [lane, cover]
    extra: Floats  # [lane, cover, cohort]


@kernel
def new_year_ends(lanes: int, months: int) -> YearEnds:
    years = months // 12 + 2
    return YearEnds(
        np.zeros(years),
        np.zeros((years, padded(months + 1))),
        np.zeros((lanes, 2, years)),
        np.zeros((2, years)),
        np.zeros(2),
    )


@kernel
def new_lanes(shocks: np.ndarray, months: int) -> Lanes:
    count = len(shocks)
    return Lanes(
        shocks,
        np.zeros((count, 3, months)),
        np.zeros((count, 2)),
        np.zeros((count, 2, padded(months + 1))),
    )


@kernel
def shocked_rate(shock: np.void, kind: int, annual: float) -> float:
    """`shock` is a record of LANE."""
    shocked = annual * shock["factors"][kind] + shock["shifts"][kind]
    if kind == LAPSE:
        shocked = max(shocked, annual - shock["largest_lapse_fall"])
    return min(shocked, 1.0)


@kernel
def fill_decrements(lanes: Lanes, annual: Floats, monthly: Floats, months: int) -> None:
    """Shock the annual rates, then turn them into monthly ones."""
    for lane in range(len(lanes.shocks)):
        shock = lanes.shocks[lane]
        for kind in range(3):
            factor, shift = shock.factors[kind], shock.shifts[kind]
            if factor == 1 and shift == 0:
                for month in range(months):
                    lanes.decrements[lane, kind, month] = monthly[kind, month]
                continue
            unshocked, shocked = -1.0, 0.0
            for month in range(months):
                if annual[kind, month] != unshocked:  # Rates change twice a year at most.
                    unshocked = annual[kind, month]
                    shocked = monthly_decrement(shocked_rate(shock, kind, unshocked))
                lanes.decrements[lane, kind, month] = shocked


@inlined
def _restart(lanes: Lanes, lane: int, source: int, cohorts: int) -> None:
    for cover in range(2):
        lanes.active[lane, cover] = lanes.active[source, cover]
        for cohort in range(cohorts):
            lanes.extra[lane, cover, cohort] = lanes.extra[source, cover, cohort]


@kernel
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
    lanes.active[:] = 0.0
    lanes.extra[:, :, : padded(months + 1)] = 0.0
    for year in range((months - first_year_end + 11) // 12 - 1, -1, -1):
        time = first_year_end + 12 * year
        next_time = min(time + 12, months)
        for lane in range(len(lanes.shocks)):
            following = lanes.shocks[lane].followed_by
            if following != lane:
                _restart(lanes, lane, following, min(next_time + 1, claims.size))

        cohorts = min(time + 1, claims.size)
        alive = ends.active[year] + ends.cohorts[year, :cohorts].sum()
        for lane in range(len(lanes.shocks)):
            active, extra = lanes.active[lane], lanes.extra[lane]
            shocked_claims = slower_claims if lanes.shocks[lane].slower_recovery else claims
            step_back(active, extra, lanes.decrements[lane], shocked_claims, outgo, time, next_time)
            for cover in range(2):
                in_claim = weighted_sum(ends.cohorts[year], extra[cover], cohorts)
                ends.values[lane, cover, year] = alive * active[cover] + in_claim
        for cover in range(2):
            ends.active_value[cover, year] = lanes.active[UNSHOCKED, cover]

    # New business can enter between two year ends.
    active, extra = lanes.active[UNSHOCKED], lanes.extra[UNSHOCKED]
    decrements = lanes.decrements[UNSHOCKED]
    step_back(active, extra, decrements, claims, outgo, 0, min(first_year_end, months))
    for cover in range(2):
        ends.entry_value[cover] = active[cover]


@kernel
def add_changes(
    lanes: Lanes, ends: YearEnds, years: int, count: float, changes: Floats, lapse_gain: Floats
) -> None:
    """Add one policy to `changes[lane, cover, year end]` and `lapse_gain[cover, year end]`.

    The first lane takes the unshocked value itself. `lapse_gain` is the future profit on active
    lives, which is lost if they leave.
    """
    for cover in range(2):
        for year in range(years):
            unshocked = ends.values[UNSHOCKED, cover, year]
            changes[UNSHOCKED, cover, year] += count * unshocked
            for lane in range(1, len(lanes.shocks)):
                change = ends.values[lane, cover, year] - unshocked
                if change > 0 or not lanes.shocks[lane].floored_by_policy:
                    changes[lane, cover, year] += count * change
            profit = max(-ends.active_value[cover, year], 0.0)
            lapse_gain[cover, year] += count * ends.active[year] * profit
