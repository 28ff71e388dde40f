"""Simulations meet closed forms within four standard errors, on fixed seeds."""

import numpy as np
import pytest
from scipy.stats import norm

import xlmodel
from tests.support import gmdb as naive
from tests.support.books import frame, problems
from tests.support.gmdb import CLAIM_WEIGHTS, book, extracts, random_contracts, table

FUNDS = (
    (0, "UC", "premium", 50_000, 5000),
    (0, "UC2", "premium", 30_000, 3000),
    (0, "EURO", "premium", 20_000, None),
)


def within_error(row, expected, column="simulated_insurer_leg"):
    return (
        0 < row["standard_error"] < 0.02 * expected
        and abs(row[column] - expected) < 4 * row["standard_error"]
    )


@pytest.mark.parametrize("settings", [{}, {"market_consistent": True, "management_charge": 0.01}])
def test_simulated_floors_meet_their_closed_forms(settings):
    contracts = [
        {"cap": 2e4},
        {"floor_type": "indexed", "floor_rate": 0.02},
        {"floor_type": "enhanced", "floor_rate": 0.2},
    ]
    rows = table(book(*contracts, simulations=10_000, **settings), "out_simulation")
    assert rows.index.tolist() == ["fixed", "indexed", "enhanced", "all"]
    assert all(within_error(row, row["put_insurer_leg"]) for _, row in rows.iterrows())
    assert (rows["standard_error"] < 0.8 * rows["plain_standard_error"]).all()


def test_a_ratchet_meets_spitzers_identity():
    # Spitzer (1956): n·E[exp(M_n)] = Σ_k E[exp(max(X_k, 0))]·E[exp(M_(n-k))], for the running
    # maximum M of the log price X. At the money, the top-up is the highest price less the last.
    years = np.arange(1, 34)
    deviation = 0.15 * np.sqrt(years)
    d1 = years * np.log(1.01) / deviation + deviation / 2
    positive_parts, highest = norm.cdf(deviation - d1) + 1.01**years * norm.cdf(d1), [1.0]
    for n in years:
        highest.append(positive_parts[:n] @ highest[::-1] / n)
    exact = 1e5 * CLAIM_WEIGHTS @ (highest[1:] * 1.01**-years - 1)
    row = table(book({"floor_type": "ratchet"}, simulations=20_000), "out_simulation").loc[
        "ratchet"
    ]
    assert within_error(row, exact) and exact > 1.5 * naive.terms()[0].sum()
    assert row["put_insurer_leg"] == pytest.approx(row["simulated_insurer_leg"], rel=1e-12)


def test_correlated_funds_meet_an_integral():
    inputs = extracts(*FUNDS, simulations=10_000, fund_correlation=0.9)
    inputs["correlations"] = frame("fund other_fund correlation", ("UC2", "UC", -0.4))
    years = np.arange(1, 34)[:, None]
    # Given the second fund, the first is lognormal: integrate its put over the second's normal.
    nodes, chances = np.polynomial.hermite_e.hermegauss(80)
    second = 30_000 * np.exp(0.1 * np.sqrt(years) * nodes - 0.005 * years)
    spots = 50_000 * np.exp(-0.08 * np.sqrt(years) * nodes - 0.0032 * years)
    strikes = 1e5 * 1.01**-years - 20_000 - second
    puts = np.vectorize(naive.put)(spots, strikes, years, 0.2 * np.sqrt(0.84), 1.0)
    exact = CLAIM_WEIGHTS @ puts @ chances / chances.sum()
    row = table(inputs, "out_simulation").loc["all"]
    assert within_error(row, exact) and exact < row["put_insurer_leg"]
    assert row["standard_error"] < 0.6 * row["plain_standard_error"]


def test_a_capped_ratchet_on_two_funds_meets_a_plain_simulation_in_money_of_the_day():
    bought_today = ((2191, *rest) for _, *rest in FUNDS)
    inputs = extracts(
        *bought_today,
        simulations=10_000,
        fund_correlation=0.3,
        market_consistent=True,
        management_charge=0.008,
    )
    inputs["contracts"] = inputs["contracts"].assign(floor_type="ratchet", cap=15_000)
    random, paths, volatility = np.random.default_rng(5), 20_000, np.array([0.2, 0.1, 0])
    correlations = [[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]]
    funds, floor, legs = np.array([5e4, 3e4, 2e4]), 1e5, 0.0
    for year, weight in enumerate(CLAIM_WEIGHTS, start=1):
        draws = random.multivariate_normal(np.zeros(3), correlations, paths)
        funds = funds * 1.01 * 0.991 * np.exp(volatility * draws - volatility**2 / 2)
        legs += weight * np.clip(floor - funds.sum(axis=1), 0, 15_000) * 1.01**-year
        floor = np.maximum(floor, funds.sum(axis=1))
    row = table(inputs, "out_simulation").loc["all"]
    error = np.hypot(row["standard_error"], legs.std() / paths**0.5)
    assert abs(row["simulated_insurer_leg"] - legs.mean()) < 4 * error < 0.01 * legs.mean()
    assert row["plain_standard_error"] == pytest.approx(legs.std() / 100, rel=0.05)


def test_funds_that_move_together_are_the_closed_forms_one_fund():
    inputs = extracts(*FUNDS[:2], simulations=200)
    inputs["funds"].loc[1:, "volatility"] = 0.15
    row = table(inputs, "out_simulation").loc["all"]
    assert row["simulated_insurer_leg"] == pytest.approx(
        naive.terms(savings=8e4, floor=8e4)[0].sum(), rel=1e-9
    )


def test_impossible_correlations_are_refused():
    inputs = extracts(*FUNDS, (0, "NOTE", "premium", 10, 1), simulations=100)
    inputs["funds"]["temporary"] = False
    inputs["correlations"] = frame("fund other_fund correlation", ("UC", "UC2", -0.9))
    assert "No market has these correlations between UC, UC2, NOTE" in problems(inputs)[0]


def test_a_contracts_draws_depend_on_the_seed_alone():
    ratchet = {"id": "R", "floor_type": "ratchet"}
    alone, among, reseeded = (
        xlmodel.run(inputs, ["out_policies"])["out_policies"].set_index("id").loc["R"]
        for inputs in (
            book(ratchet),
            book({}, {"floor_type": "ratchet"}, ratchet),
            book(ratchet, seed=2),
        )
    )
    assert alone["put_reserve"] == among["put_reserve"] != reseeded["put_reserve"]
    assert abs(alone["put_reserve"] - reseeded["put_reserve"]) < 6 * alone["standard_error"]


def test_simulated_surrenders_meet_their_exact_limit():
    rows = table(
        book(*random_contracts(1, 40), lapse=0.04, surrender_simulations=2000), "out_surrenders"
    )
    assert within_error(rows.loc["simulated"], rows["put_reserve"]["exact"], "put_reserve")
    assert rows["share_surrendered"].tolist() == pytest.approx(
        [0, 1 - 0.96**50, 1 - 0.96**50], abs=0.005
    )
