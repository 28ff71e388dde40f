"""The `triangles` input, cut off at any year and developed by chain ladder."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.experience.triangles import (
    ChainLadder,
    chain_ladder,
    development_factors,
    ragged_cells,
)
from xlmodel.models.ifrs17.declared.columns import CALENDAR_YEAR
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.shared.policy_rows import whole
from xlmodel.tables.problems import Findings, Place, refusal
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_KEYS = ("portfolio", "cover", "accident_year")


@dataclass(frozen=True)
class Triangle:
    years: Ints  # of accident, consecutive
    paid: Floats  # [accident year, delay], cumulative
    place: Place

    def up_to(self, year: int) -> "Triangle | None":
        """As it stood at the end of a year. None unless that year is one of its accident years."""
        if year not in self.years:
            return None
        size = year + 1 - int(self.years[0])
        paid = self.paid[:size, :size]
        known = np.add.outer(np.arange(size), np.arange(paid.shape[1])) < size
        return Triangle(self.years[:size], np.where(known, paid, np.nan), self.place)


def _by_delay(rows: Table, headers: list[int], firsts: Ints, findings: Findings) -> Floats:
    """[accident year, delay]. `firsts` is, by row, the position of the column of delay 0."""
    cells = rows.frame[headers].to_numpy(float)
    paid = np.full(cells.shape, np.nan)
    for row, first in enumerate(firsts.tolist()):
        paid[row, : len(cells[row, first:])] = cells[row, first:]
        for column in np.flatnonzero(cells[row, :first] > 0).tolist():
            message = say("Claims are paid before they occur. Mend one of the years.")
            findings.refuse(rows.place(row, headers[column]), message)
    for row, delay in np.argwhere(ragged_cells(paid)).tolist():
        blank = say(
            "The triangle is ragged: this cell is blank above the last diagonal. Fill it in."
        )
        filled = say("The triangle is ragged: this cell lies beyond the last diagonal. Clear it.")
        column = headers[min(firsts[row] + delay, len(headers) - 1)]
        findings.refuse(rows.place(row, column), blank if np.isnan(paid[row, delay]) else filled)
    return paid


def _triangle(rows: Table, incremental: bool, findings: Findings) -> Triangle | None:
    """From one cover's rows, by rising accident year. None if they are refused."""
    headers, years = sorted(rows.numbered), whole(rows, "accident_year")
    by_calendar_year = headers[0] >= CALENDAR_YEAR.low
    firsts = years - headers[0] if by_calendar_year else np.zeros(len(years), np.int64)
    for row in np.flatnonzero(firsts < 0).tolist():
        message = say(
            "This row starts before the first column, as pooled years do. It is left out."
        )
        findings.note(rows.place(row, "accident_year"), message)
    if not len(kept := np.flatnonzero(firsts >= 0)):
        return None
    rows, years, firsts, known = rows.rows(kept), years[kept], firsts[kept], len(findings.problems)

    message = say("The accident year before this one is missing. Add its row.")
    rows.refuse_rows(findings, np.diff(years, prepend=years[0] - 1) != 1, "accident_year", message)
    if len(findings.problems) > known:
        return None
    paid = _by_delay(rows, headers, firsts, findings)
    if len(findings.problems) > known:
        return None
    paid = (paid.cumsum(axis=1) if incremental else paid)[:, ~np.isnan(paid[0])]
    for row, delay in np.argwhere(np.diff(paid) < 0)[:1].tolist():
        message = say(
            "Cumulative payments fall here. If these are each year's, set triangle_amounts."
        )
        findings.note(rows.place(row, headers[firsts[row] + delay + 1]), message)
    return Triangle(years, paid, rows.place(0, "accident_year"))


def _has_layout(table: Table, findings: Findings) -> bool:
    headers = sorted(table.numbered)
    consecutive = bool(headers) and headers == list(range(headers[0], headers[-1] + 1))
    starts = consecutive and not 1 < headers[0] < CALENDAR_YEAR.low
    if starts and set(table.undeclared) == set(_KEYS):
        return True
    message = say(
        "A triangle has portfolio, cover and accident_year, then consecutive delays from 0 or 1, "
        "or consecutive years. Mend the header."
    )
    findings.refuse(table.header_place(), message)
    return False


class Triangles:
    def __init__(self, timeline: Timeline, findings: Findings) -> None:
        self.timeline, self.whole = timeline, dict[tuple[str, str], Triangle]()
        table = timeline.tables.get("triangles")
        if table is None or not _has_layout(table, findings):
            return
        incremental = timeline.inputs.settings["triangle_amounts"] == "incremental"
        for key, rows in table.frame.groupby(["portfolio", "cover"], sort=False):
            rows = table.rows(rows.sort_values("accident_year").index.to_numpy())
            if triangle := _triangle(rows, incremental, findings):
                self.whole[key] = triangle
                if (year := timeline.date(timeline.last).year) not in triangle.years:
                    message = say(
                        "This triangle has no accident year {year}, so the last closing does not "
                        "use it.",
                        year=year,
                    )
                    findings.note(triangle.place, message)

    def at(self, portfolio: str, cover: str, closing: int) -> Triangle | None:
        triangle = self.whole.get((portfolio, cover))
        return triangle.up_to(self.timeline.date(closing).year) if triangle else None

    def _others_mean(self, portfolio: str, cover: str, closing: int, delay: int) -> float:
        """NaN where no other portfolio shows that factor."""
        names = (name for name, each in self.whole if each == cover and name != portfolio)
        others = filter(None, (self.at(name, cover, closing) for name in names))
        factors = [f for each in others for f in development_factors(each.paid)[delay : delay + 1]]
        return float(np.nanmean(factors)) if np.isfinite(factors).any() else np.nan

    def _overrides(self, portfolio: str, cover: str, closing: int) -> dict[int, float]:
        at, overrides = max(closing, 0), dict[int, float]()
        rows = self.timeline.rows_at("development_factors", at, portfolio, or_later=False)
        if rows is None:
            return overrides
        for row in np.flatnonzero(rows["cover"] == cover).tolist():
            delay, factor = int(rows["delay"][row]), rows["factor"][row]
            if np.isnan(factor):
                factor = self._others_mean(portfolio, cover, closing, delay)
            if np.isnan(factor):
                message = say("No other portfolio has a factor at this delay. Type one.")
                raise refusal(rows.place(row, "delay"), message)
            overrides[delay] = factor
        return overrides

    def developed(self, portfolio: str, cover: str, closing: int) -> ChainLadder:
        """Raises InputError. The triangle must reach that closing."""
        triangle = self.at(portfolio, cover, closing)
        assert triangle
        overrides = self._overrides(portfolio, cover, closing)
        tail = max(max(overrides, default=-1) + 2 - triangle.paid.shape[1], 0)
        paid = np.pad(triangle.paid, ((0, 0), (0, tail)), constant_values=np.nan)
        ladder = chain_ladder(paid, overrides)
        if np.isnan(ladder.ultimates).any():
            message = say(
                "Nothing is paid at delay {delay}, so no factor leads on from it. Give one in "
                "development_factors.",
                delay=np.flatnonzero(np.isnan(ladder.factors))[0],
            )
            raise refusal(triangle.place, message)
        return ladder
