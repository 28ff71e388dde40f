"""The three calibrations, each against its formula worked in plain loops."""

from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.support.books import figures, frame, public_file
from tests.support.closings import (
    POINT,
    PRODUCT,
    a_year_on,
    close,
    naive_bel,
    naive_flows,
    outstanding,
    point_inputs,
)

YEARS = (2023, 2024, 2025)
PAID = {
    "death": [(100, 150, 165), (200, 330, None), (300, None, None)],
    "disability": [(40, 100, 130), (50, 125, None), (80, None, None)],
}
ULTIMATES = {
    "death": [165, 330 * 1.1, 300 * 1.6 * 1.1],
    "disability": [130, 125 * 1.3, 80 * 2.5 * 1.3],
}


def triangles(portfolio="Home", paid=PAID):
    rows = [
        (portfolio, c, year, *row) for c in paid for year, row in zip(YEARS, paid[c], strict=True)
    ]
    return frame("portfolio cover accident_year 0 1 2", *rows)


def calibrated(method, *points, **product):
    inputs = point_inputs(*points, product={"calibration": method, **product})
    inputs["triangles"] = triangles()
    inputs["history"] = frame(
        "portfolio calendar_year death_premiums disability_premiums new_business_premiums policies "
        "lapses",
        ("Home", 2023, 600, 400, None, None, None),
        ("Home", 2024, 900, 600, 600, 400, 28),
        ("Home", 2025, 1200, 800, 800, 600, 72),
    )
    return inputs


def assumed(inputs):
    method = inputs["products"]["calibration"][0]
    rows = close(inputs)["out_assumptions"]
    return rows[rows["calibration"] == method].iloc[:, 3:].to_numpy()


@pytest.mark.parametrize(
    ("basis", "lapse"), [("turnover", (0.1 + 0.2) / 2), ("counts", (0.07 + 0.12) / 2)]
)
def test_constant_calibration(basis, lapse):
    ratios = {
        "death_loss_ratio": 528 / 1200,
        "disability_loss_ratio": 260 / 800,
        "lapse_rate": lapse,
    }
    results = close(calibrated("constant", lapse_basis=basis))
    assert figures(results)["bel"] == pytest.approx(
        figures(close(point_inputs(product=ratios)))["bel"]
    )
    assert any("turnover" in note.message for note in results.notes) == (basis == "turnover")


def test_factors_can_be_overridden_extended_or_taken_from_the_other_products():
    inputs = calibrated("constant")
    others = (
        triangles(name, {"death": [(1, f, f), (1, f, None), (1, None, None)]})
        for name, f in (("A", 2), ("B", 4))
    )
    inputs["triangles"] = pd.concat([inputs["triangles"], *others])
    overrides = (
        ("Home", "death", 0, None),
        ("Home", "disability", 1, 1.5),
        ("Home", "disability", 2, 1.2),
    )
    inputs["development_factors"] = frame("portfolio cover delay factor", *overrides)
    assert assumed(inputs)[0, :2] == pytest.approx(
        [300 * 3 * 1.1 / 1200, 80 * 2.5 * 1.5 * 1.2 / 800]
    )


def test_each_closing_is_calibrated_on_what_it_knew():
    points = a_year_on()
    inputs = calibrated("constant", *points, lapse_basis="counts")
    inputs["development_factors"] = frame(
        "portfolio closing cover delay factor", ("Home", 1, "death", 2, 1.05)
    )
    keys = ("death_loss_ratio", "disability_loss_ratio", "lapse_rate")
    known = (200 * 1.5 / 900, 50 * 2.5 / 600, 0.07), (528 * 1.05 / 1200, 260 / 800, 0.095)
    expected = [
        naive_bel(naive_flows(point, PRODUCT | dict(zip(keys, values, strict=True))), 0.02)
        for point, values in zip(points, known, strict=True)
    ]
    assert close(inputs)["out_balance_sheet"]["lrc_bel"].tolist() == pytest.approx(expected)


