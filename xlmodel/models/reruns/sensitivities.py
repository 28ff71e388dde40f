"""The `sensitivities` input: each is the same inputs with some of them edited."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, map_blocks, no_progress
from xlmodel.basis.dates import add_months
from xlmodel.models.model import Calculation, Inputs
from xlmodel.models.shared.rate_forms import plain_table
from xlmodel.tables.cells import CellFault, read_cell
from xlmodel.tables.columns import NUMERIC, Column, Kind, by_name
from xlmodel.tables.problems import Findings, InputError, Problem
from xlmodel.tables.table import Shape, Table
from xlmodel.tables.words import nearest, say, squeeze

_NOT_ASSUMPTIONS = ("policies", "sensitivities", "treaties", "settlement", "grid_loans", "format")


def _checked(values: pd.Series, column: Column, inputs: Inputs) -> pd.Series:
    for value in (
        values.dropna().unique() if column.unit.kind is Kind.WHOLE else (values.min(), values.max())
    ):
        if not np.isnan(value):
            read_cell(value, column, inputs.settings.conventions)
    return values


def scale_table(table: Table, factor: float, shift: float, inputs: Inputs) -> Table:
    """Values times `factor`, plus `shift`. A probability stops at 1, survivors at the radix."""
    if table.declared.shape is Shape.DURATIONS:
        is_transfers = table.name.endswith("transfers")
        later = [key for key in table.numbered if key > 0 or is_transfers]
        cells = table.frame[later]
        scaled = (cells * factor + shift).where(cells > 0, cells).clip(lower=0)
        frame = table.frame.copy()
        frame[later] = scaled if is_transfers else scaled.clip(upper=frame[0], axis=0)
        return table.with_frame(frame)
    if table.declared.shape is Shape.LOOKUP:
        table = plain_table(table, Findings()) or table
    frame, key = table.frame.copy(), table.declared.unique
    numeric = [c for c in table.declared.columns if c.unit.kind in NUMERIC and c.key != key]
    # A list of records has one value. Any later column, such as a discount rate, describes it.
    for column in numeric[:1] if table.declared.shape is Shape.RECORDS else numeric:
        if column.key in frame:
            values = (frame[column.key] * factor + shift).clip(
                upper=1 if column.high == 1 else None
            )
            frame[column.key] = _checked(values, column, inputs)
    return table.with_frame(frame)


def _older(policies: Table, factor: float, years: float) -> Table:
    if factor != 1 or (12 * years) % 1 or ("birth_date" not in policies and years % 1):
        raise CellFault(say("For age, leave the factor at 1 and give the shift in years."))
    if "birth_date" not in policies:
        return policies.with_frame(policies.frame.assign(entry_age=policies["entry_age"] + years))
    born = add_months(policies["birth_date"].to_numpy("datetime64[D]"), -round(12 * years))
    return policies.with_frame(policies.frame.assign(birth_date=born))


def _numeric(columns: tuple[Column, ...]) -> dict[str, Column]:
    kept = (
        c
        for c in columns
        if c.unit.kind in NUMERIC and not c.choices and c.key not in _NOT_ASSUMPTIONS
    )
    return by_name(kept)


def edit(inputs: Inputs, name: str, factor: float, shift: float) -> Inputs:
    """Raises CellFault if there is no such input, or if the edit takes it out of bounds."""
    policies, wanted = inputs.tables["policies"], squeeze(name)
    tables = {squeeze(key): t for key, t in inputs.tables.items() if key not in _NOT_ASSUMPTIONS}
    settings, columns = _numeric(inputs.model.settings), _numeric(policies.declared.columns)
    if wanted == "age":
        return inputs.with_tables(policies=_older(policies, factor, shift))
    if table := tables.get(wanted):
        return inputs.with_tables(**{table.name: scale_table(table, factor, shift, inputs)})
    if wanted.startswith("reserving") and (table := tables.get(wanted.removeprefix("reserving"))):
        table = replace(table, name=f"reserving_{table.name}")
        return inputs.with_tables(**{table.name: scale_table(table, factor, shift, inputs)})
    if column := settings.get(wanted):
        if (value := inputs.settings[column.key]) is None:
            raise CellFault(say("{name} has no value to change. Set it first.", name=column.key))
        value = read_cell(value * factor + shift, column, inputs.settings.conventions)
        return inputs.with_settings(**{column.key: value})
    if column := columns.get(wanted):
        if policies[column.key].isna().all():
            raise CellFault(say("{name} has no value to change. Set it first.", name=column.key))
        values = _checked(policies[column.key] * factor + shift, column, inputs)
        return inputs.with_tables(
            policies=policies.with_frame(policies.frame.assign(**{column.key: values}))
        )
    known = (
        "age",
        *(table.name for table in tables.values()),
        *(c.key for c in (*settings.values(), *columns.values())),
    )
    raise CellFault(
        say(
            "'{name}' is not an input. Did you mean {guess}?", name=name, guess=nearest(name, known)
        )
    )


def edited_inputs(inputs: Inputs, name: str, findings: Findings) -> Inputs:
    """The inputs of one sensitivity."""
    table, edited = inputs.tables["sensitivities"], inputs.with_tables(sensitivities=None)
    for row in np.flatnonzero((table["name"] == name) & table.sound).tolist():
        try:
            edited = edit(edited, table["input"][row], table["factor"][row], table["shift"][row])
        except CellFault as fault:
            findings.refuse(table.place(row, "input"), str(fault))
    return edited


def read_sensitivities(inputs: Inputs, findings: Findings) -> list[str]:
    """Their names, in order, once every row has been tried."""
    table = inputs.tables.get("sensitivities")
    if table is None:
        return []
    names = table["name"][table.sound].unique().tolist()
    unchanged = (table["factor"] == 1) & (table["shift"] == 0)
    for row in np.flatnonzero(unchanged).tolist():
        findings.note(
            table.place(row, "input"),
            say("With a factor of 1 and no shift, this row changes nothing."),
        )
    if "policies" in inputs.tables and all(
        other.sound.all() for other in inputs.tables.values() if other is not table
    ):
        for name in names:
            edited_inputs(inputs, name, findings)
    return names


def sensitivity_figures(
    inputs: Inputs,
    names: list[str],
    central: Mapping[str, float],
    progress: Progress,
    prepare: Callable[[Inputs, Findings], Calculation] | None = None,
) -> list[dict[str, Any]]:
    """A row for each sensitivity: its figures, and their change from the central ones."""
    table = inputs.tables["sensitivities"]
    plain = inputs.settings.without("grid_target", "group_by")

    def rerun(name: str) -> dict[str, Any]:
        edited = edited_inputs(replace(inputs, settings=plain), name, Findings())
        try:
            figures = (prepare or inputs.model.prepare)(edited, Findings()).figures(no_progress)
        except InputError as error:
            place = table.place(int(np.argmax(table["name"] == name)), "name")
            faults = (say("Under this sensitivity, {problem}", problem=p) for p in error.problems)
            raise InputError(Problem(place, fault) for fault in faults) from None
        changes = {f"{key}_change": figures[key] - central[key] for key in figures}
        return {"name": name, **figures, **changes}

    # Two at a time, so that one's kernels run while the other's inputs are prepared.
    return [row for _, row in map_blocks(rerun, names, progress, threads=2)]
