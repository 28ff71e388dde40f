"""What a saved workbook's XML says beyond its values: names, tables and faulty cells.

python-calamine reads the values fast, but it shows no names and turns error cells into blanks.
"""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from xlmodel.basis.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from xlmodel.tables.problems import Place, refusal
from xlmodel.tables.raw import CellError
from xlmodel.tables.words import say
from xlmodel.workbook.areas import cell_position
from xlmodel.workbook.ranges import NamedRange, defined_name, excel_table

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an encrypted workbook, and of an Excel 97-2003 one."""
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ElementTree.ParseError, RuntimeError)

_CHUNK_BYTES = 1 << 23
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?(?:/>|>([^<]*)<)")
_FILLED_FAR_RIGHT = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*[^/]>')


class Package:
    """An .xlsx or .xlsm file. Raises InputError at once if it is none."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            if file.read(len(COMPOUND_FILE)) == COMPOUND_FILE:
                message = say(
                    "This workbook is encrypted, or in the old .xls format. Save it as .xlsx "
                    "with no password."
                )
                raise refusal(path.name, message)
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                    message = say(
                        "This workbook unpacks to over 2 GB. Move the policies to a CSV or "
                        "Parquet file."
                    )
                    raise refusal(path.name, message)
                self._read_index(archive)
        except (*DAMAGE, StopIteration):
            raise self.damaged() from None

    def damaged(self) -> Exception:
        message = say(
            "This is not an Excel workbook, or it is cut short or damaged. Save it again as .xlsx."
        )
        return refusal(self.path.name, message)

    def _read_index(self, archive: zipfile.ZipFile) -> None:
        main = next(part for kind, part in _links(archive, "").values() if kind == "officeDocument")
        book, links = ElementTree.fromstring(archive.read(main)), _links(archive, main)
        self.sheet_parts = {
            sheet.attrib["name"]: links[
                next(v for k, v in sheet.attrib.items() if k.endswith("}id"))
            ][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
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

    def _rows_of_xml(self, sheet: str) -> Iterator[bytes]:
        """A sheet's XML, in pieces that end with a row."""
        with zipfile.ZipFile(self.path) as archive, archive.open(self.sheet_parts[sheet]) as part:
            rest = b""
            while chunk := part.read(_CHUNK_BYTES):
                whole, end, rest = (rest + chunk).rpartition(b"row>")
                yield whole + end

    def faulty_cells(self, sheet: str) -> dict[tuple[int, int], CellError]:
        """Error cells, and formulas with no stored value. Refuses a sheet too large to hold."""
        faults: dict[tuple[int, int], CellError] = {}
        rows, columns = 0, 26
        try:
            for xml in self._rows_of_xml(sheet):
                if any(sign in xml for sign in (b"<f", b":f>", b":f ", b'"e"', b"'e'")):
                    faults.update(self._faults_in(xml))
                far_right = set(_FILLED_FAR_RIGHT.findall(xml))
                columns = max(
                    [columns, *(cell_position(f"{c.decode()}1")[1] + 1 for c in far_right)]
                )
                if (last := xml.rfind(b"</c>")) > 0 and (
                    address := _ADDRESS.search(xml, xml.rfind(b"<c ", 0, last))
                ):
                    rows = cell_position(address[1].decode())[0] + 1
        except DAMAGE:
            raise self.damaged() from None
        if rows * columns > MAX_SHEET_CELLS:
            message = say(
                "This sheet spreads over {rows} rows and {columns} columns. Clear its stray "
                "cells, or move the policies to a CSV file.",
                rows=rows,
                columns=columns,
            )
            raise refusal(Place(sheet), message)
        return faults

    def _faults_in(self, xml: bytes) -> Iterator[tuple[tuple[int, int], CellError]]:
        for attributes, body in _CELL.findall(xml):
            if b'"e"' not in attributes and b"'e'" not in attributes and not _FORMULA.search(body):
                continue
            address, kind, value = (
                _ADDRESS.search(attributes),
                _TYPE.search(attributes),
                _VALUE.search(body),
            )
            stored = value[1] or b"" if value else None
            is_text = kind is not None and kind[1] in (b"str", b"inlineStr")
            if address is None:
                raise self.damaged()
            if kind and kind[1] == b"e":
                yield cell_position(address[1].decode()), CellError((stored or b"#N/A").decode())
            elif (
                (stored is None and b"is>" not in body)
                or (stored == b"" and not is_text)
                or (stored == b"0" and self._never_calculated)
            ):
                yield cell_position(address[1].decode()), CellError()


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
