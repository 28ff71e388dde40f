import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import case_inputs, figures, frame, problems, random_book, save
from udfs import XLM_PREMIUM, XLM_TAEA
from xlmodel.cli import main
from xlmodel.models.loan.example import example_policies, loan_example

TREATIES = frame(
    "type share commission retention lines priority limit premium_rate",
    ("quota_share", 0.3, 0.2, None, None, None, None, None),
    ("surplus", None, 0.1, 100_000, 2, None, None, None),
    ("excess_of_loss", None, None, None, None, 30_000, 40_000, 0.05),
)


def small_example(policies=150, **settings):
    inputs = loan_example().inputs | {"policies": example_policies(policies), "sensitivities": None}
    inputs["settings"] |= {"simulations": 0, "group_by": None} | settings
    return inputs


@pytest.mark.parametrize("seed", range(4))
def test_account_and_indicators_follow_their_definitions(seed):
    inputs = random_book(seed)
    inputs["settings"] |= {
        "investment_yield": 0.03,
        "investment_expense": 0.004,
        "required_return": 0.09,
    }
    inputs["tax_rates"] = frame("year rate", (1, 0.31), (3, 0.25))
    results = xlmodel.run(inputs)
    a, reserves, scr, got = (
        results["out_account"],
        results["out_reserves"]["statutory_reserves"],
        results["out_scr"]["scr"],
        figures(results),
    )
    np.testing.assert_allclose(a["reserve_change"], np.diff(reserves), atol=1e-8)
    np.testing.assert_allclose(
        a["investment_income"], 0.026 * reserves.rolling(2).mean()[1:], atol=1e-8
    )
    net = (
        a["premiums"]
        - a["commissions"]
        - a["claims"]
        - a["expenses"]
        - a["reserve_change"]
        + a["investment_income"]
        - a["tax"]
    )
    np.testing.assert_allclose(a["net_result"], net, atol=1e-8)
    by_cover = results["out_account_by_cover"].groupby("year")["technical_result"].sum()
    np.testing.assert_allclose(by_cover, a["technical_result"], atol=1e-8)
    assert reserves.iloc[-1] == 0

    v, rates = (
        np.append(1, results["out_cash_flows"]["discount_factor"]),
        np.where(a["year"] < 3, 0.31, 0.25),
    )
    forward, held = v[:-1] / v[1:] - 1, scr[:-1].to_numpy()
    pvfp, cost = net @ v[1:], (held * (0.09 - forward) * (1 - rates)) @ v[:-1]
    expected = {
        "pvfp": pvfp,
        "cost_of_capital": cost,
        "vif": pvfp - cost,
        "rorac": pvfp / (scr @ v),
        "vif_scr": (pvfp - cost) / (scr @ v),
    }
    expected["combined_ratio"] = (
        (a["claims"] + a["reserve_change"] + a["expenses"])
        @ v[1:]
        / ((a["premiums"] - a["commissions"]) @ v[1:])
    )
    assert got[list(expected)].to_dict() == pytest.approx(expected)
    profits = np.append(-scr[0], net - np.diff(scr) + held * forward * (1 - rates))
    assert profits @ (1 + got["irr"]) ** -np.arange(len(profits)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_groups_add_up_to_the_whole(seed):
    inputs = random_book(seed, policies=20) | {"treaties": TREATIES}
    inputs["settings"] |= {
        "group_by": "Sexe, capital(150000, 300000)",
        "deferred_tax_liability": 900,
        "simulations": 50,
    }
    results = xlmodel.run(inputs)
    amounts = [
        "best_estimate",
        "risk_margin",
        "scr",
        "statutory_reserves",
        "pvfp",
        "cost_of_capital",
        "vif",
    ]
    np.testing.assert_allclose(results["out_groups"][amounts].sum(), figures(results)[amounts])
    by_year = results["out_groups_by_year"].groupby("year").sum()
    np.testing.assert_allclose(by_year["scr"], results["out_scr"]["scr"], atol=1e-8)
    np.testing.assert_allclose(
        by_year["net_result"][1:], results["out_account"]["net_result"], atol=1e-7
    )

    policies = inputs["policies"]
    chosen = policies[(policies["sex"] == "F") & (policies["capital"] >= 300_000)]
    alone = figures(xlmodel.run(inputs | {"policies": chosen}))["best_estimate"]
    assert results["out_groups"].set_index("group")["best_estimate"][
        "sex F, capital ≥ 300000"
    ] == pytest.approx(alone)


def test_a_groups_scr_is_its_marginal_contribution():
    inputs = random_book(2, policies=20)
    inputs["settings"]["group_by"] = "sex"
    results, policies = xlmodel.run(inputs), inputs["policies"]
    more = policies.assign(count=policies["count"] * np.where(policies["sex"] == "F", 1 + 1e-6, 1))
    slope = (
        figures(xlmodel.run(inputs | {"policies": more}))["bscr"] / figures(results)["bscr"] - 1
    ) / 1e-6
    assert results["out_groups"]["scr"][0] / figures(results)["scr"] == pytest.approx(
        slope, rel=1e-5
    )


def test_portfolio_statistics():
    whole = xlmodel.run(case_inputs(), ["out_portfolio"])["out_portfolio"].set_index("segment")
    assert whole.loc[
        "Whole book", ["policies", "lives", "insured_capital", "mean_capital"]
    ].tolist() == [6, 8, 1_145_000, 1_220_000 / 8]
    assert whole.loc["loan_type bullet", "insured_balance"] == 400_000


def test_each_sensitivity_equals_a_rerun_with_that_input_edited():
    def edited(**tables):
        inputs = case_inputs()
        return inputs | {name: edit(inputs[name]) for name, edit in tables.items()}

    reruns = {
        "heavier": edited(
            mortality=lambda t: t.assign(male=1.2 * t["male"], female=1.2 * t["female"])
        ),
        "both": edited(
            lapse=lambda t: t.assign(rate=1.1 * t["rate"]),
            curve=lambda t: t.assign(rate=t["rate"] - 0.01),
        ),
        "older": edited(
            policies=lambda t: t.assign(birth_date=t["birth_date"] - pd.DateOffset(years=2))
        ),
        "dearer": case_inputs(expense_per_policy=25),
        "shorter": case_inputs(death_max_age=66),
        "stricter": edited(
            reserving_incidence=lambda t: t.assign(male=2 * t["male"], female=2 * t["female"])
        ),
        "larger": edited(policies=lambda t: t.assign(capital=2 * t["capital"])),
    }
    rows = [
        ("heavier", "Mortality", 1.2, None),
        ("both", "lapse", 1.1, None),
        ("older", "age", None, 2),
        ("both", "curve", 1, -0.01),
    ]
    table = frame(
        "name input factor shift",
        *rows,
        ("dearer", "expense_per_policy", 2, 1),
        ("shorter", "death_max_age", 0, 66),
        ("stricter", "reserving_incidence", 2, 0),
        ("larger", "capital", 2, 0),
    )
    results = xlmodel.run(case_inputs() | {"sensitivities": table})
    shown = results["out_sensitivities"].set_index("name")
    assert list(shown.index) == list(reruns)
    for name, inputs in reruns.items():
        expected = figures(xlmodel.run(inputs))
        common = shown.columns.intersection(expected.index)
        np.testing.assert_allclose(shown.loc[name, common], expected[common], rtol=1e-10)
        assert shown["vif_change"][name] == pytest.approx(expected["vif"] - figures(results)["vif"])


def test_bad_sensitivities_are_refused_by_cell():
    table = frame(
        "name input factor shift",
        ("a", "mortalty", 1.1, 0),
        ("b", "lapse", 1, -0.5),
        ("c", "age", 2, 0),
    )
    found = problems(case_inputs() | {"sensitivities": table})
    assert [problem.split(":")[0] for problem in found] == [
        "sensitivities!B2",
        "sensitivities!B3",
        "sensitivities!B4",
    ]
    assert "Did you mean mortality?" in found[0]
    younger = frame("name input shift", ("young", "age", -20))
    assert problems(case_inputs() | {"sensitivities": younger})[0].startswith(
        "sensitivities!A2: Under this sensitivity, policies!C"
    )


@pytest.mark.parametrize(
    ("target", "value", "vary"),
    [
        ("vif_scr", 0.12, None),
        ("vif", 0, "tariff"),
        ("combined_ratio", 0.5, "tariff_factors_smoker:no"),
        ("irr", 0.15, "couple:yes"),
    ],
)
def test_a_solved_tariff_meets_its_target_when_run_again(target, value, vary, tmp_path):
    path, out = (
        save({k: v for k, v in small_example().items() if v is not None}, tmp_path / "in.xlsx"),
        tmp_path / "out.xlsx",
    )
    assert (
        main(
            [
                "solve",
                str(path),
                "--target",
                f"{target}={value}",
                "--out",
                str(out),
                *(["--vary", vary] if vary else []),
            ]
        )
        == 0
    )
    assert figures(xlmodel.run(out))[target] == pytest.approx(value, abs=1e-6)


def test_an_unreachable_target_gives_the_reachable_range(tmp_path, capsys):
    path = save(case_inputs(), tmp_path / "in.xlsx")
    ends = [
        figures(xlmodel.run(case_inputs(margin_loading=margin)))["pvfp"] for margin in (-0.99, 3)
    ]
    assert main(["solve", str(path), "--target", "pvfp=1e9"]) == 2
    assert f"from {ends[0]:,.0f} to {ends[1]:,.0f}" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]


