"""A put, and one floor guarantee's reserve and break-even fee, by the gmdb model's own code."""

import math
from dataclasses import replace
from datetime import date
from typing import Any

from udfs.declaring import Argument, ArgumentError, Form, Rows, argument, worksheet_function
from udfs.functions.tables import BIRTH_YEAR, INTEREST, MORTALITY, SEX
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.declared.settings import (
    GUARANTEE_SETTINGS,
    HIGHEST_VOLATILITY,
    LARGEST_AMOUNT,
)
from xlmodel.models.gmdb.run import GmdbRun
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.pricing import break_even_fees
from xlmodel.products.gmdb.puts import black_scholes
from xlmodel.products.gmdb.valuation import value
from xlmodel.tables.columns import EUR, NUMBER, PREMIUM_RATE, SHARE, TEXT, YEARS
from xlmodel.tables.raw import from_rows
from xlmodel.workbook.read.sources import open_job

_SAVINGS = argument("savings", EUR, "Today's value.", low=0, high=LARGEST_AMOUNT)
_FLOOR = argument("floor", EUR, "The amount guaranteed.", low=0, high=LARGEST_AMOUNT)
_VOLATILITY = argument("volatility", SHARE, "Of all the savings.", low=0, high=HIGHEST_VOLATILITY)
_CONTRACT = (
    argument("age", YEARS, "Last birthday.", low=0, high=MAX_AGE_YEARS - 1),
    _SAVINGS,
    _FLOOR,
    _VOLATILITY,
)
_ACCIDENT = argument(
    "accident",
    TEXT,
    "A table of accidental death rates, or their share of all deaths, such as 10%.",
)
_BASIS = (replace(INTEREST, high=0.3), MORTALITY, Argument(_ACCIDENT, Form.RANGE))
_SETTINGS = ("horizon", "switch_age", "end_age", "cap")
_CAP = argument("cap", EUR, "The largest top-up.", None, 0, LARGEST_AMOUNT)
_OPTIONS = (SEX, *(c for c in GUARANTEE_SETTINGS if c.key in _SETTINGS[:-1]), _CAP, BIRTH_YEAR)
_ANY_DATE = date(2025, 12, 31)  # With the age given, it changes nothing.


def _book(
    contract: dict[str, Any],
    interest: float,
    mortality: Rows,
    accident: Rows,
    options: tuple[Any, ...],
) -> Book:
    sex, *settings, birth_year = options
    share = accident[0][0] if len(accident) == len(accident[0]) == 1 else None
    if share is not None and not (type(share) in (int, float) and 0 <= share <= 1):
        raise ArgumentError("accident: give a table with its header, or a share from 0 to 100%.")
    mortality = [["table"], *mortality] if len(mortality) == len(mortality[0]) == 1 else mortality
    contract = {"id": "contract", "seniority": 0, "sex": sex, "birth_year": birth_year, **contract}
    inputs = {
        "settings": {"model": "gmdb", "valuation_date": _ANY_DATE, "interest_rate": interest}
        | dict(zip(_SETTINGS, settings, strict=True)),
        "policies": [contract],
        "mortality": from_rows(mortality, "mortality"),
        "accident": from_rows(accident if share is None else mortality, "accident"),
    }
    run = open_job(inputs).calculation
    assert isinstance(run, GmdbRun)
    if birth_year is None and "birth_year" in run.portfolio.rating.keys_used:
        raise ArgumentError(
            "The table is keyed by birth_year. Give it, or a table without that key."
        )
    if share is None:
        return run.book
    return replace(run.book, lives=run.book.lives.with_accidents(share))


@worksheet_function(
    _SAVINGS,
    _FLOOR,
    argument("years", NUMBER, "To maturity.", low=0, high=100),
    _VOLATILITY,
    INTEREST,
)
def XLM_PUT(
    savings: float, floor: float, years: float, volatility: float, interest: float
) -> float:
    """The Black-Scholes value of a European put, at an annual effective rate."""
    return black_scholes(savings, floor * (1 + interest) ** -years, volatility * math.sqrt(years))


@worksheet_function(
    *_CONTRACT,
    argument("fee", PREMIUM_RATE, "A year, on savings.", low=0, high=0.5),
    *_BASIS,
    argument(
        "method",
        TEXT,
        "The booked reserve is the larger of the two.",
        "booked",
        choices={"booked": (), "put": ("puts",), "deterministic": ("déterministe",)},
    ),
    argument(
        "unit_linked",
        EUR,
        "For the deterministic method. Left out, all the savings.",
        None,
        0,
        LARGEST_AMOUNT,
    ),
    *_OPTIONS,
)
def XLM_GMDB_RESERVE(
    age: int,
    savings: float,
    floor: float,
    volatility: float,
    fee: float,
    interest: float,
    mortality: Rows,
    accident: Rows,
    method: str,
    unit_linked: float | None,
    *options: Any,
) -> float:
    """The reserve for one floor guarantee on death."""
    if (units := savings if unit_linked is None else unit_linked) > savings:
        raise ArgumentError("unit_linked: it cannot exceed the savings.")
    contract = {
        "age": age,
        "savings": savings,
        "unit_linked": units,
        "floor": floor,
        "volatility": volatility,
        "fee": fee,
    }
    valued = value(_book(contract, interest, mortality, accident, options))
    return valued["reserve" if method == "booked" else f"{method}_reserve"][0]


@worksheet_function(
    *_CONTRACT,
    *_BASIS,
    argument(
        "fee_basis",
        TEXT,
        "What the fee is charged on.",
        "savings",
        choices={"savings": ("épargne",), "capital_at_risk": ("capital sous risque",)},
    ),
    *_OPTIONS,
)
def XLM_GMDB_FEE(
    age: int,
    savings: float,
    floor: float,
    volatility: float,
    interest: float,
    mortality: Rows,
    accident: Rows,
    fee_basis: str,
    *options: Any,
) -> float:
    """The annual fee at which a floor guarantee on death breaks even, by the put method."""
    contract = {
        "age": age,
        "savings": savings,
        "unit_linked": savings,
        "floor": floor,
        "volatility": volatility,
        "fee": 0.0,
    }
    book = _book(contract, interest, mortality, accident, options)
    return break_even_fees(book, value(book), fee_basis)[0]
