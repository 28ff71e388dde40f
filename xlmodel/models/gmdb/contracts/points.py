"""The model points: ready-made ones, then those built from extracts, as one table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.models.gmdb.declared.inputs import POLICIES
from xlmodel.models.gmdb.extracts.anomalies import AnomalyLog
from xlmodel.tables.problems import Place
from xlmodel.tables.table import Table


@dataclass(frozen=True)
class Points(Table):
    """Columns as in `policies`. Only rows whose cells were all read are here."""

    sources: tuple[Table, ...]  # `policies`, `contracts`, or both in that order
    positions: Ints  # of each row, with the sources one below the other

    @classmethod
    def stacked(cls, parts: list[tuple[Table, pd.DataFrame]]) -> "Points":
        """Each frame is indexed by the rows of its table."""
        sources, frames = zip(*parts, strict=True)
        first, positions = sources[0], frames[0].index.to_numpy()
        if len(frames) > 1:
            positions = np.append(positions, len(first) + frames[1].index)
        frame, faults = pd.concat(frames, ignore_index=True), pd.DataFrame()
        read = first.columns, faults, first.origin, first.conventions
        return cls("policies", POLICIES, frame, *read, sources, positions)

    @property
    def sound(self) -> Flags:
        return np.ones(len(self), bool)

    @property
    def first_built(self) -> int:
        """The position of the first row of `contracts`."""
        return sum(len(table) for table in self.sources if table.name == "policies")

    @property
    def ready_made(self) -> Flags:
        return self.positions < self.first_built

    def place(self, row: int, key: Any = None) -> Place:
        position, first = int(self.positions[row]), self.sources[0]
        if position < len(first):
            return first.place(position, key)
        return self.sources[1].place(position - len(first), key)

    def header_place(self, key: Any = None) -> Place:
        table = next((table for table in self.sources if key in table), self.sources[0])
        return table.header_place(key)

    def rows(self, positions: Ints) -> "Points":
        frame = self.frame.take(positions).reset_index(drop=True)
        return replace(self, frame=frame, positions=self.positions[positions])

    def with_columns(self, **columns: Any) -> "Points":
        # As a series an array is shared, where `assign` would copy it.
        shared = {
            key: pd.Series(each, copy=False) if isinstance(each, np.ndarray) else each
            for key, each in columns.items()
        }
        return replace(self, frame=self.frame.assign(**shared))

    def is_(self, key: str, choice: str) -> Flags:
        """Which rows make a choice other than the default."""
        return (self[key] == choice).to_numpy(bool) if key in self else np.zeros(len(self), bool)

    def given(self, key: str) -> Flags:
        return self[key].notna().to_numpy() if key in self else np.zeros(len(self), bool)

    def filled(self, key: str, default: float) -> Floats:
        """A contiguous copy, with `default` in the blanks."""
        if key not in self:
            return np.full(len(self), float(default)) if default else np.zeros(len(self))
        values = np.array(self.numbers(key))
        values[np.isnan(values)] = default
        return values

    def flag(self, log: AnomalyLog, which: Flags, anomaly: str) -> None:
        """Log these rows, each against the table that it came from."""
        first = 0
        for table in self.sources if which.any() else ():
            rows = which & (self.positions >= first) & (self.positions < first + len(table))
            ids, savings = self["id"][rows], self["savings"][rows]
            log.add(table, self.positions[rows] - first, anomaly, ids, savings)
            first += len(table)
