"""A table as it was found: cells of any type, and where each one stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.tables.problems import Place, cell_name

RESULTS_DATE = "xlmodel_valuation_date"
"""Where a frame of results keeps its date, as ISO text, in `attrs`."""


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error such as #N/A or, with no code, a formula never calculated."""

    code: str = ""


_FIRST_ERROR = -2146826288
_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
    45: "#SPILL!",
    50: "#CALC!",
}
_ERROR_CODES = frozenset(_ERRORS.values())


def from_excel(cell: Any) -> Any:
    """Excel sends an error cell as its text, or on Windows as an integer near −2.1 billion."""
    if type(cell) is int and 0 <= cell - _FIRST_ERROR < 100:
        return CellError(_ERRORS.get(cell - _FIRST_ERROR, "#ERROR"))
    return CellError(cell) if type(cell) is str and cell in _ERROR_CODES else cell


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return (
        cell is None
        or cell is pd.NaT
        or cell is pd.NA
        or (isinstance(cell, float) and cell != cell)
    )


@dataclass(frozen=True)
class RawTable:
    """`cells` has a column for each header, numbered from 0."""

    headers: Sequence[Any]
    cells: pd.DataFrame
    sheet: str
    header_row: int  # counted from 0, like the two below
    rows: Ints
    columns: Sequence[int]
    dates_from_1904: bool | None = None  # None where the source does not say
    decimal_mark: str | None = None  # where the source shows which it uses
    valuation_date: date | None = None  # of the run that gave it, if it is a table of results

    def place(self, row: int, column: int) -> Place:
        return Place(self.sheet, cell_name(int(self.rows[row]), self.columns[column]))

    def header_place(self, column: int = 0) -> Place:
        columns = self.columns or [0]
        return Place(self.sheet, cell_name(self.header_row, columns[column]))

    def tidied(self) -> "RawTable":
        """Without its empty rows, and without the empty columns that have no header."""
        empty = np.ones(len(self.cells), bool)
        for position in self.cells:
            if empty.all():
                empty = _blanks(self.cells[position]).copy()
            elif empty.any():
                empty[empty] = _blanks(self.cells[position][empty])
        kept = [
            position
            for position, header in enumerate(self.headers)
            if not is_blank(header) or not _blanks(self.cells[position]).all()
        ]
        cells = self.cells[kept] if not empty.any() else self.cells.loc[~empty, kept]
        return replace(
            self,
            headers=[self.headers[position] for position in kept],
            cells=cells.set_axis(range(len(kept)), axis=1).reset_index(drop=True),
            rows=self.rows[~empty] if empty.any() else self.rows,
            columns=[self.columns[position] for position in kept],
        )


def _blanks(cells: pd.Series) -> np.ndarray:
    if cells.dtype == object:
        return np.fromiter(map(is_blank, cells), bool, len(cells))
    if isinstance(cells.dtype, pd.StringDtype):
        return (cells.isna() | (cells.str.strip() == "")).to_numpy(bool)
    return cells.isna().to_numpy()


def from_rows(
    rows: Sequence[Sequence[Any]], sheet: str, top: int = 0, left: int = 0, **source: Any
) -> RawTable:
    """A table whose first row is its header, with its corner at (`top`, `left`)."""
    headers = list(rows[0]) if len(rows) else []
    cells = np.empty((max(len(rows) - 1, 0), len(headers)), dtype=object)
    if cells.size:
        cells[:] = rows[1:]
    frame, positions = pd.DataFrame(cells, dtype=object), top + 1 + np.arange(len(cells))
    return RawTable(
        headers, frame, sheet, top, positions, range(left, left + len(headers)), **source
    )


def from_frame(frame: pd.DataFrame, sheet: str) -> RawTable:
    """A frame, placed as if its header were on row 1. A named index counts as columns."""
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index()
    width = frame.shape[1]
    cells = frame.set_axis(range(width), axis=1).reset_index(drop=True)
    rows, day = np.arange(1, len(frame) + 1), frame.attrs.get(RESULTS_DATE)
    raw = RawTable(list(frame.columns), cells, sheet, 0, rows, range(width))
    return replace(raw, valuation_date=date.fromisoformat(day)) if day else raw


def from_pairs(pairs: Mapping[str, Any], sheet: str) -> RawTable:
    return from_rows([("name", "value"), *pairs.items()], sheet)
