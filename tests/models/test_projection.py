import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlmodel
from tests.support import lifelib_case, naive
from tests.support.books import (
    CASE,
    assert_same,
    case_inputs,
    figures,
    frame,
    named_rows,
    random_book,
    save,
)
from xlmodel.cli import main
from xlmodel.models.loan import run as loan_run
from xlmodel.models.loan.example import example_policies, loan_example
from xlmodel.tables.words import squeeze


@pytest.mark.parametrize("name", ["out_monthly", "out_reserves", "out_scr"])
def test_worked_case_through_the_workbook(name, case_results):
    # From a separate brute-force calculation, printed to 12 digits. A small charge is a difference
    # between values of up to 1e5, which rounding moves by 1e-10 on either side: hence the floor.
    expected = pd.read_csv(CASE / f"{name}.csv")
    header, *rows = named_rows(openpyxl.load_workbook(case_results), name)
    written = pd.DataFrame(rows, columns=[squeeze(label) for label in header])
    for key in expected:
        np.testing.assert_allclose(
            written[squeeze(key)], expected[key], rtol=1e-9, atol=1e-9, err_msg=key
        )


@pytest.mark.parametrize("seed", range(9))
def test_backward_pass_equals_nested_projections(seed):
    inputs = random_book(seed)
    book, quota = naive.Book(inputs), 0.4 * (seed > 5)
    if quota:
        inputs["treaties"] = frame("type share commission", ("quota_share", quota, 0.3))
    results = xlmodel.run(inputs)
    engine = results["out_reserves"].merge(results["out_scr"], on="year")
    for key, expected in book.year_ends(quota, 0.3).items():
        np.testing.assert_allclose(engine[key], expected, rtol=1e-9, atol=1e-8, err_msg=key)
    months = len(results["out_monthly"])
    for key, expected in book.monthly_flows().items():
        np.testing.assert_allclose(
            results["out_monthly"][key], expected[:months], rtol=1e-10, atol=1e-10, err_msg=key
        )
    assert all(check.passed for check in results.checks)


