"""Inputs of the solvency model for tests."""

from datetime import date

import xlmodel
from tests.support.books import frame

FLAT = frame("maturity rate", (1, 0.02))


def inputs(settings=None, **tables):
    given = {"model": "solvency", "valuation_date": date(2024, 12, 31), **(settings or {})}
    return {"settings": given, **tables}


def run(settings=None, **tables):
    results = xlmodel.run(inputs(settings, **tables))
    assert all(check.passed for check in results.checks)
    return results


def column(results, table, key="gross"):
    return results[table].set_index("name")[key]
