"""A grid of level rates by age and term, each cell priced as a book of its own."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.limits import MAX_GROUPS, MAX_TERM_MONTHS
from xlmodel.basis.search import UnreachableError, search
from xlmodel.basis.yields import taea
from xlmodel.models.loan.book import Portfolio, read_portfolio
from xlmodel.models.loan.cash import Cash
from xlmodel.models.loan.inputs import POLICIES
from xlmodel.models.loan.position import Position
from xlmodel.models.model import Inputs
from xlmodel.models.reruns.targets import Target, read_target
from xlmodel.models.shared.grouping import Groups
from xlmodel.models.shared.shock_lanes import shock_lanes
from xlmodel.products.loan.book import Book
from xlmodel.products.loan.borrower import dues
from xlmodel.products.loan.projection import project, value
from xlmodel.tables.problems import Findings, InputError, Place, Problem, refusal
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

SMALLEST_MULTIPLE, LARGEST_MULTIPLE = 0.01, 20.0
"""Of the level rate that pays for a cell's claims."""
_ABOUT_THE_REAL_BOOK = (
    "last_year_premiums",
    "earlier_year_premiums",
    "deferred_tax_liability",
    "simulations",
)


def _whole_numbers(settings: Settings, key: str, low: int, high: int) -> list[int]:
    words = re.split(r"[\s,;]+", settings[key].strip(" ,;"))
    if not all(word.isdecimal() and low <= int(word) <= high for word in words):
        message = say(
            "List whole numbers from {low} to {high}, separated by commas.", low=low, high=high
        )
        raise refusal(settings.place(key), message)
    return sorted(set(map(int, words)))


def _cell_policies(typical: Table, cells: pd.DataFrame) -> Table:
    """Every typical borrower in every cell, as a new loan. A fault points at the borrower's row."""
    table = typical.rows(np.tile(np.arange(len(typical)), len(cells)))
    frame = table.frame.assign(
        **{key: cells[key].to_numpy(float).repeat(len(typical)) for key in cells}
    )
    frame = frame.assign(elapsed_months=0.0, death_tariff=1.0, disability_tariff=1.0)
    return replace(table, declared=POLICIES).with_frame(frame)


@dataclass(frozen=True)
class RateGrid:
    cells: pd.DataFrame
    portfolio: Portfolio  # with a group for each cell, and tariffs of 1
    target: Target
    place: Place

    def _priced(self, rates: Floats) -> Book:
        book = self.portfolio.book
        loans = book.loans.copy()
        loans["own_tariff"] = rates[book.groups]
        return replace(book, loans=loans)

    def _level_rates(self) -> Floats:
        """[cell, cover], the pure rates whose premiums are worth the claims."""
        book, rates = self.portfolio.book, []
        for flows in project(book):
            cash = Cash(book, flows)
            pure_premiums = cash.items["premiums"] @ cash.opening / book.terms.premium_loading
            rates.append(np.nan_to_num(ratio(cash.items["claims"] @ cash.closing, pure_premiums)))
        return np.array(rates)

    def _solve(self) -> Floats:
        """All cells search together, so that each step is one projection."""
        level, multiples, problems = self._level_rates(), np.ones(len(self.cells)), []
        searches = {
            cell: search(self.target.value, 1, SMALLEST_MULTIPLE, LARGEST_MULTIPLE)
            for cell in self.cells.index
        }
        multiples[:] = [next(searching) for searching in searches.values()]
        while searches:
            book = self._priced(level * multiples[:, None])
            flows, values = value(book, shock_lanes())
            for cell, searching in list(searches.items()):
                figures = Position(
                    Cash(book, flows[cell]), values[cell], self.portfolio.company
                ).figures
                try:
                    multiples[cell] = searching.send(figures[self.target.figure.key])
                    continue
                except StopIteration as found:
                    multiples[cell] = found.value
                except UnreachableError as error:
                    age, term = self.cells.loc[cell]
                    variable = say(
                        "the multiple of the level rate at age {age} over {term} months",
                        age=age,
                        term=term,
                    )
                    message = self.target.out_of_reach(
                        error, variable, SMALLEST_MULTIPLE, LARGEST_MULTIPLE
                    )
                    problems.append(Problem(self.place, message))
                del searches[cell]
        if problems:
            raise InputError(problems)
        return level * multiples[:, None]

    def columns(self) -> dict[str, Any]:
        rates, with_tax = self._solve(), 1 + self.portfolio.company.settings["premium_tax"]
        book = self._priced(rates)
        costs = [
            (premiums[0] * with_tax, taea(capital, payments, premiums * with_tax))
            for capital, (payments, premiums) in zip(book.loans["capital"], dues(book), strict=True)
        ]
        # Every cell has the same borrowers, so the same number of them.
        count = book.loans["count"].reshape(len(self.cells), -1, 1)
        weighted = count * np.reshape(costs, (len(self.cells), -1, 2))
        first, effective = (weighted.sum(axis=1) / count.sum(axis=1)).T
        return {
            **self.cells,
            "death": rates[:, 0],
            "disability": rates[:, 1],
            "first_premium": first,
            "taea": effective,
        }


def _rate_grid(inputs: Inputs, typical: Table) -> RateGrid:
    settings, place = inputs.settings, inputs.settings.place("grid_target")
    target = read_target(settings["grid_target"], inputs.model, place, settings["decimal_mark"])
    ages = _whole_numbers(settings, "grid_ages", 0, int(settings["death_max_age"]) - 1)
    terms = _whole_numbers(settings, "grid_terms", 1, MAX_TERM_MONTHS)
    cells = pd.MultiIndex.from_product([ages, terms], names=["entry_age", "term_months"]).to_frame(
        index=False
    )
    if len(cells) > MAX_GROUPS:
        raise refusal(
            settings.place("grid_ages"),
            say("The grid has over {limit} cells. Take fewer ages or terms.", limit=MAX_GROUPS),
        )
    if not typical["count"].sum():
        raise refusal(
            typical.place(0, "count"), say("The grid has no lives. Give a count above 0.")
        )
    groups = Groups(np.arange(len(cells)).repeat(len(typical)), [""] * len(cells))
    priced = replace(inputs, settings=settings.without(*_ABOUT_THE_REAL_BOOK))
    portfolio = read_portfolio(
        priced.with_tables(policies=_cell_policies(typical, cells)), Findings(), groups
    )
    return RateGrid(cells, portfolio, target, place)


def read_rate_grid(inputs: Inputs, findings: Findings) -> RateGrid | None:
    """The grid that `grid_target` asks for, once the other inputs are known to be sound."""
    if inputs.settings["grid_target"] is None:
        return None
    if "grid_loans" not in inputs.tables:
        message = say(
            "A rate grid needs a grid_loans table of typical borrowers. Add it, or clear "
            "grid_target."
        )
        findings.refuse(inputs.settings.place("grid_target"), message)
        return None
    try:
        return _rate_grid(inputs, inputs.tables["grid_loans"])
    except InputError as error:
        findings.problems.extend(error.problems)
        return None
