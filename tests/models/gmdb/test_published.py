"""The worked figures for J. Kher's ISFA thesis on the garantie plancher.

The thesis prints no reserve. The reference contract's figures were computed apart from this code,
from the legal survivors of TH 00-02, and are given to the cent.
"""

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import figures, frame, public_file
from tests.support.gmdb import book, born, first, table
from udfs import XLM_GMDB_FEE, XLM_GMDB_RESERVE, XLM_PUT
from xlmodel.products.gmdb.book import Scenario
from xlmodel.products.gmdb.scenario import falling_paths

CENT = 0.0051


@pytest.fixture(scope="module")
def legal():
    lx = pd.read_csv(public_file("mortality/period_tables_lx.csv")).rename(
        columns={"TH00_02": "lx"}
    )
    lx = lx[["age", "lx"]].query("lx > 0")
    return {"mortality": lx, "accident": lx.assign(factor=0.08)}


def legs(row, method="put"):
    return row[[f"{method}_insurer_leg", f"{method}_fee_leg", f"{method}_reserve"]].tolist()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (5504.65, 2311.06, 3193.59)),
        ({"fees_stop_with_cover": True}, (5504.65, 2195.41, 3309.25)),
        (
            {"fees_stop_with_cover": True, "market_consistent": True, "management_charge": 0.007},
            (6905.03, 2250.30, 4654.73),
        ),
    ],
)
def test_put_method(legal, settings, expected):
    assert legs(first(book(tables=legal, **settings))) == pytest.approx(expected, abs=CENT)


@pytest.mark.parametrize(
    ("units", "expected"), [(100_000, (3190.34, 2101.99, 1088.35)), (15_140, (1837.35, 2190.62, 0))]
)
def test_deterministic_method(legal, units, expected):
    row = first(book({"unit_linked": units}, tables=legal))
    assert legs(row, "deterministic") == pytest.approx(expected, abs=CENT)
    assert (row["reserve"], row["method"]) == (pytest.approx(3193.59, abs=CENT), "put")


def test_stresses_bases_surrenders_and_fee(legal):
    results = xlmodel.run(book(lapse=0.03, tables=legal))
    rows = pd.concat(
        [results["out_stresses"].set_index("stress"), results["out_claim_bases"].set_index("basis")]
    )
    expected = {
        "prices_up_5": (4970.37, 2426.61, 2543.76),
        "prices_down_20": (8357.68, 1848.85, 6508.84),
        "volatility_up": (6973.31, 2311.06, 4662.25),
        "mortality": (6094.61, 2211.71, 3882.90),
        "catastrophe": (5504.59, 2307.72, 3196.87),
        "no_accident_cover": (5046.32, 2311.06, 2735.25),
        "all_causes": (10775.50, 2311.06, 8464.44),
    }
    for name, amounts in expected.items():
        assert legs(rows.loc[name]) == pytest.approx(amounts, abs=CENT), name
    summary = figures(results)
    assert summary[["reserve", "surrender_reserve", "best_estimate"]].tolist() == pytest.approx(
        [3193.59, 1862.55, 1841.34], abs=CENT
    )
    assert summary["break_even_fee"] == pytest.approx(0.0023819, abs=5e-8)
    assert all(check.passed for check in results.checks)


def test_claims_rise_for_23_years_stay_low_for_10_and_stop(legal):
    years = table(book(tables=legal), "out_legs")
    claims = years["put_insurer_leg"]
    assert claims[[23, 24, 33, 34]].tolist() == pytest.approx([448.64, 37.86, 50.63, 0], abs=CENT)
    assert claims.loc[:23].is_monotonic_increasing and not claims.loc[34:].any()
    assert years["put_fee_leg"].is_monotonic_decreasing


def test_higher_lapses_can_raise_the_reserve(legal):
    contract = {"birth_date": born(72), "savings": 80_000, "unit_linked": 80_000, "fee": 0.003}
    rows = table(book(contract, lapse=0.03, tables=legal), "out_stresses")["surrender_reserve"]
    assert rows[["central", "lapse_up"]].tolist() == pytest.approx([907.79, 962.23], abs=CENT)


_CALM = {"savings": 110_000, "unit_linked": 110_000, "volatility": 0.05, "fee": 0.0005}


@pytest.mark.parametrize(
    ("contract", "settings", "peak"),
    [
        ({}, {}, 42),
        (_CALM, {"interest_rate": 0.001}, 26),
        (_CALM, {"interest_rate": 0.001, "switch_age": 75}, 25),
    ],
)
def test_the_prudent_age_depends_on_the_basis(legal, contract, settings, peak):
    inputs = book(contract, tables=legal, sweep_from_age=18, **settings)
    assert table(inputs, "out_age_sweep")["put_reserve"].idxmax() == peak
    assert figures(xlmodel.run(inputs, ["out_summary"]))["prudent_age"] == peak


def test_the_last_year_of_all_causes_outweighs_the_first_of_accidents(legal):
    tables = legal | {"accident": legal["mortality"].assign(factor=0.1)}
    claims = [
        table(book({"birth_date": born(age)}, tables=tables), "out_claim_table", "age")["claims"][
            age + 50
        ]
        / 100_000
        for age in (25, 26)
    ]
    assert claims == pytest.approx([0.025618, 0.002692], abs=1e-6)


