"""Charges that are typed in, and those of health catastrophes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlmodel.frameworks.solvency.tree import PARTS, SCENARIOS, Charges, names_under
from xlmodel.frameworks.solvency.undertaking import ABOVE_BSCR
from xlmodel.frameworks.solvency.underwriting import (
    ACCIDENT_WEIGHTS,
    MASS_ACCIDENT_SHARE_FRANCE,
    health_catastrophes,
)
from xlmodel.models.solvency.inputs import CATASTROPHE
from xlmodel.models.solvency.names import FRENCH, TYPED_CHARGES
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows
from xlmodel.tables.words import say, squeeze

_ADJUSTMENTS = ("provisions_adjustment", "tax_adjustment")
_SPELLINGS = {name: name for name in TYPED_CHARGES} | {FRENCH[name]: name for name in TYPED_CHARGES}


@dataclass(frozen=True)
class Typed:
    gross: Charges
    net: Charges | None
    given: Mapping[str, float]  # of ABOVE_BSCR
    rows: Mapping[str, Row]


def _check_signs(name: str, row: Row, findings: Findings) -> None:
    if row["amount"] is None and row["net"] is None:
        findings.refuse(row.place("amount"), say("The cell is blank. Fill it in."))
    if name in ABOVE_BSCR and row["net"] is not None:
        findings.refuse(row.place("net"), say("This does not apply to this row. Clear it."))
    for key in ("amount", "net"):
        if name in _ADJUSTMENTS and row.get(key, 0) > 0:
            findings.refuse(row.place(key), say("An adjustment is negative. Change its sign."))
        elif row.get(key, 0) < 0 and name not in (*_ADJUSTMENTS, *SCENARIOS["market_interest"]):
            findings.refuse(row.place(key), say("A charge is a loss, from 0 up. Change its sign."))


def _split(amounts: Mapping[str, float]) -> Charges:
    return Charges(
        {name: amount for name, amount in amounts.items() if name not in PARTS},
        {name: amount for name, amount in amounts.items() if name in PARTS},
    )


def read_charges(rows: Sequence[Row], findings: Findings) -> Typed:
    spelt = ((row.one_of("name", _SPELLINGS, findings), row) for row in rows)
    renamed = [
        Row(row.table, row.position, row.cells | {"name": _SPELLINGS[name]})
        for name, row in spelt
        if name
    ]
    by_name = {row["name"]: row for row in distinct_rows(renamed, ("name",), findings)}
    for name, row in by_name.items():
        _check_signs(name, row, findings)
    gross, net = (
        {name: row[key] for name, row in by_name.items() if row[key] is not None}
        for key in ("amount", "net")
    )
    given = {name: gross.pop(name) for name in ABOVE_BSCR if name in gross}
    net = {name: amount for name, amount in net.items() if name not in ABOVE_BSCR}
    for name in net:
        if not any(name in names_under(other) or other in names_under(name) for other in gross):
            message = say("A net charge needs a gross amount, here or for its module. Add one.")
            findings.refuse(by_name[name].place("amount"), message)
    # A gross amount also stands for the net one, unless net amounts are given within it.
    stand_ins = {n: a for n, a in gross.items() if not net.keys() & set(names_under(n))}
    return Typed(_split(gross), _split(stand_ins | net) if net else None, given, by_name)


def read_catastrophes(rows: Sequence[Row], findings: Findings) -> dict[str, float]:
    rows = distinct_rows(rows, ("country",), findings)
    for row in rows:
        if row["accident_share"] is None and squeeze(row["country"]) in ("fr", "france"):
            row.cells["accident_share"] = MASS_ACCIDENT_SHARE_FRANCE
        elif row["accident_share"] is None and any(row[event] for event in ACCIDENT_WEIGHTS):
            message = say("Only France's accident_share is built in. Type this one from Annex XVI.")
            findings.refuse(row.place("accident_share"), message)
        if row["largest_group"] > row["insured"]:
            message = say("The largest group is among the insured. Type how many they are in all.")
            findings.refuse(row.place("insured"), message)
    keys = [column.key for column in CATASTROPHE.columns[1:]]
    columns = {key: np.array([row.get(key, 0.0) for row in rows], float) for key in keys}
    return health_catastrophes(columns) if rows else {}
