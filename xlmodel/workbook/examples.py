"""A model's example workbook: invented inputs, with help and drop-down lists."""

from pathlib import Path

from xlmodel.models.common import COLUMNS, FILES, MODEL
from xlmodel.models.model import Model
from xlmodel.models.registry import MODELS
from xlmodel.tables.cells import CellFault, Conventions, read_cell
from xlmodel.tables.columns import Column, Kind
from xlmodel.tables.problems import refusal
from xlmodel.tables.reading import table_from_values
from xlmodel.tables.table import Shape, Table
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.inputs import put_settings, put_side_by_side
from xlmodel.workbook.report.pages import EDITABLE, REMARK, TITLE, Choices, Page
from xlmodel.workbook.report.tables import put_table
from xlmodel.workbook.writing import write_pages

_TOP = 5
_LONGEST_LIST = 255
"""The characters that Excel allows in a drop-down list."""
_INVENTED = "Illustrative: every figure here is invented. Blue cells are inputs."


def _page(title: str, remark: str) -> Page:
    page = Page(title.lower(), title, frozen=(_TOP + 1, 0))
    page.write(0, 0, title, TITLE)
    page.put(1, 0, [[_INVENTED], [remark]], REMARK)
    return page


def _offer_choices(page: Page, area: Area, column: Column) -> None:
    values = ["TRUE", "FALSE"] if column.unit.kind is Kind.FLAG else list(column.choices)
    if 0 < len(",".join(map(str, values))) <= _LONGEST_LIST:
        page.choices.append(Choices(area, values))


def _settings_page(model: Model, given: dict[str, object]) -> Page:
    page = _page(
        "Settings",
        "A blank value takes its default. The About sheet of the results lists the values used.",
    )
    declared = {column.key: column for column in model.settings if column.key != "policies_hash"}
    values = {key: given.get(key, None if c.required else c.default) for key, c in declared.items()}
    area = put_settings(page, _TOP, 0, values, declared, EDITABLE, "settings").area
    helps = [[column.unit.label or None, column.help] for column in declared.values()]
    put_table(page, _TOP, 2, ["unit", "help"], helps, style=REMARK)
    page.widths |= {2: 10, 3: 100}
    for row, column in enumerate(declared.values(), start=1):
        _offer_choices(page, area.cell(row, 1), column)
    return page


def _tables_page(title: str, tables: list[Table]) -> Page:
    page = _page(
        title,
        "Each table is a named range. To add rows, insert cells inside it. The Guide sheet "
        "explains the columns.",
    )
    placed = put_side_by_side(page, _TOP, 0, tables, EDITABLE)
    for table, written in zip(tables, placed.values(), strict=True):
        for position, key in enumerate(table.frame):
            _offer_choices(page, written.area.column(position), table.columns[key])
        if len(tables) == 1 and table.declared.shape is Shape.POLICIES:
            page.filtered, page.frozen = written.area, (_TOP + 1, 1)
    return page


def guide_page(model: Model, title: str) -> Page:
    page = _page(
        title,
        "Every input that this model reads. Add an optional one as a named range or an Excel "
        "table.",
    )
    rows = []
    for table in (*model.inputs, COLUMNS, FILES):
        if not table.name.startswith("reserving_"):
            rows.append([table.name, None, None, table.help])
            rows += [
                [None, c.key, c.unit.label or None, c.description or None]
                for c in table.columns
                if c.key != "hash"
            ]
    put_table(page, _TOP, 0, ["range", "column", "unit", "help"], rows)
    page.widths[3] = 120
    return page


def model_named(name: str) -> Model:
    """As the `model` setting reads it."""
    try:
        return MODELS[read_cell(name, MODEL, Conventions())]
    except CellFault as fault:
        raise refusal("model", str(fault)) from None


def example_pages(model: Model) -> list[Page]:
    example, declared = model.example(), {table.name: table for table in model.inputs}
    pages = [_settings_page(model, dict(example.settings))]
    for title, frames in example.sheets.items():
        tables = []
        for name, frame in frames.items():
            table = declared.get(name) or next(
                t for t in model.inputs if t.family and name.startswith(t.name)
            )
            tables.append(table_from_values(name, table, frame, model.keys))
        pages.append(_tables_page(title, tables))
    return [*pages, guide_page(model, "Guide")]


def write_example(model: Model, path: Path) -> None:
    write_pages(example_pages(model), path)
