"""Run the kernels over a whole book, and add the blocks up by group."""

from collections.abc import Iterable
from functools import partial, reduce
from typing import TypeVar

import numpy as np

from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.products.loan.book import Block, Book
from xlmodel.products.loan.flows import LIVES, Flows, project_flows
from xlmodel.products.loan.reserves import RESERVE_COVERS
from xlmodel.products.loan.valuation import Values, value_loans

Totals = TypeVar("Totals", Flows, Values)


def _no_flows(book: Book) -> Flows:
    months, treaties = 12 * book.years, len(book.cessions.commissions)
    entry_years = (book.loans["entry"].max() + 11) // 12 + 1
    return Flows(
        lives=np.zeros((len(LIVES), months)),
        amounts=np.zeros((entry_years, 2, 4, months)),
        ceded=np.zeros((entry_years, treaties, 2, 2, months)),
        benefits_by_onset=np.zeros(book.years + 1),
    )


def _no_values(book: Book, lanes: int) -> Values:
    year_ends, treaties = book.years + 1, len(book.cessions.commissions)
    bases = 2 if treaties else 1
    return Values(
        reserves=np.zeros((1 + treaties, len(RESERVE_COVERS), year_ends)),
        changes=np.zeros((bases, lanes, 2, year_ends)),
        lapse_gain=np.zeros((bases, 2, year_ends)),
        catastrophe_benefits=np.zeros((bases, 2, year_ends)),
        future_business=np.zeros(2),
    )


def _blank(like: Totals) -> Totals:
    return type(like)(*(np.zeros_like(array) for array in like))


def add_up(parts: Iterable[Totals]) -> Totals:
    parts = list(parts)
    return type(parts[0])(*(reduce(np.add, arrays) for arrays in zip(*parts, strict=True)))


def _project_block(assumptions: Book, nothing: Flows, block: Block) -> Flows:
    book, flows = assumptions.holding(block), _blank(nothing)
    table = book.claim_tables.best_estimate
    project_flows(book.loans, book.rates, book.cessions, book.terms, table, flows)
    return flows


def project(book: Book, progress: Progress = no_progress) -> list[Flows]:
    """Each group's flows."""
    nothing = _no_flows(book)
    groups, work = [nothing] * book.group_count, partial(_project_block, book.assumptions, nothing)
    for block, flows in map_blocks(work, book.blocks(), progress):
        groups[block.group] = add_up([groups[block.group], flows])
    return groups


def _value_block(
    assumptions: Book, shocks: np.ndarray, no_flows: Flows, no_values: Values, block: Block
) -> tuple[Flows, Values]:
    book, flows, values = assumptions.holding(block), _blank(no_flows), _blank(no_values)
    basis = book.terms, book.discounting, book.claim_tables
    value_loans(book.loans, book.rates, book.cessions, *basis, shocks, flows, values)
    return flows, values


def value(
    book: Book, shocks: np.ndarray, progress: Progress = no_progress
) -> tuple[list[Flows], list[Values]]:
    """Each group's flows, and its values at every year end under `shocks`."""
    no_flows, no_values = _no_flows(book), _no_values(book, len(shocks))
    work = partial(_value_block, book.assumptions, shocks, no_flows, no_values)
    all_flows, all_values = [no_flows] * book.group_count, [no_values] * book.group_count
    for block, (flows, values) in map_blocks(work, book.blocks(), progress):
        all_flows[block.group] = add_up([all_flows[block.group], flows])
        all_values[block.group] = add_up([all_values[block.group], values])
    return all_flows, all_values
