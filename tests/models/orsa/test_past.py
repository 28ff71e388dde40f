"""From contracts and claims to a plan, on cases small enough to work by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.books import frame, problems
from tests.support.orsa import inputs, plain_plan, run, table
from xlmodel.experience import normality
from xlmodel.experience.patterns import completed_durations

POLICIES = frame(
    "id start_date end_date term_months financed_amount instalment disability",
    ("a", date(2014, 1, 1), "9999-12-31", 48, 10_000, 200, True),
    ("b", date(2015, 1, 1), None, 12, 20_000, 400, True),
    ("c", date(2016, 1, 1), date(2016, 7, 2), 48, 40_000, 800, False),
).assign(country="FR", count=100)


def test_exposure_by_generation_and_year():
    results = run(plan=plain_plan(), policies=POLICIES)
    triangle = results["out_triangle"].query("status == 'observed'")
    assert triangle["exposure"].tolist() == pytest.approx([100, 100, 100, 100, 0, 50])
    # The factors are 0.5 and 1, and the last generation is as large as the one before.
    assert results["out_exposure"]["exposure"].tolist() == pytest.approx(
        [100, 200, 150, 75, 100, 100]
    )


def test_a_year_in_progress_is_made_whole():
    days = pd.date_range("2015-01-01", "2016-06-30")
    policies = pd.DataFrame({"id": range(len(days)), "country": "FR", "start_date": days})
    found = table(
        "out_triangle", {"valuation_date": date(2016, 6, 30)}, plan=plain_plan(), policies=policies
    )
    whole = found.query("year == 2016")["exposure"].tolist()
    assert whole == pytest.approx([365, 183], abs=1.1)  # Sales are by whole days.


def test_claims_fill_the_blanks_of_a_plan():
    claims = frame(
        "occurrence_date status amount paid_from paid_to closed_date",
        (date(2015, 11, 1), "accepted", 1220, date(2015, 11, 1), date(2016, 3, 1), None),
        (date(2015, 5, 1), "refused", None, None, None, None),
        (date(2016, 1, 15), "accepted", 780, date(2015, 1, 1), "9999-12-31", date(2015, 3, 2)),
        (date(2016, 9, 1), "pending", None, None, None, None),
    ).assign(country="fr", cover="disability")
    blank = ["exposure", "financed_amount", "frequency", "instalment", "months_paid", "unit_cost"]
    plan = plain_plan("disability").drop(columns=[*blank, "upr_ratio", "os_ratio"])
    expenses = frame("country year expenses", ("FR", 2015, 1), ("FR", 2016, 600))
    results = run(plan=plan, policies=POLICIES, claims=claims, expenses=expenses)
    reported = (0 + 3 / 200 + 1 / 100) / 3
    expected = [75 * 100 / 150, 20_000, reported * 2 / 3, 400, (121 + 60) / 2 / 30.4375, 4]
    used = results["out_plan"].iloc[0]
    assert used[blank].tolist() == pytest.approx(expected)
    assert used["os_ratio"] == pytest.approx(1 + 610 / 2000)
    assert used["upr_ratio"] == pytest.approx((24 + 12) / 36 / 4, abs=0.001)  # Sold on 1 January.
    assert "paid before they occurred" in results.notes[0].message


def test_a_frequency_is_measured_on_those_who_took_the_cover_up():
    history = frame(
        "country cover measure year value",
        ("FR", None, "exposure", 2016, 1000),
        ("FR", "disability", "take_up", 2016, 0.25),
    )
    claims = frame("country cover occurrence_date count", ("FR", "disability", "2016-05-01", 5))
    plan = plain_plan("disability", frequency=None)
    found = table("out_plan", plan=plan, history=history, claims=claims)
    assert found["frequency"].tolist() == pytest.approx([5 / 250] * 3)


def test_a_loan_sold_at_a_months_end_matures_at_a_months_end():
    policies = frame("id country start_date term_months", ("a", "FR", date(2015, 1, 31), 1))
    found = table("out_exposure", plan=plain_plan(), policies=policies)
    assert found["exposure"][0] == pytest.approx(28 / 365)


def test_open_claims_are_completed_by_kaplan_meier():
    # Those who pass 2 months end at 3 or 7, with equal chances.
    durations, closed = np.array([1.0, 2, 3, 7]), np.array([True, False, True, True])
    assert completed_durations(durations, closed).tolist() == pytest.approx([1, 5, 3, 7])


MOVEMENTS = frame("year", (2017,), (2018,), (2019,)).assign(
    country="FR",
    new_business=1000,
    cancellation=0.1,
    first_year_share=0.4,
    lapse=0.15,
    death_rate=0.05,
)


def test_the_roll_forward_of_the_thesis_and_its_derivatives():
    movements = MOVEMENTS.assign(opening_exposure=[5000, None, None])
    found = table("out_roll_forward", {"mode": "thesis"}, plan=plain_plan(), movements=movements)
    assert found["exposure"].tolist() == pytest.approx([4360, 3848, 3438.4])
    assert found.iloc[1, 3:].tolist() == pytest.approx([0.36, -400, 900, -4360, -4360])


def test_cohorts_keep_a_steady_book_steady():
    steady = 900 * (0.4 + 0.8 + 0.8**2 + 0.1 * 0.8**3)  # Loans run for 30 months.
    found = table(
        "out_plan",
        plan=plain_plan(exposure=None),
        movements=MOVEMENTS.assign(opening_exposure=[steady, None, None]),
        earning=frame("country loan_months", ("FR", 30)),
    )
    assert found["exposure"].tolist() == pytest.approx([steady] * 3)


def test_each_normality_test_rejects_one_normal_sample_in_twenty():
    random = np.random.default_rng(0)
    tests = pd.DataFrame(normality.normality_tests(random.normal(5, 2, 300)) for _ in range(300))
    rejected = [
        *(tests.filter(like="_p") < 0.05).mean(),
        (tests["ks_distance"] > tests["ks_limit"]).mean(),
    ]
    assert rejected == pytest.approx([0.05] * 4, abs=0.04)  # Three standard errors.
    assert normality.is_rejected(normality.normality_tests(random.lognormal(0, 0.5, 300)))


def test_the_plots_of_a_normal_sample_follow_the_normal_law():
    sample = stats.norm(10, 2).ppf((np.arange(10_000) + 0.5) / 10_000)
    bars, points = normality.histogram(sample), normality.quantile_plot(sample)
    assert bars["observed"] == pytest.approx(bars["normal"], abs=1.5)  # Counts are whole.
    assert points["observed"] == pytest.approx(10 + 2 * points["score"], abs=0.01)


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            {"policies": POLICIES.assign(end_date=date(2015, 6, 1))},
            "policies!C4",
            "before the start",
        ),
        ({"movements": MOVEMENTS}, "movements!A2", "opening_exposure"),
        ({"movements": MOVEMENTS[:2]}, "movements!A2", "each year of the plan"),
        ({"estimates": frame("measure", ("acceptance",))}, "estimates!A2", "No past figures"),
        (
            {
                "policies": POLICIES,
                "estimates": frame("measure method from_year", ("instalment", "quadratic", 2015)),
            },
            "estimates!B2",
            "too few years",
        ),
        (
            {
                "exposure_triangle": frame(
                    "country generation development_year exposure", ("FR", 2015, 1, 9)
                )
            },
            "exposure_triangle!B2",
            "no development year 0",
        ),
    ],
)
def test_bad_input_is_refused_at_its_cell(tables, place, words):
    assert any(
        line.startswith(place) and words in line
        for line in problems(inputs(plan=plain_plan(), **tables))
    )