@pytest.mark.parametrize(
    ("volatility", "overshoot", "path"),
    [
        (0.11514, False, [0.982729, 0.965756, 0.949077, 0.942430, 0.942430]),
        (0.2, False, [0.97, 0.9409, 0.912673, 0.9, 0.9]),
        (0.2, True, [0.97, 0.9409, 0.912673, 0.885293, 0.885293]),
    ],
)
def test_falling_path(volatility, overshoot, path):
    found = falling_paths(np.array([volatility]), Scenario(np.ones(6), overshoot=overshoot))
    assert found[0, 1:] == pytest.approx(path, abs=5e-7)


def test_the_euro_fund_cushions_a_fall_of_56_percent():
    euros = 200 * 1.025**10
    contracts = [
        {"savings": euros + units, "unit_linked": units, "floor": 300} for units in (43.99, 43.97)
    ]
    at_risk = table(book(*contracts), "out_policies")["capital_at_risk"]
    assert at_risk.tolist() == pytest.approx([0, 0.0131], abs=1e-4)


def _proxy(*rows):
    header = (
        "name reserve impact_up impact_down equity_index_before equity_index_after "
        "exchange_rate_before exchange_rate_after yield_before yield_after "
        "equity_exposure currency_exposure interest_exposure"
    )
    return {"proxy": frame(header, *rows)}


@pytest.mark.parametrize(
    ("way", "rate_effects", "estimates"),
    [
        ("source", [0.1430, 0.0390, 0.0477], [14.2275, 13.4320, 11.3125]),
        ("relative", [-0.1040, -0.0264, -0.0324], [13.9805, 13.3666, 11.2324]),
    ],
)
def test_proxy_back_tests(way, rate_effects, estimates):
    # Tables 7 to 12, in millions, with the printed percentage moves.
    tables = _proxy(
        ("spring 2020", 16.3, -2, 11, 1, 1.12, 1, 1.03, -0.01, -0.0113, 0.52, 0.17, 0.02),
        ("autumn 2020", 14.9, -1.1, 6.5, 1, 1.15, 1, 1.022, -0.01, -0.0104, 0.50, 0.20, 0.03),
        ("autumn 2018", 10, -0.9, 5.3, 1, 0.9205, 1, 1.0108, 0.01, 0.0094, 0.58, 0.15, 0.03),
    )
    results = xlmodel.run(book(tables=tables, proxy_rates=way), ["out_proxy"])
    found = results["out_proxy"][
        ["equity_effect", "currency_effect", "interest_effect", "estimate"]
    ]
    expected = [[-2.4960, -1.65, 1.2219], [0.2805, 0.1430, 0.0429], rate_effects, estimates]
    assert pytest.approx(np.array(expected), abs=1e-4) == found.to_numpy().T
    warned = [str(note.place) for note in results.notes if "full run" in note.message]
    assert warned == ["proxy!F2", "proxy!F3"]  # Units rise by 6.2% and 7.5%.


def test_index_moves_from_printed_levels():
    # The thesis prints 12%, 15% and -7.95%; 3%, 2.2% and 1.08%; 13%, 4% and, wrongly, -6%.
    tables = _proxy(
        ("a", 1, 0, 0, 4393, 4920, 1.09, 1.12, -0.0011, -0.0012, 1, 1, 1),
        ("b", 1, 0, 0, 4800, 5522, 1.21, 1.24, -0.0033, -0.0034, 1, 1, 1),
        ("c", 1, 0, 0, 5030, 4630, 1.13, 1.14, 0.0075, 0.0069, 1, 1, 1),
    )
    moves = table(book(tables=tables), "out_proxy")[
        ["equity_move", "currency_move", "interest_move"]
    ]
    expected = [[0.12, 0.1504, -0.07952], [-0.0275, -0.0248, -0.0088], [0.0909, 0.0303, 0.08]]
    assert pytest.approx(np.array(expected), abs=5e-5) == moves.to_numpy().T


def test_worksheet_functions(legal):
    rows = [["age", "lx"], *legal["mortality"].to_numpy(float).tolist()]
    contract = (53.0, 1e5, 1e5, 0.15)
    assert XLM_GMDB_RESERVE(*contract, 0.001, 0.01, rows, 0.08) == pytest.approx(3193.59, abs=CENT)
    assert XLM_GMDB_RESERVE(*contract, 0.001, 0.01, rows, 0.08, "deterministic") == pytest.approx(
        1088.35, abs=CENT
    )
    assert XLM_GMDB_FEE(*contract, 0.01, rows, 0.08) == pytest.approx(0.0023819, abs=5e-8)


def test_the_table_by_name_gives_the_reference_reserve_within_its_rounding():
    # The library's TH00-02 has rates to five decimals.
    reserve = XLM_GMDB_RESERVE(53.0, 1e5, 1e5, 0.15, 0.001, 0.01, "TH00-02", 0.08)
    assert reserve == pytest.approx(3193.59, abs=1)
    assert XLM_PUT(1e5, 1e5, 1.0, 0.15, 0.01) == pytest.approx(5466.94, abs=CENT)
