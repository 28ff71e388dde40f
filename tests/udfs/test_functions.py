"""Worksheet functions against published examples and closed forms."""

import math

import numpy as np
import pytest

import udfs
from tests.support.books import CASE, case_inputs
from udfs.declaring import ArgumentError
from xlmodel.basis.loans import ANNUITY, fill_schedule


def schedule(*arguments):
    header, *rows = udfs.XLM_SCHEDULE(*arguments)
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def test_societe_generale_representative_example():
    # May 2025: 200,000 at 3.30% over 240 months, 43.33 of insurance and 2.55 of fees a month.
    table = schedule(200_000, 0.033, 240)
    assert table["Payment"] == [1139.47] * 239 + [1139.70]
    assert sum(table["Interest"]) == pytest.approx(73_473.03, abs=1e-6)
    assert sum(table["Interest"]) + 240 * (43.33 + 2.55) + 4750 == pytest.approx(
        89_234.23, abs=1e-6
    )
    assert round(udfs.XLM_PREMIUM(200_000, 0.0026), 2) == 43.33
    assert (
        sum(
            math.floor(100 * udfs.XLM_PREMIUM(owed, 0.0026) + 0.5 + 1e-9)
            for owed in table["Opening balance"]
        )
        == 578_875
    )
    assert udfs.XLM_TAEG(200_000, 0.033, 240, 43.33, 4750, 2.55) == pytest.approx(
        0.04096064, abs=5e-9
    )
    assert udfs.XLM_TAEG(200_000, 0.033, 240, None, 4750, 2.55) == pytest.approx(
        0.03655801, abs=5e-9
    )
    assert udfs.XLM_TAEA(200_000, 0.033, 240, 43.33, 4750, 2.55) == pytest.approx(
        0.00440263, abs=5e-9
    )


def test_insurance_dearer_than_interest():
    # Mieux Vivre Votre Argent: 200,000 at 0.6% over 120 months.
    table = schedule(200_000, 0.006, 120)
    assert (table["Payment"][0], table["Payment"][-1], round(sum(table["Interest"]))) == (
        1717.58,
        1717.98,
        6110,
    )
    assert udfs.XLM_TAEA(200_000, 0.006, 120, 58.33) == pytest.approx(0.00679150, abs=5e-9)


def test_yearly_schedules():
    # La finance pour tous, then Afoumado's thesis, whose balance is unrounded.
    table = schedule(50_000, 0.02, 48, 0, 1)
    assert table["Payment"] == [13_131.19] * 3 + [13_131.18]
    assert table["Interest"] == [1000, 757.38, 509.90, 257.47]
    assert table["Closing balance"] == pytest.approx(
        [37_868.81, 25_495.00, 12_873.71, 0], abs=0.005
    )
    thesis = schedule(100_000, 0.05, 240, 0, 1)
    assert thesis["Payment"][0] == 8024.26
    balance, payment = np.zeros((2, 240))
    fill_schedule(ANNUITY, 100_000.0, 0.05, 240, 1, 0, 0.0, balance, payment)
    assert (balance[120], 12 * payment[0]) == pytest.approx((61_961.20, 8024.26), abs=0.005)


def test_zero_and_tiny_rates():
    assert udfs.XLM_INSTALMENT(36_000, 0, 36) == 1000
    assert udfs.XLM_INSTALMENT(36_000, 1e-14, 36) == pytest.approx(1000, rel=1e-12)


def test_rounding_adds_no_extra_month():
    table = schedule(427_500, 0.03875, 360)
    assert table["Payment"] == [2010.26] * 359 + [2012.53]
    assert sum(table["Interest"]) == pytest.approx(296_195.87, abs=1e-6)


def test_deferral():
    assert schedule(60_000, 0.06, 120, 24)["Payment"] == [300] * 24 + [788.49] * 95 + [787.98]
    capitalised = schedule(60_000, 0.06, 120, 24, None, None, True)
    assert capitalised["Closing balance"][23] == pytest.approx(67_629.59, abs=0.005)
    assert capitalised["Payment"][23:25] == [0, 888.75]


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-50, -100, 600, 300, -100], 1.85441783),
        ([-10_000] + [327.24625] * 16, -0.06765411),
        ([0, -100, 0, 121, None], 0.1),
    ],
)
def test_irr(flows, rate):
    assert udfs.XLM_IRR([[flow] for flow in flows]) == pytest.approx(rate, abs=5e-9)


