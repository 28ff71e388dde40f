"""An invented book of self-employed lives, on the tables behind the experience example."""

from datetime import date

import numpy as np
import pandas as pd

from xlmodel.experience.inflation import Inflation
from xlmodel.models.experience.example import (
    AGES,
    SPEEDS,
    continuance_table,
    true_continuance,
    true_hazard,
)
from xlmodel.models.model import Example

VALUATION_DATE = date(2025, 12, 31)


def example_policies(count: int = 500, seed: int = 2025) -> pd.DataFrame:
    random, today = np.random.default_rng(seed), np.datetime64(VALUATION_DATE)
    ages = 21 + 43.5 * random.beta(1.7, 1.4, count)
    days_insured = (365.25 * np.minimum(random.exponential(7, count), ages - 20)).astype(int)
    deferred = random.choice([15, 30, 90], count, p=[0.35, 0.45, 0.2])
    benefit = 5 * np.round(np.exp(random.normal(np.log(11), 0.4, count)))
    rate = (0.028 + 0.0013 * (ages - 18)) * (0.45 + 0.8 * true_continuance(1, ages, deferred / 30))
    in_claim = random.random(count) < 0.0012 * ages
    days_in_claim = np.minimum(1050 * random.random(count) ** 2.5, days_insured).astype(int)
    return pd.DataFrame(
        {
            "id": [f"P{number:05d}" for number in range(1, count + 1)],
            "sex": random.choice(["M", "F"], count, p=[0.77, 0.23]),
            "birth_date": today - (365.25 * ages).astype(int),
            "monthly_premium": np.round(12 + 72 * rate * benefit, 2),
            "daily_benefit": benefit,
            "deferred_days": deferred,
            "start_date": today - days_insured,
            "claim_date": np.where(in_claim, today - days_in_claim, np.datetime64("NaT", "D")),
            "cause": np.where(
                in_claim, random.choice(list(SPEEDS), count, p=[0.2, 0.8]), np.array(None)
            ),
        }
    )


def _by_cause(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["cause"]).reset_index("cause").reset_index(drop=True)


def _incidence(cause: str) -> pd.DataFrame:
    rates = {
        sex: 1 - np.exp(-true_hazard(cause, AGES, sex == "male")) for sex in ("male", "female")
    }
    return pd.DataFrame({"age": AGES, **rates}).round(6)


def protection_example() -> Example:
    settings = {
        "model": "protection",
        "valuation_date": VALUATION_DATE,
        "index_benefits": True,
        "index_premiums": True,
        "indexation_floor": 0,
        "indexation_cap": 0.03,
        "base_expense": 9,
        "claim_fee": 120,
        "claim_handling": 0.03,
        "drees_years": 20,
        "net_assets": 8_000_000,
        "investment_yield": 0.035,
        "investment_expense": 0.002,
        "simulations": 500,
        "target": "vif=0",
    }
    past = Inflation(0.03, 0.02, 0.65, 0.009).rates(np.random.default_rng(4).standard_normal(45))
    assumptions = {
        "curve": pd.DataFrame(
            {
                "maturity": [1, 2, 5, 10, 20, 30],
                "rate": [0.021, 0.0215, 0.0245, 0.0285, 0.032, 0.0325],
            }
        ),
        "lapse": pd.DataFrame({"policy_year": [1, 3, 6, 11], "rate": [0.12, 0.09, 0.07, 0.05]}),
        "mortality": pd.DataFrame({"sex": ["M", "F"], "table": ["TGH05", "TGF05"], "factor": 1.2}),
        "incidence": _by_cause({cause: _incidence(cause) for cause in SPEEDS}),
        "inflation_history": pd.DataFrame({"year": range(1981, 2026), "rate": past.round(4)}),
    }
    what_if = [
        ("Incidence +10%", "incidence", 1.1, 0),
        ("Lapse +25%", "lapse", 1.25, 0),
        ("Base expense +10%", "base_expense", 1.1, 0),
        ("Rates +1 point", "curve", 1, 0.01),
        ("End age 64", "end_age", 1, -1),
    ]
    sheets = {
        "Policies": {"policies": example_policies()},
        "Assumptions": assumptions,
        "Continuance": {
            "continuance": _by_cause({c: continuance_table(s) for c, s in SPEEDS.items()})
        },
        "What if": {
            "sensitivities": pd.DataFrame(what_if, columns=["name", "input", "factor", "shift"]),
            "alternative_continuance_reference": continuance_table(1.05),
        },
    }
    return Example(settings, sheets)
