from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import case_inputs, figures, frame, problems, public_file, save
from xlmodel.cli import main
from xlmodel.experience import calibration
from xlmodel.experience.whittaker import Penalty
from xlmodel.models.experience import example
from xlmodel.models.experience.example import AGES, true_continuance, true_hazard
from xlmodel.workbook.read.saved import SavedWorkbook

SETTINGS = {"model": "experience", "valuation_date": example.LAST_DAY}
SPEEDS = {"accident": 1.5, "sickness": 1.15}
MONTH_ENDS = np.floor(np.arange(1, 37) * 30.4375) / 30.4375


@cache
def drawn(people=60_000):
    """Claims from known tables, seen only after deferred periods of 0 to 90 days."""
    random = np.random.default_rng(7)
    exposure = example.invented_exposure(people, random)
    return {"claims": example.invented_claims(exposure, random), "exposure": exposure}


def run(settings=None, outputs=None, **tables):
    return xlmodel.run({"settings": SETTINGS | (settings or {}), **tables}, outputs)


@cache
def study():
    return run({"pooled_ages": 0}, **drawn())


def test_known_continuance_comes_back_within_its_intervals():
    # The cells of one age move together, so 95% intervals cover between 90% and 99% of them.
    cells = study()["out_continuance_detail"].query("cause != 'all' and flag == 'ok'")
    true = true_continuance(cells["cause"].map(SPEEDS), cells["age"], MONTH_ENDS[cells["month"]])
    assert len(cells) > 1000
    assert 0.90 < true.between(cells["low"], cells["high"]).mean() < 0.99
    assert true.between(cells["low"], cells["high"]).mean() < (
        cells["smoothed"].between(cells["low"], cells["high"]).mean()
    )
    assert (cells["smoothed"] / true).mean() == pytest.approx(1, abs=0.03)


def test_known_incidence_comes_back_within_its_intervals():
    # The intervals leave out the error of the correction for deferred periods: a little under 95%.
    cells = study()["out_incidence_detail"].query("cause != 'all' and flag == 'ok'")
    hazards = {c: true_hazard(c, cells["age"], cells["sex"] == "M") for c in SPEEDS}
    true = 1 - np.exp(-np.where(cells["cause"] == "accident", *hazards.values()))
    assert ((cells["low"] <= true) & (true <= cells["high"])).mean() > 0.88
    assert np.average(cells["smoothed"] / true, weights=cells["claims"]) == pytest.approx(
        1, abs=0.02
    )


def test_without_the_correction_incidence_counts_only_the_claims_seen():
    plain = run({"deferred_correction": False}, ["out_incidence_detail"], **drawn())
    cells = plain["out_incidence_detail"].query("cause == 'all'")
    assert cells["onsets"].sum() == cells["claims"].sum() == len(drawn()["claims"])


def test_continuance_equals_a_naive_kaplan_meier():
    claims, start = drawn(3000)["claims"], pd.Timestamp("2021-01-01")
    found = run({"observation_start": start, "continuance_by_sex": True}, claims=claims)
    born, onset = claims["birth_date"].dt, claims["claim_date"].dt
    age = onset.year - born.year - (onset.strftime("%m%d") < born.strftime("%m%d"))
    entry = np.maximum(claims["deferred_days"], (start - claims["claim_date"]).dt.days)
    last = (
        claims["end_date"].fillna(pd.Timestamp(example.LAST_DAY)) - claims["claim_date"]
    ).dt.days + 1
    ended = claims["end_date"].notna()
    kept = age.between(43, 47) & (claims["sex"] == "M") & (ended | (last > entry + 1))
    survival, variance, expected = 1.0, 0.0, []
    for day in range(1, 366):
        at_risk, exits = (kept & (entry < day) & (day <= last)), kept & ended & (last == day)
        n, d = at_risk.sum(), (exits & at_risk).sum()
        survival, variance = survival * (1 - d / n), variance + d / (n * (n - d))
        expected += [(survival, survival * variance**0.5)] * (day in np.round(MONTH_ENDS * 30.4375))
    cells = found["out_continuance_detail"].query("cause == 'all' and sex == 'M' and age == 45")
    np.testing.assert_allclose(cells[["raw", "standard_error"]][:12], expected, rtol=1e-12)


def test_time_in_claim_leaves_the_exposure():
    born = date(1980, 1, 1)
    exposure = frame(
        "person birth_date sex start_date end_date count",
        *(
            (name, born, "F", date(2020, 1, 1), date(2020, 12, 31), n)
            for name, n in (("a", 1), ("b", 9))
        ),
    )
    claims = frame(
        "person birth_date sex claim_date end_date",
        ("a", born, "F", date(2020, 3, 1), date(2020, 3, 31)),
        ("a", born, "F", date(2020, 12, 22), date(2021, 5, 1)),
    )
    cell = run(claims=claims, exposure=exposure)["out_incidence_detail"].query("age == 40").iloc[0]
    assert cell["exposure_years"] == pytest.approx(10 - (30 + 9) / 366)
    assert (cell["claims"], cell["raw"], cell["flag"]) == (2, pytest.approx(1 - 0.9**2), "thin")


