"""The sides of a check, each a formula over the results with its value."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from xlmodel.models.model import Term


@dataclass(frozen=True)
class Terms:
    tables: Mapping[str, pd.DataFrame]

    def total(self, table: str, *plus: str, minus: tuple[str, ...] = ()) -> Term:
        """Whole columns, added and taken away."""
        signed = [("+", key) for key in plus] + [("-", key) for key in minus]
        formula = "".join(f"{sign}SUM({{{table}.{key}}})" for sign, key in signed)
        value = (
            self.tables[table][list(plus)].sum().sum() - self.tables[table][list(minus)].sum().sum()
        )
        return Term(formula.removeprefix("+"), float(value))

    def figure(self, *plus: str, minus: tuple[str, ...] = ()) -> Term:
        """Figures of the summary, added and taken away."""
        values = self.tables["out_summary"].set_index("name")["value"]
        signed = [("+", name) for name in plus] + [("-", name) for name in minus]
        formula = "".join(f"{sign}{{out_summary.{name}}}" for sign, name in signed)
        return Term(
            formula.removeprefix("+"), float(values[list(plus)].sum() - values[list(minus)].sum())
        )

    def cell(self, table: str, key: str, row: int) -> Term:
        return Term(f"{{{table}.{key}[{row}]}}", float(self.tables[table][key].iloc[row]))

    def discounted(self, table: str, key: str) -> Term:
        """A column by year from 1."""
        return Term(
            f"SUMPRODUCT({{{table}.{key}}},{{out_cash_flows.discount_factor}})",
            float(self.tables[table][key] @ self.tables["out_cash_flows"]["discount_factor"]),
        )


def added(*terms: Term) -> Term:
    return Term("+".join(term.formula for term in terms), sum(term.value for term in terms))
