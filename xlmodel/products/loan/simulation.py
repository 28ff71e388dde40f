"""The book's claims, simulated life by life and month by month."""

from functools import partial
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.basis.compiled import kernel, routine
from xlmodel.basis.draws import first_state, uniform
from xlmodel.basis.rates import Rates
from xlmodel.products.cohorts import ClaimTable, paid_share
from xlmodel.products.loan.book import Block, Book, Cessions, Terms
from xlmodel.products.loan.months import fill_months, new_months, possible_claims, shared_rates
from xlmodel.products.spells import DIES, GOES_ON, active_spell, claim_spell, fill_hazards
from xlmodel.products.states import DEATH, DISABILITY

BLOCK_SIMULATIONS = 2000
GROSS_CLAIMS, RETAINED_CLAIMS, FIRST_LAYER = range(3)
"""The first axis of simulated claims. Retained claims are net of proportional treaties."""


class Layers(NamedTuple):
    """The slices of each life's retained claim to be added up."""

    priorities: Floats
    limits: Floats


@routine
def _in_layer(claim: float, layers: Layers, layer: int) -> float:
    return min(max(claim - layers.priorities[layer], 0.0), layers.limits[layer])


@kernel
def simulate_loans(
    loans: np.ndarray,
    streams: np.ndarray,
    rates: Rates,
    cessions: Cessions,
    terms: Terms,
    continuance: ClaimTable,
    settlement: Floats,
    layers: Layers,
    seed: int,
    first_simulation: int,
    out: Floats,
) -> None:
    """Add a block of loans to `out[simulation, year, gross, retained or layer, cover]`."""
    longest = loans["months"].max()
    months, room, hazards = (
        new_months(longest),
        shared_rates(loans, continuance),
        np.zeros(longest + 1),
    )
    for policy in range(len(loans)):
        loan = loans[policy]
        fill_months(loan, rates, policy, terms, months)
        fill_hazards(months.decrements, loan.months, hazards)
        claims = possible_claims(loan, room, loan.continuance_class)
        kept = 1.0 - cessions.shares[policy].sum(axis=0)

        for simulation in range(len(out)):
            # A count of 2.3 is two lives, and a third in 30% of the simulations.
            draw, state = uniform(first_state(seed, streams[policy], first_simulation + simulation))
            for _ in range(int(loan.count) + (draw < loan.count % 1)):
                month, ending, disabled = -1, GOES_ON, loan.in_claim
                while ending == GOES_ON:
                    start = month + 1
                    if not disabled:
                        month, ending, state = active_spell(
                            hazards, months.decrements, start, loan.months, state
                        )
                    else:
                        month, ending, state = claim_spell(
                            claims, months.decrements, start, loan.months, state
                        )
                        so_far = 0.0
                        for paid in range(start, min(month, loan.disability_months)):
                            year = (loan.entry + paid) // 12
                            amount = months.benefit[paid] * paid_share(
                                paid, claims.paid_from[start]
                            )
                            retained = amount * kept[DISABILITY]
                            out[simulation, year, GROSS_CLAIMS, DISABILITY] += amount
                            out[simulation, year, RETAINED_CLAIMS, DISABILITY] += retained
                            for layer in range(len(layers.limits)):
                                added = _in_layer(so_far + retained, layers, layer)
                                added -= _in_layer(so_far, layers, layer)
                                out[simulation, year, FIRST_LAYER + layer, DISABILITY] += added
                            so_far += retained
                    disabled = not disabled
                if ending == DIES:
                    claim = months.death_claim[month]
                    _add_death(
                        claim, kept[DEATH], loan.entry + month, settlement, layers, out[simulation]
                    )


@routine
def _add_death(
    claim: float, kept: float, month: int, settlement: Floats, layers: Layers, out: Floats
) -> None:
    for delay, share in enumerate(settlement):
        year = (month + delay) // 12
        out[year, GROSS_CLAIMS, DEATH] += share * claim
        out[year, RETAINED_CLAIMS, DEATH] += share * claim * kept
        for layer in range(len(layers.limits)):
            out[year, FIRST_LAYER + layer, DEATH] += share * _in_layer(claim * kept, layers, layer)


def _no_claims(book: Book, layers: Layers, simulations: int) -> Floats:
    return np.zeros((simulations, book.years, FIRST_LAYER + len(layers.limits), 2))


def _simulate_block(
    assumptions: Book, layers: Layers, seed: int, task: tuple[Block, np.ndarray, range]
) -> Floats:
    block, streams, draws = task
    book, out = assumptions.holding(block), _no_claims(assumptions, layers, len(draws))
    policies = book.loans, streams, book.rates, book.cessions
    basis = book.terms, book.claim_tables.best_estimate, book.settlement
    simulate_loans(*policies, *basis, layers, seed, draws.start, out)
    return out


def simulate(
    book: Book,
    streams: np.ndarray,
    layers: Layers,
    simulations: int,
    seed: int,
    progress: Progress = no_progress,
) -> Floats:
    """Claims paid, as `[gross, retained or layer, cover, simulation, year]`.

    `streams` names each loan's random numbers.
    """
    claims = _no_claims(book, layers, simulations)
    tasks = [
        (block, streams[block.positions], range(simulations)[first : first + BLOCK_SIMULATIONS])
        for block in book.blocks()
        for first in range(0, simulations, BLOCK_SIMULATIONS)
    ]
    work = partial(_simulate_block, book.assumptions, layers, seed)
    for (_, _, draws), part in map_blocks(work, tasks, progress):
        claims[draws.start : draws.stop] += part
    return claims.transpose(2, 3, 0, 1)
