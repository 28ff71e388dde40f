from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import xlmodel
from tests.support.books import ROOT, figures, frame, problems
from tests.support.protection import random_book, simple_book
from xlmodel.experience import inflation
from xlmodel.models.experience.example import continuance_table, experience_example
from xlmodel.models.protection.example import example_policies
from xlmodel.models.reruns import solving
from xlmodel.products.protection import drees
from xlmodel.workbook.read.sources import open_job

CASES = ROOT / "tests/cases/protection"
NO_CLAIMS = {"incidence": frame("age rate", (0, 0))}


def with_settings(inputs, **settings):
    return inputs | {"settings": inputs["settings"] | settings}


def values(inputs, **settings):
    return figures(xlmodel.run(with_settings(inputs, **settings), ["out_summary"]))


@pytest.mark.parametrize("held", ["none", "floored", "signed"])
@pytest.mark.parametrize("seed", range(3))
def test_without_tax_pvfp_is_the_reserve_plus_net_cash_flows(held, seed):
    found = values(
        random_book(seed), tax_rate=0, rising_risk_reserve=held, reserve_expense_loading=0.03
    )
    net = found["pv_premiums"] - found["pv_benefits"] - found["pv_expenses"]
    assert found["pvfp"] == pytest.approx(found["statutory_reserves"] + net, rel=1e-10)


def test_the_net_commitment_is_held_as_asked():
    def reserves(held):
        return xlmodel.run(simple_book(rising_risk_reserve=held) | NO_CLAIMS)["out_reserves"].iloc[
            0
        ]

    assert reserves("none")[["policyholder_commitment", "net_commitment"]].tolist() == [600, -600]
    assert [reserves(held)["statutory_reserves"] for held in ("none", "floored", "signed")] == [
        0,
        0,
        -600,
    ]


def test_tax_on_losses():
    # Results of 600 a year, but for a loss of 900 in year 2.
    inputs = (
        simple_book() | NO_CLAIMS | {"market_flows": frame("year amount risk_rate", (2, -1500, 0))}
    )
    found = [
        values(inputs, tax_losses=rule)["pvfp"] for rule in ("credit", "carried_forward", "lost")
    ]
    assert found == pytest.approx([0.75 * 1500, 0.75 * 1500, 1500 - 0.25 * 2400])


def test_a_sensitivity_on_market_flows_leaves_their_discount_rate_alone():
    inputs = simple_book({"monthly_premium": 0, "daily_benefit": 0}) | {
        "market_flows": frame("year amount risk_rate", (2, 400, 0.1)),
        "sensitivities": frame("name input factor", ("Twice", "market_flows", 2)),
    }
    moved = xlmodel.run(inputs)["out_sensitivities"]["mcev"][0] - values(inputs)["mcev"]
    assert moved == pytest.approx(0.75 * 400 / 1.1**2)


def test_embedded_values_by_hand():
    # Capital of 100, 60, 0 at 8%, earning 4% before 25% tax, costs 7.201646 (to 6 decimals).
    inputs = simple_book(
        {"monthly_premium": 0, "daily_benefit": 0}, net_assets=130, investment_yield=0.04
    )
    inputs |= {
        "capital": frame("year amount", (0, 100), (1, 60)),
        "curve": frame("maturity rate", (1, 0.02)),
        "market_flows": frame("year amount risk_rate", (2, 400, 0.1)),
    }
    found = values(inputs)
    frictional = 0.25 * 0.02 * (100 / 1.02 + 60 / 1.02**2)
    assert found["cost_of_capital"] == pytest.approx(7.201646, abs=1e-6)
    assert found["tev"] == found["eev"] == pytest.approx(130 + 300 / 1.08**2 - 7.201646, abs=1e-6)
    assert found["mcev"] == pytest.approx(130 + 300 / 1.1**2 - frictional)
    assert found[["free_surplus", "required_capital"]].tolist() == [30, 100]


