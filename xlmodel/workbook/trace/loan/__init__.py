"""One loan in live formulas, beside the engine's values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlmodel.models.loan.outputs import MONTHLY
from xlmodel.models.loan.run import LoanRun
from xlmodel.models.results import Job
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import Masthead
from xlmodel.workbook.trace.expressions import SUM, reference
from xlmodel.workbook.trace.loan.basis import Assumptions, Terms, put_continuance
from xlmodel.workbook.trace.loan.months import Claims, add_month
from xlmodel.workbook.trace.monthly import Lines, put_months
from xlmodel.workbook.trace.shared import put_comparison, row_of
from xlmodel.workbook.trace.steps import Steps

_TRACED = MONTHLY.columns[:11]


def _alone(job: Job, row: int) -> LoanRun:
    """The engine's run of that policy only, gross of reinsurance."""
    inputs, policies = job.inputs, job.inputs.tables["policies"]
    if isinstance(job.calculation, LoanRun) and row not in job.calculation.book.rows:
        raise refusal(
            policies.place(row, "id"), say("This policy has ended, so it has nothing to trace.")
        )
    inputs = replace(inputs, settings=inputs.settings.without("group_by", "grid_target"))
    return LoanRun(
        inputs.with_tables(
            policies=policies.rows(np.array([row])), sensitivities=None, treaties=None
        ),
        Findings(),
    )


def pages(job: Job, policy_id: str, masthead: Masthead) -> tuple[list[Page], bool]:
    run = _alone(job, row_of(job.inputs.tables["policies"], policy_id))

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
    steps = Steps(len(_TRACED) + 1)
    rows = [add_month(steps, terms, tables, claims) for _ in range(run.book.months)]
    engine = pd.DataFrame(run.cash.by_month)[: run.book.months]
    traced, columns = put_months(monthly, _TRACED, steps, rows, engine)

    outgo = say("Discounted outgo")
    column = traced.column(steps.left + list(steps.formats).index(outgo))
    name = say("Best estimate") if first == 1 else say("Value of this future loan")
    lines: Lines = {
        name: (
            SUM(reference(column, [row[outgo].value for row in steps.rows])),
            -engine["present_value"].sum(),
            None,
        )
    }
    agree = put_comparison(summary, lines | columns)
    return [summary, policy, rates, monthly, *([lasting, cohorts] if claims else [])], agree
