"""From checked inputs to the book that the kernels project."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.basis.continuance import INCAPACITY_MONTHS, survivors
from xlmodel.basis.limits import MAX_HORIZON_MONTHS
from xlmodel.basis.rates import pack
from xlmodel.frameworks.solvency.underwriting import slower_recovery
from xlmodel.models.model import Inputs
from xlmodel.models.protection.market import Market, read_inflation, read_rates
from xlmodel.models.protection.policies import read_lives
from xlmodel.models.protection.rating import CAUSES, Lasting, Rated, Rating
from xlmodel.models.shared.bases import read_tax_rates
from xlmodel.models.shared.claim_spans import has_nobody_left, note_early_end
from xlmodel.models.shared.lookups import PolicyKeys
from xlmodel.models.shared.policy_rows import note_unused_columns
from xlmodel.models.shared.pricing import Company
from xlmodel.products.claim_tables import claim_parts
from xlmodel.products.cohorts import ClaimTable
from xlmodel.products.protection.book import (
    BEST_ESTIMATE,
    NO_CLAIM,
    RESERVING,
    Basis,
    Book,
    Claims,
    Terms,
)
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


@dataclass(frozen=True)
class Portfolio:
    book: Book
    rows: Ints  # of each life among the policies
    kinds: Ints  # the same for lives of one deferred period and one set of rates
    market: Market
    capital: Floats | None  # by year end, if a table gives it
    continuance: tuple[Lasting, Lasting]  # the best estimate, then the reserving basis


def _claim_limit(inputs: Inputs) -> int:
    usual = MAX_HORIZON_MONTHS if "invalidity" in inputs.tables else INCAPACITY_MONTHS
    return int(inputs.settings["max_claim_months"] or usual)


def _note_table_length(lasting: Lasting, limit: int, inputs: Inputs, findings: Findings) -> None:
    cells = lasting.continuance.survivors
    if cells[:, limit + 1 :].any() and not inputs.settings["max_claim_months"]:
        message = say(
            "{table} goes on after month {limit}, where claims stop. To use the rest, set "
            "max_claim_months.",
            table=lasting.source.name,
            limit=limit,
        )
        findings.note(lasting.source.header_place(), message)
    else:
        note_early_end(lasting.source, lasting.continuance, limit, findings)


def _refuse_claims_beyond(
    lasting: Lasting, lives: np.ndarray, policies: Table, findings: Findings
) -> None:
    cause = lives["claim_cause"].clip(max=lasting.classes.shape[1] - 1)
    rows = lasting.table.rows[lasting.classes[np.arange(len(lives)), cause], lives["claim_age"]]
    nobody = has_nobody_left(lasting.continuance, rows, lives["claim_months"])
    message = say(
        "{table} has nobody left in a claim that has lasted this long. Extend it, or mend the "
        "date.",
        table=lasting.source.name,
    )
    policies.refuse_rows(
        findings,
        nobody & (lives["claim_months"] != NO_CLAIM) & (lives["months"] > 0),
        "claim_date",
        message,
    )


def _claims(best: Lasting, reserving: Lasting, limit: int) -> Claims:
    """Where a table rises, the projection lets nobody leave; reserves take it as it stands."""

    def cut(table: ClaimTable) -> ClaimTable:
        stay = np.pad(table.stay, ((0, 0), (0, limit)))[:, :limit]
        return ClaimTable(table.rows, np.ascontiguousarray(stay))

    table, merged = cut(best.table), reserving.continuance
    stay, in_incapacity = np.minimum(table.stay, 1), np.zeros((0, 0))
    if merged.parts is not None:
        shares = ratio(merged.parts[:, 0], merged.survivors)[:, : INCAPACITY_MONTHS + 1]
        in_incapacity = np.nan_to_num(shares)
    return Claims(
        table,
        survivors(stay),
        survivors(slower_recovery(stay)),
        cut(reserving.table),
        claim_parts(merged),
        in_incapacity,
    )


def combined(*columns: np.ndarray) -> Ints:
    """A number for each distinct row, from 0."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        own, distinct = pd.factorize(column)
        codes = pd.factorize(codes * len(distinct) + own)[0] if len(distinct) > 1 else codes
    return codes


