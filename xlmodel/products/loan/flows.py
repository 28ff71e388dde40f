"""A loan's expected lives and cash flows, month by month."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.products.cohorts import ClaimTable, Cohorts, new_claims
from xlmodel.products.loan.book import Cessions, Terms
from xlmodel.products.loan.months import (
    Loan,
    Months,
    can_claim,
    cover_count,
    fill_months,
    new_months,
    possible_claims,
    shared_rates,
)
from xlmodel.products.states import (
    DEATH,
    DISABILITY,
    LAPSE,
    MORTALITY,
    Path,
    new_path,
    start_path,
    step_forward,
)

LIVES = ("active", "disabled", "deaths", "lapses", "entries", "maturities")
ACTIVE, DISABLED, DEATHS, LAPSES, ENTRIES, MATURITIES = range(6)
PREMIUMS, CLAIMS, COMMISSIONS, EXPENSES = range(4)


class Flows(NamedTuple):
    """Totals by month from the valuation date.

    Death claims stand in the month of death, and expenses leave out the handling of claims.
    """

    lives: Floats  # [LIVES, month]; states are at the month's end, before loans mature
    amounts: Floats  # [first year end in force, cover, item, month]
    ceded: Floats  # [first year end in force, treaty, cover, premiums or claims, month]
    benefits_by_onset: Floats  # [year of onset]; year 0 holds the claims already open


@routine
def first_year(loan: Loan) -> int:
    """The first year end at which the loan counts in reserves and SCR."""
    return (loan.entry + 11) // 12


@inlined
def _add_lives(loan: Loan, months: Months, path: Path, lives: Floats) -> None:
    count, mortality, lapse = loan.count, months.decrements[MORTALITY], months.decrements[LAPSE]
    active, disabled = lives[ACTIVE, loan.entry :], lives[DISABLED, loan.entry :]
    deaths, lapses = lives[DEATHS, loan.entry :], lives[LAPSES, loan.entry :]
    for month in range(loan.months):
        active[month] += count * path.active[month + 1]
        disabled[month] += count * path.disabled[month + 1]
    for month in range(loan.months):
        deaths[month] += count * (path.active[month] + path.disabled[month]) * mortality[month]
        lapses[month] += count * path.active[month] * (1.0 - mortality[month]) * lapse[month]
    lives[ENTRIES, loan.entry] += loan.count
    remaining = path.active[loan.months] + path.disabled[loan.months]
    lives[MATURITIES, loan.entry + loan.months - 1] += loan.count * remaining


@inlined
def _fill_amounts(loan: Loan, months: Months, path: Path, terms: Terms, amounts: Floats) -> None:
    disabled_pay = 0.0 if terms.premium_waiver else 1.0
    for cover in range(cover_count(loan)):
        for month in range(loan.months):
            paying = path.active[month] + disabled_pay * path.disabled[month]
            premium = paying * months.pure_premium[cover, month] * terms.premium_loading
            amounts[cover, PREMIUMS, month] = premium
            amounts[cover, COMMISSIONS, month] = premium * months.commission_rate[month]
            amounts[cover, EXPENSES, month] = premium * months.expense_rate[month]
    for month in range(loan.months):
        alive = path.active[month] + path.disabled[month]
        deaths = alive * months.decrements[MORTALITY, month]
        amounts[DEATH, EXPENSES, month] += alive * months.policy_expense[month]
        amounts[DEATH, CLAIMS, month] = deaths * months.death_claim[month]
        amounts[DISABILITY, CLAIMS, month] = path.paid[month] * months.benefit[month]


@inlined
def _add_scaled(total: Floats, amounts: Floats, weight: float, entry: int, months: int) -> None:
    for item in range(len(total)):
        later = total[item, entry : entry + months]
        for month in range(months):
            later[month] += weight * amounts[item, month]


@routine
def add_flows(
    loan: Loan,
    months: Months,
    path: Path,
    terms: Terms,
    ceded_shares: Floats,
    amounts: Floats,
    out: Flows,
) -> None:
    """Add a loan whose path has been projected. `amounts` is room for its own flows."""
    _add_lives(loan, months, path, out.lives)
    _fill_amounts(loan, months, path, terms, amounts)
    year = first_year(loan)
    for cover in range(cover_count(loan)):
        _add_scaled(out.amounts[year, cover], amounts[cover], loan.count, loan.entry, loan.months)
        for treaty in range(len(ceded_shares)):
            ceded, weight = out.ceded[year, treaty, cover], loan.count * ceded_shares[treaty, cover]
            _add_scaled(ceded, amounts[cover], weight, loan.entry, loan.months)
    if loan.disability_months > 0:
        out.benefits_by_onset[0] += loan.count * path.benefits[0]
        for month in range(loan.disability_months):
            onset_year = (loan.entry + month) // 12 + 1
            out.benefits_by_onset[onset_year] += loan.count * path.benefits[month + 1]


@routine
def _follow(loan: Loan, months: Months, claims: Cohorts, path: Path) -> None:
    start_path(path, claims, loan.in_claim)
    step_forward(path, months.decrements, claims, months.benefit, 0, loan.months)


@kernel
def project_flows(
    loans: np.ndarray,
    rates: Rates,
    cessions: Cessions,
    terms: Terms,
    continuance: ClaimTable,
    out: Flows,
) -> None:
    """Project a block of loans, without reserves or shocks."""
    longest = loans["months"].max()
    months, path, room = new_months(longest), new_path(longest), shared_rates(loans, continuance)
    amounts = np.zeros((2, 4, longest))
    no_claims = new_claims(room, 0, 0, 0, 0, 0.0)
    for policy in range(len(loans)):
        loan, shares = loans[policy], cessions.shares[policy]
        fill_months(loan, rates, policy, terms, months)
        if can_claim(loan):
            claims = possible_claims(loan, room, loan.continuance_class)
            _follow(loan, months, claims, path)
        else:  # Laying out no claims would take a sixth of this loan's time.
            _follow(loan, months, no_claims, path)
        add_flows(loan, months, path, terms, shares, amounts, out)
