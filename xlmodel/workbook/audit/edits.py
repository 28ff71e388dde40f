"""Results checked against their own record: which cells were edited, and whether they reproduce."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from typing import Any

from xlmodel.basis.blocks import Progress
from xlmodel.models.reruns.differences import SAME_NUMBER, Difference, output_differences
from xlmodel.models.results import Job
from xlmodel.tables.cells import as_text
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.problems import Place, Problem
from xlmodel.tables.raw import CellError
from xlmodel.tables.words import say
from xlmodel.workbook.audit.compare import DEFAULT_TOLERANCE
from xlmodel.workbook.audit.stored import stored_outputs, whole_range, without_language
from xlmodel.workbook.read.ranges import RangeSource
from xlmodel.workbook.report.pages import serial
from xlmodel.workbook.report.record import COPY_PREFIX, HASHES, RUN, SETTINGS_USED, VIEW_PREFIX


@dataclass(frozen=True)
class Audit:
    version: str  # that wrote the results
    edits: list[Problem]
    notes: list[Problem]
    rerun: list[Difference]  # from the stored results to those of a new run


def has_record(book: RangeSource) -> bool:
    return {RUN, HASHES, SETTINGS_USED} <= set(book.names())


def _same(was: Any, now: Any, book: RangeSource) -> bool:
    """A date and the number behind it are the same cell."""
    was, now = (serial(c, book.dates_from_1904) if isinstance(c, date) else c for c in (was, now))
    if isinstance(was, float | int) and isinstance(now, float | int):
        return math.isclose(was, now, rel_tol=SAME_NUMBER)
    return was == now


def _edited_cells(book: RangeSource, name: str, copy: list[list[Any]]) -> Iterator[Problem]:
    if name not in {each.lower() for each in book.names()} or book.find(name).area is None:
        yield Problem(Place(book.label), say("The range {name} has been removed.", name=name))
        return
    is_view = name.startswith(VIEW_PREFIX)
    rows = zip_longest(copy, whole_range(book, name), fillvalue=())
    for row, (copied, present) in enumerate(rows):
        for column, cells in enumerate(zip_longest(copied, present)):
            # Some programs save a link without its value.
            if not _same(cells[0], cells[1], book) and not (is_view and cells[1] == CellError()):
                was, now = (say("blank") if cell is None else as_text(cell) for cell in cells)
                what = say("This figure") if is_view else name
                message = say(
                    "{name} was {was} at the run, and is now {now}.", name=what, was=was, now=now
                )
                yield Problem(book.area_of(name).cell(row, column).place, message)


def edited_cells(book: RangeSource) -> dict[str, list[Problem]]:
    """For each range that the record holds a copy of, the cells that differ from it."""
    names = (
        name.removeprefix(COPY_PREFIX) for name in book.names() if name.startswith(COPY_PREFIX)
    )
    # The copies share a sheet, which is read once if they are read together.
    copies = {
        name: whole_range(book, COPY_PREFIX + name)
        for name in names
        if book.find(COPY_PREFIX + name).area
    }
    return {name: list(_edited_cells(book, name, copy)) for name, copy in copies.items()}


def audit(book: RangeSource, job: Job, progress: Progress) -> Audit:
    """`job` holds the workbook's inputs as they now stand."""
    model, by_range, notes = job.inputs.model, edited_cells(book), []
    stored = stored_outputs(book, model)
    present = {name: fingerprint(table.frame) for name, table in job.inputs.tables.items()}
    present |= {name: fingerprint(frame) for name, frame in stored.items()}
    recorded = {row[0]: row[2] for row in whole_range(book, HASHES)[1:]}
    edits = [edit for found in by_range.values() for edit in found]
    for name in dict.fromkeys([*recorded, *present]):
        if recorded.get(name) == present.get(name) or by_range.get(name):
            continue
        if name in by_range and name in recorded:
            message = say(
                "{name} matches its copy but not its hash. A program that keeps fewer digits can "
                "do that.",
                name=name,
            )
            notes.append(Problem(Place(book.label), message))
        else:
            edits.append(
                Problem(Place(book.label), say("{name} is not as it was at the run.", name=name))
            )

    language = dict(row[:2] for row in whole_range(book, SETTINGS_USED)).get("language", "en")
    fresh = dict(job.run(progress=progress))
    if language != job.language:
        stored, fresh = (
            without_language(stored, model, language),
            without_language(fresh, model, job.language),
        )
    version = dict(row[:2] for row in whole_range(book, RUN)).get("version", "")
    return Audit(version, edits, notes, output_differences(model, stored, fresh, DEFAULT_TOLERANCE))
