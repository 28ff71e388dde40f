"""CSV and TXT files, in the encodings and layouts that spreadsheets and people give them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.tables.problems import Findings, Place, Problem, cell_name, refusal
from xlmodel.tables.raw import RawTable
from xlmodel.tables.words import say
from xlmodel.workbook.read.ranges import filled, header_index

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;,|"
_SAMPLE_LINES, _BLOCK_ROWS, _LONGEST_REMARK_LINES = 200, 20_000, 20


def _encoding(path: Path) -> str:
    """A file with no mark is UTF-8 if it can be, and Windows-1252 otherwise."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        if start.count(0) > len(start) / 4:
            return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            decoder.decode(start)
            while chunk := file.read(1 << 22):
                decoder.decode(chunk)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8"


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of fields."""

    def agreement(separator: str) -> tuple[int, bool]:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
        # Decimal commas can cut every row of data alike, so on a tie the comma loses.
        return max(widths.values(), default=0), separator != ","

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best)[0] else ";"


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a quoted field that runs over several lines holds rows, rather than a remark."""
    in_a_row = max(len(record) - 1, 1)
    for position, field in enumerate(record):
        counts = [line.count(separator) for line in field.splitlines()]
        if len(counts) > _LONGEST_REMARK_LINES or any(n >= in_a_row for n in counts[1:]):
            return True
        # Two stray marks in one column join the end of a row to the start of the next.
        if len(counts) > 1 and (position + counts[0], counts[-1]) == (in_a_row, position):
            return True
    return False


def _records(file: io.TextIOBase, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts, counted from 0."""
    reader, line = csv.reader(file, delimiter=separator, skipinitialspace=True), 0
    try:
        for record in reader:
            if reader.line_num - line > 1 and _swallows_rows(record, separator):
                raise csv.Error
            yield line, record
            line = reader.line_num
    except csv.Error:
        raise refusal(
            Place(name, cell_name(line, 0)),
            say("A quotation mark opens on this line and does not close. Mend it."),
        ) from None


def _table(file: io.TextIOBase, name: str, findings: Findings) -> RawTable:
    sample = list(islice(file, _SAMPLE_LINES))
    if any(re.search(r"[\x00-\x08\x0e-\x19]", line) for line in sample):
        raise UnicodeError
    stated = re.fullmatch(r'"?sep=(.)"?\s*', sample[0]) if sample else None
    separator = stated[1] if stated else _separator(sample)
    file.seek(0)
    records = _records(file, separator, name)
    first = list(islice(records, bool(stated), _SAMPLE_LINES))
    if not any(filled(record) for _, record in first):
        raise refusal(name, say("This file is empty. Save it again with its header and rows."))
    skipped = header_index([record for _, record in first])
    header_line, headers = first[skipped]
    width = max(position + 1 for position, header in enumerate(headers) if header.strip())

    blocks: list[pd.DataFrame] = []
    lines: list[Any] = []
    ragged, block = list[tuple[int, int]](), first[skipped + 1 :]
    while block:
        ragged += [(line, len(r)) for line, r in block if len(r) != width and _is_ragged(r, width)]
        rows = [r if len(r) == width else (r + [""] * width)[:width] for _, r in block]
        blocks.append(pd.DataFrame(rows, dtype="str"))
        lines.append(np.array([line for line, _ in block]))
        block = list(islice(records, _BLOCK_ROWS))
    _refuse_ragged(ragged, width, name, findings)
    cells = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame(columns=range(width))
    rows_at = np.concatenate(lines) if lines else np.zeros(0, np.int64)
    mark = "point" if separator == "," else None
    return RawTable(
        headers[:width], cells, name, header_line, rows_at, range(width), decimal_mark=mark
    )


def _is_ragged(record: list[str], width: int) -> bool:
    """An empty row is not, nor are trailing separators."""
    return bool(filled(record[width:] if len(record) >= width else record))


def _refuse_ragged(
    ragged: list[tuple[int, int]], width: int, name: str, findings: Findings
) -> None:
    problems = (
        Problem(
            Place(name, cell_name(line, min(fields, width))),
            say(
                "This line has {fields} fields and the header {width}. Mend it; the file may be "
                "cut short.",
                fields=fields,
                width=width,
            ),
        )
        for line, fields in ragged
    )
    findings.refuse_many(problems, len(ragged))


def read_delimited(path: Path, findings: Findings) -> RawTable:
    """Read in blocks of rows, so that a long file is held only in its compact form."""
    try:
        with path.open(encoding=_encoding(path), newline="") as file:
            return _table(file, path.name, findings)
    except (UnicodeError, csv.Error):
        message = say(
            "This is not text in UTF-8, UTF-16 or Windows-1252. Save it again as CSV UTF-8."
        )
        raise refusal(path.name, message) from None
