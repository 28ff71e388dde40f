"""The sheets that a trace starts from: one loan's terms, and the rates that apply to it."""

from xlmodel.models.loan.run import LoanRun
from xlmodel.models.loan.settings import EXPENSE_SETTINGS, PRODUCT_SETTINGS
from xlmodel.models.shared.bases import read_continuance
from xlmodel.products.loan.book import RATE_TABLES
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import Findings
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.trace.expressions import IF, INT, reference
from xlmodel.workbook.trace.steps import AMOUNT
from xlmodel.workbook.trace.tables import Band, Lookups, put_survivors
from xlmodel.workbook.trace.terms import NamedCells, months_between


class Terms(NamedCells):
    """The loan and the settings."""

    def __init__(self, page: Page, run: LoanRun) -> None:
        super().__init__(page, "loan")
        policies, settings = run.inputs.tables["policies"], run.inputs.settings
        declared = {column.key: column for column in policies.declared.columns}
        stand_ins = policies.declared.stand_ins
        left_out = {key for key in (*stand_ins, *stand_ins.values()) if key not in policies}
        columns = declared | dict(policies.columns)
        self.put_policy(policies, {key: c for key, c in columns.items() if key not in left_out})
        keys = (column.key for column in (*PRODUCT_SETTINGS, *EXPENSE_SETTINGS))
        self.put_settings(settings, ("valuation_date", *keys))
        self._derive()

    def _derive(self) -> None:
        time_0 = self.put_time_0()
        if self.has("start_date"):
            elapsed = self.put("months_run", months_between(self["start_date"], time_0))
        else:
            elapsed = self.put("months_run", self["elapsed_months"])
        if self.has("birth_date"):
            age = self.put("age_months", months_between(self["birth_date"], time_0))
        else:
            age = self.put("age_months", 12 * self["entry_age"] + elapsed)
        if not self.has("term_months"):
            self.put("term_months", 12 * self["term_years"])
        if self.has("claim_date"):
            lasted = self.put("claim_months", months_between(self["claim_date"], time_0))
            onset = (
                months_between(self["birth_date"], self["claim_date"])
                if self.has("birth_date")
                else age - lasted
            )
            self.put("claim_age", INT(onset / 12))
        period = self.put("period_months", 12 / self["frequency"])
        rate = self.put("period_rate", self["interest_rate"] / self["frequency"])
        periods = self.put("repayments", (self["term_months"] - self["deferral_months"]) / period)
        growth = self.put("repayment_growth", IF(self["loan_type"].equals("annuity"), rate, 0))
        amount = self["capital"] - self["residual_value"]
        level = IF(
            growth.equals(0), amount / periods, amount * growth / ((1 + growth) ** periods - 1)
        )
        self.put("first_repayment", IF(self["loan_type"].equals("bullet"), 0, level), AMOUNT)
        loadings = (
            (1 + self["safety_loading"])
            * (1 + self["margin_loading"])
            / (1 - self["expense_loading"])
        )
        self.put("premium_loading", loadings)


class Assumptions(Lookups):
    """The rows of each table that this loan reads, side by side."""

    def __init__(self, page: Page, run: LoanRun) -> None:
        super().__init__(page)
        self.factors = [name for name in run.inputs.tables if name.startswith("tariff_factors")]
        names = [
            *RATE_TABLES,
            *(f"{name} {cover}" for name in ("tariff", *self.factors) for cover in COVERS),
        ]
        self.rates = {
            name: self.put_rates(name, run.book.rates, table, run.book.loans[0])
            for table, name in enumerate(names)
            if not name.startswith("reserving_")
        }
        self.put_curve(run.company.curve)
        shares = run.book.settlement.tolist()
        area = self.put_list(
            "settlement", ["month", "share"], [*map(list, enumerate(shares))], "0.00%"
        )
        self.settlement = [
            reference(area.cell(delay + 1, 1), share) for delay, share in enumerate(shares)
        ]


def put_continuance(page: Page, run: LoanRun) -> Band | None:
    loan, found = run.book.loans[0], read_continuance(run.inputs.tables, "", Findings())
    if found is None or not (loan["disability_months"] or loan["in_claim"]):
        return None
    youngest = loan["claim_age"] if loan["in_claim"] else loan["age_months"] // 12
    ages = list(range(youngest, (loan["age_months"] + loan["disability_months"]) // 12 + 1))
    rows = run.book.claim_tables.best_estimate.rows[loan["continuance_class"], ages]
    months = loan["months"] + loan["claim_months"]
    return put_survivors(page, ages, found[1].survivors[rows], months)
