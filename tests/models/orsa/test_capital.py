"""Projected balance sheets and capital, by hand and against the solvency model."""

from datetime import date
from math import sqrt

import pandas as pd
import pytest

import xlmodel
from tests.support.books import figures, frame, problems
from tests.support.orsa import inputs, plain_company, plain_plan, run, table
from xlmodel.models.orsa import MODEL


def test_a_steady_plan_by_hand():
    results = run(companies=frame("company payout", ("life", 0.5)), **plain_company())
    accounts, capital = results["out_balance_sheets"], results["out_capital"]
    assert accounts["equity"].tolist() == pytest.approx([12.5e6, 18.5e6, 21.5e6, 24.5e6])
    assert accounts["investments"].tolist() == pytest.approx([20e6, 26e6, 29e6, 32e6])
    assert capital["market"].tolist() == pytest.approx([5e6, 6.5e6, 7.25e6, 8e6])

    mortality, expense, catastrophe = 0.15 * 3e6, 0.1 * 1e6, 0.0015 * 6e8
    squares = mortality**2 + expense**2 + catastrophe**2
    life = sqrt(squares + 0.5 * (mortality * expense + (mortality + expense) * catastrophe))
    assert capital["life"].tolist() == pytest.approx([life] * 4)
    scr = sqrt(life**2 + 8e6**2 + 0.5 * life * 8e6) + 0.04 * 12e6
    margin = 0.06 * 1.3 * life / 1.02  # Operational risk is at its cap without market risk.
    assert capital["scr"][3] == pytest.approx(scr)
    assert capital["scr_coverage"][3] == pytest.approx((24.5e6 - 3e6 - 0.75 * margin) / scr)
    assert capital["mcr"][3] == 4e6


def test_a_reinsured_books_accounts_follow_its_cash():
    sizes, share = (1, 2, 1.5), 0.4
    plan = plain_plan("disability", months_paid=30, quota_share=share)
    held = {"investments": 20e6, "reinsurance": 3.9e6, "deferred_acquisition_costs": 1.2e6}
    owed = {"unearned_premiums": 6e6, "claims_reserves": 3.75e6, "other_liabilities": 4e6}
    company = plain_company() | {
        "plan": plan.assign(exposure=[1e5 * size for size in sizes]),
        "balance_sheet": frame("item amount", *held.items(), *owed.items(), ("equity", 11.35e6)),
        "companies": frame("company payout foreseeable_dividends", ("non_life", 0.5, 1e6)),
    }
    sheets = table("out_balance_sheets", **company)

    # Claims of 30 months leave 24 unpaid in their year, and 12 in the next. Of the 36 in the
    # opening reserve, 12 last a year more. A fifth of unearned premiums is deferred commission.
    cash, dividend, unearned, reserve, older = 20e6, 1e6, 6e6, 3.75e6, 3.75e6 / 3
    for year, size in enumerate(sizes, start=1):
        premium, claims, costs = 12e6 * size, 7.5e6 * size, 1e6 * size
        result = (1 - share) * (premium - claims) - costs
        more_unearned = premium / 2 - unearned
        paid = reserve + claims - (0.8 * claims + older)
        cash += premium + 0.8 * more_unearned - paid - share * (premium - claims) - costs
        cash -= 0.25 * result + dividend
        unearned, reserve, older = premium / 2, 0.8 * claims + older, 0.4 * claims
        dividend = 0.5 * 0.75 * result
        found = sheets.loc[year, ["investments", "claims_reserves", "reinsurance"]].tolist()
        assert found == pytest.approx([cash, reserve, share * (unearned + reserve)])


def test_life_charges_are_estimated_over_the_lines_duration():
    volumes = frame("line best_estimate duration", ("life", 4e6, 3))
    results = run(volumes=volumes, **plain_company())
    mortality, expense, catastrophe = 0.15 * 3e6 * 3, (1.1 * 1.01 - 1) * 1e6 * 3, 0.0015 * 6e8
    lapse = 0.4 * (6e6 - (4e6 - 1.5e6))
    squares = mortality**2 + expense**2 + catastrophe**2 + lapse**2
    cross = mortality * expense + (mortality + expense + lapse) * catastrophe + 2 * expense * lapse
    capital = results["out_capital"]
    assert capital["life"].tolist() == pytest.approx([sqrt(squares + 0.5 * cross)] * 4)


