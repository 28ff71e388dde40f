"""Model points and policies: their projection, grouping, risk adjustment and five runs."""

from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import figures, frame, random_book
from tests.support.closings import (
    POINT,
    PRODUCT,
    a_year_on,
    by_year,
    close,
    flat_curves,
    naive_bel,
    naive_deviation,
    naive_flows,
    point_inputs,
    reported,
    steps,
    two_lists,
)
from xlmodel.models.loan.example import example_policies, loan_example

LINES = ["premiums", "acquisition", "expenses", "profit_share", "claims"]
NIL = pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "point",
    [
        {"death_reserve": 2500, "disability_reserve": 9000},
        {"premium_basis": "outstanding", "elapsed_months": 7},
        {"premium_basis": "outstanding", "interest_rate": 0, "term_months": 31},
        {"premium_basis": "outstanding", "loan_type": "bullet"},
    ],
)
def test_a_model_point_matches_a_projection_in_plain_loops(point):
    product = {"lapse_rate": None, "acquisition": 0.4, "profit_share": 0.6, "insurer_fee": 0.03}
    ages = np.arange(30, 70)
    inputs = point_inputs(point | {"ceded_share": 0.25}, product=product, rate=-0.004)
    inputs["lapse"] = frame("policy_year rate", (1, 0.03), (4, 0.2))
    inputs["tariff"] = pd.DataFrame(
        {"age": ages, "death": 1.1**ages / 1e6, "disability": ages / 1e5}
    )
    inputs["tariff_factors"] = frame("policy_year factor", (1, 1.2), (6, 0.9))
    expected = naive_flows(
        POINT | point,
        PRODUCT | product,
        lambda years: 0.03 if years < 3 else 0.2,
        lambda cover, age, month: (
            (1.1**age if cover == "death" else age) * (1.2 if month < 60 else 0.9)
        ),
    )
    results = close(inputs)
    gross, ceded = results["out_present_values"]["lrc_bel"]
    assert (gross, ceded) == pytest.approx(naive_bel(expected, -0.004) * np.array([1, -0.25]))
    expected["claims"] += expected["incurred"]
    np.testing.assert_allclose(results["out_monthly"][LINES], expected[LINES], atol=1e-8)


def test_the_risk_adjustment_matches_nine_projections():
    product = PRODUCT | {"profit_share": 0.3}
    sigma = naive_deviation(lambda each: naive_bel(naive_flows(POINT, each), 0.02), product)
    found = figures(close(point_inputs(product=product, ra_confidence=0.8, ra_diversification=0.1)))
    assert found["ra"] == pytest.approx(0.9 * sigma * NormalDist().inv_cdf(0.8))
    assert found["csm"] == pytest.approx(-found["bel"] - found["ra"])


def test_claims_incurred_carry_a_risk_adjustment_unless_told_otherwise():
    reserve = {"death_reserve": 1200}
    on, off = (
        close(point_inputs(reserve, rate=0, incurred_claims_ra=each))["out_balance_sheet"]
        for each in (True, False)
    )
    assert (on["lic_ra"][0], off["lic_ra"][0]) == pytest.approx(
        (120 * NormalDist().inv_cdf(0.7), 0)
    )


def test_a_lookup_table_names_a_portfolio_in_any_case():
    inputs = point_inputs(product={"commission": None})
    inputs["commission"] = frame("portfolio rate", ("HOME", 0.2), ("Car", 0.5))
    assert figures(close(inputs))["bel"] == pytest.approx(
        naive_bel(naive_flows(POINT, PRODUCT), 0.02)
    )


def test_a_floor_keeps_losses_with_the_insurer():
    product = {"death_loss_ratio": 2, "profit_share": 1}
    shared, kept = (
        close(point_inputs(product=product | {"profit_share_floor": f}))["out_monthly"]
        for f in (False, True)
    )
    assert shared["profit_share"].sum() < 0 == kept["profit_share"].abs().sum()


def test_the_five_runs_match_separate_valuations():
    before, after = a_year_on(survival=0.85)
    inputs = point_inputs(before, after, discount_units=True)
    changed = {"death_loss_ratio": 0.35, "expenses": 0.06}
    new = PRODUCT | changed | {"lapse_rate": 0.12}
    inputs["products"] = pd.DataFrame([PRODUCT | {"closing": 0}, new | {"closing": 1}])
    inputs["curves"] = frame("closing maturity rate", (0, 1, 0.02), (1, 1, 0.035))
    runs = [
        naive_bel(naive_flows(point, product), rate)
        for point, product, rate in (
            (after | {"count": 900}, PRODUCT, 0.02),
            (after, PRODUCT, 0.02),
            (after, PRODUCT | changed, 0.02),
            (after, new, 0.02),
            (after, new, 0.035),
        )
    ]
    results = close(inputs)
    found, names = (
        steps(results, 1),
        ["portfolio_experience", "assumptions", "lapse_assumptions", "to_current"],
    )
    assert found["lrc_bel"][names].tolist() == pytest.approx(np.diff(runs))

    def units(flows):
        return flows["capital"] * 1.02 ** -(flows.index / 12)

    served, later = (
        units(naive_flows(before, PRODUCT))[:12].sum(),
        units(naive_flows(after, new)).sum() / 1.02,
    )
    year = by_year(results).loc[1]
    assert year["csm_release"] / year["csm"] == pytest.approx(served / later)


