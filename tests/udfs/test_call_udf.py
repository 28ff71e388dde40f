import pickle
import runpy
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.books import ROOT, case_inputs
from udfs.functions import FUNCTIONS

MISSING, NOT_AVAILABLE, SPILL = -2147352572, -2146826246, -2146826243
LIVES = (("age", "lx"), (0.0, 100.0), (1.0, 50.0))


def value2(table):
    """As Excel sends a range: tuples of floats, with dates as serial numbers and blanks as None."""

    def cell(value):
        if pd.isna(value) or isinstance(value, str | bool):
            return None if pd.isna(value) else value
        return float(
            (pd.Timestamp(value) - pd.Timestamp("1899-12-30")).days
            if hasattr(value, "year")
            else value
        )

    rows = (
        [("name", "value"), *table.items()]
        if isinstance(table, dict)
        else [list(table), *table.astype(object).to_numpy()]
    )
    return tuple(tuple(map(cell, row)) for row in rows)


CALLS = {
    "XLM_RUN": (
        (
            "out_summary",
            *(part for name, table in case_inputs().items() for part in (name, value2(table))),
        ),
        (1, 1),
        92_344.6198,
    ),
    "XLM_INSTALMENT": ((36_000.0, 0.0, 36.0), (0, 0), 1000),
    "XLM_SCHEDULE": ((50_000.0, 0.02, 48.0, None, 1.0, MISSING, False), (4, 4), 13_131.18),
    "XLM_TAEA": ((200_000.0, 0.006, 120.0, 58.33, None, MISSING), (0, 0), 0.00679150),
    "XLM_TAEG": ((200_000.0, 0.006, 120.0, ((58.33,),) * 120, None, None), (0, 0), 0.01280804),
    "XLM_IRR": ((((-50.0, -100.0, 600.0, 300.0, -100.0),),), (0, 0), 1.85441783),
    "XLM_PREMIUM": ((120_000.0, 0.001, 0.5, None, None, None, 0.5), (0, 0), 10),
    "XLM_RATE": (("TH00-02", 0.0, None, None, None), (0, 0), 0.00489),
    "XLM_SURVIVAL": ((LIVES, 0.0, 1.5, None, None), (0, 0), 0.25),
    "XLM_ANNUITY": ((LIVES, 0.0, 0.0, None, None, None, None), (0, 0), 1.5),
    "XLM_ASSURANCE": ((LIVES, 0.0, 0.25, 1.0, None, None, None), (0, 0), 0.4),
    "XLM_DISCOUNT": (((("maturity", "rate"), (1.0, 0.25)), ((1.0,), (2.0,))), (1, 0), 0.64),
    "XLM_CLAIM_RESERVE": (
        ((("age", 0.0, 4.0), (20.0, 4.0, 0.0)), 30.0, 0.0, 0.0, None, None, None),
        (0, 0),
        1.5,
    ),
    "XLM_SCR": (
        ("market", (("interest", 3.0), ("spread", 4.0), (None, None)), "down", 46_500.0),
        (0, 0),
        31**0.5,
    ),
}
for path in sorted((ROOT / "tests/udfs/calls").glob("*.py")):  # Those of each other subject.
    CALLS |= runpy.run_path(str(path))["CALLS"]
FAILURES = [
    (("XLM_INSTALMENT", (NOT_AVAILABLE, 0.01, 12.0)), "capital: The cell shows #N/A"),
    (("XLM_TAEA", (1000.0, 0.01, 12.0, 1.0, SPILL, None)), "fees: The cell shows #SPILL!"),
    (("XLM_SCR", ("life", (("lapse", NOT_AVAILABLE),), None, None)), "lapse: The cell shows #N/A"),
    (("XLM_IRR", (((-1.0,), (NOT_AVAILABLE,)),)), "flows: The cell shows #N/A"),
]


@pytest.fixture(scope="module")
def results():
    calls = [(name, arguments) for name, (arguments, _, _) in CALLS.items()] + [
        call for call, _ in FAILURES
    ]
    done = subprocess.run(
        [sys.executable, "-m", "tests.udfs.windows_calls"],
        input=pickle.dumps(calls),
        capture_output=True,
        cwd=ROOT,
    )
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_through_call_udf(name, results):
    _, (row, column), expected = CALLS[name]
    rows = results[list(CALLS).index(name)]
    assert {type(cell) for cells in rows for cell in cells} <= {str, float, int}
    assert rows[row][column] == pytest.approx(expected, rel=1e-6)


def test_error_cells_are_refused_and_never_read_as_blanks(results):
    for (_, words), result in zip(FAILURES, results[len(CALLS) :], strict=True):
        assert result.startswith(f"ArgumentError: {words}")
