"""One loan's projection as formulas: a row for each month, a column for each step."""

from collections.abc import Callable
from functools import partial

from xlmodel.tables.problems import column_letters
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import FIGURES, FIGURES_HEADER, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.trace.expressions import (
    AND,
    IF,
    INDEX,
    INT,
    MATCH,
    MAX,
    MIN,
    ONE,
    SUM,
    Expression,
    from_sheet,
    literal,
    reference,
)
from xlmodel.workbook.trace.loan.basis import Assumptions, Band, Terms
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, WHOLE, Steps


class Claims:
    """The disabled, with a row for each month and a column for each month of onset."""

    def __init__(self, page: Page, terms: Terms, stay: Band, months: Page, onsets: range) -> None:
        self._page, self._terms, self._stay = page, terms, stay
        self._from_months, self._onsets = partial(from_sheet, months), onsets
        self._lives: list[Expression] = []
        self._starts: list[Expression] = []
        self._rows: list[Expression] = []
        page.put(
            HEADER_ROW - 1, 0, [[say("Row of its age")], [say("Month \\ onset")]], FIGURES_HEADER
        )
        page.frozen, page.widths[0] = (HEADER_ROW + 1, 1), 16
        if terms.has("claim_date"):
            self._start(0 - terms["claim_months"], terms["claim_age"], terms["count"])

    def _start(self, month: Expression, age: Expression, lives: Expression) -> None:
        column, row = len(self._lives) + 1, MATCH(age, self._stay.down, 1)
        self._page.put(
            HEADER_ROW - 1, column, [[row.formula], [month.formula]], FIGURES_HEADER, WHOLE
        )
        self._page.widths[column] = 11
        self._rows.append(Expression(f"{column_letters(column)}${HEADER_ROW}", row.value))
        self._starts.append(Expression(f"{column_letters(column)}${HEADER_ROW + 1}", month.value))
        self._lives.append(lives)

    def month(
        self, month: int, age: Expression, mortality: Expression, onsets: Expression
    ) -> tuple[Expression, Expression]:
        """Write one month's row. Returns the lives disabled at its end, and those who are paid."""
        row, survival = HEADER_ROW + month, 1 - self._from_months(mortality)
        now = Expression(f"$A{row + 1}", month)
        cells = [
            lives * MIN(INDEX(self._stay.cells, table_row, now - start), survival)
            for lives, table_row, start in zip(self._lives, self._rows, self._starts, strict=True)
        ]
        if month in self._onsets:
            self._start(literal(month), self._from_months(age), onsets)
            cells.append(self._from_months(onsets))
        self._page.write(row, 0, month)
        area = self._page.put(row, 1, [[cell.formula for cell in cells]], FIGURES, PROBABILITY)
        self._lives = [
            Expression(self._page.cell(row, 1 + c).cells, cell.value)
            for c, cell in enumerate(cells)
        ]

        lives, waiting = (
            reference(area, [cell.value for cell in cells]),
            self._terms["waiting_days"] / 30,
        )
        past = f"({month}-{area.moved(HEADER_ROW - row).address}-{waiting.text})"
        shares = (min(max(month - start.value - waiting.value, 0), 1) for start in self._starts)
        paid = sum(count * share for count, share in zip(lives.value, shares, strict=True))
        return SUM(lives), Expression(
            f"SUMPRODUCT({lives.text}*(({past}>=1)+({past}>0)*({past}<1)*{past}))", paid
        )


def _schedule(
    terms: Terms, loan_month: Expression, in_force: Expression, add: Callable[..., Expression]
) -> tuple[Expression, Expression]:
    """The opening balance, and the regular payment spread over its period."""
    growth, first = terms["repayment_growth"], terms["first_repayment"]
    periods = INT((loan_month - terms["deferral_months"]) / terms["period_months"])
    made = add(say("Repayments made"), MAX(periods, 0), WHOLE)
    repaid = first * IF(growth.equals(0), made, ((1 + growth) ** made - 1) / growth)
    balance = add(say("Capital outstanding"), in_force * (terms["capital"] - repaid), AMOUNT)
    repayment = IF(loan_month < terms["deferral_months"], 0, first * (1 + growth) ** made)
    payment = in_force * (balance * terms["period_rate"] + repayment) / terms["period_months"]
    return balance, add(say("Monthly payment"), payment, AMOUNT)


