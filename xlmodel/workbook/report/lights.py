"""Traffic lights: the cells of a status column take the colour that they name."""

from xlmodel.models.lights import LIGHTS, light_words
from xlmodel.workbook.report.pages import Page, Style
from xlmodel.workbook.report.tables import Placed

_STYLES = (
    Style(bold=True, indented=True, colour="#006100", fill="#C6EFCE"),
    Style(bold=True, indented=True, colour="#7F4F00", fill="#FFD966"),
    Style(bold=True, indented=True, colour="#FFFFFF", fill="#C00000"),
)


def put_lights(page: Page, table: Placed) -> None:
    styles = dict(zip(light_words(), _STYLES, strict=True))
    for column in table.columns:
        if column.choices is LIGHTS:
            for row, word in enumerate(table.frame[column.key]):
                if word in styles:
                    cell = table.cell(row, column.key)
                    page.write(cell.top, cell.left, word, styles[word])
