"""Cash flows projected from model points and policies, in the five runs of each closing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.frameworks.ifrs17.rolling import RUNS
from xlmodel.models.ifrs17.contracts.books import Books
from xlmodel.models.ifrs17.contracts.calibration import Calibrator
from xlmodel.models.ifrs17.contracts.grouping import Grouping
from xlmodel.models.ifrs17.contracts.parts import Part, read_parts
from xlmodel.models.ifrs17.contracts.projecting import Planner, Run
from xlmodel.models.ifrs17.contracts.risks import read_risk_models
from xlmodel.models.ifrs17.declared.contract_inputs import LOAN_TABLES, SELECTION
from xlmodel.models.ifrs17.sources import CEDED_SUFFIX, Estimates, Group, Stress, View, gap_message
from xlmodel.models.ifrs17.timeline import (
    LISTS,
    Timeline,
    collecting,
    refuse_unknown,
)
from xlmodel.tables.problems import Findings, InputError
from xlmodel.tables.words import say


@dataclass
class Closed:
    """One part with its groups, and the runs that close it."""

    part: Part
    runs: list[Run]  # those of RUNS; at the first closing, the last of them alone
    new_rows: Ints
    new_business: Run | None
    codes: Ints  # by row
    names: list[str]  # by code
    reinsured: set[str]


def _note_not_aged(parts: list[Part], findings: Findings) -> None:
    """Rows copied from the previous closing would be given a year more to run."""
    elapsed: dict[tuple[str, int], pd.Series] = {}
    for part in parts:
        table = part.table
        if "elapsed_months" not in table or "start_date" in table:
            continue
        months = table["elapsed_months"].set_axis(table["id"])
        elapsed[part.portfolio, part.closing] = months[~months.index.duplicated()]
        if (before := elapsed.get((part.portfolio, part.closing - 1))) is None:
            continue
        same = before.reindex(months.index).to_numpy() == months.to_numpy()
        if (stale := same & (part.cohorts < part.closing) & (part.months > 0)).any():
            message = say(
                "Contracts with the same elapsed_months as a year before, first this one: "
                "{count}. Add 12, or they run a year too long.",
                count=stale.sum(),
            )
            findings.note(table.place(int(stale.argmax()), "elapsed_months"), message)


class ContractsSource:
    def __init__(self, timeline: Timeline, opened: Mapping[str, Group], findings: Findings) -> None:
        self.timeline, self.band = timeline, timeline.inputs.settings["compression_band"]
        lists = [name for name in LISTS if name in timeline.tables]
        parts = [part for name in lists for part in read_parts(timeline, name, findings)]
        parts.sort(key=lambda part: part.closing)
        self.books = Books(timeline, findings)
        self.calibrator = Calibrator(timeline, self.books, parts, findings)
        self.planner = Planner(self.books, self.calibrator, read_risk_models(timeline, findings))
        self._check_portfolios(parts, findings)
        _note_not_aged(parts, findings)
        findings.stop_if_any()

        self.closed: list[Closed] = []
        for part in parts:
            with collecting(findings):
                self.closed.append(self._plan(part))
        findings.stop_if_any()

        self._note_unused(findings)
        for closed in self.closed:
            self._note_no_reserves(closed, findings)

        grouping = Grouping(timeline, self.planner, opened, findings)
        self.groups: dict[str, Group] = {}
        self.present: dict[int, set[str]] = {closing: set() for closing in timeline.closings}
        for closed in self.closed:
            closed.codes, names = pd.factorize(grouping.names(closed.part), sort=True)
            closed.names = names.tolist()
            self._add_groups(closed, grouping.groups)

    def _check_portfolios(self, parts: list[Part], findings: Findings) -> None:
        tables = self.timeline.tables
        lists = {name: set(tables[name]["portfolio"]) for name in LISTS if name in tables}
        if len(lists) == 2:
            message = say("This portfolio is also in model_points. Give it one source.")
            twice = tables["policies"]["portfolio"].isin(lists["model_points"])
            tables["policies"].refuse_rows(
                findings, twice & (twice.cumsum() == 1), "portfolio", message
            )
        known = set().union(
            *lists.values(), tables["opening"]["portfolio"].dropna() if "opening" in tables else ()
        )
        for name in ("products", "loss_ratios", "development_factors"):
            if name in tables:
                refuse_unknown(tables[name], "portfolio", known, findings)
        seen = {(part.portfolio, part.closing) for part in parts}
        for part in parts if not findings.problems else ():
            goes_on = (part.months > 12) & (part.table.numbers("count") > 0)
            if (
                goes_on.any()
                and part.closing < self.timeline.last
                and (part.portfolio, part.closing + 1) not in seen
            ):
                place = part.table.place(int(goes_on.argmax()), "closing")
                findings.refuse(place, gap_message(part.portfolio, part.closing + 1))

    def _note_unused(self, findings: Findings) -> None:
        """With triangles, a table may still serve the comparison of calibrations."""
        tables, portfolios = self.timeline.tables, [each.part.portfolio for each in self.closed]
        for name, table in tables.items():
            if table.declared not in (*LOAN_TABLES, SELECTION):
                continue
            if name not in self.books.used and "triangles" not in tables:
                findings.note(table.header_place(), say("{table} is not used.", table=name))
            elif "portfolio" in table and (others := ~table["portfolio"].isin(portfolios)).any():
                message = say("No contract has this portfolio, so its rows are not used.")
                findings.note(table.place(int(others.argmax()), "portfolio"), message)

    def _note_no_reserves(self, closed: Closed, findings: Findings) -> None:
        part, paid_late = closed.part, len(closed.runs[-1].layout.settlement) > 1
        needed = {"death_reserve": paid_late, "disability_reserve": part.has_points}
        for name in needed if part.closing > self.timeline.first else ():
            if needed[name] and name not in part.table:
                message = say(
                    "Claims are paid late, but there is no column {name}: none is held as unpaid "
                    "at a closing.",
                    name=name,
                )
                findings.note(part.table.header_place(), message)

    def _plan(self, part: Part) -> Closed:
        now, before, run = part.closing, part.closing - 1, self.planner.run
        runs, new_rows = [run(part, now, now, now)], np.zeros(0, np.int64)
        if now > self.timeline.first:
            runs = [*(run(part, now, each, before).for_now for each in (before, now)), *runs]
            new_rows = np.flatnonzero(part.cohorts == now)
        new = run(part.rows(new_rows), before, before, before) if len(new_rows) else None
        return Closed(part, runs, new_rows, new, np.zeros(0, np.int64), [], set())

    def _add_groups(self, closed: Closed, known: Mapping[str, Group]) -> None:
        closing, cedes = closed.part.closing, closed.runs[-1].ceded.sum(axis=1) > 0
        for code, name in enumerate(closed.names):
            group, ceded = known[name], name + CEDED_SUFFIX
            self.groups.setdefault(name, group)
            self.present[closing].add(name)
            if cedes[closed.codes == code].any():
                held = replace(
                    group, name=ceded, portfolio=group.portfolio + CEDED_SUFFIX, reinsures=name
                )
                if group.cohort < closing:  # A treaty that starts on older contracts.
                    held = replace(held, cohort=closing, locked_in=closing)
                self.groups.setdefault(ceded, known.get(ceded, held))
                self.present[closing].add(ceded)
                closed.reinsured.add(name)

    def estimates(
        self, closed: Closed, run: Run, band: int | None, progress: Progress = no_progress
    ) -> Estimates:
        codes, named = (
            closed.codes[closed.new_rows] if run is closed.new_business else closed.codes,
            {},
        )
        for code, (gross, ceded) in run.estimates(codes, band, progress).items():
            named[name := closed.names[code]] = gross
            if name in closed.reinsured:
                named[name + CEDED_SUFFIX] = ceded
        return dict(named)

    def at(self, closing: int) -> list[Closed]:
        return [closed for closed in self.closed if closed.part.closing == closing]

    def view(self, closing: int, progress: Progress) -> View:
        view, parts = View(), self.at(closing)
        for done, closed in enumerate(parts):
            runs = {run.signature: run for run in closed.runs}
            edges = (done + np.linspace(0, 1, len(runs) + 1)) / len(parts)
            found = {
                signature: self.estimates(closed, run, self.band, part_of(progress, start, end))
                for (signature, run), start, end in zip(
                    runs.items(), edges, edges[1:], strict=False
                )
            }
            steps = [found[run.signature] for run in closed.runs]
            own = View(
                steps[-1], runs=dict(zip(RUNS, steps, strict=True)) if len(steps) > 1 else {}
            )
            if closed.new_business:
                own.new_business = self.estimates(closed, closed.new_business, self.band)
            if closed.part.has_points and "prior_reserves" not in closed.part.table:
                own.unsplit_claims = set(own.estimates)
            view.add(own)
        return view

    def can_calibrate(self, closed: Closed, method: str) -> bool:
        last = self.timeline.last
        try:
            self.planner.run(closed.part, last, last, last, Stress(calibration=method))
        except InputError:
            return False
        return closed.part.has_points and bool(closed.part.months.any())

    def restated(self, central: Estimates, stress: Stress) -> Estimates:
        restated, last = Estimates(), self.timeline.last
        factors = {
            cover: stress["claims"] * stress[f"{cover}_claims"] for cover in ("death", "disability")
        }
        for closed in self.at(last):
            names = (*closed.names, *(name + CEDED_SUFFIX for name in closed.reinsured))
            estimates = {name: central[name] for name in names}
            decrements = (
                ("lapse",) if closed.part.has_points else ("lapse", "mortality", "incidence")
            )
            if any(stress[name] != 1 for name in decrements) or (
                stress.calibration and self.can_calibrate(closed, stress.calibration)
            ):
                run = self.planner.run(closed.part, last, last, last, stress).for_now
                estimates = self.estimates(closed, run, self.band)
            restated |= {
                n: e.scaled(**factors, expenses=stress["expenses"]) for n, e in estimates.items()
            }
        return restated
