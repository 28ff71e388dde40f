"""A yearly series carried forward."""

import numpy as np

from xlmodel.basis.arrays import Floats, Ints

DEGREES = {"line": 1, "quadratic": 2}
METHODS = ("mean", "last", "moving_average", *DEGREES)


def fewest_years(method: str, order: int) -> int:
    return order if method == "moving_average" else DEGREES.get(method, 0) + 1


def project(
    years: Ints, values: Floats, weights: Floats, wanted: Ints, method: str, order: int = 2
) -> Floats:
    """The values of the `wanted` years, never below 0. Only the mean uses `weights`.

    A moving average feeds on its own results, a year at a time.
    """
    if method in DEGREES:
        fitted = np.polynomial.Polynomial.fit(years, values, DEGREES[method])
        return np.maximum(fitted(wanted.astype(float)), 0)
    if method == "moving_average":
        ahead, series = np.maximum(wanted - years[-1], 1), values.tolist()
        for _ in range(ahead.max()):
            series.append(sum(series[-order:]) / order)
        return np.array(series)[len(values) - 1 + ahead]
    return np.full(
        len(wanted), values[-1] if method == "last" else np.average(values, None, weights)
    )
