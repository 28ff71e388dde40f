"""Results by age: the mixed claim table, the age sweep and the grid of fees."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.contracts.book import Portfolio, contracts_of
from xlmodel.models.gmdb.contracts.points import Points
from xlmodel.models.gmdb.contracts.rating import Rating
from xlmodel.models.gmdb.declared.inputs import GUARANTEE
from xlmodel.models.gmdb.declared.settings import listed
from xlmodel.models.model import Inputs
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.lives import Lives, at_start
from xlmodel.products.gmdb.pricing import FEE_BASES, break_even_fees
from xlmodel.products.gmdb.valuation import totals_with, value
from xlmodel.tables.cells import CellFault, read_cell
from xlmodel.tables.columns import SHARE, YEARS, Column
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say

RADIX, GRID_SAVINGS = 100_000, 100_000.0
_AGE = Column("", "", YEARS, low=0, high=MAX_AGE_YEARS - 1)
_SHARE = Column("", "", SHARE, low=0, high=1)


def _numbers(settings: Settings, key: str, column: Column, findings: Findings) -> list[float]:
    try:
        items = listed(settings[key]) or [""]
        return sorted({read_cell(item, column, settings.conventions) for item in items})
    except CellFault as fault:
        findings.refuse(settings.place(key), f"{key}: {fault}")
        return []


def _last_age(settings: Settings) -> int:
    """The first at which nobody is covered."""
    return min(int(settings["end_age"]), MAX_AGE_YEARS)


def _aged(points: Points, ages: Any, settings: Settings) -> Points:
    born = settings["valuation_date"].year - ages
    return points.with_columns(age=ages, birth_year=born, second_age=ages, second_birth_year=born)


def _rated(inputs: Inputs, points: Points, key: str, findings: Findings) -> tuple[Lives, Ints]:
    """For a study that the setting `key` asks for, which is blamed if a table falls short."""
    own = Findings()
    lives, classes = Rating(inputs, own).lives(points)
    for problem in own.problems[:1]:
        message = say("With this setting, {problem}", problem=problem.message)
        findings.refuse(inputs.settings.place(key), message)
    return lives, classes


def _typical(portfolio: Portfolio) -> Points:
    """The youngest contract of each sex that the tables tell apart, as a plain death guarantee."""
    points = portfolio.points
    youngest = points.rows(points["age"].groupby(_sexes(portfolio, points)).idxmin().to_numpy())
    plain = youngest.frame.drop(columns=[column.key for column in GUARANTEE], errors="ignore")
    return replace(youngest, frame=plain).with_columns(fee=0.0)


def _sexes(portfolio: Portfolio, points: Points) -> Any:
    if "sex" in portfolio.rating.keys_used:
        return points["sex"].fillna("").to_numpy()
    return np.full(len(points), "all")


def claim_table(inputs: Inputs, portfolio: Portfolio) -> pd.DataFrame:
    points, end_age = _typical(portfolio), _last_age(inputs.settings)
    horizon = max(end_age + 1 - int(points["age"].min()), 1)
    lives, classes = Rating(inputs, Findings()).lives(points, horizon)
    survivors, claim_rates = RADIX * at_start(lives.first.mortality), lives.deaths[1]
    columns = {
        "age": lives.first.ages,
        "survivors": survivors,
        "mortality": lives.first.mortality,
        "claim_rate": claim_rates,
        "claims": survivors * claim_rates,
        "monthly_rate": 1 - (1 - claim_rates) ** (1 / 12),
    }
    table = pd.DataFrame({key: values[classes].ravel() for key, values in columns.items()})
    table["sex"] = np.repeat(_sexes(portfolio, points), horizon)
    return table[table["age"] <= max(end_age, points["age"].max())].reset_index(drop=True)


@dataclass(frozen=True)
class Sweep:
    """The book with one age for everyone."""

    book: Book
    lives: dict[int, Lives]

    @cached_property
    def rows(self) -> list[dict[str, float]]:
        results = totals_with(self.book, list(self.lives.values()))
        return [{"age": age, **each} for age, each in zip(self.lives, results, strict=True)]

    @property
    def prudent_age(self) -> float:
        return max(self.rows, key=lambda row: row["reserve"])["age"]


def read_sweep(inputs: Inputs, portfolio: Portfolio, findings: Findings) -> Sweep | None:
    settings, points = inputs.settings, portfolio.points
    if settings["sweep_from_age"] is None:
        return None
    ages = range(int(settings["sweep_from_age"]), _last_age(settings))
    if not ages:
        message = say("Cover has ended by this age. Type a younger one.")
        findings.refuse(settings.place("sweep_from_age"), message)
        return None

    def rated(points: Points, age: int) -> tuple[Lives, Ints]:
        return _rated(inputs, _aged(points, float(age), settings), "sweep_from_age", findings)

    first, classes = rated(points, ages[0])
    # A row of each class, in their order, so that every age has the same classes.
    members, lives = points.rows(np.unique(classes, return_index=True)[1]), {ages[0]: first}
    for age in ages[1:]:
        if not findings.problems:
            at_that_age, own_classes = rated(members, age)
            lives[age] = at_that_age.of(own_classes)
    return Sweep(replace(portfolio.book.with_contracts(classes=classes), lives=first), lives)


@dataclass(frozen=True)
class FeeGrid:
    """New contracts whose floor is their savings."""

    cells: dict[str, Any]
    book: Book

    @property
    def columns(self) -> dict[str, Floats]:
        valued = value(self.book)
        fees = {key: break_even_fees(self.book, valued, on) for key, on in FEE_BASES.items()}
        return self.cells | fees


def read_fee_grid(inputs: Inputs, portfolio: Portfolio, findings: Findings) -> FeeGrid | None:
    settings = inputs.settings
    if settings["grid_ages"] is None:
        return None
    ages = _numbers(settings, "grid_ages", _AGE, findings)
    shares = _numbers(settings, "grid_shares", _SHARE, findings)
    if not (ages and shares):
        return None
    typical = _typical(portfolio)
    rows, age, share = (
        axis.ravel() for axis in np.meshgrid(np.arange(len(typical)), ages, shares, indexing="ij")
    )
    points = _aged(typical.rows(rows), age, settings).with_columns(
        seniority=0.0,
        savings=GRID_SAVINGS,
        floor=GRID_SAVINGS,
        unit_linked=GRID_SAVINGS * share,
        volatility=settings["default_volatility"] * share,
    )
    lives, classes = _rated(inputs, points, "grid_ages", findings)
    cells = {"sex": _sexes(portfolio, points), "age": age.astype(int), "unit_linked_share": share}
    contracts = contracts_of(points, classes, settings)
    return FeeGrid(cells, Book(contracts, lives, portfolio.book.terms))
