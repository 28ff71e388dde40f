"""Reserves for the claims in payment, and the benefits at stake in a catastrophe."""

from typing import NamedTuple

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, plus, routine
from xlmodel.basis.continuance import INCAPACITY_MONTHS
from xlmodel.products.cohorts import paid_share
from xlmodel.products.states import MORTALITY


class ClaimParts(NamedTuple):
    """Of one life still disabled at a duration, those later in each state. Empty without BCAC."""

    incapacity: Floats  # [row, duration now, months later]
    pending: Floats  # the same for invalids who are still in incapacity now


@routine
def value_parts(
    parts: ClaimParts,
    row: int,
    duration: int,
    benefit: Floats,
    paid_from: float,
    time: int,
    months: int,
) -> tuple[float, float]:
    """One claim's reserve at `time` for current incapacity, and for pending invalidity."""
    incapacity = pending = 0.0
    if duration <= INCAPACITY_MONTHS:
        for later in range(min(months - time, parts.pending.shape[2])):
            due = benefit[time + later] * paid_share(time + later, paid_from)
            incapacity = plus(incapacity, due * parts.incapacity[row, duration, later])
            pending = plus(pending, due * parts.pending[row, duration, later])
    return incapacity, pending


@routine
def fill_lifelong_benefits(
    value: Floats, decrements: Floats, benefit: Floats, first: int, last: int
) -> None:
    """By time, the value of every later benefit to someone who stays disabled until death."""
    value[last] = later = 0.0
    for month in range(last - 1, first - 1, -1):
        value[month] = later = (1.0 - decrements[MORTALITY, month]) * (benefit[month] + later)


@inlined
def catastrophe_benefits(
    lifelong: Floats, decrements: Floats, benefit: Floats, waiting: float, time: int, months: int
) -> tuple[float, float]:
    """For an active life struck at `time`: the benefits if disabled for good, or for 12 months."""
    alive, permanent, twelve_months = 1.0, lifelong[time], 0.0
    for month in range(time, min(time + max(12, int(waiting) + 1), months)):
        alive *= 1.0 - decrements[MORTALITY, month]
        share = paid_share(month, time + waiting)
        permanent -= alive * benefit[month] * (1.0 - share)
        if month < time + 12:
            twelve_months += alive * benefit[month] * share
    return max(permanent, 0.0), twelve_months
