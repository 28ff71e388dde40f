"""The Monte Carlo against exact laws. Every tolerance is four standard errors."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlmodel
from tests.support.books import assert_same, frame, problems
from tests.support.orsa import inputs, plain_company, plain_plan, printed, run, table
from xlmodel.frameworks.orsa.risks import Risks

DRAWS = 20_000
MANY = {"simulations": DRAWS}
TWO_RISKS = frame("driver variation", ("frequency", 0.2), ("unit_cost", 0.8))


def near(probability):
    return pytest.approx(probability, abs=4 * sqrt(probability * (1 - probability) / DRAWS))


def test_a_normal_duration_breaches_as_its_tail_says():
    # The thesis's N(9.4, 12.1²) for German disability, which gives 29.96% and 14.70%.
    risks = frame("driver country cover deviation", ("months_paid", "DE", "disability", 12.1))
    found = table("out_probabilities", MANY | {"mode": "thesis"}, risks=risks).iloc[0]
    for level, exact in (("watch", 0.2996), ("alert", 0.1470)):
        assert found[f"{level}_normal"] == pytest.approx(exact, abs=0.001)  # Its mean is 9.42.
        assert found[f"{level}_probability"] == near(found[f"{level}_normal"])
        assert found[f"{level}_error"] == pytest.approx(sqrt(exact * (1 - exact) / DRAWS), rel=0.02)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        ("lognormal", stats.lognorm(sqrt(np.log(1.25)), scale=0.005 / sqrt(1.25))),
        ("gamma", stats.gamma(4, scale=0.005 / 4)),
        ("beta", stats.beta(0.005 * 795, 0.995 * 795)),
    ],
)
def test_each_law_has_its_own_tail_and_the_plans_mean(law, exact):
    results = run(
        MANY, plan=plain_plan(), risks=frame("driver law variation", ("frequency", law, 0.5))
    )
    assert exact.mean() == pytest.approx(0.005) and exact.std() == pytest.approx(0.0025)
    assert results["out_probabilities"]["alert_probability"][0] == near(
        exact.sf(0.005 * (1 + 1.6 / 3))
    )
    assert results["out_probabilities"]["quantile"][0] == pytest.approx(exact.ppf(0.9), rel=1e-5)
    first = results["out_simulation"].iloc[0]
    assert first["mean"] == pytest.approx(6e6, abs=4 * first["standard_error"])
    quantile = 0.75 * (11e6 - 6e8 * exact.ppf(0.9))
    assert first["quantile"] == pytest.approx(quantile, abs=4 * first["quantile_error"])


def test_past_years_are_resampled_or_give_the_deviation():
    history = frame("year value", (2013, 1), (2014, 2), (2015, 3), (2016, 10))
    history = history.assign(country="FR", measure="unit_cost")
    tables = {"plan": plain_plan(), "history": history}
    found = table(
        "out_probabilities", MANY, risks=frame("driver law", ("unit_cost", "resample")), **tables
    )
    assert found["watch_probability"][0] == near(0.25)
    assert (found["alert_probability"][0], found["alert_remark"][0]) == (
        0,
        "out of range: below 0.015%",
    )
    found = table("out_probabilities", risks=frame("driver", ("unit_cost",)), **tables)
    assert found["deviation"][0] == pytest.approx(2.5 * np.std([1, 2, 3, 10]))


@pytest.mark.parametrize("correlation", [-0.5, 0, 1])
def test_correlated_drivers_give_a_normal_margin(correlation):
    risks = frame("driver variation", ("frequency", 0.2), ("unit_cost", 0.25))
    matrix = frame("risk frequency", ("unit_cost", correlation))
    results = run(MANY | {"persistence": 1}, plan=plain_plan(), risks=risks, correlations=matrix)
    deviation = 0.75 * sqrt(6e5**2 + 2.5e5**2 + 2 * correlation * 6e5 * 2.5e5)
    first = results["out_simulation"].iloc[0]
    assert first["deviation"] == pytest.approx(deviation, rel=4 / sqrt(2 * DRAWS))
    assert first["value_at_risk"] == pytest.approx(
        1.281552 * deviation, abs=4 * first["quantile_error"]
    )
    breaches = (
        results["out_breaches"].query("scope == 'group' and year == 2017").set_index("scenario")
    )
    assert breaches["watch_probability"]["all"] == near(stats.norm.sf(6e5 / deviation))
    assert breaches["watch_probability"]["claims"] == near(stats.norm.sf(6e5 / 4.5e5))
    assert results["out_appetite"]["probability"][0] == near(stats.norm.sf(1.2e6 / deviation))


def test_the_budget_is_the_larger_expected_loss_of_each_scenario():
    results = run(MANY, plan=plain_plan(), risks=TWO_RISKS)
    budget = results["out_budget"].set_index(["scenario", "level"])
    assert budget["allowed_loss"]["claims"].tolist() == pytest.approx([6e5, 1.2e6])
    assert budget["probability"]["expenses", "watch"] == near(stats.norm.sf(1))
    largest = (budget["allowed_loss"] * budget["probability"]).groupby("scenario").max()
    assert results["out_allocation"]["budget"][0] == pytest.approx(largest.sum())
    watch = results["out_probabilities"].query("year == 2017")["watch_probability"]
    assert results["out_breaches"]["watch_any_driver"][0] == pytest.approx(1 - (1 - watch).prod())


def test_a_standard_shock_moves_the_bad_outcome_by_its_own_cost():
    results = run({"simulations": 200}, plan=plain_plan(), risks=TWO_RISKS[:1])
    gaps = results["out_budget"].set_index("scenario")["quantile_gap"]
    quantile = results["out_simulation"]["quantile"][0]
    assert gaps["expenses"].tolist() == pytest.approx([6e5, 1.2e6])
    assert gaps["volume"].tolist() == pytest.approx([0.1 * quantile, 0.2 * quantile])


@pytest.mark.parametrize("seed", range(3))
def test_an_alert_is_never_likelier_than_its_watch(seed):
    plan = printed("business_plan_inputs").eval("frequency = 3 * frequency")
    results = run({"simulations": 300, "seed": seed, "watch": 0.05, "alert": 0.06}, plan=plan)
    assert "illustrative" in str(results.notes[-1])
    for name in ("out_probabilities", "out_breaches"):
        chances = results[name].dropna(subset="watch_probability")
        assert (chances["alert_probability"] <= chances["watch_probability"]).all()
        assert chances["alert_probability"].max() > 0.1


def test_a_draw_goes_through_the_balance_sheet_like_a_scenario():
    history = frame("year value", (2014, 1), (2015, 1), (2016, 4)).assign(
        country="FR", measure="unit_cost"
    )
    results = run(
        {"simulations": 200, "persistence": 1, "scenario": "dear"},
        history=history,
        risks=frame("driver law", ("unit_cost", "resample")),
        scenarios=frame("name driver factor", ("dear", "unit_cost", 2)),
        **plain_company(),
    )
    worst = results["out_simulation"].query("company == 'life'")["coverage_quantile"]
    assert worst.tolist() == pytest.approx(results["out_capital"]["scr_coverage"][1:].tolist())


def test_draws_depend_on_the_seed_alone(monkeypatch):
    book = inputs({"simulations": 6000}, risks=TWO_RISKS, **plain_company())
    results = xlmodel.run(book)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert_same(xlmodel.run(book), results, rtol=0)
    book["settings"]["seed"] = 2
    assert not xlmodel.run(book)["out_simulation"].equals(results["out_simulation"])
    risks = Risks((None, None), np.eye(2), 0.3)
    assert np.array_equal(risks.scores(1, 0, 50, 3), risks.scores(1, 0, 80, 3)[:50])


THREE = pd.concat([TWO_RISKS, frame("driver variation", ("exposure", 0.1))])


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            {
                "correlations": frame(
                    "risk frequency unit_cost", ("unit_cost", 0.9, 1), ("exposure", 0.9, -0.9)
                )
            },
            "correlations!A1",
            "not a correlation matrix",
        ),
        (
            {
                "correlations": frame(
                    "risk frequency exposure", ("frequency", 1, 0.2), ("exposure", 0.3, 1)
                )
            },
            "correlations!B3",
            "symmetric",
        ),
        (
            {"correlations": frame("risk exposure", ("exposure", 0.9))},
            "correlations!B2",
            "diagonal",
        ),
        (
            {"correlations": frame("risk exposure", ("frequency", 1.2))},
            "correlations!B2",
            "too high",
        ),
        (
            {"correlations": frame("risk exposure", ("frequency", "high"))},
            "correlations!B2",
            "number",
        ),
        ({"correlations": frame("risk exposur", ("frequency", 0))}, "correlations!B1", "exposure?"),
        ({"risks": frame("driver", ("frequency",))}, "risks!A2", "past years"),
        ({"risks": frame("driver law deviation", ("exposure", "beta", 1))}, "risks!B2", "beta"),
        ({"risks": TWO_RISKS.assign(driver="tax", name=["a", "b"])}, "risks!A3", "already moves"),
        (
            {
                "budget": frame(
                    "company level probability", ("life", "watch", 0.1), ("life", "alert", 0.2)
                )
            },
            "budget!C3",
            "likelier",
        ),
    ],
)
def test_bad_input_is_refused_at_its_cell(tables, place, words):
    assert any(
        line.startswith(place) and words in line
        for line in problems(inputs(**{"risks": THREE} | tables))
    )
