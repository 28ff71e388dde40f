"""The few things that xlwings does not offer portably. Every use of `.api` is here."""

import re
import sys
from datetime import date
from typing import Any

from xlwings import Book, Chart, Range, Sheet

from xlmodel.tables.raw import from_excel
from xlmodel.workbook.report.pages import serial

ON_MAC = sys.platform == "darwin"
_INTERNATIONAL = {".": 3, ",": 4, "y": 19, "m": 20, "d": 21, "General": 26}
"""Excel's XlApplicationInternational index of each part of a number format."""
_CATEGORY_AXIS, _LABELS_LOW = 1, -4134


def values(cells: Range, from_1904: bool = False) -> list[list[Any]]:
    """Rows of cells, with dates as numbers. On Windows, Value2 keeps currency cells unrounded."""

    def plain(cell: Any) -> Any:
        return serial(cell, from_1904) if isinstance(cell, date) else from_excel(cell)

    rows = cells.options(ndim=2, err_to_str=True).value if ON_MAC else cells.api.Value2
    rows = rows if isinstance(rows, list | tuple) else [[rows]]
    return [[cell if type(cell) is float else plain(cell) for cell in row] for row in rows]


def dates_from_1904(book: Book) -> bool:
    return bool(book.api.date_1904.get() if ON_MAC else book.api.Date1904)


def is_protected(sheet: Sheet) -> bool:
    return bool(sheet.api.protect_contents.get() if ON_MAC else sheet.api.ProtectContents)


def has_locked_structure(book: Book) -> bool:
    return bool(book.api.protect_structure.get() if ON_MAC else book.api.ProtectStructure)


class NumberFormats:
    """Windows reads a number format in the user's language: French Excel wants `# ##0,00`."""

    def __init__(self, book: Book) -> None:
        self._local = {}
        if not ON_MAC:
            known = book.app.api.International
            first = int(isinstance(known[2], str))  # pywin32 may give a tuple, counted from 0.
            self._local = {part: known[index - first] for part, index in _INTERNATIONAL.items()}

    def apply(self, cells: Range, number_format: str) -> None:
        if ON_MAC:
            cells.number_format = number_format
        else:
            cells.api.NumberFormatLocal = re.sub(
                r"General|[.,ymd]", lambda part: self._local[part[0]], number_format
            )


def indent(cells: Range) -> None:
    if not ON_MAC:
        cells.api.IndentLevel = 1


def remove_filter(sheet: Sheet) -> None:
    """Rows that a filter hides would be left out of a copy, and stay hidden afterwards."""
    if ON_MAC:
        sheet.api.autofilter_mode.set(False)
    else:
        sheet.api.AutoFilterMode = False


def add_filter(cells: Range) -> None:
    if not ON_MAC:
        cells.api.AutoFilter(1)


def freeze(sheet: Sheet, rows: int, columns: int) -> None:
    if not ON_MAC:
        sheet.activate()
        window = sheet.book.app.api.ActiveWindow
        window.FreezePanes = False
        window.ScrollRow = window.ScrollColumn = 1
        window.SplitRow, window.SplitColumn = rows, columns
        window.FreezePanes = True


def keep_labels_clear(chart: Chart) -> None:
    """Category labels go to the chart's edge, off any negative bars."""
    if not ON_MAC:
        chart.api[1].Axes(_CATEGORY_AXIS).TickLabelPosition = _LABELS_LOW
