"""The loan projection at several lapse rates at once, with its benefits by accident year.

Lapses change how many claims start, and not how they go on. So one claim is followed from each
month of onset, and weighted by a vector of the claims that start then: a lane for each lapse rate.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.basis.vectors import WIDTH, Vector, aligned_zeros, load, repeated, store
from xlmodel.products.cohorts import ClaimTable, Cohorts, fully_paid, paid_share
from xlmodel.products.loan.book import Terms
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
    SUMMED_LINES,
    Contract,
    Contracts,
    Totals,
    shock_lapses,
)
from xlmodel.products.states import (
    DEATH,
    DISABILITY,
    INCIDENCE,
    LAPSE,
    MORTALITY,
    Path,
    new_path,
    start_path,
    step_cohorts,
    step_forward,
)


class _Lanes(NamedTuple):
    """Room for one contract. The last axis is the lane."""

    lapses: Floats  # [month]
    onsets: Floats  # [cohort], the lives who start it
    own: Floats  # [line, month]


@kernel
def _in_lanes(rows: int, columns: int) -> Floats:
    return aligned_zeros(rows * columns * WIDTH).reshape(rows, columns, WIDTH)


@inlined
def _add(total: Floats, at: tuple[int, ...], amount: Vector) -> None:
    store(total, at, load(total, at) + amount)


@inlined
def _fill_lapses(loan: Loan, months: Months, factors: Floats, lapses: Floats) -> None:
    """The first lane comes last, so that `months` is left with its rates."""
    for lane in range(len(factors) - 1, -1, -1):
        shock_lapses(loan, months, factors[lane])
        for month in range(loan.months):
            lapses[month, lane] = months.decrements[LAPSE, month]


@inlined
def _lives_at_entry(
    loan: Loan, contract: Contract, months: Months, claims: Cohorts, path: Path, in_claim: bool
) -> float:
    """More lives started than were counted, if that was later."""
    start_path(path, claims, in_claim)
    step_forward(path, months.decrements, claims, months.benefit, 0, contract.seen_at)
    left = path.active[contract.seen_at] + path.disabled[contract.seen_at]
    return loan.count / left if left > 0 else loan.count


@inlined
def _fill_month(
    loan: Loan,
    months: Months,
    terms: Terms,
    month: int,
    active: Vector,
    disabled: Vector,
    own: Floats,
) -> None:
    """The lines that follow from the lives at the month's start."""
    alive = active + disabled
    paying = (active if terms.premium_waiver else alive) * terms.premium_loading
    for cover in range(2):
        store(own, (PREMIUMS + cover, month), paying * months.pure_premium[cover, month])
    premium = paying * (months.pure_premium[DEATH, month] + months.pure_premium[DISABILITY, month])
    on_premium = terms.acquisition_expense if loan.elapsed_months + month < 12 else 0.0
    on_life = terms.acquisition_per_policy if loan.elapsed_months + month == 0 else 0.0
    acquisition = premium * (months.commission_rate[month] + on_premium) + alive * on_life
    store(own, (ACQUISITION, month), acquisition)
    expenses = premium * terms.admin_expense + alive * terms.policy_expense[loan.entry + month]
    store(own, (EXPENSES, month), expenses)
    capital = alive * months.death_claim[month]
    store(own, (CAPITAL, month), capital)
    for line in (CLAIMS + DEATH, PAID + DEATH):
        store(own, (line, month), capital * months.decrements[MORTALITY, month])


@inlined
def _still_disabled(
    claims: Cohorts, path: Path, onsets: Floats, month: int, first: int, last: int
) -> tuple[Vector, Vector]:
    """Of some cohorts, the lives disabled at the month's end, and those who draw its benefit."""
    stayed = paid = repeated(0.0)
    if first + 12 == last <= fully_paid(claims, month, 1):  # Usual, and quicker at a fixed length.
        for later in range(12):
            paid += path.cohorts[np.uint64(first + later)] * load(onsets, (first + later,))
        return paid, paid
    for cohort in range(first, last):
        lives = path.cohorts[np.uint64(cohort)] * load(onsets, (cohort,))
        stayed += lives
        paid += paid_share(month, claims.paid_from[np.uint64(cohort)]) * lives
    return stayed, paid


