"""The roll-forward on estimates, against closed forms and the identities that it must keep."""

import numpy as np
import pandas as pd
import pytest

from tests.support.books import figures, frame
from tests.support.closings import (
    ESTIMATES,
    by_year,
    close,
    flat_curves,
    iasb,
    random_estimates,
    settings,
    steps,
)

NIL = pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", [0, 3, 5, 6, 9, 10, 12, 15])
def test_random_groups_keep_every_identity(seed):
    inputs = random_estimates(seed)
    results = close(inputs)
    rows, actuals = results["out_ifrs17"], inputs["actuals"].set_index("group")
    cash = actuals["premiums"] - actuals[["claims", "acquisition", "expenses"]].sum(axis=1)
    for name, years in rows.groupby("group"):
        sign, brought = -1 if name.endswith("re") else 1, years["opening_liability"].iloc[0]
        assert years["profit"].sum() == pytest.approx(sign * cash[name].sum() + brought)
        assert years["opening_liability"][1:].tolist() == years["liability"][:-1].tolist()
        assert years[["bel", "ra", "csm", "loss_component"]].iloc[-1].abs().sum() == NIL
        assert years["oci"].sum() == NIL
    issued = rows[~rows["group"].str.endswith("re")]
    assert (issued[["csm", "loss_component"]].min(axis=1) == 0).all()
    assert (rows.query("group == 'A'")["loss_component"] > 0).tolist()[:3] == [False, True, False]

    keys = ["group", "year"]
    analysis = results["out_analysis"].drop(columns="step").set_index(keys)
    signs = np.where(results["out_analysis"]["step"] == "closing", -1, 1)
    assert analysis.mul(signs, axis=0).groupby(keys).sum().abs().max(axis=None) == NIL
    by_100, by_101 = (
        results[f"out_reconciliation_{n}"].groupby(keys).sum(numeric_only=True) for n in (100, 101)
    )
    for line in ("opening", "finance", "losses", "past_service", "closing"):
        new = by_101["new_contracts"] * (line == "losses")
        assert (by_100[line] - by_101[line] - new).abs().max() == NIL


@pytest.mark.parametrize("seed", [8, 13])
def test_lifetime_revenue_is_premiums_with_interest_less_investment_components(seed):
    # §B120, where rates are nil.
    inputs = random_estimates(seed)
    inputs["curves"]["rate"] = 0
    rows, actuals = close(inputs)["out_ifrs17"], inputs["actuals"].query("group == 'B'")
    received = actuals["premiums"].sum() - actuals["investment_component"].sum()
    assert rows.query("group == 'B'")["revenue"].sum() == pytest.approx(received)


def test_a_change_of_rates_goes_to_oci_and_leaves_the_csm_alone():
    inputs = iasb(years=1) | {"curves": frame("closing maturity rate", (0, 1, 0.05), (1, 1, 0.03))}
    loss = 200 * (1 / 1.03 + 1 / 1.03**2 - 1 / 1.05 - 1 / 1.05**2)
    with_option = by_year(close(inputs)).loc[1]
    without = by_year(close(inputs | {"settings": settings(oci_option=False)})).loc[1]
    assert (with_option["oci"], without["oci"]) == pytest.approx((loss, 0))
    assert with_option["profit"] - without["profit"] == pytest.approx(loss)
    assert with_option["csm"] == without["csm"] == pytest.approx(164.75, abs=0.005)


def test_the_locked_in_curve_rolls_forward_and_takes_its_spread():
    inputs = iasb(years=1)
    rows = (0, 1, -0.01, 0.002), (0, 2, 0.02, 0.002), (1, 1, 0.05, 0)
    results = close(inputs | {"curves": frame("closing maturity rate spread", *rows)})
    forward = 1.022**2 / 0.992 - 1
    locked = results["out_discount"].query("closing == 0")
    assert locked["forward_rate"].tolist() == pytest.approx([forward] * 2)
    assert steps(results, 1)["csm"]["interest"] == pytest.approx(
        -0.008 * by_year(results)["csm"][0]
    )


def test_splitting_the_risk_adjustment_moves_its_interest_to_finance():
    plain, split = (by_year(close(iasb(split_ra_finance=each))) for each in (False, True))
    for line in ("revenue", "finance_expense"):
        assert (split[line] - plain[line]).tolist() == pytest.approx([0, 6, 4, 2])


def test_a_premium_variance_for_future_service_adjusts_the_csm():
    inputs = iasb(years=1)
    central = by_year(close(inputs)).loc[1]
    inputs["actuals"] = inputs["actuals"].assign(premiums=990, future_service_share=2 / 3)
    change = by_year(close(inputs)).loc[1] - central
    assert (change["csm"], change["revenue"]) == pytest.approx((40, 30 + 20))


def test_acquisition_cash_flows_are_recovered_over_the_coverage():
    inputs = iasb()
    inputs["estimates"]["acquisition"] = 90 * (inputs["estimates"]["year"] == 1)
    income = close(inputs)["out_income"]
    assert income["acquisition_recovery"].tolist() == pytest.approx([0, 30, 30, 30])
    assert income["service_expense"].tolist() == pytest.approx([0, 230, 230, 230])


