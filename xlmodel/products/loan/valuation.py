"""A block of loans valued at every year end: flows, reserves and the cost of each shock."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.products.claims_reserves import catastrophe_benefits, fill_lifelong_benefits
from xlmodel.products.cohorts import Cohorts
from xlmodel.products.loan.book import Cessions, ClaimTables, Discounting, Terms
from xlmodel.products.loan.flows import Flows, add_flows, first_year
from xlmodel.products.loan.months import (
    Loan,
    Months,
    fill_months,
    new_months,
    possible_claims,
    shared_rates,
)
from xlmodel.products.loan.reserves import RESERVE_COVERS, new_reserve_room, value_reserves
from xlmodel.products.shocks import (
    YearEnds,
    add_changes,
    fill_decrements,
    new_lanes,
    new_year_ends,
    value_lanes,
)
from xlmodel.products.states import (
    DEATH,
    DISABILITY,
    Outgo,
    Path,
    new_outgo,
    new_path,
    start_path,
    step_forward,
)

GROSS, NET = 0, -1
"""The first and last basis. Without proportional treaties there is only one."""


class Values(NamedTuple):
    """Totals by year end. All but `reserves` are discounted to the valuation date."""

    reserves: Floats  # [gross then each treaty, kind, year]
    changes: Floats  # [basis, lane, cover, year]; the first lane holds the unshocked value
    lapse_gain: Floats  # [basis, cover, year]
    catastrophe_benefits: Floats  # [basis, permanent or 12 months, year]
    future_business: Floats  # [cover], the value of loans that start after the valuation date


@routine
def _project_by_year(
    loan: Loan, months: Months, claims: Cohorts, path: Path, ends: YearEnds
) -> int:
    """Project the states, keep them at each year end, and return the number of year ends."""
    start_path(path, claims, loan.in_claim)
    time = years = 0
    for year_end in range(-loan.entry % 12, loan.months, 12):
        step_forward(path, months.decrements, claims, months.benefit, time, year_end)
        ends.active[years] = path.active[year_end]
        for cohort in range(min(year_end + 1, claims.size)):
            ends.cohorts[years, cohort] = path.cohorts[cohort]
        time, years = year_end, years + 1
    step_forward(path, months.decrements, claims, months.benefit, time, loan.months)
    return years


@routine
def _retained(
    shares: Floats, commissions: Floats, cover: int, treaties: int
) -> tuple[float, float]:
    """The share of premiums and of claims that is kept after the first `treaties`."""
    premiums = claims = 1.0
    for treaty in range(treaties):
        premiums -= shares[treaty, cover] * (1.0 - commissions[treaty])
        claims -= shares[treaty, cover]
    return premiums, claims


@routine
def _fill_outgo(
    loan: Loan,
    months: Months,
    terms: Terms,
    discounting: Discounting,
    kept: tuple[tuple[float, float], tuple[float, float]],
    outgo: Outgo,
) -> None:
    for cover in range(2):
        for month in range(loan.months):
            factor = discounting.market[loan.entry + month]
            premium = months.pure_premium[cover, month] * terms.premium_loading
            costs = months.commission_rate[month] + months.expense_rate[month]
            paying = premium * (costs - kept[cover][0]) * factor
            upkeep = months.policy_expense[month] * factor if cover == DEATH else 0.0
            outgo.active[cover, month] = upkeep + paying
            outgo.disabled[cover, month] = upkeep + (0.0 if terms.premium_waiver else paying)
    death_cost = kept[DEATH][1] + terms.claims_expense
    benefit_cost = kept[DISABILITY][1] + terms.claims_expense
    for month in range(loan.months):
        at = loan.entry + month
        outgo.death[month] = months.death_claim[month] * death_cost * discounting.death_claims[at]
        outgo.benefit[month] = months.benefit[month] * benefit_cost * discounting.market[at + 1]


@routine
def _fill_catastrophe(
    loan: Loan, months: Months, market: Floats, ends: YearEnds, room: Floats, benefits: Floats
) -> None:
    """By year end, the benefits due if every active life fell ill: for good, or for 12 months."""
    discounted, lifelong = room[0], room[1]
    for month in range(loan.months):
        discounted[month] = months.benefit[month] * market[loan.entry + month + 1]
    fill_lifelong_benefits(lifelong, months.decrements, discounted, 0, loan.months)
    for year, time in enumerate(range(-loan.entry % 12, loan.months, 12)):
        permanent, twelve_months = catastrophe_benefits(
            lifelong, months.decrements, discounted, loan.waiting_months, time, loan.months
        )
        benefits[0, year] = ends.active[year] * permanent
        benefits[1, year] = ends.active[year] * twelve_months


@routine
def _add_reserves(
    reserves: Floats, count: float, ceded_shares: Floats, first: int, years: int, total: Floats
) -> None:
    for kind, cover in enumerate(RESERVE_COVERS):
        for year in range(years):
            amount = count * reserves[kind, year]
            total[0, kind, first + year] += amount
            for treaty in range(len(ceded_shares)):
                total[treaty + 1, kind, first + year] += amount * ceded_shares[treaty, cover]


@kernel
def value_loans(
    loans: np.ndarray,
    rates: Rates,
    cessions: Cessions,
    terms: Terms,
    discounting: Discounting,
    tables: ClaimTables,
    shocks: np.ndarray,
    flows: Flows,
    out: Values,
) -> None:
    """Add a block of loans to `flows` and `out`."""
    longest = loans["months"].max()
    months, path, outgo = new_months(longest), new_path(longest), new_outgo(longest)
    room, slower_room = (
        shared_rates(loans, tables.best_estimate),
        shared_rates(loans, tables.slower_recovery),
    )
    lanes, ends = new_lanes(shocks, longest), new_year_ends(longest)
    reserving, amounts = (
        new_reserve_room(longest, shared_rates(loans, tables.reserving)),
        np.zeros((2, 4, longest)),
    )
    scratch, benefits = np.zeros((2, longest + 1)), np.zeros((2, len(ends.active)))

    for policy in range(len(loans)):
        loan, shares = loans[policy], cessions.shares[policy]
        fill_months(loan, rates, policy, terms, months)
        claims = possible_claims(loan, room, loan.continuance_class)
        first, years = first_year(loan), _project_by_year(loan, months, claims, path, ends)
        add_flows(loan, months, path, terms, shares, amounts, flows)

        waiver = terms.premium_waiver
        value_reserves(loan, rates, policy, months, waiver, discounting, tables, ends, reserving)
        _add_reserves(reserving.reserves, loan.count, shares, first, years, out.reserves)

        slower = possible_claims(loan, slower_room, loan.continuance_class)
        fill_decrements(lanes, months.annual, months.decrements, loan.months)
        _fill_catastrophe(loan, months, discounting.market, ends, scratch, benefits)
        for basis in range(len(out.changes)):
            treaties = 0 if basis == GROSS else len(shares)
            kept = (
                _retained(shares, cessions.commissions, DEATH, treaties),
                _retained(shares, cessions.commissions, DISABILITY, treaties),
            )
            if basis == GROSS or shares.any():  # With nothing ceded, the gross values stand.
                _fill_outgo(loan, months, terms, discounting, kept, outgo)
                value_lanes(lanes, claims, slower, outgo, -loan.entry % 12, loan.months, ends)
            changes, gain = out.changes[basis, :, :, first:], out.lapse_gain[basis, :, first:]
            add_changes(lanes, ends, years, loan.count, changes, gain)
            for event in range(2):
                for year in range(years):
                    at_stake = loan.count * kept[DISABILITY][1] * benefits[event, year]
                    out.catastrophe_benefits[basis, event, first + year] += at_stake
            if basis == GROSS and loan.entry > 0:
                for cover in range(2):
                    out.future_business[cover] += loan.count * ends.entry_value[cover]
