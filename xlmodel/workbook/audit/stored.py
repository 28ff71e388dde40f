"""The results that a workbook holds, read back under their keys in either language."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.models.model import Model, OutputTable
from xlmodel.tables.columns import TEXT, by_name
from xlmodel.tables.raw import CellError, is_blank
from xlmodel.tables.words import french_texts, squeeze
from xlmodel.workbook.read.ranges import RangeSource


def whole_range(book: RangeSource, name: str) -> list[list[Any]]:
    """Every cell of a named range, with None for a blank."""
    area = book.area_of(name)
    rows = [[None if is_blank(cell) else cell for cell in row] for row in book.cells(area)]
    return [row + [None] * (min(area.columns, 2000) - len(row)) for row in rows]


def _value(cell: Any) -> Any:
    if isinstance(cell, CellError):
        return cell.code or "#N/A"
    if cell is None or cell in ("n/a", french_texts().get("n/a")):
        return np.nan
    return float(cell) if type(cell) is int else cell


def _frame(declared: OutputTable, rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    known, columns = by_name(declared.columns), {}
    for header, *cells in zip(*rows, strict=True):
        column = known.get(squeeze(header))
        is_text = column and column.unit is TEXT
        values = [("" if cell is None else cell) if is_text else _value(cell) for cell in cells]
        columns[column.key if column else str(header)] = pd.Series(values)
    return pd.DataFrame(columns)


def stored_outputs(book: RangeSource, model: Model) -> dict[str, pd.DataFrame]:
    names = {name.lower() for name in book.names()}
    return {
        each.name: _frame(each, whole_range(book, each.name))
        for each in model.outputs
        if each.name in names
    }


def without_language(
    tables: dict[str, pd.DataFrame], model: Model, language: str
) -> dict[str, pd.DataFrame]:
    """Keys in English, and no other text, so that results in two languages can be compared."""
    english = {french: text for text, french in french_texts().items()} if language == "fr" else {}
    plain = {}
    for name, frame in tables.items():
        declared = model.output(name)
        labels = [column.key for column in declared.columns[declared.keys :] if column.unit is TEXT]
        plain[name] = frame.drop(columns=labels, errors="ignore")
        mixed = [
            key for key in plain[name].columns[declared.keys :] if frame[key].dtype.kind == "O"
        ]
        plain[name] = plain[name].replace(dict.fromkeys(mixed, english)) if english else plain[name]
        if declared.translated_keys and len(frame.columns):
            plain[name] = plain[name].replace({frame.columns[0]: english})
    return plain
