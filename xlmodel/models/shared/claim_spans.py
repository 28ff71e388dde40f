"""Claims that outlast their continuance table, and so end sooner than the user may think."""

import numpy as np

from xlmodel.basis.arrays import Flags, Ints
from xlmodel.basis.continuance import Continuance
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def note_early_end(
    source: Table, continuance: Continuance, longest_months: int, findings: Findings
) -> None:
    """A table that stops with claims still open, though cover would pay them for longer."""
    cells = continuance.survivors
    if cells.shape[1] <= longest_months and cells[:, -1].any() and continuance.parts is None:
        message = say(
            "{table} stops at month {last}, so every claim ends in the month after.",
            table=source.name,
            last=cells.shape[1] - 1,
        )
        findings.note(source.header_place(), message)


def has_nobody_left(continuance: Continuance, rows: Ints, durations_months: Ints) -> Flags:
    cells = np.pad(continuance.survivors, ((0, 0), (0, 1)))
    return cells[rows, durations_months.clip(0, cells.shape[1] - 1)] == 0
