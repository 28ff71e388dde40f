"""The tables that a trace reads: the rates that apply to a policy, and the curve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.rates import Rates
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import EDITABLE, FIGURES, GENERAL, HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import input_rows, put_table
from xlmodel.workbook.trace.expressions import EXP, IF, INDEX, LN, MATCH, MIN, Expression, reference
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, WHOLE

Grid = list[list[Any]]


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
    corner: Area,
    title: str,
    down: list[int],
    across: list[int],
    cells: Grid,
    shown: str,
) -> Band:
    """`cells` are all values, or all formulas."""
    values, written, style = cells, cells, EDITABLE
    if any(isinstance(cell, Expression) for cell in cells[0]):
        values = [[cell.value for cell in row] for row in cells]
        written, style = [[cell.formula for cell in row] for row in cells], FIGURES
    rows = [[key, *row] for key, row in zip(down, written, strict=True)]
    headers, formats = [title, *across], [WHOLE] + [shown] * len(across)
    area = put_table(page, corner.top, corner.left, headers, rows, formats, False, style)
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
            self._page, HEADER_ROW, self._left, headers, rows, [GENERAL, shown], False, EDITABLE
        )
        self._left += 3
        return area

    def put_beside(self, header: str, cells: list[Expression]) -> Expression:
        """A column of formulas, added to the last list."""
        rows = [[cell.formula] for cell in cells]
        area = put_table(self._page, HEADER_ROW, self._left - 1, [header], rows, PROBABILITY, False)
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
        self.maturities = reference(area.column(0), times)
        self.logs = self.put_beside("ln(discount)", logs)

    def discount(self, years: Expression, add: Callable[..., Expression]) -> Expression:
        """`add` puts a step in a cell of its own."""
        times, logs = self.maturities, self.logs
        row = add(say("Row of the curve"), MIN(MATCH(years, times, 1), len(times.value) - 1), WHOLE)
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
        band = _put_band(
            self._page, self._page.cell(HEADER_ROW, self._left), *keys, cells, PROBABILITY
        )
        self._left += int(columns.sum()) + 3
        return band


def put_survivors(page: Page, ages: list[int], table: Floats, months: int) -> Band:
    """The number still disabled at these ages, and below it the chance of staying a month."""
    durations = list(range(months + 1))
    survivors = np.pad(table, ((0, 0), (0, len(durations))))[:, : len(durations)].tolist()
    corner = say("age at onset \\ month")
    page.write(HEADER_ROW - 1, 0, say("Still disabled, interpolated by month"), HEADING)
    _put_band(page, page.cell(HEADER_ROW, 0), corner, ages, durations, survivors, AMOUNT)

    def stay(row: int, duration: int) -> Expression:
        now, following = (
            Expression(page.cell(HEADER_ROW + 1 + row, 1 + d).cells, survivors[row][d])
            for d in (duration, duration + 1)
        )
        return IF(now > 0, following / now, 0)

    top = HEADER_ROW + len(ages) + 4
    page.write(top - 1, 0, say("Chance of staying one more month"), HEADING)
    cells = [[stay(row, duration) for duration in durations[:-1]] for row in range(len(ages))]
    return _put_band(page, page.cell(top, 0), corner, ages, durations[:-1], cells, PROBABILITY)
