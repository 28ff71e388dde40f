"""Calendar months between dates."""

import numpy as np

from xlmodel.basis.arrays import Dates, Ints


def _month_and_day(dates: Dates | np.datetime64) -> tuple[Ints, Ints]:
    days = np.asarray(dates, dtype="datetime64[D]")
    if days.size > 10_000 and not np.isnat(days).any() and np.ptp(days).astype(int) < days.size:
        # numpy's calendar is slow, so work each day of the range out once.
        first, offsets = days.min(), (days - days.min()).view(np.int64)
        month, day = _split(first + np.arange(offsets.max() + 1))
        return month.take(offsets), day.take(offsets)
    return _split(days)


def _split(days: Dates) -> tuple[Ints, Ints]:
    months = days.astype("datetime64[M]")
    return months.astype(np.int64), (days - months).astype(np.int64)


def completed_months(start: Dates | np.datetime64, end: Dates | np.datetime64) -> Ints:
    """Whole months from `start` to `end`; negative when `start` is later.

    A month is complete on the same day of a later month, or on the first of the next where that
    day does not exist: someone born on 29 February has a birthday on 1 March.
    """
    start_month, start_day = _month_and_day(start)
    end_month, end_day = _month_and_day(end)
    return end_month - start_month - (end_day < start_day)


def add_months(dates: Dates | np.datetime64, months: Ints | int) -> Dates:
    """The same day some months later, or that month's last day if it is shorter."""
    month, day = _month_and_day(dates)
    target = np.asarray(month + months).astype("datetime64[M]")
    last_day = (target + 1).astype("datetime64[D]") - 1
    return np.minimum(target.astype("datetime64[D]") + day, last_day)