@routine
def _follow(
    loan: Loan,
    contract: Contract,
    months: Months,
    terms: Terms,
    claims: Cohorts,
    in_claim: bool,
    path: Path,
    lanes: _Lanes,
    benefits: Floats,
) -> None:
    """Fill the contract's own lines, and add its benefits, unless `benefits` is empty."""
    lives = _lives_at_entry(loan, contract, months, claims, path, in_claim)
    active, disabled = repeated(0.0 if in_claim else lives), repeated(lives if in_claim else 0.0)
    onsets, own, ceded = lanes.onsets, lanes.own, contract.ceded[CLAIMS + DISABILITY]
    start_path(path, claims, in_claim)
    store(onsets, (0,), disabled)
    for month in range(loan.months):
        _fill_month(loan, months, terms, month, active, disabled, own)
        survival, benefit = 1.0 - months.decrements[MORTALITY, month], months.benefit[month]
        step_cohorts(path, claims, month, survival, benefit)

        # The open claim first, then the cohorts of each accident year in turn.
        stayed = paid = repeated(0.0)
        started, first, last = min(month + 1, claims.size), 0, 1
        accident_year = 0 if contract.earlier_claim else 1
        while first < started:
            staying, drawing = _still_disabled(claims, path, onsets, month, first, last)
            stayed, paid = stayed + staying, paid + drawing
            if benefits.size > 0:
                _add(benefits, (GROSS, accident_year, loan.entry + month), drawing * benefit)
            if benefits.size > 0 and ceded > 0:
                at = CEDED, accident_year, loan.entry + month
                _add(benefits, at, drawing * (benefit * ceded))
            year = (loan.entry + last - 1) // 12
            first, last = last, min(12 * year + 13 - loan.entry, started)
            accident_year = FIRST_FUTURE_YEAR + year
        store(own, (PAID + DISABILITY, month), paid * benefit)

        remaining = active * survival * (1.0 - load(lanes.lapses, (month,)))
        falling_ill = remaining * months.decrements[INCIDENCE, month]
        recovered = max(disabled * survival - stayed, 0.0)
        active, disabled = remaining - falling_ill + recovered, stayed + falling_ill
        store(onsets, (month + 1,), falling_ill)
        path.cohorts[month + 1] = 1.0
    for month in range(loan.months):
        cost = path.benefits[month + 1] if month < loan.disability_months else 0.0
        store(own, (CLAIMS + DISABILITY, month), cost * load(onsets, (month + 1,)))


@inlined
def _add_lines(loan: Loan, contract: Contract, own: Floats, lines: Floats) -> None:
    for line in range(SUMMED_LINES):
        for basis, share in ((GROSS, 1.0), (CEDED, contract.ceded[line])):
            for month in range(loan.months if share > 0 else 0):
                _add(lines, (basis, line, loan.entry + month), share * load(own, (line, month)))


@inlined
def _value_lines(loan: Loan, own: Floats, discount: Floats, values: Floats) -> None:
    for line in range(LINES):
        value = repeated(0.0)
        for month in range(loan.months):
            value += load(own, (line, month)) * discount[line, loan.entry + month]
        store(values, (line,), value)


@kernel
def _project(
    loans: np.ndarray,
    contracts: np.ndarray,
    rates: Rates,
    terms: Terms,
    continuance: ClaimTable,
    lapse_factors: Floats,
    discount: Floats,
    out: Totals,
) -> None:
    """Here the lane is the last axis of each of the totals."""
    longest, by_contract = loans["months"].max(), len(out.values) > 0
    months, path, room = new_months(longest), new_path(longest), shared_rates(loans, continuance)
    by_time = _in_lanes(2, longest + 1)
    lanes = _Lanes(by_time[0], by_time[1], _in_lanes(LINES, longest))
    for policy in range(len(loans)):
        loan, contract = loans[policy], contracts[policy]
        fill_months(loan, rates, policy, terms, months)
        _fill_lapses(loan, months, lapse_factors, lanes.lapses)
        claims = possible_claims(loan, room, loan.continuance_class)
        in_claim = loan.in_claim and not by_contract
        _follow(loan, contract, months, terms, claims, in_claim, path, lanes, out.benefits)
        if by_contract:
            _value_lines(loan, lanes.own, discount, out.values[policy])
        else:
            _add_lines(loan, contract, lanes.own, out.lines)


class Lives(NamedTuple):
    """The assumptions of the `loan` model."""

    rates: Rates
    terms: Terms
    continuance: ClaimTable

    def fill(self, block: Contracts, lapse_factors: Floats, discount: Floats, out: Totals) -> None:
        assert len(lapse_factors) <= WIDTH
        wanted = out.lines, out.benefits, out.values.swapaxes(0, 1)
        found = Totals(*(_lane_last(array) for array in wanted))
        rates = self.rates._replace(policy_offsets=block.offsets)
        basis = rates, self.terms, self.continuance
        _project(block.loans, block.details, *basis, lapse_factors, discount, found)
        for array, by_lane in zip(wanted, found, strict=True):
            array[:] = np.moveaxis(by_lane, -1, 0)[: len(array)]


def _lane_last(lane_first: Floats) -> Floats:
    return aligned_zeros(lane_first[0].size * WIDTH).reshape(*lane_first.shape[1:], WIDTH)