def test_every_rule_lists_its_claims():
    day = date(2024, 3, 1)
    sound = {
        "birth_date": date(1980, 6, 1),
        "sex": "M",
        "cover": "IJ",
        "claim_date": day,
        "end_date": day + timedelta(59),
        "deferred_days": 10,
        "first_paid_date": day + timedelta(10),
        "last_paid_date": day + timedelta(59),
        "paid": 5000,
        "status": None,
    }
    faults = {
        "kept": {},
        "out_of_scope": {"cover": "DC"},
        "missing_value": {"sex": None},
        "birth_date": {"birth_date": None},
        "outside_ages": {"birth_date": date(1950, 1, 1)},
        "outside_window": {"claim_date": date(2026, 1, 1)},
        "duplicate": {"person": "kept"},
        "overlap": {"person": "kept", "claim_date": day + timedelta(59)},
        "starts_before_occurrence": {"first_paid_date": day - timedelta(1)},
        "end_date": {"end_date": None, "status": "clos"},
        "missing_deferred_days": {"deferred_days": None},
        "benefit_too_high": {"paid": 10_001},
        "nothing_paid": {"paid": 0},
        "missing_payment_dates": {"last_paid_date": None},
        "never_at_risk": {"end_date": day + timedelta(9)},
        "censored_on_entry": {"end_date": day + timedelta(10), "status": "open"},
        "before_window": {"claim_date": date(2019, 12, 1)},
        "outside_exposure": {"person": "stranger"},
    }
    claims = pd.DataFrame(
        [sound | {"id": rule, "person": rule} | fault for rule, fault in faults.items()]
    )
    exposure = pd.DataFrame(
        {
            "person": [*faults, "kept"],
            "birth_date": sound["birth_date"],
            "sex": "M",
            "start_date": date(2010, 1, 1),
        }
    )
    results = run(
        {"covers": "ij", "observation_start": date(2020, 1, 1)}, claims=claims, exposure=exposure
    )
    log = results["out_rejections"]
    expected = [(rule, rule) for rule in list(faults)[1:]]
    expected += [("never_at_risk", "within_deferred_period"), ("kept", "overlap")]
    assert sorted(zip(log["id"], log["rule"], strict=True)) == sorted(expected)
    assert figures(results)[["continuance_claims", "incidence_claims"]].tolist() == [3, 8]
    assert all(check.passed for check in results.checks)
    assert "left out of a table: 17 of 18" in str(results.notes)


def test_smoothing_strays_most_at_the_edges_and_flags_stand_on_the_table():
    gaps = (
        study()["out_smoothing_map"].query("cause == 'sickness'").set_index("age").iloc[:, 1:].abs()
    )
    assert gaps.loc[35:55].mean(axis=None) < min(0.08, gaps.loc[:25].mean(axis=None))
    table = run({"first_age": 16}, **drawn(3000))["out_continuance"].set_index("age")
    assert "extrapolated" in table["flag"][16]
    assert all(table["flag"].str.contains(word).any() for word in ("thin", "empty", "impossible"))
    assert (np.diff(table.iloc[:, :-1]) <= 0).all()


def test_months_inside_every_deferred_period_lose_nobody():
    claims = drawn()["claims"].query("deferred_days == 90")
    table = run(claims=claims)["out_continuance"]
    assert (table[["0", "1", "2"]] == 10_000).all(axis=None)
    assert (table["4"][10:] < 9500).all()


@pytest.mark.parametrize("without_deferral", [0, 300])
def test_the_pair_of_tables_gives_back_the_claims_seen(without_deferral):
    # Ninety days end a day before month 3 does. The claims then open are counted in the file, and
    # 4% allows for the smoothing across ages and for the claims censored earlier.
    claims = drawn()["claims"].drop(columns="cause")
    early = claims.query("deferred_days == 0").sample(without_deferral, random_state=1)
    claims = pd.concat([claims.assign(deferred_days=90).drop(early.index), early])
    claims = claims[claims["claim_date"] < "2025-10-01"]
    results = run({"age_smoothing": 1}, claims=claims, exposure=drawn()["exposure"])
    onsets = results["out_incidence_detail"].groupby("age")["onsets"].sum()
    lasting = results["out_continuance"].set_index("age")["3"] / 10_000
    seen = ~((claims["end_date"] - claims["claim_date"]).dt.days < 91)
    assert onsets @ lasting == pytest.approx(seen.sum(), rel=0.04)