def _kinds(lives: np.ndarray, risks: list[Rated]) -> Ints:
    by_policy_year = any(grid.rows.shape[2] > 1 for grid, _ in risks)
    return combined(
        lives["deferred_months"],
        lives["elapsed_months"] * by_policy_year,
        *lives["classes"].reshape(len(lives), -1).T,
        *(grid.classes for grid, _ in risks),
    )


def _capital(inputs: Inputs, findings: Findings) -> Floats | None:
    """By year end, to the first that is nil for good."""
    table = inputs.tables.get("capital")
    if table is None or not table.sound.all():
        return None
    rows = table.frame.sort_values("year")
    if rows["year"].iloc[0] > 0:
        findings.refuse(
            table.place(rows.index[0], "year"), say("The first year is 0. Start the table there.")
        )
    return np.append(
        np.interp(np.arange(rows["year"].iloc[-1] + 1), rows["year"], rows["amount"]), 0
    )


def read_portfolio(inputs: Inputs, findings: Findings) -> Portfolio:
    """Raises InputError with every problem found, here or earlier."""
    settings, tables, limit = inputs.settings, inputs.tables, _claim_limit(inputs)
    tax_rates, inflation = read_tax_rates(inputs, findings), read_inflation(inputs, findings)
    capital = _capital(inputs, findings)
    if settings["drees_years"] and settings["drees_months"] > limit:
        message = say(
            "{first} is after {last}. Mend one of them.",
            first="drees_months",
            last="max_claim_months",
        )
        findings.refuse(settings.place("drees_months"), message)
    if "policies" not in tables or settings["valuation_date"] is None:
        findings.stop_if_any()

    policies = tables["policies"]
    lives, derived = read_lives(policies, settings, limit, findings)
    rating = Rating(inputs, lives, PolicyKeys(policies, derived, findings))
    mortality, lapse, incidence = rating.rates("mortality")[0], rating.lapse(), rating.incidence()
    causes = len(incidence) if incidence[0] is not rating.nothing else len(CAUSES)
    lives["claim_cause"] = (policies["cause"] == CAUSES[-1]).to_numpy(bool) * (causes - 1)
    if not rating.has_continuance(""):
        rating.keys.refuse_absent("continuance")
    best = rating.own_continuance("", causes)
    reserving = (
        rating.own_continuance("reserving_", causes)
        if rating.has_continuance("reserving_")
        else best
    )
    for lasting in filter(None, rating.alternatives(causes)):  # Each runs without invalidity.
        own_limit = _claim_limit(inputs.with_tables(invalidity=None))
        _note_table_length(lasting, own_limit, inputs, findings)
    for lasting in filter(None, (best, reserving)):
        _note_table_length(lasting, limit, inputs, findings)
        _refuse_claims_beyond(lasting, lives, policies, findings)
    findings.stop_if_any()
    assert best and reserving
    note_unused_columns(rating.keys)

    lives["classes"][:, BEST_ESTIMATE], lives["classes"][:, RESERVING] = (
        best.classes,
        reserving.classes,
    )
    kinds = _kinds(lives, [mortality, *incidence])
    lives["peers"] = lives["age_months"] * len(lives) + kinds
    live = np.flatnonzero(lives["months"] > 0)
    rows = live[np.argsort(lives["peers"][live], kind="stable")]
    lives = lives[rows]

    flows = tables.get("market_flows")
    years = max(
        -(-lives["months"].max() // 12),
        flows["year"].max() if flows else 0,
        0 if capital is None else len(capital) - 1,
    )
    company = Company(read_rates(tables["curve"], settings), tax_rates, (), settings)
    market = Market(company, inflation, int(years), flows)
    counted_after = np.zeros(causes, np.int64)
    counted_after[-1] = settings["drees_months"] * bool(settings["drees_scenario"])
    longest = max((lives["months"] + lives["claim_months"].clip(0)).max(), counted_after[-1])
    limit = min(limit, int(longest) + 1)
    terms = Terms(
        causes, settings["premium_waiver"], float(settings["claim_handling"]), counted_after
    )
    basis = Basis(terms, market.prices, _claims(best, reserving, limit))
    book = Book(lives, pack([mortality, lapse, *incidence]).of(rows), basis)
    capital = None if capital is None else np.pad(capital, (0, market.years + 1 - len(capital)))
    return Portfolio(book, rows, kinds[rows], market, capital, (best, reserving))
