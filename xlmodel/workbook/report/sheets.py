"""The sheet of one output table, and its view as a statement with years across."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from xlmodel.models.model import OutputTable
from xlmodel.tables.columns import Column
from xlmodel.tables.words import say
from xlmodel.workbook.report.charts import ChartData, Placed
from xlmodel.workbook.report.pages import (
    FAILED,
    FIGURES,
    GENERAL,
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
    is_label,
    number_format,
    put_table,
    result_rows,
    shown_width,
)

STATUS_ROW, HEADER_ROW = 3, 5
LONG_TABLE_ROWS, WIDE_TABLE_COLUMNS = 60, 8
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


def _put_totals(page: Page, table: Placed, columns: list[Column]) -> None:
    """Below a blank row, so that sorting or filtering the table leaves them in place."""
    totals: list[Formula | str | None] = [
        Formula(f"=SUM({table.column(c.key).cells})", float(table.frame[c.key].sum()))
        if c.summed
        else None
        for c in columns
    ]
    if any(totals):
        totals[0], formats = say("Total"), [number_format(column) for column in columns]
        page.put(
            table.area.top + table.area.rows + (page.filtered is not None),
            0,
            [totals],
            TOTAL,
            formats,
        )
        for position, total in enumerate(totals):
            page.widen(position, shown_width(total, formats[position]) + 3)


def _shade(page: Page, table: Placed, columns: list[Column], scale: float) -> None:
    """Write the cells that are far enough from 0 again, on a fill."""
    first, middle = (
        sum(column.key in table.frame for column in table.declared.columns[: table.declared.keys]),
        len(HEAT) // 2,
    )
    values = table.frame.iloc[:, first:]
    shades = (np.nan_to_num(values.to_numpy(float)) / scale * middle).clip(-middle, middle)
    for row, cells in enumerate(result_rows(values)):
        left = 0
        for shade, run in groupby(shades[row].astype(int)):
            right = left + len(list(run))
            if fill := HEAT[middle + shade]:
                corner, style = table.area.cell(1 + row, first + left), replace(FIGURES, fill=fill)
                page.put(
                    corner.top, corner.left, [cells[left:right]], style, number_format(columns[-1])
                )
            left = right


def put_output(
    page: Page, declared: OutputTable, frame: pd.DataFrame, masthead: Masthead
) -> Placed:
    masthead.put(page, say(declared.title), say(declared.convention))
    columns = [column for column in declared.columns if column.key in frame]
    page.put(HEADER_ROW - 1, 0, [[column.unit.label or None for column in columns]], UNITS)
    labels, formats = [column.label for column in columns], [number_format(c) for c in columns]
    area = put_table(
        page, HEADER_ROW, 0, labels, result_rows(frame), formats, [*map(is_label, columns)]
    )
    page.names[declared.name], page.frozen = area, (HEADER_ROW + 1, declared.keys)
    if len(frame) > LONG_TABLE_ROWS or declared.keys > 1:
        page.filtered = area
    table = Placed(declared, frame, area)
    _put_totals(page, table, columns)
    if declared.heat_scale:
        _shade(page, table, columns, declared.heat_scale)
    return table


def put_charts(page: Page, table: Placed, data: ChartData) -> None:
    """Beside a narrow table, and below a wide one."""
    area = table.area
    for position, chart in enumerate(table.declared.charts):
        beside = area.cell(1 + 17 * position, area.columns + 1)
        anchor = (
            beside
            if area.columns <= WIDE_TABLE_COLUMNS
            else area.cell(area.rows + 3 + 17 * position, table.declared.keys)
        )
        page.drawings.append(data.drawing(chart, table, anchor))


def put_statement(page: Page, table: Placed, masthead: Masthead) -> None:
    """Label, unit, total, then years across, in formulas over the table."""
    declared, frame = table.declared, table.frame
    masthead.put(page, say(declared.title), say(declared.convention))
    year, *lines = (column for column in declared.columns if column.key in frame)
    headers = [year.label, say("Unit"), say("Total"), *frame[year.key].tolist()]
    put_table(
        page,
        HEADER_ROW,
        0,
        headers,
        [],
        [GENERAL] * len(headers),
        [True, True] + [False] * (len(headers) - 2),
    )
    for row, line in enumerate(lines, start=HEADER_ROW + 1):
        across = page.cell(row, 3).resized(columns=len(frame))
        total = (
            Formula(f"=SUM({across.cells})", float(frame[line.key].sum())) if line.summed else None
        )
        cells = [total, *(table.link(position, line.key) for position in range(len(frame)))]
        is_result = line.key in declared.subtotals
        page.put(row, 0, [[line.label, line.unit.label]], TOTAL_LABEL if is_result else PLAIN)
        page.put(row, 2, [cells], TOTAL if is_result else FIGURES, number_format(line))
        page.widen(0, len(line.label) + 3)
        widest = max(shown_width(cell, number_format(line)) for cell in cells)
        for column in range(2, len(headers)):
            page.widen(column, widest + 2)
    page.frozen = (HEADER_ROW + 1, 3)
