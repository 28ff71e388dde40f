"""Run the kernels over a whole book, and add the blocks up by group."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from xlmodel.basis.blocks import Progress, map_blocks, no_progress, split
from xlmodel.products.loan.book import Book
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
    return type(parts[0])(*(np.sum(arrays, axis=0) for arrays in zip(*parts, strict=True)))


def project(book: Book, progress: Progress = no_progress) -> list[Flows]:
    """Each group's flows."""
    nothing = _no_flows(book)

    def work(block: slice) -> Flows:
        flows, table = _blank(nothing), book.claim_tables.best_estimate
        rates, cessions = book.rates.of(block), book.cessions.of(block)
        project_flows(book.loans[block], rates, cessions, book.terms, table, flows)
        return flows

    groups = [nothing] * book.group_count
    for block, flows in map_blocks(work, split(book.groups), progress):
        group = book.groups[block.start]
        groups[group] = add_up([groups[group], flows])
    return groups


def value(
    book: Book, shocks: np.ndarray, progress: Progress = no_progress
) -> tuple[list[Flows], list[Values]]:
    """Each group's flows, and its values at every year end under `shocks`."""
    no_flows, no_values = _no_flows(book), _no_values(book, len(shocks))

    def work(block: slice) -> tuple[Flows, Values]:
        flows, values = _blank(no_flows), _blank(no_values)
        policies = book.loans[block], book.rates.of(block), book.cessions.of(block)
        basis = book.terms, book.discounting, book.claim_tables
        value_loans(*policies, *basis, shocks, flows, values)
        return flows, values

    all_flows, all_values = [no_flows] * book.group_count, [no_values] * book.group_count
    for block, (flows, values) in map_blocks(work, split(book.groups), progress):
        group = book.groups[block.start]
        all_flows[group] = add_up([all_flows[group], flows])
        all_values[group] = add_up([all_values[group], values])
    return all_flows, all_values
