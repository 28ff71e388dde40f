"""The loan projection, with its disability benefits told apart by month of onset."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel, plus
from xlmodel.basis.rates import Rates
from xlmodel.products.cohorts import ClaimTable, Cohorts
from xlmodel.products.loan import flows
from xlmodel.products.loan.book import Terms
from xlmodel.products.loan.flows import fill_amounts
from xlmodel.products.loan.months import (
    Loan,
    Months,
    fill_months,
    new_months,
    possible_claims,
    shared_rates,
)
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
    Contracts,
    Totals,
    add_lines,
    add_to,
    shock_lapses,
    value_lines,
)
from xlmodel.products.states import DEATH, DISABILITY, Path, new_path, start_path, step_forward

_PREMIUMS, _CLAIMS = flows.PREMIUMS, flows.CLAIMS
_COMMISSIONS, _EXPENSES = flows.COMMISSIONS, flows.EXPENSES


@kernel
def _fill_own(
    loan: Loan, months: Months, path: Path, terms: Terms, amounts: Floats, own: Floats
) -> None:
    """One life's lines, with its acquisition expenses beside its commission."""
    fill_amounts(loan, months, path, terms, amounts)
    death, disability = amounts[DEATH], amounts[DISABILITY]
    for month in range(loan.months):
        own[PREMIUMS + DEATH, month] = death[_PREMIUMS, month]
        own[PREMIUMS + DISABILITY, month] = disability[_PREMIUMS, month]
        own[CLAIMS + DEATH, month] = own[PAID + DEATH, month] = death[_CLAIMS, month]
        own[PAID + DISABILITY, month] = disability[_CLAIMS, month]
        own[ACQUISITION, month] = death[_COMMISSIONS, month] + disability[_COMMISSIONS, month]
        own[EXPENSES, month] = death[_EXPENSES, month] + disability[_EXPENSES, month]
        alive = path.active[month] + path.disabled[month]
        own[CAPITAL, month] = alive * months.death_claim[month]
    for month in range(min(12 - loan.elapsed_months, loan.months)):
        cost = terms.acquisition_expense * (death[_PREMIUMS, month] + disability[_PREMIUMS, month])
        if loan.elapsed_months + month == 0:
            cost += terms.acquisition_per_policy
        own[ACQUISITION, month] += cost
        own[EXPENSES, month] -= cost


@kernel
def _fill_payments(
    loan: Loan, months: Months, path: Path, claims: Cohorts, on_open_claim: Floats, paid: Floats
) -> None:
    """Project month by month, to see which claim each payment goes to.

    `paid` is [month of onset, month of payment], both from the valuation date.
    """
    decrements, benefit, drawn = months.decrements, months.benefit, path.benefits
    start_path(path, claims, loan.in_claim)
    for month in range(loan.months):
        step_forward(path, decrements, claims, benefit, month, month + 1)
        at, started = np.uint64(loan.entry + month), min(month, loan.disability_months)
        on_open_claim[month] = drawn[0]
        for onset in range(started):  # Unsigned positions spare a test for negative ones.
            paid[np.uint64(loan.entry + onset), at] = drawn[np.uint64(onset + 1)]
        for cohort in range(started + 1):
            drawn[cohort] = 0.0


