from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import figures, frame
from tests.support.protection import naive_lives, random_book, simple_book

FLOWS = [
    "active",
    "disabled",
    "new_claims",
    "deaths",
    "lapses",
    "claim_limits",
    "disability_premiums",
    "disability_claims",
    "expenses",
    "present_value",
]
IN_CLAIM = {"claim_date": date(2026, 1, 1)}


def added(lives):
    """Lists of rows by month, one for each life."""
    tables = (pd.DataFrame(rows).drop(columns="state") for rows in lives)
    return pd.concat(tables).groupby(level=0).sum()


@pytest.mark.parametrize("seed", range(6))
def test_the_projection_equals_a_naive_one(seed):
    inputs = random_book(seed)
    results, naive = xlmodel.run(inputs), added(life.project() for life in naive_lives(inputs))
    np.testing.assert_allclose(results["out_monthly"][FLOWS], naive[FLOWS], rtol=1e-10, atol=1e-9)
    reserves, by_year = results["out_reserves"][:-1], naive.index // 12
    np.testing.assert_allclose(reserves["claims_reserve"], naive["opening_reserve"][::12], 1e-10)
    new = naive["new_reserve"] * 1.01 ** (-(naive.index % 12) / 12)
    np.testing.assert_allclose(reserves["insurer_commitment"], new.groupby(by_year).sum(), 1e-10)
    for key in ("pv_benefits", "pv_expenses"):
        assert figures(results)[key] == pytest.approx(naive[key].sum(), rel=1e-10)
    assert [check.label for check in results.checks if not check.passed] == []


@pytest.mark.parametrize("seed", range(4))
def test_each_charge_equals_a_naive_rerun_from_each_year_end(seed):
    inputs = random_book(seed, 5)
    shocks = {
        "mortality": {"mortality": 1.15},
        "longevity": {"mortality": 0.8},
        "lapse_up": {"lapse": lambda rate: min(1.5 * rate, 1)},
        "lapse_down": {"lapse": lambda rate: max(rate / 2, rate - 0.2)},
        "disability": {"disability": True},
    }
    found = xlmodel.run(inputs, ["out_scr"])["out_scr"]
    expected = pd.DataFrame(
        0.0, found.index, [f"health_{risk}" for risk in (*shocks, "lapse_mass")]
    )
    for life in naive_lives(inputs):
        for year, row in enumerate(life.project()[::12]):
            value = life.value(12 * year, row["state"])
            for risk, shock in shocks.items():
                change = life.value(12 * year, row["state"], **shock) - value
                expected.loc[year, f"health_{risk}"] += (
                    change if risk == "disability" else max(change, 0)
                )
            expected.loc[year, "health_lapse_mass"] += 0.4 * max(
                -life.value(12 * year, (row["state"][0], [])), 0
            )
    np.testing.assert_allclose(
        found[expected.columns], expected.clip(lower=0), rtol=1e-9, atol=1e-7
    )


def test_catastrophe_expense_and_revision_charges_in_closed_form():
    # Articles 161 and 163 on 36 and 12 months of benefit; 157 on 60 expenses; 158 on one claim.
    healthy = xlmodel.run(simple_book(base_expense=10) | {"incidence": frame("age rate", (0, 0))})
    now = healthy["out_scr"].iloc[0]
    assert now["health_catastrophe"] == pytest.approx(
        np.hypot(0.0005 * (0.035 * 36 + 0.165 * 12), 0.000075 * 36)
    )
    assert now["health_expense"] == pytest.approx(
        10 * (1.1 * 1.01 ** (np.arange(60) / 12) - 1).sum()
    )
    assert now["health_revision"] == 0
    in_claim = xlmodel.run(simple_book(IN_CLAIM, index_benefits=True))["out_scr"].iloc[0]
    assert in_claim["health_revision"] == pytest.approx(0.04 * 4.498540, abs=1e-7)
    assert in_claim["health_slt"] > max(in_claim["health_lapse_mass"], in_claim["health_revision"])


