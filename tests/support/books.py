"""Inputs for tests: the worked case, seeded random books, and ways to save and read them."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

import xlmodel

ROOT = Path(__file__).parents[2]
CASE = ROOT / "tests/cases/loan"
EXAMPLE = ROOT / "workbooks/loan.xlsx"


def public_file(name):
    path = ROOT.parent / "shared/data/public" / name
    if not path.exists():
        pytest.skip(
            f"{name} is other people's data, read from ../shared/data/public, which is absent"
        )
    return path


def named_rows(book, name):
    """From an openpyxl workbook."""
    ((sheet, cells),) = book.defined_names[name].destinations
    return [[cell.value for cell in row] for row in book[sheet][cells.replace("$", "")]]


@cache
def _case_rows():
    book = openpyxl.load_workbook(CASE / "input.xlsx")
    return {name: named_rows(book, name) for name in book.defined_names}


def case_inputs(**settings):
    """The worked case as frames that a test may edit."""
    tables = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in _case_rows().items()}
    return tables | {"settings": dict(_case_rows()["settings"][1:]) | settings}


def frame(header, *rows):
    return pd.DataFrame(rows, columns=header.split())


def figures(results):
    return results["out_summary"].set_index("name")["value"]


def problems(inputs):
    with pytest.raises(xlmodel.InputError) as error:
        xlmodel.run(inputs)
    return [str(problem) for problem in error.value.problems]


def assert_same(left, right, rtol=1e-10):
    """Every table of `right` is in `left`. The floor allows for rounding in differences of sums."""
    for name in right:
        pd.testing.assert_frame_equal(
            left[name], right[name], rtol=rtol, atol=1e-8, check_dtype=False, obj=name
        )


def workbook(inputs):
    """An openpyxl workbook with each input at A1 of its own sheet. Text stays text."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in inputs.items():
        table = frame("name value", *table.items()) if isinstance(table, dict) else table
        sheet = book.create_sheet(name)
        for row in [
            list(table),
            *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
        ]:
            sheet.append(row)
        for cell in (
            cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)
        ):
            cell.data_type = "s"
        corner = f"${get_column_letter(table.shape[1])}${len(table) + 1}"
        book.defined_names[name] = DefinedName(name, attr_text=f"{name}!$A$1:{corner}")
    return book


def save(inputs, path):
    workbook(inputs).save(path)
    return path


def _random_policy(random, number, today):
    frequency = int(random.choice([12, 12, 4, 2, 1]))
    period = 12 // frequency
    periods = int(random.integers(24, 66)) // period
    start = today - timedelta(int(random.integers(-500, 600)))
    waiting = random.choice([np.nan, 0, 15, 30, 90, 400])
    in_claim = not np.isnan(waiting) and start < today - timedelta(60) and random.random() < 0.4
    capital = float(random.integers(10, 500) * 1000)
    return {
        "id": f"P{number}",
        "sex": random.choice(["M", "F"]),
        "birth_date": today - timedelta(int(random.integers(55 * 365, 67 * 365))),
        "start_date": start,
        "capital": capital,
        "interest_rate": random.choice([0, random.uniform(0.005, 0.12)], p=[0.2, 0.8]),
        "term_months": periods * period,
        "loan_type": random.choice(["annuity", "annuity", "linear", "bullet"]),
        "frequency": frequency,
        "deferral_months": period * int(random.integers(0, periods)) * (random.random() < 0.4),
        "residual_value": capital * random.choice([0, 0.3]),
        "share": random.choice([1, 0.5]),
        "waiting_days": waiting,
        "premium_basis": random.choice(["initial", "outstanding"]),
        "loading": random.choice([0, 0.5, 3]),
        "count": random.choice([1, 2.5]),
        "claim_date": start + (today - start) * random.uniform(0.1, 1) if in_claim else None,
    }


def random_book(seed, policies=6):
    """Short loans near both age limits, with extreme lapses, incidence and continuance."""
    random, ages = np.random.default_rng(seed), np.arange(45, 72)
    today = date(2025, 1, 1) + timedelta(int(random.integers(0, 1200)))
    small = (
        "safety_loading",
        "margin_loading",
        "expense_loading",
        "admin_expense",
        "acquisition_expense",
    )
    rates = (
        "expense_inflation",
        "death_technical_rate",
        "disability_technical_rate",
        "claims_expense",
    )
    settings = {
        "model": "loan",
        "valuation_date": today,
        "death_max_age": 69,
        "disability_max_age": 65,
    }
    settings |= {key: random.uniform(0, 0.2) for key in (*small, "reserve_expense_loading")}
    settings |= {key: random.uniform(0, 0.05) for key in rates}
    settings |= {
        "premium_waiver": bool(seed % 2),
        "expense_per_policy": 30,
        "acquisition_per_policy": 100,
    }

    def by_age(high, columns=("male", "female")):
        return pd.DataFrame(
            {"age": ages, **{key: random.uniform(0, high, len(ages)) for key in columns}}
        )

    def continuance():
        months = [0, 1, 2, 4, 9, 20, 40]
        survivors = 1000 * np.cumprod(
            random.choice([0.3, 0.6, 0.9, 1.0], (len(ages), len(months))), axis=1
        )
        return pd.DataFrame(survivors, columns=months).assign(age=ages)[["age", *months]]

    inputs = {
        "settings": settings,
        "policies": pd.DataFrame(
            [_random_policy(random, number, today) for number in range(policies)]
        ),
        "lapse": frame(
            "policy_year rate", (1, 0.05), (2, 0.45), (3, 0.7), (4, random.uniform(0, 0.3))
        ),
        "commission": frame("policy_year rate", (1, 0.4), (2, 0.1)),
        "tariff": by_age(0.04, ("death", "disability")),
        "curve": frame("maturity rate", (0.5, -0.004), (2, 0.01), (3, random.uniform(0.01, 0.05))),
    }
    for basis in ("", "reserving_"):
        inputs |= {
            basis + "mortality": by_age(0.04),
            basis + "incidence": by_age(0.3),
            basis + "continuance": continuance(),
        }
    if seed % 3 == 0:
        inputs["settlement"] = frame("month share", (0, 0.5), (2, 0.3), (14, 0.2))
    return inputs
