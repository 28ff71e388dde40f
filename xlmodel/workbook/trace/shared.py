"""What every model's trace has: the policy asked for, and its figures beside the engine's."""

import numpy as np

from xlmodel.tables.problems import refusal
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say
from xlmodel.workbook.report.pages import GENERAL, STATUS, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import put_table
from xlmodel.workbook.trace.expressions import ABS, IF, MAX, Expression

TOLERANCE = 1e-9


def row_of(policies: Table, policy_id: str) -> int:
    rows = np.flatnonzero(policies["id"] == policy_id.strip())
    if not len(rows):
        guess = nearest(policy_id, policies["id"][:20_000])
        raise refusal(
            policies.header_place("id"),
            say("No policy has the id '{id}'. Did you mean {guess}?", id=policy_id, guess=guess),
        )
    return int(rows[0])


def put_comparison(
    page: Page,
    lines: dict[str, tuple[Expression, Expression | float, Expression | None]],
    heading: str = "",
) -> bool:
    """Each line has the formulas' figure, the engine's, and any sum of their monthly gaps."""
    rows, agree = [], True
    for row, (label, (traced, engine, gaps)) in enumerate(lines.items(), start=HEADER_ROW + 2):
        value = engine.value if isinstance(engine, Expression) else engine
        ours, theirs = Expression(f"B{row}", traced.value), Expression(f"C{row}", value)
        gap = gaps or ABS(ours - theirs)
        verdict = IF(
            Expression(f"D{row}", gap.value) > TOLERANCE * MAX(ABS(theirs), 1), say("FAIL"), "OK"
        )
        rows.append(
            [
                label,
                traced.formula,
                engine.formula if isinstance(engine, Expression) else engine,
                gap.formula,
            ]
        )
        page.write(row - 1, 4, verdict.formula, STATUS)
        agree &= verdict.value == "OK"
    headers = [
        heading or say("Total over all months"),
        say("In formulas"),
        say("From the engine"),
        say("Difference"),
    ]
    put_table(
        page,
        HEADER_ROW,
        0,
        headers,
        rows,
        [GENERAL, "#,##0.0000", "#,##0.0000", "0.0E+00"],
        [True, False, False, False],
    )
    put_table(page, HEADER_ROW, 4, [say("Result")], [], [GENERAL], [True])
    return agree
