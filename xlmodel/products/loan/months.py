"""One loan laid out month by month: its rates, its amounts and its possible claims."""

from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel
from xlmodel.basis.limits import MAX_TERM_MONTHS
from xlmodel.basis.loans import fill_schedule
from xlmodel.basis.rates import Rates, monthly_decrement, rate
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
def new_months(months: int) -> Months:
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


@kernel
def _next_change(loan: Loan, month: int) -> int:
    """Rates hold until the next birthday or policy anniversary."""
    to_birthday = 12 - (loan.age_months + month) % 12
    to_anniversary = 12 - (loan.elapsed_months + month) % 12
    return min(month + min(to_birthday, to_anniversary), loan.months)


@kernel
def fill_rates(
    loan: Loan, rates: Rates, policy: int, reserving: bool, annual: Floats, monthly: Floats
) -> None:
    """The annual and monthly decrements, on the best-estimate or the reserving tables."""
    offset = RESERVING_OFFSET if reserving else 0
    for kind in (MORTALITY, INCIDENCE, LAPSE):
        table = kind if kind == LAPSE else kind + offset
        loading = 1.0 if kind == LAPSE else 1.0 + loan.loading
        start, by_year, by_month = 0, 0.0, 0.0
        while start < loan.months:
            end = _next_change(loan, start)
            age, year = (loan.age_months + start) // 12, (loan.elapsed_months + start) // 12 + 1
            covered = kind != INCIDENCE or start < loan.disability_months
            latest = loading * rate(rates, table, policy, age, year) if covered else 0.0
            if latest != by_year:
                by_year, by_month = latest, monthly_decrement(latest)
            for month in range(start, end):
                annual[kind, month], monthly[kind, month] = by_year, by_month
            start = end


@kernel
def _tariff(loan: Loan, rates: Rates, policy: int, cover: int, age: int, year: int) -> float:
    tariff = loan.own_tariff[cover]
    if np.isnan(tariff):
        tariff = rate(rates, TARIFF_TABLE + cover, policy, age, year)
    for factors in range(TARIFF_TABLE + 2 + cover, len(rates.age_offsets), 2):
        tariff *= rate(rates, factors, policy, age, year)
    return tariff * (1.0 + loan.loading)


@kernel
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


@kernel
def fill_months(loan: Loan, rates: Rates, policy: int, terms: Terms, out: Months) -> None:
    fill_rates(loan, rates, policy, False, out.annual, out.decrements)
    fill_loan_schedule(loan, out.balance, out.payment)
    start = 0
    while start < loan.months:
        end = _next_change(loan, start)
        age, year = (loan.age_months + start) // 12, (loan.elapsed_months + start) // 12 + 1
        covered = start < loan.disability_months
        death_tariff = _tariff(loan, rates, policy, DEATH, age, year)
        disability_tariff = _tariff(loan, rates, policy, DISABILITY, age, year) if covered else 0.0
        commission_rate = rate(rates, COMMISSION_TABLE, policy, age, year)
        expense_rate = terms.admin_expense + (terms.acquisition_expense if year == 1 else 0.0)
        for month in range(start, end):
            balance = out.balance[loan.elapsed_months + month]
            base = loan.share * (loan.capital if loan.on_initial_capital else balance)
            out.pure_premium[DEATH, month] = base * death_tariff / 12
            out.pure_premium[DISABILITY, month] = base * disability_tariff / 12
            out.commission_rate[month] = commission_rate
            out.expense_rate[month] = expense_rate
            out.policy_expense[month] = terms.policy_expense[loan.entry + month]
            out.death_claim[month] = loan.share * balance
            payment = out.payment[loan.elapsed_months + month]
            out.benefit[month] = loan.share * payment if covered else 0.0
        start = end
    if loan.elapsed_months == 0:
        out.policy_expense[0] += terms.acquisition_per_policy


@kernel
def shared_rates(loans: np.ndarray, table: ClaimTable) -> SharedRates:
    return new_shared_rates(table, loans["age_months"], loans["months"])


@kernel
def possible_claims(loan: Loan, shared: SharedRates, policy_class: int) -> Cohorts:
    size = loan.disability_months + 1 if loan.disability_months > 0 or loan.in_claim else 0
    claims = new_claims(
        shared, policy_class, loan.age_months, loan.months, size, loan.waiting_months
    )
    if loan.in_claim:
        open_claim(shared, claims, policy_class, loan.age_months, loan.claim_age, loan.claim_months)
    return claims
