"""Incidence by age: Kaplan-Meier on the scale of age, with recurrent claims."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Dates, Floats, Ints
from xlmodel.experience import kaplan_meier
from xlmodel.experience.exposure import STEPS_A_YEAR, age_steps, at_risk


def lives_by_day(births: Dates, starts: Dates, ends: Dates, weights: Floats, ages: range) -> Floats:
    """The lives in these spells on each day of age, as [age, day]."""
    first, last = (age_steps(births, days) - STEPS_A_YEAR * ages.start for days in (starts, ends))
    return at_risk(first, last, weights, STEPS_A_YEAR * len(ages)).reshape(len(ages), -1)


def onset_weights(
    daily_survival: Floats, rows: Ints, deferred_days: Ints, last_day: Ints
) -> Floats:
    """The onsets that each claim stands for, since only those that outlast a deferral are seen.

    A claim still in its deferred period has been selected only by the days that it has lasted.
    A `last_day` below 1 is unknown.
    """
    days = np.where(last_day > 0, np.minimum(deferred_days, last_day), deferred_days)
    lasting = daily_survival[rows, days.clip(0, daily_survival.shape[1] - 1)]
    return np.divide(1, lasting, out=np.ones(len(rows)), where=lasting > 0)


@dataclass(frozen=True)
class RawIncidence:
    """By age."""

    rate: Floats  # NaN without exposure
    variance: Floats  # Greenwood's, of ln(1 − rate)
    exposure: Floats  # healthy years
    claims: Floats
    onsets: Floats  # the claims, weighted


def estimate(
    healthy: Floats, births: Dates, onset: Dates, weights: Floats, ages: range
) -> RawIncidence:
    """`healthy` comes from `lives_by_day`. Claims of other causes only end time at risk."""
    days = age_steps(births, onset) - STEPS_A_YEAR * ages.start
    inside = (days >= 0) & (days < healthy.size)

    def count(amounts: Floats) -> Floats:
        totals = np.bincount(days[inside], amounts[inside], healthy.size)
        return totals.reshape(healthy.shape).astype(float)

    onsets, exposure = count(weights), healthy.sum(axis=1) / STEPS_A_YEAR
    steps = kaplan_meier.steps(onsets, healthy, count(weights**2))
    return RawIncidence(
        rate=np.where(exposure > 0, 1 - steps.staying.prod(axis=1), np.nan),
        variance=steps.variance.sum(axis=1),
        exposure=exposure,
        claims=count(np.ones(len(days))).sum(axis=1),
        onsets=onsets.sum(axis=1),
    )
