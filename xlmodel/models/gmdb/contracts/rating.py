"""The rate tables, read year by year for each class of like contracts."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.basis.lookup import NOT_COVERED, POLICY_YEARS, Grid
from xlmodel.models.gmdb.contracts.points import Points
from xlmodel.models.gmdb.declared.inputs import RATE_TABLES
from xlmodel.models.model import Inputs
from xlmodel.models.shared.lookups import PolicyKeys, Span
from xlmodel.models.shared.rate_forms import plain_rates
from xlmodel.products.gmdb import lives as kinds
from xlmodel.products.gmdb.lives import Life, Lives
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table

_OF_A_LIFE = ("age", "birth_year", "birth_date", "sex")


def _classes(columns: Iterable[np.ndarray], count: int) -> tuple[Ints, Ints]:
    """Each row's class, from columns of whole numbers that are not negative; and a row of each."""
    codes, size = np.zeros(count, np.int64), 1
    for column in columns:
        if (levels := int(column.max()) + 1) > 1:
            if size * levels > 2**60:
                codes, size = pd.factorize(codes)[0], count
            codes *= levels
            codes += column.astype(np.int64, copy=False)
            size *= levels
    codes, distinct = pd.factorize(codes)
    members = np.empty(len(distinct), np.int64)
    members[codes] = np.arange(count)
    return codes, members


def _two_lives(points: Points, way: str) -> tuple[Points, Points, np.ndarray]:
    """The points as seen from each life that is valued, and how the two are combined."""
    first_death, last_death = (
        points.is_("joint_basis", each) for each in ("first_death", "last_death")
    )
    if not (first_death | last_death).any():
        return points, points, np.zeros(len(points), np.int8)

    def from_second(rows: Flags) -> Points:
        pairs = ((key, points[key], points[f"second_{key}"]) for key in _OF_A_LIFE)
        return points.with_columns(**{key: own.mask(rows, other) for key, own, other in pairs})

    if way == "exact":
        joint = kinds.FIRST_DEATH * first_death + kinds.LAST_DEATH * last_death
        return points, from_second(first_death | last_death), joint
    gap = points.filled("second_age", np.nan) - points.numbers("age")
    swapped = last_death & (gap < 0 if way == "youngest" else gap > 0)
    return from_second(swapped), from_second(swapped | first_death), kinds.EACH_LIFE * first_death


