"""One input read from a file of its own: CSV, TXT, Parquet or another workbook."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow
from python_calamine import CalamineError, CalamineWorkbook

from xlmodel.models.model import FileRequest
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.raw import RawTable, from_frame
from xlmodel.tables.words import say, squeeze
from xlmodel.workbook.read import official
from xlmodel.workbook.read.delimited import read_delimited
from xlmodel.workbook.read.package import COMPOUND_FILE, encrypted_or_old, unreadable
from xlmodel.workbook.read.ranges import Rows
from xlmodel.workbook.read.saved import SavedWorkbook
from xlmodel.workbook.report.record import RUN


def _parquet(path: Path) -> RawTable:
    try:
        frame = pd.read_parquet(path, to_pandas_kwargs={"date_as_object": False})
    except (pyarrow.ArrowException, OSError):
        message = say("This Parquet file is cut short or damaged. Export it again.")
        raise refusal(path.name, message) from None
    return from_frame(frame, path.name)


def _old_workbook(path: Path) -> tuple[list[str], Callable[[str], Rows]]:
    """An Excel 97-2003 file, as some official tables still are. Its error cells read as blanks."""
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    except CalamineError:
        message = say("This workbook is encrypted or damaged. Save it as .xlsx with no password.")
        raise refusal(path.name, message) from None

    def cells_of(name: str) -> Rows:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    return book.sheet_names, cells_of


def _range_for(wanted: str, book: SavedWorkbook) -> str | None:
    """The range of that name, or else an output: `scr_loan` reads the results' `out_scr`."""
    names = [named.name for named in book.ranges if named.area]
    same = (name for name in names if squeeze(name) == squeeze(wanted))
    outputs = [n for n in names if n.startswith("out_") and wanted.startswith(f"{n[4:]}_")]
    return next(same, min(outputs, key=len, default=None))


def _run_date(book: SavedWorkbook) -> date | None:
    """The valuation date of a workbook's results, if it still has their record."""
    if RUN not in book.names() or (area := book.find(RUN).area) is None:
        return None
    days = (row[-1] for row in book.cells(area) if row[0] == "valuation_date")
    try:
        return date.fromisoformat(str(next(days, "")))
    except ValueError:
        return None


def _table(request: FileRequest, path: Path, findings: Findings) -> RawTable:
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1" or path.suffix.lower() == ".parquet":
        return _parquet(path)
    if start == COMPOUND_FILE:
        if request.name == "policies":
            raise encrypted_or_old(path)
        return official.sheet_table(request, path.name, *_old_workbook(path), None)
    if start == b"PK\x03\x04" or path.suffix.lower() in (".xlsx", ".xlsm"):
        book = SavedWorkbook(path)
        if not request.sheet and (name := _range_for(request.name, book)):
            table = book.read(name, findings)
            day = _run_date(book) if name.startswith("out_") else None
            return replace(table, sheet=f"[{path.name}]{table.sheet}", valuation_date=day)
        return official.sheet_table(
            request, path.name, book.sheets, book.sheet, book.dates_from_1904
        )
    return read_delimited(path, findings)


def read_file(request: FileRequest, folder: Path | None, findings: Findings) -> RawTable:
    path = Path(request.file).expanduser()
    if not path.is_absolute():
        if folder is None:
            raise refusal(
                request.place, say("This workbook has no local folder. Give the file's whole path.")
            )
        path = folder / path
    try:
        table = _table(request, path, findings)
    except OSError as error:
        raise refusal(request.place, unreadable(path, error)) from None
    return official.chosen_columns(table, request) if request.column else table
