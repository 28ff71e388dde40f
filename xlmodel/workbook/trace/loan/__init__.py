"""One loan in live formulas, beside the engine's values."""

from dataclasses import replace

import pandas as pd

from xlmodel.models.loan.outputs import MONTHLY
from xlmodel.models.loan.run import LoanRun
from xlmodel.models.results import Job
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import Masthead
from xlmodel.workbook.trace.expressions import SUM, reference
from xlmodel.workbook.trace.loan.basis import Assumptions, Terms, put_continuance
from xlmodel.workbook.trace.loan.months import Claims, add_month
from xlmodel.workbook.trace.monthly import put_months
from xlmodel.workbook.trace.shared import Sheets, policy_alone, put_comparison
from xlmodel.workbook.trace.steps import Steps

_TRACED = MONTHLY.columns[:11]


def _alone(job: Job, policy_id: str) -> LoanRun:
    """The engine's run of that policy only, gross of reinsurance."""
    assert isinstance(job.calculation, LoanRun)
    policy = policy_alone(job.inputs.tables["policies"], policy_id, job.calculation.book.rows)
    inputs = replace(job.inputs, settings=job.inputs.settings.without("group_by", "grid_target"))
    return LoanRun(
        inputs.with_tables(policies=policy, sensitivities=None, treaties=None), Findings()
    )


def pages(job: Job, policy_id: str, masthead: Masthead) -> tuple[list[Page], bool]:
    run, sheets = _alone(job, policy_id), Sheets(masthead)
    scope = say(
        "Gross of reinsurance. Blue cells can be changed to test an effect; the engine's "
        "values stay."
    )
    names = say("Each value is a named cell: loan_capital, loan_share and so on.")
    bands = say("The rows that apply to this policy. Each key is the lower bound of a band.")
    by_onset = say("At the end of each month, by the month in which they fell ill.")
    summary = sheets.add(say("Trace"), scope)
    policy = sheets.add(say("Policy"), names)
    rates = sheets.add(say("Assumptions"), bands)
    monthly = sheets.add(say("Monthly"), say(MONTHLY.convention))
    lasting = sheets.add(say("Continuance"), say("The rows that apply to this policy."))
    cohorts = sheets.add(say("Disabled lives"), by_onset)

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
    total = SUM(reference(column, [row[outgo].value for row in steps.rows]))
    agree = put_comparison(
        summary, {name: (total, -engine["present_value"].sum(), None), **columns}
    )
    return sheets.pages if claims else sheets.pages[:-2], agree
