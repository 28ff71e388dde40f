"""The Help button's workbook, from the same declarations as the add-in itself."""

from udfs.addin.buttons import BUTTONS
from udfs.functions import FUNCTIONS
from xlmodel.models.registry import MODELS
from xlmodel.version import VERSION
from xlmodel.workbook.examples import guide_page
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.report.tables import put_table

WHY = "XLM_WHY(cell)", "Why the xlmodel function in that cell shows #VALUE!."


def _page(title: str, headers: list[str], rows: list[list[str | None]]) -> Page:
    page = Page(title.lower(), title)
    Masthead(f"xlmodel {VERSION}").put(page, title)
    put_table(page, HEADER_ROW, 0, headers, rows)
    page.widths[len(headers) - 1] = 130
    return page


def help_pages() -> list[Page]:
    functions: list[list[str | None]] = []
    for function in FUNCTIONS.values():
        functions.append([function.name, None, function.help])
        functions += [[None, each.name, each.column.description] for each in function.arguments]
    functions.append([WHY[0], None, WHY[1]])
    return [
        _page(
            "Ribbon",
            ["Button", "What it does"],
            [[button.label, button.help] for button in BUTTONS],
        ),
        _page("Functions", ["Function", "Argument", "What it is"], functions),
        *(guide_page(model, f"Inputs of {model.name}") for model in MODELS.values()),
    ]
