"""The anomaly log: each default applied and each row dropped, with the amount that it touches."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.tables.columns import EUR
from xlmodel.tables.problems import Findings, Problem
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

LEFT_OUT = ("closed", "not_yet_issued", "no_history", "no_guaranteed_savings", "fully_reinsured")
"""Why a contract is outside the perimeter."""


def meanings() -> dict[str, str]:
    return {
        "duplicate_row": say("Identical to an earlier row: dropped."),
        "undated_row": say("No birth date, where another row gives it: that one is used."),
        "default_age": say("No birth date: default_age is used."),
        "inconsistent_age": say("Born after the issue, or too long ago: default_age is used."),
        "exit_before_issue": say("The exit is dated before the issue."),
        "live_with_exit_date": say("In force, yet with an exit date: kept in force."),
        "default_management": say("No management mode: taken as free."),
        "default_volatility": say("No volatility: default_volatility is used on the units."),
        "default_price": say("No unit price: the mean of the statement's is used."),
        "old_price": say("A surrender or a ratchet was valued on a price over 31 days old."),
        "later_event": say("Dated after the valuation date: dropped."),
        "reversed_event": say("A reversal, or the event that it undoes: dropped."),
        "statement_gap": say("The events give this much more than the statement: they are used."),
        "temporary_fund": say("Held in a temporary fund: not guaranteed."),
        "after_cut_off": say("Bought after cut_off_date: not guaranteed."),
        "no_look_through": say("No line in assets: shocked as type 2 equity."),
        "closed": say("Closed: left out."),
        "not_yet_issued": say("Issued after the valuation date: left out."),
        "no_history": say("In force, but with no event to give its floor: left out."),
        "no_guaranteed_savings": say("Neither a floor nor guaranteed savings: left out."),
        "fully_reinsured": say("Wholly ceded: left out."),
    }


@dataclass
class AnomalyLog:
    tables: dict[str, Table] = field(default_factory=dict)
    _parts: list[pd.DataFrame] = field(default_factory=list)

    def add(
        self, table: Table, rows: Ints, anomaly: str, subjects: Any, amounts: Any = None
    ) -> None:
        """`rows` are those of the table as it was given, from 0.

        Without amounts, the subjects are contracts whose savings `fill_amounts` will give.
        """
        if len(rows):
            self.tables[table.name] = table
            entries = {
                "input": table.name,
                "row": np.asarray(rows) + 1,
                "anomaly": anomaly,
                "subject": np.asarray(subjects, object),
                "amount": np.nan if amounts is None else np.asarray(amounts, float),
            }
            self._parts.append(pd.DataFrame(entries))

    def fill_amounts(self, by_subject: pd.Series) -> None:
        for part in self._parts:
            part["amount"] = part["amount"].fillna(part["subject"].map(by_subject).astype(float))

    @property
    def frame(self) -> pd.DataFrame:
        types = {"input": str, "row": int, "anomaly": str, "subject": str, "amount": float}
        none = {key: pd.Series(dtype=kind) for key, kind in types.items()}
        log = pd.concat(self._parts, ignore_index=True) if self._parts else pd.DataFrame(none)
        return log.assign(amount=log["amount"].fillna(0.0), meaning=log["anomaly"].map(meanings()))

    def why_left_out(self, contract_id: str) -> Problem | None:
        log = self.frame
        found = log[(log["subject"] == contract_id) & log["anomaly"].isin(LEFT_OUT)]
        if found.empty:
            return None
        name, row, meaning = found.iloc[0][["input", "row", "meaning"]]
        return Problem(self.tables[name].place(row - 1), meaning)

    def note(self, findings: Findings) -> None:
        """One note for each kind, at its first cell."""
        if not self._parts:
            return
        for (name, _), like in self.frame.groupby(["input", "anomaly"], sort=False):
            message = say(
                "{meaning} Rows in out_anomalies: {count}, for {amount} EUR.",
                meaning=like["meaning"].iloc[0],
                count=len(like),
                amount=EUR.show(like["amount"].sum()),
            )
            findings.note(self.tables[name].place(like["row"].iloc[0] - 1), message)