@pytest.mark.parametrize("split", [False, True])
def test_a_year_that_goes_as_expected_shows_no_experience(split):
    sold = POINT | {"id": "new", "closing": 1, "elapsed_months": 5}
    results = close(point_inputs(*a_year_on(), sold, split_ra_finance=split))
    found = steps(results, 1)
    assert (
        found.drop(columns="year")
        .loc[["portfolio_experience", "assumptions", "future_service"]]
        .abs()
        .max(axis=None)
        == NIL
    )
    at_sale = sold | {"elapsed_months": 0, "count": 1000 / 0.9 ** (5 / 12)}
    bel = naive_bel(naive_flows(at_sale, PRODUCT), 0.02) / 1.02 ** (7 / 12)
    assert found["lrc_bel"]["new_business"] == pytest.approx(bel)
    assert results["out_new_business"]["group"].tolist() == ["Home to 2024", "Home 2025"]


def test_new_business_with_a_cover_not_sold_before_has_its_claims():
    sold = POINT | {"id": "new", "closing": 1, "elapsed_months": 0}
    found = steps(close(point_inputs(*a_year_on({"death_share": 1}), sold)), 1)["lrc_bel"]
    assert found["new_business"] == pytest.approx(
        naive_bel(naive_flows(sold, PRODUCT), 0.02) / 1.02
    )
    assert found["assumptions"] == NIL


def test_the_expected_risk_adjustment_allows_for_each_points_own_lapses():
    young, old = a_year_on({"elapsed_months": 0}, 0.97), a_year_on({"id": "P2"}, 0.7)
    inputs = point_inputs(*young, *old, product={"lapse_rate": None})
    inputs["lapse"] = frame("policy_year rate", (1, 0.03), (2, 0.3))
    assert steps(close(inputs), 1).loc["portfolio_experience"].drop("year").abs().max() == NIL


def test_groups_are_fixed_at_recognition_and_leave_future_contracts_out():
    # Death claims are 120% of their premiums and disability claims 20%, so the mix decides.
    shares = {"loses": 1, "thin": 0.45, "rich": 0}
    points = [
        p for name, share in shares.items() for p in a_year_on({"id": name, "death_share": share})
    ]
    points[1]["death_share"] = 0
    points.append(POINT | {"id": "later", "closing": 1, "elapsed_months": -2})
    inputs = point_inputs(
        *points,
        product={"death_loss_ratio": 1.2, "disability_loss_ratio": 0.2},
        resilient_margin=0.3,
    )
    results = close(inputs)
    groups = ["Home to 2024 onerous", "Home to 2024", "Home to 2024 resilient"]
    assert results["out_contracts"]["group"].tolist() == groups
    onerous = results["out_ifrs17"].query("group == @groups[0]")
    assert onerous["loss_component"].iloc[0] > 0 == onerous["loss_component"].iloc[1]
    assert any("start after closing 1" in note.message for note in results.notes)
    inputs["settings"] |= {"separate_onerous": False, "resilient_margin": None}
    assert set(close(inputs)["out_ifrs17"]["group"]) == {"Home to 2024"}


def test_a_portfolios_cash_is_shared_among_its_groups():
    inputs = point_inputs(
        *a_year_on({"ceded_share": 0.5}), POINT | {"id": "new", "closing": 1, "elapsed_months": 5}
    )
    inputs["actuals"] = frame("group year premiums claims", ("Home", 1, 500_000, 60_000))
    rows = close(inputs)["out_variances"].query("line == 'premiums'").set_index("group")
    assert rows["actual"][:2].sum() == pytest.approx(500_000)
    assert (rows["actual"] / rows["expected"]).std() == NIL


def test_prior_reserves_split_the_claims_variance():
    before, after = a_year_on({"death_reserve": 1200, "prior_reserves": 0})
    found = steps(
        close(point_inputs(before, after | {"death_reserve": 900, "prior_reserves": 300}, rate=0)),
        1,
    )
    assert found["lic_bel"][["prior_year_variance", "closing"]].tolist() == pytest.approx(
        [300, 900]
    )


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_policies_give_the_loan_models_own_flows(seed):
    book = random_book(seed, 12)
    book["policies"] = book["policies"][
        book["policies"]["start_date"] <= book["settings"]["valuation_date"]
    ]
    book["treaties"] = frame("type share commission cover", ("quota_share", 0.4, 0.2, "disability"))
    priced, results = xlmodel.run(book, ["out_monthly"])["out_monthly"], close(reported(book))
    flows = results["out_monthly"].reindex(priced.index, fill_value=0)
    np.testing.assert_allclose(flows["gross_cash_flow"], priced["net_cash_flow"], atol=1e-7)
    np.testing.assert_allclose(flows["ceded_claims"], 0.4 * priced["disability_claims"], atol=1e-7)
    np.testing.assert_allclose(
        flows["ceded_premiums"], 0.32 * priced["disability_premiums"], atol=1e-7
    )
    assert figures(results)["bel"] == pytest.approx(-priced["present_value"].sum())

    # Without new claims, the benefits left are those of the claims already open.
    book["incidence"] = frame("rate", (0,))
    open_claims = xlmodel.run(book, ["out_monthly"])["out_monthly"]
    value = open_claims["disability_claims"] @ open_claims["discount_factor"]
    assert results["out_balance_sheet"]["lic_bel"][0] == pytest.approx(
        value * (1 + book["settings"]["claims_expense"])
    )


