"""One insured life in live formulas, beside the engine's values."""

import numpy as np
import pandas as pd

from xlmodel.models.protection.cash import Cash
from xlmodel.models.protection.outputs import MONTHLY
from xlmodel.models.protection.run import ProtectionRun
from xlmodel.models.results import Job
from xlmodel.products.protection.book import BEST_ESTIMATE, NO_CLAIM, RESERVING
from xlmodel.products.protection.expected import project
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.trace.monthly import put_months, put_steps
from xlmodel.workbook.trace.protection import basis
from xlmodel.workbook.trace.protection.claims import Claims, Grid
from xlmodel.workbook.trace.protection.months import add_month
from xlmodel.workbook.trace.shared import put_comparison, row_of
from xlmodel.workbook.trace.steps import Steps


def _alone(job: Job, row: int) -> ProtectionRun:
    policies = job.inputs.tables["policies"]
    if isinstance(job.calculation, ProtectionRun) and row not in job.calculation.portfolio.rows:
        message = say("This policy has ended, so it has nothing to trace.")
        raise refusal(policies.place(row, "id"), message)
    alone = job.inputs.with_tables(policies=policies.rows(np.array([row])), sensitivities=None)
    return ProtectionRun(alone, Findings())


def pages(job: Job, policy_id: str, masthead: Masthead) -> tuple[list[Page], bool]:
    run, made = _alone(job, row_of(job.inputs.tables["policies"], policy_id)), list[Page]()
    book, names = run.portfolio.book, basis.cause_names(run)
    life, limit = book.lives[0], book.basis.claims.best_estimate.stay.shape[1]

    def page(title: str, convention: str) -> Page:
        made.append(Page(title, title))
        masthead.put(made[-1], title, convention)
        return made[-1]

    summary = page(
        say("Trace"),
        say(
            "Expected values, without the rules on past claims. Blue rates and amounts can be "
            "changed to test an effect; the engine's values stay."
        ),
    )
    terms = basis.put_terms(
        page(say("Policy"), say("Each value is a named cell: policy_count and so on.")), run
    )
    own_rows = say("The rows that apply to this policy.")
    tables = basis.Assumptions(page(say("Assumptions"), own_rows), run, terms)
    best = reserving = [
        basis.put_continuance(page(say("Continuance") + name, own_rows), run, BEST_ESTIMATE, cause)
        for cause, name in enumerate(names)
    ]
    if run.portfolio.continuance[RESERVING] is not run.portfolio.continuance[BEST_ESTIMATE]:
        reserving = [
            basis.put_continuance(
                page(say("Reserving table") + name, own_rows), run, RESERVING, cause
            )
            for cause, name in enumerate(names)
        ]

    rates_page, rates = (
        page(say("Rates by month"), say("Survivors fall in a straight line between birthdays.")),
        Steps(0),
    )
    months = [
        basis.add_rates(rates, rates_page, run, terms, tables, best) for _ in range(life["months"])
    ]
    put_steps(rates_page, rates)
    rates_page.frozen = (HEADER_ROW + 1, 1)

    monthly = page(say("Monthly"), say(MONTHLY.convention))
    grid_pages = (
        page(
            say("In claim"),
            say("At the start of each month, by the months that the claim has lasted."),
        ),
        page(
            say("Alive in claim"),
            say("Those of them who have not died during the claim, and recover when it ends."),
        ),
        page(
            say("Reserve of a claim"),
            say(
                "The benefits still to come for one life in claim, discounted to the valuation "
                "date."
            ),
        ),
    )
    causes = []
    for cause, name in enumerate(names):
        grids = [
            Grid(each, cause * (limit + 3), name.strip(), len(months), limit) for each in grid_pages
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
        loaded, engine = (
            reserve * (1 + terms["reserve_expense_loading"]),
            cash.reserves["claims_reserve"][0],
        )
        lines[say("Reserve at the valuation date")] = loaded, float(engine), None
    return made, put_comparison(summary, lines)
