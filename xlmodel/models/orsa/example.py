"""An invented insurer of car loans in three countries, through a life and a non-life company."""

from datetime import date

import numpy as np
import pandas as pd

from xlmodel.frameworks.orsa.plan import COVERS
from xlmodel.models.model import Example
from xlmodel.models.solvency.example import EXAMPLE_CURVE, MILLION, rows

_TODAY, _FIRST_SALE = np.datetime64("2025-12-31"), np.datetime64("2018-01-01")
_YEARS, _PAST = (2026, 2027, 2028), range(2018, 2026)
_LOANS = {"FR": 14_000, "DE": 16_000, "IT": 12_000}
_WEIGHTS = {"FR": 900, "DE": 550, "IT": 450}  # the contracts that each row stands for
_TARIFFS = {"death": 0.00042, "disability": 0.00044, "unemployment": 0.00040}
_REPORTED = {"death": 0.0024, "disability": 0.014, "unemployment": 0.009}
_ACCEPTED = {"death": 0.85, "disability": 0.55, "unemployment": 0.6}
_TAKE_UP = {"death": 1.0, "disability": 0.9, "unemployment": 0.4}
_CAPS = {"death": None, "disability": 36, "unemployment": 12}
_CONTRACTS, _CLAIMS_A_YEAR = 400, 14


def _policies(random: np.random.Generator, country: str) -> pd.DataFrame:
    span = (_TODAY - _FIRST_SALE).astype(int)
    starts = _FIRST_SALE + ((np.arange(_CONTRACTS) + 0.5) / _CONTRACTS) ** 0.9 * np.timedelta64(
        span, "D"
    )
    terms = random.choice([36, 48, 60], _CONTRACTS, p=[0.25, 0.4, 0.35])
    inflation = 1.025 ** ((starts - _TODAY).astype(float) / 365)
    amounts = (_LOANS[country] * inflation * random.lognormal(-0.06, 0.35, _CONTRACTS)).round(-1)
    lasts = random.exponential(365 / 0.12, _CONTRACTS).astype(int)
    ends = starts + lasts
    return pd.DataFrame(
        {
            "id": [f"{country}{number:04d}" for number in range(1, _CONTRACTS + 1)],
            "country": country,
            "start_date": starts,
            "end_date": np.where(
                (ends <= _TODAY) & (lasts < 30 * terms), ends, np.datetime64("NaT", "D")
            ),
            "term_months": terms,
            "financed_amount": amounts,
            "instalment": (amounts * 0.004 / (1 - 1.004**-terms)).round(2),
            **{cover: random.random(_CONTRACTS) < _TAKE_UP[cover] for cover in COVERS[1:]},
            "count": _WEIGHTS[country],
        }
    )


def _in_force(policies: pd.DataFrame, year: int) -> float:
    middle = pd.Timestamp(year, 7, 1)
    maturity = policies["start_date"] + pd.to_timedelta(policies["term_months"] * 30, "D")
    held = (policies["start_date"] <= middle) & (policies["end_date"].fillna(maturity) > middle)
    return float(policies["count"][held].sum())


def _claims(
    random: np.random.Generator, country: str, cover: str, year: int, contracts: float
) -> pd.DataFrame:
    size, never = _CLAIMS_A_YEAR, np.datetime64("NaT", "D")
    occurred = np.datetime64(f"{year}-01-01") + np.sort(random.integers(0, 335, size))
    accepted = random.permutation(size) < round(size * _ACCEPTED[cover])
    first = occurred + 30
    months = np.minimum(random.gamma(3, 2.8, size), _CAPS[cover] or 0)
    last = first + (30.4 * months).astype(int)
    paid = 0.021 * _LOANS[country] * (np.minimum(last, _TODAY) - first).astype(float) / 30.4
    if cover == "death":
        paid = _LOANS[country] * random.gamma(9, 0.055, size)
    reported = contracts * _TAKE_UP[cover] * _REPORTED[cover] * random.lognormal(0, 0.12)
    return pd.DataFrame(
        {
            "country": country,
            "cover": cover,
            "occurrence_date": occurred,
            "status": np.where(accepted, "accepted", "refused"),
            "amount": np.where(accepted, paid.round(), np.nan),
            "paid_from": np.where(accepted, first, never),
            "paid_to": np.where(accepted & (last <= _TODAY) & (cover != "death"), last, never),
            "count": round(reported / size / (1.1 if year == _PAST[-1] else 1), 1),
        }
    )


def _experience() -> dict[str, dict[str, pd.DataFrame]]:
    random = np.random.default_rng(9)
    policies = {country: _policies(random, country) for country in _LOANS}
    in_force = {(c, year): _in_force(each, year) for c, each in policies.items() for year in _PAST}
    claims = [
        _claims(random, c, cover, year, n) for (c, year), n in in_force.items() for cover in COVERS
    ]
    expenses = [
        (
            country,
            year,
            round(contracts * 3.2 * 1.03 ** (year - 2020) * random.lognormal(0, 0.04), -3),
        )
        for (country, year), contracts in in_force.items()
        if year >= 2021
    ]
    estimates = rows(
        "measure method from_year late_uplift",
        ("reported_frequency", "mean", 2020, 1.1),
        ("financed_amount", "line", 2021, 1),
        ("instalment", "moving_average", None, 1),
        ("unit_cost", "line", None, 1),
    )
    movements = [
        (country, year, 57 * weight + 1000 * (year - _YEARS[0]), 0.02, 0.12, 0.002)
        for country, weight in _WEIGHTS.items()
        for year in _YEARS
    ]
    return {
        "Experience": {
            "estimates": estimates,
            "expenses": rows("country year expenses", *expenses),
            "movements": rows(
                "country year new_business cancellation lapse death_rate", *movements
            ),
            "earning": rows("country monthly", ("FR", True), ("DE", False), ("IT", False)),
        },
        "Policies": {"policies": pd.concat(policies.values(), ignore_index=True)},
        "Claims": {"claims": pd.concat(claims, ignore_index=True)},
    }


