"""Array types, and the few array operations that several layers use."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]


def sum_by_year(monthly: Floats) -> Floats:
    """Totals over each 12 months of the last axis, which holds whole years."""
    return monthly.reshape(*monthly.shape[:-1], -1, 12).sum(axis=-1)


def sum_from(values: Floats) -> Floats:
    """For each position of the last axis, and one past its end, the total from there on."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    totals[..., :-1] = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    return totals


def ratio(numerator: Floats | float, denominator: Floats | float) -> Floats:
    """The quotient, or NaN where there is none. Results show NaN as "n/a", never as zero."""
    above, below = np.asarray(numerator), np.asarray(denominator)
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = np.asarray(np.divide(above, below, dtype=float))
    np.copyto(quotient, np.nan, where=below == 0)
    return quotient
