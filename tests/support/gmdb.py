"""Inputs for gmdb tests, and a naive valuation that shares no code with the engine."""

import math
from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd

import xlmodel
from tests.support.books import frame

TODAY = date(2025, 12, 31)
AGES = np.arange(121)
Q = np.minimum(0.0005 + 4e-5 * 1.095**AGES, 1)  # an invented Makeham law
REFERENCE = {
    "id": "R",
    "birth_date": date(1972, 6, 15),
    "start_date": date(2025, 6, 1),
    "savings": 100_000,
    "unit_linked": 100_000,
    "volatility": 0.15,
    "floor": 100_000,
    "fee": 0.001,
}
CLAIM_WEIGHTS = np.r_[1, np.cumprod(1 - Q[53:85])] * Q[53:86] * np.r_[[1] * 23, [0.08] * 10]
"""The reference contract's chance of a claim in each of its 33 years of cover."""


def born(age):
    return date(TODAY.year - age, 6, 15)


def book(*contracts, lapse=None, tables=(), **settings):
    """Contracts as changes to the reference one. Accidents are 8% of deaths."""
    rows = [REFERENCE | {"id": f"P{n}"} | each for n, each in enumerate(contracts or [{}])]
    inputs = {
        "settings": {"model": "gmdb", "valuation_date": TODAY, "interest_rate": 0.01} | settings,
        "policies": pd.DataFrame(rows),
        "mortality": pd.DataFrame({"age": AGES, "rate": Q}),
        "accident": pd.DataFrame({"age": AGES, "rate": 0.08 * Q})[76:86],
    }
    if lapse is not None:
        inputs["lapse"] = frame("policy_year rate", (1, lapse))
    return inputs | dict(tables)


def table(inputs, name, index=None):
    found = xlmodel.run(inputs, [name])[name]
    return found.set_index(index or found.columns[0])


def first(inputs):
    return table(inputs, "out_policies").iloc[0]


def put(spot, strike, years, volatility, discount):
    if strike <= 0 or spot == 0 or volatility == 0:
        return max(strike * discount - spot, 0)
    deviation, cdf = volatility * math.sqrt(years), NormalDist().cdf
    d1 = math.log(spot / (strike * discount)) / deviation + deviation / 2
    return strike * discount * cdf(deviation - d1) - spot * cdf(-d1)


def terms(
    age=53,
    savings=1e5,
    floor=1e5,
    volatility=0.15,
    fee=0.001,
    cap=math.inf,
    discount=lambda t: 1.01**-t,
    shock=lambda rate, t: rate,
    horizon=50,
    **_,
):
    """Each year's insurer and fee terms by the put method."""
    alive, rows = 1.0, []
    for t in range(1, horizon + 1):
        now = age + t - 1
        q = min(shock(Q[now], t), 1) if now < 120 else 1
        claim = q if now < 76 else min(shock(0.08 * Q[now], t), 1) if now < 86 else 0
        puts = (put(savings, strike, t, volatility, discount(t)) for strike in (floor, floor - cap))
        rows.append(
            (alive * claim * (next(puts) - next(puts)), alive * fee * savings * discount(t - 1))
        )
        alive *= 1 - q
    return np.array(rows).T


def best_estimate(lapses=0.0, **contract):
    claims, fees = terms(**contract)
    return np.cumprod(np.broadcast_to(1 - lapses, len(fees))) @ (claims - fees)


def deterministic(scenario_volatility, age, savings, floor, fee, cap=math.inf, **_):
    alive, net = 1.0, 0.0
    path = [
        max((1 - 0.15 * scenario_volatility) ** t, 1 - scenario_volatility / 2) for t in range(51)
    ]
    for t, now in enumerate(range(age, min(age + 50, 120)), start=1):
        claim = Q[now] * (1 if now < 76 else 0.08 if now < 86 else 0)
        net += alive * claim * min(max(floor - savings * path[t], 0), cap) * 1.01**-t
        net -= alive * fee * savings * path[t - 1] * 1.01 ** (1 - t)
        alive *= 1 - Q[now]
    return max(net, 0)


def random_contracts(seed, count=12):
    """With `age` beside the birth date, which wins."""
    random, contracts = np.random.default_rng(seed), []
    for _ in range(count):
        age, savings = int(random.integers(20, 95)), random.uniform(1e3, 3e5)
        share = random.choice([0, 1, random.random(), random.random()])
        contracts.append(
            {
                "age": age,
                "birth_date": born(age),
                "savings": savings,
                "unit_linked": share * savings,
                "volatility": share * random.uniform(0.03, 0.5),
                "floor": savings * random.uniform(0.6, 1.6),
                "fee": random.uniform(0, 0.003),
            }
            | ({"cap": 0.15 * savings} if random.random() < 0.3 else {})
        )
    return contracts


def extracts(*events, contracts=(("C1", date(2020, 1, 1)),), **settings):
    """Events are (day of 2020 onwards, fund, type, amount, units), on C1. UC is worth 10 today."""
    rows = [("C1", date(2020, 1, 1) + pd.Timedelta(days=day), *rest) for day, *rest in events]
    inputs = book(**settings)
    del inputs["policies"]
    return inputs | {
        "contracts": frame("id start_date", *contracts).assign(fee=0.001),
        "insureds": frame(
            "id contract birth_date", *((f"I{c[0]}", c[0], born(53)) for c in contracts)
        ),
        "events": frame("contract date fund type amount units", *rows),
        "funds": frame(
            "fund fund_type temporary price volatility",
            ("EURO", "euro", False, None, None),
            ("UC", "unit_linked", False, 10, 0.2),
            ("UC2", "unit_linked", False, 10, 0.1),
            ("NOTE", "unit_linked", True, 10, 0.1),
        ),
    }