def test_claims_incurred_roll_forward_by_accident_year():
    # 60 was expected now and 42 a year on. 50 is paid, 63 is left, and 70 settles it.
    rows = ("A", 0, 1, 150, 60, 1, 1), ("A", 0, 2, 0, 42, 0, 1), ("A", 1, 2, 0, 63, 0, 1)
    results = close(
        {
            "settings": settings(),
            "estimates": frame(f"{ESTIMATES} incurred_year", *rows),
            "actuals": frame(
                "group year premiums claims prior_claims", ("A", 1, 150, 50, 0), ("A", 2, 0, 70, 70)
            ),
            "curves": flat_curves(0.05, range(3)),
        }
    )
    first, second = (steps(results, year)["lic_bel"] for year in (1, 2))
    lines = ["expected_flows", "current_year_variance", "claims_paid", "closing"]
    assert first[lines].tolist() == pytest.approx([100, 10, -50, 60])
    assert second[["interest", "prior_year_variance", "closing"]].tolist() == pytest.approx(
        [3, 7, 0]
    )


def naive_transition(margin, units, rate, years):
    for year in range(years):
        margin *= (1 + rate) * (1 - units[year] / sum(units[year:]))
    return margin


def transition_inputs(past_claims=60, **given):
    past = [("A", year, 100 + 10 * year, past_claims, 5 - year) for year in (-2, -1, 0)]
    return {
        "settings": settings(**given),
        "estimates": frame(ESTIMATES, ("A", 0, 1, 90, 50, 4), ("A", 0, 2, 70, 40, 3)),
        "risk_adjustment": frame("group closing amount", ("A", 0, 14)),
        "transition": frame("group year premiums claims coverage_units", *past),
        "curves": frame("closing maturity rate", (-3, 1, 0.04), (0, 1, 0.01)),
    }


PREMIUMS, CLAIMS = np.array([80, 90, 100, 90, 70]), np.array([60, 60, 60, 50, 40])
FACTORS = 1.04 ** -np.arange(5.0)


def test_modified_retrospective_transition():
    # §C14: the risk adjustment of 14 stands for 7 of 25 coverage units, so it began at 50.
    results = close(transition_inputs())
    margin = (PREMIUMS - CLAIMS / 1.04) @ FACTORS - 50
    assert figures(results)["csm"] == pytest.approx(
        naive_transition(margin, [7, 6, 5, 4, 3], 0.04, 3)
    )
    future = (CLAIMS[3:] / 1.01 - PREMIUMS[3:]) @ [1, 1 / 1.01] - (
        CLAIMS[3:] / 1.04 - PREMIUMS[3:]
    ) @ FACTORS[:2]
    assert figures(results)[["cumulative_oci", "profit"]].tolist() == pytest.approx([future, 0])
    row = results["out_transition"].iloc[0]
    interest = sum(
        0.04 * naive_transition(margin, [7, 6, 5, 4, 3], 0.04, year) for year in range(3)
    )
    assert row["interest"] == pytest.approx(interest)


def test_a_transition_with_the_risk_adjustment_that_was_released():
    inputs = transition_inputs()
    inputs["transition"]["ra_release"] = [3, 2, 1]
    margin = (PREMIUMS - CLAIMS / 1.04) @ FACTORS - (14 + 6)
    assert figures(close(inputs))["csm"] == pytest.approx(
        naive_transition(margin, [7, 6, 5, 4, 3], 0.04, 3)
    )
    inputs["settings"]["transition_method"] = "thesis"
    assert "ra_release changes nothing" in str(close(inputs).notes)


def test_the_thesis_transition_releases_by_premiums_and_deducts_the_risk_adjustment():
    margin = (PREMIUMS - CLAIMS / 1.04) @ FACTORS
    csm = figures(close(transition_inputs(transition_method="thesis")))["csm"]
    assert csm == pytest.approx(naive_transition(margin, PREMIUMS, 0.04, 3) - 14)


def test_an_onerous_transition_keeps_the_part_of_its_loss_that_is_still_to_come():
    claims = np.array([150, 150, 150, 50, 40]) / 1.04
    loss = (claims - PREMIUMS) @ FACTORS + 50
    left = (claims[3:] @ FACTORS[:2] + 14) / (claims @ FACTORS + 50)
    found = figures(close(transition_inputs(150)))
    assert found[["csm", "loss_component"]].tolist() == pytest.approx([0, loss * left])


@pytest.mark.parametrize("seed", [2, 13])
def test_each_closing_opens_the_next(seed):
    whole, opening = random_estimates(seed), None
    expected = close(whole)["out_ifrs17"]
    for year in range(6):
        inputs = whole | {
            name: whole[name].query(f"closing == {year}")
            for name in ("estimates", "risk_adjustment")
        }
        inputs["actuals"] = whole["actuals"].query(f"year == {year}")
        inputs["groups"] = whole["groups"][
            whole["groups"]["group"].isin(inputs["estimates"]["group"])
        ]
        results = close(inputs | {"opening": opening})
        opening = results["out_closing"]
        found, wanted = (
            t.query(f"year == {year}").set_index("group") for t in (results["out_ifrs17"], expected)
        )
        pd.testing.assert_frame_equal(found, wanted, check_like=True, atol=1e-9)


def test_typed_opening_balances_start_from_that_closing():
    inputs = iasb(revised=(150, 140, 30))
    inputs["estimates"] = inputs["estimates"].query("closing > 0")
    inputs["opening"] = frame("group year bel csm", ("A", 1, 372, 164.75))
    assert by_year(close(inputs))["profit"][[2, 3]].tolist() == pytest.approx(
        [183.23, 143.40], abs=0.011
    )