def test_the_cost_of_non_hedgeable_risks_is_the_2016_risk_margin_by_default():
    found = values(random_book(2), regime="2016")
    assert found["non_hedgeable_cost"] == pytest.approx(found["risk_margin"])
    assert values(random_book(2), non_hedgeable_rate=0.03)["non_hedgeable_cost"] == pytest.approx(
        found["risk_margin"] / 2
    )


def test_the_break_even_premium_is_what_solve_finds():
    inputs = with_settings(random_book(0), tax_rate=0, target="pvfp=0")
    assert 1 + solving.solve(open_job(inputs)).value == pytest.approx(
        values(inputs)["break_even_share"]
    )


def test_the_published_swap_curve_is_rebuilt_from_its_pillars():
    # Cataldo (2010): rates to 75 years, printed to 10 decimals.
    curve = (
        pd.read_csv(CASES / "protection_swap_curve_2007-12-31.csv")
        .iloc[:, :2]
        .set_axis(["maturity", "rate"], axis=1)
    )
    pillars = curve[curve["maturity"].isin([0, 1, 10, 15, 20, 25, 30, 40, 50])]
    inputs = simple_book() | {
        "curve": pillars,
        "market_flows": frame("year amount risk_rate", (75, 0, 0)),
    }

    def discount(**settings):
        return xlmodel.run(with_settings(inputs, **settings))["out_profitability"][
            "discount_factor"
        ]

    later = curve.query("maturity > 15")
    np.testing.assert_allclose(
        discount()[later["maturity"]] ** (-1 / later["maturity"].to_numpy()) - 1,
        later["rate"],
        atol=2e-10,
    )
    assert discount()[[1, 10, 30]].tolist() == pytest.approx(
        [0.95514633, 0.62922006, 0.23737024], abs=1e-8
    )
    flat = discount(extrapolation="spot", curve_spread=0.01)[75]
    assert flat == pytest.approx((1.01 + pillars["rate"].iloc[-1]) ** -75)


def test_drees_scenarios_are_the_published_ones():
    table = pd.read_csv(CASES / "protection_drees_incidence.csv", index_col="level")
    by_sex = table.loc[
        ["probability", "very_good", "bad_or_very_bad"], ["model1_men_pct", "model1_women_pct"]
    ].to_numpy(float)
    found = [drees.career_probabilities(name, 1) for name in ("medium", "good", "bad")]
    np.testing.assert_allclose(100 * np.array(found), by_sex + [[0], [1], [1]] * by_sex[0])
    assert [drees.career_probabilities("bad", months)[0] for months in (1, 6)] == pytest.approx(
        [0.173, 0.135]
    )


def test_a_drees_scenario_counts_only_claims_that_last_a_month():
    inputs = simple_book(drees_scenario="bad", drees_years=20) | {"incidence": None}
    first = xlmodel.run(inputs)["out_monthly"]["new_claims"][0]
    assert first == pytest.approx((1 - 0.827 ** (1 / 20 / 0.8)) / 12)
    assert "Set drees_years" in problems(simple_book(drees_scenario="bad"))[0]


def test_shorter_claims_and_fewer_claims_raise_the_value():
    inputs = simple_book(claim_fee=100, claim_handling=0.03, drees_years=20)
    inputs |= {"policies": example_policies(60), "continuance": continuance_table(1.1)}
    inputs["alternative_continuance_x"] = continuance_table(1.5)
    inputs["alternative_incidence_x"] = frame("age rate", (0, 0.15))
    results = xlmodel.run(inputs)
    table = results["out_comparison"].set_index("name")
    shorter, more = table.loc["continuance: x"], table.loc["incidence: x"]
    for key in ("pv_expenses_change", "discounted_reserves_change"):
        assert shorter[key] < 0 < more[key]
    assert more["pvfp_change"] < 0 < shorter["pvfp_change"]
    assert table["pvfp"][["drees: bad", "drees: medium", "drees: good"]].is_monotonic_increasing
    disabled = results["out_comparison_by_year"].pivot(
        index="year", columns="name", values="disabled"
    )
    assert (disabled["continuance: x"] <= disabled["base"]).all()
    swapped = inputs | {
        name: inputs[f"alternative_{name}_x"] for name in ("incidence", "continuance")
    }
    assert table["pvfp"]["both: x"] == values(swapped)["pvfp"]


