"""Charts. Each reads a compact block of live formulas on one sheet, tied to its table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlmodel.models.model import Chart, ChartKind
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import DARK, HEADING, Drawing, Formula, Page
from xlmodel.workbook.report.tables import Placed, number_format, put_table

BLUE, ORANGE, GREEN = "#2E75B6", "#ED7D31", "#548235"
GREY, GOLD, PURPLE = "#A5A5A5", "#E0A800", "#7B5EA7"
_QUANTITIES = {
    BLUE: "death_claims life quantile_5 next_paid csm service_result revenue down put_fee_leg "
    "fees male smoothed low",
    ORANGE: "disability_claims health quantile_99_5 proportional loss_component up "
    "put_insurer_leg claims female reference high",
    GREEN: "net_cash_flow net_result distributable_profit best_estimate bel profit net_margin",
    GREY: "commissions statutory_reserves normal raw claims_reserve",
    GOLD: "expenses market service_expense",
    PURPLE: "risk_margin ra",
}
COLOURS = {key: colour for colour, keys in _QUANTITIES.items() for key in keys.split()}
"""A quantity keeps its colour on every chart. The rest are dark blue."""
MOST_BARS = 30
_BARS = (ChartKind.COLUMNS, ChartKind.STACKED, ChartKind.BARS)


def _waterfall(table: Placed, chart: Chart) -> tuple[list[str], list[list[Any]], list[str | None]]:
    """Stacked columns on an invisible base. A step that crosses zero is drawn in two parts."""
    key = chart.series[0]
    amounts, rows = table.frame[key].tolist(), list[list[Any]]()
    for row, amount in enumerate(amounts):
        steps = table.column(key).resized(rows=row + 1).address
        end, own = f"SUM({steps})", table.cell(row, key).address
        high, low = f"MAX({end},{end}-{own})", f"MIN({end},{end}-{own})"
        top, bottom = sorted([sum(amounts[:row]), sum(amounts[: row + 1])], reverse=True)
        above = f"MAX({high},0)-MAX({low},0)", max(top, 0) - max(bottom, 0)
        below = f"MIN({low},0)-MIN({high},0)", min(bottom, 0) - min(top, 0)
        base = Formula(f"=MAX({low},0)+MIN({high},0)", max(bottom, 0) + min(top, 0))
        parts = [
            Formula(f"=IF({own}{sign}0,{text},0)", value if applies else 0.0)
            for sign, applies in ((">", amount > 0), ("<", amount < 0))
            for text, value in (above, below)
        ]
        rows.append([base, *parts, None])
    if chart.opens_with_balance:
        rows[0] = [None] * 5 + [table.link(0, key)]
    rows.append([None] * 5 + [Formula(f"=SUM({table.column(key).address})", sum(amounts))])
    rise, fall = say("Rise"), say("Fall")
    names = [say("Base"), rise, f"{rise} (< 0)", fall, f"{fall} (< 0)", say("Total")]
    return names, rows, [None, ORANGE, ORANGE, BLUE, BLUE, DARK]


class ChartData:
    """Lays each chart's data side by side on one page."""

    def __init__(self, page: Page, top: int) -> None:
        self.page, self._top, self._left = page, top, 0
        self._laid: dict[Chart, tuple[Area, Sequence[str | None]]] = {}

    def _lay(self, chart: Chart, table: Placed) -> tuple[Area, Sequence[str | None]]:
        columns = {column.key: column for column in table.declared.columns}
        order = list(range(len(table.frame)))
        if chart.kind is ChartKind.BARS:
            values = table.frame[chart.series[0]].to_numpy()
            largest = sorted(order, key=lambda row: -abs(values[row]))[:MOST_BARS]
            order = sorted(largest, key=lambda row: values[row])
        keys = [key for key in chart.series if key in table.frame]
        names = [columns[key].label for key in keys]
        series = [[table.link(row, key) for key in keys] for row in order]
        colours: Sequence[str | None] = [COLOURS.get(key, DARK) for key in keys]
        if chart.kind is ChartKind.WATERFALL:
            names, series, colours = _waterfall(table, chart)
        category = chart.against or table.frame.columns[0]
        labels = [*(table.link(row, category) for row in order), say("Total")]
        rows = [[label, *cells] for label, cells in zip(labels, series, strict=False)]
        formats = [
            number_format(columns[key]) for key in (category, *chart.series[:1] * len(names))
        ]
        self.page.write(self._top - 1, self._left, say(chart.title), HEADING)
        # A blank corner tells Excel that the first column holds categories, even if they are years.
        headers, is_text = [None, *names], [True] + [False] * len(names)
        area = put_table(self.page, self._top, self._left, headers, rows, formats, is_text)
        self._left += area.columns + 1
        return area, colours

    def drawing(self, chart: Chart, table: Placed, anchor: Area) -> Drawing:
        if chart not in self._laid:
            self._laid[chart] = self._lay(chart, table)
        data, colours = self._laid[chart]
        columns = {column.key: column for column in table.declared.columns}
        category = columns[chart.against or table.frame.columns[0]]
        along = category.label if table.frame[category.key].dtype.kind in "if" else ""
        height = max(320, 100 + 22 * data.rows) if chart.kind is ChartKind.BARS else 320
        unit = columns[chart.series[0]].unit
        labels = along, unit.label, unit.number_format.partition(";")[0]
        drawn = table.frame[[key for key in chart.series if key in table.frame]]
        from_zero = chart.kind in _BARS and bool((drawn >= 0).all(axis=None))
        drawing = Drawing(chart.kind, say(chart.title), data, colours, *labels, anchor)
        return replace(drawing, height=height, from_zero=from_zero)
