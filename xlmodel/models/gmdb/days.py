"""Dates as the gmdb model counts them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Floats, Ints
from xlmodel.tables.settings import Settings

_SECONDS_A_DAY = 86_400
_BLANK = np.iinfo(np.int64).min // _SECONDS_A_DAY


def time_0(settings: Settings) -> np.datetime64:
    """The first day of the projection, on which ages and seniorities are counted."""
    return np.datetime64(settings["valuation_date"]) + 1


def days(dates: Any) -> Ints:
    """Since 1970."""
    return np.asarray(dates, "datetime64[D]").astype(np.int64)


def calendar_year(dates: Any) -> Ints:
    """Of dates, or of days since 1970."""
    return np.asarray(dates).astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970


def by_day(dates: pd.Series, *functions: Callable[[Dates], Any]) -> list[Floats]:
    """Functions of dates, worked out once for each day of their range. A blank gives NaN."""
    day = dates.to_numpy("datetime64[s]").view(np.int64) // _SECONDS_A_DAY
    if (last := day.max()) == _BLANK:
        return [np.full(len(dates), np.nan) for _ in functions]
    first = day.min() if day.min() > _BLANK else day[day > _BLANK].min()
    every = np.arange(first, last + 1).astype("datetime64[D]")
    day -= first - 1  # A blank stays far below 0, and so takes the NaN.
    return [np.append(np.nan, each(every)).take(day, mode="clip") for each in functions]
