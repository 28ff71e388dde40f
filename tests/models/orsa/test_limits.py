"""Accounts, elasticities, limits and scenarios, against closed forms and reruns."""

import numpy as np
import pandas as pd
import pytest

from tests.support.books import frame, problems
from tests.support.orsa import inputs, plain_plan, printed, run, table

UNREACHED = "not attainable"


def margins(plan, settings=None):
    return table("out_margin", settings, plan=plan)["net_margin"].to_numpy()


def random_plan(seed):
    """Thin and negative margins, and profit shares near their floor."""
    random, plan = np.random.default_rng(seed), printed("business_plan_inputs")
    plan["frequency"] *= random.uniform(0.5, 7, len(plan))
    for key in ("quota_share", "profit_share"):
        plan[key] = random.uniform(0, 1, len(plan))
    return plan.assign(fixed_expenses=random.uniform(0, 2e5, len(plan)))


def test_elasticities_match_their_closed_forms():
    plan = printed("business_plan_inputs").assign(profit_share=0.7).iloc[:1]
    cell = plan.iloc[0]
    p, c = 12 * cell["financed_amount"] * cell["monthly_rate"], cell["frequency"] * 6209
    kept = 1 - 0.5 * 0.3
    a = 0.4725 * kept + 0.5 * 0.3 * 0.0175 - 0.5 * 0.7 * 0.028 + 0.0026 * 0.54
    b = kept - 0.0026 * 0.25
    u = p * a - c * b - 4.54
    expected = {"exposure": 1, "financed_amount": p * a / u, "frequency": -c * b / u}
    expected |= {"unit_cost": -4.54 / u, "tax": -0.35 / 0.65}
    expected["yield"] = 0.0026 * (p * 0.54 + c * 0.25) / u
    found = table("out_limits", plan=plan).set_index("driver")["elasticity"]
    assert found[list(expected)].tolist() == pytest.approx(list(expected.values()), rel=1e-8)


@pytest.mark.parametrize(
    ("seed", "settings"),
    [(1, {}), (2, {"mode": "thesis"}), (3, {"tax_credit": False, "alert": 0.9})],
)
def test_elasticities_are_finite_differences_and_limits_give_their_drops(seed, settings):
    plan = random_plan(seed)
    central, limits = margins(plan, settings), table("out_limits", settings, plan=plan)
    assert (central < 0).any()
    for driver, own in limits.groupby("driver"):
        bumped = margins(plan.assign(**{driver: plan[driver] * (1 + 1e-6)}), settings)
        slopes = (bumped - central) / (1e-6 * central)
        assert own["elasticity"].tolist() == pytest.approx(slopes, rel=1e-5, abs=1e-7)
        for level, drop in (("watch", 0.1), ("alert", settings.get("alert", 0.2))):
            values = pd.to_numeric(own[f"{level}_limit"], errors="coerce").to_numpy()
            assert np.isnan(values[central <= 0]).all()
            known = ~np.isnan(values)
            reached = margins(
                plan.assign(**{driver: np.where(known, values, plan[driver])}), settings
            )
            assert reached[known] == pytest.approx((1 - drop) * central[known], rel=1e-9)


def test_what_cannot_be_reached_says_so():
    plan = plain_plan("disability", max_months=13)
    limits = table("out_limits", plan=plan).query("year == 2017").set_index("driver")
    for driver in ("months_paid", "outstanding_balance", "yield"):
        assert (
            limits.loc[driver, ["watch_limit", "alert_limit", "verdict"]].tolist()
            == [UNREACHED] * 3
        )
    assert limits.loc["unit_cost", ["watch_limit", "verdict"]].tolist() == [
        pytest.approx(18),
        "plausible",
    ]
    assert "yield_watch" not in table("out_stress", plan=plan)["scenario"].tolist()


def test_the_standard_scenarios_take_each_company_to_its_limits():
    found = table("out_scenarios", plan=random_plan(4).eval("frequency = frequency / 3"))
    for level, change, light in (("watch", -0.1, "amber"), ("alert", -0.2, "red")):
        own = found[found["scenario"].str.endswith(level)]
        assert len(own) == 24
        assert own["change"].tolist() == pytest.approx([change] * 24)
        assert set(own["status"]) == {light}


def test_the_profit_share_stops_at_zero_and_a_loss_may_earn_no_tax():
    plan = plain_plan(frequency=0.03, quota_share=0.5, profit_share=1.0)
    assert margins(plan)[0] == pytest.approx(0.75 * (0.5 * (12e6 - 18e6) - 1e6))
    assert margins(plan, {"tax_credit": False})[0] == pytest.approx(-4e6)


