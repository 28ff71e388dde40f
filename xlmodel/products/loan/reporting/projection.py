"""Run either projection over a list of contracts, for group totals or for each contract's value."""

from functools import partial

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, map_blocks, no_progress, split
from xlmodel.products.loan.reporting.lines import (
    FIRST_FUTURE_YEAR,
    LINES,
    SUMMED_LINES,
    Contracts,
    Totals,
)
from xlmodel.products.loan.reporting.lives import Lives
from xlmodel.products.loan.reporting.model_points import LossRatios

Basis = Lives | LossRatios
BLOCK_CONTRACTS = 1024


def no_totals(lanes: int, years: int, contracts: int = 0) -> Totals:
    return Totals(
        np.zeros((lanes, 2, SUMMED_LINES, 12 * years)),
        np.zeros((lanes, 2, FIRST_FUTURE_YEAR + years, 12 * years)),
        np.zeros((contracts, lanes, LINES)),
    )


def _block_totals(basis: Basis, lapse_factors: Floats, years: int, block: Contracts) -> Totals:
    out = no_totals(len(lapse_factors), years)
    basis.fill(block, lapse_factors, np.zeros((LINES, 0)), out)
    return out


def _block_values(
    basis: Basis, lapse_factors: Floats, discount: Floats, block: Contracts
) -> Floats:
    out = no_totals(len(lapse_factors), 0, len(block))
    basis.fill(block, lapse_factors, discount, out)
    return out.values


def project(
    contracts: Contracts,
    groups: Ints,
    basis: Basis,
    lapse_factors: Floats,
    years: int,
    progress: Progress = no_progress,
) -> dict[int, Totals]:
    """The totals of each group that has a contract."""
    order = np.argsort(groups, kind="stable")
    contracts, groups, totals = contracts.take(order), groups[order], dict[int, Totals]()
    parts = split(groups, BLOCK_CONTRACTS)
    work = partial(_block_totals, basis, lapse_factors, years)
    results = map_blocks(work, [contracts.take(part) for part in parts], progress)
    for position, (_, block) in enumerate(results):
        group = int(groups[parts[position].start])
        earlier = totals.get(group)
        totals[group] = Totals(*map(np.add, earlier, block)) if earlier else block
    return totals


def value_each(
    contracts: Contracts, basis: Basis, lapse_factors: Floats, discount: Floats
) -> Floats:
    """[contract, lane, line], without the claims already open. `discount` is [line, month]."""
    parts = split(np.zeros(len(contracts), int), BLOCK_CONTRACTS)
    work = partial(_block_values, basis, lapse_factors, discount)
    blocks = [contracts.take(part) for part in parts]
    return np.concatenate([values for _, values in map_blocks(work, blocks)])