def test_the_last_year_of_a_life_table_is_kept():
    table = [["age", "lx"], *([age, 100 - 10 * age] for age in range(10))]
    assert udfs.XLM_ASSURANCE(table, 7, 0, None, 2) == pytest.approx(1)
    assert udfs.XLM_SURVIVAL(table, 7, 0.5) == pytest.approx(5 / 6)


@pytest.mark.parametrize(("age", "published"), [(20, 19.966), (80, 8.548)])
def test_annuity_due_matches_the_textbook(age, published):
    # Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks, 2nd ed.,
    # table 5.1.
    rows = [
        [x, 1 - math.exp(-0.00022 - 2.7e-6 * 1.124**x * 0.124 / math.log(1.124))]
        for x in range(121)
    ]
    assert udfs.XLM_ANNUITY([["age", "rate"], *rows], age, 0.05) == pytest.approx(
        published, abs=5e-4
    )


def test_generational_table():
    # Code des assurances: born in 1960, 94,702 of 100,000 men alive at 36 reach 65.
    assert udfs.XLM_SURVIVAL("TGH05", 36, 29, None, 1960) == pytest.approx(0.94702)


def test_discount_factors():
    curve = [["Maturité", "Taux"], [1, "2 %"], [2, 0.03]]
    forward = 1.03**2 / 1.02
    assert udfs.XLM_DISCOUNT(curve, [[0.5], [4]]) == [
        [pytest.approx(1.02**-0.5)],
        [pytest.approx(1.03**-2 / forward**2)],
    ]


def as_cells(table):
    return [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def test_claim_reserve_matches_the_worked_case():
    factor = udfs.XLM_CLAIM_RESERVE(
        as_cells(case_inputs()["reserving_continuance"]), 49, 14, 0.0125, 135, 90
    )
    assert 1.01 * udfs.XLM_INSTALMENT(260_000, 0.018, 216) * factor == pytest.approx(
        122_358.121672, abs=1e-6
    )


def test_run_matches_the_worked_case():
    inputs = case_inputs()
    ranges = {name: as_cells(table) for name, table in inputs.items() if name != "settings"}
    header, *rows = udfs.XLM_RUN(
        "out_reserves",
        "settings",
        list(inputs["settings"].items()),
        *(part for pair in ranges.items() for part in pair),
    )
    assert header[:2] == ["Year", "Claims reserve"]
    np.testing.assert_allclose(
        np.array(rows)[:, :6],
        np.loadtxt(CASE / "out_reserves.csv", delimiter=",", skiprows=1),
        rtol=1e-9,
    )


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("XLM_INSTALMENT", (1000, 3.3, 12), "annual_rate: 3.3 would be 330%"),
        ("XLM_INSTALMENT", (None, 0.03, 12), "capital: The cell is blank"),
        ("XLM_INSTALMENT", (1000, 0.03, 12.5), "months: 12.5 is not a whole number"),
        ("XLM_INSTALMENT", (-2146826243, 0.03, 12), "#SPILL!"),
        ("XLM_IRR", ([[1], [2]],), "no rate"),
        ("XLM_IRR", ([[-1], [None], [2]],), "blank"),
        ("XLM_SCR", ("life", [["mortalty", 1]]), "Did you mean mortality"),
        ("XLM_SCR", ("life", [["lapse", -1]]), "too low"),
        ("XLM_SCR", ("market", [["interest", 1]]), "rates_direction"),
        ("XLM_SURVIVAL", ("TGF05", 60, 5), "keyed by birth_year"),
        ("XLM_RATE", ([["age", "rate"], [20, 0.1]], 10), "no row"),
        ("XLM_RUN", ("out_scr", "settings"), "each name as text, then its range"),
    ],
)
def test_a_bad_argument_says_why(name, arguments, words):
    with pytest.raises(ArgumentError, match=words):
        getattr(udfs, name)(*arguments)