def add_month(
    steps: Steps, terms: Terms, tables: Assumptions, claims: Claims | None
) -> dict[str, Expression]:
    """Add the next month's steps, and return the formula of each column of `out_monthly`."""
    steps.rows.append({})
    add, t = steps.add, Expression(f"$A{HEADER_ROW + 1 + len(steps.rows)}", len(steps.rows))

    # Where the loan and the borrower stand.
    k = add(say("Loan month"), terms["months_run"] + t - 1, WHOLE)
    year = add(say("Policy year"), INT(k / 12) + 1, WHOLE)
    age = add(say("Age"), INT((terms["age_months"] + t - 1) / 12), WHOLE)
    is_running = AND(k >= 0, k < terms["term_months"], age < terms["death_max_age"])
    in_force = add(say("In force"), IF(is_running, 1, 0), WHOLE)
    has_cover = literal(0)
    if terms.has("waiting_days"):
        has_cover = IF(age < terms["disability_max_age"], in_force, 0)
    covered = add(say("Disability cover"), has_cover, WHOLE)
    balance, payment = _schedule(terms, k, in_force, add)

    def read(table: str, when: Expression) -> Expression:
        return IF(when.equals(1), tables.rates[table].at(age, year), 0)

    def monthly(label: str, annual_label: str, annual: Expression) -> Expression:
        return add(label, 1 - (1 - MIN(add(annual_label, annual), 1)) ** (ONE / 12))

    loading = 1 + terms["loading"]
    q = monthly(
        say("Monthly mortality"), say("Annual mortality"), read("mortality", in_force) * loading
    )
    i = monthly(
        say("Monthly incidence"), say("Annual incidence"), read("incidence", covered) * loading
    )
    w = monthly(say("Monthly lapse"), say("Annual lapse"), read("lapse", in_force))

    # The lives.
    if t.value == 1 and terms.has("claim_date"):
        was_active, was_disabled = literal(0), terms["count"]
    elif t.value == 1:
        was_active, was_disabled = terms["count"], literal(0)
    else:
        was_active = steps.cell(say("Active at the end"), 1) + IF(k.equals(0), terms["count"], 0)
        was_disabled = steps.cell(say("Disabled at the end"), 1)
    active = add(say("Active at the start"), in_force * was_active)
    disabled = add(say("Disabled at the start"), in_force * was_disabled)
    deaths = add(say("Lives who die"), (active + disabled) * q)
    lapses = add(say("Lives who lapse"), active * (1 - q) * w)
    onsets = add(say("Lives who fall ill"), (active * (1 - q) - lapses) * i)
    still = drawing = literal(0)
    if claims and in_force.value:
        still, drawing = claims.month(t.value, age, q, onsets)
    disabled_after = add(say("Disabled at the end"), still)
    paid = add(say("Lives paid"), drawing)
    recovered = add(say("Lives who recover"), disabled * (1 - q) - (disabled_after - onsets))
    active_after = add(say("Active at the end"), active * (1 - q) - lapses - onsets + recovered)

    # The money.
    insured = IF(terms["premium_basis"].equals("initial"), terms["capital"], balance)
    base = add(say("Premium base"), terms["share"] * insured, AMOUNT)
    paying = add(say("Lives paying"), active + IF(terms["premium_waiver"], 0, disabled))
    premiums = {}
    for cover, when, label in (
        ("death", in_force, say("Death tariff")),
        ("disability", covered, say("Disability tariff")),
    ):
        own = f"{cover}_tariff"
        tariff = when * terms[own] if terms.has(own) else read(f"tariff {cover}", when)
        for factors in tables.factors:
            tariff = tariff * read(f"{factors} {cover}", when)
        premiums[cover] = (
            paying * base * loading * add(label, tariff, "0.0000%") / 12 * terms["premium_loading"]
        )
    premium = add(say("Premiums"), premiums["death"] + premiums["disability"], AMOUNT)
    commission = add(say("Commission"), premium * read("commission", in_force), AMOUNT)
    add(say("Death claims incurred"), deaths * terms["share"] * balance, AMOUNT)
    instalments = [
        share * steps.cell(say("Death claims incurred"), delay)
        for delay, share in enumerate(tables.settlement)
        if share.value
    ]
    death_claims = add(say("Death claims paid"), sum(instalments[1:], instalments[0]), AMOUNT)
    benefits = add(say("Benefits paid"), covered * paid * terms["share"] * payment, AMOUNT)
    upkeep = terms["expense_per_policy"] / 12 * (1 + terms["expense_inflation"]) ** ((t - 1) / 12)
    per_life = upkeep + IF(k.equals(0), terms["acquisition_per_policy"], 0)
    on_premium = terms["admin_expense"] + IF(year.equals(1), terms["acquisition_expense"], 0)
    opening_expenses = add(
        say("Expenses at the start"), premium * on_premium + (active + disabled) * per_life, AMOUNT
    )
    handling = add(
        say("Claims handling"), (death_claims + benefits) * terms["claims_expense"], AMOUNT
    )

    closing = add(say("Discount factor"), tables.discount(t / 12, add))
    opening = steps.cell(say("Discount factor"), 1) if t.value > 1 else ONE
    at_start, at_end = commission + opening_expenses - premium, death_claims + benefits + handling
    add(say("Discounted outgo"), at_start * opening + at_end * closing, AMOUNT)
    return {
        "active": active_after,
        "disabled": disabled_after,
        "deaths": deaths,
        "lapses": lapses,
        "death_premiums": premiums["death"],
        "disability_premiums": premiums["disability"],
        "death_claims": death_claims,
        "disability_claims": benefits,
        "commissions": commission,
        "expenses": opening_expenses + handling,
    }