def test_the_reserve_of_a_geometric_table():
    # The same closed forms as the reserve factors, to 6 decimals.
    def reserve(policy, rate=0):
        inputs = simple_book(policy) | {"curve": frame("maturity rate", (1, rate))}
        return figures(xlmodel.run(inputs))["claims_reserve"]

    found = [reserve(IN_CLAIM), reserve(IN_CLAIM, 0.03), reserve({"claim_date": date(2023, 2, 1)})]
    assert found == pytest.approx([4.498540, 4.449954, 0.9], abs=1e-6)


def test_invalidity_is_reserved_in_three_parts():
    # Nobody recovers. Half move to invalidity at the end of month 11, and stay to the end age.
    tables = {
        "incapacity": pd.DataFrame([[20, *[10] * 12, *[5] * 25]], columns=["age", *range(37)]),
        "transfers": pd.DataFrame([[20, *[0] * 11, 5]], columns=["age", *range(12)]),
        "invalidity": pd.DataFrame([[20, *[10] * 11]], columns=["age", *range(11)]),
        "continuance": None,
        "incidence": frame("age rate", (0, 0)),
    }
    results = xlmodel.run(simple_book(IN_CLAIM) | tables)
    parts = results["out_reserves"][
        ["incapacity_reserve", "pending_invalidity_reserve", "invalidity_reserve"]
    ]
    np.testing.assert_allclose(
        parts[:2], [[11.75 + 12.25, 0.25 + 24, 0], [12.25, 0, 24]], atol=1e-12
    )
    assert figures(results)["pv_benefits"] == pytest.approx(48.25)
    assert results["out_cash_flows"]["claim_limits"].sum() == 0


def test_lives_run_off_by_the_end_age_and_counts_multiply():
    inputs = random_book(1)
    monthly = xlmodel.run(inputs, ["out_monthly"])["out_monthly"]
    in_force = monthly["active"] + monthly["disabled"]
    assert (np.diff(in_force) <= 1e-12).all()
    assert len(monthly) == max(life.months for life in naive_lives(inputs))
    assert in_force.iloc[-1] == pytest.approx(monthly["maturities"].iloc[-1])

    many = inputs["policies"].loc[np.repeat(range(7), 100)].assign(id=range(700))
    copies = figures(xlmodel.run(inputs | {"policies": many}))[["pvfp", "scr", "claims_reserve"]]
    assert copies.tolist() == pytest.approx(100 * figures(xlmodel.run(inputs))[copies.index])


def test_tables_keyed_by_policy_year_tell_peers_apart():
    inputs = simple_book()
    inputs["incidence"] = frame("policy_year rate", (1, 0.5), (2, 0))
    inputs["policies"] = (
        inputs["policies"].loc[[0, 0]].assign(id=["A", "B"], start_date=[None, date(2020, 1, 1)])
    )
    assert xlmodel.run(inputs)["out_monthly"]["new_claims"][0] == pytest.approx(0.5 / 12)


def test_generational_mortality_follows_the_year_of_birth():
    # TGH05, born in 1960: l(65) is 94,702. With no claims, those who mature have only had to live.
    inputs = simple_book({"birth_date": date(1960, 1, 1)}, valuation_date=date(1995, 12, 31))
    inputs |= {"mortality": frame("table", ("TGH05",)), "incidence": frame("age rate", (0, 0))}
    assert xlmodel.run(inputs)["out_cash_flows"]["maturities"].sum() == pytest.approx(0.94702)


def test_the_mean_length_of_future_claims():
    # Over 45 years few claims meet the end age, which takes about 1% off 4.4985 months.
    results = xlmodel.run(simple_book({"birth_date": date(2005, 1, 1)}))
    assert results["out_by_age"]["ages"].tolist() == ["20-24"]
    assert 0.985 * 4.4985 < results["out_by_age"]["mean_claim_months"][0] < 4.4985
