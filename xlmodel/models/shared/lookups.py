"""Lookup tables resolved for a list of policies, each of which they must cover."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.lookup import MOVING_KEYS, NOT_COVERED, Grid, Lookup, Values
from xlmodel.tables.cells import Distinct, as_category, as_text
from xlmodel.tables.columns import NUMBER, Column, by_name
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say, squeeze


def _comparable(values: pd.Series, as_band: bool) -> Values:
    if not as_band:
        codes, distinct = pd.factorize(values)
        same, names = pd.factorize(np.array([*map(as_category, distinct)], dtype=object))
        return pd.Categorical.from_codes(np.append(same, -1)[codes], pd.Index(names, dtype=object))
    days = (values - pd.Timestamp(0)).dt.days if values.dtype.kind == "M" else values
    return days.to_numpy(float)


def _is_band(values: pd.Series) -> bool:
    return values.dtype.kind in "ifM"


def lookup_of(keys: pd.DataFrame) -> Lookup:
    columns = {
        name: np.asarray(_comparable(cells, _is_band(cells))) for name, cells in keys.items()
    }
    return Lookup(columns, len(keys))


@dataclass(frozen=True)
class Span:
    """The months over which each policy reads a table. It reads none where `months` is 0."""

    age_months: Ints
    elapsed_months: Ints
    months: Ints


@dataclass
class PolicyKeys:
    """The columns of the policies that tables can be keyed by, and which of them are."""

    policies: Table
    derived: Mapping[str, Any]  # each an array, or a function that works one out
    findings: Findings
    used: set[str] = field(default_factory=set)
    _converted: dict[tuple[str, bool], Values] = field(default_factory=dict)

    def column(self, name: str) -> tuple[str, pd.Series] | None:
        """The key and values of the policy column that a header names."""
        declared = [column.key for column in self.policies.declared.columns]
        if (known := by_name(self.policies.declared.columns).get(squeeze(name))) is not None:
            name = known.key
        for key in (*self.derived, *declared, *self.policies.undeclared):
            if squeeze(key) == squeeze(name):
                self.used.add(key)
                if key not in self.derived:
                    return key, self.policies[key]
                if callable(values := self.derived[key]):
                    return key, pd.Series(values(), dtype=float)
                return key, pd.Series(values)
        return None

    def unknown(self, name: str) -> str:
        guess = nearest(name, (*MOVING_KEYS, *self.derived, *self.policies.frame))
        return say(
            "'{name}' is not a column of the policies. Did you mean {guess}?",
            name=name,
            guess=guess,
        )

    def refuse_absent(self, name: str, row: int = 0, key: str | None = None) -> None:
        """A table is missing, and this policy is the first to need it."""
        message = say("This policy needs a table named {name}. Add it.", name=name)
        self.findings.refuse(self.policies.place(row, key), message)

    def _as_numbers(self, key: str, values: pd.Series) -> pd.Series:
        cells = Distinct(values)
        numbers, faults = cells.read(
            Column(key, key, NUMBER, default=None), self.policies.conventions
        )
        wrong = np.isin(cells.codes, list(faults))
        self.policies.refuse_rows(self.findings, wrong, key, lambda row: faults[cells.codes[row]])
        return numbers

    def _values(self, key: str, values: pd.Series, as_band: bool) -> Values:
        if (key, as_band) not in self._converted:
            numbers = self._as_numbers(key, values) if as_band and not _is_band(values) else values
            self._converted[key, as_band] = _comparable(numbers, as_band)
        return self._converted[key, as_band]

    def grid(self, table: Table, keys: pd.DataFrame, span: Span) -> Grid | None:
        """Resolve a table for these policies, and refuse each one that it does not cover."""
        values, names = {}, {}
        for name in keys.columns.difference(MOVING_KEYS, sort=False):
            if (found := self.column(name)) is None:
                self.findings.refuse(table.header_place(name), self.unknown(name))
                return None
            names[name], values[name] = found[0], self._values(*found, _is_band(keys[name]))
        grid = lookup_of(keys).grid(values, len(self.policies))
        self._refuse_gaps(table, list(keys), names, grid, span)
        return grid

    def _refuse_gaps(
        self, table: Table, keys: list[str], names: Mapping[str, str], grid: Grid, span: Span
    ) -> None:
        gaps = dict(_first_gaps(grid, span))
        if not gaps:
            return
        columns = {name: self.column(name) for name in names}

        def message(row: int) -> str:
            point = dict(zip(MOVING_KEYS, gaps[row], strict=True))
            point |= {name: found[1][row] for name, found in columns.items() if found}
            values = (say("blank") if pd.isna(point[k]) else as_text(point[k]) for k in keys)
            return say(
                "{table} ({place}) has no row for {values}. Extend the table, or mend the policy.",
                table=table.name,
                place=table.header_place(),
                values=", ".join(f"{key} {value}" for key, value in zip(keys, values, strict=True)),
            )

        wrong: Flags = np.isin(np.arange(len(self.policies)), list(gaps))
        given = [key for key in names.values() if key in self.policies and key != "sex"]
        blamed = given[0] if given else "birth_date" if "age" in keys else "start_date"
        self.policies.refuse_rows(self.findings, wrong, blamed, message)


def _first_gaps(grid: Grid, span: Span) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each policy that reaches a gap in a table, with its age and policy year there."""
    gap_ahead = (grid.rows == NOT_COVERED)[:, ::-1, ::-1]
    gap_ahead = np.maximum.accumulate(np.maximum.accumulate(gap_ahead, 1), 2)[:, ::-1, ::-1]
    youngest = grid.age_bands[np.clip(span.age_months.min() // 12, 0, len(grid.age_bands) - 1)]
    if not gap_ahead[:, youngest, grid.year_bands[1]].any():
        return
    ahead, month = replace(grid, rows=gap_ahead.astype(np.int64)), 0
    policies = np.flatnonzero(span.months > 0)
    while len(policies):
        age = (span.age_months[policies] + month) // 12
        year = (span.elapsed_months[policies] + month) // 12 + 1
        at_gap = grid.row(policies, age, year) == NOT_COVERED
        points = zip(age[at_gap].tolist(), year[at_gap].tolist(), strict=True)
        yield from zip(policies[at_gap].tolist(), points, strict=True)
        month += 1
        goes_on = (ahead.row(policies, age, year) == 1) & (span.months[policies] > month)
        policies = policies[goes_on & ~at_gap]


def constant(value: float, policies: int) -> tuple[Grid, Floats]:
    """A table with one value for everyone."""
    return Lookup({}, 1).grid({}, policies), np.array([value])
