"""One life's flows as formulas: a row for each month, a column for each step."""

from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.trace.expressions import IF, Expression, from_sheet, literal
from xlmodel.workbook.trace.protection.basis import Month
from xlmodel.workbook.trace.protection.claims import Claims
from xlmodel.workbook.trace.steps import AMOUNT, WHOLE, Steps
from xlmodel.workbook.trace.terms import NamedCells


def add_month(
    steps: Steps, page: Page, terms: NamedCells, rates: Month, causes: list[Claims]
) -> dict[str, Expression]:
    """Returns the row of `out_monthly`."""
    steps.rows.append({})
    add, month, staying_label = steps.add, len(steps.rows) - 1, say("Healthy at the end")
    number = add(say("Month"), steps.cell(say("Month"), 1) + 1, WHOLE)
    at_first = literal(0) if terms.has("claim_date") else terms["count"]
    healthy = add(say("Healthy at the start"), steps.cell(staying_label, 1) if month else at_first)
    new = add(say("New claims"), healthy * rates.incidence)
    for claims, share in zip(causes, rates.shares, strict=True):
        claims.add_month(month, from_sheet(page, new) * share)
    first, *others = (claims.totals(month) for claims in causes)
    starting, ending, at_limit, recoveries, paid_first, paid_last, reserve = (
        add(label, sum((other[label] for other in others), total)) for label, total in first.items()
    )
    dying = add(say("Deaths of healthy lives"), (healthy - new) * rates.mortality)
    may_lapse = add(say("Healthy before lapses"), healthy - new - dying + recoveries)
    staying = add(staying_label, may_lapse * (1 - rates.lapse))

    in_force = add(say("In force at the start"), healthy - new + starting)
    premiums = add(
        say("Premiums"), IF(terms["premium_waiver"], healthy, in_force) * rates.premium, AMOUNT
    )
    upkeep = (in_force * terms["base_expense"] + new * terms["claim_fee"]) * rates.prices
    upkeep = add(say("Base expense and fees"), upkeep, AMOUNT)
    opening = add(say("Benefits at the start"), paid_first * rates.benefit / 2, AMOUNT)
    closing = add(say("Benefits at the end"), paid_last * rates.benefit / 2, AMOUNT)

    (start, end), loaded = rates.discount, 1 + terms["claim_handling"]
    income = premiums * IF(terms["premium_timing"].equals("advance"), start, end)
    is_last = (terms["age_months"] + number).equals(12 * terms["end_age"])
    return {
        "active": staying,
        "disabled": ending - at_limit,
        "new_claims": new,
        "deaths": dying + starting - ending - recoveries,
        "lapses": may_lapse * rates.lapse,
        "claim_limits": at_limit,
        "maturities": IF(is_last, staying + ending - at_limit, 0),
        "disability_premiums": premiums,
        "disability_claims": opening + closing,
        "expenses": upkeep + terms["claim_handling"] * (opening + closing),
        "net_cash_flow": premiums - upkeep - loaded * (opening + closing),
        "present_value": income - upkeep * start - loaded * (opening * start + closing * end),
        "discount_factor": end,
        "claims_reserve": reserve
        * (1 + terms["reserve_expense_loading"])
        / rates.reserving_discount[1],
    }
