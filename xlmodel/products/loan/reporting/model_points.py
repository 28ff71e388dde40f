"""Model points: premiums follow lapses and the tariff's shape, and claims are a ratio of them."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.products.loan.book import Terms
from xlmodel.products.loan.months import Loan, Months, fill_months, new_months
from xlmodel.products.loan.reporting.lines import (
    ACQUISITION,
    CAPITAL,
    CEDED,
    CLAIMS,
    EXPENSES,
    FIRST_FUTURE_YEAR,
    GROSS,
    LINES,
    PAID,
    PREMIUMS,
    Contract,
    Contracts,
    Totals,
    add_lines,
    shock_lapses,
    value_lines,
)
from xlmodel.products.states import DEATH, DISABILITY, LAPSE


@routine
def fill_premiums(loan: Loan, contract: Contract, months: Months) -> None:
    """Scale the tariff's premiums so that they give the annual premium where it was read."""
    for cover in range(2):
        premiums = months.pure_premium[cover]
        if loan.on_initial_capital:
            covered = loan.months if cover == DEATH else loan.disability_months
            for month in range(loan.months):
                premiums[month] = 1.0 if month < covered else 0.0
        known = premiums[min(contract.seen_at, loan.months - 1)]
        level = contract.annual_premium[cover] / 12 / known if known > 0 else 0.0
        for month in range(loan.months):
            premiums[month] *= level


@routine
def _fill_own(
    loan: Loan, months: Months, terms: Terms, lapses: Floats, loss_ratios: Floats, own: Floats
) -> None:
    """The lines of one policy. A disability claim is paid evenly over the months left."""
    in_force, benefit = 1.0, 0.0
    for month in range(loan.months):
        premium = 0.0
        for cover in range(2):
            own[PREMIUMS + cover, month] = paid = in_force * months.pure_premium[cover, month]
            own[CLAIMS + cover, month] = paid * loss_ratios[cover, loan.entry + month]
            premium += paid
        benefit += own[CLAIMS + DISABILITY, month] / (loan.months - month)
        own[PAID + DEATH, month], own[PAID + DISABILITY, month] = (
            own[CLAIMS + DEATH, month],
            benefit,
        )
        first_year = terms.acquisition_expense if loan.elapsed_months + month < 12 else 0.0
        own[ACQUISITION, month] = premium * (months.commission_rate[month] + first_year)
        own[EXPENSES, month] = premium * terms.admin_expense
        own[CAPITAL, month] = in_force * months.death_claim[month]
        in_force *= 1.0 - lapses[month]


@routine
def _add_benefits(loan: Loan, claims: Floats, count: float, benefits: Floats) -> None:
    """`benefits` is [accident year, month of payment]."""
    monthly, end = 0.0, loan.entry + loan.months
    for at in range(loan.entry, end):
        paid = benefits[FIRST_FUTURE_YEAR + at // 12]
        monthly += count * claims[at - loan.entry] / (end - at)
        paid[at] += monthly
        if at % 12 == 11:
            later = paid[at + 1 : end]
            for month in range(len(later)):
                later[month] += monthly
            monthly = 0.0


@kernel
def _project(
    loans: np.ndarray,
    contracts: np.ndarray,
    rates: Rates,
    terms: Terms,
    loss_ratios: Floats,
    product_lapses: Floats,
    lapse_factors: Floats,
    discount: Floats,
    out: Totals,
) -> None:
    longest = loans["months"].max()
    months, own = new_months(longest), np.zeros((LINES, longest))
    for policy in range(len(loans)):
        loan, contract = loans[policy], contracts[policy]
        fill_months(loan, rates, policy, terms, months)
        fill_premiums(loan, contract, months)
        count = loan.count
        for lane in range(len(lapse_factors)):
            if product_lapses.size > 0:
                lapses = product_lapses[lane, loan.entry :]
            else:
                shock_lapses(loan, months, lapse_factors[lane])
                lapses = months.decrements[LAPSE]
            for month in range(contract.seen_at if lane == 0 else 0):
                count /= 1.0 - lapses[month] if lapses[month] < 1 else 1.0
            _fill_own(loan, months, terms, lapses, loss_ratios, own)
            if len(out.values) > 0:
                value_lines(loan, own, count, discount, out.values[policy, lane])
                continue
            add_lines(loan, contract, own, count, out.lines[lane])
            claims, ceded = own[CLAIMS + DISABILITY], contract.ceded[CLAIMS + DISABILITY]
            _add_benefits(loan, claims, count, out.benefits[lane, GROSS])
            if ceded > 0:
                _add_benefits(loan, claims, count * ceded, out.benefits[lane, CEDED])


class LossRatios(NamedTuple):
    """A product's assumptions, by month from the valuation date."""

    rates: Rates
    terms: Terms
    loss_ratios: Floats  # [cover, month]
    lapses: Floats  # annual rates; empty where each point reads the lapse table

    def fill(self, block: Contracts, lapse_factors: Floats, discount: Floats, out: Totals) -> None:
        factors = lapse_factors.take(np.arange(len(self.lapses)) >= 12, axis=1)
        monthly = 1 - (1 - (factors * self.lapses).clip(max=1)) ** (1 / 12)
        rates = self.rates._replace(policy_offsets=block.offsets)
        basis = rates, self.terms, self.loss_ratios, monthly
        _project(block.loans, block.details, *basis, lapse_factors, discount, out)
