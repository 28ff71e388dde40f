"""Bühlmann-Straub credibility of actual over expected claims, by entity."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats

METHODS = ("buhlmann_straub", "hardy_panjer")
"""The second also weighs each entity's own variance by its credibility."""


@dataclass(frozen=True)
class Credibility:
    own_ratio: Floats  # by entity, like the next three
    z: Floats
    credible_ratio: Floats
    credible_variance: Floats  # of one year's ratio, for one expected claim
    collective_ratio: float
    within_variance: float
    between_variance: float


def can_be_weighed(expected: Floats) -> bool:
    """It takes two entities, each with a year of experience and one of them with two."""
    years = (expected > 0).sum(axis=1)
    return len(years) > 1 and years.min() > 0 and years.max() > 1


def _variance_credibility(variances: Floats, freedom: Floats) -> Floats:
    """Hardy and Panjer's weight on each entity's variance. One with a single year has none."""
    known, total = freedom > 0, freedom.sum()
    if known.sum() < 2:
        return np.zeros(len(freedom))
    pooled = freedom @ variances / total
    fourth_moment = freedom @ variances**2 / (freedom[known] + 2).sum()
    spread = freedom @ (variances - pooled) ** 2 - 2 * fourth_moment * (known.sum() - 1)
    spread /= total - freedom @ freedom / total
    return freedom / (freedom + 2 * fourth_moment / spread) if spread > 0 else 0 * freedom


def credibility(actual: Floats, expected: Floats, method: str = METHODS[0]) -> Credibility:
    """Both are [entity, year]. A year with no expected claims was not observed."""
    observed, volumes = expected > 0, expected.sum(axis=1)
    ratios = np.divide(actual, expected, out=np.zeros(expected.shape), where=observed)
    own, total = (expected * ratios).sum(axis=1) / volumes, volumes.sum()
    overall, freedom = volumes @ own / total, observed.sum(axis=1) - 1.0
    variances = (expected * (ratios - own[:, None]) ** 2).sum(axis=1) / np.maximum(freedom, 1)

    trust = _variance_credibility(variances, freedom) * (method == "hardy_panjer")
    within = np.average(variances, weights=trust if trust.any() else freedom)
    between = (expected * (ratios - overall) ** 2).sum() - (observed.sum() - 1) * within
    between = max(between / (total - volumes @ volumes / total), 0.0)
    z = volumes / (volumes + within / between) if between else np.zeros(len(own))
    collective = np.average(own, weights=z) if between else overall
    return Credibility(
        own_ratio=own,
        z=z,
        credible_ratio=z * own + (1 - z) * collective,
        credible_variance=trust * variances + (1 - trust) * within,
        collective_ratio=float(collective),
        within_variance=float(within),
        between_variance=float(between),
    )
