"""From a table as it was found to a checked, typed one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.tables.cells import Conventions, Distinct, as_category, as_text
from xlmodel.tables.columns import DATE, NUMBER, NUMERIC, REQUIRED, TEXT, Column, Kind, by_name
from xlmodel.tables.problems import Findings, Problem
from xlmodel.tables.raw import CellError, RawTable, from_frame, is_blank
from xlmodel.tables.table import InputTable, Shape, Table
from xlmodel.tables.words import nearest, say, squeeze

IGNORED = "ignore"
"""What a header is mapped to, in the `columns` table, to leave its column out."""


def _as_key(column: Column) -> Column:
    """A key is never blank, and a band may start below the values that policies can have."""
    low = min(column.low, 0) if column.unit.kind in NUMERIC and column.low is not None else None
    return replace(column, default=REQUIRED, low=low)


def _header_number(header: Any) -> int | None:
    return int(as_text(header)) if re.fullmatch(r"\d{1,4}", as_text(header)) else None


def _match_headers(
    raw: RawTable,
    declared: InputTable,
    keys: Sequence[Column],
    renamed: Mapping[str, str],
    findings: Findings,
) -> dict[int, tuple[Any, Column | None]]:
    """By position, each column's key and declaration. None is a column of the user's own."""
    is_lookup = declared.shape in (Shape.LOOKUP, Shape.DURATIONS)
    known = by_name(map(_as_key, keys if is_lookup else ())) | by_name(declared.columns)
    matched: dict[int, tuple[Any, Column | None]] = {}
    seen: dict[str, int] = {}
    for position, header in enumerate(raw.headers):
        place = raw.header_place(position)
        if is_blank(header) or isinstance(header, CellError) or not squeeze(header):
            findings.refuse(place, say("This column has no header. Name it, or remove it."))
            continue
        name = renamed.get(squeeze(as_text(header)), as_text(header))
        if squeeze(name) == IGNORED:
            continue
        key: Any
        column: Column | None
        if declared.numbered and (number := _header_number(name)) is not None:
            key, column = number, declared.numbered
        else:
            column = known.get(squeeze(name))
            key = column.key if column else name
        if column is None and declared.shape is Shape.RECORDS:
            guess = nearest(name, (column.key for column in declared.columns))
            message = say(
                "'{name}' is not a column of {table}. Did you mean {guess}?",
                name=name,
                table=declared.name,
                guess=guess,
            )
            findings.refuse(place, message)
        elif (first := seen.setdefault(squeeze(key), position)) != position:
            message = say(
                "The column {name} is already at {place}. Keep one.",
                name=key,
                place=raw.header_place(first),
            )
            findings.refuse(place, message)
        else:
            matched[position] = key, column
    return matched


def _own_column(key: str, cells: Distinct, conventions: Conventions, required: bool) -> Column:
    """A column of the user's own holds dates or numbers if every cell is one, and else text."""
    column = Column(key, key, NUMBER, default=REQUIRED if required else None)
    if (given := [c for c in cells.cells[:50] if not is_blank(c)]) and all(
        isinstance(c, date) for c in given
    ):
        column = replace(column, unit=DATE)
    is_code = any(re.match(r"\s*0\d", text) for text in cells.texts)
    sample = Distinct(pd.Series(cells.cells[:50]))  # It spares reading a long list of names twice.
    for part in (sample, cells):
        _, faults = part.read(replace(column, default=None), conventions)
        if is_code or not all(isinstance(cell, CellError) for cell in part.cells[list(faults)]):
            return replace(column, unit=TEXT)
    return column


def _refuse_missing(table: Table, findings: Findings) -> bool:
    declared = table.declared
    if declared.shape not in (Shape.RECORDS, Shape.POLICIES):
        return False
    missing = [
        column.key
        for column in declared.columns
        if column.required
        and column.key not in table
        and declared.stand_ins.get(column.key) not in table
    ]
    for key in missing:
        table.refuse_missing(findings, key)
    return bool(missing)


def _all_differ(cells: pd.Series) -> bool:
    """Cells in rising order need no hashing, which is slow on a long list."""
    values = cells.array
    is_rising = cells.dtype != object and bool((values[1:] > values[:-1]).all())
    return is_rising or len(values.unique()) == len(cells)


