"""The three calibrations, each against its formula worked in plain loops."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.support.books import figures, frame, public_file
from tests.support.closings import POINT, close, outstanding, point_inputs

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


def naive_curves(points):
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
                    age / 1e3,
                    0.05 if years < 3 else 0.12,
                )
            )
            instalments = (
                outstanding(point, m) * (1 + point["interest_rate"] / 12)
                - outstanding(point, m + 1)
                for m in range(month, term)
            )
            benefits = sum((1 - k / 20) * due for k, due in enumerate(instalments) if 3 <= k < 20)
            premiums = point["annual_premium"] / 12 * np.array([0.6, 0.4])
            rows.append(
                exposure
                * np.array([*premiums, q * capital, incidence * benefits, capital, lapse * capital])
            )
            if month == first + 12:
                counted = exposure
            exposure *= (1 - lapse) * (1 - q)
        totals[:, : len(rows)] += point["count"] / counted * np.transpose(rows)
    return totals


@pytest.mark.parametrize("method", ["curves", "statistical_curves"])
def test_calibrated_curves(method):
    points = POINT | {"elapsed_months": 14}, POINT | {"id": "P2", "entry_age": 55, "count": 300}
    inputs, ages = calibrated(method, *points, claim_duration=0), np.arange(18, 90)
    inputs |= {
        "mortality": pd.DataFrame({"age": ages, "rate": ages / 2e4}),
        "incidence": pd.DataFrame({"age": ages, "rate": ages / 1e3}),
        "continuance": frame("age 0 20", (0, 1000, 0)),
        "lapse": frame("policy_year rate", (1, 0.05), (4, 0.12)),
        "selection": frame("policy_year death", (1, 0.5), (2, 0.5)),
    }
    totals = naive_curves(points)[:, : 14 * 12]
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
