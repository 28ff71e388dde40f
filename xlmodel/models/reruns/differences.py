"""What differs between two runs, matched by name and key rather than by position."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags
from xlmodel.models.common import FILE_SETTINGS, READING_SETTINGS
from xlmodel.models.model import Inputs, Model
from xlmodel.tables.cells import as_text
from xlmodel.tables.columns import EUR
from xlmodel.tables.table import Shape, Table

SAME_NUMBER = 1e-14
"""Spreadsheets keep 15 digits, so inputs that agree this closely are the same."""
ROUNDING_NOISE = 1e-13
"""Of a table's largest amount. A charge that is nil can come out as this much either way."""
NOT_ASSUMPTIONS = {column.key for column in (*READING_SETTINGS, *FILE_SETTINGS)}
ADDED, REMOVED, CHANGED = "added", "removed", "changed"


@dataclass(frozen=True)
class Difference:
    """A cell; without a column, a whole row; without a key either, a whole range."""

    range: str
    kind: str
    key: str = ""
    column: str = ""
    old: Any = None
    new: Any = None

    @property
    def change(self) -> float:
        both_numbers = isinstance(self.old, float) and isinstance(self.new, float)
        return self.new - self.old if both_numbers else np.nan


def _numbers(cells: pd.Series) -> np.ndarray:
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(float)
    return np.array(
        [c if isinstance(c, float) else np.nan for c in cells]
        if cells.dtype == object
        else [np.nan] * len(cells)
    )


def unequal(old: pd.Series, new: pd.Series, tolerance: float, floor: float = 0.0) -> Flags:
    """Row by row. Two blanks are equal, and a blank differs from anything else."""
    before, after = _numbers(old), _numbers(new)
    numeric = ~np.isnan(before) & ~np.isnan(after)
    far = np.abs(after - before) > np.maximum(
        tolerance * np.maximum(np.abs(before), np.abs(after)), floor
    )
    blank = old.isna().to_numpy(), new.isna().to_numpy()
    other = ~numeric & ~blank[0] & ~blank[1]
    if other.any():
        far[other] = old.to_numpy(object)[other] != new.to_numpy(object)[other]
    return far | (blank[0] != blank[1])


def row_keys(frame: pd.DataFrame, keys: Sequence[str]) -> pd.Index:
    """One text for each row. Rows with the same keys are told apart by their order."""
    if frame.empty:
        return pd.Index([], dtype=str)
    parts = [frame[key].map(lambda cell: "" if pd.isna(cell) else as_text(cell)) for key in keys]
    named = [
        part if len(keys) == 1 and frame[key].dtype.kind not in "if" else f"{key} " + part
        for key, part in zip(keys, parts, strict=True)
    ]
    labels, *others = named or [pd.Series("row", frame.index)]
    if others:
        labels = labels.str.cat(others, sep=", ")
    if not labels.is_unique:
        repeats = labels.groupby(labels, sort=False).cumcount()
        labels = labels.where(repeats == 0, labels + " #" + (repeats + 1).astype(str))
    return pd.Index(labels)


def _plain(cell: Any) -> Any:
    if pd.isna(cell):
        return None
    if isinstance(cell, pd.Timestamp):
        return cell.date()
    return float(cell) if isinstance(cell, np.number) else cell


def frame_differences(
    name: str,
    old: pd.DataFrame,
    new: pd.DataFrame,
    keys: Sequence[str],
    tolerance: float,
    floors: Mapping[str, float],
) -> Iterator[Difference]:
    if not all(key in old and key in new for key in keys):
        yield Difference(name, CHANGED, old=", ".join(map(str, old)), new=", ".join(map(str, new)))
        return
    old, new = old.set_axis(row_keys(old, keys)), new.set_axis(row_keys(new, keys))
    yield from (
        Difference(name, REMOVED, key) for key in old.index.difference(new.index, sort=False)
    )
    yield from (Difference(name, ADDED, key) for key in new.index.difference(old.index, sort=False))
    shared = old.index.intersection(new.index, sort=False)
    old, new = old.loc[shared], new.loc[shared]
    for column in dict.fromkeys([*old, *new]):
        if column not in old or column not in new:
            yield Difference(name, ADDED if column in new else REMOVED, column=str(column))
        elif column not in keys:
            rows = np.flatnonzero(
                unequal(old[column], new[column], tolerance, floors.get(column, 0.0))
            )
            for key, before, after in zip(
                shared[rows], old[column].iloc[rows], new[column].iloc[rows], strict=True
            ):
                yield Difference(name, CHANGED, key, str(column), _plain(before), _plain(after))


def _table_keys(old: Table, new: Table) -> list[str]:
    declared = old.declared
    if declared.shape in (Shape.LOOKUP, Shape.DURATIONS):
        return list(dict.fromkeys([*old.undeclared, *new.undeclared]))
    return [
        key
        for key in dict.fromkeys((declared.unique, *declared.told_apart_by, "name", "input"))
        if key and key in old and key in new
    ]


def table_differences(name: str, old: Table | None, new: Table | None) -> list[Difference]:
    if old is None or new is None:
        return [] if old is new else [Difference(name, ADDED if new else REMOVED)]
    frames = [old.frame, new.frame]
    if old.declared.shape in (Shape.RECORDS, Shape.POLICIES):  # A column left out has its default.
        keys = [
            column.key for column in old.declared.columns if column.key in old or column.key in new
        ]
        frames = [table.frame.assign(**{key: table[key] for key in keys}) for table in (old, new)]
    return list(
        frame_differences(name, frames[0], frames[1], _table_keys(old, new), SAME_NUMBER, {})
    )


def setting_differences(old: Inputs, new: Inputs) -> list[Difference]:
    differences = []
    for key in old.settings.declared:
        before, after = (
            float(v) if type(v) is int else v for v in (old.settings[key], new.settings[key])
        )
        cells = (pd.Series([value], dtype=object) for value in (before, after))
        if key not in NOT_ASSUMPTIONS and unequal(next(cells), next(cells), SAME_NUMBER)[0]:
            differences.append(Difference("settings", CHANGED, key, "value", before, after))
    return differences


def input_differences(old: Inputs, new: Inputs) -> list[Difference]:
    names = dict.fromkeys([*old.tables, *new.tables])
    tables = (table_differences(name, old.tables.get(name), new.tables.get(name)) for name in names)
    return [
        *setting_differences(old, new),
        *(difference for table in tables for difference in table),
    ]


def output_differences(
    model: Model, old: Mapping[str, pd.DataFrame], new: Mapping[str, pd.DataFrame], tolerance: float
) -> list[Difference]:
    """Those beyond the relative tolerance, largest first, then any that have no size."""
    differences = []
    for declared in model.outputs:
        name = declared.name
        if (name in old) != (name in new):
            differences.append(Difference(name, ADDED if name in new else REMOVED))
        elif name in old:
            amounts = [c.key for c in declared.columns if c.unit is EUR and c.key in old[name]]
            largest = max(
                (np.nanmax(np.abs(_numbers(old[name][key])), initial=0) for key in amounts),
                default=0,
            )
            floors = dict.fromkeys(amounts, min(tolerance, ROUNDING_NOISE) * largest)
            given = {*old[name], *new[name]}
            keys = [c.key for c in declared.columns[: declared.keys] if c.key in given]
            before, after = (
                side[name].drop(columns=list(declared.remarks), errors="ignore")
                for side in (old, new)
            )
            differences += frame_differences(
                name, before, after, keys, max(tolerance, SAME_NUMBER), floors
            )
    return sorted(
        differences, key=lambda difference: -np.nan_to_num(abs(difference.change), nan=-1)
    )
