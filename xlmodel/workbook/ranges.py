"""Inputs read from named ranges and Excel tables, whether the workbook is on disk or open."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlmodel.models.reading import FileRequest
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.raw import RawTable, from_rows, is_blank
from xlmodel.tables.words import say, squeeze
from xlmodel.workbook.areas import Area, parse_area

Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class NamedRange:
    name: str
    refers_to: str
    area: Area | None  # None if the name is no plain range
    table: str | None = None  # the Excel table that it is, or stands for
    local_to: str | None = None
    has_totals: bool = False  # An Excel table's totals row lies just below its area.


def excel_table(name: str, sheet: str, cells: str, *, has_totals: bool) -> NamedRange:
    area = parse_area(cells, sheet)
    area = area and area.resized(rows=area.rows - has_totals)
    return NamedRange(name, f"{sheet}!{cells}", area, table=name, has_totals=has_totals)


def defined_name(
    name: str,
    formula: str,
    local_to: str | None,
    tables: Mapping[str, NamedRange],
    sheets: Sequence[str],
) -> NamedRange:
    """A name for a plain range, or for one of `tables`, which are keyed in lower case."""
    formula = formula.removeprefix("=")
    if table := tables.get(re.sub(r"\[(#All)?\]$", "", formula).lower()):
        return replace(table, name=name, local_to=local_to)
    area = parse_area(formula)
    return NamedRange(
        name, formula, area if area and area.sheet in sheets else None, local_to=local_to
    )


def filled(row: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def header_index(rows: Rows) -> int:
    """The first row past any title: rows that are blank, or fill one cell of a wider table."""
    widths = [filled(row) for row in rows[:50]]
    return next((index for index, width in enumerate(widths) if width >= min(max(widths), 2)), 0)


class RangeSource(ABC):
    """What reading a workbook needs: its names, and the cells of an area."""

    label: str
    ranges: Sequence[NamedRange]
    dates_from_1904: bool
    names_read: tuple[str, ...] = ()

    @property
    @abstractmethod
    def folder(self) -> Path | None:
        """From which the paths of other files start."""

    @abstractmethod
    def cells(self, area: Area) -> Rows:
        """Rows of equal length from the area's corner. They may stop where the data does."""

    def names(self) -> Iterable[str]:
        return dict.fromkeys(named.name for named in self.ranges)

    def find(self, name: str) -> NamedRange:
        """A workbook's own name wins over one local to a sheet, as left by copying that sheet."""
        same = [named for named in self.ranges if squeeze(named.name) == squeeze(name)]
        chosen = [named for named in same if named.local_to is None] or same
        if len({named.area for named in chosen}) > 1:
            places = ", ".join(f"{named.name} ({named.refers_to})" for named in chosen)
            raise refusal(
                self.label,
                say(
                    "Several ranges could be {name}: {places}. Rename all but one.",
                    name=name,
                    places=places,
                ),
            )
        return chosen[0]

    def area_of(self, name: str) -> Area:
        named = self.find(name)
        if named.area is None:
            message = say(
                "The name {name} refers to {formula}, which is not one plain range of this "
                "workbook. Point it at the table and its header.",
                name=name,
                formula=named.refers_to,
            )
            raise refusal(self.label, message)
        return named.area

    def read(self, name: str, findings: Findings) -> RawTable:
        area = self.area_of(name)
        self.names_read += (name,)
        around = self.cells(area.resized(area.rows + 1, area.columns + 1))
        wide = bool(around) and len(around[0]) > area.columns
        rows = [row[: area.columns] for row in around[: area.rows]] if wide else around[: area.rows]
        skipped = 0 if self.find(name).table else header_index(rows)
        has_totals = self.find(name).has_totals or name.startswith("out_")
        if len(around) > area.rows and not has_totals:
            self._refuse_row_below(name, area, around[area.rows][: area.columns], findings)
        if wide and squeeze(name) != "settings":
            self._report_column_beside(
                name,
                area.moved(skipped),
                [row[-1] for row in around[skipped : skipped + 2]],
                findings,
            )
        return from_rows(
            rows[skipped:],
            area.sheet,
            area.top + skipped,
            area.left,
            dates_from_1904=self.dates_from_1904,
        )

    def _is_named(self, cell: Area) -> bool:
        areas = (
            named.area
            for named in self.ranges
            if named.area and not named.name.startswith(("_", "Print_"))
        )
        return any(area.holds(cell.sheet, cell.top, cell.left) for area in areas)

    def _refuse_row_below(
        self, name: str, area: Area, row: Sequence[Any], findings: Findings
    ) -> None:
        for position, value in enumerate(row):
            if not is_blank(value) and not self._is_named(cell := area.cell(area.rows, position)):
                message = say(
                    "This cell lies just under {name} ({range}), so it would be left out. Extend "
                    "the range over it, or leave a blank row between.",
                    name=name,
                    range=area.cells,
                )
                findings.refuse(cell.place, message)
                return

    def _report_column_beside(
        self, name: str, area: Area, top: Sequence[Any], findings: Findings
    ) -> None:
        if filled(top) == 2 and not self._is_named(cell := area.cell(0, area.columns)):
            message = say(
                "This column lies just outside {name}, so it is left out. Extend the range if it "
                "belongs there.",
                name=name,
            )
            findings.note(cell.place, message)

    def read_file(self, request: FileRequest, findings: Findings) -> RawTable:
        from xlmodel.workbook.files import read_file  # Late: that module builds on this one.

        return read_file(
            request, None if Path(request.file).is_absolute() else self.folder, findings
        )