def test_a_policy_is_onerous_exactly_when_it_would_be_alone():
    book = loan_example().inputs | {
        "policies": example_policies(60).assign(claim_date=None),
        "treaties": None,
    }
    book["settings"]["margin_loading"] = -0.02
    groups = close(reported(book))["out_contracts"]["group"]
    book["policies"]["group"] = book["policies"]["id"]
    alone = xlmodel.run(reported(book), ["out_ifrs17"])["out_ifrs17"]["loss_component"] > 0
    assert 5 < alone.sum() < 55
    assert groups.str.endswith("onerous").tolist() == alone.tolist()


def two_closings(count=300):
    book = loan_example().inputs | {"policies": two_lists(example_policies(count))}
    return reported(book) | {"curves": flat_curves(0.025, (0, 1))}


def test_old_assumptions_come_from_their_closing():
    inputs = two_closings()
    central = steps(close(inputs), 1)
    lapse = inputs["lapse"]
    inputs["lapse"] = pd.concat([lapse.assign(closing=0), lapse.assign(closing=1, rate=0.2)])
    inputs["earlier_settings"] = frame(
        "closing admin_expense", (0, inputs["settings"]["admin_expense"])
    )
    inputs["settings"]["admin_expense"] = 0.05
    changed = steps(close(inputs), 1)
    same = ["opening", "new_business", "interest", "expected_flows", "portfolio_experience"]
    parts = ["lrc_bel", "lrc_ra", "lic_bel", "lic_ra", "csm"]
    pd.testing.assert_frame_equal(changed.loc[same, parts], central.loc[same, parts])
    assert central["lrc_bel"]["lapse_assumptions"] == 0 < changed["lrc_bel"]["lapse_assumptions"]
    assert changed["lrc_bel"]["assumptions"] > central["lrc_bel"]["assumptions"]


def test_policies_close_from_last_years_results_alone():
    whole = two_closings()
    lists = dict(list(whole["policies"].groupby("closing")))
    first = whole | {
        "policies": lists[0],
        "settings": whole["settings"] | {"valuation_date": date(2024, 12, 31)},
    }
    opening = close(first)
    carried = {"opening": opening["out_closing"], "opening_contracts": opening["out_contracts"]}
    second = close(whole | carried | {"policies": lists[1].drop(columns="closing")})
    found, expected = (each["out_ifrs17"].query("year == 1") for each in (second, close(whole)))
    pd.testing.assert_frame_equal(found.set_index("group"), expected.set_index("group"), atol=1e-6)


def test_compression_shows_its_error():
    random, size = np.random.default_rng(1), 1500
    loans = {
        "id": np.arange(size),
        "count": 1,
        "capital": random.uniform(5e4, 2e5, size),
        "annual_premium": random.uniform(200, 500, size),
        "interest_rate": random.uniform(0.01, 0.03, size),
        "elapsed_months": random.integers(0, 60, size),
        "entry_age": random.integers(30, 45, size),
        "ceded_share": random.uniform(0, 1, size),
        "premium_basis": "outstanding",
    }
    inputs = point_inputs() | {"model_points": pd.DataFrame(POINT | loans)}
    exact = close(inputs)
    inputs["settings"]["compression_band"] = 5
    compressed = close(inputs)
    shown, points = compressed["out_compression"].iloc[0], compressed["out_model_points"]
    assert shown["exact_bel"] == pytest.approx(figures(exact)["bel"])
    assert shown["bel_error"] == pytest.approx(figures(compressed)["bel"] - figures(exact)["bel"])
    assert shown["model_points"] == len(points) < 25
    assert abs(shown["error_of_premiums"]) < 0.002
    assert points["count"] @ points["annual_premium"] == pytest.approx(
        loans["annual_premium"].sum()
    )
    assert points["count"] @ points["capital"] == pytest.approx(loans["capital"].sum())


def test_compressed_policies_stay_close_to_the_exact_ones():
    inputs = two_closings(1500)
    inputs["settings"]["compression_band"] = 10
    shown = close(inputs)["out_compression"]
    assert shown["model_points"].sum() < shown["contracts"].sum()
    assert shown["error_of_premiums"].abs().max() < 0.01
