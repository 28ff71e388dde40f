"""Lookup tables packed into flat arrays, for kernels to read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, routine
from xlmodel.basis.lookup import NOT_COVERED, Grid


class Rates(NamedTuple):
    """Several tables end to end. A rate's position is the sum of three offsets."""

    values: Floats
    monthly: Floats  # each value as a monthly decrement, since a power is slow to work out
    policy_offsets: np.ndarray  # [policy, table]
    age_offsets: Ints  # [table, age]
    year_offsets: Ints  # [table, policy year]

    def of(self, policies: slice | Ints) -> "Rates":
        offsets = self.policy_offsets
        chosen = offsets[policies] if isinstance(policies, slice) else offsets.take(policies, 0)
        return self._replace(policy_offsets=chosen)


def pack(tables: Sequence[tuple[Grid, Floats]], policies: Ints | slice = slice(None)) -> Rates:
    """For these policies, pack tables, each given as its grid and the value on each row."""
    values, start = [], 0
    policy_offsets = np.empty((len(tables[0][0].classes[policies]), len(tables)), np.int32)
    for table, (grid, by_row) in enumerate(tables):
        values.append(np.where(grid.rows == NOT_COVERED, np.nan, by_row[grid.rows]).ravel())
        policy_offsets[:, table] = start + grid.classes[policies] * grid.rows[0].size
        start += grid.rows.size
    annual = np.concatenate(values)
    return Rates(
        annual,
        1.0 - (1.0 - np.minimum(annual, 1.0)) ** (1 / 12),
        policy_offsets,
        np.stack([grid.age_bands * grid.rows.shape[2] for grid, _ in tables]),
        np.stack([grid.year_bands for grid, _ in tables]),
    )


@inlined
def position(rates: Rates, table: int, policy: int, age: int, policy_year: int) -> int:
    return (
        rates.policy_offsets[policy, table]
        + rates.age_offsets[table, age]
        + rates.year_offsets[table, policy_year]
    )


@inlined
def rate(rates: Rates, table: int, policy: int, age: int, policy_year: int) -> float:
    return rates.values[position(rates, table, policy, age, policy_year)]


@routine
def monthly_decrement(annual: float) -> float:
    """The monthly probability that compounds to an annual one."""
    return 1.0 - (1.0 - min(annual, 1.0)) ** (1 / 12)
