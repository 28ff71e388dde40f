"""A small table read row by row, each row knowing where its cells are."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say, squeeze

Name = TypeVar("Name", bound=str)


@dataclass(frozen=True)
class Row:
    """Every declared column has a value: its cell, its default, or None."""

    table: Table
    position: int
    cells: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.cells[key]

    def get(self, key: str, otherwise: Any) -> Any:
        return otherwise if self.cells.get(key) is None else self.cells[key]

    def place(self, key: str | None = None) -> Place:
        return self.table.place(self.position, key)

    def one_of(self, key: str, names: Iterable[Name], findings: Findings) -> Name | None:
        """The name that a cell stands for. None if it is blank, or refused as unknown."""
        if self[key] is None:
            return None
        return known_name(self[key], names, key, self.place(key), findings)

    def refuse_given(self, keys: Iterable[str], findings: Findings) -> None:
        """Refuse each of these cells that holds anything but a blank, 0 or FALSE."""
        for key in keys:
            if self[key]:
                findings.refuse(self.place(key), say("This does not apply to this row. Clear it."))


def known_name(
    typed: str, names: Iterable[Name], column: str, place: Place, findings: Findings
) -> Name | None:
    """The name that some text stands for, or None once it is refused as unknown."""
    known = {squeeze(name): name for name in names}
    if squeeze(typed) not in known:
        message = say(
            "'{value}' is not a known {column}. Did you mean {guess}?",
            value=typed,
            column=column,
            guess=nearest(typed, known.values()) or "?",
        )
        findings.refuse(place, message)
    return known.get(squeeze(typed))


def sound_rows(table: Table | None) -> list[Row]:
    """Those with no wrong cell. The others have been refused already."""
    if table is None or not table.sound.any():
        return []
    columns = {c.key: table[c.key].tolist() for c in table.declared.columns}
    return [
        Row(table, row, {k: None if pd.isna(c[row]) else c[row] for k, c in columns.items()})
        for row in np.flatnonzero(table.sound).tolist()
    ]


def distinct_rows(rows: Iterable[Row], keys: tuple[str, ...], findings: Findings) -> list[Row]:
    """The rows, less those refused for repeating the keys of an earlier one."""
    first: dict[Hashable, Row] = {}
    for row in rows:
        values = tuple(squeeze(row[key]) if isinstance(row[key], str) else row[key] for key in keys)
        if (earlier := first.setdefault(values, row)) is not row:
            message = say(
                "This row has the same {keys} as {place}. Keep one.",
                keys=", ".join(key for key in keys if key in row.table),
                place=earlier.place(keys[0]),
            )
            findings.refuse(row.place(keys[0]), message)
    return list(first.values())
