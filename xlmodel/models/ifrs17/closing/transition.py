"""The `transition` input: the past of each group that is older than closing 0."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlmodel.frameworks.ifrs17.flows import CashFlows
from xlmodel.frameworks.ifrs17.transition import History
from xlmodel.models.ifrs17.cells import refuse_unknown
from xlmodel.models.ifrs17.sources import Group
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.setting_rules import note_idle
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_LINES = ("premiums", "acquisition", "expenses", "claims", "coverage_units")


def _history(rows: Table, thesis: bool, findings: Findings) -> History:
    message = say("There is a gap in the years after this one. They run on to year 0.")
    rows.refuse_rows(findings, np.diff(rows.numbers("year"), append=1) > 1, "year", message)
    if not thesis:
        message = say("The CSM is released by coverage units. Give them for each year.")
        rows.refuse_rows(findings, rows["coverage_units"].isna(), "coverage_units", message)
    releases = rows.numbers("ra_release")
    blank = np.isnan(releases)
    if thesis and not blank.all():
        note_idle("ra_release", rows.header_place("ra_release"), findings)
    rows.refuse_rows(
        findings, blank & ~blank.all(), "ra_release", say("The cell is blank. Fill it in.")
    )
    lines = {line: np.nan_to_num(rows.numbers(line)) for line in _LINES}
    return History(**lines, ra_release=None if blank.any() else releases)


def read_histories(
    timeline: Timeline, groups: dict[str, Group], findings: Findings
) -> Mapping[str, History]:
    """By group. Each of them, and its reinsurance, is moved to the curve of its inception."""
    table, histories = timeline.tables.get("transition"), {}
    if table is None:
        return {}
    if timeline.opening == timeline.first:
        timeline.note_before_opening(table.place(0, "year"))
        return {}
    first = {name: group for name, group in groups.items() if group.cohort == 0}
    portfolios = [group.portfolio for group in first.values()]
    names = {g.portfolio: n for n, g in first.items() if portfolios.count(g.portfolio) == 1}
    names |= {name: name for name in first}
    refuse_unknown(table, "group", names, findings)
    thesis = timeline.inputs.settings["transition_method"] == "thesis"
    for name, frame in table.frame.sort_values("year").groupby("group"):
        if name in names:
            rows = table.rows(frame.index.to_numpy())
            if names[name] in histories:
                message = say("This group's past is also given under another name. Keep one.")
                findings.refuse(rows.place(0, "group"), message)
            histories[names[name]] = _history(rows, thesis, findings)
    for name, group in first.items():
        if history := histories.get(name) or histories.get(group.reinsures or name):
            groups[name] = replace(group, locked_in=-len(history.premiums))
    return histories


def ceded_history(gross: History, flows: CashFlows, ceded: CashFlows) -> History:
    """Each line of the past, taken as ceded in the same share as its future."""

    def share(line: str) -> float:
        whole = getattr(flows, line).sum()
        return float(getattr(ceded, line).sum() / whole) if whole else 0.0

    lines = {line: getattr(gross, line) * share(line) for line in _LINES[:-1]}
    releases = None if gross.ra_release is None else gross.ra_release * share("claims")
    return History(
        **lines, coverage_units=gross.coverage_units * share("units"), ra_release=releases
    )
