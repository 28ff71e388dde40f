"""A loan's schedule as a bank prints it: rounded half up to the cent, and cleared at the end."""

from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from xlmodel.basis.loans import first_repayment


class Instalment(NamedTuple):
    period: int
    opening_balance: float
    interest: float
    repayment: float
    payment: float
    closing_balance: float


def _cents(amount: Decimal) -> Decimal:
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def level_payment(capital: float, period_rate: float, periods: int) -> float:
    """An annuity's payment, unrounded."""
    return capital * period_rate + first_repayment(float(capital), float(period_rate), periods)


def bank_schedule(
    capital: float,
    annual_rate: float,
    periods: int,
    frequency: int = 12,
    deferred_periods: int = 0,
    loan_type: str = "annuity",
    capitalise: bool = False,
) -> list[Instalment]:
    """During a deferral only interest is paid or, with `capitalise`, nothing."""
    owed, rate, rows = _cents(Decimal(str(capital))), Decimal(str(annual_rate)), []
    level = Decimal(0)
    for period in range(periods):
        interest, left = _cents(owed * rate / frequency), periods - period
        if capitalise and period < deferred_periods:  # Compounded exactly, then rounded.
            interest = _cents(Decimal(str(capital)) * (1 + rate / frequency) ** (period + 1)) - owed
        if period == deferred_periods:
            exact = (
                level_payment(float(owed), annual_rate / frequency, left)
                if loan_type == "annuity"
                else float(owed) / left
            )
            level = _cents(Decimal(str(exact)))
        if left == 1:
            repayment = owed
        elif period < deferred_periods:
            repayment = -interest if capitalise else Decimal(0)
        else:
            repayment = min(
                {"annuity": level - interest, "linear": level, "bullet": Decimal(0)}[loan_type],
                owed,
            )
        amounts = (owed, interest, repayment, interest + repayment, owed - repayment)
        rows.append(Instalment(period + 1, *map(float, amounts)))
        owed -= repayment
    return rows
