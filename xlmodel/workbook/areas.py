"""Rectangles of cells, and their A1 addresses."""

import re
from dataclasses import dataclass

from xlmodel.tables.problems import Place, cell_name, column_letters

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
_CORNER = r"\$?([A-Z]{1,3})?\$?(\d+)?"
_AREA = re.compile(rf"(?:(?:'((?:[^']|'')+)'|([^'!,;()\[\]#]+))!)?{_CORNER}(?::{_CORNER})?")


def on_sheet(sheet: str, cells: str) -> str:
    return "'{}'!{}".format(sheet.replace("'", "''"), cells)


@dataclass(frozen=True)
class Area:
    """Rows and columns count from 0."""

    sheet: str
    top: int
    left: int
    rows: int = 1
    columns: int = 1

    def resized(self, rows: int | None = None, columns: int | None = None) -> "Area":
        rows = self.rows if rows is None else rows
        columns = self.columns if columns is None else columns
        return Area(self.sheet, self.top, self.left, rows, columns)

    def moved(self, down: int = 0, right: int = 0) -> "Area":
        return Area(self.sheet, self.top + down, self.left + right, self.rows, self.columns)

    def cell(self, row: int, column: int) -> "Area":
        return Area(self.sheet, self.top + row, self.left + column)

    def column(self, position: int) -> "Area":
        """One column, below the header."""
        return self.cell(1, position).resized(rows=self.rows - 1)

    def holds(self, sheet: str, row: int, column: int) -> bool:
        inside = 0 <= row - self.top < self.rows and 0 <= column - self.left < self.columns
        return inside and sheet == self.sheet

    def _corners(self) -> list[tuple[int, int]]:
        last = (self.top + self.rows - 1, self.left + self.columns - 1)
        return list(dict.fromkeys([(self.top, self.left), last]))

    @property
    def cells(self) -> str:
        """B2:C9"""
        return ":".join(cell_name(*corner) for corner in self._corners())

    @property
    def fixed_cells(self) -> str:
        """$B$2:$C$9"""
        return ":".join(f"${column_letters(column)}${row + 1}" for row, column in self._corners())

    @property
    def address(self) -> str:
        """'Cash flows'!$B$2:$C$9"""
        return on_sheet(self.sheet, self.fixed_cells)

    @property
    def place(self) -> Place:
        return Place(self.sheet, cell_name(self.top, self.left))


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def cell_position(name: str) -> tuple[int, int]:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]) - 1, column_index(letters)


def parse_area(address: str, sheet: str | None = None) -> Area | None:
    """A plain range, whole columns and rows included. None for anything else."""
    match = _AREA.fullmatch(address.removeprefix("="))
    if not match or not (match[3] or match[4]):
        return None
    quoted, bare, left, top, right, bottom = match.groups()
    sheet = quoted.replace("''", "'") if quoted else bare or sheet
    if right is None and bottom is None:
        if not (left and top):
            return None
        right, bottom = left, top
    first_row, last_row = int(top or 1) - 1, int(bottom or SHEET_ROWS) - 1
    first, last = column_index(left or "A"), column_index(right or "XFD")
    return (
        Area(sheet, first_row, first, last_row - first_row + 1, last - first + 1) if sheet else None
    )
