"""An .xlsx file: its names and tables from its XML, and its values from python-calamine.

Nothing here imports pandas, so that a long sheet can be read while pandas loads.
"""

import posixpath
import zipfile
import zlib
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from xlmodel.basis.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from xlmodel.tables.problems import InputError, Place, refusal
from xlmodel.tables.words import say
from xlmodel.workbook.read.names import NamedRange, defined_name, excel_table
from xlmodel.workbook.read.scanning import scan

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an encrypted workbook, and of an Excel 97-2003 one."""
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, KeyError, ElementTree.ParseError),
    *(RuntimeError, StopIteration, CalamineError),
)
_LONG_SHEET_BYTES = 1 << 22

Sheet = tuple[CalamineSheet, dict[tuple[int, int], str]]
"""Its values, and the code of each faulty cell."""


def unreadable(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return say("There is no file {path}. Check its name and folder.", path=path)
    return say("{path} cannot be read: {reason}.", path=path, reason=error.strerror)


def encrypted_or_old(path: Path) -> InputError:
    message = say(
        "This workbook is encrypted, or in the old .xls format. Save it as .xlsx with no password."
    )
    return refusal(path.name, message)


class Package:
    """An .xlsx or .xlsm file. Raises InputError at once if it is none."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._values: CalamineWorkbook | None = None
        self._ahead: dict[str, Future[Sheet]] = {}
        try:
            with path.open("rb") as file:
                if file.read(len(COMPOUND_FILE)) == COMPOUND_FILE:
                    raise encrypted_or_old(path)
            with zipfile.ZipFile(path) as archive:
                self._sizes = {part.filename: part.file_size for part in archive.infolist()}
                if sum(self._sizes.values()) > MAX_UNPACKED_BYTES:
                    message = say(
                        "This workbook unpacks to over 2 GB. Move the policies to a CSV or "
                        "Parquet file."
                    )
                    raise refusal(path.name, message)
                self._read_index(archive)
        except OSError as error:
            raise refusal(path.name or str(path), unreadable(path, error)) from None
        except _DAMAGE:
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        message = say(
            "This is not an Excel workbook, or it is cut short or damaged. Save it again as .xlsx."
        )
        return refusal(self.path.name, message)

    def _read_index(self, archive: zipfile.ZipFile) -> None:
        main = next(part for kind, part in _links(archive, "").values() if kind == "officeDocument")
        book, links = ElementTree.fromstring(archive.read(main)), _links(archive, main)
        self.sheet_parts = {
            sheet.attrib["name"]: links[link][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
        self.dates_from_1904 = _is_on(book, "workbookPr", "date1904")
        # Libraries that write formulas without calculating them ask for this, and store 0.
        self._never_calculated = _is_on(book, "calcPr", "fullCalcOnLoad")
        tables = {
            table.name.lower(): table
            for sheet, part in self.sheet_parts.items()
            for kind, target in _links(archive, part).values()
            if kind == "table"
            for table in [_table(ElementTree.fromstring(archive.read(target)), sheet)]
        }
        self.ranges, sheets = list(tables.values()), list(self.sheet_parts)
        for name in book.iterfind("{*}definedNames/{*}definedName"):
            text, scope = name.text or "", name.get("localSheetId")
            local_to = sheets[int(scope)] if scope and int(scope) < len(sheets) else None
            self.ranges.append(defined_name(name.attrib["name"], text, local_to, tables, sheets))

    def _opened(self) -> CalamineWorkbook:
        with self.path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file)

    def _read(self, name: str, *, alone: bool = False) -> Sheet:
        """`alone` shares nothing with the reading of another sheet."""
        with zipfile.ZipFile(self.path) as archive, archive.open(self.sheet_parts[name]) as part:
            found = scan(part, self._never_calculated)
        if found.rows * found.columns > MAX_SHEET_CELLS:
            message = say(
                "This sheet spreads over {rows} rows and {columns} columns. Clear its stray "
                "cells, or move the policies to a CSV file.",
                rows=found.rows,
                columns=found.columns,
            )
            raise refusal(Place(name), message)
        if alone:
            return self._opened().get_sheet_by_name(name), found.faults
        self._values = self._values or self._opened()
        return self._values.get_sheet_by_name(name), found.faults

    def read_ahead(self, name: str) -> None:
        """If the range of that name is on a long sheet, start reading it in another thread."""
        for sheet in {n.area.sheet for n in self.ranges if n.area and n.name.lower() == name}:
            if self._sizes.get(self.sheet_parts[sheet], 0) > _LONG_SHEET_BYTES:
                self._ahead[sheet] = ThreadPoolExecutor(1).submit(self._read, sheet, alone=True)

    def sheet(self, name: str) -> Sheet:
        ahead = self._ahead.pop(name, None)
        if ahead and not ahead.exception():  # A fault is met again below, in the user's language.
            return ahead.result()
        try:
            return self._read(name)
        except _DAMAGE:
            raise self._damaged() from None


def _is_on(book: ElementTree.Element, tag: str, attribute: str) -> bool:
    element = book.find(f"{{*}}{tag}")
    return element is not None and element.get(attribute) in ("1", "true")


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By id, the kind and the path of each part that `part` links to."""
    folder, name = posixpath.split(part)
    path = posixpath.join(folder, "_rels", f"{name}.rels")
    if path not in archive.NameToInfo:
        return {}
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in ElementTree.fromstring(archive.read(path))
    }


def _table(table: ElementTree.Element, sheet: str) -> NamedRange:
    """An Excel table, without its totals row."""
    name, totals = (
        table.get("displayName") or table.attrib["name"],
        table.get("totalsRowCount", "0"),
    )
    return excel_table(name, sheet, table.attrib["ref"], has_totals=totals != "0")
