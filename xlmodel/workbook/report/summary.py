"""The Summary and Checks sheets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlmodel.models.model import Check, Model
from xlmodel.tables.problems import Problem
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.charts import ChartData
from xlmodel.workbook.report.inputs import Written
from xlmodel.workbook.report.pages import (
    FAILED,
    FIGURES,
    GENERAL,
    HEADING,
    REMARK,
    STATUS,
    Formula,
    Page,
)
from xlmodel.workbook.report.sheets import HEADER_ROW, STATUS_ROW, Masthead
from xlmodel.workbook.report.tables import Placed, number_format, put_table

CHART_WIDTH, CHART_GAP, CHART_SHORTER_BY = 470, 8, 40
_REFERENCE = re.compile(r"\{(\w+)\.(\w+)(?:\[(\d+)\])?\}")


def _figure_row(summary: Placed, name: str) -> int:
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
    page: Page, model: Model, summary: Placed, notes: int, masthead: Masthead
) -> Written:
    """Returns the cells of the headline figures."""
    masthead.put(page, say("Summary"), say("Liabilities and capital are positive."))
    headers = [say("At the valuation date"), say("Value"), say("Unit")]
    top = put_table(page, HEADER_ROW + 1, 0, headers, labels=[True, False, True]).top + 1
    shown = [model.figure(name) for name in model.headlines if name in set(summary.frame["name"])]
    links = [[summary.link(_figure_row(summary, figure.key), "value")] for figure in shown]
    page.put(top, 0, [[figure.label] for figure in shown])
    page.put(top, 2, [[figure.unit.label] for figure in shown], replace(REMARK, indented=True))
    for row, (figure, link) in enumerate(zip(shown, links, strict=True), start=top):
        page.put(row, 1, [link], FIGURES, number_format(figure))
    if notes:
        message = say("Notes to read on the Checks sheet: {count}", count=notes)
        page.write(top + len(shown) + 1, 0, message, STATUS)
    page.widths |= {0: max([32, *(len(f.label) + 1 for f in shown)]), 1: 17, 2: 10, 3: 3}
    page.heights.clear()
    return Written.of_links(page.cell(top, 1), links or [[]])


def put_summary_charts(
    page: Page, model: Model, tables: Mapping[str, Placed], data: ChartData
) -> None:
    """Two to a row, beside the figures."""
    charts = [chart for chart in model.summary_charts if chart.table in tables]
    anchor, down = page.cell(STATUS_ROW, 4), 0
    for first in range(0, len(charts), 2):
        pair = [data.drawing(c, tables[c.table], anchor) for c in charts[first : first + 2]]
        height = max(drawing.height for drawing in pair) - CHART_SHORTER_BY
        for position, drawing in enumerate(pair):
            offset = (position * (CHART_WIDTH + CHART_GAP), down)
            page.drawings.append(replace(drawing, width=CHART_WIDTH, height=height, offset=offset))
        down += height + CHART_GAP


def _resolved(formula: str, tables: Mapping[str, Placed]) -> str:
    def address(match: re.Match[str]) -> str:
        table, key, row = tables[match[1]], match[2], match[3]
        if match[1] == "out_summary":
            return table.cell(_figure_row(table, key), "value").address
        return (table.cell(int(row), key) if row else table.column(key)).address

    return "=" + _REFERENCE.sub(address, formula)


def status_text(checks: Sequence[Check]) -> str:
    return say("All checks pass") if all(check.passed for check in checks) else say("A CHECK FAILS")


def put_verdicts(page: Page, column: int, verdicts: Sequence[Formula]) -> Area:
    """The column of OK or FAIL beside a table."""
    header = put_table(page, HEADER_ROW, column, [say("Result")], labels=False)
    for row, verdict in enumerate(verdicts, start=HEADER_ROW + 1):
        page.write(
            row, column, verdict, replace(STATUS if verdict.value == "OK" else FAILED, right=True)
        )
    return header.moved(1).resized(rows=len(verdicts))


def put_checks(
    page: Page,
    checks: Sequence[Check],
    notes: Sequence[Problem],
    tables: Mapping[str, Placed],
    masthead: Masthead,
) -> None:
    rows, verdicts, fail = [], [], say("FAIL")
    for line, check in enumerate(checks, start=HEADER_ROW + 2):
        sides = (Formula(_resolved(t.formula, tables), t.value) for t in (check.left, check.right))
        gap = Formula(f"=B{line}-C{line}", check.left.value - check.right.value)
        rows.append([check.label, *sides, gap, check.tolerance])
        verdict = f'=IFERROR(IF(ABS(D{line})<=E{line},"OK","{fail}"),"{fail}")'
        verdicts.append(Formula(verdict, "OK" if check.passed else fail))
    headers = [
        say("Check"),
        say("One side"),
        say("Other side"),
        say("Difference"),
        say("Tolerance"),
    ]
    formats = [GENERAL, "#,##0.00", "#,##0.00", "0.0E+00", "0.0E+00"]
    area = put_table(page, HEADER_ROW, 0, headers, rows, formats, [True] + [False] * 4)
    results = put_verdicts(page, area.columns, verdicts).cells

    passes, fails = say("All checks pass"), say("A CHECK FAILS")
    formula = f'=IF(COUNTIF({results},"OK")={len(checks)},"{passes}","{fails}")'
    masthead = replace(masthead, status=Formula(formula, status_text(checks)))
    masthead.put(page, say("Checks"), say("Live formulas over the cells shown."))
    if notes:
        top = area.top + area.rows + 1
        page.write(top, 0, say("Notes on the inputs"), HEADING)
        page.put(top + 1, 0, [[str(note)] for note in notes])
    page.frozen = (HEADER_ROW + 1, 0)
