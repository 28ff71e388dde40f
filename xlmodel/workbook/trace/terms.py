"""A policy's terms and the settings, each in a named cell, so that formulas read as words."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from xlmodel.tables.columns import DATE, Column
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.inputs import input_format
from xlmodel.workbook.report.pages import ECHO, EDITABLE, FIGURES, GENERAL, REMARK, Page, Style
from xlmodel.workbook.report.sheets import HEADER_ROW, STATUS_ROW
from xlmodel.workbook.report.tables import input_rows, put_table
from xlmodel.workbook.trace.expressions import DAY, IF, MONTH, YEAR, Expression


def months_between(start: Expression, end: Expression) -> Expression:
    months = 12 * (YEAR(end) - YEAR(start)) + MONTH(end) - MONTH(start)
    return months - IF(DAY(end) < DAY(start), 1, 0)


class NamedCells:
    """A value is grey until a formula reads it: only then would changing it have an effect."""

    def __init__(self, page: Page, prefix: str) -> None:
        self._page, self._prefix, self._row = page, prefix, HEADER_ROW + 1
        self._cells: dict[str, Expression] = {}
        self._unread: dict[str, int] = {}  # the position of each among the page's blocks
        limit = say("Periods and rates are this policy's: for another age or term, trace again.")
        page.write(STATUS_ROW, 0, limit, REMARK)
        put_table(page, HEADER_ROW, 0, ["name", "value"], labels=[True, False])
        page.widths |= {0: 28, 1: 18}

    def put(self, key: str, value: Any, shown: str = GENERAL) -> Expression:
        """A value, or a formula over those before it. Returns its name."""
        name, page = f"{self._prefix}_{key}", self._page
        if isinstance(value, Expression):
            page.names[name] = self._put_row(key, value.formula, FIGURES, shown)
            self._cells[key] = Expression(name, value.value)
        else:
            page.names[name] = self._put_row(key, value, replace(ECHO, right=True), shown)
            self._cells[key], self._unread[key] = Expression(name, value), len(page.blocks) - 1
        return self._cells[key]

    def _put_row(self, key: str, cell: Any, style: Style, shown: str) -> Area:
        self._page.write(self._row, 0, key)
        self._row += 1
        return self._page.write(self._row - 1, 1, cell, style, shown)

    def put_policy(self, policy: Table, columns: Mapping[str, Column]) -> None:
        """A column of the user's own gets no name, since its header might not make one."""
        declared = {column.key for column in policy.declared.columns}
        for key, column in columns.items():
            value = input_rows(policy[key].to_frame())[0][0]
            if key in declared:
                self.put(key, value, input_format(column))
            else:
                self._put_row(key, value, replace(ECHO, right=True), input_format(column))

    def put_settings(self, settings: Settings, keys: Iterable[str]) -> None:
        for key in keys:
            self.put(key, settings[key], input_format(settings.declared[key]))

    def put_time_0(self) -> Expression:
        valued = self["valuation_date"]
        day_after = Expression(f"{valued.text}+1", valued.value + timedelta(1))
        return self.put("time_0", day_after, DATE.number_format)

    def __getitem__(self, key: str) -> Expression:
        if key in self._unread:
            blocks, position = self._page.blocks, self._unread.pop(key)
            blocks[position] = replace(blocks[position], style=replace(EDITABLE, right=True))
        return self._cells[key]

    def has(self, key: str) -> bool:
        return key in self._cells and self._cells[key].value is not None
