"""The sheets that a trace starts from: one life's terms, its tables, and its rates by month."""

from dataclasses import dataclass
from functools import partial

from xlmodel.models.protection.rating import CAUSES
from xlmodel.models.protection.run import ProtectionRun
from xlmodel.products.protection.book import (
    FIRST_INCIDENCE_TABLE,
    LAPSE_TABLE,
    MORTALITY_TABLE,
    NO_CLAIM,
)
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.trace.expressions import (
    EXP,
    IF,
    INDEX,
    INT,
    LN,
    MAX,
    MIN,
    ONE,
    Expression,
    from_sheet,
    literal,
    reference,
)
from xlmodel.workbook.trace.steps import AMOUNT, WHOLE, Steps
from xlmodel.workbook.trace.tables import Band, Lookups, put_survivors
from xlmodel.workbook.trace.terms import NamedCells, months_between

_SETTINGS = (
    *("valuation_date", "end_age", "premium_waiver", "premium_timing", "margin_loading"),
    *("index_benefits", "index_premiums", "indexation_floor", "indexation_cap"),
    *("base_expense", "claim_fee", "claim_handling", "technical_rate", "reserve_expense_loading"),
)


def put_terms(page: Page, run: ProtectionRun) -> NamedCells:
    terms, policy = NamedCells(page, "policy"), run.inputs.tables["policies"]
    count = {column.key: column for column in policy.declared.columns if column.key == "count"}
    terms.put_policy(policy, count | dict(policy.columns))
    terms.put_settings(run.inputs.settings, _SETTINGS)
    time_0 = terms.put_time_0()
    terms.put("age_months", months_between(terms["birth_date"], time_0))
    terms.put(
        "months_run",
        months_between(terms["start_date"], time_0) if terms.has("start_date") else literal(0),
    )
    terms.put("premium", terms["monthly_premium"] * (1 + terms["margin_loading"]), AMOUNT)
    terms.put("benefit", terms["daily_benefit"] * 365.25 / 12, AMOUNT)
    if terms.has("claim_date"):
        terms.put("claim_age", INT(months_between(terms["birth_date"], terms["claim_date"]) / 12))
    return terms


def cause_names(run: ProtectionRun) -> list[str]:
    """As they end a label."""
    return [""] if run.portfolio.book.basis.terms.causes == 1 else [f" {c}" for c in CAUSES]