@dataclass
class _Reading:
    """The tables as one life of each contract reads them."""

    keys: PolicyKeys
    tables: dict[str, Table | None]
    grids: dict[str, Grid | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.points = self.keys.policies
        never = np.zeros(len(self.points), np.int64)  # Gaps are found later, class by class.
        for name, table in self.tables.items():
            self.grids[name] = self._grid(table, Span(never, never, never)) if table else None

    def by_year(self, key: str, members: Ints, horizon: int) -> Ints:
        """[class, year]: the age or the seniority at the start of the year."""
        return self.points.numbers(key)[members, None].astype(np.int64) + np.arange(horizon)

    def _grid(self, table: Table, span: Span) -> Grid | None:
        return self.keys.grid(table, table.frame[table.undeclared], span)

    @property
    def class_columns(self) -> list[np.ndarray]:
        by_seniority = any("policy_year" in table for table in self.tables.values() if table)
        moving = ("age", "seniority") if by_seniority else ("age",)
        fixed = [grid.classes for grid in self.grids.values() if grid and len(grid.rows) > 1]
        return [*map(self.points.numbers, moving), *fixed]

    def rates(self, name: str, classes: Ints, members: Ints, needed: Flags) -> Floats:
        """[class, year], and 0 where they are not needed. Contracts with none are refused."""
        table, grid, horizon = self.tables.get(name), self.grids.get(name), needed.shape[1]
        if name not in self.tables and needed.any():
            self.keys.refuse_absent(name, int(np.argmax(needed.sum(axis=1)[classes] > 0)))
        if table is None or grid is None:
            return np.zeros(needed.shape)
        ages = np.minimum(self.by_year("age", members, horizon), MAX_AGE_YEARS)
        years = np.minimum(self.by_year("seniority", members, horizon) + 1, POLICY_YEARS[-1])
        rows = grid.row(members[:, None], ages, years)
        if (gaps := needed & (rows == NOT_COVERED)).any():
            # A span of one month at each contract's first gap has that gap refused by name.
            at_gap, has_gap = (classes, gaps.argmax(axis=1)[classes]), gaps.any(axis=1)[classes]
            self._grid(table, Span(12 * ages[at_gap], 12 * (years[at_gap] - 1), 1 * has_gap))
        return np.where(needed & ~gaps, np.minimum(table.numbers("rate")[rows], 1), 0)


class Rating:
    """A table that is wrong gives zeros here, once its problems are recorded."""

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.settings: Settings = inputs.settings
        self.findings, self.keys_used, self.tables_used = findings, set[str](), set[str]()
        given = (inputs.tables[each.name] for each in RATE_TABLES if each.name in inputs.tables)
        self.tables = {"mortality": None} | {
            table.name: plain_rates(table, findings) for table in given
        }

    def _reading(self, points: Points) -> _Reading:
        return _Reading(PolicyKeys(points, {}, self.findings, self.keys_used), self.tables)

    def lives(self, points: Points, horizon: int | None = None) -> tuple[Lives, Ints]:
        """The lives of each class, and each point's class."""
        settings = self.settings
        first_points, second_points, joint = _two_lives(points, settings["joint_lives"])
        first = self._reading(first_points)
        second = self._reading(second_points) if joint.any() else first
        on_survival, on_hardship = (
            points.is_("trigger", each) for each in ("survival", "hardship")
        )
        on_risk, on_tariff = points.is_("fee_basis", "capital_at_risk"), ~points.given("fee")
        columns = [*first.class_columns, joint, on_survival, on_hardship, on_risk, on_tariff]
        if second is not first:
            columns += second.class_columns
        if "years_to_term" in points:
            columns.append(points.filled("years_to_term", 0))
        classes, members = _classes(columns, len(points))

        horizon = int(horizon or settings["horizon"])
        trigger = kinds.SURVIVAL * on_survival[members] + kinds.HARDSHIP * on_hardship[members]
        term_years = points.rows(members).filled("years_to_term", np.inf)
        running = np.arange(horizon) < term_years[:, None]
        switch_age, end_age = int(settings["switch_age"]), int(settings["end_age"])

        def rates(reading: _Reading, name: str, needed: Flags) -> Floats:
            if (needed := needed & running).any():
                self.tables_used.add(name)
            return reading.rates(name, classes, members, needed)

        def life(reading: _Reading) -> Life:
            ages = reading.by_year("age", members, horizon)
            too_old = ages >= MAX_AGE_YEARS
            mortality = np.where(too_old, 1, rates(reading, "mortality", ~too_old))
            accidents_only = (ages >= switch_age) & (ages < end_age) & on_death
            return Life(ages, mortality, rates(reading, "accident", accidents_only))

        on_death, on_tariff = (trigger == kinds.DEATH)[:, None], on_tariff[members, None]
        one = life(first)
        other = one if second is first else life(second)
        covered = (np.minimum(one.ages, other.ages) < end_age) | on_survival[members, None]
        lives = Lives(
            first=one,
            second=other,
            joint=joint[members].astype(np.int64),
            trigger=trigger,
            term_years=term_years,
            on_risk=on_risk[members],
            lapse=rates(first, "lapse", running & ("lapse" in self.tables)),
            hardship=rates(first, "hardship", covered & on_hardship[members, None]),
            tariff=np.where(on_tariff, rates(first, "tariff", covered & on_tariff), 1),
            switch_age=switch_age,
            end_age=end_age,
            fees_stop_with_cover=settings["fees_stop_with_cover"],
        )
        return lives, classes
