"""Rates, life contingencies, discount factors and claim reserves, from the model's own tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from udfs.declaring import Argument, ArgumentError, Form, Rows, argument, worksheet_function
from xlmodel.basis import life
from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_HORIZON_MONTHS
from xlmodel.basis.lookup import NOT_COVERED
from xlmodel.models.loan.inputs import KEYS
from xlmodel.models.shared import assumptions
from xlmodel.models.shared.bases import read_continuance, read_curve
from xlmodel.models.shared.lookups import lookup_of
from xlmodel.models.shared.rate_forms import plain_table
from xlmodel.tables.cells import Conventions, as_category
from xlmodel.tables.columns import ANNUAL_RATE, DAYS, INDEX, MONTHS, NUMBER, TEXT, YEARS
from xlmodel.tables.problems import Findings
from xlmodel.tables.raw import from_rows
from xlmodel.tables.reading import read_table
from xlmodel.tables.table import InputTable, Table

MORTALITY = Argument(
    argument("mortality", TEXT, "A table with its header, or a regulatory name such as TH00-02."),
    Form.RANGE,
)
AGE = argument("age", YEARS, "In whole years.", low=0, high=MAX_AGE_YEARS)
SEX = replace(assumptions.SEX, default=None, help="If the table has both.")
BIRTH_YEAR = replace(assumptions.BIRTH_YEAR, default=None, help="For a generational table.")
INTEREST = argument("interest_rate", ANNUAL_RATE, "A year.", low=-0.1, high=0.4)
TERM = argument("years", YEARS, "The term. Left out, for life.", None, 0, MAX_AGE_YEARS)
FREQUENCY = argument("frequency", INDEX, "Periods a year.", 1, 1, 12)


def _table(declared: InputTable, rows: Rows, name: str) -> Table:
    findings = Findings()
    rows = [["table"], *rows] if len(rows) == 1 and len(rows[0]) == 1 else rows
    table = read_table(
        name, replace(declared, required=True), from_rows(rows, name), findings, Conventions(), KEYS
    )
    findings.stop_if_any()
    assert table is not None
    return table


def _rows_for(keys: pd.DataFrame, ages: Ints, **given: Any) -> Ints:
    points = {"age": ages}
    for key in keys.columns.difference(["age"]):
        if given.get(key) is None:
            raise ArgumentError(
                f"The table is keyed by {key}. Give it, or a table without that key."
            )
        value = given[key]
        points[key] = (
            np.full(len(ages), as_category(value), object)
            if isinstance(value, str)
            else np.broadcast_to(value, len(ages))
        )
    rows = lookup_of(keys).rows(points, len(ages))
    if (rows == NOT_COVERED).any():
        raise ArgumentError(f"The table has no row for these keys at age {ages[rows.argmin()]}.")
    return rows


def _rates(rows: Rows, name: str, ages: Ints, **given: Any) -> Floats:
    findings = Findings()
    table = plain_table(_table(assumptions.MORTALITY, rows, name), findings)
    findings.stop_if_any()
    if table is None or "rate" not in table:
        raise ArgumentError(
            f"{name}: the table needs a column named rate, or male and female, or lx."
        )
    return table.numbers("rate")[_rows_for(table.frame[table.undeclared], ages, **given)]


def _death_rates(
    mortality: Rows, age: int, years: float | None, sex: str | None, birth_year: int | None
) -> Floats:
    """To the term, or for life to the oldest age. A select table starts in policy year 1."""
    span = np.arange(MAX_AGE_YEARS + 1 - age if years is None else int(np.ceil(years)))
    rates = _rates(
        mortality, "mortality", age + span, sex=sex, birth_year=birth_year, policy_year=span + 1
    )
    if years is None and np.prod(1 - np.minimum(rates, 1)) > 1e-6:
        raise ArgumentError(
            f"mortality: lives remain at age {MAX_AGE_YEARS}. Give the term, or end the table "
            "with a rate of 1."
        )
    return rates


@worksheet_function(
    Argument(
        argument(
            "table", TEXT, "A table of rates with its header, or a regulatory name such as TH00-02."
        ),
        Form.RANGE,
    ),
    AGE,
    SEX,
    replace(assumptions.POLICY_YEAR, default=None),
    BIRTH_YEAR,
)
def XLM_RATE(
    table: Rows, age: int, sex: str | None, policy_year: int | None, birth_year: int | None
) -> float:
    """The annual rate that a mortality, incidence or lapse table gives."""
    return _rates(
        table, "table", np.array([age]), sex=sex, policy_year=policy_year, birth_year=birth_year
    )[0]


@worksheet_function(
    MORTALITY,
    AGE,
    argument("years", NUMBER, "Deaths are uniform within a year.", low=0, high=MAX_AGE_YEARS),
    SEX,
    BIRTH_YEAR,
)
def XLM_SURVIVAL(
    mortality: Rows, age: int, years: float, sex: str | None, birth_year: int | None
) -> Floats:
    """The probability of living that many more years."""
    return life.survival(_death_rates(mortality, age, years, sex, birth_year), np.array([years]))


@worksheet_function(MORTALITY, AGE, INTEREST, TERM, FREQUENCY, SEX, BIRTH_YEAR)
def XLM_ANNUITY(
    mortality: Rows, age: int, interest: float, years: int | None, frequency: int, *keys: Any
) -> float:
    """The value of 1 a year, paid in advance while alive."""
    rates = _death_rates(mortality, age, years, *keys)
    return life.annuity_due(rates, interest, len(rates), frequency)


@worksheet_function(MORTALITY, AGE, INTEREST, TERM, FREQUENCY, SEX, BIRTH_YEAR)
def XLM_ASSURANCE(
    mortality: Rows, age: int, interest: float, years: int | None, frequency: int, *keys: Any
) -> float:
    """The value of 1, paid at the end of the period of death."""
    rates = _death_rates(mortality, age, years, *keys)
    return life.assurance(rates, interest, len(rates), frequency)


@worksheet_function(
    Argument(argument("curve", TEXT, "Maturities and spot rates, with their header."), Form.RANGE),
    Argument(
        argument("years", NUMBER, "One time, or a column of them.", low=0, high=200), Form.VECTOR
    ),
)
def XLM_DISCOUNT(curve: Rows, years: Floats) -> Floats:
    """Discount factors: log-linear between maturities, with the last forward rate held."""
    return read_curve(_table(assumptions.CURVE, curve, "curve")).discount(years)


@worksheet_function(
    Argument(
        argument("continuance", TEXT, "Ages, then a column for each month, with their header."),
        Form.RANGE,
    ),
    replace(AGE, key="onset_age"),
    argument(
        "duration", MONTHS, "The months that the claim has lasted.", low=0, high=MAX_HORIZON_MONTHS
    ),
    INTEREST,
    argument(
        "months_left",
        MONTHS,
        "Of cover. Left out, to the end of the table.",
        MAX_HORIZON_MONTHS,
        0,
        MAX_HORIZON_MONTHS,
    ),
    argument("waiting_days", DAYS, "From the onset.", 0, 0),
    SEX,
)
def XLM_CLAIM_RESERVE(
    continuance: Rows,
    age: int,
    duration: int,
    interest: float,
    months_left: int,
    waiting_days: int,
    sex: str | None,
) -> float:
    """The reserve for an open claim of 1 a month, paid at the end of each month completed."""
    findings = Findings()
    found = read_continuance(
        {"continuance": _table(assumptions.CONTINUANCE, continuance, "continuance")}, "", findings
    )
    findings.stop_if_any()
    assert found is not None
    table = found[1]
    survivors = table.survivors[
        _rows_for(table.keys, np.array([age]), sex=sex)[0], duration : duration + months_left + 1
    ]
    if not survivors[:1].any():
        raise ArgumentError("duration: nobody is still disabled then in this table.")
    later = np.arange(1, len(survivors))
    paid = np.clip(duration + later - waiting_days / 30, 0, 1)
    return (paid * survivors[1:]) @ (1 + interest) ** (-later / 12) / survivors[0]