def test_a_projected_year_is_what_the_solvency_model_makes_of_its_balance_sheet():
    plan = plain_plan("unemployment", exposure=[1e5, 1.5e5, 1.2e5], quota_share=0.3, os_ratio=0.5)
    plan["year"] += 9
    assets = frame(
        "name class value rating duration issuer",
        ("Bond", "bond", 15e6, "BBB", 6, "Acme"),
        ("Cash", "cash", 5e6, "A", None, "Bank"),
    )
    shared = {"curve": frame("maturity rate", (1, 0.02))}
    shared["counterparties"] = frame("name type rating", ("Re", "reinsurer", "A"))
    results = run(
        {"valuation_date": date(2025, 12, 31)},
        **plain_company() | shared | {"plan": plan, "assets": assets},
    )
    accounts, sheet = results["out_balance_sheets"].iloc[2], results["out_solvency_sheets"].iloc[2]
    items = accounts.drop(["company", "year", "assets", "liabilities"])
    volumes = {"line": "miscellaneous", "premiums": 18e6, "earlier_premiums": 12e6}
    volumes |= {"next_premiums": 14.4e6, "written_premiums": 21e6, "ceded_share": 0.3}
    volumes |= {"claims_provision": 0.5 * 4.5e6, **sheet[["best_estimate", "recoverables"]]}
    settings = {"model": "solvency", "valuation_date": date(2027, 12, 31)}
    alone = xlmodel.run(
        {
            "settings": settings | {"risk_margin": sheet["risk_margin"]},
            "assets": assets.assign(value=assets["value"] * sheet["investments"] / 20e6),
            "balance_sheet": frame("item amount", *items.items()),
            "volumes": pd.DataFrame([volumes]),
            **shared,
        }
    )
    projected = results["out_capital"].iloc[2]
    assert results["out_capital"]["regime"].tolist() == ["2016", "2016", "2027", "2027"]
    for name in ("market", "default", "nonlife", "operational", "scr", "mcr", "scr_coverage"):
        assert projected[name] == pytest.approx(figures(alone)[name], rel=1e-9), name


def test_provisions_that_differ_from_the_plans_do_not_leak_into_own_funds():
    company = plain_company() | {"plan": plain_plan(upr_ratio=[2, 0, 1], quota_share=0.2)}
    sheets = table("out_solvency_sheets", **company)
    before_margin = sheets["excess_of_assets"] + 0.75 * sheets["risk_margin"]
    profit = 0.75 * (0.8 * 9e6 - 1e6)
    assert before_margin.diff()[1:].tolist() == pytest.approx([profit] * 3)


def test_other_reserves_stay_in_the_best_estimate():
    company = plain_company()
    company["balance_sheet"].loc[3:] = [["equity", 2.5e6]]
    company["balance_sheet"].loc[4] = ["other_reserves", 10e6]
    for volumes in (None, frame("line best_estimate", ("with_profit", 4e6))):
        sheets = table("out_solvency_sheets", volumes=volumes, **company)
        assert sheets["best_estimate"].tolist() == pytest.approx([17.5e6] * 4)


def test_longer_claims_are_held_longer_in_the_reserve():
    # Claims of 6m start at mid-year and last 24 months: 3/4 is unpaid that year, 1/4 the next.
    company = plain_company() | {"plan": plain_plan("disability")}
    longer = frame("name driver factor", ("longer", "months_paid", 2))
    sheets = table("out_balance_sheets", {"scenario": "longer"}, scenarios=longer, **company)
    assert sheets["claims_reserves"].tolist() == pytest.approx([1.5e6, 4.5e6, 6e6, 6e6])


def test_a_catastrophe_takes_the_balances_of_every_age():
    young = plain_plan(age=30, frequency=0.001, outstanding_balance=9000)
    old = plain_plan(age=60, frequency=0.009, outstanding_balance=1000)
    company = plain_company() | {"plan": pd.concat([young, old])}
    others = frame("name amount", ("life_mortality", 0), ("life_expense", 0))
    found = table("out_capital", charges=others, **company)["life"]
    assert found.tolist() == pytest.approx([0.0015 * 1e5 * (9000 + 1000)] * 4)


def test_a_composites_life_charges_follow_its_life_business():
    plan = pd.concat([plain_plan(), plain_plan("unemployment", exposure=[1e5, 3e5, 9e5])])
    company = plain_company() | {"plan": plan.assign(company="one")}
    found = table("out_capital", charges=frame("name amount", ("life", 1e6)), **company)["life"]
    assert found.tolist() == pytest.approx([1e6] * 4)


