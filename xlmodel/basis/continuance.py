"""How long claims last: continuance tables, and the merger of the three BCAC tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats

INCAPACITY_MONTHS = 36
"""Incapacity ends after this duration; a claim that goes on is an invalidity."""


@dataclass(frozen=True)
class Continuance:
    """The number still disabled, by row of `keys` and completed months since onset.

    `parts` is there for a table merged from the BCAC ones. Its axes are row, state and duration:
    state 0 counts those in incapacity, and state j + 1 the invalids who transferred in month j.
    """

    keys: pd.DataFrame
    survivors: Floats
    parts: Floats | None = None

    @property
    def stay(self) -> Floats:
        """L(d + 1) / L(d). The last column is 0 and stands for every later duration."""
        now = self.survivors
        following = np.pad(now[:, 1:], ((0, 0), (0, 1)))
        return np.divide(following, now, out=np.zeros(now.shape), where=now > 0)


def survivors(stay: Floats) -> Floats:
    """The reverse of `Continuance.stay`. From 1 at duration 0, so with one more column."""
    return np.concatenate([np.ones((*stay.shape[:-1], 1)), np.cumprod(stay, axis=-1)], axis=-1)


def by_month(durations_months: Floats, survivors: Floats) -> Floats:
    """Interpolate each row at every month. A row is 0 past its last value; NaN is no value."""
    months = np.arange(int(durations_months[-1]) + 1)
    return np.array(
        [
            np.interp(months, durations_months[given], row[given], right=0.0)
            for row, given in zip(survivors, ~np.isnan(survivors), strict=True)
        ]
    )


def _at_age(table: Continuance, age: int) -> Floats:
    """The first row of a BCAC table stands for all younger ages, the last for all older ones."""
    ages = table.keys["age"].to_numpy()
    return table.survivors[np.argmax(ages == ages[ages <= age].max(initial=ages.min()))]


def merge_bcac(
    incapacity: Continuance, transfers: Continuance, invalidity: Continuance
) -> Continuance:
    """One table for both states, since they pay the same benefit.

    L(x, d) = r(x, d) + Σ_{j<d} p(x, j) · u(x_j, d − j − 1) / u(x_j, 0). A transfer takes effect at
    the end of month j, at age x_j = x + ⌊(j + 1) / 12⌋.
    """
    tables = (incapacity, transfers, invalidity)
    first = int(min(table.keys["age"].min() for table in tables)) - INCAPACITY_MONTHS // 12
    ages = range(max(first, 0), int(max(table.keys["age"].max() for table in tables)) + 1)
    invalids = {age: _at_age(invalidity, age) for age in range(ages.start, ages.stop + 3)}
    length = invalidity.survivors.shape[1]
    parts = np.zeros((len(ages), INCAPACITY_MONTHS + 1, INCAPACITY_MONTHS + 1 + length))
    for row, age in enumerate(ages):
        incapacitated = _at_age(incapacity, age)[: INCAPACITY_MONTHS + 1]
        parts[row, 0, : len(incapacitated)] = incapacitated
        for month, moving in enumerate(_at_age(transfers, age)[:INCAPACITY_MONTHS], start=1):
            staying = invalids[age + month // 12]
            parts[row, month, month : month + length] = moving * staying / staying[0]
    keys = pd.DataFrame({"age": np.array([0, *ages[1:]], dtype=float)})
    return Continuance(keys, parts.sum(axis=1), parts)
