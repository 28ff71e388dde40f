"""An invented book of savings contracts with a floor guarantee, and illustrative assumptions."""

import numpy as np
import pandas as pd

from xlmodel.models.gmdb.example_extracts import VALUATION_DATE, example_extracts
from xlmodel.models.model import Example, frame


def example_policies(count: int = 500, seed: int = 2025) -> pd.DataFrame:
    """Savers of about 62, with a third of their savings in units, most above their floor."""
    random, today = np.random.default_rng(seed), np.datetime64(VALUATION_DATE)
    age = random.normal(62, 14, count).clip(22, 95)
    seniority = np.minimum(random.exponential(6, count), age - 19).clip(max=20)
    share = random.beta(1.6, 2.6, count)
    volatility = share * random.uniform(0.12, 0.24, count)
    floor = np.round(np.exp(random.normal(10.5, 1, count)), -2)
    savings = floor * np.exp(random.normal(0.008 * seniority, volatility * np.sqrt(seniority)))
    return pd.DataFrame(
        {
            "id": [f"P{number:04d}" for number in range(1, count + 1)],
            "sex": random.choice(["M", "F"], count),
            "birth_date": today - (age * 365.25).astype(int),
            "start_date": today - (seniority * 365.25).astype(int),
            "savings": np.round(savings, 2),
            "unit_linked": np.round(savings * share, 2),
            "volatility": np.round(volatility, 4),
            "floor": floor,
            "fee": random.choice([0.0003, 0.0005], count),
            "euro_returns": np.round(savings * (1 - share) * (1 - 1.015**-seniority), 2),
        }
    )


def _with_variants(policies: pd.DataFrame) -> pd.DataFrame:
    """The first few contracts show the other floors, triggers and fee basis."""
    variants = frame(
        "floor_type floor_rate trigger years_to_term fee_basis cap fee",
        *[("indexed", 0.01, None, None, None, None, 0.002)] * 3,
        *[("enhanced", 0.1, None, None, None, 50_000, 0.002)] * 3,
        *[("ratchet", None, None, None, None, None, 0.002)] * 3,
        *[(None, None, "survival", 8, None, None, 0.003)] * 2,
        *[(None, None, "hardship", None, None, None, 0.0003)] * 2,
        *[(None, None, None, None, "capital_at_risk", None, None)] * 3,
    )
    fees = pd.concat([variants.pop("fee"), policies["fee"][len(variants) :]])
    return policies.assign(fee=fees).join(variants)


def _assets() -> pd.DataFrame:
    return frame(
        "fund value duration equity_type_1_loss equity_type_2_loss property_loss spread_loss "
        "currency_loss interest_loss",
        ("EUROPE", 4_000_000, None, 1_560_000, 0, 0, 0, 150_000, 0),
        ("WORLD", 2_500_000, None, 975_000, 0, 0, 0, 500_000, 0),
        ("WORLD", 500_000, None, 0, 245_000, 0, 0, 125_000, 0),
        ("BONDS", 1_500_000, 3, 0, 0, 0, 63_000, 0, 62_000),
        ("BONDS", 1_000_000, 7, 0, 0, 0, 84_000, 0, 86_000),
        ("PROPERTY", 800_000, None, 0, 0, 200_000, 0, 0, 0),
    )


def gmdb_example() -> Example:
    settings = {
        "model": "gmdb",
        "valuation_date": VALUATION_DATE,
        "horizon": 66,
        "interest_rate": 0.02,
        "quota_share": 0.5,
        "treaty_end_date": VALUATION_DATE.replace(year=2012),
        "reinsurer_credit_quality": 2,
        "admin_expense": 0.05,
        "show_policies": "P0028, C002",
        "sweep_from_age": 20,
        "grid_ages": "40, 50, 60, 70",
        "hedge_years": 10,
        "simulations": 1000,
        "fund_correlation": 0.3,
        "surrender_simulations": 100,
    }
    ages = np.arange(20, 90, 5)
    assumptions = {
        "mortality": frame("sex table", ("M", "TH00-02"), ("F", "TF00-02")),
        "accident": frame("age male female", (76, 0.0025, 0.0015), (81, 0.0045, 0.003)),
        "lapse": frame("policy_year rate", (1, 0.015), (5, 0.025), (9, 0.06), (10, 0.04)),
        "curve": frame(
            "maturity rate", (1, 0.021), (5, 0.0245), (10, 0.0285), (20, 0.032), (50, 0.033)
        ),
        "hardship": frame("age rate", (18, 0.004), (50, 0.008), (65, 0.003)),
        "tariff": pd.DataFrame(
            {"age": ages, "rate": np.round(0.0006 * 1.075 ** (ages.clip(max=70) - 20), 4)}
        ),
    }
    proxy = frame(
        "name equity_index_before equity_index_after exchange_rate_before exchange_rate_after "
        "yield_before yield_after reserve impact_up impact_down full_run",
        (
            "Back-test, last quarter",
            7800,
            8100,
            1.16,
            1.17,
            0.034,
            0.035,
            236_000,
            -38_000,
            215_000,
            220_500,
        ),
        ("Next month, a fall", 8100, 7300, 1.17, 1.15, 0.035, 0.033, *[None] * 4),
        ("Next month, a rise", 8100, 8400, 1.17, 1.19, 0.035, 0.036, *[None] * 4),
    )
    extracts = example_extracts()

    def some(*names: str) -> dict[str, pd.DataFrame]:
        return {name: extracts[name] for name in names}

    sheets = {
        "Policies": {"policies": _with_variants(example_policies())},
        "Assumptions": assumptions,
        "Markets": {"assets": _assets(), "proxy": proxy},
        "Contract extracts": some("contracts", "insureds", "positions"),
        "Event extracts": some("events"),
        "Fund extracts": some("funds", "fees", "correlations", "prices"),
    }
    return Example(settings, sheets)
