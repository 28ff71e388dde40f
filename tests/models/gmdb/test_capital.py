"""The SCR, Greeks, hedges and the proxy, against naive revaluations."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import xlmodel
from tests.support import gmdb as naive
from tests.support.books import figures, frame
from tests.support.gmdb import (
    CLAIM_WEIGHTS,
    Q,
    best_estimate,
    book,
    extracts,
    random_contracts,
    table,
)

ASSETS = frame(
    "value duration equity_type_1_loss equity_type_2_loss property_loss spread_loss currency_loss "
    "interest_loss",
    (500, None, 195, 0, 0, 0, 50, 0),
    (100, None, 0, 49, 0, 0, 0, 0),
    (100, None, 0, 0, 25, 0, 0, 0),
    (300, 4.5, 0, 0, 0, 12, 0, 17.1),
)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-7)  # rounding in differences of sums


def fallen(contract, fall):
    savings = contract["savings"] - fall * contract["unit_linked"]
    return contract | {
        "savings": savings,
        "volatility": contract["volatility"] * (1 - fall) * contract["savings"] / savings,
    }


@pytest.mark.parametrize("seed", range(2))
def test_life_charges_are_floored_by_contract(seed):
    contracts = random_contracts(seed)
    scr = table(book(*contracts, lapse=0.45), "out_scr").loc[0]
    central = np.array([best_estimate(0.45, **each) for each in contracts])

    def charge(lapses=0.45, shock=lambda q, t: q):
        return np.maximum(
            [best_estimate(lapses, shock=shock, **each) for each in contracts] - central, 0
        ).sum()

    expected = {
        "mortality": charge(shock=lambda q, t: 1.15 * q),
        "longevity": charge(shock=lambda q, t: 0.8 * q),
        "catastrophe": charge(shock=lambda q, t: q + 0.0015 * (t == 1)),
        "lapse_up": charge(0.675),
        "lapse_down": charge(0.25),  # It falls by 20 points at most.
        "lapse_mass": 0.4 * np.maximum(-central, 0).sum(),
    }
    assert {key: scr[f"life_{key}"] for key in expected} == close(expected)
    mortality, longevity, catastrophe, *lapses = expected.values()
    lapse = max(lapses)
    cross = (
        -mortality * longevity + mortality * catastrophe + longevity * lapse + lapse * catastrophe
    )
    assert scr["life"] == close(
        math.sqrt(mortality**2 + longevity**2 + lapse**2 + catastrophe**2 + cross / 2)
    )


def test_a_later_charge_starts_its_shock_then():
    scr, central = table(book(lapse=0.03), "out_scr").loc[10], best_estimate(0.03)
    mortality = best_estimate(0.03, shock=lambda q, t: q * (1.15 if t > 10 else 1))
    lapses = best_estimate(np.r_[[0.03] * 10, [0.015] * 40])
    assert [scr["life_mortality"], scr["life_lapse_down"]] == close(
        1.01**10 * (np.array([mortality, lapses]) - central)
    )


def test_look_through_and_market_charges():
    contracts = random_contracts(3)
    results = xlmodel.run(book(*contracts, tables={"assets": ASSETS}, interest_rate=0.02))
    exposures = results["out_exposures"].set_index("risk")["exposure"].dropna()
    # The upward factor is 57% at 4.5 years, between the 59% and 55% of Article 166.
    assert exposures.tolist() == close([0.5, 0.1, 0.1, 0.2, 17.1 / 0.57 / 1000])

    def total(fall, rates=lambda t: 0.02):
        return sum(
            best_estimate(**fallen(each, fall), discount=lambda t: (1 + rates(t)) ** -t)
            for each in contracts
        )

    first, second, *others = (total(fall) - total(0) for fall in (0.195, 0.049, 0.025, 0.012, 0.05))
    equity = math.sqrt(first**2 + 1.5 * first * second + second**2)
    down = [75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20]
    rates_down = total(
        -0.0171 * 0.48 / 0.57, lambda t: 0.02 * (1 - np.interp(t, [*range(1, 21), 90], down) / 100)
    ) - total(0)
    scr = results["out_scr"].iloc[0]
    charges = np.array([rates_down, equity, *others])
    assert scr[
        [f"market_{risk}" for risk in ("interest_down", "equity", "property", "spread", "currency")]
    ].tolist() == close(charges)
    correlations = [
        [1, 0.5, 0.5, 0.5, 0.25],
        [0.5, 1, 0.75, 0.75, 0.25],
        [0.5, 0.75, 1, 0.5, 0.25],
        [0.5, 0.75, 0.5, 1, 0.25],
        [0.25] * 4 + [1],
    ]
    assert scr["market"] == close(math.sqrt(charges @ correlations @ charges))


def test_market_charges_of_2027_on_a_curve_and_at_a_later_year_end():
    # Articles 166 and 167 as amended, for maturities of 1 to 10 years: percent, then basis points.
    tables = {
        "up": (
            [61, 53, 49, 46, 45, 41, 37, 34, 32, 30],
            [214, 186, 172, 161, 158, 144, 130, 119, 112, 105],
        ),
        "down": (
            [58, 51, 44, 40, 40, 38, 37, 38, 39, 40],
            [116, 99, 83, 74, 71, 67, 63, 62, 61, 61],
        ),
    }
    rates = np.linspace(0.02, 0.03, 10)
    up, down = (
        rates * relative / 100 + np.divide(shift, 1e4) for relative, shift in tables.values()
    )
    inputs = extracts(
        (0, "UC", "premium", 7e4, 6e3),
        (0, "EURO", "premium", 4e4, None),
        regime="2027",
        horizon=10,
        admin_expense=0.1,
    )
    inputs["curve"] = pd.DataFrame({"maturity": range(1, 11), "rate": rates})
    inputs["assets"] = frame(
        "fund value duration spread_loss interest_loss",
        ("UC", 100, 9, 15, 60),
        ("UC2", 100, None, 0, 0),
    )
    scr = table(inputs, "out_scr")

    def outgo(fall, moves=0.0):
        factors = np.r_[1, (1 + rates + moves) ** -np.arange(1, 11)]
        contract = fallen({"savings": 1e5, "unit_linked": 6e4, "volatility": 0.12}, fall)
        claims, fees = naive.terms(**contract, floor=1.1e5, discount=factors.item, horizon=10)
        return claims - 0.9 * fees

    spread, rising = outgo(0.15) - outgo(0), (outgo(0.6, up) - outgo(0)).sum()
    falling = (outgo(-0.6 * down[8] / up[8], -down) - outgo(0)).sum()
    assert falling < 0 < rising  # Bonds lose more than discounting gives back.
    now = scr.loc[0, ["market_spread", "market_interest_up", "market_interest_down", "market"]]
    assert now.tolist() == close([spread.sum(), rising, 0, math.hypot(spread.sum(), rising)])
    assert scr["market_spread"][4] == close(spread[4:].sum() * (1 + rates[3]) ** 4)


def test_hardship_takes_the_disability_shock():
    def value(events):
        staying = np.r_[1, np.cumprod((1 - Q[53:63]) * (1 - events))]
        puts = [naive.put(1e5, 1e5, t, 0.15, 1.01**-t) for t in range(1, 11)]
        return staying[:-1] @ ((1 - Q[53:63]) * events * puts - 100 * 1.01 ** -np.arange(10))

    inputs = book(
        {"trigger": "hardship", "years_to_term": 10},
        tables={"hardship": frame("age rate", (0, 0.01))},
    )
    expected = value(0.01 * np.r_[1.35, [1.25] * 9]) - value(np.full(10, 0.01))  # Article 139
    assert table(inputs, "out_scr")["life_disability"][0] == close(expected)


def test_units_that_are_not_looked_through_are_type_2_equity():
    results = xlmodel.run(book(symmetric_adjustment=0.12), ["out_scr"])  # held to 10%
    assert results["out_scr"]["market_equity"][0] == close(
        best_estimate(savings=41_000) - best_estimate()
    )
    assert len(results.notes) == 2


def test_each_contract_takes_its_own_funds_losses():
    inputs = extracts(
        (0, "UC", "premium", 600, 60),
        (0, "UC2", "premium", 200, 20),
        (0, "EURO", "premium", 200, None),
    )
    inputs["assets"] = frame("fund value property_loss", ("UC", 80, 20), ("OTHER", 1e6, 0))
    results = xlmodel.run(inputs)
    assert results["out_exposures"]["exposure"][:3].tolist() == close([0, 0.25, 0.75])
    assert results["out_anomalies"][["anomaly", "subject", "amount"]].to_numpy().tolist() == [
        ["no_look_through", "UC2", 200]
    ]


@pytest.mark.parametrize(("regime", "cost", "decay"), [("2016", 0.06, 1), ("2027", 0.0475, 0.96)])
def test_risk_margin_leaves_out_market_risk(regime, cost, decay):
    results = xlmodel.run(book(lapse=0.03, regime=regime, admin_expense=0.1))
    life, fees = results["out_scr"]["life"].to_numpy(), results["out_cash_flows"]["death_premiums"]
    volumes = np.maximum(
        0.04 * np.r_[fees[0], fees], 0.0045 * results["out_reserves"]["best_estimate"]
    )
    years = np.arange(51)
    scr = life + np.minimum(0.3 * life, volumes)
    assert figures(results)["risk_margin"] == close(
        cost * (np.maximum(decay**years, 0.5) * scr) @ 1.01 ** -(years + 1)
    )
    expenses = 0.1 * fees * 1.01 ** -years[:-1]
    assert results["out_scr"]["life_expense"][0] == close(expenses @ (1.1 * 1.01 ** years[:-1] - 1))


def test_quota_share():
    old, new = {"start_date": date(2010, 5, 1)}, {}
    treaty = {
        "quota_share": 0.75,
        "treaty_end_date": date(2015, 12, 31),
        "reinsurer_credit_quality": 3,
    }
    gross, ceded = (xlmodel.run(book(old, new, lapse=0.03, **each)) for each in ({}, treaty))
    before, after = figures(gross), figures(ceded)
    assert after[["reserve", "ceded_reserve", "net_reserve"]].tolist() == close(
        before["reserve"] * np.array([1, 0.375, 0.625])
    )
    assert after["reinsurance_recoverables"] == close(0.375 * before["best_estimate"])
    net, whole = ceded["out_scr"].iloc[0], gross["out_scr"].iloc[0]
    assert [net["life"], net["market"], net["gross_scr"]] == close(
        [0.625 * whole["life"], 0.625 * whole["market"], whole["scr"]]
    )
    loss = 0.5 * 0.375 * (before["best_estimate"] + 0.5 * before["bscr"])
    assert net["default"] == close(3 * loss * math.sqrt(0.0024 * 0.9976))  # Articles 192 and 200
    assert all(check.passed for check in ceded.checks)

    wholly = xlmodel.run(book(old, new, **treaty | {"quota_share": 1}))
    assert wholly["out_policies"]["id"].tolist() == ["P1"]
    assert wholly["out_perimeter"].set_index("outcome").loc["fully_reinsured"].tolist() == [
        1,
        0.5,
        1e5,
    ]


def _weights_and_d1():
    years = np.arange(1, 34)
    deviation = 0.15 * np.sqrt(years)
    return years, CLAIM_WEIGHTS, deviation, years * math.log(1.01) / deviation + deviation / 2


def test_greeks_meet_black_scholes():
    years, weights, deviation, d1 = _weights_and_d1()
    expected = [
        -1e3 * weights @ norm.cdf(-d1),
        10 * weights @ (norm.pdf(d1) / deviation),
        1e3 * weights @ (norm.pdf(d1) * np.sqrt(years)),
        -1e3 * weights @ (years * 1.01 ** -(years + 1.0) * norm.cdf(deviation - d1)),
    ]
    # Central differences leave an error of the order of the bump squared.
    assert table(book(), "out_greeks")["put_insurer_leg"].tolist() == pytest.approx(
        expected, rel=5e-6
    )


def test_greeks_meet_finite_differences_of_whole_runs():
    contracts, h = [each for each in random_contracts(7) if each["unit_linked"]], 1e-4

    def total(move=0.0, volatility=0.0, rate=0.0):
        bumped = (
            each
            | {
                "volatility": each["volatility"]
                + volatility * each["unit_linked"] / each["savings"]
            }
            for each in contracts
        )
        return sum(
            best_estimate(0.03, **fallen(each, -move), discount=lambda t: (1.01 + rate) ** -t)
            for each in bumped
        )

    slopes = [
        (total(**{key: h}) - total(**{key: -h})) / (200 * h)
        for key in ("move", "volatility", "rate")
    ]
    gamma = (total(h) - 2 * total() + total(-h)) / (100 * h) ** 2
    found = table(book(*contracts, lapse=0.03), "out_greeks")["best_estimate"]
    assert found[["delta", "vega", "rho", "gamma"]].tolist() == pytest.approx(
        [*slopes, gamma], rel=1e-4
    )


def test_a_ladder_on_the_contracts_own_asset_replicates_its_claims():
    ladder = table(book(hedge_years=40, index_volatility=0.15), "out_hedge")
    assert ladder["notional"].tolist() == close([*(1e5 * _weights_and_d1()[1]), *[0] * 7])
    assert ladder["cost"].tolist() == close(naive.terms(horizon=40)[0])
    assert ladder["net_loss"].tolist() == close([0] * 40)
    short = table(book(hedge_years=10), "out_hedge")
    assert short[["claims_value", "delta", "stress_loss"]].sum().tolist() == close(
        ladder[["claims_value", "delta", "stress_loss"]].sum().tolist()
    )


def test_the_proxy_is_exact_where_it_is_fitted_and_floored_at_zero():
    header = "name equity_index_after yield_after full_run"
    rows = frame(
        header,
        ("down", 80, 0.03, 5000),
        ("up", 105, 0.03, None),
        ("boom", 300, 0.03, None),
        ("yields", 100, 0.0301, None),
    )
    proxy = rows.assign(
        equity_index_before=100, exchange_rate_before=1, exchange_rate_after=1, yield_before=0.03
    )
    found = table(book(tables={"proxy": proxy}, proxy_rates="duration"), "out_proxy")
    full = [np.subtract(*naive.terms(savings=savings)).sum() for savings in (80_000, 105_000)]
    full[0] = max(full[0], naive.deterministic(0.2, 53, 80_000, 1e5, 0.001))
    assert found["estimate"][:3].tolist() == close([*full, 0])
    assert found["error"]["down"] == close(full[0] - 5000) and pd.isna(found["error"]["up"])
    assert found["range"].str.startswith("Outside").tolist() == [False, False, True, False]
    moved = np.subtract(*naive.terms(discount=lambda t: 1.0101**-t)).sum()
    assert found["estimate"]["yields"] == pytest.approx(moved, abs=0.1)  # convexity over 1 bp
    bonds = table(
        book(tables={"proxy": proxy, "assets": ASSETS}, proxy_rates="duration"), "out_proxy"
    )
    assert bonds["interest_move"]["yields"] == close(-0.3 * 4.5 * 0.0001)