def test_flows_equal_lifelib():
    projection = lifelib_case.basic_term()
    ours = xlmodel.run(lifelib_case.as_loans(projection), outputs=["out_monthly"])["out_monthly"]
    theirs = projection.result_cf()
    pairs = {
        "death_premiums": "Premiums",
        "death_claims": "Claims",
        "commissions": "Commissions",
        "expenses": "Expenses",
    }
    for key, name in pairs.items():
        np.testing.assert_allclose(
            ours[key].reindex(theirs.index, fill_value=0), theirs[name], rtol=1e-8, atol=1e-6
        )
    first_month = [34_813_752.98, 25_513_661.94, 2_304_870.56, 2_722_470.00]
    assert ours.loc[0, list(pairs)].tolist() == pytest.approx(first_month, abs=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_a_book_is_the_sum_of_its_policies(seed):
    # Lives share their continuance rates, so one life's open claim must not leak into the next.
    inputs = random_book(seed, policies=25)
    inputs["policies"]["birth_date"] = inputs["policies"]["birth_date"].iloc[:2].tolist() * 12 + [
        inputs["policies"]["birth_date"][0]
    ]
    policies, keys = (
        inputs["policies"],
        ["claims_reserve", "disability_rising_risk_reserve", "best_estimate"],
    )
    whole = xlmodel.run(inputs, ["out_reserves"])["out_reserves"][keys]
    parts = [
        xlmodel.run(inputs | {"policies": policies.iloc[[row]]}, ["out_reserves"])["out_reserves"][
            keys
        ]
        for row in policies.index
    ]
    np.testing.assert_allclose(
        pd.concat(parts).groupby(level=0).sum(), whole, rtol=1e-10, atol=1e-8
    )


def test_threads_do_not_change_a_single_bit(monkeypatch):
    inputs, runs = (
        loan_example().inputs | {"sensitivities": None, "policies": example_policies(1500)},
        [],
    )
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        runs.append(xlmodel.run(inputs))
    assert "out_simulation" in runs[0]
    assert all(runs[0][name].equals(runs[1][name]) for name in runs[0])


def test_outputs_computes_only_what_is_asked(monkeypatch):
    full = xlmodel.run(case_inputs())
    monkeypatch.setattr(
        loan_run, "value", lambda *_: pytest.fail("shocks were run for flows alone")
    )
    flows = xlmodel.run(case_inputs(), outputs=["out_monthly"])
    assert list(flows) == ["out_monthly"]
    assert_same(full, flows)
    with pytest.raises(xlmodel.InputError, match="Did you mean out_scr"):
        xlmodel.run(case_inputs(), outputs=["out_src"])


@pytest.mark.parametrize(
    ("day", "chosen", "rate", "decay"),
    [
        ("2026-12-31", None, 0.06, 1),
        ("2027-01-30", None, 0.0475, 0.96),
        ("2025-12-31", 2027, 0.0475, 0.96),
    ],
)
def test_risk_margin_follows_the_regime(day, chosen, rate, decay):
    inputs = case_inputs(valuation_date=day, regime=chosen, deferred_tax_liability=1000)
    results, curve = xlmodel.run(inputs), naive.Book(random_book(1) | {"curve": inputs["curve"]})
    scr = results["out_scr"]["bscr"] + results["out_scr"]["operational"]
    for year in (0, 7):
        costs = (
            max(decay**t, 0.5) * amount * curve.discount(12 * (year + t + 1))
            for t, amount in enumerate(scr[year:])
        )
        assert results["out_reserves"]["risk_margin"][year] == pytest.approx(
            rate * sum(costs) / curve.discount(12 * year)
        )


def test_operational_risk_and_loss_absorption():
    results = xlmodel.run(
        case_inputs(
            last_year_premiums=20_000, earlier_year_premiums=10_000, deferred_tax_liability=1500
        )
    )
    scr, flows = results["out_scr"], results["out_cash_flows"]
    assert scr["operational"][0] == pytest.approx(0.04 * 20_000 + 0.04 * (20_000 - 1.2 * 10_000))
    on_premiums = 0.04 * (flows["death_premiums"][2] + flows["disability_premiums"][2])
    assert scr["operational"][3] == pytest.approx(
        max(on_premiums, 0.0045 * results["out_reserves"]["best_estimate"][3])
    )
    assert scr["scr"][0] == pytest.approx(scr["bscr"][0] + scr["operational"][0] - 1500)
    ample = xlmodel.run(case_inputs(deferred_tax_liability=1e9))["out_scr"]
    np.testing.assert_allclose(ample["scr"], 0.75 * (ample["bscr"] + ample["operational"]))


def test_model_points_without_dates():
    dated = case_inputs()
    dated["policies"] = frame(
        "id sex birth_date start_date capital interest_rate term_months waiting_days",
        ("A", "M", "1980-07-01", "2020-07-01", 1e5, 0.02, 240, 90),
    )
    plain = frame(
        "id sex entry_age elapsed_months capital interest_rate term_years waiting_days",
        ("A", "M", 40, 66, 1e5, 0.02, 20, 90),
    )
    assert_same(xlmodel.run(dated | {"policies": plain}), xlmodel.run(dated))


def test_a_ratio_that_does_not_exist_is_not_zero(tmp_path):
    inputs = case_inputs()
    inputs["tariff"][["death", "disability"]] = 0
    assert figures(xlmodel.run(inputs))[["combined_ratio", "new_business_margin"]].isna().all()
    assert main(["run", str(save(inputs, tmp_path / "free.xlsx"))]) == 0
    rows = named_rows(openpyxl.load_workbook(tmp_path / "free.results.xlsx"), "out_summary")
    assert dict(row[:2] for row in rows)["combined_ratio"] == "n/a"
