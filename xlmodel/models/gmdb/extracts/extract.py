"""One administration table while it is cleaned. Its rows keep the numbers that they came with."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.models.gmdb.extracts.anomalies import AnomalyLog
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


@dataclass
class Extract:
    table: Table
    subject: str  # the column that names a row in the log
    log: AnomalyLog
    findings: Findings

    def __post_init__(self) -> None:
        declared = {column.key: self.table[column.key] for column in self.table.declared.columns}
        self.frame = self.table.frame.assign(**declared)

    def __getitem__(self, key: str) -> pd.Series:
        return self.frame[key]

    def __len__(self) -> int:
        return len(self.frame)

    def flag(self, rows: Any, anomaly: str, amounts: Any = None) -> None:
        """`rows` says which. By default the amount is the row's own, else its subject's."""
        rows = np.asarray(rows, bool)
        if amounts is None and self.table.name in ("events", "positions"):
            amounts = self["amount" if self.table.name == "events" else "value"]
        own = None if amounts is None else np.asarray(amounts)[rows]
        self.log.add(self.table, self.frame.index[rows], anomaly, self[self.subject][rows], own)

    def drop(self, rows: Any, anomaly: str) -> None:
        self.flag(rows, anomaly)
        self.frame = self.frame[~np.asarray(rows, bool)]

    def drop_duplicates(self) -> None:
        self.drop(self.frame.duplicated(), "duplicate_row")

    def refuse(self, rows: Any, key: str, message: str, **fields: pd.Series) -> None:
        """Each of `fields` fills the message with its value on the row."""
        wrong = np.zeros(len(self.table), bool)
        wrong[self.frame.index[np.asarray(rows, bool)]] = True

        def filled(row: int) -> str:
            return message.format(**{name: values[row] for name, values in fields.items()})

        self.table.refuse_rows(self.findings, wrong, key, filled)

    def refuse_repeats(self, keys: Sequence[str]) -> None:
        repeated = self.frame.duplicated(keys) & self.frame[list(keys)].notna().all(axis=1)
        message = say(
            "An earlier row has the same {keys}, with other values. Keep one.", keys=", ".join(keys)
        )
        self.refuse(repeated, keys[0], message)

    def join(self, key: str, other: "Extract") -> None:
        """Add `{key}_row`: the position in `other` of the row that `key` names, or -1."""
        codes, names = pd.factorize(self[key])
        known = pd.Series(np.arange(len(other)), other[other.subject])
        positions = known[~known.index.duplicated()].reindex(names, fill_value=-1).to_numpy()
        self.frame = self.frame.assign(**{f"{key}_row": positions[codes]})
        message = say(
            "'{name}' is not in {table}. Add it there, or mend this cell.",
            name="{name}",
            table=other.table.name,
        )
        self.refuse(self[f"{key}_row"] < 0, key, message, name=self[key])
