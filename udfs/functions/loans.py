"""Loan arithmetic."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from udfs.declaring import Argument, ArgumentError, Form, argument, worksheet_function
from xlmodel.basis import yields
from xlmodel.basis.arrays import Floats
from xlmodel.basis.bank_schedule import Instalment, bank_schedule, level_payment
from xlmodel.models.loan.inputs import POLICIES
from xlmodel.models.loan.settings import PRODUCT_SETTINGS
from xlmodel.products.loan.book import premium_loading
from xlmodel.tables.columns import EUR, FLAG, NUMBER, PREMIUM_RATE, english_label

_DECLARED = {column.key: column for column in (*POLICIES.columns, *PRODUCT_SETTINGS)}
CAPITAL = _DECLARED["capital"]
RATE = replace(_DECLARED["interest_rate"], key="annual_rate")
MONTHS = replace(_DECLARED["term_months"], key="months", help="The term, deferral included.")
PREMIUMS = Argument(
    argument("monthly_premium", EUR, "One amount, or one for each month.", low=0), Form.VECTOR
)
FEES = argument("fees", EUR, "Paid at the start.", 0, 0)
MONTHLY_FEES = argument("monthly_fees", EUR, "Paid with each instalment.", 0, 0)


@worksheet_function(CAPITAL, RATE, MONTHS)
def XLM_INSTALMENT(capital: float, annual_rate: float, months: int) -> float:
    """The level monthly payment of a loan, unrounded."""
    return level_payment(capital, annual_rate / 12, months)


@worksheet_function(
    CAPITAL,
    RATE,
    MONTHS,
    _DECLARED["deferral_months"],
    _DECLARED["frequency"],
    _DECLARED["loan_type"],
    argument(
        "capitalise",
        FLAG,
        "Nothing is paid during the deferral, and interest is added to the loan.",
        False,
    ),
)
def XLM_SCHEDULE(
    capital: float,
    annual_rate: float,
    months: int,
    deferral: int,
    frequency: int,
    loan_type: str,
    capitalise: bool,
) -> list[Any]:
    """The bank's table, with its header: rounded to the cent, and cleared by the last payment."""
    period = 12 // frequency
    if months % period or deferral % period or deferral >= months:
        raise ArgumentError(
            "The term and the deferral must be whole periods, and the deferral the shorter."
        )
    rows = bank_schedule(
        capital, annual_rate, months // period, frequency, deferral // period, loan_type, capitalise
    )
    return [[english_label(name) for name in Instalment._fields], *rows]


def _borrower_flows(
    capital: float,
    annual_rate: float,
    months: int,
    premiums: Floats,
    fees: float,
    monthly_fees: float,
) -> tuple[float, Floats, Floats]:
    if len(premiums) not in (1, months):
        raise ArgumentError(f"monthly_premium: give one amount, or {months} of them.")
    if fees >= capital:
        raise ArgumentError("fees: they must be less than the capital.")
    payments = np.array([row.payment for row in bank_schedule(capital, annual_rate, months)])
    return capital - fees, payments + monthly_fees, premiums


@worksheet_function(CAPITAL, RATE, MONTHS, PREMIUMS, FEES, MONTHLY_FEES)
def XLM_TAEA(*terms: Any) -> float:
    """The annual effective rate of the insurance: the TAEG with it, less the TAEG without."""
    return yields.taea(*_borrower_flows(*terms))


@worksheet_function(
    CAPITAL,
    RATE,
    MONTHS,
    replace(PREMIUMS, column=replace(PREMIUMS.column, default=0)),
    FEES,
    MONTHLY_FEES,
)
def XLM_TAEG(*terms: Any) -> float:
    """The annual effective rate of a loan with its fees and insurance, on the bank's schedule."""
    lent, payments, premiums = _borrower_flows(*terms)
    return yields.taeg(lent, payments + premiums)


@worksheet_function(
    Argument(argument("flows", NUMBER, "One for each period, from time 0."), Form.VECTOR)
)
def XLM_IRR(flows: Floats) -> float:
    """The rate of return a period. Of several, the nearest to Excel's; never below -100%."""
    if math.isnan(rate := yields.irr(flows)):
        raise ArgumentError("flows: no rate makes them worth nothing.")
    return rate


@worksheet_function(
    replace(CAPITAL, help="The initial or outstanding capital, as the premium basis requires."),
    argument("tariff", PREMIUM_RATE, "The annual pure rate.", low=0, high=1),
    *(
        _DECLARED[key]
        for key in ("share", "loading", "safety_loading", "margin_loading", "expense_loading")
    ),
)
def XLM_PREMIUM(
    capital: float, tariff: float, share: float, loading: float, *loadings: float
) -> float:
    """A loan's monthly insurance premium, before tax."""
    return share * capital * (1 + loading) * tariff / 12 * premium_loading(*loadings)
