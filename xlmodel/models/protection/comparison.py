"""The same book under other incidence and continuance tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.models.frames import by_year, stacked
from xlmodel.models.model import Inputs
from xlmodel.models.protection.figures import COMPARED
from xlmodel.models.protection.position import Position
from xlmodel.models.shared.bases import continuance_names
from xlmodel.products.protection import drees

BASE = "base"


def _alternatives(inputs: Inputs, kind: str) -> dict[str, str]:
    """The names of the ranges, by what follows their prefix."""
    prefix = f"alternative_{kind}"
    return {
        name.removeprefix(prefix)[1:] or "alternative": name
        for name in inputs.tables
        if name.startswith(prefix)
    }


def scenarios(inputs: Inputs) -> dict[str, Inputs]:
    """Each table alone, then each pair that shares a name, then the DREES scenarios."""
    incidences, continuances = (
        _alternatives(inputs, "incidence"),
        _alternatives(inputs, "continuance"),
    )
    others = dict.fromkeys((*incidences.values(), *continuances.values(), "sensitivities"))
    base = inputs.with_tables(**others)

    def with_incidence(start: Inputs, label: str) -> Inputs:
        changed = start.with_tables(incidence=inputs.tables[incidences[label]])
        return changed.with_settings(drees_scenario=None)

    def with_continuance(label: str) -> Inputs:
        without = base.with_tables(**dict.fromkeys(continuance_names()))
        return without.with_tables(continuance=inputs.tables[continuances[label]])

    found = {f"incidence: {label}": with_incidence(base, label) for label in incidences}
    found |= {f"continuance: {label}": with_continuance(label) for label in continuances}
    found |= {
        f"both: {label}": with_incidence(with_continuance(label), label)
        for label in incidences
        if label in continuances
    }
    if inputs.settings["drees_years"]:
        found |= {
            f"drees: {name}": base.with_settings(drees_scenario=name) for name in drees.SCENARIOS
        }
    return found


def totals(positions: Mapping[str, Position]) -> list[dict[str, Any]]:
    base = positions[BASE].figures
    return [
        {"name": name, **each.figures}
        | {
            f"{key}_change": float(ratio(each.figures[key] - base[key], np.abs(base[key])))
            for key in COMPARED
        }
        for name, each in positions.items()
    ]


def yearly(positions: Mapping[str, Position]) -> pd.DataFrame:
    parts = {
        name: by_year(each.cash.by_year | {"net_result": each.cash.account["net_result"]}, 1)
        for name, each in positions.items()
    }
    table = stacked("name", parts)
    base = table[table["name"] == BASE].set_index("year")["net_result"]
    return table.assign(net_result_change=table["net_result"] - table["year"].map(base).fillna(0))