def test_scaling_every_driver_scales_the_scr_by_ratios():
    # Without profits, only provisions move investments, and here they are all that is invested.
    plan = plain_plan(exposure=2e5, unit_cost=90)
    sheet = frame(
        "item amount",
        ("investments", 7.5e6),
        ("unearned_premiums", 6e6),
        ("claims_reserves", 1.5e6),
    )
    company = plain_company() | {"plan": plan, "balance_sheet": sheet}
    company |= {"assets": frame("name class value", ("Office", "property", 7.5e6))}
    volumes = frame("line premiums best_estimate", ("life", 12e6, 4e6))
    results = run({"mode": "thesis"}, volumes=volumes, **company)
    scr, sheets = results["out_capital"]["scr_by_ratios"], results["out_solvency_sheets"]
    assert scr[1] == pytest.approx(2 * scr[0])
    for name in ("best_estimate", "risk_margin"):
        assert sheets[name][1] == pytest.approx(2 * sheets[name][0])


@pytest.mark.parametrize("mode", ["standard", "thesis"])
def test_a_coverage_limit_gives_its_coverage(mode):
    settings = {"mode": mode}
    limits = table("out_company_limits", settings, **plain_company())
    shock = limits.query("scenario == 'claims' and year == 2018")["alert_coverage_shock"].item()
    scenario = frame("name driver factor", ("ruin", "frequency", 1 + shock))
    found = table("out_scenarios", settings, scenarios=scenario, **plain_company())
    ruin = found.query("scenario == 'ruin' and year == 2018").iloc[0]
    assert (ruin["scr_coverage"], ruin["coverage_light"]) == (pytest.approx(1, abs=1e-8), "red")


def test_a_fall_in_investments_hits_own_funds_and_not_the_margin():
    crash = frame(
        "name driver factor from_year class", ("crash", "investments", 0.6, 2018, "property")
    )
    found = table("out_scenarios", scenarios=crash, **plain_company()).set_index(
        ["scenario", "year"]
    )
    change = (
        found.loc["crash", ["own_funds", "net_margin"]]
        - found.loc["central", ["own_funds", "net_margin"]]
    )
    assert change["own_funds"].tolist() == pytest.approx([0, -6e6, -6e6])
    assert not change["net_margin"].any()


def test_a_products_results_open_the_projection():
    volumes = frame("line product", ("life", "loan"))
    scr = frame("year life_mortality life_lapse_mass", (0, 3e6, 4e6), (1, 1e6, 1e6))
    scr = scr.assign(life_expense=0, life_catastrophe=0)
    reserves = frame("year best_estimate", (0, -2e6), (1, 0))
    results = run(volumes=volumes, scr_loan=scr, reserves_loan=reserves, **plain_company())
    assert results["out_capital"]["life"][0] == pytest.approx(5e6)
    assert results["out_solvency_sheets"]["best_estimate"].tolist() == pytest.approx([-2e6] * 4)
    assert any("negative best estimate" in note.message for note in results.notes)


@pytest.mark.parametrize("mode", ["standard", "thesis"])
def test_the_example_balances_in_a_scenario(mode):
    example = MODEL.example().inputs
    example["settings"] |= {"mode": mode, "scenario": "recession", "simulations": 50}
    results = xlmodel.run(example)
    assert all(check.passed for check in results.checks)
    assert set(results) == {output.name for output in MODEL.outputs} - {"out_ages"}


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            {"balance_sheet": frame("item amount", ("investments", 2), ("equity", 1))},
            "B2",
            "does not balance",
        ),
        ({"balance_sheet": None}, "assets!A2", "needs rows in balance_sheet"),
        ({"curve": None}, "balance_sheet!A2", "risk margin"),
        ({"companies": frame("company payout", ("lif", 1))}, "companies!A2", "life?"),
        (
            {"plan": pd.concat([plain_plan(), plain_plan("disability")])},
            "assets!A2",
            "which company",
        ),
        ({"volumes": frame("line", ("life",), ("life",))}, "volumes!A3", "Keep one"),
        ({"scr_loan": frame("year life", (0, 1))}, "scr_loan!A1", "row of volumes"),
    ],
)
def test_bad_input_is_refused_at_its_cell(tables, place, words):
    assert any(
        place in line and words in line for line in problems(inputs(**plain_company() | tables))
    )
