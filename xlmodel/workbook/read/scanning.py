"""What a sheet's XML says that python-calamine does not: its faulty cells, and its spread.

That library turns error cells into blanks, and allocates the whole rectangle that a sheet fills.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from xlmodel.workbook.areas import cell_position, column_index

_CHUNK_BYTES = 1 << 22
# These two start with a single letter, which is the fastest thing to search for.
_FORMULA = re.compile(rb"f(?<=[<:]f)[\s>/]")
_ERROR = re.compile(rb"""e(?<=["']e)["']""")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?(?:/>|>([^<]*)<)")
_FILLED_PAST_Z = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*[^/]>')


@dataclass
class Scan:
    """`faults` gives each error cell's code, and "" for a formula with no stored value."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    rows: int = 0
    columns: int = 26  # at most


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := part.read(_CHUNK_BYTES):
        whole, end, rest = (rest + chunk).rpartition(b"row>")
        yield whole + end


def _fault(attributes: bytes, body: bytes, never_calculated: bool) -> str | None:
    kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
    stored = (value[1] or b"") if (value := _VALUE.search(body)) else None
    if kind == b"e":
        return (stored or b"#N/A").decode()
    has_no_value = (
        (stored is None and b"is>" not in body)
        or (stored == b"" and kind not in (b"str", b"inlineStr"))
        or (stored == b"0" and never_calculated)
    )
    return "" if has_no_value and _FORMULA.search(body) else None


def _faults(xml: bytes, never_calculated: bool) -> Iterator[tuple[tuple[int, int], str]]:
    for attributes, body in _CELL.findall(xml):
        is_suspect = _ERROR.search(attributes) or _FORMULA.search(body)
        if is_suspect and (code := _fault(attributes, body, never_calculated)) is not None:
            if (address := _ADDRESS.search(attributes)) is None:
                raise KeyError("r")
            yield cell_position(address[1].decode()), code


def scan(part: IO[bytes], never_calculated: bool) -> Scan:
    """With `never_calculated`, a formula's stored 0 is no value."""
    found = Scan()
    for xml in _whole_rows(part):
        if _FORMULA.search(xml) or _ERROR.search(xml):
            found.faults.update(_faults(xml, never_calculated))
        for letters in set(_FILLED_PAST_Z.findall(xml)):
            found.columns = max(found.columns, column_index(letters.decode()) + 1)
        last_filled = xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0))
        if last_filled >= 0 and (address := _ADDRESS.search(xml, last_filled)):
            found.rows = cell_position(address[1].decode())[0] + 1
    return found
