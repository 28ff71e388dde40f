"""From the inputs to a ledger that is ready to close, with every cross-check made."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from xlmodel.basis.blocks import no_progress
from xlmodel.frameworks.ifrs17.valuation import Options
from xlmodel.models.ifrs17.closing.actuals import Actuals
from xlmodel.models.ifrs17.closing.ledger import Ledger
from xlmodel.models.ifrs17.closing.opening import Opening
from xlmodel.models.ifrs17.closing.transition import read_histories
from xlmodel.models.ifrs17.contracts.source import ContractsSource
from xlmodel.models.ifrs17.declared import settings as declared
from xlmodel.models.ifrs17.declared.contract_inputs import LOAN_TABLES, PROFIT_SHARE
from xlmodel.models.ifrs17.estimates import EstimatesSource
from xlmodel.models.ifrs17.sources import Group, Source, gap_message
from xlmodel.models.ifrs17.timeline import LISTS, Timeline, collecting, refuse_unknown
from xlmodel.models.model import Inputs
from xlmodel.tables.cells import as_text
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_POINTS = ("model_points",)
_SERVES = {
    **dict.fromkeys(("risk_adjustment", "groups"), ("estimates",)),
    **dict.fromkeys(
        ("loss_ratios", "triangles", "development_factors", "history", "selection"), _POINTS
    ),
    **dict.fromkeys(("products", "risks", "earlier_settings", "opening_contracts"), LISTS),
    **dict.fromkeys((table.name for table in LOAN_TABLES), LISTS),
    **dict.fromkeys((c.key for c in (*declared.CONTRACT_SETTINGS, *declared.RISK_SETTINGS)), LISTS),
    **dict.fromkeys((column.key for column in declared.LOAN_SETTINGS), ("policies",)),
    "transition_method": ("transition",),
}
"""The inputs, one of which must be there for a table or a setting to change anything."""


def _note_unused(inputs: Inputs, findings: Findings) -> None:
    settings = inputs.settings
    places = {name: table.header_place() for name, table in inputs.tables.items()}
    places |= {
        k: settings.place(k) for k, v in settings.given.items() if v != settings.declared[k].default
    }
    for name, place in places.items():
        serves = _SERVES.get("tariff" if name.startswith("tariff") else name)
        if serves and not set(serves) & set(inputs.tables):
            message = say(
                "{name} is not used: it serves {inputs}.", name=name, inputs=", ".join(serves)
            )
            findings.note(place, message)
    products, policies = inputs.tables.get("products"), inputs.tables.get("policies")
    if products and policies:
        of_policies = products["portfolio"].isin(policies["portfolio"].unique())
        for column in products.declared.columns[2:]:
            given = products[column.key].notna() & (products[column.key] != column.default)
            message = say("Policies take this from the loan model's own inputs. Clear the cell.")
            products.refuse_rows(
                findings, given & of_policies & (column not in PROFIT_SHARE), column.key, message
            )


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
    if missing and max(given) <= 0:
        message = say(
            "There is no curve after closing 0, so rates are taken to follow its forwards."
        )
        findings.note(table.header_place("closing"), message)
    for closing in missing if max(given) > 0 else ():
        message = say(
            "There is a gap in the closings: closing {closing} has no curve. Add it.",
            closing=closing,
        )
        findings.refuse(table.header_place("closing"), message)
    if max(given) > timeline.last:
        message = say(
            "The last closing is {closing}, so later rows are not used.", closing=timeline.last
        )
        findings.note(table.header_place("closing"), message)


def _check_opening(
    opening: Opening, sources: Sequence[Source], present: dict[int, set[str]], findings: Findings
) -> None:
    timeline, closing = opening.timeline, opening.closing
    following = present.get(closing + 1, set())
    listed = [source for source in sources if isinstance(source, ContractsSource)]
    portfolios = {
        s.groups[name].portfolio for s in listed for name in s.present.get(closing + 1, ())
    }
    for name, group in opening.groups.items():
        if name in present[closing]:
            continue
        if not opening.is_whole(name):
            message = say(
                "There is a gap in the closings: closing {closing} has no cash flows for {name}. "
                "Add them, or take the opening from its results.",
                closing=closing,
                name=name,
            )
            findings.refuse(group.place, message)
        elif opening.goes_on(name) and name not in following and group.portfolio not in portfolios:
            findings.refuse(group.place, gap_message(name, min(closing + 1, timeline.last)))
    for name in sorted(present[closing] - set(opening.groups)):
        findings.refuse(opening.table.header_place("group"), opening.missing(name))
    present[closing] = present[closing] | {
        name for name in opening.groups if opening.expects_cash(name)
    }


def prepare_ledger(inputs: Inputs, findings: Findings) -> Ledger:
    """Raises InputError. The closings up to an opening are run, to compare it with them."""
    tables, settings = inputs.tables, inputs.settings
    if not {"estimates", *LISTS} & set(tables) and not findings.problems:
        message = say(
            "There are no cash flows. Add a range named estimates, model_points or policies."
        )
        findings.refuse(settings.place("model"), message)
    findings.stop_if_any()
    _note_unused(inputs, findings)
    for table in tables.values():
        _refuse_repeats(table, findings)
        if table.name in ("estimates", "actuals", "transition"):
            _note_signs(table, findings)
    options = Options(*(settings[option.name] for option in fields(Options)))
    timeline = Timeline(inputs, findings)
    opening = Opening(timeline, options, findings) if "opening" in tables else None
    opened = opening.groups if opening and opening.closing == timeline.first else {}

    sources, complete = list[Source](), False
    if "estimates" in tables:
        sources.append(EstimatesSource(timeline, opened, findings))
    with collecting(findings):
        if set(LISTS) & set(tables):
            sources.append(ContractsSource(timeline, opened, findings))
        complete = True
    if not complete:
        findings.stop_if_any()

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
        _check_opening(opening, sources, present, findings)
    actuals = Actuals(timeline, groups, findings)
    for year in timeline.closings[1:]:
        new = {
            name for name in present[year] if groups[name].cohort == year > groups[name].locked_in
        }
        recognised = {
            name for name, group in groups.items() if group.cohort < year or name in opened
        }
        actuals.check(year, present[year - 1] | new, recognised | new)
    findings.stop_if_any()

    ledger = Ledger(timeline, options, groups, sources, actuals, histories, opening)
    if opening:
        ledger.advance(opening.closing, no_progress)
        opening.verify(ledger.closings[-1].balances)
    findings.stop_if_any()
    return ledger
