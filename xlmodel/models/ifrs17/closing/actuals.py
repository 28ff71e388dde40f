"""The cash of each year, shared out among the groups."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from xlmodel.frameworks.ifrs17.valuation import Cash
from xlmodel.models.ifrs17.cells import filled_cells, refuse_above_claims, refuse_unknown
from xlmodel.models.ifrs17.sources import Group
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

_LINES = [line.name for line in fields(Cash)]
_PARTS_OF_CLAIMS = ("prior_claims", "investment_component")
"""Left blank, each is as expected, up to the claims paid."""


class Actual(NamedTuple):
    cash: Cash
    future_service_share: float = 0.0  # of the premium variance


def _shared_out(cells: Mapping[str, float], expected: Sequence[Cash], sign: float) -> list[Cash]:
    """Each line goes to the groups as they expected it, or else as they expected premiums."""
    amounts = {line: np.array([getattr(each, line) for each in expected]) for line in _LINES}
    given = {line: sign * cells[line] for line in _LINES if line in cells}
    for part in _PARTS_OF_CLAIMS:
        given.setdefault(part, min(amounts[part].sum(), given["claims"], key=abs))
    given["claims"] -= given["prior_claims"]
    if "coverage_units" in given:
        given["coverage_units"] = cells["coverage_units"]
    fallbacks = np.abs(amounts["premiums"]), np.ones(len(expected))
    for line, total in given.items():
        weights = next(each for each in (np.abs(amounts[line]), *fallbacks) if each.any())
        amounts[line] = amounts[line] + (total - amounts[line].sum()) * weights / weights.sum()
    return [Cash(*each) for each in np.transpose(list(amounts.values())).tolist()]


def _following(ceded: Cash, expected: Cash, actual: Cash) -> Cash:
    """Reinsurance without its own row strays from its estimate as the underlying group does.

    Claims on accident years that expected none are recovered as the other claims are.
    """
    claims = expected.claims + expected.prior_claims
    recovered = (ceded.claims + ceded.prior_claims) / claims if claims else 0.0

    def line(key: str) -> float:
        own, before, after = (getattr(each, key) for each in (ceded, expected, actual))
        if before:
            return own * (after / before)
        return own + recovered * after * (key in ("claims", "prior_claims"))

    return Cash(*map(line, _LINES))


class Actuals:
    def __init__(self, timeline: Timeline, groups: Mapping[str, Group], findings: Findings) -> None:
        self.timeline, self.groups, self.findings = timeline, groups, findings
        self.table = table = timeline.tables.get("actuals")
        self.rows: dict[tuple[str, int], int] = {}
        if table is None:
            if timeline.last > timeline.first:
                message = say(
                    "There is no actuals table, so each year's cash is taken as expected."
                )
                findings.note(timeline.inputs.settings.place("model"), message)
            return
        refuse_unknown(table, "group", {*groups, *(g.portfolio for g in groups.values())}, findings)
        self.rows = {
            key: row for row, key in enumerate(zip(table["group"], table["year"], strict=True))
        }
        if (early := table["year"] <= timeline.first).any():
            timeline.note_before_opening(table.place(int(early.argmax()), "year"))
        for key in _PARTS_OF_CLAIMS:
            refuse_above_claims(table, key, findings)

    def _row(self, name: str, year: int) -> int | None:
        """A group's own row, or else its portfolio's, unless that is the name of another group."""
        portfolio = self.groups[name].portfolio
        shared = None if portfolio in self.groups else self.rows.get((portfolio, year))
        return self.rows.get((name, year), shared)

    def check(self, year: int, live: set[str], recognised: set[str]) -> None:
        """`live` groups expect cash in the year. `recognised` ones may have some."""
        if self.table is None:
            return
        for name in sorted(live):
            if self._row(name, year) is None and not self.groups[name].held:
                message = say(
                    "There is a gap in the closings: {table} has no row for {name} in year {year}. "
                    "Add it.",
                    table=self.table.name,
                    name=name,
                    year=year,
                )
                self.findings.refuse(self.table.header_place("year"), message)
        used = {self._row(name, year) for name in recognised}
        known = {*self.groups, *(group.portfolio for group in self.groups.values())}
        for (name, at), row in self.rows.items():
            if at == year and name in known and row not in used:
                message = say(
                    "No group takes this row: {name} is not yet recognised in year {year}, or each "
                    "of its groups has its own row. Add the earlier closing, or remove the row.",
                    name=name,
                    year=year,
                )
                self.findings.refuse(self.table.place(row, "year"), message)

    def cash(self, year: int, expected: Mapping[str, Cash]) -> dict[str, Actual]:
        """By group, from the cash that each expected in the year."""
        by_row: dict[int | None, list[str]] = {}
        for name in expected:
            by_row.setdefault(self._row(name, year), []).append(name)
        without_row, actual = by_row.pop(None, []), dict[str, Actual]()
        for row, names in by_row.items():
            assert self.table is not None and row is not None
            cells = filled_cells(self.table, row)
            sign = -1.0 if self.groups[names[0]].held else 1.0
            shares = _shared_out(cells, [expected[name] for name in names], sign)
            future = cells.get("future_service_share", 0.0)
            actual |= {name: Actual(cash, future) for name, cash in zip(names, shares, strict=True)}
        for name in without_row:
            actual[name] = Actual(expected[name])
            if (covered := self.groups[name].reinsures) in actual:
                cash, future = actual[covered]
                actual[name] = Actual(_following(expected[name], expected[covered], cash), future)
        return actual
