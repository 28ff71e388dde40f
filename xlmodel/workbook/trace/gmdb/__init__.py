"""One guarantee in live formulas, beside the engine's values."""

from xlmodel.models.gmdb.declared.outputs import FIGURE, LEGS, figures
from xlmodel.models.gmdb.run import GmdbRun
from xlmodel.models.results import Job
from xlmodel.products.gmdb.valuation import value
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW, Masthead
from xlmodel.workbook.report.tables import put_table
from xlmodel.workbook.trace.expressions import MAX, SUM, Expression, reference
from xlmodel.workbook.trace.gmdb.basis import Basis
from xlmodel.workbook.trace.gmdb.years import Years
from xlmodel.workbook.trace.shared import Sheets, put_comparison, row_of
from xlmodel.workbook.trace.steps import AMOUNT, WHOLE, Steps

_LEGS = LEGS.columns[1:]


def _put_years(
    page: Page, steps: Steps, rows: list[dict[str, Expression]]
) -> dict[str, Expression]:
    """`out_legs` with the best estimate's terms, then the steps. Returns each column's total."""
    columns = (*_LEGS, FIGURE["best_estimate"])
    cells = [
        [year, *(row[c.key].formula for c in columns)] for year, row in enumerate(rows, start=1)
    ]
    labels = [LEGS.columns[0].label, *(column.label for column in columns)]
    area = put_table(
        page, HEADER_ROW, 0, labels, cells, [WHOLE] + [AMOUNT] * len(columns), [False] * len(labels)
    )
    cells = [[row[label].formula for label in steps.formats] for row in steps.rows]
    formats = list(steps.formats.values())
    put_table(
        page, HEADER_ROW, steps.left, list(steps.formats), cells, formats, [False] * len(formats)
    )
    page.write(HEADER_ROW - 1, steps.left, say("Step by step"), HEADING)
    page.names["out_legs"], page.frozen = area.resized(columns=1 + len(_LEGS)), (HEADER_ROW + 1, 1)
    return {
        column.key: SUM(reference(area.column(position), [row[column.key].value for row in rows]))
        for position, column in enumerate(columns, start=1)
    }


def pages(job: Job, policy_id: str, masthead: Masthead) -> tuple[list[Page], bool]:
    run = job.calculation
    assert isinstance(run, GmdbRun)
    if reason := run.portfolio.log.why_left_out(policy_id.strip()):
        message = say("{reason} So this contract has nothing to trace.", reason=reason.message)
        raise refusal(reason.place, message)
    book = run.alone(row_of(run.portfolio.points, policy_id))
    sheets = Sheets(masthead)
    summary = sheets.add(
        say("Trace"),
        say(
            "Gross of reinsurance. Blue cells can be changed to test an effect; the engine's "
            "values stay."
        ),
    )
    policy = sheets.add(
        say("Policy"), say("Each value is a named cell: gmdb_savings, gmdb_floor and so on.")
    )
    rates = sheets.add(
        say("Assumptions"), say("The rates that apply to this contract, year by year.")
    )
    legs = sheets.add(say("Legs"), say(LEGS.convention))

    years = Years(Steps(len(_LEGS) + 3), Basis(policy, rates, book, job.inputs.settings))
    traced = _put_years(legs, years.steps, [years.add() for _ in book.terms.discount[1:]])
    for method in ("put", "deterministic"):
        traced[f"{method}_reserve"] = MAX(
            traced[f"{method}_insurer_leg"] - traced[f"{method}_fee_leg"], 0
        )
    traced["reserve"] = MAX(traced["put_reserve"], traced["deterministic_reserve"])
    engine = value(book)
    shown = *_LEGS, *figures("put_reserve", "deterministic_reserve", "reserve", "best_estimate")
    agree = put_comparison(
        summary,
        {c.label: (traced[c.key], float(engine[c.key][0]), None) for c in shown},
        say("At the valuation date"),
    )
    return sheets.pages, agree
