"""What a trace's formulas read: named cells, the rates that apply to a policy, and the curve."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.rates import Rates
from xlmodel.tables.columns import DATE
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import EDITABLE, FIGURES, GENERAL, HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import input_rows, put_table
from xlmodel.workbook.trace.expressions import (
    DAY,
    EXP,
    IF,
    INDEX,
    LN,
    MATCH,
    MIN,
    MONTH,
    YEAR,
    Expression,
    literal,
    reference,
)

_CELL = replace(EDITABLE, right=True)


def months_between(start: Expression, end: Expression) -> Expression:
    return (
        12 * (YEAR(end) - YEAR(start)) + MONTH(end) - MONTH(start) - IF(DAY(end) < DAY(start), 1, 0)
    )


class NamedCells:
    """One named cell for each value, so that formulas read as words."""

    def __init__(self, page: Page, prefix: str) -> None:
        self._page, self._prefix, self._cells = page, prefix, dict[str, Expression]()
        put_table(page, HEADER_ROW, 0, ["name", "value"], [], [GENERAL] * 2, [True, False])
        page.widths |= {0: 28, 1: 18}
        self._row = HEADER_ROW + 1

    def put(self, key: str, value: Any, shown: str = GENERAL, named: bool = True) -> Expression:
        is_formula = isinstance(value, Expression)
        self._page.write(self._row, 0, key)
        cell = self._page.write(
            self._row,
            1,
            value.formula if is_formula else value,
            FIGURES if is_formula else _CELL,
            shown,
        )
        self._row += 1
        if named:
            name = f"{self._prefix}_{key}"
            self._page.names[name] = cell
            self._cells[key] = Expression(name, value.value if is_formula else value)
        return self._cells.get(key, literal(0))

    def put_time_0(self) -> Expression:
        valued = self["valuation_date"]
        day_after = Expression(f"{valued.text}+1", valued.value + timedelta(1))
        return self.put("time_0", day_after, DATE.number_format)

    def __getitem__(self, key: str) -> Expression:
        return self._cells[key]

    def has(self, key: str) -> bool:
        return key in self._cells and self._cells[key].value is not None


@dataclass(frozen=True)
class Band:
    """A table on a sheet, with bands down its left and along its top."""

    down: Expression
    across: Expression
    cells: Expression

    def at(self, down: Expression, across: Expression) -> Expression:
        if len(self.across.value) == 1:
            return INDEX(self.cells, MATCH(down, self.down, 1), 1)
        return INDEX(self.cells, MATCH(down, self.down, 1), MATCH(across, self.across, 1))


def _changes(values: Floats) -> np.ndarray:
    """The rows that differ from the one before."""
    known = np.nan_to_num(values, nan=-1)
    return np.append(True, (known[1:] != known[:-1]).any(axis=1))


def _put_band(
    page: Page,
    top: int,
    left: int,
    corner: str,
    down: list[int],
    across: list[int],
    cells: list[list[Any]],
    shown: str,
) -> Band:
    rows = [[key, *row] for key, row in zip(down, cells, strict=True)]
    is_formula = any(isinstance(cell, Expression) for cell in cells[0])
    written = [
        [cell.formula if isinstance(cell, Expression) else cell for cell in row] for row in rows
    ]
    formats, labels = ["0"] + [shown] * len(across), [False] * (len(across) + 1)
    area = put_table(
        page,
        top,
        left,
        [corner, *across],
        written,
        formats,
        labels,
        FIGURES if is_formula else EDITABLE,
    )
    values = [
        [cell.value if isinstance(cell, Expression) else cell for cell in row] for row in cells
    ]
    return Band(
        reference(area.column(0), down),
        reference(area.cell(0, 1).resized(columns=len(across)), across),
        reference(area.cell(1, 1).resized(len(down), len(across)), values),
    )


class Lookups:
    """Tables side by side on a sheet."""

    def __init__(self, page: Page) -> None:
        self._page, self._left = page, 0

    def put_list(self, name: str, headers: list[str], rows: list[list[Any]], shown: str) -> Area:
        self._page.write(HEADER_ROW - 1, self._left, name, HEADING)
        area = put_table(
            self._page,
            HEADER_ROW,
            self._left,
            headers,
            rows,
            [GENERAL, shown],
            [False] * 2,
            EDITABLE,
        )
        self._left += 3
        return area

    def put_beside(self, header: str, cells: list[Expression]) -> Expression:
        """A column of formulas, added to the last list."""
        rows = [[cell.formula] for cell in cells]
        area = put_table(
            self._page, HEADER_ROW, self._left - 1, [header], rows, ["0.000000"], [False]
        )
        self._left += 1
        return reference(area.column(0), [cell.value for cell in cells])

    def put_curve(self, curve: Curve) -> None:
        times, spots = [0.0, *curve.maturities_years.tolist()], [0.0, *curve.spot_rates.tolist()]
        area = self.put_list(
            "curve", ["maturity", "rate"], [*map(list, zip(times, spots, strict=True))], "0.0000%"
        )
        logs = [
            0 - reference(area.cell(row, 0), time) * LN(1 + reference(area.cell(row, 1), spot))
            for row, (time, spot) in enumerate(zip(times, spots, strict=True), start=1)
        ]
        self.maturities, self.logs = (
            reference(area.column(0), times),
            self.put_beside("ln(discount)", logs),
        )

    def discount(self, years: Expression, add: Callable[..., Expression]) -> Expression:
        """`add` puts a step in a cell of its own."""
        times, logs = self.maturities, self.logs
        row = add(say("Row of the curve"), MIN(MATCH(years, times, 1), len(times.value) - 1), "0")
        slope = (INDEX(logs, row + 1) - INDEX(logs, row)) / (
            INDEX(times, row + 1) - INDEX(times, row)
        )
        return EXP(INDEX(logs, row) + slope * (years - INDEX(times, row)))

    def put_rates(self, name: str, rates: Rates, table: int, policy: np.record) -> Band:
        """The rows that the first policy of `rates` reads."""
        months = np.array([0, policy["months"] - 1])
        youngest, oldest = (policy["age_months"] + months) // 12
        first, last = (policy["elapsed_months"] + months) // 12 + 1
        ages, years = np.arange(youngest, oldest + 1), np.arange(first, last + 1)
        offsets = rates.age_offsets[table, ages, None] + rates.year_offsets[table, years]
        values = rates.values[rates.policy_offsets[0, table] + offsets]
        rows, columns = _changes(values), _changes(values.T)
        cells = input_rows(pd.DataFrame(values[rows][:, columns]))
        self._page.write(HEADER_ROW - 1, self._left, name, HEADING)
        keys = say("age \\ policy year"), ages[rows].tolist(), years[columns].tolist()
        band = _put_band(self._page, HEADER_ROW, self._left, *keys, cells, "0.000000")
        self._left += int(columns.sum()) + 3
        return band


def put_survivors(page: Page, ages: list[int], table: Floats, months: int) -> Band:
    """The number still disabled at these ages, and below it the chance of staying a month."""
    durations = list(range(months + 1))
    survivors = np.pad(table, ((0, 0), (0, len(durations))))[:, : len(durations)].tolist()
    corner = say("age at onset \\ month")
    page.write(HEADER_ROW - 1, 0, say("Still disabled, interpolated by month"), HEADING)
    _put_band(page, HEADER_ROW, 0, corner, ages, durations, survivors, "#,##0.00")

    def stay(row: int, duration: int) -> Expression:
        now, following = (
            Expression(page.cell(HEADER_ROW + 1 + row, 1 + d).cells, survivors[row][d])
            for d in (duration, duration + 1)
        )
        return IF(now > 0, following / now, 0)

    top = HEADER_ROW + len(ages) + 4
    page.write(top - 1, 0, say("Chance of staying one more month"), HEADING)
    cells = [[stay(row, duration) for duration in durations[:-1]] for row in range(len(ages))]
    return _put_band(page, top, 0, corner, ages, durations[:-1], cells, "0.000000")
