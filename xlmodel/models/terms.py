"""The sides of a check, each a formula over the results with its value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement

import pandas as pd

from xlmodel.frameworks.solvency.aggregation import BSCR
from xlmodel.models.model import Term

NIL = Term("0", 0.0)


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

    def gaps(self, table: str, *plus: str, minus: tuple[str, ...]) -> Term:
        """The same row by row and without sign, so that errors cannot cancel."""
        frame = self.tables[table]
        gaps = frame[list(plus)].sum(axis=1) - frame[list(minus)].sum(axis=1)
        first, taken = ([f"{{{table}.{key}}}" for key in keys] for keys in (plus, minus))
        return Term(
            f"SUMPRODUCT(ABS({'-'.join(['+'.join(first), *taken])}))", float(gaps.abs().sum())
        )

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


def number(value: float) -> Term:
    """A value that no results table shows."""
    return Term(f"{value:.15G}", float(value))


def bscr_of(modules: Mapping[str, Term]) -> Term:
    """Some of the BSCR's modules, by name, aggregated."""
    at = {name: BSCR.risks.index(name) for name in modules}
    pairs = [
        (weight * (1 + (one != other)), modules[other], modules[one])
        for one, other in combinations_with_replacement(modules, 2)
        if (weight := BSCR.correlations[at[one], at[other]])
    ]
    formula = "+".join(f"{weight:g}*{a.formula}*{b.formula}" for weight, a, b in pairs)
    return Term(f"SQRT({formula})", math.sqrt(sum(w * a.value * b.value for w, a, b in pairs)))