def test_a_table_that_one_early_claim_empties_is_flagged():
    born, day = date(1980, 1, 1), date(2020, 1, 1)
    claims = frame(
        "birth_date claim_date end_date deferred_days",
        *((born, day, day + timedelta(days), wait) for days, wait in ((5, 0), (200, 90))),
    )
    table = run({"age_smoothing": 0}, claims=claims)["out_continuance"].set_index("age")
    assert table["1"][40] == 0
    assert table["flag"][40].startswith("impossible 0;")


def test_exposure_from_before_the_claims_file_is_noted():
    claims, exposure = drawn(3000)["claims"].query("claim_date >= '2023'"), drawn(3000)["exposure"]
    assert "lowers incidence" in str(run(claims=claims, exposure=exposure).notes)
    fitted = run({"observation_start": date(2023, 1, 1)}, claims=claims, exposure=exposure)
    assert "lowers incidence" not in str(fitted.notes)


def test_calibration_of_the_published_accident_table():
    # Cataldo (2010), accident continuance: totals against 13,133, and gaps printed to 0.1 point.
    rows = [
        (0.05, 13168, 0.3, 0.25),
        (0.45, 13401, 2.0, 1.89),
        (0.5, 13424, 2.2, 2.05),
        (1, 13595, 3.5, 3.34),
    ]
    trials = [calibration.Trial(Penalty(w), Penalty(w), 13133, total, t) for w, total, _, t in rows]
    assert [100 * each.gap for each in trials] == pytest.approx([row[2] for row in rows], abs=0.05)
    assert calibration.choose(trials, 1.96).ages.weight == 0.45


def test_student_t_is_the_gap_in_standard_errors():
    found = calibration.trial(
        Penalty(1), Penalty(1), np.array([1.0, 1, 1, 1]), np.array([1.0, 1, 3, 3])
    )
    assert (found.gap, found.student_t) == pytest.approx((1, 3**0.5))


def test_imposed_smoothing_wins_and_none_gives_the_raw_table():
    grid = frame("age_smoothing duration_smoothing age_order", (1, 2, 3))
    results = run({"age_smoothing": 0}, calibration=grid, claims=drawn(3000)["claims"])
    assert results["out_calibration"].query("chosen")["duration_smoothing"].tolist() == [0] * 3
    cells = results["out_continuance_detail"].dropna()
    np.testing.assert_allclose(cells["smoothed"], cells["raw"])


def test_scaling_finds_a_known_factor():
    # Hazards that are 1.25 times the reference's. Within a month they fall, which costs about 2%.
    claims = drawn()["claims"].query("cause == 'sickness'")
    hazards = {
        name: sum(true_hazard(c, AGES, name == "male") for c in SPEEDS)
        for name in ("male", "female")
    }
    incidence = pd.DataFrame(
        {"age": AGES, **{k: 1 - np.exp(-h / 1.25) for k, h in hazards.items()}}
    )
    results = run(reference_continuance=example.continuance_table(1.15 / 1.25), claims=claims)
    assert results["out_scaling"]["factor"][0] == pytest.approx(1.25, rel=0.03)
    assert results["out_scaled_continuance"]["12"][20] == pytest.approx(
        1e4 * true_continuance(1.15, 38, 12), rel=0.08
    )
    assert figures(results)["reference_gap"] > 0
    found = run(None, ["out_scaling"], reference_incidence=incidence, **drawn())["out_scaling"]
    assert found.query("method == 'proportional_hazard'")["factor"].tolist() == pytest.approx(
        [1.25] * 2, rel=0.025
    )


def test_uncensored_claims_get_their_own_estimator():
    # 5,000 durations at 0.8 times the reference hazard: the standard error is 0.015.
    days = np.ceil(30.4375 * np.random.default_rng(1).exponential(1 / 0.4, 5000))
    onset = pd.Timestamp("2020-01-01")
    claims = pd.DataFrame(
        {
            "birth_date": date(1980, 1, 1),
            "claim_date": onset,
            "end_date": onset + pd.to_timedelta(days - 1, "D"),
        }
    )
    reference = pd.DataFrame([[0, *np.exp(-0.5 * np.arange(37))]], columns=["age", *range(37)])
    found = run(claims=claims, reference_continuance=reference)["out_scaling"].set_index("method")
    assert found["factor"]["uncensored_hazard"] == pytest.approx(0.8, abs=0.045)


