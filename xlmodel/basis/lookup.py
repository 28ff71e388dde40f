"""Tables keyed by bands and categories."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.basis.limits import MAX_AGE_YEARS

MOVING_KEYS = ("age", "policy_year")
"""The keys whose value changes along a projection."""
AGES = np.arange(MAX_AGE_YEARS + 1)
POLICY_YEARS = np.arange(MAX_AGE_YEARS + 2)
NOT_COVERED = -1

Values: TypeAlias = np.ndarray | pd.Categorical


@dataclass(frozen=True)
class Grid:
    """Which row of a table applies, by class of policy, band of age and band of policy year."""

    classes: Ints  # by policy
    age_bands: Ints  # by age
    year_bands: Ints  # by policy year
    rows: Ints  # [class, age band, year band]

    def row(self, policies: Ints, age: Ints, policy_year: Ints) -> Ints:
        return self.rows[self.classes[policies], self.age_bands[age], self.year_bands[policy_year]]


class Lookup:
    """Rows told apart by their keys.

    A text key must match. A numeric key is the lower bound of a band, and the last band is open.
    Text keys narrow the rows first, then numeric keys from left to right, so each category may
    have its own bands.
    """

    def __init__(self, keys: Mapping[str, np.ndarray], size: int) -> None:
        self._size, self._levels, self._branches = size, {}, {}
        nodes = np.zeros(size, np.int64)
        for key in sorted(keys, key=lambda key: keys[key].dtype != object):
            self._levels[key], level = np.unique(keys[key], return_inverse=True)
            self._branches[key], nodes = np.unique(nodes * size + level, return_inverse=True)
        self._row_of_leaf = np.argsort(nodes)

    def _level(self, key: str, values: Values) -> Ints:
        """Each value's position among the key's sorted levels."""
        levels = self._levels[key]
        if levels.dtype == object:
            names = values if isinstance(values, pd.Categorical) else pd.Categorical(values)
            known = {name: level for level, name in enumerate(levels)}
            found = [known.get(name, NOT_COVERED) for name in names.categories]
            return np.array([*found, NOT_COVERED])[names.codes]
        position = np.searchsorted(levels, values, side="right") - 1
        return np.where(np.isnan(values), NOT_COVERED, position)

    def _rows_at(self, levels: Mapping[str, Ints], shape: tuple[int, ...]) -> Ints:
        """Walk down the tree of keys, one key at a time."""
        node, covered = np.zeros(shape, np.int64), np.ones(shape, bool)
        for key, branches in self._branches.items():
            wanted = node * self._size + levels[key]
            child = np.searchsorted(branches, wanted, side="right") - 1
            is_text = self._levels[key].dtype == object
            matches = (
                branches[child] == wanted if is_text else branches[child] // self._size == node
            )
            covered &= (levels[key] != NOT_COVERED) & (child >= 0) & matches
            node = child
        return np.where(covered, self._row_of_leaf[node], NOT_COVERED)

    def rows(self, points: Mapping[str, Values], count: int) -> Ints:
        """The row that applies to each point, or NOT_COVERED."""
        return self._rows_at({key: self._level(key, points[key]) for key in self._levels}, (count,))

    def grid(self, policies: Mapping[str, Values], count: int) -> Grid:
        """Resolve once every row that these policies can reach as they age."""
        fixed = {k: self._level(k, policies[k]) for k in self._levels if k not in MOVING_KEYS}
        classes, members = np.zeros(count, np.int64), np.zeros(1, np.int64)
        for level in fixed.values():
            classes = pd.factorize(classes * (self._size + 1) + level + 1)[0]
        if fixed:
            members = np.zeros(classes.max(initial=0) + 1, np.int64)
            members[classes] = np.arange(count)

        ages, age_bands = self._bands("age", AGES)
        years, year_bands = self._bands("policy_year", POLICY_YEARS)
        levels = {key: level[members, None, None] for key, level in fixed.items()}
        levels |= {"age": ages[:, None], "policy_year": years}
        rows = self._rows_at(levels, (len(members), len(ages), len(years)))
        return Grid(classes, age_bands, year_bands, rows)

    def _bands(self, key: str, values: Ints) -> tuple[Ints, Ints]:
        levels = self._level(key, values) if key in self._levels else np.zeros_like(values)
        distinct, bands = np.unique(levels, return_inverse=True)
        return distinct, bands
