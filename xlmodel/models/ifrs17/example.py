"""Three invented loan-insurance products, from their transition through two annual closings."""

from datetime import date
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.dates import add_months
from xlmodel.models.loan.example import loan_example
from xlmodel.models.model import Example, frame

TRANSITION_YEAR, CLOSINGS = 2023, 2
LAST_YEAR, POINTS_A_YEAR = TRANSITION_YEAR + CLOSINGS, 4


class _Product(NamedTuple):
    first_year: int
    terms_months: tuple[int, ...]
    capital: float  # the mean
    premium_rate: float  # on that capital
    death_share: float
    loss_ratios: tuple[float, float]  # death and disability
    lapse_rate: float
    costs: tuple[float, float]  # commission and expenses, as assumed
    costs_paid: tuple[float, float]  # with first-year costs, and with the partner's profit share


_PRODUCTS = {
    "Home": _Product(
        2016, (180, 240, 300), 160_000, 0.0030, 0.6, (0.42, 0.55), 0.09, (0.22, 0.06), (0.23, 0.058)
    ),
    "Consumer": _Product(
        2016, (60, 84, 120), 22_000, 0.0085, 0.55, (0.36, 0.48), 0.14, (0.30, 0.05), (0.30, 0.155)
    ),
    "Broker": _Product(
        2020, (180, 240), 210_000, 0.0021, 0.65, (0.50, 0.62), 0.06, (0.15, 0.07), (0.21, 0.072)
    ),
}
_PAYMENTS = {"death": (0.78, 0.2, 0.02), "disability": (0.2, 0.3, 0.25, 0.15, 0.1)}
_RESERVES = ["death_reserve", "disability_reserve"]


def _sold(random: np.random.Generator) -> pd.DataFrame:
    """Every model point as it was sold."""
    rows: list[dict[str, Any]] = []
    for name, terms in _PRODUCTS.items():
        for year in np.repeat(range(terms.first_year, LAST_YEAR + 1), POINTS_A_YEAR):
            lent = round(terms.capital * random.uniform(0.7, 1.3), -3)
            rows.append(
                {
                    "id": f"{name[0]}{len(rows) + 1:03d}",
                    "portfolio": name,
                    "count": random.integers(150, 400),
                    "annual_premium": lent * terms.premium_rate * random.uniform(0.85, 1.15),
                    "death_share": terms.death_share,
                    "capital": lent,
                    "loan_type": "bullet" if random.random() < 0.08 else "annuity",
                    "interest_rate": round(
                        0.013 + 0.022 * (year > 2022) + random.uniform(0, 0.006), 4
                    ),
                    "start_date": np.datetime64(f"{year}-{random.integers(1, 13):02d}-01"),
                    "term_months": random.choice(terms.terms_months),
                    "entry_age": random.integers(26, 44),
                    "sex": random.choice(["M", "F"]),
                    "premium_basis": "outstanding" if name == "Broker" else "initial",
                    "reshaped": "yes" if name == "Broker" and random.random() < 0.5 else "no",
                    "ceded_share": 0.3 * (name == "Home"),
                }
            )
    return pd.DataFrame(rows)


def _years_run(points: pd.DataFrame, year: int) -> Floats:
    start = points["start_date"].to_numpy("datetime64[D]")
    return (np.datetime64(f"{year + 1}-01-01") - start).astype(float) / 365.25


def _in_force(sold: pd.DataFrame, year: int) -> pd.DataFrame:
    """At the end of a year. Lapses ran a little above their usual level in the last one."""
    years = _years_run(sold, year)
    lapse = sold["portfolio"].map({name: terms.lapse_rate for name, terms in _PRODUCTS.items()})
    left = (1 - lapse) ** years * (0.99 if year == LAST_YEAR else 1)
    end = add_months(sold["start_date"].to_numpy("datetime64[D]"), sold["term_months"].to_numpy())
    live = (years > 0) & (end > np.datetime64(f"{year + 1}-01-01"))
    return sold.assign(count=(sold["count"] * left).round())[live]


def _model_points(sold: pd.DataFrame, closing: int) -> pd.DataFrame:
    points = _in_force(sold, TRANSITION_YEAR + closing)
    ratios = np.array([_PRODUCTS[name].loss_ratios for name in points["portfolio"]]).reshape(-1, 2)
    years = _years_run(points, TRANSITION_YEAR + closing)
    premiums = points["count"] * points["annual_premium"]
    death = 0.2 * ratios[:, 0] * points["death_share"] * premiums * years.clip(max=1)
    unpaid = years * (1 - 6 * years / points["term_months"])
    disability = ratios[:, 1] * (1 - points["death_share"]) * premiums * unpaid
    points = points.assign(
        annual_premium=points["annual_premium"].round(2),
        death_reserve=death.round(),
        disability_reserve=disability.round(),
    )
    points.insert(0, "closing", closing)
    return points


