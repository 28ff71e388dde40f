"""The projection in annual steps that older tools use, for reconciling with them.

Birthdays fall on the first day of each projection year, and rates hold through it. Deaths and
onsets fall on active lives less half the year's lapses. A claim starts at mid-year, so
the disabled are counted at 6, 18, 30… months. Premiums and death claims use the balance at
mid-year. A loan's last year counts for the months that it has left.
"""

from functools import partial

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.rates import Rates
from xlmodel.products.cohorts import ClaimTable
from xlmodel.products.loan.book import Block, Book, Terms
from xlmodel.products.loan.months import Loan, Months, fill_months, new_months
from xlmodel.products.states import DEATH, DISABILITY, INCIDENCE, LAPSE, MORTALITY

ANNUAL_ITEMS = ("premiums", "death_claims", "disability_claims")


@routine
def _follow_claims(
    loan: Loan,
    months: Months,
    stay: Floats,
    lives: float,
    onset: int,
    disabled: Floats,
    benefits: Floats,
) -> None:
    """Add claims with duration 0 at time `onset` to each year's benefits and closing lives."""
    for month in range(max(onset, 0), loan.months):
        duration = month - onset
        lives *= stay[min(duration, len(stay) - 1)]
        share = min(max(duration + 1 - loan.waiting_months, 0.0), 1.0)
        benefits[month // 12] += lives * share * months.benefit[month]
        if month % 12 == 11 or month == loan.months - 1:
            disabled[month // 12 + 1] += lives


@kernel
def project_annually(
    loans: np.ndarray, rates: Rates, terms: Terms, continuance: ClaimTable, out: Floats
) -> None:
    """Add a block of loans to `out[ANNUAL_ITEMS, year]`. A loan's years run from its entry."""
    months = new_months(loans["months"].max())
    for policy in range(len(loans)):
        loan = loans[policy]
        fill_months(loan, rates, policy, terms, months)
        years, rows = (loan.months + 11) // 12, continuance.rows[loan.continuance_class]
        disabled, benefits = np.zeros(years + 1), np.zeros(years)
        if loan.in_claim:
            disabled[0], stay = 1.0, continuance.stay[rows[loan.claim_age]]
            _follow_claims(loan, months, stay, 1.0, -loan.claim_months, disabled, benefits)

        active = 1.0 - disabled[0]
        for year in range(years):
            start, length = 12 * year, min(12, loan.months - 12 * year)
            middle = start + length // 2
            mortality = min(months.annual[MORTALITY, start], 1.0) * length / 12
            incidence = min(months.annual[INCIDENCE, start], 1.0) * length / 12
            lapse = min(months.annual[LAPSE, start], 1.0) * length / 12
            exposed = active * (1.0 - lapse / 2)
            deaths, onsets = (exposed + disabled[year]) * mortality, exposed * incidence
            stay = continuance.stay[rows[loan.age_months // 12 + year]]
            _follow_claims(loan, months, stay, onsets, middle, disabled, benefits)
            alive = active * (1.0 - lapse) + disabled[year] - deaths
            closing = max(alive - disabled[year + 1], 0.0)

            paying = (active + closing) / 2
            if not terms.premium_waiver:
                paying += (disabled[year] + disabled[year + 1]) / 2
            # The opening month's tariff, on the mid-year balance.
            opening_balance, balance = months.death_claim[start], months.death_claim[middle]
            pure = months.pure_premium[DEATH, start] + months.pure_premium[DISABILITY, start]
            if not loan.on_initial_capital and opening_balance > 0:
                pure *= balance / opening_balance
            at = (loan.entry + start) // 12
            out[0, at] += loan.count * paying * pure * terms.premium_loading * length
            out[1, at] += loan.count * deaths * balance
            out[2, at] += loan.count * benefits[year]
            active = closing


def _step_block(assumptions: Book, block: Block) -> Floats:
    book, out = assumptions.holding(block), np.zeros((len(ANNUAL_ITEMS), assumptions.years))
    project_annually(book.loans, book.rates, book.terms, book.claim_tables.best_estimate, out)
    return out


def annual_step(book: Book, progress: Progress = no_progress) -> Floats:
    work = partial(_step_block, book.assumptions)
    return np.sum([part for _, part in map_blocks(work, book.blocks(), progress)], axis=0)