def _refuse_repeats(table: Table, given: Mapping[Any, pd.Series], findings: Findings) -> None:
    """`given` has the cells as they were found. Whole numbers are quicker to compare than text."""
    keys = [table.declared.unique] if table.declared.unique else []
    if table.declared.shape in (Shape.LOOKUP, Shape.DURATIONS):
        keys = table.undeclared
        if not keys:
            message = say(
                "{table} has several rows but no key. Add a key column.", table=table.name
            )
            table.refuse_rows(findings, np.arange(len(table)) == 1, None, message)
    if not keys or not all(key in table for key in keys):
        return
    if table.declared.unique:
        cells = given[keys[0]]
        is_whole = isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iu"
        as_text_only = is_whole and table.columns[keys[0]].unit.kind is Kind.TEXT
        if _all_differ(cells if as_text_only else table.frame[keys[0]]):
            return
    frame = table.frame[keys]
    if not table.declared.unique:
        frame = frame.apply(
            lambda key: key if key.dtype.kind in "fM" else key.map(as_category, na_action="ignore")
        )
    repeats = frame.duplicated() & frame.notna().all(axis=1)
    if repeats.any():
        groups = frame.groupby(keys, dropna=False).ngroup().to_numpy()
        firsts = np.unique(groups, return_index=True)[1]

        def message_for(row: int) -> str:
            value = ", ".join(f"{key} {as_text(table.frame[key][row])}" for key in keys)
            first = table.place(firsts[groups[row]], keys[0])
            return say(
                "{value} is already at {place}. Keep one row, or tell them apart.",
                value=value,
                place=first,
            )

        table.refuse_rows(findings, repeats, keys[0], message_for)


def read_table(
    name: str,
    declared: InputTable,
    raw: RawTable,
    findings: Findings,
    conventions: Conventions,
    keys: Sequence[Column] = (),
    renamed: Mapping[str, str] | None = None,
) -> Table | None:
    """Check every cell. None means that the table has no rows.

    `keys` are the columns that a lookup table may be keyed by. `renamed` maps squeezed headers
    to the names that they stand for.
    """
    raw = raw.tidied()
    if raw.cells.empty:
        if declared.required:
            message = say(
                "{table} has no rows. Extend the range over the header and the data.", table=name
            )
            findings.refuse(raw.header_place(), message)
        return None
    matched = _match_headers(raw, declared, keys, renamed or {}, findings)
    distinct = {position: Distinct(raw.cells[position]) for position in matched}

    def texts(*kinds: Kind) -> list[str]:
        columns = (p for p, (_, column) in matched.items() if column and column.unit.kind in kinds)
        return [text for position in columns for text in distinct[position].texts]

    if raw.dates_from_1904 is not None:
        conventions = replace(conventions, dates_from_1904=raw.dates_from_1904)
    conventions = conventions.settled_by(texts(*NUMERIC), texts(Kind.DATE))
    conventions = replace(conventions, decimal_mark=conventions.decimal_mark or raw.decimal_mark)

    values, columns, faulty = {}, {}, {}
    for position, (key, column) in matched.items():
        cells, is_policies = distinct.pop(position), declared.shape is Shape.POLICIES
        own = conventions if column else conventions.settled_by(cells.texts, [])
        columns[key] = column or _own_column(key, cells, own, required=not is_policies)
        values[key], faults = cells.read(columns[key], own)
        if faults and (column or not is_policies):
            rows, messages = cells.rows_of(faults)
            problems = (
                Problem(raw.place(r, position), m) for r, m in zip(rows, messages, strict=True)
            )
            findings.refuse_many(problems, len(rows))
            faulty[key] = np.isin(np.arange(len(raw.cells)), rows)

    index = raw.cells.index
    origin = replace(raw, cells=pd.DataFrame(), columns=[raw.columns[p] for p in matched])
    frame, wrong = pd.DataFrame(values, index, copy=False), pd.DataFrame(faulty, index, dtype=bool)
    table = Table(name, declared, frame, columns, wrong, origin, conventions)
    if _refuse_missing(table, findings):
        table = replace(table, faults=wrong.assign(missing=True))
    _refuse_repeats(table, {key: raw.cells[at] for at, (key, _) in matched.items()}, findings)
    return table


def table_from_values(
    name: str, declared: InputTable, columns: Any, keys: Sequence[Column] = ()
) -> Table:
    """A table that the program makes, from a frame or a dict of columns, and knows to be sound."""
    findings, raw = Findings(), from_frame(pd.DataFrame(columns), name)
    table = read_table(name, declared, raw, findings, Conventions(), keys)
    findings.stop_if_any()
    assert table is not None
    return table
