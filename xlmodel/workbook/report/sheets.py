"""The sheet of one output table, and its view as a statement with years across."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from xlmodel.models.model import OutputTable
from xlmodel.tables.columns import Column
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.charts import ChartData
from xlmodel.workbook.report.inputs import Written
from xlmodel.workbook.report.pages import (
    FAILED,
    FIGURES,
    PLAIN,
    REMARK,
    STATUS,
    TITLE,
    TOTAL,
    TOTAL_LABEL,
    UNITS,
    Formula,
    Page,
)
from xlmodel.workbook.report.tables import (
    Placed,
    is_label,
    number_format,
    put_table,
    result_rows,
    shown_width,
)

STATUS_ROW, HEADER_ROW = 3, 5
LONG_TABLE_ROWS, WIDE_TABLE_COLUMNS, ROW_PIXELS = 60, 8, 20
HEAT = ("#6FA8DC", "#A9CCEA", "#DDEBF7", None, "#FDEBD9", "#F9CB9C", "#F4A460")
"""From far below 0 to far above."""


@dataclass(frozen=True)
class Masthead:
    """What stands at the top of every sheet."""

    basis: str
    status: Formula | None = None
    passed: bool = True

    def put(self, page: Page, title: str, convention: str = "") -> None:
        page.write(0, 0, title, TITLE)
        page.put(1, 0, [[self.basis], [convention or None]], REMARK)
        if self.status:
            page.write(STATUS_ROW, 0, self.status, STATUS if self.passed else FAILED)


def _total(table: Placed, column: Column, cells: Area) -> Formula | None:
    if not column.summed:
        return None
    return Formula(f"=SUM({cells.cells})", float(table.frame[column.key].sum()))


def _put_totals(page: Page, table: Placed) -> None:
    """Under a filter, below a blank row, so that sorting or filtering leaves them in place."""
    _, *totals = (_total(table, column, table.column(column.key)) for column in table.columns)
    if any(totals):
        row = table.area.top + table.area.rows + (page.filtered is not None)
        formats = [number_format(column) for column in table.columns[1:]]
        page.write(row, 0, say("Total"), TOTAL_LABEL if is_label(table.columns[0]) else TOTAL)
        page.put(row, 1, [totals], TOTAL, formats)
        for position, (total, shown) in enumerate(zip(totals, formats, strict=True), start=1):
            page.widen(position, shown_width([total], shown) + 3)


def _shade(page: Page, table: Placed, scale: float) -> None:
    """Write the cells that are far enough from 0 again, on a fill."""
    declared, middle, shown = table.declared, len(HEAT) // 2, number_format(table.columns[-1])
    first = sum(column in table.columns for column in declared.columns[: declared.keys])
    values = np.nan_to_num(table.frame.iloc[:, first:].to_numpy(float))
    for row, shades in enumerate((values / scale * middle).clip(-middle, middle).astype(int)):
        left = first
        for shade, run in groupby(shades):
            right = left + len(list(run))
            if fill := HEAT[middle + shade]:
                cells, style = table.rows[row][left:right], replace(FIGURES, fill=fill)
                page.put(table.area.top + 1 + row, left, [cells], style, shown)
            left = right


def _embolden(page: Page, table: Placed) -> None:
    """Write the rows that are subtotals again, so that they stand out."""
    for row, cells in enumerate(table.rows, start=table.area.top + 1):
        if cells[0] in table.declared.subtotals:
            for left, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                style = TOTAL_LABEL if is_label(column) else TOTAL
                page.write(row, left, cell, style, number_format(column))


def put_output(
    page: Page, declared: OutputTable, frame: pd.DataFrame, masthead: Masthead
) -> Placed:
    masthead.put(page, say(declared.title), say(declared.convention))
    columns, rows = [c for c in declared.columns if c.key in frame], result_rows(frame)
    page.put(HEADER_ROW - 1, 0, [[column.unit.label or None for column in columns]], UNITS)
    labels, formats = [column.label for column in columns], [number_format(c) for c in columns]
    area = put_table(page, HEADER_ROW, 0, labels, rows, formats, [*map(is_label, columns)])
    page.names[declared.name], page.frozen = area, (HEADER_ROW + 1, declared.keys)
    if len(frame) > LONG_TABLE_ROWS or declared.keys > 1:
        page.filtered = area
    table = Placed(declared, frame, columns, rows, area)
    _put_totals(page, table)
    if declared.subtotals and not declared.statement:
        _embolden(page, table)
    if declared.heat_scale:
        _shade(page, table, declared.heat_scale)
    return table


def chart_data(page: Page, masthead: Masthead) -> ChartData:
    masthead.put(page, say("Chart data"), say("What the charts read, linked to the tables."))
    return ChartData(page, HEADER_ROW)


def put_charts(page: Page, table: Placed, data: ChartData) -> None:
    """One under another: beside a narrow table, and below a wide one."""
    area = table.area
    if area.columns <= WIDE_TABLE_COLUMNS:
        anchor = area.cell(1, area.columns + 1)
    else:
        anchor = area.cell(area.rows + 3, table.declared.keys)
    for chart in table.declared.charts:
        page.drawings.append(data.drawing(chart, table, anchor))
        anchor = anchor.moved(page.drawings[-1].height // ROW_PIXELS + 1)


def put_statement(page: Page, table: Placed, masthead: Masthead) -> Written:
    """Label, unit, total, then years across, in formulas over the table. Returns those links."""
    declared, years = table.declared, range(len(table.rows))
    masthead.put(page, say(declared.title), say(declared.convention))
    year, *lines = table.columns
    # The years always start in column D, where users' formulas expect them.
    total = say("Total") if any(line.summed for line in lines) else None
    headers = [year.label, say("Unit"), total, *(row[0] for row in table.rows)]
    put_table(page, HEADER_ROW, 0, headers, labels=[True, True] + [False] * (1 + len(years)))
    links = [[table.link(position, line.key) for position in years] for line in lines]
    for row, (line, across) in enumerate(zip(lines, links, strict=True), start=HEADER_ROW + 1):
        cells = [_total(table, line, page.cell(row, 3).resized(columns=len(years))), *across]
        is_result = line.key in declared.subtotals
        page.put(row, 0, [[line.label, line.unit.label]], TOTAL_LABEL if is_result else PLAIN)
        page.put(row, 2, [cells], TOTAL if is_result else FIGURES, number_format(line))
        page.widen(0, len(line.label) + 3)
        widest = shown_width(cells, number_format(line))
        for column in range(2, len(headers)):
            page.widen(column, widest + 2)
    page.frozen = (HEADER_ROW + 1, 3)
    return Written.of_links(page.cell(HEADER_ROW + 1, 3), links)
