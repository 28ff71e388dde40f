"""Cash flows and risk adjustments worked out by another system."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress
from xlmodel.frameworks.ifrs17.flows import EARLIER, LATEST, CashFlows
from xlmodel.frameworks.ifrs17.risk import Given
from xlmodel.models.ifrs17.cells import every_column, refuse_above_claims, refuse_unknown
from xlmodel.models.ifrs17.declared.columns import MAX_YEARS
from xlmodel.models.ifrs17.sources import (
    Estimates,
    Group,
    Stress,
    View,
    gap_message,
    no_units_message,
)
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

_AMOUNTS = ["premiums", "claims", "acquisition", "expenses", "coverage_units"]


def _flows(rows: pd.DataFrame, closing: int) -> CashFlows:
    year = rows["year"].to_numpy(int) - closing - 1
    flows, start = CashFlows.nothing(int(year.max()) + 1), 12 * year
    for line in ("premiums", "acquisition", "expenses"):
        np.add.at(getattr(flows, line), start, rows[line])
    np.add.at(flows.units, start, rows["coverage_units"])
    np.add.at(flows.investment, start + 11, rows["investment_component"])
    accident = (rows["incurred_year"].to_numpy(int) - closing + LATEST).clip(EARLIER)
    np.add.at(flows.claims[0], (accident, start + 11), rows["claims"])
    future = accident > LATEST
    np.add.at(flows.incurred[0], 12 * (accident[future] - LATEST) - 1, rows["claims"][future])
    return flows.trimmed(flows.months_used)


class EstimatesSource:
    def __init__(self, timeline: Timeline, opened: Mapping[str, Group], findings: Findings) -> None:
        self.timeline, self.findings = timeline, findings
        self.table = timeline.tables["estimates"]
        rows = every_column(self.table)
        rows["incurred_year"] = rows["incurred_year"].fillna(rows["year"])
        self._check_rows(rows)
        rows["has_amounts"] = rows[_AMOUNTS].any(axis=1)
        rows = rows[rows["closing"] >= timeline.first]
        self._rows = {
            (name, int(k)): part
            for (name, k), part in rows.groupby(["group", "closing"], sort=False)
        }
        self._risks: dict[tuple[str, int], pd.Series] = {}
        self.present: dict[int, set[str]] = {closing: set() for closing in timeline.closings}
        self.groups: dict[str, Group] = {}
        for (name, closing), part in sorted(self._rows.items(), key=lambda item: item[0][1]):
            self.present[closing].add(name)
            if name not in self.groups:
                place = self.table.place(part.index[0], "closing")
                self.groups[name] = opened.get(name) or Group(name, name, closing, closing, place)
            self._check_future(name, closing, part, name not in opened)
        self._read_groups(opened)
        self._read_risk_adjustments(opened)

    def _check_rows(self, rows: pd.DataFrame) -> None:
        def refuse(wrong: pd.Series, key: str, message: str) -> None:
            self.table.refuse_rows(self.findings, wrong, key, message)

        ahead = rows["year"] - rows["closing"]
        refuse(
            ahead < 1,
            "year",
            say(
                "At closing k the future starts with year k + 1. Mend the year, or remove the row."
            ),
        )
        message = say(
            "This is more than {limit} years after its closing. Mend it.", limit=MAX_YEARS
        )
        refuse(ahead > MAX_YEARS, "year", message)
        refuse(
            rows["incurred_year"] > rows["year"],
            "incurred_year",
            say("Claims are paid before they occur. Mend one of the years."),
        )
        refuse_above_claims(self.table, "investment_component", self.findings)

    def _check_future(self, name: str, closing: int, rows: pd.DataFrame, is_new: bool) -> None:
        filled, labels = rows["has_amounts"].to_numpy(), rows.index.to_numpy()
        later = labels[filled & (rows["year"].to_numpy() > closing + 1)]
        if len(later) and closing < self.timeline.last and (name, closing + 1) not in self._rows:
            after = [k for each, k in self._rows if each == name and k > closing]
            row = self._rows[name, min(after)].index[0] if after else later[0]
            self.findings.refuse(self.table.place(row, "closing"), gap_message(name, closing + 1))
        coverage = labels[filled & (rows["incurred_year"].to_numpy() > closing)]
        if len(coverage) and not rows["coverage_units"].any():
            place = self.table.place(coverage[0], "coverage_units")
            if is_new and closing == self.groups[name].cohort:
                self.findings.refuse(place, no_units_message(name))
            else:
                message = say(
                    "{name} has no coverage units left at closing {closing}, so its whole CSM is "
                    "released.",
                    name=name,
                    closing=closing,
                )
                self.findings.note(place, message)
        years = set(rows["year"].astype(int))
        before = self._rows.get((name, closing - 1), rows)
        last = max([*years, *before["year"][before["has_amounts"]].astype(int)])
        # A closing whose rows are all zeros says that the group has ended.
        if filled.any() and (missing := set(range(closing + 1, last + 1)) - years):
            message = say(
                "{name} has no row for year {year} at closing {closing}, so nothing is expected "
                "then.",
                name=name,
                year=min(missing),
                closing=closing,
            )
            self.findings.note(self.table.place(rows.index[0], "year"), message)

    def _read_groups(self, opened: Mapping[str, Group]) -> None:
        if (table := self.timeline.tables.get("groups")) is None:
            return
        refuse_unknown(table, "group", {**opened, **self.groups}, self.findings)
        for name, portfolio, reinsures in every_column(table).itertuples(index=False):
            if name in self.groups and name not in opened:
                self.groups[name] = replace(
                    self.groups[name],
                    portfolio=name if pd.isna(portfolio) else portfolio,
                    reinsures=None if pd.isna(reinsures) else reinsures,
                )

    def _read_risk_adjustments(self, opened: Mapping[str, Group]) -> None:
        if (table := self.timeline.tables.get("risk_adjustment")) is None:
            message = say("There is no risk_adjustment table, so these groups have none.")
            self.findings.note(self.table.header_place(), message)
            return
        refuse_unknown(table, "group", {**opened, **self.groups}, self.findings)
        for row, cells in every_column(table).iterrows():
            name, closing = cells["group"], int(cells["closing"])
            group = self.groups.get(name) or opened.get(name)
            if group is None or closing > self.timeline.last:
                continue
            if name not in opened and self.timeline.first <= closing < group.cohort:
                self.findings.refuse(table.place(row, "closing"), gap_message(name, closing))
            elif closing > self.timeline.first or (name, closing) in self._rows:
                self._risks[name, closing] = cells
        for (name, closing), rows in self._rows.items():
            if (name, closing) not in self._risks and rows["has_amounts"].any():
                message = say(
                    "There is a gap in the closings: {table} has no row for {name} at closing "
                    "{closing}. Add it.",
                    table=table.name,
                    name=name,
                    closing=closing,
                )
                self.findings.refuse(table.header_place("closing"), message)
        for (name, closing), cells in self._risks.items():
            opening = self._risks.get((name, closing - 1), cells)["amount"]
            if pd.isna(cells["before_reestimation"]) and cells["amount"] > opening:
                message = say(
                    "The risk adjustment rises, and with no before_reestimation the rise comes off "
                    "revenue. Give it, for the rise to adjust the CSM."
                )
                self.findings.note(table.place(cells.name, "amount"), message)

    def view(self, closing: int, progress: Progress) -> View:
        view = View()
        for name, at in dict.fromkeys([*self._rows, *self._risks]):
            if at != closing:
                continue
            rows, risk = self._rows.get((name, at)), self._risks.get((name, at))
            flows = CashFlows.nothing() if rows is None else _flows(rows, closing)
            if risk is None:
                view.estimates[name], view.ra_before[name] = Given(flows), 0.0
            else:
                view.estimates[name] = Given(flows, risk["amount"], risk["incurred_claims"])
                before = risk["before_reestimation"]
                view.ra_before[name] = risk["amount"] if pd.isna(before) else before
        return view

    def restated(self, central: Estimates, stress: Stress) -> Estimates:
        factors = {"death": stress["claims"], "expenses": stress["expenses"]}
        return {name: central[name].scaled(**factors) for name in self.groups if name in central}
