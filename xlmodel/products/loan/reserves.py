"""A loan's statutory reserves at each year end, on the reserving tables and technical rates."""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.continuance import INCAPACITY_MONTHS
from xlmodel.basis.rates import Rates
from xlmodel.basis.vectors import WIDTH, Vector, aligned_zeros, load, store
from xlmodel.products.claims_reserves import value_parts
from xlmodel.products.cohorts import (
    Cohorts,
    SharedRates,
    fully_paid,
    padded,
    paid_share,
)
from xlmodel.products.loan.book import ClaimTables, Discounting
from xlmodel.products.loan.months import (
    SPARE_MONTHS,
    Loan,
    Months,
    fill_rates,
    possible_claims,
)
from xlmodel.products.shocks import YearEnds
from xlmodel.products.states import (
    DEATH,
    DISABILITY,
    INCIDENCE,
    LAPSE,
    MORTALITY,
    Outgo,
    Pair,
    Value,
    new_outgo,
    step_back_active,
    step_back_extra,
    weighted_sum,
)

DEATH_RISING_RISK, DISABILITY_RISING_RISK, OPEN_CLAIMS, INCAPACITY, PENDING_INVALIDITY = range(5)
RESERVE_COVERS = (DEATH, DISABILITY, DISABILITY, DISABILITY, DISABILITY)
"""The cover of each reserve above. The last two are parts of OPEN_CLAIMS."""
_BENEFITS = 2


class ReserveRoom(NamedTuple):
    """Working arrays, and in `reserves[kind, year end]` the result for one life."""

    annual: Floats
    decrements: Floats
    claims: SharedRates
    outgo: Outgo
    gaps: Floats  # [cover, month]
    by_cohort: Floats  # [the extra on each cover, then the benefits until recovery; cohort]
    reserves: Floats


