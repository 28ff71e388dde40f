"""A million guarantees over 50 years by both methods, against numpy and scipy."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

import xlmodel
from tests.benchmarks.measure import Ratio, memory, seconds
from tests.support.gmdb import TODAY, Q, book
from xlmodel.products.gmdb.valuation import value
from xlmodel.workbook.read.sources import open_job

CONTRACTS, YEARS, CHUNK = 1_000_000, 50, 10_000


def million():
    """The inputs, and each contract's age."""
    random = np.random.default_rng(1)
    ages, savings, share = (
        random.integers(25, 86, CONTRACTS),
        random.lognormal(10.5, 1, CONTRACTS),
        random.uniform(0.05, 1, CONTRACTS),
    )
    policies = {
        "id": np.arange(CONTRACTS),
        "birth_date": np.datetime64(TODAY)
        - (365.25 * ages + random.uniform(5, 360, CONTRACTS)).astype(int),
        "start_date": np.datetime64(TODAY) - random.integers(0, 2500, CONTRACTS),
        "savings": savings,
        "unit_linked": share * savings,
        "volatility": share * random.uniform(0.1, 0.25, CONTRACTS),
        "floor": savings * random.uniform(0.7, 1.3, CONTRACTS),
        "fee": random.choice([0.0005, 0.001], CONTRACTS),
    }
    return book() | {"policies": pd.DataFrame(policies)}, ages


def vectorised(policies, ages):
    """Weights by age, and chunks that fit the cache: what a careful numpy user would write."""
    times = np.arange(1, YEARS + 1)
    attained = np.minimum(np.arange(121)[:, None] + times - 1, 120)
    alive = np.c_[np.ones(121), np.cumprod(1 - Q[attained], axis=1)[:, :-1]]
    claiming = alive * Q[attained] * np.select([attained < 76, attained < 86], [1, 0.08])
    columns = [policies[key].to_numpy() for key in ("savings", "floor", "volatility", "fee")]
    scenario = 0.1 + 0.1 * policies["unit_linked"].sum() / policies["savings"].sum()
    path = np.maximum((1 - 0.15 * scenario) ** np.arange(YEARS + 1), 1 - scenario / 2)
    discount = 1.01 ** -np.arange(YEARS + 1.0)
    flat, falling, reserves = alive @ discount[:-1], alive @ (discount * path)[:-1], []
    for start in range(0, len(ages), CHUNK):
        savings, floor, volatility, fee = (
            column[start : start + CHUNK, None] for column in columns
        )
        age, deviation = ages[start : start + CHUNK], volatility * np.sqrt(times)
        d1 = (np.log(savings / floor) - np.log(discount[1:])) / deviation + deviation / 2
        puts = floor * discount[1:] * ndtr(deviation - d1) - savings * ndtr(-d1)
        top_ups = np.maximum(floor - savings * path[1:], 0) * discount[1:]
        weights, income = claiming[age], (fee * savings)[:, 0]
        by_puts = np.einsum("cy,cy->c", weights, puts) - income * flat[age]
        by_scenario = np.einsum("cy,cy->c", weights, top_ups) - income * falling[age]
        reserves.append(np.maximum(np.maximum(by_puts, by_scenario), 0))
    return np.concatenate(reserves)


def run_million(outputs):
    xlmodel.run(million()[0], outputs)


def ratios():
    inputs, ages = million()
    ours = xlmodel.run(inputs, ["out_policies"])["out_policies"]["reserve"]
    np.testing.assert_allclose(ours, vectorised(inputs["policies"], ages), rtol=1e-9, atol=1e-6)
    theirs, prepared = (
        seconds(lambda: vectorised(inputs["policies"], ages), repeats=5),
        open_job(inputs).calculation,
    )
    yield Ratio(
        "gmdb: 1,000,000 contracts by both methods / numpy and scipy",
        seconds(lambda: value(prepared.book), repeats=5),
        theirs,
        1 / 5,
    )
    whole = seconds(lambda: xlmodel.run(inputs, ["out_policies"]), repeats=5)
    yield Ratio(
        "gmdb: the same from frames, with input checks and fees / numpy and scipy",
        whole,
        theirs,
        1 / 5,
    )
    yield memory("gmdb: 1,000,000 contracts, peak memory", run_million, ["out_policies"])
