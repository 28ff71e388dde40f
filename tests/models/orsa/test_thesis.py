"""The figures that the ORSA thesis prints. Tolerances come from the rounding of its inputs."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.support.books import figures, frame
from tests.support.orsa import CELL, printed, run, table
from xlmodel.experience.normality import describe

THESIS = {"mode": "thesis"}
COUNTRIES = ["DE", "ES", "FR", "IT"]


@pytest.fixture(scope="module")
def results():
    return run(THESIS)


def as_printed(limits, mortality):
    """Under the thesis's names, where the death rate also acts on exposure."""
    limits = limits[(limits["driver"] != "frequency") | (limits["cover"] != "death")]
    both = [
        limits.replace({"driver": {"frequency": "incidence"}}),
        mortality.assign(driver="death_rate"),
    ]
    return pd.concat(both).rename(columns={"driver": "variable"})


def test_the_33_margins_and_their_totals(results):
    found = results["out_margin"].merge(printed("central_margin")).query("net_margin_printed != 0")
    assert len(found) == 33
    assert found["net_margin"].tolist() == pytest.approx(
        found["net_margin_printed"].tolist(), rel=0.002
    )
    totals = [59_658_831, 61_497_443, 56_191_082]
    assert results["out_account"]["net_margin"].tolist() == pytest.approx(totals, rel=0.0002)


def test_standard_mode_corrects_the_margin():
    # Worked out apart, from the closed form with the source's errors mended.
    results = run()
    assert results["out_margin"]["net_margin"][0] == pytest.approx(5_509_454, abs=1)
    totals = [61_215_299, 63_079_094, 57_621_282]
    assert results["out_account"]["net_margin"].tolist() == pytest.approx(totals, abs=1)


def test_elasticities(results):
    found = as_printed(results["out_limits"], results["out_mortality"]).merge(
        printed("elasticities")
    )
    found = found.query("variable != 'yield' and not (country == 'IT' and cover == 'unemployment')")
    assert len(found) == 240
    assert found["elasticity"].tolist() == pytest.approx(
        found["elasticity_printed"].tolist(), abs=0.0015
    )
    first = (
        results["out_limits"]
        .set_index([*CELL, "driver"])["elasticity"]
        .sort_index()["DE", "death", 2017]
    )
    drivers = ["financed_amount", "outstanding_balance", "unit_cost", "tax"]
    assert first[drivers].tolist() == pytest.approx([1.2221, -0.1049, -0.1171, -0.5385], abs=0.0002)


def test_limits(results):
    limits = results["out_limits"].set_index([*CELL, "driver"]).sort_index()

    def pair(*key):
        return limits.loc[key, ["watch_limit", "alert_limit"]].tolist()

    assert pair("DE", "death", 2017, "exposure") == pytest.approx([192_149, 170_799], abs=1)
    assert pair("DE", "disability", 2017, "months_paid") == pytest.approx([15.76, 22.10], abs=0.02)
    assert pair("FR", "disability", 2017, "months_paid") == pytest.approx([14.07, 18.73], abs=0.02)
    shocks = limits.loc[("DE", "death", 2017, "unit_cost"), ["watch_shock", "alert_shock"]]
    assert [4.37 * (1 + shock) for shock in shocks] == pytest.approx([8.10, 11.83], abs=0.01)
    assert (limits.query("driver == 'yield' and country == 'DE'")["watch_limit"] < 0).all()

    deaths = results["out_mortality"].query("cover == 'death'")
    both = deaths.merge(
        printed("risk_limits").query("variable == 'death_rate'"), on=["country", "year"]
    )
    for level in ("watch", "alert"):
        ours, theirs = (both[f"{level}_limit_{side}"].astype(float).tolist() for side in "xy")
        assert ours == pytest.approx(theirs, abs=0.00005)
    ranked = deaths.query("year == 2017").sort_values("elasticity")["country"].tolist()
    assert (ranked[0], ranked[-1]) == ("FR", "IT")


def test_shocks_on_the_assumptions_of_the_earlier_run():
    plan = printed("business_plan_inputs").assign(unit_cost=1.55, **{"yield": 0.0125})
    results = run(THESIS, plan=plan)
    found = as_printed(results["out_limits"], results["out_mortality"]).merge(
        printed("shock_rates")
    )
    found = found.query(
        "relative_shock_printed != 0 and not (country == 'IT' and cover == 'unemployment')"
    )
    found = found.assign(
        shock=found["watch_shock"].where(found["level"] == "watch", found["alert_shock"])
    )
    tolerances = {"death_rate": 0.004, "unit_cost": 0.004, "incidence": 0.03, "months_paid": 0.03}
    for variable, tolerance in tolerances.items():
        own = found[(found["variable"] == variable) & (found["shock"] != "not attainable")]
        assert len(own) >= 30
        assert own["shock"].tolist() == pytest.approx(
            own["relative_shock_printed"].tolist(), rel=tolerance
        )


def test_unemployment_durations_cannot_pass_their_caps():
    plan = printed("business_plan_inputs")
    caps = plan["country"].map({"FR": 18, "ES": 12}).where(plan["cover"] == "unemployment")
    limits = table("out_limits", THESIS, plan=plan.assign(max_months=caps))
    limits = limits.query("driver == 'months_paid' and cover == 'unemployment' and year == 2017")
    assert limits["watch_limit"].tolist() == [
        pytest.approx(41.35, rel=0.03),
        *["not attainable"] * 3,
    ]


