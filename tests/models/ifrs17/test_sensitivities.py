"""Restatements, and the properties that the source thesis reports of profitable business."""

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import figures, frame
from tests.support.closings import POINT, PRODUCT, close, flat_curves, point_inputs, reported
from xlmodel.models.loan.example import example_policies, loan_example

BALANCES = ["bel", "ra", "csm", "loss_component", "profit", "oci"]


def restated(inputs, *rows):
    table = frame("name input factor shift", *((row[0], *row[1:], 0)[:4] for row in rows))
    return xlmodel.run(inputs | {"sensitivities": table}, ["out_sensitivities"])[
        "out_sensitivities"
    ].set_index("name")


def summary(inputs):
    return figures(xlmodel.run(inputs, ["out_summary"]))


def with_new_business():
    ceded = POINT | {"ceded_share": 0.3, "disability_reserve": 5000}
    later = ceded | {"closing": 1, "elapsed_months": 42, "count": 880}
    sold = ceded | {"closing": 1, "id": "new", "elapsed_months": 4}
    return point_inputs(ceded | {"closing": 0}, later, sold, product={"profit_share": 0.2})


@pytest.mark.parametrize(
    ("name", "factor", "key"),
    [
        ("death_claims", 3, "death_loss_ratio"),
        ("lapse", 0.9, "lapse_rate"),
        ("expenses", 1.5, "expenses"),
    ],
)
def test_a_sensitivity_equals_a_closing_on_that_assumption(name, factor, key):
    inputs = with_new_business()
    found = restated(inputs, ("what if", name, factor)).iloc[0]
    old = inputs["products"].assign(closing=0)
    inputs["products"] = pd.concat([old, old.assign(closing=1, **{key: factor * PRODUCT[key]})])
    assert found[BALANCES].tolist() == pytest.approx(summary(inputs)[BALANCES].tolist(), abs=1e-6)


def test_a_shift_of_the_curve_is_split_by_business_and_basis():
    inputs = with_new_business()
    results = close(inputs | {"sensitivities": frame("name input shift", ("up", "curve", 0.01))})
    moved = summary(inputs | {"curves": frame("closing maturity rate", (0, 1, 0.02), (1, 1, 0.03))})
    assert results["out_sensitivities"].iloc[0][BALANCES].tolist() == pytest.approx(
        moved[BALANCES].tolist()
    )
    split = results["out_sensitivity_split"].set_index(["basis", "business"])["bel"]
    assert split["gross"].sum() == pytest.approx(results["out_sensitivities"]["bel_change"][0])
    assert split["ceded"].tolist() == pytest.approx((-0.3 * split["gross"]).tolist())
    assert split["gross"].index.tolist() == ["in_force", "new_business"]


def test_policies_take_a_shock_on_their_own_tables():
    inputs = reported(
        loan_example().inputs | {"policies": example_policies(50)}, separate_onerous=False
    )
    found = restated(inputs, ("both", "mortality", 1.2), ("both", "lapse", 0.5))["bel"]["both"]
    inputs["mortality"][["male", "female"]] *= 1.2
    inputs["lapse"]["rate"] *= 0.5
    assert found == pytest.approx(summary(inputs)["bel"])


def test_loss_ratio_shocks_are_linear_and_lapse_shocks_are_not():
    inputs = point_inputs({"disability_reserve": 5000})
    change = restated(
        inputs,
        *(
            ("up", "death_claims", 1.05),
            ("down", "death_claims", 0.95),
            ("twice", "death_claims", 1.1),
        ),
        *(("other", "disability_claims", 1.05), ("both", "claims", 1.05)),
        *(("more", "lapse", 1.1), ("fewer", "lapse", 0.9)),
    )["bel_change"]
    values = close(inputs)["out_present_values"].iloc[0]
    assert change[["up", "down", "twice"]].tolist() == pytest.approx(
        values["death_claims"] * np.array([0.05, -0.05, 0.1])
    )
    assert change["both"] == pytest.approx(change["up"] + change["other"])
    assert -change["fewer"] > change["more"] > 0


def test_the_closing_lic_ignores_lapses_and_loss_ratios():
    reserves, other = (
        {"death_reserve": 700, "disability_reserve": 5000},
        {"lapse_rate": 0.3, "death_loss_ratio": 0.6},
    )
    first, second = (
        close(point_inputs(reserves, product=p))["out_balance_sheet"] for p in ((), other)
    )
    assert first["incurred_claims"][0] == pytest.approx(second["incurred_claims"][0])


def death_sensitivity(**product):
    return restated(point_inputs(product=product), ("up", "death_claims", 1.05)).iloc[0]


def test_higher_loss_ratios_raise_the_relative_sensitivity():
    grid = [
        [
            death_sensitivity(death_loss_ratio=a, disability_loss_ratio=b)["relative_bel_change"]
            for a in (0.15, 0.3, 0.45)
        ]
        for b in (0.4, 0.6)
    ]
    assert np.diff(grid, axis=0).min() > 0 < np.diff(grid, axis=1).min()


def test_profit_share_dampens_the_sensitivity_and_can_reverse_it():
    none, half, whole = (
        death_sensitivity(profit_share=share)["bel_change"] for share in (0, 0.5, 1)
    )
    assert none > half > 0 > whole


def test_higher_lapses_lower_the_transition_csm_and_release_it_faster():
    def closed(lapse):
        inputs = point_inputs(product={"lapse_rate": lapse}) | {
            "curves": flat_curves(0.02, (-2, 0))
        }
        past = (("Home", year, 3e5, 1e5, 1e8) for year in (-1, 0))
        results = close(
            inputs | {"transition": frame("group year premiums claims coverage_units", *past)}
        )
        first = results["out_run_off"].iloc[1]
        return (
            -figures(results)["bel"],
            figures(results)["csm"],
            -first["csm_release"] / first["csm"],
        )

    assert (np.array(closed(0.15)) < closed(0.1)).all()


def test_higher_rates_shrink_profit_unless_claims_are_paid_slowly():
    def gain(point, **product):
        low, high = (
            summary(point_inputs(point, product=product, rate=rate))["bel"] for rate in (0.01, 0.03)
        )
        return low - high

    assert gain({}) < 0 < gain({"death_share": 0}, disability_loss_ratio=0.72)
