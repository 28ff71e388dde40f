"""Tables keyed by bands and categories."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_TERM_MONTHS

MOVING_KEYS = ("age", "policy_year")
"""The keys whose value changes along a projection."""
AGES = np.arange(MAX_AGE_YEARS + 1)
POLICY_YEARS = np.arange(MAX_TERM_MONTHS // 12 + 2)
NOT_COVERED = -1


@dataclass(frozen=True)
class Grid:
    """Which row of a table applies, by class of policy, band of age and band of policy year."""

    classes: Ints  # by policy
    age_bands: Ints  # by age
    year_bands: Ints  # by policy year
    rows: Ints  # [class, age band, year band]

    def row(self, policies: Ints, age: Ints, policy_year: Ints) -> Ints:
        return self.rows[self.classes[policies], self.age_bands[age], self.year_bands[policy_year]]


@dataclass(frozen=True)
class Lookup:
    """Rows told apart by their keys.

    A text key must match. A numeric key is the lower bound of a band, and the last band is open.
    Text keys narrow the rows first, then numeric keys from left to right, so each category may
    have its own bands.
    """

    keys: pd.DataFrame

    def _is_band(self, key: str) -> bool:
        return bool(pd.api.types.is_numeric_dtype(self.keys[key]))

    def _level(self, key: str, values: pd.Series | np.ndarray) -> Ints:
        """Each value's position among the key's sorted levels."""
        levels = np.sort(np.asarray(self.keys[key].unique()))
        if not self._is_band(key):
            codes, distinct = pd.factorize(values)
            return np.append(pd.Index(levels).get_indexer(distinct), NOT_COVERED)[codes]
        numbers = np.asarray(values, dtype=float)
        position = np.searchsorted(levels, numbers, side="right") - 1
        return np.where(np.isnan(numbers), NOT_COVERED, position)

    def _rows_at(self, levels: Mapping[str, Ints], shape: tuple[int, ...]) -> Ints:
        """Walk down the tree of keys, the table's own rows and the points side by side."""
        size = len(self.keys)
        row_node, node = np.zeros(size, np.int64), np.zeros(shape, np.int64)
        covered = np.ones(shape, bool)
        for key in sorted(self.keys, key=self._is_band):
            own = row_node * size + self._level(key, self.keys[key])
            branches, row_node = np.unique(own, return_inverse=True)
            wanted = node * size + levels[key]
            child = np.searchsorted(branches, wanted, side="right") - 1
            found = branches[child]
            matches = found // size == node if self._is_band(key) else found == wanted
            covered &= (levels[key] != NOT_COVERED) & (child >= 0) & matches
            node = child
        return np.where(covered, np.argsort(row_node)[node], NOT_COVERED)

    def rows(self, points: pd.DataFrame) -> Ints:
        """The row that applies to each point, or NOT_COVERED."""
        levels = {key: self._level(key, points[key]) for key in self.keys}
        return self._rows_at(levels, (len(points),))

    def grid(self, policies: pd.DataFrame) -> Grid:
        """Resolve once every row that these policies can reach as they age."""
        fixed = {k: self._level(k, policies[k]) for k in self.keys if k not in MOVING_KEYS}
        classes = np.zeros(len(policies), np.int64)
        for level in fixed.values():
            classes = pd.factorize(classes * (len(self.keys) + 1) + level + 1)[0]
        members = np.zeros(classes.max(initial=0) + 1, np.int64)
        members[classes] = np.arange(len(policies))

        ages, age_bands = self._bands("age", AGES)
        years, year_bands = self._bands("policy_year", POLICY_YEARS)
        levels = {key: level[members, None, None] for key, level in fixed.items()}
        levels |= {"age": ages[:, None], "policy_year": years}
        rows = self._rows_at(levels, (len(members), len(ages), len(years)))
        return Grid(classes, age_bands, year_bands, rows)

    def _bands(self, key: str, values: Ints) -> tuple[Ints, Ints]:
        levels = self._level(key, values) if key in self.keys else np.zeros_like(values)
        distinct, bands = np.unique(levels, return_inverse=True)
        return distinct, bands
