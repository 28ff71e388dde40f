"""Each way of writing an assumption gives what the plain way gives."""

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import assert_same, case_inputs, frame, problems
from udfs import XLM_RATE

FLOWS = ["out_monthly"]


def monthly(inputs):
    return xlmodel.run(inputs, FLOWS)["out_monthly"]


def test_a_table_keyed_by_policy_columns_equals_separate_runs():
    inputs = case_inputs()
    inputs["policies"]["Smoker"] = ["Oui", "no", "YES", "non", False, True]
    keyed = frame(
        "smoker capital policy_year rate",
        ("no", 0, 1, 0.02),
        ("no", 0, 4, 0.05),
        ("no", 1e5, 1, 0.2),
        ("yes", 0, 1, 0.11),
    )
    own = {
        "L1": [(1, 0.11)],
        "L2": [(1, 0.2)],
        "L3": [(1, 0.11)],
        "L4": [(1, 0.02), (4, 0.05)],
        "L5": [(1, 0.2)],
        "L6": [(1, 0.11)],
    }
    policies = inputs["policies"]
    parts = [
        monthly(
            inputs
            | {
                "policies": policies[policies["id"] == name],
                "lapse": frame("policy_year rate", *rows),
            }
        )
        for name, rows in own.items()
    ]
    expected = pd.concat(parts).groupby("month")[["lapses", "death_claims"]].sum()
    np.testing.assert_allclose(
        monthly(inputs | {"lapse": keyed.iloc[::-1]})[list(expected)], expected
    )


def test_continuance_keyed_by_sex():
    inputs = case_inputs()
    policies, men, women = (
        inputs["policies"],
        inputs["continuance"],
        inputs["reserving_continuance"],
    )
    both = pd.concat([men.assign(sex="Homme"), women.assign(sex="Femme")])
    parts = [
        monthly(inputs | {"policies": policies[policies["sex"] == sex], "continuance": table})
        for sex, table in (("M", men), ("F", women))
    ]
    np.testing.assert_allclose(
        monthly(inputs | {"continuance": both})["disability_claims"],
        pd.concat(parts).groupby("month")["disability_claims"].sum(),
    )


def test_tariff_factors_multiply_the_premium_and_not_the_risk():
    inputs = case_inputs()
    factors = {
        "tariff_factors": frame("factor", (0.9,)),
        "tariff_factors_cover": frame("sex death", ("M", 2), ("F", 2)),
    }
    plain, rated = monthly(inputs), monthly(inputs | factors)
    np.testing.assert_allclose(rated["death_premiums"], 1.8 * plain["death_premiums"])
    np.testing.assert_allclose(rated["disability_premiums"], 0.9 * plain["disability_premiums"])
    assert rated["death_claims"].equals(plain["death_claims"])


def test_policy_years_across_a_matrix():
    inputs = case_inputs()
    matrix = pd.DataFrame({"term_months": [0, 180], 1: [1.2, 1.4], 3: [0.9, 0.8]})
    listed = frame(
        "term_months policy_year factor", (0, 1, 1.2), (0, 3, 0.9), (180, 1, 1.4), (180, 3, 0.8)
    )
    assert monthly(inputs | {"tariff_factors": matrix}).equals(
        monthly(inputs | {"tariff_factors": listed})
    )


def test_mortality_as_survivors():
    inputs = case_inputs()
    rates = inputs["mortality"]
    survivors = {
        f"{sex}_lx": np.append(1, np.cumprod(1 - rates[sex])[:-1]) for sex in ("male", "female")
    }
    given = xlmodel.run(
        inputs | {"mortality": pd.DataFrame({"age": rates["age"], **survivors})}, FLOWS
    )
    assert_same(given, xlmodel.run(inputs, FLOWS), rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "born", "age", "survivors"),
    [("TH00-02", None, 60, 85_538), ("TF 00-02", None, 60, 93_329)],
)
def test_regulatory_tables_meet_the_legal_text(name, born, age, survivors):
    # Code des assurances, annexes to article A132-18. pymort keeps rates to 5 decimals.
    rates = np.array([XLM_RATE(name, year, None, None, born) for year in range(age)])
    assert 100_000 * np.prod(1 - rates) == pytest.approx(survivors, abs=5)


def test_regulatory_tables_by_name_with_an_abatement():
    inputs = case_inputs()
    inputs["policies"] = inputs["policies"].iloc[[0, 1]]
    named = frame("sex table factor", ("M", "TGH05", 0.6), ("F", "TF00-02", 1))
    ages = range(38, 62)
    typed = pd.DataFrame(
        {
            "age": ages,
            "male": [0.6 * XLM_RATE("TGH05", age, None, None, 1985) for age in ages],
            "female": [XLM_RATE("TF00-02", age) for age in ages],
        }
    )
    assert_same(
        xlmodel.run(inputs | {"mortality": named}, FLOWS),
        xlmodel.run(inputs | {"mortality": typed}, FLOWS),
    )


def test_bcac_tables_merge_and_split():
    r, p, u = 1000 * 0.85 ** np.arange(37), 2 + np.arange(36) / 10, 500 * 0.9 ** np.arange(21)

    def invalids(transfers, duration):
        return sum(
            p[j] * np.interp((duration - j - 1) / 12, range(21), u, right=0) / u[0]
            for j in transfers
            if j < duration
        )

    def by_age(values):
        return pd.DataFrame([[20, *values]], columns=["age", *range(len(values))])

    inputs = case_inputs(reserve_expense_loading=0, disability_technical_rate=0) | {
        "reserving_continuance": None
    }
    inputs["policies"] = inputs["policies"].iloc[[4]]  # In claim for 14 months, with 135 left.
    merged = [(r[d] if d <= 36 else 0) + invalids(range(36), d) for d in range(300)]
    three = xlmodel.run(
        inputs
        | {
            "continuance": None,
            "incapacity": by_age(r),
            "transfers": by_age(p),
            "invalidity": by_age(u),
        }
    )
    one = xlmodel.run(inputs | {"continuance": by_age(merged)})
    assert_same(three, {name: one[name] for name in ("out_monthly", "out_scr")})

    per_life = 260_000 * 0.0015 / (1 - 1.0015**-216) / merged[14]
    later, opening = range(15, 150), three["out_reserves"].iloc[0]
    assert opening["incapacity_reserve"] == pytest.approx(per_life * r[15:].sum())
    assert opening["pending_invalidity_reserve"] == pytest.approx(
        per_life * sum(invalids(range(14, 36), d) for d in later)
    )
    assert opening["invalidity_reserve"] == pytest.approx(
        per_life * sum(invalids(range(14), d) for d in later)
    )


def test_a_gap_reached_later_in_the_projection_is_refused():
    ragged = frame("age policy_year rate", (18, 1, 0.001), (45, 7, 0.002))
    found = problems(case_inputs() | {"mortality": ragged})
    assert any(
        p.startswith("policies!C2: mortality") and "age 45, policy_year 5" in p for p in found
    )
