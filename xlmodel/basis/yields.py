"""The rate of return of a series of flows."""

import math

import numpy as np

from xlmodel.basis.arrays import Floats

EXCEL_GUESS = 0.1
_FORCES = np.sinh(np.linspace(-7.5, 7.5, 3000)) / 100
"""Values of ln(1 + rate) between which roots are sought: dense near 0, and out to ±9."""


def _values(flows: Floats, forces: Floats) -> Floats:
    """Present values, each scaled by a positive number so that none overflows."""
    exponents = -np.outer(forces, np.arange(len(flows)))
    return np.exp(exponents - exponents.max(axis=1, keepdims=True)) @ flows


def _roots(flows: Floats) -> Floats:
    positive = _values(flows, _FORCES) > 0
    crossings = np.flatnonzero(positive[1:] != positive[:-1])
    low, high = _FORCES[crossings], _FORCES[crossings + 1]
    for _ in range(60):
        middle = (low + high) / 2
        below_root = (_values(flows, middle) > 0) == positive[crossings]
        low, high = np.where(below_root, middle, low), np.where(below_root, high, middle)
    return np.expm1((low + high) / 2)


def _newton(flows: Floats) -> float:
    """Where Newton's method leads from Excel's first guess."""
    times, rate = np.arange(len(flows)), np.float64(EXCEL_GUESS)
    with np.errstate(all="ignore"):
        for _ in range(50):
            terms = flows * (1 + rate) ** -times
            rate += terms.sum() * (1 + rate) / (times @ terms)
    return float(rate) if -1 < rate < math.inf else EXCEL_GUESS


def irr(flows: Floats) -> float:
    """The rate a period at which the flows are worth nothing, or NaN if there is none.

    Of several roots it takes the one nearest to Excel's, and never one below −100%.
    """
    flows = np.trim_zeros(flows)
    roots = _roots(flows) if len(flows) > 1 else flows[:0]
    if len(roots) < 2:
        return float(roots[0]) if len(roots) else math.nan
    return float(roots[np.argmin(np.abs(roots - _newton(flows)))])


def taeg(lent: float, monthly_payments: Floats) -> float:
    """The annual effective rate at which payments in arrears repay `lent`, net of any fees."""
    return (1 + irr(np.append(-lent, monthly_payments))) ** 12 - 1


def taea(lent: float, monthly_payments: Floats, monthly_premiums: Floats | float) -> float:
    """Code de la consommation, R314-12: the TAEG with insurance, less the TAEG without."""
    return taeg(lent, monthly_payments + monthly_premiums) - taeg(lent, monthly_payments)
