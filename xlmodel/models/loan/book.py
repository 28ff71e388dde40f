"""From checked inputs to the book that the kernels project."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.continuance import Continuance
from xlmodel.basis.curves import flat_curve
from xlmodel.basis.lookup import Grid
from xlmodel.basis.rates import pack
from xlmodel.frameworks.reinsurance import ceded_shares
from xlmodel.frameworks.solvency.underwriting import slower_recovery
from xlmodel.models.loan.policies import read_loans
from xlmodel.models.loan.rating import Rating, Resolved
from xlmodel.models.model import Inputs
from xlmodel.models.shared.bases import read_curve, read_tax_rates
from xlmodel.models.shared.grouping import Groups, read_groups
from xlmodel.models.shared.lookups import PolicyKeys
from xlmodel.models.shared.policy_rows import note_unused_columns
from xlmodel.models.shared.pricing import Company
from xlmodel.models.shared.treaties import read_treaties
from xlmodel.products.claim_tables import claim_parts, claim_table
from xlmodel.products.loan.book import (
    Book,
    Cessions,
    ClaimTables,
    Discounting,
    Terms,
    premium_loading,
)
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


@dataclass(frozen=True)
class Portfolio:
    book: Book
    company: Company
    groups: Groups | None


def _settlement(table: Table | None, findings: Findings) -> Floats:
    if table is None or not table.sound.all():
        return np.ones(1)
    shares = np.bincount(table.numbers("month").astype(int), table.numbers("share")).astype(float)
    if abs(shares.sum() - 1) > 1e-9:
        message = say(
            "The shares add up to {total}. Make them add up to 1.", total=f"{shares.sum():.9g}"
        )
        findings.refuse(table.header_place("share"), message)
    return np.trim_zeros(shares, "b")


def _terms(settings: Settings, months: int) -> Terms:
    loadings = (settings[f"{kind}_loading"] for kind in ("safety", "margin", "expense"))
    inflation = (1.0 + settings["expense_inflation"]) ** (np.arange(months) / 12)
    return Terms(
        premium_waiver=settings["premium_waiver"],
        premium_loading=premium_loading(*loadings),
        admin_expense=settings["admin_expense"],
        acquisition_expense=settings["acquisition_expense"],
        claims_expense=settings["claims_expense"],
        acquisition_per_policy=settings["acquisition_per_policy"],
        policy_expense=settings["expense_per_policy"] / 12 * inflation,
    )


def _discounting(company: Company, settlement: Floats, months: int) -> Discounting:
    """The factors run a year past the last year end, for the risk margin."""
    months += 24
    market = company.curve.monthly_discount(months + len(settlement))
    rates = (company.settings[f"{cover}_technical_rate"] for cover in COVERS)
    technical = np.array([flat_curve(rate).monthly_discount(months) for rate in rates])
    return Discounting(market, np.correlate(market[1:], settlement), technical)


def _claim_tables(
    best: tuple[Continuance, Grid], reserving: tuple[Continuance, Grid]
) -> ClaimTables:
    table = claim_table(*best)
    slower = table._replace(stay=slower_recovery(table.stay))
    return ClaimTables(table, slower, claim_table(*reserving), claim_parts(reserving[0]))


def _order(loans: np.ndarray, groups: Ints, live: Ints) -> Ints:
    """By group, then so that neighbours share their continuance rates, if any are read."""
    rank, alike = groups, ("continuance_class", "reserving_class", "age_months")
    for key in alike if loans["disability_months"].any() else ():
        rank = rank * (loans[key].max() + 1) + loans[key]
    rank = rank[live]
    return live[np.argsort(rank.astype(np.min_scalar_type(rank.max())), kind="stable")]


def _take_in_place(records: np.ndarray, rows: Ints) -> np.ndarray:
    """`records[rows]`, moved a quarter of each record at a time to spare a whole copy."""
    for part in np.array_split(records.view(np.int64).reshape(len(records), -1), 4, axis=1):
        part[: len(rows)] = part[rows]
    return records[: len(rows)]


def read_portfolio(
    inputs: Inputs,
    findings: Findings,
    groups: Groups | None = None,
    resolved: Resolved | None = None,
) -> Portfolio:
    """Raises InputError with every problem found, here or earlier. `groups` replaces group_by."""
    settings, tables = inputs.settings, inputs.tables
    settlement = _settlement(tables.get("settlement"), findings)
    treaties = read_treaties(tables.get("treaties"), findings)
    tax_rates = read_tax_rates(inputs, findings)
    if settings["simulations"] == 0 and not all(treaty.proportional for treaty in treaties):
        message = say(
            "Non-proportional treaties are valued by simulation. Clear this cell, or type 1000."
        )
        findings.refuse(settings.place("simulations"), message)
    if "policies" not in tables or settings["valuation_date"] is None:
        findings.stop_if_any()

    policies = tables["policies"]
    read = read_loans(policies, settings, findings)
    loans, keys = read.records, PolicyKeys(policies, read.keys, findings)
    rating = Rating(inputs, loans, keys, resolved)
    rated, (best, reserving) = rating.rates(), rating.continuance()
    live = np.flatnonzero(loans["months"] > 0)
    groups = groups or read_groups(settings["group_by"], settings.place("group_by"), keys, live)
    findings.stop_if_any()
    note_unused_columns(keys)

    loans["continuance_class"], loans["reserving_class"] = best[1].classes, reserving[1].classes
    codes = groups.codes if groups else np.zeros(len(loans), np.int64)
    rows = _order(loans, codes, live)
    del read, keys, rating  # On a long list, they weigh as much as the loans.
    loans, rates = _take_in_place(loans, rows), pack(rated, rows)
    months = int((loans["entry"] + loans["months"]).max()) + len(settlement) - 1
    company = Company(read_curve(tables["curve"]), tax_rates, treaties, settings)
    shares = ceded_shares(company.proportional, loans["share"] * loans["capital"], len(COVERS))
    book = Book(
        loans=loans,
        rows=rows,
        groups=codes[rows],
        group_count=len(groups.labels) if groups else 1,
        rates=rates,
        cessions=Cessions(shares, np.array([t.commission for t in company.proportional], float)),
        terms=_terms(settings, months),
        discounting=_discounting(company, settlement, months),
        claim_tables=_claim_tables(best, reserving),
        settlement=settlement,
        months=months,
    )
    return Portfolio(book, company, groups)
