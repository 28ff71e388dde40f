"""One page drawn on a sheet of an open workbook."""

from datetime import date
from itertools import groupby
from typing import Any

from xlwings import Book, Range, Sheet

from xlmodel.models.model import ChartKind
from xlmodel.workbook.live import native
from xlmodel.workbook.live.book import range_at
from xlmodel.workbook.report.pages import (
    FAILED,
    GENERAL,
    Block,
    Drawing,
    Formula,
    Page,
    Style,
    serial,
)

POINTS_A_PIXEL = 0.75
_CHART_TYPES = {
    ChartKind.LINES: "line",
    ChartKind.COLUMNS: "column_clustered",
    ChartKind.STACKED: "column_stacked",
    ChartKind.WATERFALL: "column_stacked",
    ChartKind.BARS: "bar_clustered",
    ChartKind.SCATTER: "xy_scatter",
}


def _apply_style(cells: Range, style: Style) -> None:
    if style.bold:
        cells.font.bold = True
    if style.size:
        cells.font.size = style.size
    if style.colour:
        cells.font.color = style.colour
    if style.fill:
        cells.color = style.fill
    if style.wrap:
        cells.wrap_text = True
    if style.right:
        cells.horizontal_alignment = "right"
    if style.indented:
        native.indent(cells)
    if style.top_rule:
        cells.borders["edge_top"].line_style = "continuous"


class Painter:
    def __init__(self, book: Book) -> None:
        self._formats = native.NumberFormats(book)
        self._from_1904 = native.dates_from_1904(book)

    def _entry(self, cell: Any) -> Any:
        """What to type. An apostrophe keeps Excel from reading text as a number or a formula."""
        if isinstance(cell, str):
            return f"'{cell}"
        if isinstance(cell, Formula):
            return cell.text
        if isinstance(cell, date):
            return serial(cell, self._from_1904)
        return "" if cell is None else cell

    def _block(self, sheet: Sheet, block: Block) -> None:
        cells, left = range_at(sheet, block.area), 0
        cells.raw_value = [
            [c if type(c) is float else self._entry(c) for c in row] for row in block.rows
        ]
        _apply_style(cells, block.style)
        if block.alarm:
            cells.conditional_formats.add_custom(block.alarm, font_color=FAILED.colour)
        for number_format, run in groupby(block.formats):
            width = len(list(run))
            if number_format != GENERAL:
                self._formats.apply(
                    range_at(sheet, block.area.moved(right=left).resized(columns=width)),
                    number_format,
                )
            left += width

    def cells(self, sheet: Sheet, page: Page) -> None:
        sheet.clear()
        for (first, last), width in _runs(page.widths).items():
            sheet.range((1, first + 1), (1, last + 1)).column_width = width
        for row, height in page.heights.items():
            sheet.range((row + 1, 1)).row_height = height
        for block in page.blocks:
            self._block(sheet, block)

    def chart(self, sheet: Sheet, data: Sheet, drawing: Drawing, name: str) -> None:
        anchor = range_at(sheet, drawing.anchor)
        right, down = (POINTS_A_PIXEL * pixels for pixels in drawing.offset)
        size = POINTS_A_PIXEL * drawing.width, POINTS_A_PIXEL * drawing.height
        chart = sheet.charts.add(
            anchor.left + right, anchor.top + down, *size, name=name, style=None
        )
        chart.set_source_data(range_at(data, drawing.data), plot_by="columns")
        chart.chart_type = _CHART_TYPES[drawing.kind]
        chart.title = drawing.title
        chart.legend.visible = drawing.has_legend
        if drawing.has_legend:
            chart.legend.position = "bottom"
        chart.category_axis.title = drawing.category_title or None
        chart.value_axis.title = drawing.value_title or None
        if drawing.from_zero:
            chart.value_axis.minimum_scale = 0
        for number, colour in enumerate(drawing.colours, start=1):
            if colour and drawing.kind is ChartKind.LINES:
                chart.series(number).line_color = colour
            else:
                chart.series(number).fill_color = colour or "#FFFFFF"
        native.keep_labels_clear(chart)

    def view(self, sheet: Sheet, page: Page, is_new: bool) -> None:
        """How the sheet is shown. After the first time, panes and gridlines are the user's."""
        if page.filtered:
            native.add_filter(range_at(sheet, page.filtered))
        if is_new and page.hidden:
            sheet.visible = False
        elif is_new:
            sheet.show_gridlines = False
            if any(page.frozen):
                native.freeze(sheet, *page.frozen)


def _runs(widths: dict[int, float]) -> dict[tuple[int, int], float]:
    """Neighbouring columns of one width, by first and last."""
    runs = {}
    for (width, _), run in groupby(
        enumerate(sorted(widths)), key=lambda at: (widths[at[1]], at[1] - at[0])
    ):
        columns = [column for _, column in run]
        runs[columns[0], columns[-1]] = width
    return runs
