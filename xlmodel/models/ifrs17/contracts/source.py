"""Cash flows projected from model points and policies, in the five runs of each closing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.frameworks.ifrs17.rolling import ASSUMPTIONS, EXPERIENCE, LAPSES, NON_PERFORMANCE
from xlmodel.models.ifrs17.cells import collecting, refuse_unknown
from xlmodel.models.ifrs17.contracts.books import Books
from xlmodel.models.ifrs17.contracts.calibration import Calibrator
from xlmodel.models.ifrs17.contracts.grouping import Grouping
from xlmodel.models.ifrs17.contracts.parts import Part, read_parts
from xlmodel.models.ifrs17.contracts.projecting import Planner, Run
from xlmodel.models.ifrs17.contracts.risks import read_risk_models
from xlmodel.models.ifrs17.sources import CEDED_SUFFIX, Estimates, Group, Stress, View, gap_message
from xlmodel.models.ifrs17.timeline import LISTS, Timeline
from xlmodel.models.ifrs17.unused import note_unread
from xlmodel.models.setting_rules import note_idle, note_idle_settings
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import Findings, InputError
from xlmodel.tables.words import say


@dataclass(frozen=True)
class Runs:
    """Those that close one part."""

    final: Run
    steps: dict[str, Run]  # from the old assumptions to the final run; none at the first closing
    new_rows: Ints
    new_business: Run | None


@dataclass(frozen=True)
class Closed:
    """One part with its runs and its groups."""

    part: Part
    runs: Runs
    codes: Ints  # by row
    names: list[str]  # by code

    def named(self, codes: Ints) -> np.ndarray:
        return np.array(self.names, object)[codes]

    @cached_property
    def reinsured(self) -> list[str]:
        cedes = self.runs.final.ceded.sum(axis=1) > 0
        return self.named(np.unique(self.codes[cedes])).tolist()

    @property
    def groups(self) -> list[str]:
        return [*self.names, *(name + CEDED_SUFFIX for name in self.reinsured)]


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

        planned = []
        for part in parts:
            with collecting(findings):
                planned.append((part, self._plan(part)))
        findings.stop_if_any()

        grouping = Grouping(timeline, self.planner, opened, findings)
        self.closed: list[Closed] = []
        self.groups: dict[str, Group] = {}
        self.present: dict[int, set[str]] = {closing: set() for closing in timeline.closings}
        for part, runs in planned:
            codes, names = pd.factorize(grouping.names(part), sort=True)
            self.closed.append(closed := Closed(part, runs, codes, names.tolist()))
            self._add_groups(closed, grouping.groups)
            self._note_no_reserves(closed, findings)
        self._note_unused(findings)

    def _check_portfolios(self, parts: list[Part], findings: Findings) -> None:
        tables = self.timeline.tables
        lists = {name: set(tables[name]["portfolio"].unique()) for name in LISTS if name in tables}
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
        timeline, parts = self.timeline, [closed.part for closed in self.closed]
        note_unread(timeline, self.books.used, {part.portfolio for part in parts}, findings)
        treaties, settings = timeline.tables.get("treaties"), timeline.inputs.settings
        if treaties and all(p.has_points and p.table["ceded_share"].notna().all() for p in parts):
            note_idle("treaties", treaties.header_place(), findings)
        cedes = any(closed.reinsured for closed in self.closed)
        note_idle_settings(settings, {"reinsurer_default": cedes}, findings)

    def _note_no_reserves(self, closed: Closed, findings: Findings) -> None:
        part, paid_late = closed.part, len(closed.runs.final.layout.settlement) > 1
        needed = {"death_reserve": paid_late, "disability_reserve": part.has_points}
        for name in needed if part.closing > self.timeline.first else ():
            if needed[name] and name not in part.table:
                message = say(
                    "Claims are paid late, but there is no column {name}: none is held as unpaid "
                    "at a closing.",
                    name=name,
                )
                findings.note(part.table.header_place(), message)

    def _plan(self, part: Part) -> Runs:
        now, before, run = part.closing, part.closing - 1, self.planner.run
        final, steps, new_rows = run(part, now, now, now), {}, np.zeros(0, np.int64)
        if now > self.timeline.first:
            steps[EXPERIENCE] = old = run(part, now, before, before).for_now
            default = final.layout.reinsurer_default
            if default != old.layout.reinsurer_default and final.ceded.any():
                layout = replace(old.layout, reinsurer_default=default)
                steps[NON_PERFORMANCE] = replace(old, layout=layout)
            steps |= {ASSUMPTIONS: run(part, now, now, before).for_now, LAPSES: final}
            new_rows = np.flatnonzero(part.cohorts == now)
        new = run(part.rows(new_rows), before, before, before) if len(new_rows) else None
        return Runs(final, steps, new_rows, new)

    def _add_groups(self, closed: Closed, known: Mapping[str, Group]) -> None:
        closing = closed.part.closing
        self.present[closing].update(closed.groups)
        for name in closed.names:
            self.groups.setdefault(name, known[name])
        for name in closed.reinsured:
            group, ceded = known[name], name + CEDED_SUFFIX
            portfolio = group.portfolio + CEDED_SUFFIX
            held = replace(group, name=ceded, portfolio=portfolio, reinsures=name)
            if group.cohort < closing:  # A treaty that starts on older contracts.
                held = replace(held, cohort=closing, locked_in=closing)
            self.groups.setdefault(ceded, known.get(ceded, held))

    def estimates(
        self, closed: Closed, run: Run, band: int | None, progress: Progress = no_progress
    ) -> Estimates:
        is_new = run is closed.runs.new_business
        codes, named = closed.codes[closed.runs.new_rows] if is_new else closed.codes, Estimates()
        for code, (gross, ceded) in run.estimates(codes, band, progress).items():
            named[name := closed.names[code]] = gross
            if name in closed.reinsured:
                named[name + CEDED_SUFFIX] = ceded
        return named

    def at(self, closing: int) -> list[Closed]:
        return [closed for closed in self.closed if closed.part.closing == closing]

    def _view(self, closed: Closed, progress: Progress) -> View:
        """Steps between which nothing changes are projected once."""
        runs, found = closed.runs, dict[Any, Estimates]()
        distinct = {run.signature: run for run in (*runs.steps.values(), runs.final)}
        for done, (signature, run) in enumerate(distinct.items()):
            stage = part_of(progress, done / len(distinct), (done + 1) / len(distinct))
            found[signature] = self.estimates(closed, run, self.band, stage)
        view = View(found[runs.final.signature])
        view.runs = {step: found[run.signature] for step, run in runs.steps.items()}
        if ceded := view.runs.get(NON_PERFORMANCE):
            view.runs[NON_PERFORMANCE] = {n: e for n, e in ceded.items() if n not in closed.names}
        if runs.new_business:
            view.new_business = self.estimates(closed, runs.new_business, self.band)
        if closed.part.has_points and "prior_reserves" not in closed.part.table:
            view.unsplit_claims = set(view.estimates)
        return view

    def view(self, closing: int, progress: Progress) -> View:
        view, parts = View(), self.at(closing)
        for done, closed in enumerate(parts):
            stage = part_of(progress, done / len(parts), (done + 1) / len(parts))
            view.add(self._view(closed, stage))
        return view

    def can_calibrate(self, closed: Closed, method: str) -> bool:
        if not (closed.part.has_points and closed.part.months.any()):
            return False
        last = self.timeline.last
        try:
            self.planner.run(closed.part, last, last, last, Stress(calibration=method))
        except InputError:
            return False
        return True

    def restated(self, central: Estimates, stress: Stress) -> Estimates:
        """Claims and expenses scale the flows. Anything else needs a new projection."""
        restated, last = Estimates(), self.timeline.last
        factors = {cover: stress["claims"] * stress[f"{cover}_claims"] for cover in COVERS}
        for closed in self.at(last):
            estimates = {name: central[name] for name in closed.groups}
            decrements = ["lapse", *(() if closed.part.has_points else ("mortality", "incidence"))]
            calibrates = stress.calibration and self.can_calibrate(closed, stress.calibration)
            if calibrates or any(stress[name] != 1 for name in decrements):
                run = self.planner.run(closed.part, last, last, last, stress).for_now
                estimates = self.estimates(closed, run, self.band)
            for name, estimate in estimates.items():
                restated[name] = estimate.scaled(**factors, expenses=stress["expenses"])
        return restated
