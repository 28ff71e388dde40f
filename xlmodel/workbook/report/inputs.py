"""Input tables put on pages under their range names: in an example, or echoed in results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlmodel.tables.columns import Column, Kind
from xlmodel.tables.table import Table
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import HEADING, Formula, Page, Style
from xlmodel.workbook.report.tables import input_rows, is_label, number_format, put_table


@dataclass(frozen=True)
class Written:
    """A range's cells, header included, and how a formula refers to it."""

    reference: str
    area: Area
    rows: list[list[Any]]

    @classmethod
    def of_links(cls, corner: Area, links: list[list[Formula]]) -> "Written":
        area = corner.resized(len(links), len(links[0]))
        return cls(area.address, area, [[link.value for link in row] for row in links])


def input_format(column: Column) -> str:
    """An input shows its zeros."""
    return number_format(column).partition(";")[0]


def put_input(page: Page, top: int, left: int, table: Table, style: Style) -> Written:
    """Headers are the keys, so that the table reads back without the user's own names."""
    columns, rows = [table.columns[key] for key in table.frame], input_rows(table.frame)
    formats = [input_format(column) for column in columns]
    area = put_table(
        page, top, left, list(table.frame), rows, formats, [*map(is_label, columns)], style
    )
    page.names[table.name] = area
    return Written(table.name, area, [list(table.frame), *rows])


def put_settings(
    page: Page,
    top: int,
    left: int,
    values: Mapping[str, Any],
    declared: Mapping[str, Column],
    style: Style,
    name: str,
) -> Written:
    area = put_table(page, top, left, ["name", "value"], labels=[True, False])
    area = area.resized(rows=len(values) + 1)
    page.put(top + 1, left, [[key] for key in values])
    for row, (key, value) in enumerate(values.items(), start=top + 1):
        column = declared[key]
        shown = input_format(column) if column.unit.kind is not Kind.RATE else "0.00##%"
        page.write(row, left + 1, value, replace(style, right=True), shown)
    page.widen(left, 28)
    page.widen(left + 1, min(max(len(str(value)) for value in values.values()) + 2, 30))
    page.names[name] = area
    return Written(name, area, [["name", "value"], *map(list, values.items())])


def put_side_by_side(
    page: Page, top: int, left: int, tables: Iterable[Table], style: Style
) -> dict[str, Written]:
    """Each under its name, with a blank column between, so that any of them can grow downwards."""
    written = {}
    for table in tables:
        page.write(top - 1, left, table.name, HEADING)
        written[table.name] = put_input(page, top, left, table, style)
        columns = range(left, left + len(table.frame.columns))
        room = sum(page.widths[column] for column in columns)
        page.widths[columns.stop], left = max(3, len(table.name) + 2 - room), columns.stop + 1
    return written