def test_the_exposure_triangle():
    cells = printed("exposure_triangle")
    known = cells.query("status != 'projected'")[["generation", "development_year", "exposure"]]
    plan = printed("business_plan_inputs").eval("year = year + 1")
    results = run(THESIS, plan=plan, exposure_triangle=known.assign(country="ALL"))
    found = results["out_triangle"]
    factors = [1.9221, 0.8568, 0.7345, 0.5738, 0.4308, 0.3209, 0.2254]
    assert found["factor"][1:8].tolist() == pytest.approx(factors, abs=0.00005)
    assert found["generation_total"].tolist() == pytest.approx(
        cells["generation_total_printed"].tolist(), abs=4
    )
    assert results["out_exposure"]["growth"][0] == pytest.approx(0.1356, abs=0.0001)


def test_experience_rates():
    history = printed("experience_rates").drop(columns="source_line").dropna()
    estimates = frame(
        "measure cover from_year to_year late_uplift",
        ("reported_frequency", "disability", 2010, 2015, 2),
        ("reported_frequency", "death", None, 2015, 1),
    )
    found = table("out_estimates", THESIS, history=history, estimates=estimates)
    found = found.query("country == 'DE'").set_index(["cover", "measure"])
    for measure, expected in (
        ("reported_frequency", [0.0163, 0.0019]),
        ("acceptance", [0.0998, 0.0092]),
    ):
        assert found.loc[("disability", measure), ["mean", "deviation"]].tolist() == pytest.approx(
            expected, abs=5e-5
        )
    assert found["estimate"]["disability", "frequency"] == pytest.approx(0.001625, abs=5e-6)
    assert found["estimate"]["death", "reported_frequency"] == pytest.approx(0.0026)


@pytest.mark.parametrize(("acceptance", "paid"), [(0.7477, 0.00194), (1 - 0.7477, 0.000655)])
def test_the_paid_death_rate_takes_acceptance_as_it_is_typed(acceptance, paid):
    # The thesis multiplies by the share refused; the first figure is the corrected one.
    history = frame("measure value", ("reported_frequency", 0.0026), ("acceptance", acceptance))
    history = history.assign(country="DE", cover="death", year=2015)
    plan = printed("business_plan_inputs")[:3].assign(frequency=None)
    assert table("out_plan", plan=plan, history=history)["frequency"][0] == pytest.approx(
        paid, abs=2e-5
    )


def test_unit_costs_earning_and_run_off():
    expenses = (
        printed("expenses").eval("expenses = 1000 * expenses_keur").drop(columns="expenses_keur")
    )
    earning = printed("premium_earning")
    loans = earning[["country", "loan_months", "mean_entry_month"]].drop_duplicates()
    results = run(THESIS, expenses=expenses, earning=loans, run_off=printed("claims_runoff"))
    costs = results["out_estimates"]
    assert costs["mean"].tolist() == pytest.approx([4.37, 2.87, 3.43, 3.00], abs=0.005)
    assert costs["estimate"].tolist() == pytest.approx([4.54, 2.89, 3.75, 2.77], abs=0.005)
    earned = results["out_earning"].merge(earning)
    assert len(earned) >= 18
    assert earned["earned"].tolist() == pytest.approx(
        earned["cumulative_earned_printed"].tolist(), abs=0.01
    )
    ratios = (
        results["out_run_off"].query("cover == 'disability'").groupby("country")["os_ratio"].first()
    )
    assert ratios[COUNTRIES].tolist() == pytest.approx([2.10, 1.07, 2.08, 1.35], abs=0.01)


def test_instalment_trends():
    instalments = printed("instalments")
    history = instalments.query("status == 'observed'").rename(columns={"instalment": "value"})
    estimates = frame(
        "country method order",
        ("DE", "moving_average", 2),
        ("ES", "moving_average", 3),
        ("FR", "quadratic", 2),
    )
    found = table(
        "out_history",
        history=history.drop(columns="status").assign(measure="instalment"),
        estimates=estimates.assign(measure="instalment"),
    )
    both = found.merge(instalments.query("status == 'projected' and country != 'IT'"))
    assert len(both) == 9
    # The thesis fits its parabola to unrounded instalments, and prints whole euros.
    assert both["projected"].tolist() == pytest.approx(both["instalment"].tolist(), abs=0.6)


def test_the_mean_death_claim_and_students_statistic():
    claims = frame("amount count", (1_868_850 - 622 * 2000, 1), (2000, 622))
    claims = claims.assign(country="DE", cover="death", occurrence_date=date(2015, 6, 1))
    found = table("out_estimates", claims=claims).set_index("measure")
    assert found["mean"]["outstanding_balance"] == pytest.approx(3000, abs=0.5)
    loans = 12_319 + 6403 * np.append(np.tile([-1.0, 1], 326_180 // 2), 0)
    assert describe(loans)["student"] == pytest.approx(1098.9, abs=0.2)


def test_the_risk_budget():
    lines = printed("risk_budget")
    results = run(THESIS, budget=lines.drop(columns=["budget_printed", "source_lines"]))
    assert results["out_budget"]["budget"].tolist() == pytest.approx(
        lines["budget_printed"].tolist(), rel=0.003
    )
    assert results["out_allocation"]["budget"].tolist() == pytest.approx(
        [1_634_578, 2_256_126], rel=0.001
    )
    assert figures(results)["risk_budget"] == pytest.approx(1_633_270 + 2_254_800)
