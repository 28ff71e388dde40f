"""A table put on a page: units, header, rows, and widths that fit them."""

import math
import textwrap
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

import pandas as pd

from xlmodel.tables.columns import Column, Kind
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import (
    FIGURES,
    FIGURES_HEADER,
    GENERAL,
    HEADER,
    PLAIN,
    Formula,
    Page,
    Style,
)

NARROWEST, WIDEST, LINE_POINTS = 9, 70, 15


def stored(number: float) -> float:
    """To the 16 digits that a file keeps, so that every back end holds the same number."""
    return float(f"{number:.16G}") + 0.0


def result_cell(value: Any) -> Any:
    if isinstance(value, float):
        return say("n/a") if math.isnan(value) else stored(value)
    return value


def result_rows(frame: pd.DataFrame) -> list[list[Any]]:
    return [
        list(map(result_cell, row))
        for row in zip(*(frame[key].tolist() for key in frame), strict=True)
    ]


def input_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """Blank where there is no value."""
    columns = (frame[key].dt.date if frame[key].dtype.kind == "M" else frame[key] for key in frame)
    cells = (column.astype(object).where(column.notna(), None).tolist() for column in columns)
    return [list(row) for row in zip(*cells, strict=True)]


def number_format(column: Column) -> str:
    return GENERAL if column.unit.kind is Kind.TEXT else column.unit.number_format


def shown_width(cell: Any, cell_format: str) -> int:
    value = cell.value if isinstance(cell, Formula) else cell
    if isinstance(value, float | int) and not isinstance(value, bool):
        decimals = cell_format.partition(".")[2].count("0")
        scaled = value * (100 if "%" in cell_format else 1)
        return (
            min(len(f"{value:.6g}"), 11)
            if cell_format == GENERAL
            else len(f"{scaled:,.{decimals}f}") + 2
        )
    return 10 if isinstance(value, date) else len(str(value or ""))


def put_table(
    page: Page,
    top: int,
    left: int,
    headers: Sequence[Any],
    rows: Sequence[Sequence[Any]],
    formats: Sequence[str],
    labels: Sequence[bool],
    style: Style | None = None,
) -> Area:
    """Returns the area of the header and rows. `labels` says which columns hold text."""
    start = 0
    for is_text, run in groupby(labels):
        end = start + len(list(run))
        page.put(top, left + start, [headers[start:end]], HEADER if is_text else FIGURES_HEADER)
        if style is None:
            cells = [row[start:end] for row in rows]
            page.put(
                top + 1, left + start, cells, PLAIN if is_text else FIGURES, formats[start:end]
            )
        start = end
    if style is not None:
        page.put(top + 1, left, rows, style, formats)

    sample = rows[:: max(len(rows) // 300, 1)]
    for position, header in enumerate("" if header is None else str(header) for header in headers):
        longest = max((shown_width(row[position], formats[position]) for row in sample), default=0)
        longest_word = max(map(len, header.split()), default=0)
        width = min(
            max(longest + 3, longest_word + 4, min(len(header) / 2 + 4, 18), NARROWEST), WIDEST
        )
        page.widen(left + position, width)
        lines = len(textwrap.wrap(header, int(width) - 3))
        page.heights[top] = max(page.heights.get(top, 0), LINE_POINTS * lines + 2)
    return Area(page.title, top, left, len(rows) + 1, len(headers))


def is_label(column: Column) -> bool:
    return column.unit.kind is Kind.TEXT
