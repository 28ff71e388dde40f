"""Each contract's group: by portfolio, cohort and profitability, fixed when it is first seen."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags
from xlmodel.basis.limits import MAX_GROUPS
from xlmodel.models.ifrs17.cells import refuse_unknown
from xlmodel.models.ifrs17.contracts.parts import Part
from xlmodel.models.ifrs17.contracts.projecting import Planner
from xlmodel.models.ifrs17.sources import Group
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.setting_rules import note_idle
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.words import say


class Grouping:
    """Give it the parts by rising closing."""

    def __init__(
        self, timeline: Timeline, planner: Planner, opened: Mapping[str, Group], findings: Findings
    ) -> None:
        self.timeline, self.planner, self.findings = timeline, planner, findings
        self.settings, self.groups = timeline.inputs.settings, dict(opened)
        self._by_id: dict[str, pd.Series] = {}
        table = timeline.tables.get("opening_contracts")
        if table and timeline.first == timeline.opening:
            refuse_unknown(table, "group", opened, findings)
            for portfolio, rows in table.frame.groupby("portfolio"):
                self._by_id[portfolio] = rows.set_index("id")["group"]
        elif table:
            note_idle(table.name, table.header_place(), findings)

    def _name(self, portfolio: str, cohort: int) -> str:
        year = self.timeline.date(cohort).year
        return f"{portfolio} {year}" if cohort else f"{portfolio} to {year}"

    def _is_new(self, part: Part) -> Flags:
        opens_the_books = part.closing == self.timeline.opening == self.timeline.first
        return (part.cohorts == part.closing) & (not opens_the_books)

    def _by_profitability(self, part: Part) -> np.ndarray:
        """§16, on the assumptions and the curve that held when the contracts were recognised."""
        name, at = self._name(part.portfolio, part.closing), max(part.closing - 1, 0)
        resilient, names = self.settings["resilient_margin"], np.full(len(part.table), name, object)
        past = self.timeline.tables.get("transition")
        in_transition = (
            part.closing == 0 and past and past["group"].isin([part.portfolio, name]).any()
        )
        if not in_transition and (self.settings["separate_onerous"] or resilient is not None):
            margins = self.planner.run(part, at, at, at).margins(
                self.timeline.curves.discount(at, at)
            )
            if self.settings["separate_onerous"]:
                names[margins < 0] = f"{name} onerous"
            if resilient is not None:
                names[(margins >= resilient) & (margins > 0)] = f"{name} resilient"
        return names

    def _remembered(self, part: Part) -> np.ndarray:
        """An id keeps its group, unless it now stands for a contract of another cohort."""
        known = self._by_id.get(part.portfolio)
        if known is None:
            return np.full(len(part.table), None, object)
        names = known.reindex(part.table["id"])
        cohorts = names.map({name: group.cohort for name, group in self.groups.items()})
        return names.where(cohorts.to_numpy() == part.cohorts).to_numpy(object)

    def _with_its_cohort(self, part: Part, rows: np.ndarray, cohort: int) -> str | None:
        """The group of older contracts that no earlier closing lists."""
        name, place = self._name(part.portfolio, cohort), part.table.place(rows[0], "id")
        issued = (group for group in self.groups.values() if not group.held)
        found = [g.name for g in issued if (g.portfolio, g.cohort) == (part.portfolio, cohort)]
        if (len(found) == 1 or name in found) and part.portfolio in self._by_id:
            name = name if name in found else found[0]
            message = say(
                "Older contracts that the previous closing does not list, first this one: "
                "{count}. They join {name}.",
                count=len(rows),
                name=name,
            )
            self.findings.note(place, message)
            return name
        if len(found) == 1:
            return found[0]
        message = say(
            "Older contracts with no known group, first this one: {count}. They belong to the "
            "cohort {name}. Fill in their group, or give the closing that first held them.",
            count=len(rows),
            name=name,
        )
        self.findings.refuse(place, message)
        return None

    def _check_named(self, part: Part, names: pd.Series, is_new: Flags) -> None:
        """§22: a group takes no contract after its own year."""
        cohorts = names.map({name: group.cohort for name, group in self.groups.items()})
        portfolios = names.map({n: None if g.held else g.portfolio for n, g in self.groups.items()})
        fits = (portfolios == part.portfolio) & (cohorts == part.cohorts)
        wrong = names.notna() & ~np.where(is_new, cohorts.isna(), fits)
        message = say(
            "A group holds one portfolio and one cohort, and is fixed when they are recognised. "
            "Mend this name, or clear it."
        )
        part.table.refuse_rows(self.findings, wrong, "group", message)

    def names(self, part: Part) -> np.ndarray:
        """By row. Raises InputError."""
        given, is_new = part.table["group"], self._is_new(part)
        known = len(self.findings.problems)
        self._check_named(part, given, is_new)
        names = np.where(given.notna(), given.to_numpy(object), self._remembered(part))
        if len(rows := np.flatnonzero(is_new & given.isna())):
            names[rows] = self._by_profitability(part.rows(rows))
        unplaced = pd.isna(names)
        for cohort in np.unique(part.cohorts[unplaced]).tolist():
            rows = np.flatnonzero(unplaced & (part.cohorts == cohort))
            names[rows] = self._with_its_cohort(part, rows, cohort)
        if len(self.findings.problems) > known:
            self.findings.stop_if_any()

        firsts = pd.Series(names).drop_duplicates().sort_values()
        for row, name in firsts.items():
            place, locked_in = part.table.place(row, "id"), max(part.closing - 1, 0)
            self.groups.setdefault(
                name, Group(name, part.portfolio, part.closing, locked_in, place)
            )
        if len(self.groups) > MAX_GROUPS:
            message = say("There are more than {limit} groups. Merge some.", limit=MAX_GROUPS)
            raise refusal(part.table.header_place("group"), message)
        listed = pd.Series(names, part.table["id"])
        both = pd.concat([self._by_id.get(part.portfolio), listed])
        self._by_id[part.portfolio] = both[~both.index.duplicated(keep="last")]
        return names
