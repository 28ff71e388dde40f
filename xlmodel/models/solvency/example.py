"""An invented insurer with loan, savings, income and unemployment business."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.curves import Curve
from xlmodel.models.model import Example

MILLION = 1_000_000
_CURVE = Curve(
    np.array([1.0, 2, 3, 5, 7, 10, 12, 15, 19, 20, 25, 30]),
    np.array([2.1, 2.2, 2.3, 2.5, 2.65, 2.85, 2.95, 3.05, 3.1, 3.11, 3.1, 3.05]) / 100,
)
EXAMPLE_CURVE = pd.DataFrame(
    {"maturity": _CURVE.maturities_years, "rate": _CURVE.spot_rates.round(4)}
)


def rows(header: str, *cells: tuple[Any, ...], millions: str = "") -> pd.DataFrame:
    """A table from short rows. The columns named in `millions` are typed in millions."""
    keys = header.split()
    frame = pd.DataFrame([dict(zip(keys, row, strict=False)) for row in cells], columns=keys)
    return frame.assign(
        **{key: (frame[key].astype(float) * MILLION).round() for key in millions.split()}
    )


def _loan_results() -> dict[str, pd.DataFrame]:
    """In the form that the loan model writes them."""
    years = np.arange(26.0)
    left = (1 - years / 25) ** 2
    premiums = (24 * MILLION * left[:-1]).round(-3)
    net = (premiums * (0.22 - 0.025 * years[:-1])).round(-3)
    values = np.append(np.cumsum((net * _CURVE.discount(years[:-1] + 0.5))[::-1])[::-1], 0)
    opening = {
        **{"life_mortality": 6.1, "life_expense": 1.4, "life_lapse_mass": 7.2},
        **{"life_catastrophe": 8.3, "health_disability": 9.6, "health_expense": 0.7},
        "health_lapse_mass": 2.9,
    }
    charges = {name: (MILLION * each * left).round(-3) for name, each in opening.items()}
    best_estimate = 0.0 - (values / _CURVE.discount(years)).round(-3)
    return {
        "scr_loan": pd.DataFrame({"year": years, **charges}),
        "reserves_loan": pd.DataFrame({"year": years, "best_estimate": best_estimate}),
        "cash_flows_loan": pd.DataFrame(
            {"year": years[1:], "premiums": premiums, "net_cash_flow": net}
        ),
    }


def _assets() -> dict[str, pd.DataFrame]:
    assets = rows(
        "name class value rating duration issuer currency",
        ("State bonds, short", "government_bond", 70, "AA", 3.2, None, "EUR"),
        ("State bonds, long", "government_bond", 62, "AA", 11.5, None, "EUR"),
        ("Bank A 2031", "bond", 16, "A", 4.4, "Bank A", "EUR"),
        ("Utility B 2034", "bond", 11, "BBB", 6.8, "Utility B", "EUR"),
        ("Industrial C 2030", "bond", 7, "A", 3.6, "Industrial C", "USD"),
        ("Parent loan", "bond", 6, "unrated", 2.5, "Parent", "EUR"),
        ("Credit fund", "bond", 58, "A", 5.5, None, "EUR"),
        ("European equity fund", "equity_type_1", 22, None, None, None, "EUR"),
        ("Private equity fund", "equity_type_2", 3, None, None, None, "EUR"),
        ("Wind farm", "equity_infrastructure", 3, None, None, "Wind farm", "EUR"),
        ("Head office", "property", 14, None, None, "Head office", "EUR"),
        ("Current account", "cash", 12, "A", None, "Bank A", "EUR"),
        ("Policyholders' funds", "unit_linked", 40, None, None, None, "EUR"),
        millions="value",
    )
    counterparties = rows(
        "name type amount rating share collateral",
        ("Reinsurer A", "reinsurer", None, "AA", 0.6, 0),
        ("Reinsurer B", "reinsurer", None, "A", 0.4, 0.5),
        ("Brokers", "receivable", 4, None, None, 0),
        ("Brokers, late", "overdue_receivable", 0.3, None, None, 0),
        ("Loans in default", "defaulted_loan", 0.4, None, None, 0),
        millions="amount collateral",
    )
    return {"assets": assets, "counterparties": counterparties}


def _business() -> dict[str, pd.DataFrame]:
    amounts = "premiums next_premiums best_estimate claims_provision discretionary_benefits"
    volumes = rows(
        f"line product ceded_share duration {amounts} capital_at_risk expenses",
        ("life", "loan", 0, None, 25, None, None, None, 0, 5500, 0),
        ("with_profit", None, 0, 12, 14, None, 150, None, 18, 0, 0),
        ("unit_linked", None, 0, None, 6, None, 40, None, 0, 3, 0.4),
        ("income_protection", None, 0.3, 2.5, 18, 19, 27, 24, 0, None, 0),
        ("miscellaneous", None, 0.5, 1.5, 7, 7.5, 6, 4.5, 0, None, 0),
        millions=f"{amounts} capital_at_risk expenses",
    )
    charges = rows(
        "name amount net",
        ("life_longevity", 2.2, 1.1),
        ("life_expense", 1.8, 0.9),
        ("life_lapse_down", 3.5, 1.5),
        ("health_nslt_lapse", 0.6),
        millions="amount net",
    )
    catastrophe = rows(
        "country death permanent_disability twelve_month_disability income_benefits insured "
        "largest_group",
        ("FR", 900, 4200, 800, 4200, 60_000, 250),
        millions="death permanent_disability twelve_month_disability income_benefits",
    )
    return {"volumes": volumes, "charges": charges, "health_catastrophe": catastrophe}


def solvency_example() -> Example:
    balance_sheet = rows(
        "item amount",
        ("investments", 316),
        ("reinsurance", 13),
        ("deferred_acquisition_costs", 3),
        ("other_assets", 8),
        ("unearned_premiums", 6),
        ("claims_reserves", 34),
        ("other_reserves", 204),
        ("other_liabilities", 14),
        ("subordinated_debt", 15),
        ("equity", 67),
        millions="amount",
    )
    own_funds = rows("name tier amount", ("Dated notes", "tier_2", 15), millions="amount")
    return Example(
        {
            "model": "solvency",
            "valuation_date": date(2026, 12, 31),
            "symmetric_adjustment": 0.05,
            "volatility_adjustment": 0.0015,
            "spread_sensitivity": 0.9,
            "extrapolate": True,
            "foreseeable_dividends": 3.0 * MILLION,
        },
        {
            "Assets": _assets(),
            "Business": _business(),
            "Capital": {"balance_sheet": balance_sheet, "own_funds": own_funds},
            "Market": {
                "curve": EXAMPLE_CURVE,
                "forward_weights": rows("maturity weight", (20, 0.4), (25, 0.1), (30, 0.5)),
            },
            "Products": _loan_results(),
        },
    )
