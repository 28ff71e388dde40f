"""Reserves for a claim of 1 a month, half paid at the start of each month and half at its end.

`stay` is the chance that a claim lasts through each month of duration, along the last axis.
"""

import numpy as np

from xlmodel.basis.arrays import Floats


def reserve_factors(stay: Floats, interest_annual: float = 0.0) -> Floats:
    """By duration. Nothing is paid after the last month."""
    discount, factors = (1 + interest_annual) ** (-1 / 12), np.zeros(stay.shape)
    later = np.zeros(stay.shape[:-1])
    for duration in reversed(range(stay.shape[-1])):
        later = factors[..., duration] = 0.5 + stay[..., duration] * discount * (0.5 + later)
    return factors


def implied_stay(factors: Floats, interest_annual: float = 0.0) -> Floats:
    """The inverse. Smoothed factors can imply values outside [0, 1]."""
    later = np.concatenate([factors[..., 1:], np.zeros((*factors.shape[:-1], 1))], axis=-1)
    return (factors - 0.5) / (later + 0.5) * (1 + interest_annual) ** (1 / 12)
