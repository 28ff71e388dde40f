"""The ways of writing a lookup table, each brought back to keys and plain values."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.mortality import rates_from_survivors, regulatory_table
from xlmodel.models.shared.assumptions import AGE, BIRTH_YEAR, POLICY_YEAR, SEX
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_FIRST_BIRTH_YEAR = BIRTH_YEAR.low
_OLDEST_NEEDED = 100
"""A whole life table may stop, or make death certain, from this age."""
_BY_SEX = {"rate": ("male", "female"), "lx": ("male_lx", "female_lx")}
_SURVIVORS = {"lx", *_BY_SEX["lx"]}
_OTHER_FORMS = {"male", "female", *_SURVIVORS, "table", "completed_years"}


def _long_form(table: Table, findings: Findings) -> pd.DataFrame | None:
    """A row for each value: columns by sex, policy year or year of birth become keys."""
    frame, numbers = table.frame, table.numbered
    if "completed_years" in frame and "policy_year" not in frame:
        frame = frame.rename(columns={"completed_years": "policy_year"})
        frame["policy_year"] += 1
    declared = [column.key for column in table.declared.columns]
    forms: list[tuple[str, str, Mapping[Any, Any]]] = [
        (value, "sex", {male: "M", female: "F"})
        for value, (male, female) in _BY_SEX.items()
        if male in table or female in table
    ]
    if numbers and min(numbers) >= _FIRST_BIRTH_YEAR and "lx" in declared:
        forms.append(("lx", "birth_year", {number: float(number) for number in numbers}))
    elif numbers:
        first = 1.0 if min(numbers) == 0 else 0.0
        forms.append((declared[0], "policy_year", {number: number + first for number in numbers}))
        if first:
            message = say(
                "The columns of {table} start at 0, so they count completed years: 0 is policy "
                "year 1.",
                table=table.name,
            )
            findings.note(table.header_place(0), message)
    values = [key for key in ("rate", "lx", "table") if key in table]
    if len(forms) + len(values) > 1 or any(key in frame for _, key, _ in forms):
        message = say("{table} gives its values in two ways. Keep one.", table=table.name)
        findings.refuse(table.header_place(), message)
        return None
    for value, key, levels in forms:
        given = [name for name in levels if name in frame]
        cells = frame[given].to_numpy().ravel(order="F")
        keys = np.repeat([levels[name] for name in given], len(frame))
        frame = frame.drop(columns=given).take(np.tile(np.arange(len(frame)), len(given)))
        frame[key], frame[value] = keys, cells
    return frame.rename_axis("row").reset_index()


def _from_survivors(table: Table, frame: pd.DataFrame, findings: Findings) -> pd.DataFrame | None:
    if "age" not in frame:
        findings.refuse(table.header_place(), say("Survivors need an age column. Add it."))
        return None
    others = [key for key in frame if key not in ("row", "age", "lx", "factor")]
    frame, parts = frame.sort_values("age"), []
    for _, part in frame.groupby(others) if others else [(None, frame)]:
        alive = part["lx"].fillna(0).to_numpy() > 0
        part = part[np.maximum.accumulate(alive) & np.maximum.accumulate(alive[::-1])[::-1]]
        survivors = part["lx"].fillna(0).to_numpy()
        rises, gaps = np.diff(survivors) > 0, np.diff(part["age"]) != 1
        rows = np.arange(len(table))
        table.refuse_rows(
            findings,
            np.isin(rows, part["row"][1:][rises]),
            "lx",
            say("Survivors rise at this age. Mend the table."),
        )
        table.refuse_rows(
            findings,
            np.isin(rows, part["row"][1:][gaps]),
            "age",
            say("Survivors need every age. Add the ages before this one."),
        )

        parts.append(
            part.drop(columns="lx").assign(rate=rates_from_survivors(survivors)[: len(part)])
        )
    return pd.concat(parts, ignore_index=True)


def _from_names(table: Table, frame: pd.DataFrame, findings: Findings) -> pd.DataFrame | None:
    if clash := next((key for key in ("age", "birth_year") if key in frame), None):
        message = say("A regulatory table has its own ages. Remove this column.")
        findings.refuse(table.header_place(clash), message)
        return None
    rows = [frame.iloc[[row]] for row in range(len(frame))]
    parts = [row.merge(regulatory_table(row["table"].iloc[0]), how="cross") for row in rows]
    frame = pd.concat(parts, ignore_index=True).drop(columns="table")
    if "birth_year" in frame:  # It narrows the rows before age does.
        frame.insert(0, "birth_year", frame.pop("birth_year").fillna(0))
    return frame


def plain_table(table: Table, findings: Findings) -> Table | None:
    """The same table as keys and plain values, or None if it cannot be read that far."""
    if set(table.faults) & {*table.undeclared, "table", *_SURVIVORS}:
        return None
    if "policy_year" in table and {0, 1} <= set(table["policy_year"]):
        message = say(
            "Policy year 1 is the first, so this row is never read. If the table counts from 0, "
            "name the column completed_years."
        )
        findings.note(
            table.place(int((table["policy_year"] == 0).argmax()), "policy_year"), message
        )
    scaled = "rate" in table and "factor" in table
    if not (scaled or table.numbered or _OTHER_FORMS & set(table.frame)):
        return table
    frame = _long_form(table, findings)
    if frame is not None and "lx" in frame:
        if "birth_year" in frame:
            frame.insert(0, "birth_year", frame.pop("birth_year"))
        frame = _from_survivors(table, frame, findings)
    elif frame is not None and "table" in frame:
        frame = _from_names(table, frame, findings)
    elif frame is not None and table.numbered and "rate" in frame and table.sound.all():
        wrong = table.frame[table.numbered].apply(lambda cells: ~(cells <= 1))
        for key in wrong:
            table.refuse_rows(findings, wrong[key], key, say("Type a rate between 0 and 1."))
    if frame is None:
        return None
    if "rate" in frame and "factor" in frame:
        frame["rate"] *= frame.pop("factor")
    rows = frame.pop("row").to_numpy()
    known = {column.key: column for column in (AGE, BIRTH_YEAR, POLICY_YEAR, SEX)}
    return replace(table.rows(rows), columns=known | dict(table.columns)).with_frame(frame)


def plain_rates(table: Table, findings: Findings) -> Table | None:
    """A plain table that is sure to have its `rate`."""
    plain = plain_table(table, findings)
    if plain and "rate" not in plain:
        table.refuse_missing(findings, "rate")
        return None
    return plain


def note_short_life_table(given: Table, plain: Table, oldest_age: int, findings: Findings) -> None:
    """One note if a table of deaths does not reach the oldest age covered.

    Survivors end in certain death at their last age. Rates run on from their last row, which is
    taken to be meant for a band as wide as the one before.
    """
    if "age" not in given or "rate" not in plain or len(ages := np.unique(plain["age"])) < 2:
        return
    oldest_age, is_last = min(oldest_age, _OLDEST_NEEDED - 1), plain["rate"] >= 1
    if _SURVIVORS & set(given.frame) or max(given.numbered, default=0) >= _FIRST_BIRTH_YEAR:
        others = [key for key in plain.undeclared if key != "age"]  # A factor may hide the 1.
        is_last = ~plain.frame.assign(series=0).duplicated(["series", *others], keep="last")
    if (is_last := is_last & (plain["age"] <= oldest_age)).any():
        message = say("Survivors stop at this age, so nobody outlives it. Add any later ages.")
        row = np.searchsorted(given.origin.rows, plain.origin.rows[plain["age"][is_last].idxmin()])
        findings.note(given.place(int(row), "age"), message)
    elif 2 * ages[-1] - ages[-2] <= oldest_age:
        message = say(
            "The table stops at age {last}, and cover runs beyond it. Extend it, unless its last "
            "row is meant for all later ages.",
            last=int(ages[-1]),
        )
        findings.note(given.header_place(), message)
