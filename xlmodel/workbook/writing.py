"""Pages drawn into a new .xlsx file, which appears whole or not at all."""

import io
import os
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from xlmodel.models.model import ChartKind
from xlmodel.tables.columns import DATE
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import (
    CHART_PREFIX,
    FAILED,
    GENERAL,
    PALE_GREY,
    Block,
    Drawing,
    Formula,
    Page,
    Style,
    serial,
)

MOST_LABELS = 16
_CHART_TYPES = {
    ChartKind.LINES: {"type": "line"},
    ChartKind.COLUMNS: {"type": "column"},
    ChartKind.STACKED: {"type": "column", "subtype": "stacked"},
    ChartKind.WATERFALL: {"type": "column", "subtype": "stacked"},
    ChartKind.BARS: {"type": "bar"},
    ChartKind.SCATTER: {"type": "scatter"},
}


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.top, area.left, area.top + area.rows - 1, area.left + area.columns - 1


def _as_filed(formula: Formula) -> str:
    """A file marks the functions that came after Excel 2007, of which we use one."""
    return formula.text.replace("UNICODE(", "_xlfn.UNICODE(")


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book, self.format = book, cache(self._format)

    def _format(self, style: Style, number_format: str) -> Any:
        properties = {
            "bold": style.bold,
            "font_size": style.size,
            "font_color": style.colour,
            "bg_color": style.fill,
            "text_wrap": style.wrap,
            "valign": "vcenter" if style.wrap else None,
            "align": "right" if style.right else None,
            "indent": int(style.right or style.indented),
            "top": int(style.top_rule),
            "num_format": number_format,
        }
        return self.book.add_format({key: value for key, value in properties.items() if value})

    def block(self, sheet: Any, block: Block) -> None:
        formats = [self.format(block.style, each) for each in block.formats]
        columns = range(block.area.left, block.area.left + block.area.columns)
        for row, cells in enumerate(block.rows, start=block.area.top):
            for column, cell, shown in zip(columns, cells, formats, strict=True):
                if isinstance(cell, float):
                    sheet.write_number(row, column, cell, shown)
                elif isinstance(cell, str):
                    sheet.write_string(row, column, cell, shown)
                elif isinstance(cell, Formula):
                    value = serial(cell.value) if isinstance(cell.value, date) else cell.value
                    sheet.write_formula(row, column, _as_filed(cell), shown, value)
                elif isinstance(cell, date) and block.formats[column - columns.start] == GENERAL:
                    sheet.write(row, column, cell, self.format(block.style, DATE.number_format))
                else:
                    sheet.write(row, column, cell, shown)
        if block.alarm:
            rule = {"type": "formula", "criteria": block.alarm, "format": self.format(FAILED, "")}
            sheet.conditional_format(*_corners(block.area), rule)

    def drawing(self, sheet: Any, drawing: Drawing, name: str) -> None:
        chart, data = self.book.add_chart(_CHART_TYPES[drawing.kind] | {"name": name}), drawing.data
        for position, colour in enumerate(drawing.colours, start=1):
            look: dict[str, Any] = {
                "fill": {"color": colour} if colour else {"none": True},
                "gap": 50,
            }
            if drawing.kind is ChartKind.LINES:
                look = {"line": {"color": colour, "width": 2.25}}
            elif drawing.kind is ChartKind.SCATTER:
                dot = {"fill": {"color": colour}, "border": {"none": True}}
                look = {"marker": {"type": "circle", "size": 6, **dot}}
            cells = {
                "name": data.cell(0, position),
                "categories": data.column(0),
                "values": data.column(position),
            }
            chart.add_series({key: f"={area.address}" for key, area in cells.items()} | look)
        small = {"size": 9, "bold": False}
        along: dict[str, Any] = {
            "name": drawing.category_title,
            "name_font": small,
            "num_font": small,
            "label_position": "low",
        }
        values: dict[str, Any] = {
            "name": drawing.value_title,
            "name_font": small,
            "num_font": small,
            "num_format": drawing.value_format,
        }
        values |= {
            "major_gridlines": {"visible": True, "line": {"color": PALE_GREY}},
            "line": {"none": True},
            "min": 0 if drawing.from_zero else None,
        }
        if drawing.kind is ChartKind.BARS:
            along["interval_unit"] = 1  # Every bar keeps its name.
        elif drawing.kind is ChartKind.LINES:
            along["interval_unit"] = data.rows // MOST_LABELS + 1
        chart.set_x_axis(values if drawing.kind is ChartKind.BARS else along)
        chart.set_y_axis(along if drawing.kind is ChartKind.BARS else values)
        chart.set_title({"name": drawing.title, "name_font": {"size": 11}})
        chart.set_legend(
            {"position": "bottom", "font": small} if drawing.has_legend else {"none": True}
        )
        chart.set_chartarea({"border": {"color": PALE_GREY}})
        chart.set_size({"width": drawing.width, "height": drawing.height})
        offsets = {
            "x_offset": drawing.offset[0],
            "y_offset": drawing.offset[1],
            "object_position": 2,
        }
        sheet.insert_chart(drawing.anchor.top, drawing.anchor.left, chart, offsets)

    def page(self, page: Page) -> None:
        sheet = self.book.add_worksheet(page.title)
        for column, width in page.widths.items():
            sheet.set_column(column, column, width)
        for row, height in page.heights.items():
            sheet.set_row(row, height)
        for block in page.blocks:
            self.block(sheet, block)
        for number, drawing in enumerate(page.drawings, start=1):
            self.drawing(sheet, drawing, f"{CHART_PREFIX}{number}")
        for choices in page.choices:
            sheet.data_validation(
                *_corners(choices.area), {"validate": "list", "source": list(choices.values)}
            )
        for name, area in page.names.items():
            self.book.define_name(name, f"={area.address}")
        if any(page.frozen):
            sheet.freeze_panes(*page.frozen)
        if page.filtered:
            sheet.autofilter(*_corners(page.filtered))
        if page.hidden:
            sheet.hide()
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then swap, so that a failure leaves any earlier file as it was."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        message = say(
            "It cannot be written: {reason}. Close it if it is open, or choose another place.",
            reason=error.strerror,
        )
        raise refusal(str(path), message) from None


def write_pages(pages: Sequence[Page], path: Path) -> None:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.calc_on_load = False  # Every formula is written with its value.
        writer = _Writer(book)
        for page in pages:
            writer.page(page)
    write_whole(path, content.getvalue())
