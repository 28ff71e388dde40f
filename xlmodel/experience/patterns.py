"""How premiums are earned and claims are paid over the years."""

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, sum_from
from xlmodel.experience.kaplan_meier import steps
from xlmodel.experience.triangles import development_factors

MONTHLY_UNEARNED_SHARE = 1 / 24
"""Half of December's premium."""
_YEARS_IN_THE_MEAN = 4


def earned_shares(loan_months: float, entry_month: float) -> Floats:
    """Of a single premium, by the end of each year from that of the sale until all is earned."""
    years = np.arange(max(np.ceil((loan_months + entry_month) / 12), _YEARS_IN_THE_MEAN))
    return np.minimum((12 - entry_month + 12 * years) / loan_months, 1)


def unearned_ratio(earned: Floats) -> float:
    """The reserve as a multiple of annual premium: the mean of the first unearned shares."""
    return float(1 - earned[:_YEARS_IN_THE_MEAN].mean())


def unpaid_shares(paid: Floats) -> Floats:
    """At the start of each development year, from payments as [origin, delay], not cumulated."""
    factors = np.nan_to_num(development_factors(np.cumsum(paid, axis=1)), nan=np.inf)
    to_ultimate = np.cumprod(factors[::-1])[::-1]
    return np.trim_zeros(np.append(1.0, 1 - 1 / to_ultimate), "b")


def completed_durations(durations: Floats, closed: Flags, counts: Floats | float = 1.0) -> Floats:
    """An open claim gains what Kaplan-Meier expects of it, up to the longest duration seen."""
    times, at = np.unique(durations, return_inverse=True)
    weights = np.broadcast_to(counts, len(at))
    leaving, ending = (np.bincount(at, each).astype(float) for each in (weights, weights * closed))
    survival = np.cumprod(steps(ending, sum_from(leaving)[:-1]).staying)
    area_beyond = sum_from(survival[:-1] * np.diff(times))
    still = ~closed & (survival[at] > 0)
    return durations + np.divide(area_beyond[at], survival[at], np.zeros(len(at)), where=still)
