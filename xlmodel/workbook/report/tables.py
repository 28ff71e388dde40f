"""A table put on a page: units, header, rows, and widths that fit them."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any

import pandas as pd

from xlmodel.models.model import OutputTable
from xlmodel.tables.columns import Column, Kind
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import GENERAL, HEADER, PLAIN, Formula, Page, Style

NARROWEST, WIDEST, LINE_POINTS = 10, 70, 15


def stored(number: float) -> float:
    """To the 16 digits that a file keeps, so that every back end holds the same number."""
    return float(f"{number:.16G}") + 0.0


def result_cell(value: Any) -> Any:
    if isinstance(value, float):
        return say("n/a") if math.isnan(value) else stored(value)
    return value


def result_rows(frame: pd.DataFrame) -> list[list[Any]]:
    columns = (map(result_cell, cells.tolist()) for _, cells in frame.items())
    return [list(row) for row in zip(*columns, strict=True)]


def input_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """Blank where there is no value."""
    cells = frame.to_numpy(object, copy=True)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "M":
            cells[:, position] = frame.iloc[:, position].dt.date
    cells[pd.isna(cells)] = None
    return cells.tolist()


def number_format(column: Column) -> str:
    return GENERAL if is_label(column) else column.unit.number_format


def is_label(column: Column) -> bool:
    return column.unit.kind is Kind.TEXT


def shown_width(cells: Iterable[Any], cell_format: str) -> int:
    """In characters, of the widest of these cells."""
    values = {cell.value if isinstance(cell, Formula) else cell for cell in cells} - {None}
    numbers = {value for value in values if isinstance(value, float | int)}
    texts = [str(value) for value in values - numbers]
    if cell_format == GENERAL:
        texts += [f"{number:.6g}"[:11] for number in numbers]
    elif numbers:
        decimals = cell_format.partition(";")[0].partition(".")[2].count("0")
        largest = max(map(abs, numbers)) * (100 if "%" in cell_format else 1)
        texts.append(f"({largest:,.{decimals}f})")
    return max(map(len, texts), default=0)


def put_table(
    page: Page,
    top: int,
    left: int,
    headers: Sequence[Any],
    rows: Sequence[Sequence[Any]] = (),
    formats: Sequence[str] | str = GENERAL,
    labels: Sequence[bool] | bool = True,
    style: Style = PLAIN,
) -> Area:
    """Returns the area of the header and rows. `labels` says which columns hold text."""
    formats = [formats] * len(headers) if isinstance(formats, str) else formats
    labels = [labels] * len(headers) if isinstance(labels, bool) else labels
    start = 0
    for is_text, run in groupby(labels):
        end = start + len(list(run))
        aligned = partial(replace, right=not is_text, indented=is_text and start > 0)
        page.put(top, left + start, [headers[start:end]], aligned(HEADER))
        cells = [row[start:end] for row in rows]
        page.put(top + 1, left + start, cells, aligned(style), formats[start:end])
        start = end

    for position, header in enumerate("" if header is None else str(header) for header in headers):
        longest = shown_width([row[position] for row in rows], formats[position])
        longest_word = max(map(len, header.split()), default=0)
        for_header = max(longest_word + 4, min(len(header) / 2 + 4, 18))
        width = min(max(longest + 3, for_header, NARROWEST), WIDEST)
        page.widen(left + position, width)
        lines = len(textwrap.wrap(header, int(width) - 3))
        page.heights[top] = max(page.heights.get(top, 0), LINE_POINTS * lines + 2)
    return Area(page.title, top, left, len(rows) + 1, len(headers))


@dataclass(frozen=True)
class Placed:
    """An output table, its cells as they were written, and where it stands."""

    declared: OutputTable
    frame: pd.DataFrame
    columns: list[Column]
    rows: list[list[Any]]
    area: Area

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {column.key: position for position, column in enumerate(self.columns)}

    def cell(self, row: int, key: str) -> Area:
        return self.area.cell(1 + row, self._positions[key])

    def column(self, key: str) -> Area:
        return self.area.column(self._positions[key])

    def link(self, row: int, key: str) -> Formula:
        value = self.rows[row][self._positions[key]]
        return Formula(f"={self.cell(row, key).address}", 0 if value is None else value)
