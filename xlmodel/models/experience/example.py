"""An invented claims file, drawn from known tables and then spoilt as real files are."""

from datetime import date

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.models.model import Example

FIRST_DAY, LAST_DAY = date(2019, 1, 1), date(2025, 12, 31)
MONTH_DAYS, AGES, MONTHS = 365.25 / 12, np.arange(18, 66), np.arange(37)
SPEEDS = {"accident": 1.5, "sickness": 1.15}
"""How fast claims end. The reference table stands for a slower one."""


def true_hazard(cause: str, ages: np.ndarray, is_male: np.ndarray | bool) -> Floats:
    """Of an onset, a year."""
    if cause == "accident":
        return np.where(is_male, 0.07, 0.04) - 0.0004 * (ages - 18)
    return np.where(is_male, 0.09, 0.12) * np.exp(0.018 * (ages - 18))


def _scale_months(ages: Floats) -> Floats:
    return 1.2 + 0.04 * (ages - 18)


def true_continuance(speed: float, ages: np.ndarray, months: np.ndarray) -> Floats:
    return (1 + months / _scale_months(ages)) ** -speed


def continuance_table(speed: float) -> pd.DataFrame:
    cells = (10_000 * true_continuance(speed, AGES[:, None], MONTHS)).round(1)
    return pd.DataFrame(cells, pd.Index(AGES, name="age"), MONTHS).reset_index()


def invented_exposure(people: int, random: np.random.Generator) -> pd.DataFrame:
    start = np.datetime64(FIRST_DAY) + random.integers(-2500, 2000, people).clip(0)
    birth = start - (365.25 * (20 + 43 * random.beta(1.7, 1.4, people))).astype(int)
    end = np.minimum(start + random.exponential(7000, people).astype(int), birth + 23_740)
    return pd.DataFrame(
        {
            "person": [f"P{number:06d}" for number in range(1, people + 1)],
            "birth_date": birth,
            "sex": random.choice(["M", "F"], people, p=[0.7, 0.3]),
            "start_date": start,
            "end_date": np.where(end < np.datetime64(LAST_DAY), end, np.datetime64("NaT", "D")),
        }
    )


def invented_claims(exposure: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Every absence is drawn, and those that outlast their deferred period are recorded."""
    birth, day, end = (
        exposure[key].to_numpy("datetime64[D]", copy=True)
        for key in ("birth_date", "start_date", "end_date")
    )
    last_day, is_male = np.datetime64(LAST_DAY), (exposure["sex"] == "M").to_numpy()
    end, parts, most = np.fmin(end, last_day), [], 0.4
    deferred = random.choice([0, 15, 30, 90], len(exposure), p=[0.3, 0.3, 0.3, 0.1])
    while (day <= end).any():
        # Onsets are proposed at a hazard above the true one, and thinned down to it.
        day += random.geometric(most / 365.25, len(day)) - 1
        ages, draw = np.floor((day - birth).astype(int) / 365.25), most * random.random(len(day))
        accident, sickness = (true_hazard(cause, ages, is_male) for cause in SPEEDS)
        falls_ill = (draw < accident + sickness) & (day <= end)
        speed = np.where(draw < accident, *SPEEDS.values())
        months = _scale_months(ages) * (random.random(len(day)) ** (-1 / speed) - 1)
        days = np.ceil(MONTH_DAYS * np.minimum(months, 120)).astype(int) * falls_ill
        claims = exposure[["person", "birth_date", "sex"]].assign(
            cause=np.where(draw < accident, *SPEEDS),
            claim_date=day,
            end_date=np.where(
                day + days - 1 <= last_day, day + days - 1, np.datetime64("NaT", "D")
            ),
            deferred_days=deferred,
        )
        parts.append(claims[days > deferred])
        day += np.maximum(days, 1)
    return pd.concat(parts).sort_values(["claim_date", "person"], ignore_index=True)


def _as_recorded(claims: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    first = claims["claim_date"] + pd.to_timedelta(claims["deferred_days"], "D")
    limit = (claims["claim_date"] + pd.Timedelta(days=1094)).clip(upper=pd.Timestamp(LAST_DAY))
    last = claims["end_date"].fillna(limit).clip(upper=limit)
    is_paid = first <= last
    claims = claims.assign(
        cover=random.choice(["IJ1", "IJ2"], len(claims)),
        first_paid_date=first.where(is_paid),
        last_paid_date=last.where(is_paid),
        paid=is_paid * ((last - first).dt.days + 1.0) * random.integers(20, 110, len(claims)),
    )
    claims.insert(0, "id", [f"C{number:06d}" for number in range(1, len(claims) + 1)])
    spoilt = random.permutation(len(claims))[:48].reshape(6, -1)
    claims.loc[spoilt[0], "cover"] = "DC"
    claims.loc[spoilt[1], "birth_date"] = pd.Timestamp("2018-01-01")
    claims.loc[spoilt[2], "paid"] *= 100
    claims.loc[spoilt[3], "paid"] = 0.0
    claims.loc[spoilt[4], "first_paid_date"] -= pd.Timedelta(days=365)
    return pd.concat([claims, claims.loc[spoilt[5]]], ignore_index=True)


def _entities(random: np.random.Generator) -> pd.DataFrame:
    sizes = {
        "Builders": (400, 1.3),
        "Farmers": (150, 0.8),
        "Nurses": (40, 1.2),
        "Shops": (600, 0.95),
    }
    rows = [
        (entity, year, random.poisson(size * level), size)
        for entity, (size, level) in sizes.items()
        for year in range(2021, 2026)
    ]
    return pd.DataFrame(rows, columns=["entity", "year", "actual", "expected"])


def experience_example() -> Example:
    random = np.random.default_rng(2025)
    exposure = invented_exposure(7000, random)
    claims = _as_recorded(invented_claims(exposure, random), random)
    settings = {
        "model": "experience",
        "valuation_date": LAST_DAY,
        "observation_start": FIRST_DAY,
        "covers": "IJ1, IJ2",
        "technical_rate": 0.0125,
    }
    reference = pd.DataFrame({"age": AGES, "rate": (0.17 + 0.003 * (AGES - 18)).round(4)})
    sheets = {
        "Claims": {"claims": claims},
        "Exposure": {"exposure": exposure},
        "References": {
            "reference_incidence": reference,
            "reference_continuance": continuance_table(1.05),
        },
        "Entities": {"credibility": _entities(random)},
    }
    return Example(settings, sheets)
