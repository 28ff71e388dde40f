"""The sheets that a trace starts from: one loan's terms, and the rates that apply to it."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.models.bases import read_continuance
from xlmodel.models.loan.inputs import EXPENSE_SETTINGS, PRODUCT_SETTINGS
from xlmodel.models.loan.run import LoanRun
from xlmodel.products.loan.book import RATE_TABLES
from xlmodel.products.states import COVERS
from xlmodel.tables.columns import DATE
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.inputs import input_format
from xlmodel.workbook.report.pages import EDITABLE, FIGURES, GENERAL, HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import input_rows, put_table
from xlmodel.workbook.trace.expressions import (
    DAY,
    IF,
    INDEX,
    INT,
    LN,
    MATCH,
    MONTH,
    YEAR,
    Expression,
    literal,
    reference,
)

_CELL = replace(EDITABLE, right=True)


class Terms:
    """The loan and the settings, one named cell each, so that formulas read as words."""

    def __init__(self, page: Page, run: LoanRun) -> None:
        self._page, self._cells = page, dict[str, Expression]()
        policies, settings = run.inputs.tables["policies"], run.inputs.settings
        put_table(page, HEADER_ROW, 0, ["name", "value"], [], [GENERAL] * 2, [True, False])
        page.widths |= {0: 28, 1: 18}
        self._row = HEADER_ROW + 1
        declared = {column.key: column for column in policies.declared.columns}
        for key, column in (declared | dict(policies.columns)).items():
            if key in policies or key not in (
                *policies.declared.stand_ins,
                *policies.declared.stand_ins.values(),
            ):
                self._put(
                    key,
                    input_rows(policies[key].to_frame())[0][0],
                    input_format(column),
                    named=key in declared,
                )
        for column in (settings.declared["valuation_date"], *PRODUCT_SETTINGS, *EXPENSE_SETTINGS):
            self._put(column.key, settings[column.key], input_format(column))
        self._derive()

    def _put(self, key: str, value: Any, shown: str = GENERAL, named: bool = True) -> Expression:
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
            self._page.names[f"loan_{key}"] = cell
            self._cells[key] = Expression(f"loan_{key}", value.value if is_formula else value)
        return self._cells.get(key, literal(0))

    def __getitem__(self, key: str) -> Expression:
        return self._cells[key]

    def has(self, key: str) -> bool:
        return key in self._cells and self._cells[key].value is not None

    def _derive(self) -> None:
        def months(start: Expression, end: Expression) -> Expression:
            return (
                12 * (YEAR(end) - YEAR(start))
                + MONTH(end)
                - MONTH(start)
                - IF(DAY(end) < DAY(start), 1, 0)
            )

        valued = self["valuation_date"]
        time_0 = self._put(
            "time_0",
            Expression(f"{valued.text}+1", valued.value + timedelta(1)),
            DATE.number_format,
        )
        elapsed = self._put(
            "months_run",
            months(self["start_date"], time_0)
            if self.has("start_date")
            else self["elapsed_months"],
        )
        age = self._put(
            "age_months",
            months(self["birth_date"], time_0)
            if self.has("birth_date")
            else 12 * self["entry_age"] + elapsed,
        )
        if not self.has("term_months"):
            self._put("term_months", 12 * self["term_years"])
        if self.has("claim_date"):
            lasted = self._put("claim_months", months(self["claim_date"], time_0))
            onset = (
                months(self["birth_date"], self["claim_date"])
                if self.has("birth_date")
                else age - lasted
            )
            self._put("claim_age", INT(onset / 12))
        period = self._put("period_months", 12 / self["frequency"])
        rate = self._put("period_rate", self["interest_rate"] / self["frequency"])
        periods = self._put("repayments", (self["term_months"] - self["deferral_months"]) / period)
        growth = self._put("repayment_growth", IF(self["loan_type"].equals("annuity"), rate, 0))
        amount = self["capital"] - self["residual_value"]
        level = IF(
            growth.equals(0), amount / periods, amount * growth / ((1 + growth) ** periods - 1)
        )
        self._put("first_repayment", IF(self["loan_type"].equals("bullet"), 0, level), "#,##0.00")
        loadings = (
            (1 + self["safety_loading"])
            * (1 + self["margin_loading"])
            / (1 - self["expense_loading"])
        )
        self._put("premium_loading", loadings)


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


class Assumptions:
    """The rows of each table that this loan reads, side by side."""

    def __init__(self, page: Page, run: LoanRun) -> None:
        self._page, self._left, self._run = page, 0, run
        self.factors = [name for name in run.inputs.tables if name.startswith("tariff_factors")]
        names = [
            *RATE_TABLES,
            *(f"{name} {cover}" for name in ("tariff", *self.factors) for cover in COVERS),
        ]
        self.rates = {
            name: self._rates(name, table)
            for table, name in enumerate(names)
            if not name.startswith("reserving_")
        }
        curve = run.company.curve
        times, spots = [0.0, *curve.maturities_years.tolist()], [0.0, *curve.spot_rates.tolist()]
        area = self._list(
            "curve", ["maturity", "rate"], [*map(list, zip(times, spots, strict=True))], "0.0000%"
        )
        logs = [
            0 - reference(area.cell(row, 0), time) * LN(1 + reference(area.cell(row, 1), spot))
            for row, (time, spot) in enumerate(zip(times, spots, strict=True), start=1)
        ]
        logged = put_table(
            page,
            HEADER_ROW,
            self._left - 1,
            ["ln(discount)"],
            [[log.formula] for log in logs],
            ["0.000000"],
            [False],
        )
        self._left += 1
        self.maturities, self.logs = (
            reference(area.column(0), times),
            reference(logged.column(0), [log.value for log in logs]),
        )
        shares = run.book.settlement.tolist()
        area = self._list(
            "settlement", ["month", "share"], [*map(list, enumerate(shares))], "0.00%"
        )
        self.settlement = [
            reference(area.cell(delay + 1, 1), share) for delay, share in enumerate(shares)
        ]

    def _list(self, name: str, headers: list[str], rows: list[list[Any]], shown: str) -> Area:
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

    def _rates(self, name: str, table: int) -> Band:
        rates, loan = self._run.book.rates, self._run.book.loans[0]
        months = np.array([0, loan["months"] - 1])
        (youngest, oldest), (first, last) = (
            (loan["age_months"] + months) // 12,
            (loan["elapsed_months"] + months) // 12 + 1,
        )
        ages, years = np.arange(youngest, oldest + 1), np.arange(first, last + 1)
        offsets = rates.age_offsets[table, ages, None] + rates.year_offsets[table, years]
        values = rates.values[rates.policy_offsets[0, table] + offsets]
        rows, columns = _changes(values), _changes(values.T)
        cells = input_rows(pd.DataFrame(values[rows][:, columns]))
        self._page.write(HEADER_ROW - 1, self._left, name, HEADING)
        corner = say("age \\ policy year")
        band = _put_band(
            self._page,
            HEADER_ROW,
            self._left,
            corner,
            ages[rows].tolist(),
            years[columns].tolist(),
            cells,
            "0.000000",
        )
        self._left += int(columns.sum()) + 3
        return band


def put_continuance(page: Page, run: LoanRun) -> Band | None:
    """The number still disabled, and below it the chance of staying one more month."""
    loan, found = run.book.loans[0], read_continuance(run.inputs.tables, "", Findings())
    if found is None or not (loan["disability_months"] or loan["in_claim"]):
        return None
    youngest = loan["claim_age"] if loan["in_claim"] else loan["age_months"] // 12
    ages = list(range(youngest, (loan["age_months"] + loan["disability_months"]) // 12 + 1))
    durations = list(range(loan["months"] + loan["claim_months"] + 1))
    rows = run.book.claim_tables.best_estimate.rows[loan["continuance_class"], ages]
    survivors = np.pad(found[1].survivors[rows], ((0, 0), (0, len(durations))))[
        :, : len(durations)
    ].tolist()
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
