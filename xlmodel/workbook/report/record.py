"""The run record: the About sheet, and the hidden copy that shows up any later edit."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.models.model import Inputs
from xlmodel.models.results import Results
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.raw import CellError
from xlmodel.tables.words import say
from xlmodel.version import FORMAT, VERSION
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.inputs import Written, put_settings
from xlmodel.workbook.report.pages import (
    ECHO,
    EDITABLE,
    FAILED,
    HEADING,
    PLAIN,
    REMARK,
    Formula,
    Page,
    serial,
)
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.report.tables import Placed, put_table, stored

RUN, SETTINGS_USED, HASHES, COPY_PREFIX = "xlm_run", "xlm_settings", "xlm_hashes", "xlm_copy_"
"""The names of the record's ranges. They are part of the workbook format."""
VIEW_PREFIX = "xlm_view_"
"""Starts the name of a sheet's links to the results, which are copied like the results."""
LARGEST_COPY_ROWS = 10_000
"""A longer list is neither repeated in a results workbook nor copied in the record."""


def _stored_hash(table: Placed) -> str:
    """Of the numbers as they are stored."""
    columns = {
        key: np.array([*map(stored, cells.tolist())]) if cells.dtype.kind == "f" else cells
        for key, cells in table.frame.items()
    }
    return fingerprint(pd.DataFrame(columns))


def _put_hashes(page: Page, inputs: Inputs, outputs: Mapping[str, Placed]) -> None:
    files = {name: PurePath(request.file).name for name, request in inputs.files.items()}
    rows = [
        [name, len(t), fingerprint(t.frame), files.get(name)] for name, t in inputs.tables.items()
    ]
    rows += [[name, len(t.rows), _stored_hash(t), None] for name, t in outputs.items()]
    headers, labels = ["range", "rows", "sha256", "file"], [True, False, True, True]
    page.names[HASHES] = put_table(page, HEADER_ROW, 4, headers, rows, labels=labels)


def put_about(
    page: Page, results: Results, outputs: Mapping[str, Placed], source: str, masthead: Masthead
) -> None:
    settings = results.inputs.settings
    convention = say("xlmodel check tells whether these results still match this record.")
    masthead.put(page, say("About this run"), convention)
    run: list[list[Any]] = [
        ["version", VERSION],
        ["format", FORMAT],
        ["model", results.inputs.model.name],
        ["valuation_date", str(results.settings["valuation_date"])],
        ["source", source],
        ["run_at", datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")],
        ["seed", results.settings.get("seed")],
    ]
    area = put_table(page, HEADER_ROW, 0, ["name", "value"], run, labels=[True, False])
    page.names[RUN], top = area, area.top + area.rows + 1

    key = (
        (say("Colours"), HEADING),
        (say("An input to edit"), EDITABLE),
        (say("A result"), PLAIN),
        (say("An input, repeated"), ECHO),
        (say("A failed check"), FAILED),
    )
    for row, (text, style) in enumerate(key, start=top):
        page.write(row, 0, text, style)

    top += len(key) + 1
    page.write(top, 0, say("Settings used"), HEADING)
    put_settings(page, top + 1, 0, results.settings, settings.declared, PLAIN, SETTINGS_USED)
    origins = [[None if key in settings.given else say("default")] for key in results.settings]
    page.put(top + 2, 2, origins, replace(REMARK, indented=True))
    _put_hashes(page, results.inputs, outputs)
    page.heights.clear()


def _differences(written: Written, copy: Area | None) -> str:
    """A formula that counts what has changed in a range. It is 0 as long as nothing has."""
    cells = [cell for row in written.rows for cell in row if cell is not None]
    used = written.area.resized(len(written.rows), len(written.rows[0]))
    shown = written.reference if used == written.area else used.address
    if copy:
        changes = f"SUMPRODUCT(--({shown}<>{copy.address}))"
    else:
        # Too long to copy: follow the sum of its numbers, and the lengths and initials of its text.
        total = math.fsum(
            serial(cell) if isinstance(cell, date) else cell
            for cell in cells
            if isinstance(cell, float | int | date) and not isinstance(cell, bool)
        )
        words = sum(ord(f"{cell} "[0]) + 131 * len(cell) for cell in cells if isinstance(cell, str))
        in_words = f'SUMPRODUCT(ISTEXT({shown})*(UNICODE({shown}&" ")+131*LEN({shown})))'
        changes = (
            f"(ABS(SUM({shown})-({total:.17G}))>{1e-13 * abs(total):.3G})+({in_words}<>{words})"
        )
    return f"=IFERROR(IF(COUNTA({written.reference})={len(cells)},{changes},1),1)"


def put_copies(
    page: Page, inputs: Mapping[str, Written], outputs: Mapping[str, Written]
) -> Formula:
    """Copy each range, and return the formula that says whether an input has changed since."""
    page.hidden, top = True, len(inputs) + 2
    page.write(0, 0, say("A copy of each range as it was run. Do not edit."))
    watches = []
    for name, written in {**inputs, **outputs}.items():
        copy = None
        if len(written.rows) <= LARGEST_COPY_ROWS + 1:
            rows = [
                [cell.code if isinstance(cell, CellError) else cell for cell in row]
                for row in written.rows
            ]
            copy = page.names[COPY_PREFIX + name] = page.put(top, 0, rows)
            top += copy.rows + 1
        if name in inputs:
            watches.append([name, Formula(_differences(written, copy), 0)])
    counts = page.put(1, 0, watches).cell(0, 1).resized(rows=len(watches))
    same, changed = say("Inputs are as they were run"), say("INPUTS HAVE CHANGED: press Refresh")
    return Formula(f'=IF(SUM({counts.address})=0,"{same}","{changed}")', same)
