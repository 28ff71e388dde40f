"""Contracts that are alike, replaced by one model point."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.products.loan.borrower import opening_balances
from xlmodel.products.loan.reporting.lines import Contracts

_EXACT = (
    *("continuance_class", "entry", "loan_type", "term_months", "frequency"),
    *("deferral_months", "on_initial_capital", "waiting_months"),
)
_NO_LIMIT = 10_000


def _age_limits(loans: np.ndarray) -> tuple[Ints, Ints]:
    """The age in months at which each cover ends, where that is before the term."""
    age, months, covered = loans["age_months"], loans["months"], loans["disability_months"]
    to_term = loans["elapsed_months"] + months == loans["term_months"]
    disability = np.where(covered == months, _NO_LIMIT, (age + covered) * (covered > 0))
    return np.where(to_term, _NO_LIMIT, age + months), disability


def _cells(contracts: Contracts, groups: Ints, age_band_years: int) -> Ints:
    """Contracts share a cell when they read the same rows of every table. Claims stay apart."""
    loans = contracts.loans
    keys = (
        groups,
        *(loans[key] for key in _EXACT),
        loans["age_months"] // (12 * age_band_years),
        loans["elapsed_months"] // 12,
        *_age_limits(loans),
        *np.isnan(loans["own_tariff"]).T,
        *contracts.offsets.T,
        np.where(loans["in_claim"], np.arange(len(loans)), -1),
    )
    return pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys)))).ngroup().to_numpy()


def compress(contracts: Contracts, groups: Ints, age_band_years: int) -> tuple[Contracts, Ints]:
    """The model points and their groups.

    Lives, insured capital and premiums are kept. Ages, durations and rates are means weighted by
    the capital outstanding, and so is the ceded share.
    """
    cells, loans = _cells(contracts, groups, age_band_years), contracts.loans
    firsts = np.unique(cells, return_index=True)[1]
    points = contracts.take(firsts)

    def mean(values: Floats, weights: Floats) -> Floats:
        if values.ndim > 1:
            return np.stack([mean(column, weights) for column in values.T], axis=1)
        weights = np.where(np.bincount(cells, weights)[cells] > 0, weights, 1)
        return np.bincount(cells, values * weights) / np.bincount(cells, weights)

    lives, merged = loans["count"], points.loans
    outstanding = lives * loans["share"] * opening_balances(loans)
    merged["count"], merged["share"] = np.bincount(cells, lives), 1
    for key in ("capital", "residual_value"):
        merged[key] = mean(loans["share"] * loans[key], lives)
    for key in ("interest_rate", "loading", "own_tariff"):
        merged[key] = mean(loans[key], outstanding)
    for key in ("age_months", "elapsed_months"):
        merged[key] = mean(loans[key], outstanding).round()
    points.details["annual_premium"] = mean(contracts.details["annual_premium"], lives)
    points.details["ceded"] = mean(contracts.details["ceded"], outstanding)

    death, disability = (limit[firsts] - merged["age_months"] for limit in _age_limits(loans))
    merged["months"] = np.minimum(merged["term_months"] - merged["elapsed_months"], death)
    merged["disability_months"] = disability.clip(0, merged["months"])
    return points, groups[firsts]