def put_continuance(page: Page, run: ProtectionRun, basis: int, cause: int) -> Band:
    book, lasting = run.portfolio.book, run.portfolio.continuance[basis]
    life, months = book.lives[0], book.basis.claims.best_estimate.stay.shape[1]
    youngest = life["age_months"] // 12 if life["claim_months"] == NO_CLAIM else life["claim_age"]
    ages = list(range(youngest, (life["age_months"] + life["months"] - 1) // 12 + 1))
    rows = lasting.table.rows[life["classes"][basis, cause], ages]
    return put_survivors(page, ages, lasting.continuance.survivors[rows], months)


class Assumptions(Lookups):
    def __init__(self, page: Page, run: ProtectionRun, terms: NamedCells) -> None:
        super().__init__(page)
        book, market = run.portfolio.book, run.market
        life = book.lives[0]
        self.mortality = self.put_rates("mortality", book.rates, MORTALITY_TABLE, life)
        self.lapse = self.put_rates("lapse", book.rates, LAPSE_TABLE, life)
        self.incidence = [
            self.put_rates(f"incidence{name}", book.rates, FIRST_INCIDENCE_TABLE + cause, life)
            for cause, name in enumerate(cause_names(run))
        ]
        self.put_curve(market.company.curve)
        rates = market.central_rates.tolist()
        area = self.put_list(
            "inflation", ["year", "rate"], [*map(list, enumerate(rates, 1))], "0.00%"
        )
        rises = [reference(area.cell(year, 1), rate) for year, rate in enumerate(rates, 1)]
        self.prices = self._put_index(say("Price index"), rises, area.cell(1, 2))
        if terms.has("indexation_floor"):
            rises = [MAX(rise, terms["indexation_floor"]) for rise in rises]
        if terms.has("indexation_cap"):
            rises = [MIN(rise, terms["indexation_cap"]) for rise in rises]
        self.indexation = self._put_index(say("Indexation"), rises, area.cell(1, 3))

    def _put_index(self, header: str, rises: list[Expression], first: Area) -> Expression:
        cells = [ONE]
        for year, rise in enumerate(rises[:-1]):
            cells.append(reference(first.cell(year, 0), cells[-1].value) * (1 + rise))
        return self.put_beside(header, cells)


@dataclass(frozen=True)
class Month:
    """One row of the sheet of rates, as other sheets refer to it."""

    age_row: Expression  # in the continuance tables
    mortality: Expression
    incidence: Expression
    shares: list[Expression]  # by cause
    lapse: Expression
    prices: Expression
    premium: Expression
    benefit: Expression
    discount: tuple[Expression, Expression]  # at its start and its end, like the next
    reserving_discount: tuple[Expression, Expression]


def add_rates(
    steps: Steps,
    page: Page,
    run: ProtectionRun,
    terms: NamedCells,
    tables: Assumptions,
    stay: list[Band],
) -> Month:
    steps.rows.append({})
    add = steps.add
    month = add(say("Month"), steps.cell(say("Month"), 1) + 1, WHOLE)
    age_months = add(say("Age in months"), terms["age_months"] + month - 1, WHOLE)
    age = add(say("Age"), INT(age_months / 12), WHOLE)
    year = add(say("Policy year"), INT((terms["months_run"] + month - 1) / 12) + 1, WHOLE)
    age_row = add(say("Row of its age"), age - stay[0].down.value[0] + 1, WHOLE)

    def monthly(annual: Expression) -> Expression:
        return annual / (12 - (age_months - 12 * age) * annual)

    hazards, counted_after = [], run.portfolio.book.basis.terms.counted_after
    for name, table, band, months in zip(
        cause_names(run), tables.incidence, stay, counted_after, strict=True
    ):
        hazard, counted = 0 - LN(MAX(1 - table.at(age, year), EXP(-50))), ONE
        for duration in range(months):
            counted *= MIN(INDEX(band.cells, age_row, duration + 1), 1)
        hazard = IF(counted > 0, hazard / counted, hazard) if months else hazard
        hazards.append(add(say("Hazard of a claim") + name, hazard))
    total = sum(hazards[1:], hazards[0])
    shares = [
        add(say("Share of claims") + name, IF(total > 0, hazard / total, 0))
        for name, hazard in zip(cause_names(run), hazards, strict=True)
    ]
    dying = add(say("Annual death rate"), MIN(tables.mortality.at(age, year), 1))
    renews = (terms["months_run"] + month).equals(12 * year)
    projection_year = INT((month - 1) / 12) + 1
    indexation = add(say("Indexation"), INDEX(tables.indexation, projection_year))
    cells = {
        "mortality": add(say("Chance of dying"), monthly(dying)),
        "incidence": add(say("Chance of a claim"), monthly(1 - EXP(0 - total))),
        "lapse": add(say("Chance of lapsing"), IF(renews, tables.lapse.at(age, year), 0)),
        "prices": add(say("Price index"), INDEX(tables.prices, projection_year)),
        "premium": add(
            say("Monthly premium"),
            terms["premium"] * IF(terms["index_premiums"], indexation, 1),
            AMOUNT,
        ),
        "benefit": add(
            say("Monthly benefit"),
            terms["benefit"] * IF(terms["index_benefits"], indexation, 1),
            AMOUNT,
        ),
    }

    from_elsewhere = partial(from_sheet, page)

    def at_both_ends(label: str, factor: Expression) -> tuple[Expression, Expression]:
        end = add(label, factor)
        return from_elsewhere(steps.cell(label, 1)) if month.value > 1 else ONE, from_elsewhere(end)

    discount = reserving = at_both_ends(say("Discount factor"), tables.discount(month / 12, add))
    if terms.has("technical_rate"):
        reserving = at_both_ends(
            say("At the technical rate"), (1 + terms["technical_rate"]) ** (0 - month / 12)
        )
    return Month(
        age_row=from_elsewhere(age_row),
        shares=[*map(from_elsewhere, shares)],
        discount=discount,
        reserving_discount=reserving,
        **{name: from_elsewhere(cell) for name, cell in cells.items()},
    )
