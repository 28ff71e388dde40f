"""An input table: its declaration, and its checked, typed contents."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.tables.cells import Conventions, typed
from xlmodel.tables.columns import Column
from xlmodel.tables.problems import Findings, Place, Problem
from xlmodel.tables.raw import RawTable
from xlmodel.tables.words import say


class Shape(Enum):
    RECORDS = auto()  # the declared columns and no others
    POLICIES = auto()  # any other column is kept, to serve as a key
    LOOKUP = auto()  # keys, then some of the declared values or a numbered column per policy year
    DURATIONS = auto()  # keys, then a numbered column per duration


@dataclass(frozen=True)
class InputTable:
    name: str
    help: str
    shape: Shape
    columns: tuple[Column, ...]
    required: bool = False
    unique: str | None = None  # a column whose values may not repeat
    numbered: Column | None = None  # what the cells under a numbered header hold
    stand_ins: Mapping[str, str] = field(default_factory=dict)  # for required columns
    family: bool = False  # Any range whose name starts with this one is such a table.
    told_apart_by: tuple[str, ...] = ()  # Without `unique`, the columns that name a row.
    carried_from: str | None = None  # the output that stands for it in the `opening_file`
    carried_with: tuple[str, ...] = ()  # If any, it is carried only beside one of these inputs.


@dataclass(frozen=True)
class Table:
    """`frame` has the columns that were given, under their keys. A wrong cell holds no value."""

    name: str
    declared: InputTable
    frame: pd.DataFrame
    columns: Mapping[Any, Column]
    faults: pd.DataFrame  # which cells were wrong, for the columns that had any
    origin: RawTable  # kept for its places, without its cells
    conventions: Conventions

    def __len__(self) -> int:
        return len(self.frame)

    def __contains__(self, key: object) -> bool:
        return key in self.frame

    def __getitem__(self, key: str) -> pd.Series:
        """A column, or its default on every row if it was left out."""
        if key in self.frame:
            return self.frame[key]
        default = self._default(key)
        return pd.Series(default.array.take(np.zeros(len(self), int)), dtype=default.dtype)

    def _default(self, key: str) -> pd.Series:
        column = next(column for column in self.declared.columns if column.key == key)
        return typed([None if column.required else column.default], column)

    def numbers(self, key: str) -> Floats:
        if key in self.frame:
            return self.frame[key].to_numpy(float)
        return np.full(len(self), self._default(key).iloc[0], float)

    def holds(self, key: str, choice: str) -> Flags:
        """The rows whose cell in that column is this text."""
        if key in self.frame:
            return (self.frame[key] == choice).to_numpy(bool)
        return np.full(len(self), self._default(key).iloc[0] == choice)

    @property
    def numbered(self) -> list[int]:
        return [key for key in self.frame if not isinstance(key, str)]

    @property
    def undeclared(self) -> list[str]:
        """The keys of a lookup table, or the further columns of a list of policies."""
        declared = {column.key for column in self.declared.columns}
        return [key for key in self.frame if isinstance(key, str) and key not in declared]

    @property
    def sound(self) -> Flags:
        """The rows with no wrong cell."""
        return ~self.faults.to_numpy(bool).any(axis=1)

    def header_place(self, key: Any = None) -> Place:
        return self.origin.header_place(self._position(key))

    def place(self, row: int, key: Any = None) -> Place:
        return self.origin.place(row, self._position(key))

    def _position(self, key: Any) -> int:
        key = key if key in self.frame else self.declared.stand_ins.get(key)
        position = list(self.frame).index(key) if key in self.frame else 0
        return position if position < len(self.origin.columns) else 0

    def refuse_rows(
        self, findings: Findings, wrong: Any, key: Any, message: str | Callable[[int], str]
    ) -> None:
        """Refuse the cell of column `key` on each row where `wrong` is true."""
        rows = np.flatnonzero(wrong).tolist()
        problems = (
            Problem(self.place(row, key), message if isinstance(message, str) else message(row))
            for row in rows
        )
        findings.refuse_many(problems, len(rows))

    def refuse_missing(self, findings: Findings, key: str) -> None:
        message = say(
            "{table} has no column {name}. Add it, or map your header to it in a columns table.",
            table=self.name,
            name=key,
        )
        findings.refuse(self.header_place(), message)

    def rows(self, positions: Ints) -> "Table":
        """Some rows, in any order and number. Each keeps its place in the input."""
        frame, faults = (
            each.take(positions).reset_index(drop=True) for each in (self.frame, self.faults)
        )
        return replace(
            self,
            frame=frame,
            faults=faults,
            origin=replace(self.origin, rows=self.origin.rows[positions]),
        )

    def with_frame(self, frame: pd.DataFrame) -> "Table":
        """The same table with edited values."""
        columns = {column.key: column for column in self.declared.columns} | dict(self.columns)
        return replace(self, frame=frame, columns={key: columns[key] for key in frame})
