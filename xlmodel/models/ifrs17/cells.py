"""What the readers of the input tables share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from xlmodel.basis.arrays import Flags
from xlmodel.tables.cells import as_category
from xlmodel.tables.problems import Findings, InputError
from xlmodel.tables.table import Shape, Table
from xlmodel.tables.words import nearest, say


def of_portfolio(table: Table, portfolio: str) -> Flags:
    """By row. In a lookup table it is a key like any other, so case and accents do not count."""
    if table.declared.shape is Shape.RECORDS:
        return (table["portfolio"] == portfolio).to_numpy()
    return (table["portfolio"].map(as_category) == as_category(portfolio)).to_numpy()


def every_column(table: Table) -> pd.DataFrame:
    """Those that were left out hold their default."""
    return pd.DataFrame({column.key: table[column.key] for column in table.declared.columns})


def filled_cells(table: Table, row: int) -> dict[str, Any]:
    return table.frame.iloc[row].dropna().to_dict()


def refuse_unknown(table: Table, key: str, known: Collection[str], findings: Findings) -> None:
    names = table[key]
    table.refuse_rows(
        findings,
        ~names.isin(list(known)) & names.notna(),
        key,
        lambda row: say(
            "Nothing is measured under the name '{name}'. Did you mean {guess}?",
            name=names[row],
            guess=nearest(names[row], known) or "-",
        ),
    )


def refuse_above_claims(table: Table, key: str, findings: Findings) -> None:
    message = say("This is part of the claims, so it cannot exceed them. Mend one of them.")
    table.refuse_rows(findings, table[key] > table["claims"].clip(lower=0), key, message)


@contextmanager
def collecting(findings: Findings) -> Iterator[None]:
    """Record a refusal and go on, so that the user sees every problem at once."""
    try:
        yield
    except InputError as error:
        findings.problems.extend(error.problems)