def _plan() -> pd.DataFrame:
    cells = [
        (country, cover, year, _TARIFFS[cover], _CAPS[cover], tax)
        for country, tax in (("FR", 0.25), ("DE", 0.30), ("IT", 0.28))
        for cover in COVERS
        for year in _YEARS
    ]
    terms = {"yield": 0.025, "distribution_commission": 0.40, "claims_handling": 0.04}
    terms |= {"admin_loading": 0.02, "quota_share": 0.4, "profit_share": 0.9, "reinsurer_fee": 0.03}
    return rows("country cover year monthly_rate max_months tax", *cells).assign(**terms)


def _shocks() -> dict[str, pd.DataFrame]:
    scenarios = rows(
        "name driver factor shift from_year to_year cover class",
        ("Lost distributor", "new_business", 0.7, 0, 2026, 2027),
        ("Lapses double", "lapse", 2, 0),
        ("Recession", "frequency", 1.6, 0, 2027, None, "unemployment"),
        ("Recession", "months_paid", 1.2, 0, 2027, None, "unemployment"),
        ("Recession", "new_business", 0.85, 0, 2027),
        ("Recession", "investments", 0.7, 0, 2027, None, None, "equity_type_1"),
        ("Pandemic", "frequency", 1.5, 0, 2026, 2026, "death"),
        ("Pandemic", "frequency", 1.15, 0, 2026, 2026, "disability"),
        ("Inflation", "unit_cost", 1.15, 0),
        ("Sovereign crisis", "investments", 0.8, 0, 2026, None, None, "government_bond"),
        ("Mis-selling fine", "fine", 1, 0.05, 2027, 2027),
        ("Dearer tariff", "monthly_rate", 1.05, 0, 2027),
    )
    risks = rows(
        "name driver cover law deviation variation",
        ("sales", "exposure", None, "normal", None, 0.05),
        ("deaths", "frequency", "death", "lognormal"),
        ("sickness", "frequency", "disability", "resample"),
        ("job_losses", "frequency", "unemployment", "lognormal", None, 0.25),
        ("duration", "months_paid", None, "lognormal", None, 0.08),
        ("costs", "unit_cost", None, "normal", None, 0.1),
        ("rates", "yield", None, "normal", 0.01),
    )
    correlations = rows(
        "risk sales job_losses duration",
        ("sales", 1),
        ("job_losses", -0.4, 1),
        ("duration", -0.2, 0.5, 1),
    )
    return {"scenarios": scenarios, "risks": risks, "correlations": correlations}


def _capital() -> dict[str, dict[str, pd.DataFrame]]:
    items = "investments reinsurance deferred_acquisition_costs unearned_premiums claims_reserves"
    sheets = {
        "life": (18.5, 3.2, 2.6, 5.8, 2.1, 4.2, 12.2),
        "non_life": (22.2, 4.1, 3.5, 8.0, 2.3, 5.5, 14),
    }
    balance_sheet = [
        (company, item, amount)
        for company, amounts in sheets.items()
        for item, amount in zip(
            [*items.split(), "other_liabilities", "equity"], amounts, strict=True
        )
    ]
    holdings = (
        ("State bonds", "government_bond", 0.50, "AA", 3.5, None),
        ("Parent's bonds", "bond", 0.08, "A", 3.0, "Parent"),
        ("Credit fund", "bond", 0.25, "A", 4.0, None),
        ("Equity fund", "equity_type_1", 0.07, None, None, None),
        ("Current account", "cash", 0.11, "A", None, "Bank"),
    )
    assets = [
        (company, name, kind, share * amounts[0], *rest)
        for company, amounts in sheets.items()
        for name, kind, share, *rest in holdings
    ]
    volumes = rows(
        "company line best_estimate claims_provision duration",
        ("life", "life", 2.4, 2.0, 2.2),
        ("non_life", "income_protection", 3.1, 1.7, 2.0),
        ("non_life", "miscellaneous", 1.1, 0.5, 1.6),
        millions="best_estimate claims_provision",
    )
    catastrophe = rows(
        "company country permanent_disability twelve_month_disability income_benefits",
        ("non_life", "FR", 1100, 550, 1100),
        millions="permanent_disability twelve_month_disability income_benefits",
    )
    reinsurers = [(company, "Reinsurer", "reinsurer", "AA") for company in sheets]
    return {
        "Companies": {
            "companies": rows(
                "company payout foreseeable_dividends",
                ("life", 0.9, 2 * MILLION),
                ("non_life", 0.7, 1 * MILLION),
            ),
            "balance_sheet": rows("company item amount", *balance_sheet, millions="amount"),
            "volumes": volumes,
            "health_catastrophe": catastrophe,
        },
        "Assets": {
            "assets": rows(
                "company name class value rating duration issuer", *assets, millions="value"
            ),
            "counterparties": rows("company name type rating", *reinsurers),
            "curve": EXAMPLE_CURVE,
        },
    }


def orsa_example() -> Example:
    settings = {"model": "orsa", "valuation_date": date(2025, 12, 31), "simulations": 10_000}
    return Example(
        settings | {"persistence": 0.5, "share_unit_cost": True},
        {"Plan": {"plan": _plan()}, "Shocks": _shocks(), **_capital(), **_experience()},
    )
