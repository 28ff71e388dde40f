"""Tables found on a sheet without a name to point at them, as in the official files."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from xlmodel.models.model import FileRequest
from xlmodel.tables.cells import as_text
from xlmodel.tables.problems import refusal
from xlmodel.tables.raw import RawTable, from_rows, is_blank
from xlmodel.tables.text import parse_number
from xlmodel.tables.words import nearest, say, squeeze
from xlmodel.workbook.read.ranges import Rows, header_index

USUAL_SHEETS = {
    "curve": "RFR_spot_no_VA",
    "incapacity": "Maintien incapacité",
    "transfers": "Transitions - Nombres",
    "invalidity": "Maintien invalidité",
}
"""In EIOPA's monthly term structures, and in the BCAC's 2013 workbook."""
_EIOPA_NAMES_ROW, _EIOPA_FIRST_RATE_ROW, _EIOPA_MATURITY_COLUMN = 1, 10, 1


def _sheet(request: FileRequest, file: str, sheets: Sequence[str]) -> str:
    by_name = {squeeze(sheet): sheet for sheet in sheets}
    usual = USUAL_SHEETS.get(request.name.removeprefix("reserving_"), "")
    for wanted in [request.sheet] if request.sheet else [request.name, usual]:
        if wanted and squeeze(wanted) in by_name:
            return by_name[squeeze(wanted)]
    if len(sheets) == 1 and not request.sheet:
        return sheets[0]
    message = say(
        "Which sheet of {file} holds {name}? In a files table, name one of: {sheets}.",
        file=file,
        name=request.name,
        sheets=", ".join(sheets),
    )
    raise refusal(request.place, message)


def _eiopa_curves(rows: Rows, label: str, request: FileRequest) -> RawTable:
    """A column for each currency or country; the euro unless another is asked for."""
    left = _EIOPA_MATURITY_COLUMN
    header = ["maturity", *rows[_EIOPA_NAMES_ROW][left + 1 :]]
    rates = [row[left:] for row in rows[_EIOPA_FIRST_RATE_ROW:]]
    table = from_rows([header, *rates], label, _EIOPA_FIRST_RATE_ROW - 1, left)
    return table if request.column else chosen_columns(table, replace(request, column="Euro"))


def _with_group_headers(rows: Rows, top: int, label: str) -> RawTable:
    """Survivors under two header rows: a table's name, then `Lx` and `qx`. A footer is left out."""
    names = [name for name in rows[top][1:] if not is_blank(name)]
    kinds = iter(names)
    header = [next(kinds, "") if squeeze(kind) == "lx" else "ignore" for kind in rows[top + 1][1:]]
    ages = [row for row in rows[top + 2 :] if isinstance(row[0], float | int)]
    return from_rows([["age", *header], *ages], label, top + 1)


def sheet_table(
    request: FileRequest,
    file: str,
    sheets: Sequence[str],
    cells_of: Callable[[str], Rows],
    dates_from_1904: bool | None,
) -> RawTable:
    sheet = _sheet(request, file, sheets)
    rows, label = cells_of(sheet), f"[{file}]{sheet}"
    if sheet.startswith(("RFR_spot", "Spot_")) and len(rows) > _EIOPA_FIRST_RATE_ROW:
        if sheet.startswith("Spot_"):
            raise refusal(
                request.place,
                say("EIOPA's shocked sheets can hold stale values. Use an RFR_spot sheet."),
            )
        return _eiopa_curves(rows, label, request)
    top = header_index(rows)
    if len(rows) > top + 1 and [squeeze(cell) for cell in rows[top + 1]].count("lx") > 1:
        return _with_group_headers(rows, top, label)
    table = from_rows(rows[top:], label, top, dates_from_1904=dates_from_1904).tidied()
    by_age = request.name.removeprefix("reserving_") in USUAL_SHEETS.keys() - {"curve"}
    if table.headers and (by_age or ("continuance" in request.name and is_blank(table.headers[0]))):
        return replace(table, headers=["age", *table.headers[1:]])
    return table


def _is_survivors(cell: object) -> bool:
    try:
        return parse_number(as_text(cell), "point") > 1
    except ValueError:
        return False


def chosen_columns(table: RawTable, request: FileRequest) -> RawTable:
    """The first column as the key, and the one or two that were asked for as the values."""
    names = [name.strip() for name in (request.column or "").split(",")]
    headers = [as_text(header) for header in table.headers]
    positions = {squeeze(header): position for position, header in enumerate(headers) if position}
    if len(names) > 2:
        raise refusal(request.place, say("Name one column, or two for men then women."))
    for name in names:
        if squeeze(name) not in positions:
            message = say(
                "{file} has no column '{name}'. Did you mean {guess}?",
                file=table.sheet,
                name=name,
                guess=nearest(name, headers[1:]),
            )
            raise refusal(request.place, message)
    kept = [0, *(positions[squeeze(name)] for name in names)]
    cells = table.cells[kept].set_axis(range(len(kept)), axis=1)
    values = ["rate"] if len(names) == 1 else ["male", "female"]
    if request.name.endswith("mortality") and any(map(_is_survivors, cells[1])):
        values = ["lx"] if len(names) == 1 else ["male_lx", "female_lx"]
    columns = [table.columns[position] for position in kept]
    return replace(table, headers=[table.headers[0], *values], cells=cells, columns=columns)
