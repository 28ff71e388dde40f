"""Lapse rates and loss ratios from a product's own history, with an optional margin."""

from statistics import NormalDist

import numpy as np

from xlmodel.basis.arrays import Floats, ratio


def turnover_lapses(turnover: Floats, new_business: Floats) -> Floats:
    """For each year but the first, the share of the previous year's turnover that was lost."""
    return 1 - ratio((turnover - new_business)[1:], turnover[:-1])


def bernoulli_lapses(lapses: float, policies: float, confidence: float) -> float:
    """The observed rate, plus a normal quantile of its sampling error."""
    observed = lapses / policies
    margin = NormalDist().inv_cdf(confidence) * np.sqrt(observed * (1 - observed) / policies)
    return float(np.clip(observed + margin, 0, 1))


def compound_poisson_cost(annual_costs: Floats, confidence: float) -> float:
    """Poisson counts of exponential claims, fitted by moments. Only the count takes the margin."""
    mean, variance = annual_costs.mean(), annual_costs.var()
    if variance == 0:
        return float(mean)
    count, size = 2 * mean**2 / variance, variance / (2 * mean)
    margin = NormalDist().inv_cdf(confidence) * np.sqrt(count / len(annual_costs))
    return float(max(count + margin, 0) * size)


def completed_costs(cumulative: Floats, mean_duration_years: float) -> Floats:
    """By origin, claims paid, plus the last year's payment until the mean duration is reached."""
    origins, years = np.arange(len(cumulative)), (~np.isnan(cumulative)).sum(axis=1)
    last_payment = np.diff(cumulative, prepend=0)[origins, years - 1].clip(0)
    return cumulative[origins, years - 1] + last_payment * (mean_duration_years - years).clip(0)
