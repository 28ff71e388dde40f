"""A comparison as lines of text, and as a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.models.model import Chart, ChartKind, Model, OutputTable
from xlmodel.models.reruns.differences import ADDED, REMOVED, Difference
from xlmodel.tables.cells import as_text
from xlmodel.tables.columns import NUMBER, SHARE, TEXT, Column
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.audit.compare import Comparison
from xlmodel.workbook.report.pages import FIGURES, STATUS, Formula, Page
from xlmodel.workbook.report.sheets import (
    HEADER_ROW,
    STATUS_ROW,
    Masthead,
    chart_data,
    put_charts,
    put_output,
)
from xlmodel.workbook.report.tables import number_format, put_table, result_cell

MOST_PRINTED, MOST_WRITTEN = 15, 100_000

_COLUMNS = (
    Column("range", "Plage", TEXT),
    Column("row", "Ligne", TEXT),
    Column("column", "Colonne", TEXT),
    Column("what", "Nature", TEXT),
    Column("old", "Ancien", NUMBER),
    Column("new", "Nouveau", NUMBER),
    Column("change", "Écart", NUMBER),
    Column("relative_change", "Écart relatif", SHARE),
)


def _changes(name: str, sheet: str, title: str, convention: str) -> OutputTable:
    return OutputTable(name, sheet, title, convention, _COLUMNS, keys=3)


INPUT_CHANGES = _changes(
    "out_input_changes", "Changed inputs", "Changed inputs", "Matched by range name and key."
)
POLICY_CHANGES = _changes(
    "out_policy_changes",
    "Changed policies",
    "Policies added, removed and changed",
    "Matched by id.",
)
OUTPUT_CHANGES = _changes(
    "out_output_changes",
    "Changed results",
    "Results beyond the tolerance",
    "The largest changes come first.",
)


def attribution_table(model: Model) -> OutputTable:
    figures = [model.figure(name) for name in model.headlines]
    charted = {
        "reserve": "From the old reserve to the new",
        "vif": "From the old VIF to the new",
        "csm": "From the old CSM to the new",
        "scr": "From the old SCR to the new",
        "best_estimate": "From the old best estimate to the new",
    }
    known = {key: title for key, title in charted.items() if key in model.headlines}
    titles = known or dict.fromkeys(model.headlines[:1], "From the old figure to the new")
    return OutputTable(
        "out_attribution",
        "Attribution",
        "Which input moved which figure",
        "Each step changes one more input. The split depends on their order; the total does not. "
        "The charts start from 0, and show the change.",
        (Column("step", "Étape", TEXT), *(replace(figure, summed=True) for figure in figures)),
        charts=tuple(
            Chart(ChartKind.WATERFALL, title, "out_attribution", (key,))
            for key, title in titles.items()
        ),
    )


def _kind(difference: Difference) -> str:
    return {ADDED: say("added"), REMOVED: say("removed")}.get(difference.kind) or say("changed")


def _shown(value: Any) -> str:
    if value is None:
        return say("blank")
    return f"{value:.12g}" if isinstance(value, float) else as_text(value)


def describe(differences: Sequence[Difference]) -> Iterator[str]:
    for difference in differences[:MOST_PRINTED]:
        where = ", ".join(filter(None, (difference.range, difference.key, difference.column)))
        if difference.kind in (ADDED, REMOVED):
            yield f"  {where}: {_kind(difference)}"
        else:
            yield f"  {where}: {_shown(difference.old)} -> {_shown(difference.new)}"
    if len(differences) > MOST_PRINTED:
        yield "  " + say("and {count} more", count=len(differences) - MOST_PRINTED)


def _sections(comparison: Comparison) -> dict[str, tuple[OutputTable, list[Difference]]]:
    policies = [difference for difference in comparison.inputs if difference.range == "policies"]
    others = [difference for difference in comparison.inputs if difference.range != "policies"]
    rows = [difference.kind for difference in policies if difference.key and not difference.column]
    changed = len(
        {difference.key for difference in policies if difference.key and difference.column}
    )
    return {
        say("Changes to settings and tables: {count}", count=len(others)): (INPUT_CHANGES, others),
        say(
            "Policies: {added} added, {removed} removed, {changed} changed",
            added=rows.count(ADDED),
            removed=rows.count(REMOVED),
            changed=changed,
        ): (POLICY_CHANGES, policies),
        say(
            "Results that differ by more than {tolerance}: {count}",
            tolerance=f"{comparison.tolerance:g}",
            count=len(comparison.outputs),
        ): (OUTPUT_CHANGES, comparison.outputs),
    }


def _verdict(comparison: Comparison) -> str:
    return say("The workbooks agree.") if comparison.equal else say("The workbooks differ.")


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    yield _verdict(comparison)
    for heading, (_, differences) in _sections(comparison).items():
        if differences:
            yield heading
            yield from describe(differences)
    if comparison.attribution is not None:
        model, steps = comparison.new.inputs.model, comparison.attribution.set_index("step")
        shown = [model.figure(chart.series[0]) for chart in attribution_table(model).charts]
        yield f"{say('Attribution'):<34}" + "".join(f"{figure.label:>22}" for figure in shown)
        for step, row in steps.iterrows():
            yield f"  {step:<32}" + "".join(
                f"{figure.unit.show(row[figure.key]):>22}" for figure in shown
            )


def _frame(differences: Sequence[Difference]) -> pd.DataFrame:
    rows = []
    for each in differences[:MOST_WRITTEN]:
        sized = not np.isnan(each.change)
        old, new = (
            str(value) if isinstance(value, date) else value for value in (each.old, each.new)
        )
        sizes = (each.change, float(ratio(each.change, abs(each.old)))) if sized else (None, None)
        rows.append(
            [each.range, each.key or None, each.column or None, _kind(each), old, new, *sizes]
        )
    return pd.DataFrame(rows, columns=[column.key for column in _COLUMNS], dtype=object)


def _summary(comparison: Comparison, masthead: Masthead) -> Page:
    page, model = Page("summary", say("Summary")), comparison.new.inputs.model
    masthead.put(page, say("Comparison"))
    page.write(STATUS_ROW, 0, _verdict(comparison), STATUS)
    headings = [[heading] for heading in _sections(comparison)]
    top = page.put(HEADER_ROW, 0, headings).rows + HEADER_ROW + 1
    headers = [say("At the valuation date"), say("Old"), say("New"), say("Change")]
    put_table(page, top, 0, headers, labels=[True, False, False, False])
    for row, figure in enumerate(map(model.figure, model.headlines), start=top + 1):
        old, new = (
            side.figures.get(figure.key, np.nan) for side in (comparison.old, comparison.new)
        )
        gap = result_cell(
            new - old if isinstance(old, float) and isinstance(new, float) else np.nan
        )
        change = Formula(f"=C{row + 1}-B{row + 1}", gap) if isinstance(gap, float) else gap
        page.write(row, 0, figure.label)
        page.put(
            row, 1, [[result_cell(old), result_cell(new), change]], FIGURES, number_format(figure)
        )
    page.widths |= {0: 34, 1: 18, 2: 18, 3: 18}
    page.heights.clear()
    return page


def _changes_page(declared: OutputTable, changes: Sequence[Difference], masthead: Masthead) -> Page:
    page = Page(declared.name, say(declared.sheet))
    put_output(page, declared, _frame(changes), masthead)
    page.widths |= dict.fromkeys((4, 5, 6), 18)
    if len(changes) > MOST_WRITTEN:
        remark = say("Only the first {count} are listed.", count=MOST_WRITTEN)
        page.write(STATUS_ROW, 0, remark, STATUS)
    return page


def _attribution_pages(model: Model, steps: pd.DataFrame, masthead: Masthead) -> list[Page]:
    """The steps, then their charts' data. A figure that no step moves gets no chart."""
    declared = attribution_table(model)
    charts = tuple(chart for chart in declared.charts if steps[chart.series[0]].any())
    page = Page("attribution", say(declared.sheet))
    table = put_output(page, replace(declared, charts=charts), steps, masthead)
    data = chart_data(Page("chartdata", say("Chart data")), masthead)
    put_charts(page, table, data)
    return [page, data.page] if charts else [page]


def comparison_pages(comparison: Comparison) -> list[Page]:
    old, new = comparison.old, comparison.new
    with speaking(comparison.language):
        masthead = Masthead(say("Old: {old} · New: {new}", old=old.label, new=new.label))
        changes = [
            _changes_page(declared, differences, masthead)
            for declared, differences in _sections(comparison).values()
            if differences
        ]
        explained = []
        if comparison.attribution is not None:
            explained = _attribution_pages(new.inputs.model, comparison.attribution, masthead)
        return [_summary(comparison, masthead), *explained[:1], *changes, *explained[1:]]
