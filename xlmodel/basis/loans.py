"""Loan schedules, unrounded, as the projection uses them."""

import math

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import routine

LOAN_TYPES = ("annuity", "linear", "bullet")
ANNUITY, LINEAR = range(2)


@routine
def first_repayment(amount: float, period_rate: float, periods: int) -> float:
    """The capital in an annuity's first instalment; later ones grow at the loan's rate."""
    if period_rate == 0:
        return amount / periods
    return amount * period_rate / math.expm1(periods * math.log1p(period_rate))


@routine
def fill_schedule(
    loan_type: int,
    capital: float,
    annual_rate: float,
    term_months: int,
    frequency: int,
    deferral_months: int,
    residual_value: float,
    balance: Floats,
    payment: Floats,
) -> None:
    """By loan month, the opening balance and the regular payment spread over its period."""
    period_months, period_rate = 12 // frequency, annual_rate / frequency
    repayments = (term_months - deferral_months) // period_months
    repayment, growth = 0.0, 1.0
    if loan_type == ANNUITY:
        repayment = first_repayment(capital - residual_value, period_rate, repayments)
        growth += period_rate
    elif loan_type == LINEAR:
        repayment = (capital - residual_value) / repayments

    share_of_period = 1 / period_months
    interest_only = min(deferral_months, term_months) if repayment else term_months
    for month in range(interest_only):
        balance[month], payment[month] = capital, max(capital * period_rate, 0.0) * share_of_period

    owed, repaid, due, period_end = capital, 0.0, 0.0, interest_only
    for month in range(interest_only, term_months):
        if month == period_end:
            owed -= repaid
            period_end += period_months
            repaid, repayment = repayment, repayment * growth
            due = max(owed * period_rate + repaid, 0.0) * share_of_period
        balance[np.uint64(month)], payment[np.uint64(month)] = owed, due