@kernel
def new_reserve_room(months: int, claims: SharedRates) -> ReserveRoom:
    width = padded(months + 1)
    return ReserveRoom(
        np.zeros((3, months + SPARE_MONTHS)),
        np.zeros((3, months + SPARE_MONTHS)),
        claims,
        new_outgo(months),
        np.zeros((2, months)),
        aligned_zeros(3 * width).reshape(3, width),
        np.zeros((len(RESERVE_COVERS), months // 12 + 2)),
    )


@routine
def _fill_pure_outgo(
    loan: Loan, months: Months, waiver: bool, technical: Floats, outgo: Outgo
) -> None:
    for month in range(loan.months):
        time = loan.entry + month
        for cover in range(2):
            premium = months.pure_premium[cover, month] * technical[cover, time]
            outgo.active[cover, month] = -premium
            outgo.disabled[cover, month] = 0.0 if waiver else -premium
        outgo.death[month] = months.death_claim[month] * technical[DEATH, time + 1]
        outgo.benefit[month] = months.benefit[month] * technical[DISABILITY, time + 1]


@routine
def _split_open_claims(
    loan: Loan, tables: ClaimTables, claims: Cohorts, lives: Floats, benefit: Floats, time: int
) -> tuple[float, float]:
    """Only claims of 36 months or less can still be in incapacity."""
    incapacity = pending = 0.0
    for cohort in range(min(time + 1, claims.size)):
        duration, age = time - cohort, (loan.age_months + cohort - 1) // 12
        if cohort == 0:
            duration, age = time + loan.claim_months, loan.claim_age
        if duration <= INCAPACITY_MONTHS and lives[cohort] > 0:
            row, paid_from = (
                tables.reserving.rows[loan.reserving_class, age],
                claims.paid_from[cohort],
            )
            now, later = value_parts(
                tables.parts, row, duration, benefit, paid_from, time, loan.disability_months
            )
            incapacity += lives[cohort] * now
            pending += lives[cohort] * later
    return incapacity, pending


@inlined
def _step_back(values: Pair, claims: Cohorts, room: ReserveRoom, first: int, last: int) -> Pair:
    """From time `last` to time `first`: an active life's values, and each cohort's in `room`."""
    decrements, outgo, gaps, by_cohort = room.decrements, room.outgo, room.gaps, room.by_cohort

    def read(cohort: int) -> tuple[Pair, Vector]:
        extra = load(by_cohort, (DEATH, cohort)), load(by_cohort, (DISABILITY, cohort))
        return extra, load(by_cohort, (_BENEFITS, cohort))

    def write(cohort: int, later: tuple[Pair, Vector]) -> None:
        store(by_cohort, (DEATH, cohort), later[0][DEATH])
        store(by_cohort, (DISABILITY, cohort), later[0][DISABILITY])
        store(by_cohort, (_BENEFITS, cohort), later[1])

    def step(
        later: tuple[Pair, Vector], month: int, cohort: int, share: Value
    ) -> tuple[Pair, Vector]:
        at, stay = np.uint64(month), load(claims.stay, (month, cohort))
        gap, due = (gaps[DEATH, at], gaps[DISABILITY, at]), outgo.benefit[at] * share
        capped = min(stay, 1.0 - decrements[MORTALITY, at])
        return step_back_extra(later[0], gap, capped, due), stay * (due + later[1])

    older = fully_paid(claims, first, WIDTH)
    for month in range(last - 1, first - 1, -1):
        rates = decrements[MORTALITY, month], decrements[INCIDENCE, month], decrements[LAPSE, month]
        onset_extra = by_cohort[DEATH, month + 1], by_cohort[DISABILITY, month + 1]
        values, gap = step_back_active(values, onset_extra, rates, outgo, month)
        gaps[DEATH, month], gaps[DISABILITY, month] = gap
        for cohort in range(older, min(month + 1, claims.size), WIDTH):
            share = paid_share(month, load(claims.paid_from, (cohort,)))
            write(cohort, step(read(cohort), month, cohort, share))
    for cohort in range(0, older, WIDTH):
        later = read(cohort)
        for month in range(last - 1, first - 1, -1):
            later = step(later, month, cohort, 1.0)
        write(cohort, later)
    return values


@kernel
def value_reserves(
    loan: Loan,
    rates: Rates,
    policy: int,
    months: Months,
    waiver: bool,
    discounting: Discounting,
    tables: ClaimTables,
    ends: YearEnds,
    room: ReserveRoom,
) -> None:
    """Fill `room.reserves`, given the best-estimate states in `ends`."""
    fill_rates(loan, rates, policy, True, room.annual, room.decrements)
    _fill_pure_outgo(loan, months, waiver, discounting.technical, room.outgo)
    claims = possible_claims(loan, room.claims, loan.reserving_class)
    values = 0.0, 0.0
    room.by_cohort[:] = 0.0

    first_year_end, benefit = -loan.entry % 12, room.outgo.benefit
    for year in range((loan.months - first_year_end + 11) // 12 - 1, -1, -1):
        time = first_year_end + 12 * year
        next_time, cohorts = min(time + 12, loan.months), min(time + 1, claims.size)
        values = _step_back(values, claims, room, time, next_time)

        active, disabled = ends.active[year], ends.cohorts[year]
        alive = active + disabled[:cohorts].sum()
        incapacity = pending = 0.0
        if len(tables.parts.pending) > 0:
            incapacity, pending = _split_open_claims(loan, tables, claims, disabled, benefit, time)
        reserves = room.reserves[:, year]
        reserves[DEATH_RISING_RISK] = alive * max(values[DEATH], 0.0)
        reserves[DISABILITY_RISING_RISK] = active * max(values[DISABILITY], 0.0)
        reserves[OPEN_CLAIMS] = weighted_sum(disabled, room.by_cohort[_BENEFITS], cohorts)
        reserves[INCAPACITY], reserves[PENDING_INVALIDITY] = incapacity, pending
        for kind, cover in enumerate(RESERVE_COVERS):
            reserves[kind] /= discounting.technical[cover, loan.entry + time]
