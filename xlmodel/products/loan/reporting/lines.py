"""What both projections read of a contract, and the totals that they add it to."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, plus, routine
from xlmodel.basis.rates import monthly_decrement
from xlmodel.products.loan.months import Loan, Months
from xlmodel.products.states import LAPSE

PREMIUMS, CLAIMS, ACQUISITION, EXPENSES, CAPITAL, PAID = 0, 2, 4, 5, 6, 7
"""Lines by month. Premiums, claims as they occur and claims paid have one for each cover."""
SUMMED_LINES, LINES = 7, 9
GROSS, CEDED = range(2)
FIRST_FUTURE_YEAR = 2
"""Accident years start with those before the year just ended, then that year."""

CONTRACT = np.dtype(
    [
        ("seen_at", np.int64),  # the month of its projection in which it was counted
        ("annual_premium", np.float64, 2),  # by cover, in that month; for model points
        ("ceded", np.float64, SUMMED_LINES),  # the share of each line
        ("earlier_claim", np.bool_),  # Its open claim dates from before the year just ended.
    ],
    align=True,
)
Contract = Any
"""One record of CONTRACT."""


@dataclass(frozen=True)
class Contracts:
    loans: np.ndarray  # of LOAN
    details: np.ndarray  # of CONTRACT
    offsets: Ints  # [contract, table], into the rates

    def __len__(self) -> int:
        return len(self.loans)

    def take(self, positions: Ints | slice) -> "Contracts":
        arrays = self.loans, self.details, self.offsets
        if isinstance(positions, slice):
            return Contracts(*(array[positions] for array in arrays))
        return Contracts(*(array.take(positions, axis=0) for array in arrays))


class Totals(NamedTuple):
    """A lane is one lapse rate. Either `values` is filled, or the other two are."""

    lines: Floats  # [lane, gross or ceded, line, month]
    benefits: Floats  # [lane, gross or ceded, accident year, month of payment], for disability
    values: Floats  # [contract, lane, line], gross present values


@routine
def shock_lapses(loan: Loan, months: Months, factors: Floats) -> None:
    """`factors` are on the annual rates: one for the coming year, and one for those after it."""
    annual = monthly = 0.0
    for month in range(loan.months):
        shocked = months.annual[LAPSE, month] * factors[0 if loan.entry + month < 12 else 1]
        if shocked != annual:
            annual, monthly = shocked, monthly_decrement(shocked)
        months.decrements[LAPSE, month] = monthly


@inlined
def _add_to(total: Floats, start: int, amounts: Floats, count: int, weight: float) -> None:
    later = total[start : start + count]
    for position in range(count):
        later[position] += weight * amounts[position]


@routine
def add_lines(loan: Loan, contract: Contract, own: Floats, count: float, lines: Floats) -> None:
    for line in range(SUMMED_LINES):
        _add_to(lines[GROSS, line], loan.entry, own[line], loan.months, count)
        if contract.ceded[line] > 0:
            ceded = count * contract.ceded[line]
            _add_to(lines[CEDED, line], loan.entry, own[line], loan.months, ceded)


@routine
def value_lines(loan: Loan, own: Floats, count: float, discount: Floats, values: Floats) -> None:
    """`discount` is [line, month]."""
    for line in range(LINES):
        factors, value = discount[line, loan.entry :], 0.0
        for month in range(loan.months):
            value = plus(value, own[line, month] * factors[month])
        values[line] = count * value
