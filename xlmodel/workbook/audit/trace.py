"""One policy in live formulas, beside the engine's values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlmodel.models.loan.outputs import MONTHLY
from xlmodel.models.loan.run import LoanRun
from xlmodel.models.results import Job
from xlmodel.tables.columns import LIVES
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.words import nearest, say, speaking
from xlmodel.workbook.areas import Area
from xlmodel.workbook.audit.expressions import ABS, IF, MAX, SUM, Expression, reference
from xlmodel.workbook.audit.trace_basis import Assumptions, Terms, put_continuance
from xlmodel.workbook.audit.trace_months import AMOUNT, PROBABILITY, WHOLE, Claims, Steps, add_month
from xlmodel.workbook.report.pages import ECHO, GENERAL, HEADING, STATUS, Page
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.report.tables import put_table, stored

TOLERANCE = 1e-9
_TRACED = MONTHLY.columns[1:11]


def _alone(job: Job, policy_id: str) -> LoanRun:
    """The engine's run of that policy only, gross of reinsurance."""
    inputs, policies = job.inputs, job.inputs.tables["policies"]
    rows = np.flatnonzero(policies["id"] == policy_id.strip())
    if not len(rows):
        guess = nearest(policy_id, policies["id"][:20_000])
        raise refusal(
            policies.header_place("id"),
            say("No policy has the id '{id}'. Did you mean {guess}?", id=policy_id, guess=guess),
        )
    if isinstance(job.calculation, LoanRun) and rows[0] not in job.calculation.book.rows:
        raise refusal(
            policies.place(rows[0], "id"), say("This policy has ended, so it has nothing to trace.")
        )
    inputs = replace(inputs, settings=inputs.settings.without("group_by", "grid_target"))
    return LoanRun(
        inputs.with_tables(policies=policies.rows(rows), sensitivities=None, treaties=None),
        Findings(),
    )


def _put_months(
    page: Page, steps: Steps, rows: list[dict[str, Expression]], engine: pd.DataFrame
) -> tuple[Area, Area]:
    """`out_monthly`, its steps, then the engine's values. Returns the first and the last."""
    formats, keys = (
        [PROBABILITY if c.unit is LIVES else AMOUNT for c in _TRACED],
        [c.key for c in _TRACED],
    )
    labels = [column.label for column in _TRACED]
    cells = [
        [month, *(row[key].formula for key in keys)] for month, row in enumerate(rows, start=1)
    ]
    traced = put_table(
        page,
        HEADER_ROW,
        0,
        [MONTHLY.columns[0].label, *labels],
        cells,
        [WHOLE, *formats],
        [False] * (len(keys) + 1),
    )
    cells = [[row[label].formula for label in steps.formats] for row in steps.rows]
    worked = put_table(
        page,
        HEADER_ROW,
        steps.left,
        list(steps.formats),
        cells,
        list(steps.formats.values()),
        [False] * len(steps.formats),
    )
    values = engine[keys].map(stored).to_numpy().tolist()
    beside = put_table(
        page,
        HEADER_ROW,
        worked.left + worked.columns + 1,
        labels,
        values,
        formats,
        [False] * len(keys),
        ECHO,
    )
    for area, heading in (
        (traced, say("In formulas")),
        (worked, say("Step by step")),
        (beside, say("From the engine")),
    ):
        page.write(HEADER_ROW - 1, max(area.left, 1), heading, HEADING)
    page.names["out_monthly"], page.frozen = traced, (HEADER_ROW + 1, 1)
    return traced, beside


def _put_summary(
    page: Page, lines: dict[str, tuple[Expression, Expression | float, Expression | None]]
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
        say("Total over all months"),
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


def _pages(run: LoanRun, masthead: Masthead) -> tuple[list[Page], bool]:
    def page(title: str, convention: str) -> Page:
        made = Page(title, title)
        masthead.put(made, title, convention)
        return made

    summary = page(
        say("Trace"),
        say(
            "Gross of reinsurance. Blue cells can be changed to test an effect; the engine's "
            "values stay."
        ),
    )
    policy = page(
        say("Policy"), say("Each value is a named cell: loan_capital, loan_share and so on.")
    )
    rates = page(
        say("Assumptions"),
        say("The rows that apply to this policy. Each key is the lower bound of a band."),
    )
    monthly = page(say("Monthly"), say(MONTHLY.convention))
    lasting = page(say("Continuance"), say("The rows that apply to this policy."))
    cohorts = page(
        say("Disabled lives"), say("At the end of each month, by the month in which they fell ill.")
    )

    terms, tables, stay = Terms(policy, run), Assumptions(rates, run), put_continuance(lasting, run)
    first = int(run.book.loans["entry"][0]) + 1
    onsets = range(first, first + int(run.book.loans["disability_months"][0]))
    claims = Claims(cohorts, terms, stay, monthly, onsets) if stay else None
    steps = Steps(len(_TRACED) + 2)
    rows = [add_month(steps, terms, tables, claims) for _ in range(run.book.months)]
    engine = pd.DataFrame(run.cash.by_month)[: run.book.months]
    traced, beside = _put_months(monthly, steps, rows, engine)

    outgo = say("Discounted outgo")
    column = traced.column(steps.left + list(steps.formats).index(outgo))
    name = say("Best estimate") if first == 1 else say("Value of this future loan")
    lines: dict[str, tuple[Expression, Expression | float, Expression | None]] = {
        name: (
            SUM(reference(column, [row[outgo].value for row in steps.rows])),
            -engine["present_value"].sum(),
            None,
        )
    }
    for position, each in enumerate(_TRACED):
        ours = reference(traced.column(position + 1), [row[each.key].value for row in rows])
        theirs = reference(beside.column(position), engine[each.key].tolist())
        gaps = Expression(
            f"SUMPRODUCT(ABS({ours.text}-{theirs.text}))",
            np.abs(np.subtract(ours.value, theirs.value)).sum(),
        )
        lines[each.label] = SUM(ours), SUM(theirs), gaps
    agree = _put_summary(summary, lines)
    return [summary, policy, rates, monthly, *([lasting, cohorts] if claims else [])], agree


def trace_pages(job: Job, policy_id: str, source: str) -> tuple[list[Page], bool]:
    """The pages, and whether their formulas agree with the engine."""
    with speaking(job.language):
        masthead = Masthead(say("Policy {id} of {source}", id=policy_id, source=source))
        return _pages(_alone(job, policy_id), masthead)