def test_experience_tables_paste_in_and_take_sensitivities():
    study, inputs = (
        xlmodel.run(experience_example().inputs),
        simple_book() | {"policies": example_policies(50)},
    )
    inputs["sensitivities"] = frame("name input factor", ("none", "incidence", 0))
    found = []
    for suffix in ("", "_by_cause"):
        tables = {name: study[f"out_{name}{suffix}"] for name in ("incidence", "continuance")}
        results = xlmodel.run(
            inputs | tables | {"policies": inputs["policies"].assign(claim_date=None)}
        )
        found.append(figures(results)["pv_benefits"])
        assert results["out_sensitivities"]["pv_benefits"][0] == 0
    assert found[0] == pytest.approx(found[1], rel=0.05)  # Two smoothings of the same claims.


def test_the_published_inflation_parameters():
    # Cataldo (2010), read as printed: a long-run deviation of 5.33%, and deflation in 17% of years.
    inputs = simple_book(
        {"birth_date": date(2005, 1, 1)},
        inflation_mean=0.0498,
        inflation_reversion=0.92,
        inflation_volatility=0.0531,
    )
    results = xlmodel.run(inputs, ["out_inflation", "out_inflation_model"])
    model = results["out_inflation_model"].set_index("name")["value"]
    assert model[["phi", "long_run_deviation"]].tolist() == pytest.approx([0.08, 0.0533], abs=5e-5)
    assert results["out_inflation"]["deflation"].mean() == pytest.approx(0.175, abs=0.005)


def test_the_exact_scheme_keeps_the_variance_of_the_process():
    model = inflation.from_parameters(0, 0.02, 0.5, 0.01, "exact")
    assert model.long_run_deviation == pytest.approx(0.01 / (2 * 0.5) ** 0.5)
    assert model.reversion_and_volatility("exact") == pytest.approx((0.5, 0.01))


def test_a_fit_finds_the_model_that_made_the_history():
    # The standard error of phi is √((1 − 0.7²) / 400) = 0.036.
    history = inflation.Inflation(0.02, 0.02, 0.7, 0.01).rates(
        np.random.default_rng(3).standard_normal(400)
    )
    inputs = simple_book() | {
        "inflation_history": pd.DataFrame({"year": range(1800, 2200), "rate": history})
    }
    results = xlmodel.run(inputs)
    model, lags = (
        results["out_inflation_model"].set_index("name")["value"],
        results["out_inflation_lags"],
    )
    assert model["phi"] == pytest.approx(np.polyfit(history[:-1], history[1:], 1)[0])
    assert model[["phi", "sigma"]].tolist() == pytest.approx([0.7, 0.01], rel=0.12)
    assert model.filter(like="_p").min() > 0.01
    assert model["aic_order_1"] < model["aic_order_0"] - 100
    first, second = lags["autocorrelation"][:2]
    assert lags["partial_autocorrelation"][1] == pytest.approx((second - first**2) / (1 - first**2))
    n = len(history) - 1
    assert model["ljung_box_p"] == pytest.approx(
        chi2.sf(n * (n + 2) * (lags["residual_autocorrelation"] ** 2 / (n - lags["lag"])).sum(), 9)
    )


