"""Events over exposure, with their confidence limits."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, ratio


class Estimate(NamedTuple):
    """NaN where nothing was at risk."""

    value: Floats
    low: Floats
    high: Floats


def normal_quantile(confidence: float) -> float:
    """The half-width of a two-sided interval, in standard errors: 1.96 at 95%."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def crude_rate(
    events: Floats | float, exposure: Floats | float, confidence: float = 0.95
) -> Estimate:
    """With exact Poisson limits (Garwood, 1936), which hold for few events or none."""
    from scipy.special import gammaincinv

    counts, tail = np.asarray(events, float), (1 - confidence) / 2
    low = np.where(counts > 0, gammaincinv(np.where(counts > 0, counts, 1), tail), 0.0)
    high = gammaincinv(counts + 1, 1 - tail)
    return Estimate(*(ratio(count, exposure) for count in (counts, low, high)))
