from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import ROOT, assert_same, figures, frame
from tests.support.protection import random_book, simple_book
from xlmodel.models.protection.example import example_policies
from xlmodel.models.protection.simulation import precision_columns

NO_CLAIMS = {"incidence": frame("age rate", (0, 0))}


def run(inputs, outputs=None, **settings):
    return xlmodel.run(inputs | {"settings": inputs["settings"] | settings}, outputs)


def precision(inputs, **settings):
    return run(inputs, ["out_precision"], **settings)["out_precision"].set_index("name")


@pytest.mark.parametrize("algorithm", ["spells", "monthly"])
@pytest.mark.parametrize("seed", range(4))
def test_both_simulations_agree_with_the_projection(algorithm, seed):
    inputs = random_book(seed)
    inputs["policies"]["count"] *= 100.1
    results = run(inputs, simulations=250, algorithm=algorithm, seed=seed)
    table = results["out_precision"]
    assert (abs(table["mean"] - table["expected"]) < 4 * table["standard_error"]).all()
    assert (table["standard_error"] < 0.005 * table["mean"])[:4].all()
    assert sum("simulation agrees" in check.label for check in results.checks if check.passed) == 3

    # The band is about 4 deviations wide, so the mean's error is 1/63 of it: this allows 6 errors.
    months, exact = results["out_simulation_monthly"], results["out_monthly"]
    for key in exact.columns.intersection(months.columns.str.removesuffix("_mean")).drop("month"):
        width = months[f"{key}_high"] - months[f"{key}_low"]
        assert (abs(months[f"{key}_mean"] - exact[key]) <= 0.1 * width + 0.03).all(), key


def test_draws_follow_the_seed_and_the_policy_alone():
    inputs, wanted = random_book(1), ["out_simulation"]
    first = run(inputs, wanted, simulations=300)
    assert_same(
        run(inputs | {"policies": inputs["policies"][::-1]}, wanted, simulations=300), first
    )
    assert not run(inputs, wanted, simulations=300, seed=2)[wanted[0]].equals(first[wanted[0]])


def test_one_draw_for_a_thousand_lives_multiplies_the_variance():
    # Cataldo (2010): 50 deaths, with a variance of 47.5, or 47,500 for one draw. Each survivor
    # of the first month pays 1 in the second. At 4,000 simulations a variance is within 25%.
    inputs = simple_book({"birth_date": date(1961, 3, 1), "monthly_premium": 1, "count": 1000})
    inputs |= NO_CLAIMS | {"mortality": frame("age rate", (0, 0.4))}
    for sampling, variance in (("none", 47.5), ("model_points", 47_500)):
        row = precision(inputs, simulations=4000, sampling=sampling).loc["pv_premiums"]
        assert 2000 - row["expected"] == pytest.approx(50)
        assert row["mean"] == pytest.approx(1950, abs=4 * (variance / 4000) ** 0.5)
        assert row["standard_deviation"] ** 2 == pytest.approx(variance, rel=0.25)
        assert row["precise"] == (sampling == "none")


def test_the_published_precision_is_deviation_over_mean():
    published = pd.read_csv(ROOT / "tests/cases/protection/protection_simulated_reserves.csv")
    mean, spread = published["mean_sum_discounted_reserves_keur"], published["sd_keur"] / 2**0.5
    found = precision_columns({"mean": np.array([mean - spread, mean + spread])})
    np.testing.assert_allclose(
        100 * found["relative_deviation"], published["sd_over_mean_pct_printed"], atol=5e-4
    )
    assert found["precise"].all()


@pytest.mark.parametrize("sampling", ["stratified", "model_points"])
def test_a_sample_stands_for_the_book(sampling):
    inputs = simple_book() | {"policies": example_policies(3000)}
    results = run(
        inputs, ["out_sample", "out_precision"], simulations=50, sampling=sampling, sample_size=600
    )
    strata, values = results["out_sample"], results["out_precision"]
    assert strata["simulated_policies"].sum() < 800
    np.testing.assert_allclose(strata["simulated_lives"], strata["lives"])
    # Amounts vary by about half their mean, so 600 policies give a total within 6%.
    np.testing.assert_allclose(values["expected_in_sample"][:2], values["expected"][:2], rtol=0.06)
    assert (
        abs(values["mean"] - values["expected_in_sample"]) <= 4 * values["standard_error"]
    ).all()


def test_bonus_lowers_the_premium_to_its_floor():
    results = run(simple_book() | NO_CLAIMS, bonus=0.2, simulations=1)
    assert results["out_cash_flows"]["disability_premiums"].tolist() == pytest.approx(
        [600, 480, 384, 307.2, 300]
    )
    assert all(check.passed for check in results.checks)
    assert "means of 1 simulations" in str(results.notes)


def one_claim_a_year(**policy):
    """A certain onset in each year of age, and a claim that lasts one month."""
    inputs = simple_book(policy)
    return inputs | {
        "incidence": frame("age rate", (0, 1)),
        "continuance": pd.DataFrame({"age": [0], 0: 1, 1: 0}),
    }


def test_malus_and_fees_follow_the_number_of_claims():
    # Onsets are independent from month to month, so E[f^N] = Π (1 + (f − 1) p). With 40,000 lives
    # the standard errors are under 0.4%.
    inputs, chances = one_claim_a_year(count=40, past_claims=1), 1 / (12 - np.arange(12))
    flows = run(inputs, malus=0.1, claim_fee=100, claim_fee_factor=0.5)["out_cash_flows"]
    assert flows["disability_premiums"][1] == pytest.approx(
        40 * 600 * np.prod(1 + 0.1 * chances), rel=0.005
    )
    earlier = np.cumprod([1, *(1 - 0.5 * chances[:-1])])
    assert flows["expenses"][0] == pytest.approx(40 * 100 * 0.5 * earlier @ chances, rel=0.01)


def test_lapses_by_history():
    # 145 months in claim, the last 12 months before the anniversary: 145 / (12² + 1) / 100.
    def first_lapses(months, **limits):
        inputs = (
            simple_book({"past_claim_months": months, "count": 400}) | NO_CLAIMS | {"lapse": None}
        )
        return (
            run(inputs, ["out_cash_flows"], lapse_rule="history", **limits)["out_cash_flows"][
                "lapses"
            ][0]
            / 400
        )

    found = [
        first_lapses(145),
        first_lapses(0, lapse_floor=0.03),
        first_lapses(1000, lapse_cap=0.02),
    ]
    assert found == pytest.approx([0.01, 0.03, 0.02], abs=0.001)  # 4 standard errors


def test_rules_that_change_nothing_give_the_exact_values_within_their_error():
    inputs = random_book(3)
    inputs["policies"]["count"] *= 20
    results = run(inputs, bonus=0.5, lowest_coefficient=1)
    row = results["out_precision"].set_index("name").loc["pvfp"]
    assert figures(results)["pvfp"] == pytest.approx(row["mean"])
    assert row["mean"] == pytest.approx(figures(run(inputs))["pvfp"], abs=4 * row["standard_error"])
