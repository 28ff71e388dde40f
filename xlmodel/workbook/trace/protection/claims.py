"""The claims of one cause as formulas, with a row for each month and a column for each duration."""

from collections.abc import Iterator

import numpy as np

from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import FIGURES, FIGURES_HEADER, HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.trace.expressions import INDEX, MAX, MIN, SUM, Expression, reference
from xlmodel.workbook.trace.protection.basis import Month
from xlmodel.workbook.trace.steps import WHOLE
from xlmodel.workbook.trace.tables import Band
from xlmodel.workbook.trace.terms import NamedCells


def _sum_product(one: Expression, other: Expression) -> Expression:
    return Expression(f"SUMPRODUCT({one.text},{other.text})", float(np.dot(one.value, other.value)))


class Grid:
    """At the start of each month, by the months that a claim has lasted. A blank is nobody."""

    def __init__(
        self, page: Page, left: int, title: str, months: int, limit: int, shown: str
    ) -> None:
        self.page, self.left, self._values = page, left + 1, np.zeros((months + 1, limit + 1))
        self._shown = shown
        page.write(HEADER_ROW - 2, left, title or None, HEADING)
        page.put(HEADER_ROW, left, [[say("Month \\ duration"), *range(limit + 1)]], FIGURES_HEADER)
        page.put(HEADER_ROW + 1, left, [[month + 1] for month in range(months + 1)], FIGURES, WHOLE)
        page.frozen, page.widths[left] = (HEADER_ROW + 1, 1), 18
        page.widths |= dict.fromkeys(range(self.left, self.left + limit + 1), 14)

    def put(self, month: int, duration: int, expression: Expression) -> None:
        self._values[month, duration] = expression.value
        self.page.write(
            HEADER_ROW + 1 + month, self.left + duration, expression.formula, FIGURES, self._shown
        )

    def at(self, month: int, duration: int) -> Expression:
        cell = self.page.cell(HEADER_ROW + 1 + month, self.left + duration)
        return reference(cell, float(self._values[month, duration]))

    def row(self, month: int, durations: range) -> Expression:
        cells = self.page.cell(HEADER_ROW + 1 + month, self.left + durations.start)
        return reference(cells.resized(columns=len(durations)), self._values[month, durations])


class Claims:
    """`alive` counts those in claim who have not died during it, and so would recover."""

    def __init__(
        self,
        grids: list[Grid],
        terms: NamedCells,
        stay: tuple[Band, Band],
        months: list[Month],
        open_for: int | None,
    ) -> None:
        (self.lives, self.alive, self.reserves), self._stay = grids, stay
        self._terms, self._months, self._open_for = terms, months, open_for
        self.limit = len(stay[0].across.value)
        self.at_start, self.at_end = range(self.limit), range(1, self.limit + 1)

        page, left = self.lives.page, self.lives.left
        page.write(HEADER_ROW - 1, left - 1, say("Share paid"))
        lasted = (reference(page.cell(HEADER_ROW, left + d), d) for d in self.at_start)
        shares = [MIN(MAX(each + 1 - terms["deferred_days"] / 30, 0), 1) for each in lasted]
        formulas = [share.formula for share in shares]
        self._paid = page.put(HEADER_ROW - 1, left, [formulas], FIGURES, "0.00")
        self.paid = reference(self._paid, [share.value for share in shares])
        self._put_reserves()

    def _open(self, month: int) -> Iterator[tuple[int, Expression]]:
        """Each duration that a claim can have in a month, with the row of its age at onset."""
        for duration in self.at_start:
            if self._open_for is not None and duration == self._open_for + month:
                yield duration, self._terms["claim_age"] - self._stay[0].down.value[0] + 1
            elif duration <= month:
                yield duration, self._months[month - duration].age_row

    def _put_reserves(self) -> None:
        """The benefits still to come for one life, discounted to the valuation date."""
        for month, rates in reversed(list(enumerate(self._months))):
            start, end = rates.reserving_discount
            for duration, row in self._open(month):
                stay = INDEX(self._stay[1].cells, row, duration + 1)
                paid = reference(self._paid.cell(0, duration), self.paid.value[duration])
                due = rates.benefit / 2 * paid * (start + stay * end)
                self.reserves.put(
                    month, duration, due + stay * self.reserves.at(month + 1, duration + 1)
                )

    def add_month(self, month: int, new: Expression) -> None:
        """Start the month's claims, and carry every claim to the next."""
        for grid in (self.lives, self.alive):
            if month or self._open_for != 0:
                grid.put(month, 0, new)
            if not month and self._open_for is not None:
                grid.put(0, self._open_for, self._terms["count"])
        surviving = 1 - self._months[month].mortality
        for duration, row in self._open(month):
            stay = MIN(INDEX(self._stay[0].cells, row, duration + 1), 1)
            self.lives.put(month + 1, duration + 1, self.lives.at(month, duration) * stay)
            self.alive.put(
                month + 1, duration + 1, self.alive.at(month, duration) * stay * surviving
            )

    def totals(self, month: int) -> dict[str, Expression]:
        starting, ending = (
            self.lives.row(month, self.at_start),
            self.lives.row(month + 1, self.at_end),
        )
        alive = SUM(self.alive.row(month, self.at_start)) * (1 - self._months[month].mortality)
        return {
            say("In claim at the start"): SUM(starting),
            say("In claim at the end"): SUM(ending),
            say("At the limit"): self.lives.at(month + 1, self.limit),
            say("Recoveries"): alive - SUM(self.alive.row(month + 1, self.at_end)),
            say("Paid at the start"): _sum_product(starting, self.paid),
            say("Paid at the end"): _sum_product(ending, self.paid),
            say("Discounted reserve"): _sum_product(
                ending, self.reserves.row(month + 1, self.at_end)
            ),
        }

    @property
    def opening_reserve(self) -> Expression | None:
        if self._open_for is None:
            return None
        return self._terms["count"] * self.reserves.at(0, self._open_for)
