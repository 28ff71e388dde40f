"""Reading an open workbook."""

from pathlib import Path

import xlwings
from xlwings import App, Book, Range, Sheet

from xlmodel.tables.problems import refusal
from xlmodel.workbook.areas import Area, parse_area
from xlmodel.workbook.live import native
from xlmodel.workbook.read.names import defined_name, excel_table
from xlmodel.workbook.read.ranges import RangeSource, Rows
from xlmodel.workbook.report.inputs import Written
from xlmodel.workbook.report.results import OWNER_PREFIX


def open_workbook(name: str | None) -> Book:
    """One that is open in Excel: by name, or else the active one."""
    apps: list[App] = list(xlwings.apps) if xlwings.engines.active else []
    books = [book for app in apps for book in app.books]
    if not books:
        raise refusal(
            "xlmodel refresh", "No workbook is open in Excel. Open one, or use xlmodel run."
        )
    if name is None:
        return xlwings.books.active
    wanted = Path(name).name.casefold()
    named = [
        book for book in books if wanted in (book.name.casefold(), Path(book.name).stem.casefold())
    ]
    if len(named) != 1:
        names = ", ".join(book.name for book in books)
        raise refusal(name, f"Name exactly one of the open workbooks: {names}.")
    return named[0]


def range_at(sheet: Sheet, area: Area) -> Range:
    return sheet.range(
        (area.top + 1, area.left + 1), (area.top + area.rows, area.left + area.columns)
    )


def used_area(sheet: Sheet) -> Area:
    """From A1 to the last cell in use."""
    used = parse_area(sheet.used_range.address, sheet.name) or Area(sheet.name, 0, 0)
    return Area(used.sheet, 0, 0, used.top + used.rows, used.left + used.columns)


class LiveWorkbook(RangeSource):
    def __init__(self, book: Book) -> None:
        self.book, self.label = book, book.name
        self.dates_from_1904 = native.dates_from_1904(book)
        self.sheets = {sheet.name: sheet for sheet in book.sheets}
        tables = {
            table.name.lower(): excel_table(
                table.name, name, table.range.address, has_totals=table.show_totals
            )
            for name, sheet in self.sheets.items()
            for table in sheet.tables
        }
        self.ranges = list(tables.values())
        for defined in book.names:
            scope, _, name = defined.name.rpartition("!")
            if not name.startswith("_xl"):  # Excel's own names cannot all be read.
                formula, sheets = defined.refers_to or "", list(self.sheets)
                self.ranges.append(defined_name(name, formula, scope or None, tables, sheets))
        self._read: dict[Area, Rows] = {}

    @property
    def folder(self) -> Path | None:
        """Asked for only when an input names a file, since a SharePoint workbook has none."""
        try:
            path = Path(self.book.fullname)
        except Exception:  # xlwings raises many kinds for an address that it cannot map.
            return None
        return path.parent if path.is_absolute() else None

    @property
    def own_sheets(self) -> dict[str, str]:
        """The sheets that Refresh has written, by page key, under their present names."""
        return {
            named.name.removeprefix(OWNER_PREFIX): named.area.sheet
            for named in self.ranges
            if named.name.startswith(OWNER_PREFIX) and named.area and named.local_to is None
        }

    def cells(self, area: Area) -> Rows:
        if area not in self._read:
            sheet = self.sheets[area.sheet]
            used = used_area(sheet)
            inside = area.resized(
                min(area.rows, used.rows - area.top), min(area.columns, used.columns - area.left)
            )
            is_empty = min(inside.rows, inside.columns) <= 0
            self._read[area] = (
                [] if is_empty else native.values(range_at(sheet, inside), self.dates_from_1904)
            )
        return self._read[area]

    def as_read(self) -> dict[str, Written]:
        """The ranges that have been read as inputs, with the cells that they then held."""
        written = {}
        for name in self.names_read:
            named, area = self.find(name), self.area_of(name)
            rows = [list(row[: area.columns]) for row in self.around(area)[: area.rows]]
            reference = area.address if named.local_to else named.name
            if named.table:
                reference = named.table + ("[[#Headers],[#Data]]" if named.has_totals else "[#All]")
            if rows:
                written[name.lower()] = Written(reference, area, rows)
        return written
