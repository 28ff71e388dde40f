"""Time at risk, by calendar year or by age. A spell holds its first day and not its `end`."""

import numpy as np

from xlmodel.basis.arrays import Dates, Floats, Ints
from xlmodel.basis.dates import completed_months

STEPS_A_YEAR = 366
"""A scale of age on which every birthday is a multiple of this, and every day has its own step."""


def at_risk(starts: Ints, ends: Ints, weights: Floats, steps: int) -> Floats:
    """The weight of the spells that hold each step from 0."""
    starts = starts.clip(0, steps)
    entering = np.bincount(starts, weights, steps + 1)
    leaving = np.bincount(ends.clip(starts, steps), weights, steps + 1)
    held = np.cumsum(entering - leaving)[:-1]
    return np.where(held > 1e-12 * np.abs(weights).sum(), held, 0.0)


def by_calendar_year(
    starts: Dates,
    ends: Dates,
    years: range,
    groups: Ints | None = None,
    weights: Floats | float = 1.0,
) -> Floats:
    """Years of exposure, as [group, year]. A whole year counts as 1, leap or not."""
    groups = np.zeros(len(starts), np.int64) if groups is None else groups
    exposure = np.zeros((groups.max(initial=0) + 1, len(years)))
    for column, year in enumerate(years):
        first, last = (np.datetime64(f"{each:04d}-01-01") for each in (year, year + 1))
        share = (np.minimum(ends, last) - np.maximum(starts, first)) / (last - first)
        exposure[:, column] = np.bincount(groups, weights * share.clip(0), len(exposure))
    return exposure


def age_steps(births: Dates, days: Dates) -> Ints:
    """Each day's place on the scale of STEPS_A_YEAR."""
    years = completed_months(births, days) // 12
    birth_month = births.astype("datetime64[M]")
    birthday = (birth_month + 12 * years).astype("datetime64[D]") + (births - birth_month)
    return STEPS_A_YEAR * years + (days - birthday).astype("timedelta64[D]").astype(np.int64)
