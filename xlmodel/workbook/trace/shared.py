"""What every model's trace has: the policy asked for, and its figures beside the engine's."""

import re

import numpy as np

from xlmodel.basis.arrays import Ints
from xlmodel.tables.problems import refusal
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say
from xlmodel.workbook.report.pages import GENERAL, Page
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.report.summary import put_verdicts
from xlmodel.workbook.report.tables import put_table
from xlmodel.workbook.trace.expressions import ABS, IF, MAX, Expression

TOLERANCE = 1e-9
_MOST_IDS_TRIED = 20_000

Lines = dict[str, tuple[Expression, Expression | float, Expression | None]]
"""By label: the formulas' figure, the engine's, and any sum of their gaps period by period."""


class Sheets:
    """The pages of a trace, in the order in which they are added."""

    def __init__(self, masthead: Masthead) -> None:
        self._masthead, self.pages = masthead, list[Page]()

    def add(self, title: str, convention: str) -> Page:
        self.pages.append(page := Page(title, title))
        self._masthead.put(page, title, convention)
        return page


def row_of(policies: Table, policy_id: str) -> int:
    ids, wanted = policies["id"], policy_id.strip()
    rows = np.flatnonzero(ids == wanted)
    if not len(rows):
        padded = ids[ids.str.fullmatch(rf"\D*0*{re.escape(wanted)}")]  # L00042, for 42
        guess = nearest(wanted, (padded if len(padded) else ids)[:_MOST_IDS_TRIED])
        message = say("No policy has the id '{id}'. Did you mean {guess}?", id=wanted, guess=guess)
        raise refusal(policies.header_place("id"), message)
    return int(rows[0])


def policy_alone(policies: Table, policy_id: str, projected: Ints) -> Table:
    """The list cut down to that policy, which must be on one of the `projected` rows."""
    row = row_of(policies, policy_id)
    if row not in projected:
        message = say("This policy has ended, so it has nothing to trace.")
        raise refusal(policies.place(row, "id"), message)
    return policies.rows(np.array([row]))


def put_comparison(page: Page, lines: Lines, heading: str = "") -> bool:
    """Returns whether the formulas agree with the engine on every line."""
    rows, verdicts = [], []
    for row, (label, (traced, engine, gaps)) in enumerate(lines.items(), start=HEADER_ROW + 2):
        value, cell = (
            (engine.value, engine.formula) if isinstance(engine, Expression) else (engine, engine)
        )
        ours, theirs = Expression(f"B{row}", traced.value), Expression(f"C{row}", value)
        gap = gaps or ABS(ours - theirs)
        rows.append([label, traced.formula, cell, gap.formula])
        agrees = Expression(f"D{row}", gap.value) <= TOLERANCE * MAX(ABS(theirs), 1)
        verdicts.append(IF(agrees, "OK", say("FAIL")).formula)
    first = heading or say("Total over all months")
    headers = [first, say("In formulas"), say("From the engine"), say("Difference")]
    formats = [GENERAL, "#,##0.0000", "#,##0.0000", "0.0E+00"]
    put_table(page, HEADER_ROW, 0, headers, rows, formats, [True, False, False, False])
    put_verdicts(page, len(headers), verdicts)
    return all(verdict.value == "OK" for verdict in verdicts)
