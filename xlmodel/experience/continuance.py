"""Continuance by age at onset and month of duration, estimated day by day and then smoothed."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints, ratio
from xlmodel.basis.continuance import survivors
from xlmodel.experience import kaplan_meier, whittaker
from xlmodel.experience.reserve_factors import implied_stay, reserve_factors

TAIL_MONTHS = 6
"""The last months observed, whose exit rate stands for the durations that no claim reaches."""
ROUNDING = 1e-9


@dataclass(frozen=True)
class RawContinuance:
    """Arrays are [age, month] unless stated. The first four pool neighbouring ages."""

    stay: Floats  # A day with nobody at risk takes the rate of all ages together.
    variance: Floats  # Greenwood's, of ln stay
    at_risk: Floats  # the mean over the month's days
    daily_stay: Floats  # [age, day]
    own_exits: Floats
    own_exposure: Floats  # in months
    ends: Ints  # from `month_ends`
    first_month: int  # The earlier ones start within every claim's deferred period.


def pooled(by_age: Floats, each_side: int) -> Floats:
    ages = np.arange(len(by_age))
    return (np.abs(ages[:, None] - ages) <= each_side) @ by_age


def month_ends(months: int, month_days: float) -> Ints:
    """The days passed at each duration from 0."""
    return (np.arange(months + 1) * month_days + ROUNDING).astype(np.int64)


def _fill_unreached(stay: Floats, exits: Floats, exposure: Floats) -> None:
    seen = np.flatnonzero(exposure.any(axis=0))
    for month in range(seen[0], stay.shape[1]) if len(seen) else ():
        if month not in seen:
            latest = seen[seen < month][-TAIL_MONTHS:]
            stay[:, month] = np.exp(-exits[:, latest].sum() / exposure[:, latest].sum())


def estimate(
    rows: Ints, entry_day: Ints, last_day: Ints, ended: Flags, ages: int, ends: Ints, each_side: int
) -> RawContinuance:
    """`rows` is each claim's age from 0, and `ends` comes from `month_ends`.

    A claim that reaches the last day of the table is censored there, as benefits then stop.
    """
    days = int(ends[-1])

    def count(day: Ints, among: Flags | slice = slice(None)) -> Floats:
        cells = (rows * (days + 1) + day.clip(0, days))[among]
        return np.bincount(cells, minlength=ages * (days + 1)).reshape(ages, -1).astype(float)

    def by_month(daily: Floats, combine: np.ufunc = np.add) -> Floats:
        return combine.reduceat(daily, ends[:-1], axis=1)

    own_at_risk = np.cumsum(count(entry_day) - count(last_day), axis=1)[:, :-1]
    own_exits = count(last_day, ended & (last_day < days))[:, 1:]
    at_risk = pooled(own_at_risk, each_side)
    steps = kaplan_meier.steps(pooled(own_exits, each_side), at_risk)
    all_ages = kaplan_meier.steps(own_exits.sum(axis=0), own_at_risk.sum(axis=0))
    staying = np.where(at_risk > 0, steps.staying, all_ages.staying)

    stay, exits = by_month(staying, np.multiply), by_month(own_exits)
    exposure = by_month(own_at_risk - own_exits / 2) / np.diff(ends)
    _fill_unreached(stay, exits, exposure)
    return RawContinuance(
        stay=stay,
        variance=by_month(steps.variance),
        at_risk=by_month(at_risk) / np.diff(ends),
        daily_stay=staying,
        own_exits=exits,
        own_exposure=exposure,
        ends=ends,
        first_month=int(np.searchsorted(ends[:-1], entry_day.min())),
    )


@dataclass(frozen=True)
class Smoothed:
    stay: Floats  # brought back between 0 and 1
    impossible: Flags  # where that was needed, or where all leave though claims are seen later


def smooth(raw: RawContinuance, down: whittaker.Penalty, across: whittaker.Penalty) -> Smoothed:
    """Smooth the reserve factors without interest, then turn them back into probabilities.

    Raises TooFewWeightsError if the ages and months observed do not determine the rest.
    """
    first, stay = raw.first_month, raw.stay.copy()
    factors, weights = reserve_factors(stay[:, first:]), raw.at_risk[:, first:]
    if (down.weight or across.weight) and weights.any():
        smoothed = whittaker.smooth(factors, weights / weights.mean(), down, across)
        stay[:, first:] = implied_stay(smoothed)
    seen_later = np.cumsum(raw.at_risk[:, ::-1] > 0, axis=1)[:, ::-1] > (raw.at_risk > 0)
    impossible = (stay < -ROUNDING) | (stay > 1 + ROUNDING) | ((stay < ROUNDING) & seen_later)
    return Smoothed(stay.clip(0, 1), impossible)


def daily_survival(raw: RawContinuance, stay: Floats) -> Floats:
    """As [age, days passed], on a table of monthly `stay` made from `raw`.

    Within a month it is read back from the month's end with the raw daily rates, so that the claims
    which outlast a day go on to that end as they were seen to, however the month was smoothed.
    """
    table, survival = survivors(stay), np.empty((len(stay), raw.ends[-1] + 1))
    for month, (first, last) in enumerate(pairwise(raw.ends)):
        rest = np.cumprod(raw.daily_stay[:, first:last][:, ::-1], 1, np.float64)[:, ::-1]
        read_back = np.minimum(ratio(table[:, [month + 1]], rest), 1)
        survival[:, first:last] = np.where(rest > 0, read_back, table[:, [month]])
    survival[:, raw.ends] = table
    return survival