def test_a_rate_grid_pasted_as_a_tariff_meets_its_target():
    inputs = small_example(
        grid_target="vif_scr=8%", grid_ages="30; 50", grid_terms="120 240", premium_tax=0.09
    )
    inputs |= dict.fromkeys(
        ("tariff_factors_reshaping", "tariff_factors_couple", "tariff_factors_smoker")
    )
    inputs["grid_loans"]["premium_basis"] = "initial"
    grid = xlmodel.run(inputs, ["out_rate_grid"])["out_rate_grid"]
    assert len(grid) == 4
    inputs["settings"]["grid_target"] = None
    for cell in grid.itertuples():
        loans = inputs["grid_loans"].assign(
            id=["a", "b"],
            birth_date=f"{2026 - cell.entry_age}-01-01",
            start_date="2026-01-01",
            term_months=cell.term_months,
        )
        assert figures(xlmodel.run(inputs | {"policies": loans, "tariff": grid.iloc[:, :4]}))[
            "vif_scr"
        ] == pytest.approx(0.08, abs=1e-6)
        premium = 1.09 * XLM_PREMIUM(200_000, cell.death + cell.disability, 1, 0, 0.05, 0.12, 0.2)
        assert cell.first_premium == pytest.approx(premium)
        if cell.entry_age + cell.term_months / 12 <= 70:  # The bank's schedule rounds to the cent.
            assert cell.taea == pytest.approx(
                XLM_TAEA(200_000, 0.032, cell.term_months, premium), abs=1e-7
            )


