"""The Summary and Checks sheets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlmodel.models.model import Check, Model
from xlmodel.tables.problems import Problem
from xlmodel.tables.words import say
from xlmodel.workbook.report.charts import ChartData, Placed
from xlmodel.workbook.report.pages import (
    FAILED,
    FIGURES,
    GENERAL,
    HEADING,
    PLAIN,
    REMARK,
    STATUS,
    Formula,
    Page,
)
from xlmodel.workbook.report.sheets import HEADER_ROW, STATUS_ROW, Masthead
from xlmodel.workbook.report.tables import number_format, put_table

CHART_WIDTH, CHART_HEIGHT = 470, 280
_REFERENCE = re.compile(r"\{(\w+)\.(\w+)(?:\[(\d+)\])?\}")


def figure_row(summary: Placed, name: str) -> int:
    return summary.frame["name"].tolist().index(name)


def format_figures(page: Page, summary: Placed, model: Model) -> None:
    """Each value of `out_summary` takes its own figure's format."""
    values = summary.column("value")
    block = next(block for block in page.blocks if block.area == values)
    page.blocks.remove(block)
    for row, (name, cells) in enumerate(zip(summary.frame["name"], block.rows, strict=True)):
        page.put(values.top + row, values.left, [cells], FIGURES, number_format(model.figure(name)))
    page.widen(values.left, 18)


def put_summary(
    page: Page,
    model: Model,
    tables: Mapping[str, Placed],
    notes: int,
    masthead: Masthead,
    data: ChartData,
) -> None:
    masthead.put(page, say("Summary"), say("Liabilities and capital are positive."))
    summary = tables["out_summary"]
    headers = [say("At the valuation date"), say("Value"), say("Unit")]
    put_table(page, HEADER_ROW + 1, 0, headers, [], [GENERAL] * 3, [True, False, True])
    shown = [model.figure(name) for name in model.headlines if name in set(summary.frame["name"])]
    page.put(HEADER_ROW + 2, 0, [[figure.label] for figure in shown])
    page.put(HEADER_ROW + 2, 2, [[figure.unit.label] for figure in shown], REMARK)
    for row, figure in enumerate(shown, start=HEADER_ROW + 2):
        page.write(
            row,
            1,
            summary.link(figure_row(summary, figure.key), "value"),
            FIGURES,
            number_format(figure),
        )
    if notes:
        message = say("Notes to read on the Checks sheet: {count}", count=notes)
        page.write(HEADER_ROW + len(shown) + 3, 0, message, STATUS)
    page.widths |= {0: 32, 1: 17, 2: 9, 3: 3}
    page.heights.clear()
    charts = (chart for chart in model.summary_charts if chart.table in tables)
    for position, chart in enumerate(charts):
        drawing = data.drawing(chart, tables[chart.table], page.cell(STATUS_ROW, 4))
        offset = (position % 2 * (CHART_WIDTH + 8), position // 2 * (CHART_HEIGHT + 8))
        page.drawings.append(
            replace(drawing, width=CHART_WIDTH, height=CHART_HEIGHT, offset=offset)
        )


def _resolved(formula: str, tables: Mapping[str, Placed]) -> str:
    def address(match: re.Match[str]) -> str:
        table, key, row = tables[match[1]], match[2], match[3]
        if match[1] == "out_summary":
            return table.cell(figure_row(table, key), "value").address
        return (table.cell(int(row), key) if row else table.column(key)).address

    return "=" + _REFERENCE.sub(address, formula)


def status_text(checks: Sequence[Check]) -> str:
    return say("All checks pass") if all(check.passed for check in checks) else say("A CHECK FAILS")


def put_checks(
    page: Page,
    checks: Sequence[Check],
    notes: Sequence[Problem],
    tables: Mapping[str, Placed],
    masthead: Masthead,
) -> None:
    rows, verdicts = [], []
    for line, check in enumerate(checks, start=HEADER_ROW + 2):
        sides = (
            Formula(_resolved(term.formula, tables), term.value)
            for term in (check.left, check.right)
        )
        gap = Formula(f"=B{line}-C{line}", check.left.value - check.right.value)
        rows.append([check.label, *sides, gap, check.tolerance])
        verdict = "OK" if check.passed else say("FAIL")
        verdicts.append(
            Formula(
                f'=IFERROR(IF(ABS(D{line})<=E{line},"OK","{say("FAIL")}"),"{say("FAIL")}")', verdict
            )
        )
    headers = [
        say("Check"),
        say("One side"),
        say("Other side"),
        say("Difference"),
        say("Tolerance"),
    ]
    formats = [GENERAL, "#,##0.00", "#,##0.00", "0.0E+00", "0.0E+00"]
    area = put_table(
        page, HEADER_ROW, 0, headers, rows, formats, [True, False, False, False, False]
    )
    put_table(page, HEADER_ROW, 5, [say("Result")], [], [GENERAL], [True])
    for row, (check, verdict_formula) in enumerate(
        zip(checks, verdicts, strict=True), start=HEADER_ROW + 1
    ):
        page.write(row, 5, verdict_formula, STATUS if check.passed else FAILED)

    results = area.moved(right=5).column(0).cells
    passes, fails = say("All checks pass"), say("A CHECK FAILS")
    formula = f'=IF(COUNTIF({results},"OK")={len(checks)},"{passes}","{fails}")'
    status = Formula(formula, status_text(checks))
    replace(masthead, status=status).put(
        page, say("Checks"), say("Live formulas over the cells shown.")
    )
    if notes:
        top = area.top + area.rows + 1
        page.write(top, 0, say("Notes on the inputs"), HEADING)
        page.put(top + 1, 0, [[str(note)] for note in notes], PLAIN)
    page.frozen = (HEADER_ROW + 1, 0)