def test_reserve_factors_invert_to_their_continuance():
    claims, settings = drawn(3000)["claims"].drop(columns="cause"), {"technical_rate": 0.03}
    first = run(settings, claims=claims)
    again = run(
        settings,
        claims=claims,
        reference_factors=first["out_reserve_factors"].drop(columns="cause"),
    )
    months = list(map(str, range(37)))
    np.testing.assert_allclose(
        again["out_implied_continuance"][months], first["out_continuance"][months], atol=1e-7
    )
    assert np.abs(again["out_reference_map"].iloc[:, 2:]).max(axis=None) < 1e-9


def test_the_bcac_table_serves_as_a_reference():
    bcac = public_file("bcac/arrete1996_maintien_incapacite.csv")
    results = run(claims=drawn(3000)["claims"], reference_continuance=bcac)
    cells = results["out_continuance_detail"].query("cause == 'all' and age == 40")
    assert cells["reference"].tolist() == pytest.approx(
        pd.read_csv(bcac, index_col=0).loc[40][1:] / 1e4
    )
    assert results["out_scaled_continuance"]["flag"][0] == "extrapolated"


def test_credibility_scales_the_reference():
    # As in test_buhlmann_straub_by_hand: credible ratios of 1.25 and 1.75.
    history = frame(
        "entity year actual expected",
        ("A", 1, 0.5, 1),
        ("A", 2, 1.5, 1),
        ("B", 1, 1.5, 1),
        ("B", 2, 2.5, 1),
    )
    results = run(
        claims=drawn(3000)["claims"],
        credibility=history,
        reference_incidence=frame("age rate", (0, 0.1)),
    )
    assert results["out_credible_incidence"].query("age == 40")["male"].tolist() == pytest.approx(
        [0.125, 0.175]
    )


def test_the_tables_paste_into_a_loan_workbook():
    tables = {name: study()[f"out_{name}"] for name in ("incidence", "continuance")}
    plain = {name: table.drop(columns="flag") for name, table in tables.items()}
    pasted, typed = (xlmodel.run(case_inputs() | each, ["out_monthly"]) for each in (tables, plain))
    assert pasted["out_monthly"].equals(typed["out_monthly"])
    assert pasted["out_monthly"]["disability_claims"].sum() > 0


def test_results_refer_to_a_long_claims_file_and_run_again(tmp_path):
    drawn()["claims"][:10_001].drop(columns="cause").to_csv(tmp_path / "claims.csv", index=False)
    inputs = {"settings": SETTINGS, "files": frame("name file", ("claims", "claims.csv"))}
    source, out = save(inputs, tmp_path / "in.xlsx"), str(tmp_path / "out.xlsx")
    assert main(["run", str(source), "--out", out]) == 0
    assert "claims" not in SavedWorkbook(tmp_path / "out.xlsx").names()
    assert main(["check", out]) == 0


def test_problems_come_together():
    claims = drawn(3000)["claims"].drop(columns="end_date").astype({"claim_date": object})
    claims.loc[3, "claim_date"] = "soon"
    found = "\n".join(
        problems({"settings": SETTINGS | {"first_age": 70, "covers": "IJ"}, "claims": claims})
    )
    for text in (
        "claims!E5: 'soon' is not a date",
        "no column end_date",
        "no column cover",
        "first_age cannot be above",
    ):
        assert text in found
    early = {"settings": SETTINGS | {"valuation_date": date(2000, 1, 1)}, **drawn(3000)}
    assert "Most break the rule outside_window" in problems(early)[0]


@pytest.mark.parametrize(
    ("settings", "claims", "tables", "note"),
    [
        ({"covers": "IJ, IJ2 IJ3"}, None, {}, "No claim has the cover IJ2 IJ3"),
        ({}, "deferred_days >= 30", {}, "No deferred period is under 30 days"),
        ({}, "sex == 'M'", {}, "Sex F has exposure but no claim"),
        ({"scaling_method": "actual_expected"}, None, {}, "scaling_method changes nothing"),
        (
            {"age_order": 3},
            None,
            {"calibration": frame("age_smoothing duration_smoothing", (1, 1))},
            "age_order changes nothing",
        ),
        (
            {},
            None,
            {"reference_continuance": frame("age 0 12", (0, 100, 10))},
            "No claim lasts beyond month 13",
        ),
    ],
)
def test_inputs_that_would_mislead_are_noted(settings, claims, tables, note):
    every = drawn(3000) | {"claims": drawn(3000)["claims"].assign(cover="IJ")}
    some = {"claims": every["claims"].query(claims)} if claims else {}
    assert note in str(run(settings, ["out_cleaning"], **every | some | tables).notes)
    assert note not in str(run(None, ["out_cleaning"], **every).notes)


def test_continuance_by_sex_needs_a_sex():
    claims = drawn(3000)["claims"].assign(sex=None)
    found = problems({"settings": SETTINGS | {"continuance_by_sex": True}, "claims": claims})
    assert found[0].startswith("claims!C1: This column is blank")
