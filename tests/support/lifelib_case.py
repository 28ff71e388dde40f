"""lifelib's BasicTerm_ME model, and the same book written as bullet loans at 0%."""

from datetime import date
from pathlib import Path

import lifelib
import modelx
import numpy as np
import pandas as pd


def basic_term(copies=1):
    """The model's projection, on `copies` times its 10,000 model points."""
    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_ME")
    points = pd.concat([model.Projection.model_point_table] * copies, ignore_index=True)
    model.Projection.model_point_table = points.set_axis(
        pd.RangeIndex(1, len(points) + 1, name="policy_id")
    )
    return model.Projection


def as_loans(projection):
    points = projection.model_point_table
    start = np.datetime64("2026-01") - points["duration_mth"].to_numpy()
    policies = {
        "id": points.index,
        "sex": points["sex"],
        "birth_date": (start - 12 * points["age_at_entry"].to_numpy()).astype("datetime64[s]"),
        "start_date": start.astype("datetime64[s]"),
        "capital": points["sum_assured"],
        "interest_rate": 0,
        "term_months": 12 * points["policy_term"],
        "loan_type": "bullet",
        "count": points["policy_count"],
        "death_tariff": 12 * projection.premium_pp() / points["sum_assured"],
    }
    select = (
        projection.mort_table.stack().rename_axis(["age", "policy_year"]).reset_index(name="rate")
    )
    settings = {"model": "loan", "valuation_date": date(2025, 12, 31), "expense_inflation": 0.01}
    return {
        "settings": settings | {"acquisition_per_policy": 300, "expense_per_policy": 60},
        "policies": pd.DataFrame(policies).reset_index(drop=True),
        "mortality": select.assign(policy_year=select["policy_year"].astype(int) + 1),
        "lapse": pd.DataFrame({"policy_year": range(1, 6), "rate": [0.1, 0.08, 0.06, 0.04, 0.02]}),
        "commission": pd.DataFrame({"policy_year": [1, 2], "rate": [1, 0]}),
        "curve": pd.DataFrame({"maturity": [1], "rate": [0.0]}),
    }