def test_a_floor_on_indexation_is_an_option():
    # Year 2 pays 12 months, raised by max(I, 0) with I normal: 12 σ / √(2π) more, before tax.
    inputs = simple_book(
        {"claim_date": date(2026, 1, 1), "birth_date": date(1963, 1, 1)}, tax_rate=0
    )
    inputs["continuance"] = pd.DataFrame({"age": [0], 0: 1, 36: 1})
    found = values(
        inputs,
        index_benefits=True,
        indexation_floor=0,
        inflation_mean=0,
        inflation_reversion=1,
        inflation_volatility=0.05,
    )
    error = found["options_standard_error"]
    assert found["time_value_of_options"] == pytest.approx(
        12 * 0.05 / (2 * np.pi) ** 0.5, abs=4 * error
    )
    assert 0 < error < 0.01
    assert found["eev"] == found["tev"] - found["time_value_of_options"]


@pytest.mark.parametrize(
    ("policy", "edits", "message"),
    [
        ({"start_date": date(2027, 1, 1)}, {}, "policies!G2: The policy starts after"),
        ({"claim_date": date(2027, 1, 1)}, {}, "The claim starts after"),
        ({"birth_date": date(2030, 1, 1)}, {}, "born after"),
        ({"birth_date": date(1950, 1, 1)}, {}, "No life is still covered"),
        ({"daily_benefit": -1}, {}, "policies!E2: -1 is too low"),
        ({}, {"incidence": frame("age rate", (61, 0.1))}, "has no row for age 60"),
        ({}, {"incidence": None}, "needs a table named incidence"),
        ({}, {"continuance": None}, "needs a table named continuance"),
        ({}, {"lapse": None}, "needs a table named lapse"),
        ({}, {"incidence": frame("cause rate", ("maladie", 0.1))}, "both accident and sickness"),
        (
            {},
            {"continuance": pd.DataFrame({"cause": ["accident", "sickness"], "age": 0, 0: 1})},
            "incidence must be too",
        ),
        (
            {"claim_date": date(2025, 1, 1)},
            {"continuance": pd.DataFrame({"age": [0], 0: 1, 6: 1})},
            "nobody left",
        ),
        ({}, {"alternative_incidence_x": frame("age rate", (61, 0.1))}, "alternative_incidence_x"),
        ({}, {"inflation_history": frame("year rate", (2000, 0.02))}, "10 years in a row"),
        (
            {},
            {"inflation_history": pd.DataFrame({"year": range(2000, 2020), "rate": 0.02})},
            "no model",
        ),
        ({}, {"capital": frame("year amount", (1, 5))}, "The first year is 0"),
    ],
)
def test_bad_input_is_placed_and_explained(policy, edits, message):
    assert message in "\n".join(problems(simple_book(policy) | edits))


def test_what_is_not_used_is_noted():
    inputs = simple_book(lapse_floor=0.1)
    old = {
        "birth_date": [date(1966, 1, 1), date(1950, 1, 1), date(1966, 1, 1)],
        "claim_date": [None, None, date(2020, 1, 1)],
    }
    inputs["policies"] = inputs["policies"].loc[[0] * 3].assign(id=range(3), **old)
    inputs["continuance"][60] = 1e-5
    notes = str(xlmodel.run(inputs).notes)
    for text in (
        "past the end age",
        "past their limit of 36",
        "goes on after month 36",
        "lapse_floor changes nothing",
    ):
        assert text in notes


def test_survivors_that_stop_before_the_end_age_are_noted():
    def notes(last_age):
        survivors = frame("age lx", *((age, 1000 - age) for age in range(60, last_age + 1)))
        return str(xlmodel.run(simple_book() | {"mortality": survivors}, ["out_monthly"]).notes)

    assert notes(64).count("Survivors stop") == 1
    assert "Survivors stop" not in notes(65)


def test_a_short_alternative_continuance_is_noted():
    short = {"alternative_continuance_short": simple_book()["continuance"].iloc[:, :7]}
    notes = xlmodel.run(simple_book() | short, ["out_monthly"]).notes
    assert "alternative_continuance_short stops at month 5" in str(notes)


def test_past_claims_that_no_rule_reads_are_noted():
    notes = xlmodel.run(simple_book({"past_claims": 2}), ["out_monthly"]).notes
    assert "past_claims changes nothing" in str(notes)
