"""Inputs read from named ranges and Excel tables, whether the workbook is on disk or open."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from xlmodel.models.model import FileRequest
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.raw import RawTable, from_rows, is_blank
from xlmodel.tables.words import say, squeeze
from xlmodel.workbook.areas import Area
from xlmodel.workbook.read.names import NamedRange

Rows = Sequence[Sequence[Any]]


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
            message = say(
                "Several ranges could be {name}: {places}. Rename all but one.",
                name=name,
                places=places,
            )
            raise refusal(self.label, message)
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

    def around(self, area: Area) -> Rows:
        """The area, with the row below it and the column to its right."""
        return self.cells(area.resized(area.rows + 1, area.columns + 1))

    def read(self, name: str, findings: Findings) -> RawTable:
        named, area = self.find(name), self.area_of(name)
        self.names_read += (name,)
        around = self.around(area)
        wide = bool(around) and len(around[0]) > area.columns
        rows = [row[: area.columns] for row in around[: area.rows]] if wide else around[: area.rows]
        skipped = 0 if named.table else header_index(rows)
        if len(around) > area.rows and not (named.has_totals or name.startswith("out_")):
            self._refuse_row_below(name, area, around[area.rows][: area.columns], findings)
        header = area.moved(skipped)
        if wide and squeeze(name) != "settings":
            beside = [row[-1] for row in around[skipped : skipped + 2]]
            self._note_column_beside(name, header, beside, findings)
        corner = header.sheet, header.top, header.left
        return from_rows(rows[skipped:], *corner, dates_from_1904=self.dates_from_1904)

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

    def _note_column_beside(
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
        from xlmodel.workbook.read.files import read_file  # Late: that module builds on this one.

        folder = None if Path(request.file).is_absolute() else self.folder
        return read_file(request, folder, findings)
