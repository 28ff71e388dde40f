"""Reserves and prices against naive loops and closed forms. Tolerances are rounding alone."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import xlmodel
from tests.support import gmdb as naive
from tests.support.books import assert_same, figures, frame
from tests.support.gmdb import Q, book, born, first, random_contracts, table
from udfs import XLM_PUT
from xlmodel.products.gmdb import book as blocks
from xlmodel.products.gmdb.puts import black_scholes


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-8)


def test_put_call_parity_over_every_depth_and_deviation():
    for spot, deviation in itertools.product(
        np.geomspace(1e-3, 1e3, 61), np.geomspace(1e-4, 15, 25)
    ):
        d1 = math.log(spot) / deviation + deviation / 2
        call = spot * ndtr(d1) - ndtr(d1 - deviation)
        assert call - black_scholes(spot, 1.0, deviation) == pytest.approx(
            spot - 1, abs=2e-14 * max(spot, 1)
        )


@pytest.mark.parametrize("rate", [-0.02, 0.0, 0.03])
def test_limits_of_a_put(rate):
    strike = 100 * (1 + rate) ** -10
    assert XLM_PUT(90, 100, 10, 0, rate) == close(max(strike - 90, 0))
    assert XLM_PUT(0, 100, 10, 0.2, rate) == close(strike)
    assert XLM_PUT(90, 100, 0, 0.2, rate) == 10
    assert XLM_PUT(90, 0, 10, 0.2, rate) == XLM_PUT(0, 0, 10, 0, rate) == 0


@pytest.mark.parametrize("rate", [-0.02, 0.0, 0.03])
def test_limits_of_a_reserve(rate):
    limits = [{"volatility": 0}, {"savings": 0, "unit_linked": 0}, {"floor": 0}, {"cap": 0}]
    results = xlmodel.run(book(*limits, interest_rate=rate))
    expected = [
        naive.terms(**each, discount=lambda t: (1 + rate) ** -t).sum(axis=1) for each in limits
    ]
    assert results["out_policies"][["put_insurer_leg", "put_fee_leg"]].to_numpy() == close(
        np.array(expected)
    )
    assert all(check.passed for check in results.checks)


@pytest.mark.parametrize("seed", range(4))
def test_random_books_match_a_naive_valuation(seed):
    contracts, curve = random_contracts(seed), frame("maturity rate", (1, 0.025))
    found = table(book(*contracts, lapse=0.04, tables={"curve": curve}), "out_policies")
    covered = pd.DataFrame(contracts).query("age < 86")
    volatility = 0.1 + 0.1 * covered["unit_linked"].sum() / covered["savings"].sum()
    puts = [max(np.subtract(*naive.terms(**each)).sum(), 0) for each in contracts]
    falling = [naive.deterministic(volatility, **each) for each in contracts]
    assert found["put_reserve"].tolist() == close(puts)
    assert found["deterministic_reserve"].tolist() == close(falling)
    assert found["reserve"].tolist() == close(np.maximum(puts, falling))
    assert found["best_estimate"].tolist() == close(
        [naive.best_estimate(0.04, **each, discount=lambda t: 1.025**-t) for each in contracts]
    )
    at_risk = [
        min(max(c["floor"] - c["savings"], 0), c.get("cap", 1e99)) * (c["age"] < 86)
        for c in contracts
    ]
    assert found["capital_at_risk"].tolist() == close(at_risk)


@pytest.mark.parametrize("seed", range(3))
def test_general_properties(seed):
    results = xlmodel.run(book(*random_contracts(seed, 30), lapse=0.05))
    stresses, summary = results["out_stresses"].set_index("stress"), figures(results)
    claims, fees, reserves = (
        stresses[f"put_{key}"] for key in ("insurer_leg", "fee_leg", "reserve")
    )
    assert claims["volatility_down"] < claims["central"] < claims["volatility_up"]
    assert fees["volatility_up"] == fees["central"]
    prices = ["prices_down_20", "prices_down_10", "central", "prices_up_5", "prices_up_10"]
    assert claims[prices].is_monotonic_decreasing and fees[prices].is_monotonic_increasing
    assert (reserves["prices_down_20"] - reserves["central"]) / 20 > (
        reserves["central"] - reserves["prices_up_5"]
    ) / 5
    bases = results["out_claim_bases"]["put_insurer_leg"]
    assert bases.is_monotonic_increasing  # none, 8%, 10%, all causes
    assert summary["put_reserve"] >= claims["central"] - fees["central"]
    assert summary["surrender_reserve"] >= max(summary["best_estimate"], 0)
    flows = results["out_cash_flows"]
    assert flows["death_claims"] @ flows["discount_factor"] < claims["central"]
    assert flows["death_premiums"] @ flows["discount_factor"] * 1.01 < fees["central"]
    assert all(check.passed for check in results.checks)


def test_blocks_threads_and_order_change_nothing(monkeypatch):
    contracts = [each | {"id": f"P{n}"} for n, each in enumerate(random_contracts(5, 25))]
    whole = xlmodel.run(book(*contracts, lapse=0.03))
    monkeypatch.setattr(blocks, "BLOCK_CONTRACTS", 4)
    assert_same(xlmodel.run(book(*contracts, lapse=0.03)), whole, rtol=1e-7)  # Gamma divides noise.
    backwards = table(book(*contracts[::-1], lapse=0.03), "out_policies")
    assert backwards["reserve"].tolist()[::-1] == close(whole["out_policies"]["reserve"].tolist())


def test_lapses_follow_seniority_under_any_header():
    contract, rates = {"start_date": born(4)}, np.r_[[0.02] * 3, 0.3, [0.05] * 46]
    for header, start in (("policy_year", 1), ("seniority", 0), ("ancienneté", 0)):
        lapse = frame(f"{header} rate", (start, 0.02), (start + 7, 0.3), (start + 8, 0.05))
        assert first(book(contract, tables={"lapse": lapse}))["best_estimate"] == close(
            naive.best_estimate(rates)
        )


@pytest.mark.parametrize(
    ("settings", "prices", "euro_growth", "rate", "delay"),
    [
        ({"scenario_overshoot": True}, lambda t: 0.9775 ** min(t, 4), None, 0.01, 0),
        (
            {"scenario_recovery": 0.01},
            lambda t: 0.9775**t if t < 4 else 0.925 * 1.01 ** (t - 4),
            None,
            0.01,
            0,
        ),
        ({"scenario_fees_in_arrears": True}, lambda t: max(0.9775**t, 0.925), None, 0.01, 1),
        (
            {
                "scenario_unit_linked_only": True,
                "scenario_euro_return": 0.01,
                "scenario_interest_rate": 0.006,
            },
            lambda t: max(0.955**t, 0.85),  # The units' own volatility is 30%.
            1.01,
            0.006,
            0,
        ),
    ],
)
def test_options_of_the_deterministic_method(settings, prices, euro_growth, rate, delay):
    years = np.arange(51)
    savings = np.array(
        [5e4 * (prices(t) + (euro_growth**t if euro_growth else prices(t))) for t in years]
    )
    alive, discount = np.r_[1, np.cumprod(1 - Q[53:103])], (1 + rate) ** -years
    claims = alive[:-1] * Q[53:103] * np.r_[[1] * 23, [0.08] * 10, [0] * 17]
    row = first(book({"unit_linked": 5e4}, **settings))
    assert row["deterministic_insurer_leg"] == close(
        claims @ (np.maximum(1e5 - savings, 0) * discount)[1:]
    )
    assert row["deterministic_fee_leg"] == close(
        0.001 * (alive * savings * discount)[delay : 50 + delay].sum()
    )


def _two_lives(way, basis):
    contract = {"birth_date": born(80), "second_birth_date": born(70), "joint_basis": basis}
    return first(book(contract, joint_lives=way))


@pytest.mark.parametrize("basis", ["first_death", "last_death"])
def test_exact_joint_weights_match_every_pair_of_death_years(basis):
    deaths = [np.r_[1, np.cumprod(1 - Q[age:119])] * np.r_[Q[age:119], 1] for age in (80, 70)]
    claims = fees = 0.0
    for (s, first_dies), (t, second_dies) in itertools.product(*map(enumerate, deaths)):
        year = min(s, t) if basis == "first_death" else max(s, t)
        ages = [age + year for age, dies in ((80, s), (70, t)) if dies == year]
        covered = np.mean([1 if age < 76 else 0.08 if age < 86 else 0 for age in ages])
        claims += (
            first_dies
            * second_dies
            * covered
            * naive.put(1e5, 1e5, year + 1, 0.15, 1.01 ** -(year + 1))
        )
        fees += first_dies * second_dies * 100 * (1.01 ** -np.arange(min(year + 1, 50))).sum()
    assert _two_lives("exact", basis)[["put_insurer_leg", "put_fee_leg"]].tolist() == close(
        [claims, fees]
    )


def test_reference_lives():
    older, younger = (naive.terms(age).sum(axis=1) for age in (80, 70))
    legs = ["put_insurer_leg", "put_fee_leg"]
    assert _two_lives("youngest", "last_death")[legs].tolist() == close(younger)
    assert _two_lives("oldest", "last_death")[legs].tolist() == close(older)
    assert _two_lives("youngest", "first_death")[legs].tolist() == close(
        (older + younger) * [1, 0.5]
    )


def test_each_life_reads_its_own_sex():
    mortality = pd.DataFrame({"age": naive.AGES, "male": Q, "female": Q / 2})
    couple = {
        "sex": "M",
        "second_sex": "F",
        "second_birth_date": born(50),
        "joint_basis": "last_death",
    }
    rows = table(
        book(couple, {"sex": "F", "birth_date": born(50)}, tables={"mortality": mortality}),
        "out_policies",
    )
    assert rows["reserve"].iloc[0] == rows["reserve"].iloc[1] > 0


def test_other_triggers():
    hardship = {"hardship": frame("age rate", (18, 0.01))}
    contracts = [
        {"trigger": trigger, "years_to_term": 10} for trigger in ("survival", "hardship", "death")
    ]
    results = xlmodel.run(book(*contracts, tables=hardship))
    alive, years = np.r_[1, np.cumprod(1 - Q[53:63])], np.arange(11)
    puts = np.array([naive.put(1e5, 1e5, t, 0.15, 1.01**-t) for t in range(1, 11)])
    fees, spared = 100 * (alive * 1.01**-years)[:-1], 0.99 ** years[:-1]
    expected = [
        (alive[10] * puts[9], fees.sum()),
        (0.01 * (alive[1:] * spared) @ puts, fees @ spared),
        naive.terms(horizon=10).sum(axis=1),
    ]
    assert results["out_policies"][["put_insurer_leg", "put_fee_leg"]].to_numpy() == close(
        np.array(expected)
    )
    flows = results["out_cash_flows"]
    assert flows["other_claims"] @ flows["discount_factor"] == close(
        expected[0][0] + expected[1][0]
    )
    assert results["out_scr"]["life_longevity"][0] > 0 < results["out_scr"]["life_disability"][0]
    assert all(check.passed for check in results.checks)


def test_indexed_and_enhanced_floors():
    contracts = [
        {"floor_type": "indexed", "floor_rate": 0.02, "cap": 3e4},
        {"floor_type": "enhanced", "floor_rate": 0.2},
    ]
    indexed = sum(naive.terms(floor=1e5 * 1.02**t, cap=3e4, horizon=t)[0, -1] for t in range(1, 34))
    found = table(book(*contracts), "out_policies")["put_insurer_leg"]
    assert found.tolist() == close([indexed, naive.terms(floor=1.2e5)[0].sum()])


@pytest.mark.parametrize("settings", [{}, {"market_consistent": True, "management_charge": 0.007}])
@pytest.mark.parametrize(
    ("basis", "key"), [("savings", "break_even_fee"), ("capital_at_risk", "break_even_risk_fee")]
)
def test_the_break_even_fee_balances_the_legs(settings, basis, key):
    contracts = [{"birth_date": born(age), "fee_basis": basis} for age in (30, 53, 80)]
    results = xlmodel.run(book(*contracts, **settings), ["out_policies", "out_summary"])
    own = [
        each | {"fee": fee}
        for each, fee in zip(contracts, results["out_policies"][key], strict=True)
    ]
    rows = table(book(*own, **settings), "out_policies")
    assert rows["put_fee_leg"].tolist() == close(rows["put_insurer_leg"].tolist())
    rows = table(
        book(*(each | {"fee": figures(results)[key]} for each in contracts), **settings),
        "out_policies",
    )
    assert rows["put_fee_leg"].sum() == close(rows["put_insurer_leg"].sum())


def test_no_fee_pays_for_a_guarantee_worth_more_than_the_savings():
    inputs = book({"savings": 1000, "unit_linked": 1000}, {"floor": 0}, market_consistent=True)
    assert table(inputs, "out_policies")["break_even_fee"].tolist() == pytest.approx(
        [np.nan, 0], nan_ok=True
    )


def test_the_claim_rate_on_capital_at_risk_leaves_no_reserve():
    tariff = table(book(), "out_claim_table")[["age", "claim_rate"]].rename(
        columns={"claim_rate": "rate"}
    )
    row = first(
        book(
            {"fee": None, "fee_basis": "capital_at_risk"},
            tables={"tariff": tariff.reset_index(drop=True)},
        )
    )
    assert row["put_insurer_leg"] > 1000 and row["reserve"] == close(0)


def test_fee_grid():
    grid = table(book({"floor": 7}, grid_ages="40; 70", grid_shares="25%, 100%"), "out_fee_grid")
    cells = itertools.product((40, 70), (0.25, 1))
    expected = [
        np.divide(*naive.terms(age, volatility=0.2 * share, fee=1).sum(axis=1))
        for age, share in cells
    ]
    assert grid["break_even_fee"].tolist() == close(expected)


def test_legs_of_a_chosen_contract_and_the_sweep():
    inputs = book({"birth_date": born(30), "fee": 0}, {}, show_policies="P1", sweep_from_age=60)
    assert (
        close(naive.terms())
        == table(inputs, "out_policy_legs")[["put_insurer_leg", "put_fee_leg"]].to_numpy().T
    )
    aged = book({"birth_date": born(70), "fee": 0}, {"birth_date": born(70)})
    assert table(inputs, "out_age_sweep")["reserve"][70] == close(
        table(aged, "out_policies")["reserve"].sum()
    )


def test_later_reserves_are_those_of_an_older_contract():
    reserves = table(book(lapse=0.03), "out_reserves")
    later = max(np.subtract(*naive.terms(63, horizon=40)).sum(), 0)
    assert reserves["put_reserve"][10] == close(later * np.prod(1 - Q[53:63]) * 0.97**10)
    assert not reserves.loc[50].any()
