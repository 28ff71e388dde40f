"""From the inputs to a ledger that is ready to close, with every cross-check made."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from xlmodel.basis.blocks import no_progress
from xlmodel.frameworks.ifrs17.valuation import Options
from xlmodel.models.ifrs17.cells import refuse_unknown
from xlmodel.models.ifrs17.closing.actuals import Actuals
from xlmodel.models.ifrs17.closing.ledger import Ledger
from xlmodel.models.ifrs17.closing.opening import Opening
from xlmodel.models.ifrs17.closing.transition import read_histories
from xlmodel.models.ifrs17.contracts.source import ContractsSource
from xlmodel.models.ifrs17.estimates import EstimatesSource
from xlmodel.models.ifrs17.sources import Group, Source
from xlmodel.models.ifrs17.timeline import LISTS, SOURCES, Timeline
from xlmodel.models.ifrs17.unused import note_unused
from xlmodel.models.model import Inputs
from xlmodel.tables.cells import as_text
from xlmodel.tables.problems import Findings, InputError
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def _note_signs(table: Table, findings: Findings) -> None:
    """Many systems export outgo, or reinsurance, as negative amounts."""
    for key in ("premiums", "claims", "acquisition", "expenses"):
        totals = table[key].groupby(table["group"]).transform("sum")
        if (negative := (totals < 0) & (table[key] < 0)).any():
            row = int(negative.argmax())
            message = say(
                "{column} is negative for {name}, so the money is taken to flow the other way. "
                "Type each line as a positive amount, for reinsurance too.",
                column=key,
                name=table["group"][row],
            )
            findings.note(table.place(row, key), message)


def _refuse_repeats(table: Table, findings: Findings) -> None:
    keys = [key for key in table.declared.told_apart_by if key in table]
    if not keys or not (repeats := table.frame.duplicated(keys)).any():
        return
    kinds = table.frame.groupby(keys, dropna=False).ngroup()

    def message(row: int) -> str:
        cells = table.frame[keys].iloc[row].dropna()
        return say(
            "{value} is already at {place}. Keep one row, or tell them apart.",
            value=", ".join(f"{key} {as_text(cell)}" for key, cell in cells.items()),
            place=table.place(int((kinds == kinds[row]).argmax()), keys[-1]),
        )

    table.refuse_rows(findings, repeats, keys[-1], message)


def _all_groups(
    opened: Mapping[str, Group], sources: Sequence[Source], findings: Findings
) -> dict[str, Group]:
    """Contracts issued, then reinsurance held."""
    groups: dict[str, Group] = {}
    for name, group in (item for source in sources for item in source.groups.items()):
        if name in groups:
            findings.refuse(
                group.place, say("Two sources give a group named {name}. Rename one.", name=name)
            )
        groups[name] = group
    groups = {**opened, **groups}
    portfolios = list(dict.fromkeys(group.portfolio for group in groups.values()))
    order = sorted(
        groups.values(), key=lambda g: (g.held, portfolios.index(g.portfolio), g.cohort, g.name)
    )
    held = {group.portfolio for group in order if group.held}
    for group in order:
        if not group.held and group.portfolio in held:
            message = say(
                "{name} mixes contracts issued and reinsurance held. Part them.",
                name=group.portfolio,
            )
            findings.refuse(group.place, message)
    return {group.name: group for group in order}


def _check_reinsured(table: Table, groups: Mapping[str, Group], findings: Findings) -> None:
    """Reinsurance given in `estimates` may cover a group from any source."""
    refuse_unknown(table, "reinsures", groups, findings)
    held = [name for name, group in groups.items() if group.held]
    message = say("This group is itself reinsurance held. Name a group of contracts issued.")
    table.refuse_rows(findings, table["reinsures"].isin(held), "reinsures", message)


def _check_curves(
    timeline: Timeline,
    groups: Mapping[str, Group],
    present: Mapping[int, set[str]],
    findings: Findings,
) -> None:
    table, given = timeline.tables["curves"], timeline.curves.given
    for group in groups.values():
        if group.locked_in not in given:
            message = say(
                "{name} has no locked-in curve. Add the curve of closing {closing} to curves.",
                name=group.name,
                closing=group.locked_in,
            )
            findings.refuse(group.place, message)
    missing = [k for k in timeline.closings if k not in given and (present[k] or k < timeline.last)]
    missing = [k for k in missing if all(group.locked_in != k for group in groups.values())]
    place = table.header_place("closing")
    if missing and max(given) <= 0:
        message = say(
            "There is no curve after closing {closing}, so rates are taken to follow its forwards.",
            closing=max(given),
        )
        findings.note(place, message)
        return
    for closing in missing:
        message = say(
            "There is a gap in the closings: closing {closing} has no curve. Add it.",
            closing=closing,
        )
        findings.refuse(place, message)


def _sources(timeline: Timeline, opened: Mapping[str, Group], findings: Findings) -> list[Source]:
    sources, tables = list[Source](), timeline.tables
    if "estimates" in tables:
        sources.append(EstimatesSource(timeline, opened, findings))
    if set(LISTS) & set(tables):
        try:
            sources.append(ContractsSource(timeline, opened, findings))
        except InputError as error:
            raise InputError([*findings.problems, *error.problems]) from None
    return sources


def _listed_portfolios(sources: Sequence[Source], closing: int) -> set[str]:
    """Those with a list of contracts at a closing: a group missing from it has ended."""
    lists = (source for source in sources if isinstance(source, ContractsSource))
    return {each.groups[name].portfolio for each in lists for name in each.present.get(closing, ())}


def prepare_ledger(inputs: Inputs, findings: Findings) -> Ledger:
    """Raises InputError. The closings up to an opening are run, to compare it with them."""
    tables, settings = inputs.tables, inputs.settings
    if not set(SOURCES) & set(tables) and not findings.problems:
        message = say(
            "There are no cash flows. Add a range named estimates, model_points or policies."
        )
        findings.refuse(settings.place("model"), message)
    findings.stop_if_any()
    for table in tables.values():
        _refuse_repeats(table, findings)
        if table.name in ("estimates", "actuals", "transition"):
            _note_signs(table, findings)
    options = Options(*(settings[option.name] for option in fields(Options)))
    timeline = Timeline(inputs, findings)
    note_unused(timeline, findings)
    opening = Opening(timeline, options, findings) if "opening" in tables else None
    opened = opening.groups if opening and opening.closing == timeline.first else {}

    sources = _sources(timeline, opened, findings)
    groups = _all_groups(opened, sources, findings)
    if {"estimates", "groups"} <= set(tables):
        _check_reinsured(tables["groups"], groups, findings)
    present = {
        k: {name for source in sources for name in source.present[k]} for k in timeline.closings
    }
    if not (groups or findings.problems):
        findings.refuse(
            settings.place("valuation_date"), say("No contract has started by this date. Mend it.")
        )
    histories = read_histories(timeline, groups, findings)
    _check_curves(timeline, groups, present, findings)
    if opening and opened:
        opening.check_goes_on(present, _listed_portfolios(sources, opening.closing + 1))
        present[opening.closing] |= opening.expecting_cash
    actuals = Actuals(timeline, groups, findings)
    for year in timeline.closings[1:]:
        new = {n for n in present[year] if groups[n].cohort == year > groups[n].locked_in}
        older = {n for n, group in groups.items() if group.cohort < year or n in opened}
        actuals.check(year, live=present[year - 1] | new, recognised=older | new)
    findings.stop_if_any()

    ledger = Ledger(timeline, options, groups, sources, actuals, histories, opening)
    if opening:
        ledger.advance(opening.closing, no_progress)
        opening.verify(ledger.closings[-1].balances)
    findings.stop_if_any()
    return ledger