@kernel
def _add_benefits(
    loan: Loan, weights: Floats, onsets: Floats, paid: Floats, room: Floats, benefits: Floats
) -> None:
    """Lapses change how many claims start, and not how they go on. So the payments of one lane
    serve the others, through `onsets`: the claims of each month over those of that lane.
    """
    for year in range((loan.entry + loan.disability_months + 11) // 12):
        start = max(12 * year, loan.entry)
        left = loan.entry + loan.months - start
        rows, shares = paid[12 * year : 12 * year + 12], onsets[12 * year : 12 * year + 12]
        for month in range(left):
            total, at = 0.0, np.uint64(start + month)
            for onset in range(12):
                total = plus(total, shares[onset] * rows[onset, at])
            room[month] = total
        for basis in range(2):
            if weights[basis] > 0:
                add_to(benefits[basis, FIRST_FUTURE_YEAR + year], start, room, left, weights[basis])


@kernel
def _project(
    loans: np.ndarray,
    contracts: np.ndarray,
    rates: Rates,
    terms: Terms,
    continuance: ClaimTable,
    lapse_factors: Floats,
    fewest_lapses: int,
    by_accident_year: bool,
    discount: Floats,
    out: Totals,
) -> None:
    longest, lanes, by_contract = loans["months"].max(), len(lapse_factors), len(out.values) > 0
    months, path, room = new_months(longest), new_path(longest), shared_rates(loans, continuance)
    amounts, own = np.zeros((2, 4, longest)), np.zeros((LINES, longest))
    horizon = (loans["entry"] + loans["months"]).max() + 12
    onsets, paid = np.zeros((lanes, horizon)), np.zeros((horizon, horizon))
    on_open_claim, total, weights = np.zeros(longest), np.zeros(longest), np.zeros(2)
    for policy in range(len(loans)):
        loan, contract = loans[policy], contracts[policy]
        fill_months(loan, rates, policy, terms, months)
        claims, count = possible_claims(loan, room, loan.continuance_class), loan.count
        by_onset = claims.size > 0 and not by_contract and (by_accident_year or loan.in_claim)
        onsets[:] = 0.0
        for lane in range(lanes):
            shock_lapses(loan, months, lapse_factors[lane])
            start_path(path, claims, loan.in_claim and not by_contract)
            step_forward(path, months.decrements, claims, months.benefit, 0, loan.months)
            left = path.active[contract.seen_at] + path.disabled[contract.seen_at]
            if lane == 0 and left > 0:  # More lives started than were counted.
                count /= left
            _fill_own(loan, months, path, terms, amounts, own)
            for month in range(loan.months):
                cost = path.benefits[month + 1] if month < loan.disability_months else 0.0
                own[CLAIMS + DISABILITY, month] = onsets[lane, loan.entry + month] = cost
            if by_contract:
                value_lines(loan, own, count, discount, out.values[policy, lane])
                continue
            add_lines(loan, contract, own, count, out.lines[lane])
            weights[GROSS], weights[CEDED] = count, count * contract.ceded[CLAIMS + DISABILITY]
            for basis in range(0 if by_onset else 2):
                future = out.benefits[lane, basis, FIRST_FUTURE_YEAR]
                add_to(future, loan.entry, own[PAID + DISABILITY], loan.months, weights[basis])
        if by_onset:
            for at in range(loan.entry, loan.entry + loan.months):
                most = onsets[fewest_lapses, at]
                for lane in range(lanes):
                    onsets[lane, at] = onsets[lane, at] / most if most > 0 else 0.0
            shock_lapses(loan, months, lapse_factors[fewest_lapses])
            _fill_payments(loan, months, path, claims, on_open_claim, paid)
            for lane in range(lanes):
                _add_benefits(loan, weights, onsets[lane], paid, total, out.benefits[lane])
                for basis in range(2 if loan.in_claim else 0):
                    accident_year = out.benefits[lane, basis, 0 if contract.earlier_claim else 1]
                    add_to(accident_year, 0, on_open_claim, loan.months, weights[basis])


class Lives(NamedTuple):
    """The assumptions of the `loan` model."""

    rates: Rates
    terms: Terms
    continuance: ClaimTable
    by_accident_year: bool = True  # It is quicker to part only open claims from future ones.

    def fill(self, block: Contracts, lapse_factors: Floats, discount: Floats, out: Totals) -> None:
        rates = self.rates._replace(policy_offsets=block.offsets)
        basis = rates, self.terms, self.continuance
        fewest = int(lapse_factors.sum(axis=1).argmin())
        lanes = lapse_factors, fewest, self.by_accident_year
        _project(block.loans, block.details, *basis, *lanes, discount, out)
