"""A full closing of 80,000 uncompressed loans, against one run of the `loan` model on them."""

from functools import partial

import pandas as pd

import xlmodel
from tests.benchmarks.measure import Ratio, memory, seconds
from tests.support.closings import reported, two_lists
from xlmodel.models.loan.example import example_policies, loan_example

LOANS = 80_000


def priced():
    book = loan_example().inputs | {"policies": example_policies(LOANS)}
    book["settings"] |= {"simulations": 0, "group_by": None}
    return book | {"sensitivities": None, "grid_loans": None}


def both_closings():
    """Every assumption and the curve change, so that no run can stand for another."""
    book = priced()
    inputs = reported(book) | {"policies": two_lists(book["policies"])}
    for name, columns in {"lapse": ["rate"], "mortality": ["male", "female"]}.items():
        new = inputs[name].assign(closing=1, **inputs[name][columns] * 1.05)
        inputs[name] = pd.concat([inputs[name].assign(closing=0), new])
    curve = book["curve"]
    inputs["curves"] = pd.concat([curve.assign(closing=0, rate=0.02), curve.assign(closing=1)])
    return inputs


def from_an_opening():
    inputs = both_closings()
    lists = dict(list(inputs["policies"].groupby("closing")))
    earlier = {
        "policies": lists[0],
        "settings": inputs["settings"] | {"valuation_date": "2024-12-31"},
    }
    opening = xlmodel.run(inputs | earlier, ["out_closing", "out_contracts"])
    carried = {"opening": opening["out_closing"], "opening_contracts": opening["out_contracts"]}
    return inputs | carried | {"policies": lists[1]}


def as_model_points():
    inputs = both_closings()
    kept = ["id", "closing", "capital", "interest_rate", "term_months", "start_date", "birth_date"]
    points = inputs["policies"][[*kept, "loan_type", "premium_basis"]]
    points = points.assign(portfolio="A", annual_premium=points["capital"] * 0.003, death_share=0.6)
    products = {"portfolio": "A", "closing": [0, 1], "death_loss_ratio": [0.4, 0.42]}
    return {
        "settings": {key: inputs["settings"][key] for key in ("model", "valuation_date")},
        "model_points": points,
        "products": pd.DataFrame(products | {"disability_loss_ratio": 0.5, "commission": 0.2}),
        **{name: inputs[name] for name in ("curves", "lapse", "tariff", "treaties")},
    }


def close_both():
    xlmodel.run(both_closings())


def ratios():
    loan_run = seconds(partial(xlmodel.run, priced()))
    cases = {
        "from last year's results": from_an_opening,
        "with the closing before it": both_closings,
        "as model points, with the closing before it": as_model_points,
    }
    for label, inputs in cases.items():
        closing = seconds(partial(xlmodel.run, inputs()))
        yield Ratio(f"IFRS 17 closing of 80,000 loans {label} / `loan` run", closing, loan_run, 3)
    yield memory("IFRS 17, two closings of 80,000 loans: peak memory", close_both)
