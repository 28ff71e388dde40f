"""Inputs given in Python: frames, rows, paths, and a dict of settings."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from xlmodel.models.model import FileRequest
from xlmodel.tables.problems import Findings, Place, refusal
from xlmodel.tables.raw import RawTable, from_frame, from_pairs, from_rows
from xlmodel.tables.words import say
from xlmodel.workbook.read.files import read_file


class Frames:
    """A fault is placed as if each table stood at A1 of a sheet with its name."""

    label = "inputs"

    def __init__(self, tables: Mapping[str, Any]) -> None:
        self._tables = {str(name): table for name, table in tables.items() if table is not None}

    def names(self) -> Iterable[str]:
        return self._tables

    def read(self, name: str, findings: Findings) -> RawTable:
        table = self._tables[name]
        if isinstance(table, RawTable):
            return table
        if isinstance(table, str | os.PathLike):
            return self.read_file(FileRequest(name, os.fspath(table), Place(name)), findings)
        if isinstance(table, Mapping | pd.Series) and name.lower() == "settings":
            return from_pairs(dict(table), name)
        try:
            if isinstance(table, list | tuple) and table and isinstance(table[0], list | tuple):
                return from_rows(table, name)
            return from_frame(
                table if isinstance(table, pd.DataFrame) else pd.DataFrame(table), name
            )
        except (ValueError, TypeError):
            raise refusal(
                name, say("This is not a table. Give a DataFrame, rows with a header, or a path.")
            ) from None

    def read_file(self, request: FileRequest, findings: Findings) -> RawTable:
        return read_file(request, Path(), findings)