def _history(sold: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for name, terms in _PRODUCTS.items():
        own, lapse = sold[sold["portfolio"] == name], terms.lapse_rate
        for year in range(terms.first_year, LAST_YEAR + 1):
            opening, closing = _in_force(own, year - 1), _in_force(own, year)
            new = closing["start_date"].dt.year == year
            paid = closing["count"] * closing["annual_premium"]
            paid *= np.where(new, (13 - closing["start_date"].dt.month) / 12, 1 + lapse / 2)
            policies = opening["count"].sum()
            lapses = random.binomial(int(policies), lapse)
            by_cover = paid.sum() * np.array([terms.death_share, 1 - terms.death_share])
            rows.append((name, year, *by_cover, paid[new].sum(), policies, lapses))
    header = (
        "portfolio calendar_year death_premiums disability_premiums new_business_premiums policies "
        "lapses"
    )
    return frame(header, *rows).round()


def _triangles(history: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    rows: list[dict[Any, Any]] = []
    portfolios = history.groupby("portfolio", sort=False)
    for (name, past), (position, cover) in product(portfolios, enumerate(_PAYMENTS)):
        for year, premiums in zip(past["calendar_year"], past[f"{cover}_premiums"], strict=True):
            ultimate = premiums * _PRODUCTS[name].loss_ratios[position] * random.normal(1, 0.03)
            shares = np.pad(_PAYMENTS[cover], (0, 6))[:6] * random.normal(1, 0.03, 6)
            paid = (ultimate * shares).cumsum().round()[: LAST_YEAR + 1 - year]
            rows.append({"portfolio": name, "cover": cover, "accident_year": year})
            rows[-1].update(enumerate(paid))
    return pd.DataFrame(rows)


def _cash(history: pd.DataFrame, sold: pd.DataFrame) -> pd.DataFrame:
    """By portfolio and year: claims paid are those incurred, less what the reserves rise by."""
    rows = []
    for past in history.itertuples():
        name, year = past.portfolio, past.calendar_year - TRANSITION_YEAR
        terms, own = _PRODUCTS[name], sold[sold["portfolio"] == name]
        premiums = np.array([past.death_premiums, past.disability_premiums])
        before, after = (_model_points(own, k)[_RESERVES].sum(axis=None) for k in (year - 1, year))
        claims = premiums @ terms.loss_ratios - (after - before)
        live = _in_force(own, past.calendar_year)
        capital = 0.8 * (live["count"] * live["capital"]).sum()
        costs = premiums.sum() * np.array(terms.costs_paid)
        rows.append((name, year, premiums.sum(), claims, *costs, capital))
    return frame("group year premiums claims acquisition expenses coverage_units", *rows).round()


def _curves() -> pd.DataFrame:
    levels = {
        -8: (0.002, 0.017),
        -4: (-0.003, 0.008),
        0: (0.032, 0.026),
        1: (0.023, 0.025),
        2: (0.021, 0.032),
    }
    return frame(
        "closing maturity rate spread",
        *(
            (closing, years, round(long + (short - long) * 0.85 ** (years - 1), 4), 0.002)
            for closing, (short, long) in levels.items()
            for years in (1, 2, 5, 10, 20, 30)
        ),
    )


def _sensitivities() -> pd.DataFrame:
    shocks = {"death_claims": 5, "disability_claims": 5, "lapse": 10, "expenses": 10}
    rows: list[tuple[str, str, float, float]] = []
    for name, percent in shocks.items():
        label = name.replace("_", " ").capitalize()
        rows += [(f"{label} {each:+}%", name, 1 + each / 100, 0) for each in (percent, -percent)]
    rows += [(f"Rates {shift:+.1%}", "curve", 1, shift) for shift in (0.005, -0.005)]
    return frame("name input factor shift", *rows)


def ifrs17_example() -> Example:
    random, pricing = np.random.default_rng(17), loan_example().inputs
    sold = _sold(random)
    points = pd.concat([_model_points(sold, closing) for closing in range(CLOSINGS + 1)])
    history = _history(sold, random)
    cash = _cash(history, sold)
    products = frame(
        "portfolio calibration commission expenses acquisition profit_share insurer_fee "
        "profit_share_floor lapse_basis claim_duration disability_max_age",
        ("Home", "constant", *_PRODUCTS["Home"].costs, 0.1, 0, 0, False, "counts", 4, 70),
        (
            "Consumer",
            "statistical",
            *_PRODUCTS["Consumer"].costs,
            0,
            0.5,
            0.03,
            True,
            "counts",
            4,
            70,
        ),
        ("Broker", "curves", *_PRODUCTS["Broker"].costs, 0.3, 0, 0, False, "counts", 4, 70),
    )
    risks = frame(
        "risk shock volatility death disability lapse expenses",
        ("death", 0.05, 0.1, 1, 0.25, 0, 0.25),
        ("disability", 0.05, 0.15, 0.25, 1, 0, 0.5),
        ("lapse", 0.1, 0.2, 0, 0, 1, 0.5),
        ("expenses", 0.05, 0.05, 0.25, 0.5, 0.5, 1),
    )
    mortality = pricing["mortality"]
    reshaping = frame(
        "reshaped policy_year factor",
        ("no", 1, 1),
        ("yes", 1, 1.15),
        ("yes", 4, 1),
        ("yes", 11, 0.9),
    )
    sheets = {
        "Model points": {"model_points": points},
        "Products": {"products": products},
        "Closings": {
            "actuals": cash[cash["year"] > 0].drop(columns="coverage_units"),
            "curves": _curves(),
            "risks": risks,
        },
        "Past": {"transition": cash[cash["year"] <= 0], "history": history},
        "Triangles": {
            "triangles": _triangles(history, random),
            "development_factors": frame(
                "portfolio cover delay factor", ("Broker", "disability", 3, None)
            ),
        },
        "Tables": {
            "tariff": pricing["tariff"],
            "tariff_factors_reshaping": reshaping,
            "lapse": frame("policy_year rate", (1, 0.04), (2, 0.06), (4, 0.08), (8, 0.1)),
            "selection": frame(
                "policy_year death disability", (1, 0.6, 0.6), (2, 0.75, 0.8), (3, 0.9, 1)
            ),
            "mortality": mortality[mortality["smoker"] == "no"].drop(columns="smoker"),
            "incidence": pricing["incidence"],
        },
        "Continuance": {"continuance": pricing["continuance"]},
        "What if": {"sensitivities": _sensitivities()},
    }
    settings = {
        "model": "ifrs17",
        "valuation_date": date(LAST_YEAR, 12, 31),
        "ra_diversification": 0.1,
    }
    return Example(settings, sheets)
