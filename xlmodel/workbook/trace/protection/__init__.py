"""One insured life in live formulas, beside the engine's values."""

import pandas as pd

from xlmodel.models.protection.cash import Cash
from xlmodel.models.protection.outputs import MONTHLY
from xlmodel.models.protection.run import ProtectionRun
from xlmodel.models.results import Job
from xlmodel.products.protection.book import BEST_ESTIMATE, NO_CLAIM, RESERVING
from xlmodel.products.protection.expected import project
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import Masthead
from xlmodel.workbook.trace.monthly import put_months
from xlmodel.workbook.trace.protection import basis
from xlmodel.workbook.trace.protection.claims import Claims, Grid
from xlmodel.workbook.trace.protection.months import add_month
from xlmodel.workbook.trace.shared import Sheets, policy_alone, put_comparison
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, Steps
from xlmodel.workbook.trace.tables import Band


def _alone(job: Job, policy_id: str) -> ProtectionRun:
    assert isinstance(job.calculation, ProtectionRun)
    policy = policy_alone(job.inputs.tables["policies"], policy_id, job.calculation.portfolio.rows)
    return ProtectionRun(job.inputs.with_tables(policies=policy, sensitivities=None), Findings())


def pages(job: Job, policy_id: str, masthead: Masthead) -> tuple[list[Page], bool]:
    run, sheets = _alone(job, policy_id), Sheets(masthead)
    book, names, page = run.portfolio.book, basis.cause_names(run), sheets.add
    life, limit = book.lives[0], book.basis.claims.best_estimate.stay.shape[1]

    scope = say(
        "Expected values, without the rules on past claims. Blue rates and amounts can be "
        "changed to test an effect; the engine's values stay."
    )
    summary = page(say("Trace"), scope)
    policy = page(say("Policy"), say("Each value is a named cell: policy_count and so on."))
    terms, own_rows = basis.put_terms(policy, run), say("The rows that apply to this policy.")
    bands = say("The rows that apply to this policy. Each key is the lower bound of a band.")
    tables = basis.Assumptions(page(say("Assumptions"), bands), run, terms)

    def continuance(title: str, which: int) -> list[Band]:
        return [
            basis.put_continuance(page(title + name, own_rows), run, which, cause)
            for cause, name in enumerate(names)
        ]

    best = reserving = continuance(say("Continuance"), BEST_ESTIMATE)
    if run.portfolio.continuance[RESERVING] is not run.portfolio.continuance[BEST_ESTIMATE]:
        reserving = continuance(say("Reserving table"), RESERVING)

    by_month = page(
        say("Rates by month"), say("Survivors fall in a straight line between birthdays.")
    )
    rates = Steps(0)
    months = [
        basis.add_rates(rates, by_month, run, terms, tables, best) for _ in range(life["months"])
    ]
    rates.put(by_month)

    monthly = page(say("Monthly"), say(MONTHLY.convention))
    conventions = {
        say("In claim"): say(
            "At the start of each month, by the months that the claim has lasted."
        ),
        say("Alive in claim"): say(
            "Those of them who have not died during the claim, and recover when it ends."
        ),
        say("Reserve of a claim"): say(
            "The benefits still to come for one life in claim, discounted to the valuation date."
        ),
    }
    grid_pages = [page(title, convention) for title, convention in conventions.items()]
    causes = []
    for cause, name in enumerate(names):
        grids = [
            Grid(each, cause * (limit + 3), name.strip(), len(months), limit, shown)
            for each, shown in zip(grid_pages, (PROBABILITY, PROBABILITY, AMOUNT), strict=True)
        ]
        is_open = life["claim_months"] != NO_CLAIM and life["claim_cause"] == cause
        open_for = int(life["claim_months"]) if is_open else None
        causes.append(Claims(grids, terms, (best[cause], reserving[cause]), months, open_for))

    steps = Steps(len(MONTHLY.columns) + 1)
    rows = [add_month(steps, monthly, terms, month, causes) for month in months]
    cash = Cash(project(book).flows, run.market, run.market.central)
    _, lines = put_months(
        monthly, MONTHLY.columns, steps, rows, pd.DataFrame(cash.by_month)[: len(months)]
    )
    for reserve in filter(None, (claims.opening_reserve for claims in causes)):
        loaded = reserve * (1 + terms["reserve_expense_loading"])
        engine = float(cash.reserves["claims_reserve"][0])
        lines[say("Reserve at the valuation date")] = loaded, engine, None
    return sheets.pages, put_comparison(summary, lines)
