"""What a sheet holds: blocks of cells, charts, and the names that point into it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import Any

from xlmodel.models.model import ChartKind
from xlmodel.tables.cells import day_zero
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say
from xlmodel.workbook.areas import SHEET_COLUMNS, SHEET_ROWS, Area

GENERAL = "General"
DARK, PALE_GREY = "#1F3864", "#D9D9D9"
CHART_PREFIX = "xlm_chart_"
"""Starts the name of each chart of ours, so that Refresh leaves the user's own alone."""


def serial(day: date, from_1904: bool = False) -> float:
    """A date, and any time of day, as a workbook counts it."""
    moment = day if isinstance(day, datetime) else datetime.combine(day, time())
    return (moment - datetime.combine(day_zero(from_1904), time())) / timedelta(1)


@dataclass(frozen=True)
class Style:
    bold: bool = False
    size: int | None = None
    colour: str | None = None
    fill: str | None = None
    wrap: bool = False
    right: bool = False
    indented: bool = False  # Text that follows a figure would otherwise touch it.
    top_rule: bool = False


PLAIN = Style()
FIGURES = Style(right=True)  # so that "n/a" lines up with the numbers
TITLE = Style(bold=True, size=14, colour=DARK)
HEADING = Style(bold=True, colour=DARK)
REMARK = Style(colour="#595959")
UNITS = Style(colour="#595959", right=True)
HEADER = Style(bold=True, colour="#FFFFFF", fill=DARK, wrap=True)
FIGURES_HEADER = Style(bold=True, colour="#FFFFFF", fill=DARK, wrap=True, right=True)
TOTAL = Style(bold=True, top_rule=True, right=True)
TOTAL_LABEL = Style(bold=True, top_rule=True)
STATUS = Style(bold=True)
FAILED = Style(bold=True, colour="#C00000")
EDITABLE = Style(colour="#0000FF", fill="#FFF9E5")
ECHO = Style(colour="#7F7F7F")


@dataclass(frozen=True)
class Formula:
    """In English, with the value that it gives, for readers that do not calculate."""

    text: str
    value: Any


@dataclass(frozen=True)
class Block:
    """Cells of one style. Text is always written as text; None leaves a cell blank."""

    area: Area
    rows: Sequence[Sequence[Any]]
    style: Style
    formats: Sequence[str]  # by column

    @property
    def alarm(self) -> str | None:
        """For a live status, the condition that turns it red: that it says anything else.

        It calls no function, since Excel would want that in the user's language.
        """
        status = self.rows[0][0]
        if replace(self.style, right=False) != STATUS or not isinstance(status, Formula):
            return None
        return f'={self.area.fixed_cells}<>"{status.value}"'


@dataclass(frozen=True)
class Drawing:
    """A chart. `data` has series names along its top and categories down its left."""

    kind: ChartKind
    title: str
    data: Area
    colours: Sequence[str | None]  # by series; None is not drawn
    category_title: str
    value_title: str
    value_format: str
    anchor: Area
    width: int = 560  # pixels
    height: int = 320
    from_zero: bool = False  # Left alone, a spreadsheet cuts the axis of bars of like size.
    offset: tuple[int, int] = (0, 0)  # right and down from the anchor

    @property
    def has_legend(self) -> bool:
        return len(self.colours) > 1 and self.kind is not ChartKind.WATERFALL


@dataclass(frozen=True)
class Choices:
    """A drop-down list."""

    area: Area
    values: Sequence[Any]


@dataclass
class Page:
    key: str  # the same in every language, and whatever the sheet is renamed
    title: str
    blocks: list[Block] = field(default_factory=list)
    names: dict[str, Area] = field(default_factory=dict)
    drawings: list[Drawing] = field(default_factory=list)
    choices: list[Choices] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)  # in characters, by column
    heights: dict[int, float] = field(default_factory=dict)  # in points, by row
    frozen: tuple[int, int] = (0, 0)  # rows and columns
    filtered: Area | None = None
    hidden: bool = False

    def cell(self, row: int, column: int) -> Area:
        return Area(self.title, row, column)

    def put(
        self,
        row: int,
        column: int,
        rows: Sequence[Sequence[Any]],
        style: Style = PLAIN,
        formats: Sequence[str] | str = GENERAL,
    ) -> Area:
        area = Area(self.title, row, column, len(rows), len(rows[0]) if rows else 0)
        if row + area.rows > SHEET_ROWS or column + area.columns > SHEET_COLUMNS:
            message = say("This table does not fit on a sheet. Run it from Python, or in parts.")
            raise refusal(self.title, message)
        if area.rows and area.columns:
            by_column = [formats] * area.columns if isinstance(formats, str) else formats
            self.blocks.append(Block(area, rows, style, by_column))
        return area

    def write(
        self, row: int, column: int, value: Any, style: Style = PLAIN, number_format: str = GENERAL
    ) -> Area:
        return self.put(row, column, [[value]], style, number_format)

    def widen(self, column: int, characters: float) -> None:
        self.widths[column] = max(self.widths.get(column, 0), characters)
