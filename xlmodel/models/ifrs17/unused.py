"""Inputs that are given, yet leave the accounts as they are."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from xlmodel.models.ifrs17.cells import of_portfolio
from xlmodel.models.ifrs17.declared import settings as declared
from xlmodel.models.ifrs17.declared.contract_inputs import LOAN_TABLES, PROFIT_SHARE, SELECTION
from xlmodel.models.ifrs17.timeline import LISTS, Timeline
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_SERVES = {
    **dict.fromkeys(("risk_adjustment", "groups"), ("estimates",)),
    **dict.fromkeys(("loss_ratios", "triangles", "history", "selection"), ("model_points",)),
    **dict.fromkeys(("products", "risks", "earlier_settings", "opening_contracts"), LISTS),
    **dict.fromkeys((table.name for table in LOAN_TABLES), LISTS),
    **dict.fromkeys((c.key for c in (*declared.CONTRACT_SETTINGS, *declared.RISK_SETTINGS)), LISTS),
    **dict.fromkeys((column.key for column in declared.LOAN_SETTINGS), ("policies",)),
    **dict.fromkeys(("triangle_amounts", "development_factors"), ("triangles",)),
    "transition_method": ("transition",),
}
"""The inputs, one of which must be there for a table or a setting to change anything."""

_STATISTICAL = ("statistical", "statistical_curves")
_CALIBRATED = ("constant", "curves", *_STATISTICAL)
_CELLS_READ_BY = {
    **dict.fromkeys(("death_loss_ratio", "disability_loss_ratio", "lapse_rate"), ("given",)),
    "confidence": _STATISTICAL,
}
_COMPARED_CELLS_READ_BY = {
    "lapse_basis": ("constant",),
    "claim_duration": _STATISTICAL,
    "deferment_months": ("curves", "statistical_curves"),
}
"""Beside triangles, these are there for the comparison of calibrations, and mislead no one."""
_ROWS_READ_BY = {
    "loss_ratios": ("given",),
    **dict.fromkeys(("history", "development_factors"), _CALIBRATED),
}


def _is_set(table: Table, key: str) -> pd.Series:
    default = next(column.default for column in table.declared.columns if column.key == key)
    return table[key].notna() & (table[key] != default)


def _note_not_chosen(name: str, place: Place, findings: Findings) -> None:
    message = say(
        "{name} does not change the accounts here: nothing chosen in products reads it.", name=name
    )
    findings.note(place, message)


def _note_without_source(timeline: Timeline, findings: Findings) -> None:
    tables, settings = timeline.tables, timeline.inputs.settings
    places = {name: table.header_place() for name, table in tables.items()}
    if earlier := tables.get("earlier_settings"):
        places |= {key: earlier.header_place(key) for key in earlier.frame}
    for key, value in settings.given.items():
        if value != settings.declared[key].default:
            places[key] = settings.place(key)
    for name, place in places.items():
        serves = _SERVES.get("tariff" if name.startswith("tariff") else name)
        if serves and not set(serves) & set(tables):
            message = say(
                "{name} is not used: it serves {inputs}.", name=name, inputs=", ".join(serves)
            )
            findings.note(place, message)


def _note_later_closings(timeline: Timeline, findings: Findings) -> None:
    for name, table in timeline.tables.items():
        if "closing" not in table:
            continue
        if name == "earlier_settings" and (current := table["closing"] >= timeline.last).any():
            message = say(
                "The last closing is {closing}, so this row replaces the settings themselves. "
                "Give the last closing that used the old values.",
                closing=timeline.last,
            )
            findings.note(table.place(int(current.argmax()), "closing"), message)
        elif table["closing"].min() <= timeline.last < table["closing"].max():
            message = say(
                "The last closing is {closing}, so later rows are not used.", closing=timeline.last
            )
            findings.note(table.header_place("closing"), message)


def _refuse_terms_of_policies(products: Table, policies: Table, findings: Findings) -> None:
    of_policies = products["portfolio"].isin(policies["portfolio"].unique())
    message = say("Policies take this from the loan model's own inputs. Clear the cell.")
    for column in products.declared.columns:
        if column not in PROFIT_SHARE and column.key not in ("portfolio", "closing"):
            given = _is_set(products, column.key)
            products.refuse_rows(findings, given & of_policies, column.key, message)


def _note_other_calibrations(timeline: Timeline, products: Table, findings: Findings) -> None:
    tables, chosen = timeline.tables, products["calibration"]
    cells = _CELLS_READ_BY | ({} if "triangles" in tables else _COMPARED_CELLS_READ_BY)
    for key, methods in cells.items():
        if (idle := _is_set(products, key) & ~chosen.isin(methods)).any():
            _note_not_chosen(key, products.place(int(idle.argmax()), key), findings)
    for name, methods in _ROWS_READ_BY.items():
        if table := tables.get(name):
            idle = ~table["portfolio"].isin(products["portfolio"][chosen.isin(methods)])
            if name == "development_factors":
                # The statistical calibrations complete disability by its mean duration.
                by_factors = products["portfolio"][chosen.isin(("constant", "curves"))]
                idle |= (table["cover"] == "disability") & ~table["portfolio"].isin(by_factors)
            if idle.any():
                _note_not_chosen(name, table.place(int(idle.argmax()), "portfolio"), findings)


def note_unused(timeline: Timeline, findings: Findings) -> None:
    """All that can be told before any contract is read."""
    _note_without_source(timeline, findings)
    _note_later_closings(timeline, findings)
    products, policies = timeline.tables.get("products"), timeline.tables.get("policies")
    if products and policies:
        _refuse_terms_of_policies(products, policies, findings)
    if products and "model_points" in timeline.tables:
        _note_other_calibrations(timeline, products, findings)


def note_unread(
    timeline: Timeline, read: Collection[str], portfolios: Collection[str], findings: Findings
) -> None:
    """Of the tables of assumptions, once the runs have `read` those that they need."""
    for name, table in timeline.tables.items():
        if table.declared not in (*LOAN_TABLES, SELECTION):
            continue
        if name not in read:
            _note_not_chosen(name, table.header_place(), findings)
        elif "portfolio" in table:
            known = np.any([of_portfolio(table, each) for each in portfolios], axis=0)
            if not known.all():
                message = say("No contract has this portfolio, so its rows are not used.")
                findings.note(table.place(int(known.argmin()), "portfolio"), message)