def test_macks_error_with_an_overridden_factor_and_the_combined_ratio():
    paid = np.array([[100, 150, 165, 170], [200, 330, 350, 0], [300, 440, 0, 0], [250, 0, 0, 0]])
    inputs = calibrated("constant")
    rows = [
        ("Home", "death", 2022 + at, *row[: 4 - at], *[None] * at) for at, row in enumerate(paid)
    ]
    inputs["triangles"] = pd.concat(
        [frame("portfolio cover accident_year 0 1 2 3", *rows), triangles()[3:]]
    )
    inputs["development_factors"] = frame("portfolio cover delay factor", ("Home", "death", 1, 1.2))
    # Mack (1993), theorem 3, for the latest year. The variances are those that the data show.
    volumes, observed = [600, 480, 165], [920 / 600, 515 / 480, 170 / 165]
    variances = [
        sum(row[k] * (row[k + 1] / row[k] - observed[k]) ** 2 for row in paid[: 3 - k]) / (2 - k)
        for k in (0, 1)
    ]
    variances.append(min(variances[1] ** 2 / variances[0], *variances))
    used = [observed[0], 1.2, observed[2]]
    path = 250 * np.cumprod([1, *used])
    error = path[3] * np.sqrt(
        sum(variances[k] / used[k] ** 2 * (1 / path[k] + 1 / volumes[k]) for k in range(3))
    )
    results = close(inputs)
    latest = results["out_chain_ladder"].query("accident_year == 2025").iloc[0]
    combined = (250 * path[3] / 1200 + 80 * 260 / 800) / (250 + 80)
    assert latest[["standard_error", "combined_ratio"]].tolist() == pytest.approx([error, combined])
    factors = results["out_development"].query("cover == 'death'")
    np.testing.assert_allclose(factors[["observed_factor", "factor_used"]].T, [observed, used])


def test_a_triangle_by_calendar_year_with_pooled_years_is_the_same_triangle():
    inputs = calibrated("constant")
    inputs["settings"]["triangle_amounts"] = "incremental"
    rows = [
        ("Home", cover, year, *[None] * at, *np.diff(PAID[cover][at][: 3 - at], prepend=0))
        for cover in PAID
        for at, year in enumerate(YEARS)
    ]
    inputs["triangles"] = frame(
        "portfolio cover accident_year 2023 2024 2025", ("Home", "death", 2022, 9, 9, 9), *rows
    )
    results = close(inputs)
    ladder = results["out_chain_ladder"].groupby("cover")["ultimate"].agg(list)
    assert [*ladder["death"], *ladder["disability"]] == pytest.approx(
        [*ULTIMATES["death"], *ULTIMATES["disability"]]
    )
    assert results["out_linearity"]["proportional"][:3].tolist() == pytest.approx([160, 320, 165])


def test_the_model_reproduces_mack_on_raa():
    # Mack (1994), and chainladder-python issue 234 for the total error.
    raa = pd.read_csv(public_file("triangles/raa_cumulative.csv")).rename(
        columns={"origin": "accident_year"}
    )
    inputs = point_inputs(year=1990) | {"triangles": raa.assign(portfolio="Home", cover="death")}
    ladder = close(inputs)["out_chain_ladder"]
    found = ladder["reserve"].sum(), ladder["total_standard_error"][0]
    assert found == pytest.approx((52_135.23, 26_909.01), abs=0.005)


@pytest.mark.parametrize("confidence", [0.5, 0.7])
def test_statistical_calibration(confidence):
    z = NormalDist().inv_cdf(confidence)

    def cost(years):
        mean, variance = np.mean(years), np.var(years)
        size_rate, count = 2 * mean / variance, 2 * mean**2 / variance
        return (count + z * np.sqrt(count / 3)) / size_rate

    completed = [130, 125 + 75 * 0.5, 80 + 80 * 1.5]
    expected = cost(ULTIMATES["death"]) / 900, cost(completed) / 600, 0.1 + z * np.sqrt(0.09 / 1000)
    inputs = calibrated("statistical", confidence=confidence, claim_duration=2.5)
    assert assumed(inputs)[0] == pytest.approx(expected)
    # The same mean duration, of 30 months, from a continuance table.
    inputs["products"]["claim_duration"] = None
    inputs["continuance"] = frame("age 0 29", (0, 1000, 1000))
    assert assumed(inputs)[0] == pytest.approx(expected)


def naive_curves(points, deferment=3, disability_max_age=120, selection=1):
    """By month from a year before the closing: premiums and costs by cover, capital, and lapses."""
    totals = np.zeros((6, 17 * 12))
    for point in points:
        first, term, exposure, rows = point["elapsed_months"] - 12, point["term_months"], 1, []
        for month in range(first, term):
            age, years, capital = (
                point["entry_age"] + month // 12,
                month // 12,
                outstanding(point, month),
            )
            q, incidence, lapse = (
                1 - (1 - annual) ** (1 / 12)
                for annual in (
                    age / 2e4 * (0.5 if years < 2 else 1),
                    age / 1e3 * (selection if years < 2 else 1),
                    0.05 if years < 3 else 0.12,
                )
            )
            instalments = (
                outstanding(point, m) * (1 + point["interest_rate"] / 12)
                - outstanding(point, m + 1)
                for m in range(month, min(term, 12 * (disability_max_age - point["entry_age"])))
            )
            benefits = sum(
                (1 - k / 20) * due for k, due in enumerate(instalments) if deferment <= k < 20
            )
            premiums = (
                point["annual_premium"] / 12 * np.array([0.6, 0.4 * (age < disability_max_age)])
            )
            if point["premium_basis"] == "outstanding":
                premiums *= capital / outstanding(point, first + 12)
            rows.append(
                exposure
                * np.array([*premiums, q * capital, incidence * benefits, capital, lapse * capital])
            )
            if month == first + 12:
                counted = exposure
            exposure *= (1 - lapse) * (1 - q)
        totals[:, : len(rows)] += point["count"] / counted * np.transpose(rows)
    return totals


