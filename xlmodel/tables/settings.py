"""The `settings` range: names down the first column, values down the second."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlmodel.tables.cells import CellFault, Conventions, as_text, read_cell
from xlmodel.tables.columns import NUMERIC, Column, Kind, by_name
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.raw import RawTable, is_blank
from xlmodel.tables.words import nearest, say, squeeze

_HEADERS = ("name", "setting", "settings", "parameter", "key", "nom", "parametre", "parametres")


@dataclass(frozen=True)
class Entry:
    """A setting as it was typed."""

    name: str
    cell: Any
    name_place: Place
    place: Place
    overrides: bool = False  # It comes from the command line, and wins over the workbook.


@dataclass(frozen=True)
class Settings:
    """The settings that were given, over the defaults of the rest."""

    declared: Mapping[str, Column]
    given: Mapping[str, Any]
    places: Mapping[str, Place]
    corner: Place  # of the range, for a setting that is not in it

    def __getitem__(self, key: str) -> Any:
        column = self.declared[key]
        return self.given.get(key, None if column.required else column.default)

    def get(self, key: str) -> Any:
        """None for a setting that this model does not have."""
        return self[key] if key in self.declared else None

    def place(self, key: str) -> Place:
        return self.places.get(key, self.corner)

    def with_values(self, **values: Any) -> "Settings":
        return replace(self, given={**self.given, **values})

    def without(self, *keys: str) -> "Settings":
        return replace(self, given={k: v for k, v in self.given.items() if k not in keys})

    @property
    def conventions(self) -> Conventions:
        return Conventions(self["decimal_mark"], self["date_order"], self["date_system"] == "1904")


def entries_of(raw: RawTable) -> list[Entry]:
    """The rows that hold something. The header row counts as one if it is no header."""
    if len(raw.headers) < 2:
        return []
    rows = [
        (name, cell, raw.place(row, 0), raw.place(row, 1))
        for row, (name, cell) in enumerate(zip(raw.cells[0], raw.cells[1], strict=True))
    ]
    if squeeze(raw.headers[0]) not in _HEADERS and squeeze(raw.headers[1])[:3] != "val":
        rows.insert(0, (raw.headers[0], raw.headers[1], raw.header_place(0), raw.header_place(1)))
    return [
        Entry("" if is_blank(name) else as_text(name), cell, name_place, place)
        for name, cell, name_place, place in rows
        if not (is_blank(name) and is_blank(cell))
    ]


def read_settings(
    entries: Sequence[Entry],
    declared: Sequence[Column],
    corner: Place,
    conventions: Conventions,
    findings: Findings,
) -> Settings:
    """A blank value takes the default, like a setting that is left out."""
    known = by_name(declared)
    chosen: dict[str, Entry] = {}
    for entry in entries:
        column = known.get(squeeze(entry.name))
        if not entry.name:
            findings.refuse(
                entry.name_place, say("This setting has no name. Name it, or clear it.")
            )
        elif column is None:
            guess = nearest(entry.name, (column.key for column in declared))
            message = say(
                "'{name}' is not a setting. Did you mean {guess}?", name=entry.name, guess=guess
            )
            findings.refuse(entry.name_place, message)
        elif column.key in chosen and not entry.overrides:
            first = chosen[column.key].name_place
            message = say(
                "{name} is already set at {place}. Keep one.", name=column.key, place=first
            )
            findings.refuse(entry.name_place, message)
        else:
            chosen[column.key] = entry

    def texts(*kinds: Kind) -> list[str]:
        cells = (chosen[c.key].cell for c in declared if c.key in chosen and c.unit.kind in kinds)
        return [cell for cell in cells if isinstance(cell, str)]

    conventions, given = conventions.settled_by(texts(*NUMERIC), texts(Kind.DATE)), {}
    for column in declared:
        if (typed := chosen.get(column.key)) and (column.required or not is_blank(typed.cell)):
            try:
                given[column.key] = read_cell(typed.cell, column, conventions)
            except CellFault as fault:
                findings.refuse(typed.place, f"{column.key}: {fault}")
        elif column.required:
            findings.refuse(
                corner, say("The setting {name} is missing. Add a row for it.", name=column.key)
            )
    places = {key: entry.place for key, entry in chosen.items()}
    return Settings({column.key: column for column in declared}, given, places, corner)
