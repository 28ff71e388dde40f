"""The size and make-up of a book."""

from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.models.shared.grouping import Groups, by_band, by_value
from xlmodel.products.loan.book import Book
from xlmodel.products.loan.borrower import opening_balances
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_BANDS = {
    "age": [30.0, 40, 50, 60],
    "capital": [5e4, 1e5, 2e5, 4e5],
    "term_months": [120.0, 180, 240, 300],
}


def portfolio_statistics(book: Book, policies: Table) -> list[dict[str, Any]]:
    loans = book.loans
    count, insured = loans["count"], loans["count"] * loans["share"]
    values = {
        "age": loans["age_months"] / 12,
        "capital": loans["capital"],
        "term_months": loans["term_months"],
    }
    totals = {
        "policies": np.ones(len(loans)),
        "lives": count,
        "insured_capital": insured * loans["capital"],
    }
    totals["insured_balance"] = insured * opening_balances(loans)
    means = {
        "mean_capital": values["capital"],
        "mean_age": values["age"],
        "mean_term": values["term_months"],
        "mean_remaining_term": loans["term_months"] - loans["elapsed_months"],
        "mean_interest_rate": loans["interest_rate"],
    }
    weights = totals | {name: count * value for name, value in means.items()}

    splits = {say("Whole book"): Groups(np.zeros(len(loans), np.int64), [""])}
    splits |= {
        key: by_value(policies[key].take(book.rows))
        for key in ("sex", "loan_type", "premium_basis")
    }
    splits |= {key: by_band(pd.Series(values[key]), bounds) for key, bounds in _BANDS.items()}
    rows = []
    for key, groups in splits.items():
        sums = {name: np.bincount(groups.codes, weight) for name, weight in weights.items()}
        for code in np.flatnonzero(sums["policies"]):
            row = {name: by_code[code] for name, by_code in sums.items()}
            row |= {name: float(ratio(row[name], row["lives"])) for name in means}
            row["share_of_lives"] = float(ratio(row["lives"], count.sum()))
            rows.append({"segment": f"{key} {groups.labels[code]}".strip(), **row})
    return rows