def with_decrements(inputs, selection=1):
    ages = np.arange(18, 90)
    return inputs | {
        "mortality": pd.DataFrame({"age": ages, "rate": ages / 2e4}),
        "incidence": pd.DataFrame({"age": ages, "rate": ages / 1e3}),
        "continuance": frame("age 0 20", (0, 1000, 0)),
        "lapse": frame("policy_year rate", (1, 0.05), (4, 0.12)),
        "selection": frame(
            "policy_year death disability", (1, 0.5, selection), (2, 0.5, selection)
        ),
    }


@pytest.mark.parametrize(
    ("method", "basis", "deferment", "max_age", "selection"),
    [
        ("curves", "initial", 3, 120, 1),
        ("statistical_curves", "initial", 3, 120, 1),
        ("curves", "outstanding", 6, 62, 0.7),
    ],
)
def test_calibrated_curves(method, basis, deferment, max_age, selection):
    point = POINT | {"premium_basis": basis}
    points = point | {"elapsed_months": 14}, point | {"id": "P2", "entry_age": 55, "count": 300}
    terms = {"claim_duration": 0, "deferment_months": deferment, "disability_max_age": max_age}
    inputs = with_decrements(calibrated(method, *points, **terms), selection)
    inputs["tariff"] = frame("age death disability", (0, 0.001, 0.001))
    totals = naive_curves(points, deferment, max_age, selection)[:, : 14 * 12]
    yearly = totals.reshape(6, -1, 12).sum(axis=2)
    curves = yearly[2:4] / yearly[:2]
    lapses = (1 - (1 - totals[5] / totals[4]) ** 12).reshape(-1, 12).mean(axis=1)
    levels = [[528 / 1200], [260 / 800]]
    if method == "statistical_curves":
        levels, lapses = (
            [[np.mean(ULTIMATES["death"]) / 900], [335 / 1800]],
            lapses * 0.1 / lapses[0],
        )
    expected = np.vstack([curves * levels / curves[:, :1], lapses])[:, 1:]
    np.testing.assert_allclose(assumed(inputs)[:13].T, expected, rtol=1e-9)


def test_curves_rebuilt_after_an_opening_are_noted_unless_its_points_are_given():
    before, after = a_year_on()
    sold = POINT | {"id": "new", "closing": 1, "elapsed_months": 5, "entry_age": 25}
    whole = with_decrements(calibrated("curves", before, after, sold))
    first = whole | {"model_points": whole["model_points"][:1]}
    first = close(first | {"settings": whole["settings"] | {"valuation_date": date(2024, 12, 31)}})
    opening = {"opening": first["out_closing"], "opening_contracts": first["out_contracts"]}
    rebuilt = close(whole | opening | {"model_points": whole["model_points"][1:]})
    assert "are rebuilt" in str(rebuilt.notes)
    assert "are rebuilt" not in str(close(whole | opening).notes)


def test_factors_that_the_statistical_calibration_does_not_read_are_noted():
    inputs = calibrated("statistical", claim_duration=2)
    for cover in ("death", "disability"):
        inputs["development_factors"] = frame("portfolio cover delay factor", ("Home", cover, 0, 3))
        noted = "development_factors does not change" in str(close(inputs).notes)
        assert noted == (cover == "disability")


def test_calibrations_are_compared_and_back_tested():
    results = close(calibrated("constant", lapse_basis="counts", claim_duration=2))
    compared = results["out_calibrations"].set_index("calibration")
    assert compared["chosen"].to_dict() == {"given": 0, "constant": 1, "statistical": 0}
    for method in compared.index:
        alone = figures(close(calibrated(method, lapse_basis="counts", claim_duration=2)))
        assert compared.loc[method, ["bel", "csm"]].tolist() == pytest.approx(
            alone[["bel", "csm"]].tolist()
        )
    lower = figures(close(point_inputs(product={"lapse_rate": 0.09})))["bel"]
    assert compared["largest_bel_move"]["given"] == pytest.approx(
        lower / compared["bel"]["given"] - 1
    )
    # A year earlier the triangles showed factors of 1.5 and 2.5, and lapses of 7%.
    tested = results["out_back_tests"].query("calibration == 'constant'")
    assert tested["predicted"].tolist() == pytest.approx([300 / 900, 125 / 600, 0.07])
    assert tested["observed"].tolist() == pytest.approx([528 / 1200, 260 / 800, 0.12])
