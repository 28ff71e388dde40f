"""One loan laid out month by month: its rates, its amounts and its possible claims."""

from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.limits import MAX_TERM_MONTHS
from xlmodel.basis.loans import fill_schedule
from xlmodel.basis.rates import Rates, monthly_decrement, position, rate
from xlmodel.products.cohorts import (
    ClaimTable,
    Cohorts,
    SharedRates,
    new_claims,
    new_shared_rates,
    open_claim,
)
from xlmodel.products.loan.book import COMMISSION_TABLE, RESERVING_OFFSET, TARIFF_TABLE, Terms
from xlmodel.products.states import DEATH, DISABILITY, INCIDENCE, LAPSE, MORTALITY

Loan = Any
"""One record of `book.LOAN`."""
SPARE_MONTHS = 12
"""Arrays by month run this far past the loan's end: see `_hold`."""


class Months(NamedTuple):
    """For one life, by month from its entry."""

    annual: Floats  # [decrement, month]
    decrements: Floats  # the same, monthly
    pure_premium: Floats  # [cover, month]
    commission_rate: Floats
    expense_rate: Floats  # on the premium
    policy_expense: Floats
    death_claim: Floats
    benefit: Floats
    balance: Floats  # by month of the loan
    payment: Floats  # by month of the loan


@kernel
def new_months(longest: int) -> Months:
    months = longest + SPARE_MONTHS
    return Months(
        np.zeros((3, months)),
        np.zeros((3, months)),
        np.zeros((2, months)),
        np.zeros(months),
        np.zeros(months),
        np.zeros(months),
        np.zeros(months),
        np.zeros(months),
        np.zeros(MAX_TERM_MONTHS),
        np.zeros(MAX_TERM_MONTHS),
    )


@inlined
def cover_count(loan: Loan) -> int:
    """Death, and then any disability cover."""
    return 2 if loan.disability_months > 0 else 1


@inlined
def can_claim(loan: Loan) -> bool:
    return loan.disability_months > 0 or loan.in_claim


@inlined
def _next_change(loan: Loan, month: int) -> int:
    """Rates hold until the next birthday or policy anniversary."""
    to_birthday = 12 - (loan.age_months + month) % 12
    to_anniversary = 12 - (loan.elapsed_months + month) % 12
    return min(month + min(to_birthday, to_anniversary), loan.months)


@inlined
def _hold(by_month: Floats, start: int, value: float) -> None:
    """Write a whole year, which is quicker than counting. The next change overwrites the rest."""
    ahead = by_month[start:]
    for month in range(SPARE_MONTHS):
        ahead[month] = value


@inlined
def fill_rates(
    loan: Loan, rates: Rates, policy: int, reserving: bool, annual: Floats, monthly: Floats
) -> None:
    """The annual and monthly decrements, on the best-estimate or the reserving tables."""
    offset, start = RESERVING_OFFSET if reserving else 0, 0
    while start < loan.months:
        age, year = (loan.age_months + start) // 12, (loan.elapsed_months + start) // 12 + 1
        for kind in (MORTALITY, INCIDENCE, LAPSE):
            by_year = by_month = 0.0
            if kind != INCIDENCE or start < loan.disability_months:
                at = position(rates, kind if kind == LAPSE else kind + offset, policy, age, year)
                by_year, by_month = rates.values[at], rates.monthly[at]
            if loan.loading != 0 and kind != LAPSE:
                by_year *= 1.0 + loan.loading
                by_month = monthly_decrement(by_year)
            _hold(annual[kind], start, by_year)
            _hold(monthly[kind], start, by_month)
        start = _next_change(loan, start)


@inlined
def _tariff(loan: Loan, rates: Rates, policy: int, cover: int, age: int, year: int) -> float:
    tariff = loan.own_tariff[cover]
    if np.isnan(tariff):
        tariff = rate(rates, TARIFF_TABLE + cover, policy, age, year)
    for factors in range(TARIFF_TABLE + 2 + cover, len(rates.age_offsets), 2):
        tariff *= rate(rates, factors, policy, age, year)
    return tariff * (1.0 + loan.loading)


@inlined
def fill_loan_schedule(loan: Loan, balance: Floats, payment: Floats) -> None:
    fill_schedule(
        loan.loan_type,
        loan.capital,
        loan.interest_rate,
        loan.term_months,
        loan.frequency,
        loan.deferral_months,
        loan.residual_value,
        balance,
        payment,
    )


@routine
def fill_months(loan: Loan, rates: Rates, policy: int, terms: Terms, out: Months) -> None:
    fill_rates(loan, rates, policy, False, out.annual, out.decrements)
    fill_loan_schedule(loan, out.balance, out.payment)
    start, premium = 0, out.pure_premium
    while start < loan.months:
        age, year = (loan.age_months + start) // 12, (loan.elapsed_months + start) // 12 + 1
        covered = start < loan.disability_months
        disability_tariff = _tariff(loan, rates, policy, DISABILITY, age, year) if covered else 0.0
        _hold(premium[DEATH], start, _tariff(loan, rates, policy, DEATH, age, year) / 12)
        _hold(premium[DISABILITY], start, disability_tariff / 12)
        _hold(out.commission_rate, start, rate(rates, COMMISSION_TABLE, policy, age, year))
        acquisition = terms.acquisition_expense if year == 1 else 0.0
        _hold(out.expense_rate, start, terms.admin_expense + acquisition)
        start = _next_change(loan, start)

    balance, payment = out.balance[loan.elapsed_months :], out.payment[loan.elapsed_months :]
    share, capital, on_capital = loan.share, loan.capital, loan.on_initial_capital
    for cover in range(cover_count(loan)):
        for month in range(loan.months):
            premium[cover, month] *= share * (capital if on_capital else balance[month])
    expense, covered_months = terms.policy_expense[loan.entry :], loan.disability_months
    for month in range(loan.months):
        out.policy_expense[month] = expense[month]
        out.death_claim[month] = share * balance[month]
        out.benefit[month] = share * payment[month] * (month < covered_months)
    if loan.elapsed_months == 0:
        out.policy_expense[0] += terms.acquisition_per_policy


@kernel
def shared_rates(loans: np.ndarray, table: ClaimTable) -> SharedRates:
    return new_shared_rates(table, loans["age_months"], loans["months"])


@kernel
def possible_claims(loan: Loan, shared: SharedRates, policy_class: int) -> Cohorts:
    size = loan.disability_months + 1 if can_claim(loan) else 0
    claims = new_claims(
        shared, policy_class, loan.age_months, loan.months, size, loan.waiting_months
    )
    if loan.in_claim:
        open_claim(shared, claims, policy_class, loan.age_months, loan.claim_age, loan.claim_months)
    return claims
