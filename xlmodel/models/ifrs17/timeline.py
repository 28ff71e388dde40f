"""The closings of a workbook: their dates, their curves, and the assumptions of each."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.curves import Curve
from xlmodel.basis.dates import add_months
from xlmodel.basis.limits import MAX_HORIZON_MONTHS
from xlmodel.models.ifrs17.cells import of_portfolio
from xlmodel.models.model import Inputs
from xlmodel.models.shared.policy_rows import whole
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

LISTS = ("model_points", "policies")
SOURCES = ("estimates", *LISTS)
_LONGEST_MONTHS = 2 * MAX_HORIZON_MONTHS


@dataclass(frozen=True)
class Curves:
    given: dict[int, Curve]
    _factors: dict[tuple[int, int], Floats] = field(default_factory=dict)

    def source(self, closing: int) -> int:
        """The closing whose curve serves: this one, or else the latest before it."""
        return max((each for each in self.given if each <= closing), default=min(self.given))

    def discount(self, curve: int, closing: int) -> Floats:
        """The curve of one closing rolled forward to another, as factors by month from there."""
        if (curve, closing) not in self._factors:
            source = self.source(curve)
            years = max(closing - source, 0) + np.arange(_LONGEST_MONTHS + 1) / 12
            factors = self.given[source].discount(years)
            self._factors[curve, closing] = factors / factors[0]
        return self._factors[curve, closing]

    def shocked(self, closing: int, factor: float, shift: float) -> "Curves":
        if factor == 1 and shift == 0:
            return self
        curve = self.given[self.source(closing)]
        if closing not in self.given:
            years = np.arange(1.0, _LONGEST_MONTHS // 12 + 1)
            curve = Curve(years, self.discount(closing, closing)[12::12] ** (-1 / years) - 1)
        rates = (curve.spot_rates * factor + shift).clip(-0.5, 1)
        return Curves(self.given | {closing: replace(curve, spot_rates=rates)})


def _read_curves(table: Table) -> Curves:
    rows = table.frame.assign(rate=table["rate"] + table["spread"]).sort_values("maturity")
    return Curves(
        {
            int(closing): Curve(curve["maturity"].to_numpy(), curve["rate"].to_numpy())
            for closing, curve in rows.groupby("closing")
        }
    )


class Timeline:
    """The books run from closing `first` to closing `last`, which is the valuation date."""

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.tables, self.findings = inputs, inputs.tables, findings
        self.curves = _read_curves(self.tables["curves"])
        self._asked: dict[tuple[str, int, str | None, bool], Table | None] = {}
        self._cut: dict[tuple[str, bytes], Table] = {}
        opening = self.tables.get("opening")
        self.opening = int(opening["year"].max()) if opening else None
        sources = [self.tables[name] for name in SOURCES if name in self.tables]
        closings = np.concatenate([self.closings_of(table) for table in sources])
        self.first = 0 if self.opening is None or closings.min() == 0 else self.opening
        actuals = self.tables.get("actuals")
        self.last = int(
            max(closings.max(), self.opening or 0, actuals["year"].max() if actuals else 0)
        )
        for table in sources:
            self._check_start(table, int(closings.min()))
        if opening:
            message = say("The opening mixes several closings. Keep the rows of one.")
            opening.refuse_rows(findings, opening["year"] != self.opening, "year", message)

    def _check_start(self, table: Table, earliest: int) -> None:
        closings = self.closings_of(table)
        if self.opening is None and closings.min() == earliest > 0:
            message = say(
                "There is a gap in the closings: the first is {closing}. Add closing 0, or give "
                "the previous results in opening_file.",
                closing=earliest,
            )
            self.findings.refuse(table.place(int(closings.argmin()), "closing"), message)
        if (closings < self.first).any():
            self.note_before_opening(table.place(int(closings.argmin()), "closing"))

    def note_before_opening(self, place: Place) -> None:
        message = say(
            "The opening stands for the rows before it, first this one. They are not used."
        )
        self.findings.note(place, message)

    def closings_of(self, table: Table) -> Ints:
        """A list without a closing is the first that the books need."""
        if "closing" not in table:
            return np.full(len(table), 0 if self.opening is None else self.opening + 1)
        blank = table["closing"].isna()
        table.refuse_rows(self.findings, blank, "closing", say("The cell is blank. Fill it in."))
        return table["closing"].fillna(0).to_numpy(np.int64)

    @property
    def closings(self) -> range:
        return range(self.first, self.last + 1)

    def date(self, closing: int) -> date:
        next_day = np.datetime64(self.inputs.settings["valuation_date"]) + 1
        return date.fromisoformat(str(add_months(next_day, 12 * (closing - self.last)) - 1))

    def setting(self, key: str, closing: int) -> Any:
        table = self.tables.get("earlier_settings")
        if table and key in table:
            rows = table.frame[(table["closing"] >= closing) & table[key].notna()]
            if len(rows):
                return rows[key][rows["closing"].idxmin()]
        return self.inputs.settings[key]

    def rows_at(
        self, name: str, closing: int, portfolio: str | None = None, or_later: bool = True
    ) -> Table | None:
        """The rows of the latest closing up to this one. Each portfolio has its own closings.

        The same rows are always the same object.
        """
        key = name, closing, portfolio, or_later
        if key not in self._asked and name in self.tables:
            rows = self._positions(self.tables[name], closing, portfolio, or_later)
            if len(rows) and (name, rows.tobytes()) not in self._cut:
                self._cut[name, rows.tobytes()] = self.tables[name].rows(rows)
            self._asked[key] = self._cut.get((name, rows.tobytes()))
        return self._asked.get(key)

    def _positions(self, table: Table, closing: int, portfolio: str | None, or_later: bool) -> Ints:
        wanted = np.ones(len(table), bool)
        if portfolio is not None and "portfolio" in table:
            wanted = of_portfolio(table, portfolio)
        if "closing" in table and wanted.any():
            closings = whole(table, "closing")
            used = closings[wanted & (closings <= closing)].max(initial=-1)
            if used < 0 and or_later:
                used = closings[wanted].min()
                self._note_later(table, int((wanted & (closings == used)).argmax()), closing)
            wanted = wanted & (closings == used)
        return np.flatnonzero(wanted)

    def _note_later(self, table: Table, row: int, closing: int) -> None:
        if closing >= self.first:
            message = say(
                "{table} has nothing for closing {closing} or before, so these later rows stand "
                "in.",
                table=table.name,
                closing=closing,
            )
            self.findings.note(table.place(row, "closing"), message)
