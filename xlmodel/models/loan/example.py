"""An invented book of French home and consumer loans, with illustrative assumptions."""

from datetime import date

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.dates import add_months
from xlmodel.models.model import Example, frame

VALUATION_DATE = date(2025, 12, 31)
_AGES, _WORKING_AGES = np.arange(18, 86), np.arange(18, 71)
_RATES_BY_START_YEAR = {
    2016: 0.018,
    2019: 0.013,
    2021: 0.011,
    2022: 0.018,
    2023: 0.036,
    2024: 0.038,
    2025: 0.032,
}


def example_policies(count: int = 2000, seed: int = 2025) -> pd.DataFrame:
    """Loans in force, newer ones the more numerous, with a few open claims."""
    random = np.random.default_rng(seed)

    def pick(shares: dict) -> np.ndarray:
        return random.choice(np.array(list(shares)), count, p=list(shares.values()))

    term = pick({60: 0.06, 84: 0.09, 120: 0.13, 180: 0.28, 240: 0.31, 300: 0.13})
    elapsed = np.minimum(random.exponential(36, count).astype(int), term // 2)
    start = add_months(np.datetime64(VALUATION_DATE), -elapsed) - random.integers(0, 27, count)
    entry_age = np.minimum(23 + random.gamma(3.2, 4.8, count), 75 - term / 12)
    start_year = start.astype("datetime64[Y]").astype(int) + 1970
    market = np.interp(start_year, list(_RATES_BY_START_YEAR), list(_RATES_BY_START_YEAR.values()))
    loan_type = np.where(
        term > 180, "annuity", pick({"annuity": 0.88, "linear": 0.05, "bullet": 0.07})
    )
    waiting_days = np.where(
        entry_age < 60, pick({90.0: 0.62, 180.0: 0.1, 60.0: 0.08, 30.0: 0.05, np.nan: 0.15}), np.nan
    )
    in_claim = (random.random(count) < 0.012) & ~np.isnan(waiting_days) & (elapsed > 3)
    days_in_claim = (random.random(count) * np.minimum(elapsed, 24) * 28).astype(int)
    onset = np.datetime64(VALUATION_DATE) - days_in_claim
    return pd.DataFrame(
        {
            "id": [f"L{number:05d}" for number in range(1, count + 1)],
            "sex": pick({"M": 0.56, "F": 0.44}),
            "birth_date": start - (entry_age * 365.25).astype(int),
            "start_date": start,
            "capital": np.round(np.exp(random.normal(np.log(950 * term), 0.45)), -3),
            "interest_rate": np.round((market + random.normal(0, 0.002, count)).clip(0.005), 4),
            "term_months": term,
            "loan_type": loan_type,
            "frequency": pick({12: 0.97, 4: 0.03}),
            "deferral_months": np.where(
                loan_type == "annuity", pick({0: 0.9, 12: 0.06, 24: 0.04}), 0
            ),
            "share": pick({1.0: 0.6, 0.5: 0.3, 0.7: 0.1}),
            "waiting_days": waiting_days,
            "premium_basis": pick({"outstanding": 0.8, "initial": 0.2}),
            "loading": pick({0.0: 0.94, 0.25: 0.03, 0.5: 0.02, 1.0: 0.01}),
            "claim_date": np.where(in_claim, onset, np.datetime64("NaT", "D")),
            "smoker": pick({"no": 0.8, "yes": 0.2}),
            "couple": pick({"no": 0.55, "yes": 0.45}),
        }
    )


def _male_mortality(ages: np.ndarray) -> Floats:
    return 0.0002 + 1.1e-5 * np.exp(0.098 * ages)


def _incidence(ages: np.ndarray) -> Floats:
    return 0.022 + 0.0006 * (ages - 18)


def _by_sex(ages: np.ndarray, male: Floats, female_share: float) -> pd.DataFrame:
    return pd.DataFrame(
        {"age": ages, "male": male.round(6), "female": (male * female_share).round(6)}
    )


def _mortality(prudence: float) -> pd.DataFrame:
    tables = [
        _by_sex(_AGES, prudence * factor * _male_mortality(_AGES), 0.55).assign(smoker=smoker)
        for smoker, factor in (("no", 1.0), ("yes", 1.7))
    ]
    return pd.concat(tables)[["smoker", "age", "male", "female"]]


def _continuance() -> pd.DataFrame:
    """Most claims end within months; the few that last become invalidities and decline slowly."""
    months = np.array([*range(13), 15, 18, 24, 30, 36, 60, 120, 240, 480])
    lasting = (0.004 + 0.0007 * (_WORKING_AGES - 18))[:, None]
    survivors = (1 - lasting) * (1 + months / 1.2) ** -1.55 + lasting * np.exp(-months / 300)
    return pd.DataFrame((10_000 * survivors).round(1), columns=months).assign(age=_WORKING_AGES)[
        ["age", *months]
    ]


def _tariff() -> pd.DataFrame:
    death = 0.85 * _male_mortality(_AGES)
    disability = 0.00022 + 0.000021 * np.minimum(_AGES - 18, 42)
    return pd.DataFrame({"age": _AGES, "death": death.round(6), "disability": disability.round(6)})


def _sensitivities() -> pd.DataFrame:
    changes = {
        "mortality": (-20, -10, -5, 5, 10, 20),
        "incidence": (5, 10, 20),
        "lapse": (5, 10, 20),
    }
    rows = [
        (f"{name.capitalize()} {c:+}%", name, 1 + c / 100, 0)
        for name in changes
        for c in changes[name]
    ]
    rows.append(("Two years older", "age", 1, 2))
    rows += [
        ("Heavier reserving", f"reserving_{name}", 1.25, 0) for name in ("mortality", "incidence")
    ]
    rows.append(("No reshaping", "tariff_factors_reshaping", 0, 1))
    return pd.DataFrame(rows, columns=["name", "input", "factor", "shift"])


def loan_example() -> Example:
    settings = {
        "model": "loan",
        "valuation_date": VALUATION_DATE,
        "premium_waiver": True,
        "safety_loading": 0.05,
        "margin_loading": 0.12,
        "expense_loading": 0.2,
        "admin_expense": 0.007,
        "acquisition_expense": 0.005,
        "claims_expense": 0.006,
        "expense_per_policy": 10,
        "acquisition_per_policy": 40,
        "expense_inflation": 0.02,
        "reserve_expense_loading": 0.01,
        "death_technical_rate": 0.005,
        "disability_technical_rate": 0.0125,
        "investment_yield": 0.025,
        "investment_expense": 0.003,
        "simulations": 200,
        "group_by": "age(35, 45, 55)",
        "target": "vif_scr=10%",
    }
    curve = zip(
        (1, 2, 3, 5, 10, 15, 20, 30),
        (0.021, 0.0215, 0.0225, 0.0245, 0.0285, 0.031, 0.032, 0.0325),
        strict=True,
    )
    assumptions = {
        "curve": frame("maturity rate", *curve),
        "lapse": frame("policy_year rate", (1, 0.06), (2, 0.09), (3, 0.12), (6, 0.10), (11, 0.08)),
        "settlement": frame("month share", (0, 0.3), (1, 0.35), (2, 0.2), (3, 0.1), (6, 0.05)),
        "mortality": _mortality(1.0),
        "reserving_mortality": _mortality(1.15),
        "incidence": _by_sex(_WORKING_AGES, _incidence(_WORKING_AGES), 1.2),
        "reserving_incidence": _by_sex(_WORKING_AGES, 1.1 * _incidence(_WORKING_AGES), 1.2),
    }
    reshaping = [(0, 1, 1.0), (180, 1, 1.15), (180, 4, 1.05), (180, 7, 0.95), (180, 13, 0.85)]
    pricing = {
        "tariff": _tariff(),
        "commission": frame("policy_year rate", (1, 0.5), (2, 0.08)),
        "tariff_factors_smoker": frame(
            "smoker death disability", ("no", 1.0, 1.0), ("yes", 1.6, 1.1)
        ),
        "tariff_factors_couple": frame("couple factor", ("no", 1.0), ("yes", 0.9)),
        "tariff_factors_reshaping": frame("term_months policy_year factor", *reshaping),
    }
    treaties = frame(
        "name type cover share commission retention lines priority limit premium_rate "
        "credit_quality",
        ("Large loans", "surplus", "both", None, 0.25, 400_000, 5, None, None, None, 2),
    )
    typical = frame(
        "sex count capital interest_rate waiting_days smoker couple",
        ("M", 560, 200_000, 0.032, 90, "no", "no"),
        ("F", 440, 200_000, 0.032, 90, "no", "no"),
    )
    sheets = {
        "Policies": {"policies": example_policies()},
        "Assumptions": assumptions,
        "Continuance": {"continuance": _continuance()},
        "Tariff": pricing,
        "Treaties": {"treaties": treaties},
        "What if": {"sensitivities": _sensitivities(), "grid_loans": typical},
    }
    return Example(settings, sheets)
