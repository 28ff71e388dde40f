"""A loan as the borrower sees it: what falls due each month while the loan runs its course."""

from collections.abc import Iterator

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel
from xlmodel.basis.limits import MAX_TERM_MONTHS
from xlmodel.basis.rates import Rates
from xlmodel.products.loan.book import Book, Terms
from xlmodel.products.loan.months import fill_loan_schedule, fill_months, new_months
from xlmodel.products.states import DEATH, DISABILITY


@kernel
def opening_balances(loans: np.ndarray) -> Floats:
    """Each loan's balance at the start of its projection."""
    balance, payment = np.zeros(MAX_TERM_MONTHS), np.zeros(MAX_TERM_MONTHS)
    opening = np.zeros(len(loans))
    for policy, loan in enumerate(loans):
        fill_loan_schedule(loan, balance, payment)
        opening[policy] = balance[loan.elapsed_months]
    return opening


@kernel
def _dues(loans: np.ndarray, rates: Rates, terms: Terms, policy: int) -> tuple[Floats, Floats]:
    loan = loans[policy]
    months, period = new_months(loan.term_months), 12 // loan.frequency
    fill_months(loan, rates, policy, terms, months)
    payments, premiums = np.zeros(loan.term_months), np.zeros(loan.term_months)
    for month in range(loan.months):
        pure = months.pure_premium[DEATH, month] + months.pure_premium[DISABILITY, month]
        premiums[month] = pure * terms.premium_loading
    for month in range(period - 1, loan.term_months, period):
        with_interest = months.balance[month] * (1 + loan.interest_rate / loan.frequency)
        left = months.balance[month + 1] if month + 1 < loan.term_months else 0.0
        payments[month] = with_interest - left
    return payments, premiums


def dues(book: Book) -> Iterator[tuple[Floats, Floats]]:
    """For each loan of a book of new loans, its payments and premiums by month."""
    for policy in range(len(book.loans)):
        yield _dues(book.loans, book.rates, book.terms, policy)
