"""The analysis of movement: one run's portfolio, prices, volatilities and rate become another's."""

from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.models.gmdb.declared.settings import MOVEMENT_STEPS, listed
from xlmodel.models.gmdb.extracts.funds import Funds
from xlmodel.models.model import Inputs
from xlmodel.models.reruns.attribution import OwnSteps, Step
from xlmodel.models.reruns.differences import table_differences
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say, squeeze

Side = tuple[Inputs, Funds | None]
"""A run's inputs, and the prices and volatilities that its funds came to."""

_PORTFOLIO = ("policies", "contracts", "insureds", "events", "positions", "funds", "prices")
_OF_TABLES = ("portfolio", "prices", "volatilities")


def read_order(settings: Settings, findings: Findings) -> list[str]:
    """Steps that are not listed come last, in their usual order."""
    known, order = {squeeze(step): step for step in MOVEMENT_STEPS}, []
    for name in listed(settings["movement_order"]):
        if squeeze(name) in known:
            order.append(known[squeeze(name)])
        else:
            message = say(
                "'{name}' is not a step. Did you mean {guess}?",
                name=name,
                guess=nearest(name, MOVEMENT_STEPS),
            )
            findings.refuse(settings.place("movement_order"), message)
    return list(dict.fromkeys([*order, *MOVEMENT_STEPS]))


def _policies(base: Table, other: Table, borrowed: Collection[str]) -> Table:
    """`base`, with the other side's prices or volatilities on the contracts that both have.

    Where floor and savings both differ, the change of floor is a premium or a surrender, and
    moves the borrowed savings with it.
    """
    own = base.frame
    theirs = other.frame.set_index("id").reindex(own["id"]).set_axis(own.index)
    shared, columns = theirs["savings"].notna(), {}
    if "prices" in borrowed:
        floor = own["floor"].where(own["savings"] != theirs["savings"], theirs["floor"])
        paid_in = (floor - theirs["floor"]).clip(lower=0)
        left = np.fmin(ratio(floor, theirs["floor"]), 1)
        share = np.nan_to_num(ratio(own["unit_linked"], own["savings"]))
        columns["savings"] = theirs["savings"] * left + paid_in
        columns["unit_linked"] = theirs["unit_linked"] * left + paid_in * share
    if "volatilities" in borrowed:
        columns["volatility"] = theirs["volatility"]
    return base.with_frame(
        own.assign(**{key: each.where(shared, own[key]) for key, each in columns.items()})
    )


def _funds(base: Table, own: Funds, other: Funds, borrowed: Collection[str]) -> Table:
    """Every price and volatility is written out, so that none moves with the valuation date."""
    columns = {}
    for step, key in (("prices", "price"), ("volatilities", "volatility")):
        values = pd.Series(getattr(own, key), own.names)
        if step in borrowed:
            values.update(pd.Series(getattr(other, key), other.names)[~other.euro])
        columns[key] = base["fund"].map(values)
    return base.with_frame(base.frame.assign(**columns))


def _mixed(old: Side, new: Side, done: Collection[str]) -> dict[str, Table | None]:
    (base, own), (other, theirs) = (new, old) if "portfolio" in done else (old, new)
    borrowed = [step for step in _OF_TABLES if (step in done) != ("portfolio" in done)]
    tables = {name: base.tables.get(name) for name in _PORTFOLIO}
    if "policies" in base.tables and "policies" in other.tables:
        tables["policies"] = _policies(base.tables["policies"], other.tables["policies"], borrowed)
    if own and theirs:
        tables["funds"] = _funds(base.tables["funds"], own, theirs, borrowed)
    return tables


def _apply(tables: dict[str, Table | None], settings: dict[str, object], inputs: Inputs) -> Inputs:
    return inputs.with_tables(**tables).with_settings(**settings)


def movement_steps(old: Side, new: Side, order: list[str]) -> OwnSteps:
    labels = {
        "portfolio": say("portfolio"),
        "prices": say("prices"),
        "volatilities": say("volatilities"),
    }
    steps: dict[str, Step] = {}
    before = _mixed(old, new, ())
    for count, name in enumerate(order, start=1):
        tables = _mixed(old, new, order[:count])
        if name not in _OF_TABLES and old[0].settings[name] != new[0].settings[name]:
            steps[name] = partial(_apply, tables, {name: new[0].settings[name]})
        elif any(table_differences(key, before[key], tables[key]) for key in tables):
            steps[labels[name]] = partial(_apply, tables, {})
        before = tables
    return OwnSteps(steps, {*_PORTFOLIO, *MOVEMENT_STEPS, "movement_order"})
