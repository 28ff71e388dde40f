"""Survival, annuities and assurances on annual death rates, with deaths uniform in each year."""

import numpy as np

from xlmodel.basis.arrays import Floats


def survival(q_annual: Floats, years: Floats) -> Floats:
    """The chance of living `years` more, from the exact age of the first rate."""
    survivors = np.append(1.0, np.cumprod(1 - np.minimum(q_annual, 1)))
    return np.interp(years, np.arange(len(survivors)), survivors)


def _steps(years: float, frequency: int) -> Floats:
    return np.arange(round(years * frequency) + 1) / frequency


def annuity_due(
    q_annual: Floats, interest_annual: float, years: float, frequency: int = 1
) -> float:
    """The value of 1 a year, paid in advance in `frequency` parts while alive."""
    times = _steps(years, frequency)[:-1]
    return float(survival(q_annual, times) @ (1 + interest_annual) ** -times / frequency)


def assurance(q_annual: Floats, interest_annual: float, years: float, frequency: int = 1) -> float:
    """The value of 1, paid at the end of the period of death."""
    times = _steps(years, frequency)
    return float(-np.diff(survival(q_annual, times)) @ (1 + interest_annual) ** -times[1:])
