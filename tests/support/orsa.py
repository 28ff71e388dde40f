"""ORSA inputs for tests: the thesis's plan, and one cell with a balance sheet."""

from datetime import date

import pandas as pd

import xlmodel
from tests.support.books import ROOT, frame

CELL = ["country", "cover", "year"]


def printed(name):
    """A table of the thesis."""
    return pd.read_csv(ROOT / f"tests/cases/orsa/{name}.csv")


def inputs(settings=None, **tables):
    given = {"model": "orsa", "valuation_date": date(2016, 12, 31), **(settings or {})}
    return {"settings": given, "plan": printed("business_plan_inputs"), **tables}


def run(settings=None, **tables):
    results = xlmodel.run(inputs(settings, **tables))
    assert [check.label for check in results.checks if not check.passed] == []
    return results


def table(name, settings=None, **tables):
    return xlmodel.run(inputs(settings, **tables), [name])[name]


def plain_plan(cover="death", **columns):
    """Each year: premiums of 12m, claims of 3m, costs of 1m, and a margin of 6m after tax."""
    cell = {"exposure": 1e5, "financed_amount": 1e4, "monthly_rate": 0.001, "frequency": 0.005}
    cell |= (
        {"outstanding_balance": 6000}
        if cover == "death"
        else {"instalment": 500, "months_paid": 12}
    )
    cell |= {"unit_cost": 10, "upr_ratio": 0.5, "os_ratio": 0.5, "yield": 0, "tax": 0.25}
    return pd.DataFrame(
        {"country": "FR", "cover": cover, "year": [2017, 2018, 2019], **cell, **columns}
    )


def plain_company():
    """The opening position that `plain_plan` keeps steady, but for its profits."""
    sheet = {"investments": 20e6, "unearned_premiums": 6e6, "claims_reserves": 1.5e6}
    return {
        "plan": plain_plan(),
        "balance_sheet": frame("item amount", *sheet.items(), ("equity", 12.5e6)),
        "assets": frame("name class value", ("Office", "property", 20e6)),
        "curve": frame("maturity rate", (1, 0.02)),
    }
