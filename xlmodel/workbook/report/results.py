"""Every page of a run's results, in order."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xlmodel.models.common import FILES
from xlmodel.models.results import Results
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.reading import table_from_values
from xlmodel.tables.words import say, speaking, squeeze
from xlmodel.workbook.report.charts import ChartData, Placed
from xlmodel.workbook.report.inputs import Written, put_input, put_settings, put_side_by_side
from xlmodel.workbook.report.lights import put_lights
from xlmodel.workbook.report.pages import ECHO, HEADING, STATUS, Formula, Page
from xlmodel.workbook.report.record import LARGEST_COPY_ROWS, put_about, put_copies
from xlmodel.workbook.report.sheets import (
    HEADER_ROW,
    STATUS_ROW,
    Masthead,
    put_charts,
    put_output,
    put_statement,
)
from xlmodel.workbook.report.summary import format_figures, put_checks, put_summary, status_text
from xlmodel.workbook.report.tables import result_rows

OWNER_PREFIX = "xlm_sheet_"
"""A name that starts so points at a sheet which Refresh may replace."""


@dataclass(frozen=True)
class Destination:
    """Where results go: a new workbook that repeats the inputs, or the one that holds them."""

    source: str
    inputs_in_place: Mapping[str, Written] | None = None
    sheets: Mapping[str, str] = field(default_factory=dict)  # those that are ours, by page key
    policies_file: str | None = None  # to refer to, if the list is too long to repeat
    files: Mapping[str, str] = field(default_factory=dict)  # the same for other inputs

    def page(self, title: str) -> Page:
        key = squeeze(title)
        page = Page(key, self.sheets.get(key, say(title)))
        page.names[OWNER_PREFIX + key] = page.cell(0, 0)
        return page


def _echo(
    results: Results, destination: Destination, masthead: Masthead
) -> tuple[list[Page], dict[str, Written]]:
    """The inputs as they were read, so that the results can be run again."""
    inputs, convention = (
        results.inputs,
        say("As they were read. Editing them recalculates nothing until the next run."),
    )
    tables, page = dict(inputs.tables), Page("inputs", say("Inputs"), frozen=(HEADER_ROW + 1, 0))
    settings, policies = (
        inputs.settings.without("policies_file", "policies_hash"),
        tables.pop("policies", None),
    )
    pages, written = [page], {}
    if policies and len(policies) > LARGEST_COPY_ROWS and destination.policies_file:
        settings = settings.with_values(
            policies_file=destination.policies_file, policies_hash=fingerprint(policies.frame)
        )
        tables |= inputs.reading_tables
    elif policies:
        listed = Page("policies", say("Policies"), frozen=(HEADER_ROW + 1, 1))
        masthead.put(listed, say("Policies"), convention)
        written["policies"] = put_input(listed, HEADER_ROW, 0, policies, ECHO)
        listed.filtered = written["policies"].area
        pages.append(listed)

    if long := [n for n in destination.files if len(tables.get(n, ())) > LARGEST_COPY_ROWS]:
        named = {"name": long, "file": [destination.files[name] for name in long]}
        tables = {name: table for name, table in tables.items() if name not in long}
        tables |= {**inputs.reading_tables, "files": table_from_values("files", FILES, named)}

    masthead.put(page, say("Inputs"), convention)
    page.write(HEADER_ROW - 1, 0, "settings", HEADING)
    given = {
        key: settings[key] for key in settings.declared if key in settings.given or key == "format"
    }
    written["settings"] = put_settings(
        page, HEADER_ROW, 0, given, settings.declared, ECHO, "settings"
    )
    narrow_first = sorted(tables.values(), key=lambda table: len(table.frame.columns) > 20)
    return pages, written | put_side_by_side(page, HEADER_ROW, 3, narrow_first, ECHO)


def _basis(results: Results) -> str:
    parts = [
        say(results.inputs.model.title),
        say("valued at {date}", date=results.settings["valuation_date"]),
    ]
    if regime := results.settings.get("regime"):
        parts.append(say("Solvency II, {regime} rules", regime=regime))
    return " · ".join(parts)


def results_pages(results: Results, destination: Destination) -> list[Page]:
    with speaking(results.settings["language"]):
        return _pages(results, destination)


def _pages(results: Results, destination: Destination) -> list[Page]:
    model = results.inputs.model
    summary, checks, about, charts, copies = map(
        destination.page, ("Summary", "Checks", "About", "Chart data", "Run copy")
    )
    status = Formula(f"={checks.cell(STATUS_ROW, 0).address}", status_text(results.checks))
    masthead = Masthead(_basis(results), status, all(check.passed for check in results.checks))
    masthead.put(charts, say("Chart data"), say("What the charts read, linked to the tables."))
    data, details = ChartData(charts, HEADER_ROW), []

    tables: dict[str, Placed] = {}
    for name, frame in results.items():
        declared = model.output(name)
        page = destination.page(declared.sheet)
        tables[name] = table = put_output(page, declared, frame, masthead)
        put_charts(page, table, data)
        put_lights(page, table)
        if name == "out_summary":
            format_figures(page, table, model)
        if declared.statement:
            details.append(destination.page(declared.statement))
            put_statement(details[-1], table, masthead)
        details.append(page)

    echo, inputs = (
        ([], destination.inputs_in_place)
        if destination.inputs_in_place
        else _echo(results, destination, masthead)
    )
    outputs = {
        name: Written(name, table.area, [table.headers, *result_rows(table.frame)])
        for name, table in tables.items()
    }
    put_summary(summary, model, tables, len(results.notes), masthead, data)
    summary.write(STATUS_ROW + 1, 0, put_copies(copies, inputs, outputs), STATUS)
    put_checks(checks, results.checks, results.notes, tables, masthead)
    put_about(about, results, destination.source, masthead)
    return [summary, *echo, *details, charts, checks, about, copies]