def test_annual_step_on_one_loan():
    inputs = case_inputs(
        reconcile=True, safety_loading=0, margin_loading=0, expense_loading=0, premium_waiver=True
    )
    inputs["policies"] = frame(
        "id sex entry_age elapsed_months capital interest_rate term_months loan_type waiting_days",
        ("A", "M", 40, 0, 24_000, 0, 24, "linear", 0),
    )
    inputs |= {
        "mortality": frame("rate", (0.02,)),
        "incidence": frame("rate", (0.1,)),
        "lapse": frame("rate", (0.2,)),
    }
    inputs |= {
        "tariff": frame("death disability", (0.01, 0.02)),
        "continuance": pd.DataFrame({"age": [0], 0: [12], 12: [0]}),
    }
    first = xlmodel.run(inputs)["out_annual_step"].iloc[0]
    deaths, onsets = 0.9 * 0.02, 0.9 * 0.1
    closing = 0.8 - deaths - onsets * 6 / 12
    assert first["annual_death_claims"] == pytest.approx(deaths * 18_000)
    assert first["annual_premiums"] == pytest.approx((1 + closing) / 2 * 18_000 * 0.03)
    assert first["annual_disability_claims"] == pytest.approx(
        onsets * 1000 * sum(range(6, 12)) / 12
    )
    assert first["premiums_error"] == pytest.approx(
        first["annual_premiums"] / first["premiums"] - 1
    )


def test_drivers_start_exact_and_follow_their_flows():
    results = xlmodel.run(case_inputs(reconcile=True))
    table, flows = (
        results["out_scr_drivers"].set_index(["charge", "year"]),
        results["out_cash_flows"],
    )
    np.testing.assert_allclose(table.xs(0, level="year")["error"], 0, atol=1e-12)
    for charge, driver in (
        ("life_catastrophe", "death_claims"),
        ("health_disability", "disability_premiums"),
    ):
        expected = results["out_scr"][charge][0] * flows[driver] / flows[driver][0]
        np.testing.assert_allclose(table.loc[charge, "by_drivers"][:-1], expected)
