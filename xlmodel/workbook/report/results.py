"""Every page of a run's results, in order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from xlmodel.models.common import FILES
from xlmodel.models.model import FileRequest, Inputs
from xlmodel.models.results import Results
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.reading import table_from_values
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say, speaking, squeeze
from xlmodel.workbook.report.inputs import Written, put_input, put_settings, put_side_by_side
from xlmodel.workbook.report.lights import put_lights
from xlmodel.workbook.report.pages import ECHO, HEADING, STATUS, Formula, Page
from xlmodel.workbook.report.record import LARGEST_COPY_ROWS, VIEW_PREFIX, put_about, put_copies
from xlmodel.workbook.report.sheets import (
    HEADER_ROW,
    STATUS_ROW,
    Masthead,
    chart_data,
    put_charts,
    put_output,
    put_statement,
)
from xlmodel.workbook.report.summary import (
    format_figures,
    put_checks,
    put_summary,
    put_summary_charts,
    status_text,
)
from xlmodel.workbook.report.tables import Placed

OWNER_PREFIX = "xlm_sheet_"
"""A name that starts so points at a sheet which Refresh may replace."""


@dataclass(frozen=True)
class Destination:
    """Where results go: a new workbook that repeats the inputs, or the one that holds them."""

    source: str
    inputs_in_place: Mapping[str, Written] | None = None
    sheets: Mapping[str, str] = field(default_factory=dict)  # those that are ours, by page key
    files: Mapping[str, FileRequest] = field(default_factory=dict)  # where long inputs are found

    def page(self, title: str) -> Page:
        key = squeeze(title)
        page = Page(key, self.sheets.get(key, say(title)))
        page.names[OWNER_PREFIX + key] = page.cell(0, 0)
        return page


def _repeated(inputs: Inputs, destination: Destination) -> tuple[Settings, dict[str, Table]]:
    """The inputs that results hold. A long table gives way to its file's name and its hash."""
    settings, tables = (
        inputs.settings.without("policies_file", "policies_hash"),
        dict(inputs.tables),
    )
    long = [
        replace(request, hash=fingerprint(tables.pop(name).frame))
        for name, request in destination.files.items()
        if len(tables.get(name, ())) > LARGEST_COPY_ROWS
    ]
    if long:
        tables |= inputs.reading_tables
    rows = []
    for each in long:
        if each.name == "policies" and not each.sheet and "policies_file" in settings.declared:
            settings = settings.with_values(policies_file=each.file, policies_hash=each.hash)
        else:
            rows.append({column.key: getattr(each, column.key) for column in FILES.columns})
    if rows:
        tables["files"] = table_from_values("files", FILES, rows)
    return settings, tables


def _echo(
    inputs: Inputs, destination: Destination, masthead: Masthead
) -> tuple[list[Page], dict[str, Written]]:
    """The inputs as they were read, so that the results can be run again."""
    convention = say("As they were read. Editing them recalculates nothing until the next run.")
    settings, tables = _repeated(inputs, destination)
    page = Page("inputs", say("Inputs"), frozen=(HEADER_ROW + 1, 0))
    pages, written = [page], {}
    if policies := tables.pop("policies", None):
        listed = Page("policies", say("Policies"), frozen=(HEADER_ROW + 1, 1))
        masthead.put(listed, say("Policies"), convention)
        written["policies"] = put_input(listed, HEADER_ROW, 0, policies, ECHO)
        listed.filtered = written["policies"].area
        pages.append(listed)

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


def _with_scenario(masthead: Masthead, results: Results) -> Masthead:
    """A Summary of stressed figures says so."""
    declared = results.inputs.settings.declared.get("scenario")
    if declared is None or (name := results.settings["scenario"]) == declared.default:
        return masthead
    return replace(masthead, basis=f"{masthead.basis} · {say('scenario {name}', name=name)}")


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
    data, details = chart_data(charts, masthead), []

    tables: dict[str, Placed] = {}
    outputs: dict[str, Written] = {}

    def watch(page: Page, links: Written) -> None:
        if links.area.columns:
            outputs[VIEW_PREFIX + page.key], page.names[VIEW_PREFIX + page.key] = links, links.area

    for name, frame in results.items():
        declared = model.output(name)
        page = destination.page(declared.sheet)
        tables[name] = table = put_output(page, declared, frame, masthead)
        outputs[name] = Written(name, table.area, [[c.label for c in table.columns], *table.rows])
        put_charts(page, table, data)
        put_lights(page, table)
        if name == "out_summary":
            format_figures(page, table, model)
        if declared.statement:
            details.append(destination.page(declared.statement))
            watch(details[-1], put_statement(details[-1], table, masthead))
        details.append(page)

    if destination.inputs_in_place:
        echo, inputs = list[Page](), destination.inputs_in_place
    else:
        echo, inputs = _echo(results.inputs, destination, masthead)
    notes, front = len(results.notes), _with_scenario(masthead, results)
    watch(summary, put_summary(summary, model, tables["out_summary"], notes, front))
    put_summary_charts(summary, model, tables, data)
    summary.write(STATUS_ROW + 1, 0, put_copies(copies, inputs, outputs), STATUS)
    put_checks(checks, results.checks, results.notes, tables, masthead)
    put_about(about, results, tables, destination.source, masthead)
    return [summary, *echo, *details, charts, checks, about, copies]