def test_covers_can_share_one_unit_cost():
    plan = pd.concat([plain_plan(), plain_plan("disability", exposure=5e4)])
    assert table("out_account", {"share_unit_cost": True}, plan=plan)["expenses"][
        0
    ] == pytest.approx(1e6)


def test_21_months_are_paid_over_three_years():
    timing = table("out_claims_timing", plan=plain_plan("disability", months_paid=21)[:1])
    assert (timing["paid"] / 250_000).tolist() == pytest.approx([6, 12, 3])
    assert (timing["reserve"] / 250_000).tolist() == pytest.approx([15, 3, 0])


def test_a_plan_by_age_adds_up_and_can_be_shocked_at_some_ages():
    young = plain_plan(age=30, exposure=3e4, financed_amount=2e4, frequency=0.001)
    old = plain_plan(age=60, exposure=7e4, monthly_rate=0.002, outstanding_balance=4000)
    plan = pd.concat([young, old])
    shock = frame("name driver factor from_age", ("old", "frequency", 2, 50))
    results = run({"scenario": "old"}, plan=plan, scenarios=shock)
    cell = results["out_margin"].iloc[0]
    assert cell["premium"] == pytest.approx(7.2e6 + 16.8e6)
    assert cell["claims"] == pytest.approx(180_000 + 2 * 1.4e6)
    assert results["out_ages"]["elasticity"][3] == pytest.approx(-1.4e6 / (24e6 - 1.58e6 - 1e6))


def test_expert_shocks():
    scenarios = frame(
        "name driver factor shift from_year to_year",
        ("fine", "fine", 1, 0.075, 2017, 2018),
        ("result", "result", 0.97, 0, 2018, None),
        ("sales", "new_business", 0.8, 0, 2017, 2018),
        ("lapses", "lapse", 2, 0, None, None),
    )
    movements = frame("year opening_exposure", (2017, 1e5), (2018, None), (2019, None))
    movements = movements.assign(country="FR", new_business=2e4, lapse=0.1)
    found = table(
        "out_scenarios",
        {"mode": "thesis"},
        plan=plain_plan(),
        scenarios=scenarios,
        movements=movements,
    )
    changes = found.groupby("scenario")["change"].apply(list)
    assert changes["fine"] == pytest.approx([-0.1125, -0.1125, 0])
    assert changes["result"] == pytest.approx([0, -0.03, -0.03])
    assert changes["sales"] == pytest.approx([-0.02, -0.038, -0.0342])
    assert changes["lapses"] == pytest.approx([-0.1, -0.18, -0.244])


def shock(**cells):
    return {"scenarios": pd.DataFrame([{"name": "x", "driver": "frequency", "factor": 2} | cells])}


@pytest.mark.parametrize(
    ("settings", "tables", "place", "words"),
    [
        ({"watch": 0.3}, {}, "settings", "Swap"),
        ({"scenario": "volum_watch"}, {}, "settings", "volume_watch?"),
        ({"scenario": "yield_watch"}, {"plan": plain_plan()}, "settings", "not attainable"),
        ({}, {"plan": plain_plan(year=[2017, 2017, 2018])}, "plan!A3", "Keep one"),
        ({}, {"plan": plain_plan(year=[2017, 2018, 2020])}, "plan!C1", "no gap"),
        ({}, {"plan": plain_plan(frequency=[0.1, None, 0.1])}, "plan!G3", "no experience"),
        ({}, {"plan": plain_plan("deaht")}, "plan!B2", "death?"),
        ({}, {"plan": plain_plan(company="Group")}, "plan!N2", "reserved"),
        ({}, {"plan": plain_plan(year=2017, age=[1, 2, 3], tax=[0, 0, 1])}, "plan!M4", "by age"),
        ({}, shock(country="FRA"), "scenarios!D2", "FR?"),
        ({}, shock(from_year=2030), "scenarios!B2", "No cell"),
        ({}, shock(from_age=30), "scenarios!B2", "No cell"),
        ({}, shock(factor=1000), "scenarios!C2", "out of its range"),
        ({}, shock(driver="lapse"), "scenarios!B2", "movements"),
        ({}, shock(driver="investments"), "scenarios!B2", "No company"),
        ({}, shock(name="Central"), "scenarios!A2", "reserved"),
    ],
)
def test_bad_input_is_refused_at_its_cell(settings, tables, place, words):
    assert any(
        line.startswith(place) and words in line for line in problems(inputs(settings, **tables))
    )
