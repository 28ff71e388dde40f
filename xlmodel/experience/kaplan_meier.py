"""The Kaplan-Meier estimator with late entry and censoring, and Greenwood's variance.

A life is at risk at time t when entry < t ≤ exit.
"""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Flags, Floats
from xlmodel.experience.crude_rates import Estimate, normal_quantile


@dataclass(frozen=True)
class Steps:
    """The factors of the estimator along the last axis. Where nobody is at risk, none leaves."""

    staying: Floats
    variance: Floats  # of the logarithm of each factor


def steps(events: Floats, at_risk: Floats, squared_weights: Floats | None = None) -> Steps:
    """Where events are weighted, `squared_weights` adds up the squares of their weights."""
    leaving = np.divide(events, at_risk, out=np.zeros(events.shape), where=at_risk > 0)
    variance = np.divide(
        events if squared_weights is None else squared_weights,
        at_risk * (at_risk - events),
        out=np.zeros(events.shape),
        where=at_risk > events,
    )
    return Steps(1 - np.minimum(leaving, 1), variance)


def survival_at(
    entries: Floats, exits: Floats, events: Flags, times: Floats
) -> tuple[Floats, Floats]:
    """Survival at each of `times`, and its standard error. No exit may precede its entry."""
    event_times, counts = np.unique(exits[events & (exits > entries)], return_counts=True)
    entered, gone = (np.searchsorted(np.sort(each), event_times) for each in (entries, exits))
    factors = steps(counts.astype(float), (entered - gone).astype(float))
    passed = np.searchsorted(event_times, times, side="right")
    survival = np.append(1.0, np.cumprod(factors.staying))[passed]
    return survival, survival * np.sqrt(np.append(0.0, np.cumsum(factors.variance))[passed])


def interval(survival: Floats, variance: Floats, confidence: float) -> Estimate:
    """Greenwood's limits, taken on the scale of ln(−ln S) so that they stay between 0 and 1.

    `variance` is that of ln S. At a survival of 0 or 1 the formula gives no limits.
    """
    inside = (survival > 0) & (survival < 1)
    hazard = -np.log(np.where(inside, survival, np.nan))
    spread = np.exp(np.minimum(normal_quantile(confidence) * np.sqrt(variance) / hazard, 100))
    return Estimate(survival, np.exp(-hazard * spread), np.exp(-hazard / spread))
