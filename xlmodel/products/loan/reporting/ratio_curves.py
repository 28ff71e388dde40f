"""Loss ratios and lapses of a product through time, as decrement tables imply them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.blocks import map_blocks, split
from xlmodel.basis.compiled import kernel, plus
from xlmodel.basis.continuance import survivors
from xlmodel.basis.rates import Rates, monthly_decrement
from xlmodel.products.cohorts import ClaimTable
from xlmodel.products.loan.book import Terms
from xlmodel.products.loan.months import fill_months, new_months
from xlmodel.products.loan.reporting.lines import CLAIMS, PREMIUMS, Contracts
from xlmodel.products.loan.reporting.model_points import fill_premiums
from xlmodel.products.states import DEATH, DISABILITY, INCIDENCE, LAPSE, MORTALITY

EXPOSED, LAPSED = 4, 5
"""The lines that follow premiums and claims: the capital in force, and the part that lapses."""
BLOCK_POINTS = 1024


class Decrements(NamedTuple):
    rates: Rates
    terms: Terms
    continuance: ClaimTable
    selection: Floats  # [cover, completed policy years], on mortality and incidence


@kernel
def _add_costs(
    loans: np.ndarray,
    contracts: np.ndarray,
    tables: Decrements,
    lasting: Floats,
    out: Floats,
) -> None:
    """Lives who are disabled stay exposed. A claim pays each instalment past its deferment.

    `lasting` is the share of claims still open, by row of the continuance table and month.
    """
    longest = loans["months"].max()
    months, exposure = new_months(longest), np.ones(longest + 1)
    for policy in range(len(loans)):
        loan, contract = loans[policy], contracts[policy]
        fill_months(loan, tables.rates, policy, tables.terms, months)
        fill_premiums(loan, contract, months)
        rates, deferment = months.decrements, round(loan.waiting_months)
        for month in range(loan.months):
            for kind in (MORTALITY, INCIDENCE):
                factor = tables.selection[kind, (loan.elapsed_months + month) // 12]
                if factor != 1:
                    rates[kind, month] = monthly_decrement(factor * months.annual[kind, month])
            staying = (1 - rates[LAPSE, month]) * (1 - rates[MORTALITY, month])
            exposure[month + 1] = exposure[month] * staying
        counted = exposure[contract.seen_at]
        for month in range(loan.months if counted > 0 else 0):
            lives, at = loan.count * exposure[month] / counted, loan.entry + month
            age = (loan.age_months + month) // 12
            row = tables.continuance.rows[loan.continuance_class, age]
            still_ill = lasting[row, deferment:]
            instalments, cost = months.benefit[month + deferment : loan.disability_months], 0.0
            for later in range(min(len(instalments), len(still_ill))):
                cost = plus(cost, still_ill[later] * instalments[later])
            capital = lives * months.death_claim[month]
            for cover in range(2):
                out[PREMIUMS + cover, at] += lives * months.pure_premium[cover, month]
            out[CLAIMS + DEATH, at] += capital * rates[MORTALITY, month]
            out[CLAIMS + DISABILITY, at] += lives * rates[INCIDENCE, month] * cost
            out[EXPOSED, at] += capital
            out[LAPSED, at] += capital * rates[LAPSE, month]


def _block_costs(tables: Decrements, lasting: Floats, months: int, block: Contracts) -> Floats:
    out = np.zeros((LAPSED + 1, months))
    tables = tables._replace(rates=tables.rates._replace(policy_offsets=block.offsets))
    _add_costs(block.loans, block.details, tables, lasting, out)
    return out


def expected_costs(contracts: Contracts, tables: Decrements, years: int) -> Floats:
    """[line, month]"""
    work = partial(_block_costs, tables, survivors(tables.continuance.stay), 12 * years)
    blocks = [contracts.take(part) for part in split(np.zeros(len(contracts), int), BLOCK_POINTS)]
    return np.sum([costs for _, costs in map_blocks(work, blocks)], axis=0)
