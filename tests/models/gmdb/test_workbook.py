"""The model as a user meets it: bad input, the analysis of movement, traces and functions."""

from datetime import date

import openpyxl
import pandas as pd
import pytest

import xlmodel
from tests.support import engine
from tests.support.books import ROOT, figures, frame, named_rows, problems, save
from tests.support.gmdb import book, born, extracts, first, random_contracts, table
from udfs import XLM_GMDB_FEE, XLM_GMDB_RESERVE, ribbon
from udfs.declaring import ArgumentError
from xlmodel.basis.blocks import no_progress
from xlmodel.cli import main
from xlmodel.models.reruns.attribution import attribute
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.trace import trace_pages


def test_every_problem_is_listed_by_cell():
    inputs = book(
        {"unit_linked": 2e5},
        {"volatility": 15},
        {"start_date": date(2027, 1, 1)},
        {"birth_date": date(2025, 7, 1)},
        {"fee": None},
        {"floor_type": "indexed"},
        {"trigger": "survival"},
        {"trigger": "hardship"},
        {"second_birth_date": born(40)},
        tables={"accident": frame("age rate", (80, 0.002))},
        movement_order="price",
    )
    places = [problem.partition(":")[0] for problem in problems(inputs)]
    cells = ("E2", "F3", "C4", "B5", "H6", "I7", "J8", "A9", "A10")
    assert set(places) >= {"settings!B5", *(f"policies!{cell}" for cell in cells)}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"accident": frame("age rate", (80, 0.002))},
            "policies!B2: accident (accident!A1) has no row for age 76",
        ),
        ({"accident": None}, "needs a table named accident"),
        ({"policies": None}, "There are no contracts"),
        ({"policies": book()["policies"].drop(columns="volatility")}, "has no column volatility"),
        (
            {"mortality": frame("age male female", (0, 0.01, 0.01))},
            "has no row for age 53, sex blank",
        ),
        ({"lapse": frame("policy_year rate", (3, 0.1))}, "has no row for policy_year 1"),
        ({"assets": frame("value equity_type_1_loss", (10, 39))}, "assets!B2: The loss exceeds"),
        ({"assets": frame("value interest_loss", (10, 1))}, "needs a duration"),
        (book(grid_ages="40, old"), "grid_ages: 'old' is not a number"),
        (book({"unit_linked": 0}, {"unit_linked": 0.3}), "policies!E3: unit_linked holds shares"),
        (
            book({"birth_date": None, "age": 53, "birth_year": "n/a"}),
            "policies!J2: This is not a year",
        ),
        (
            extracts((0, "UC", "premium", 100, 5)) | book({"unit_linked": 0.3}),
            "policies!E2: unit_linked holds shares",
        ),
        (book(simulations=5), "Too few paths"),
        (book(quota_share=1), "No contract is left"),
        (
            book(sweep_from_age=18, tables={"mortality": frame("age rate", (40, 0.01))}),
            "settings!B5: With this setting, mortality",
        ),
    ],
)
def test_bad_input(changes, expected):
    (problem,) = problems(book() | changes)
    assert expected in problem


def test_what_changes_nothing_is_noted():
    inputs = book({"flor_type": "x"}, management_charge=0.01, switch_age=86, show_policies="P9")
    notes = "\n".join(map(str, xlmodel.run(inputs, []).notes))
    for text in (
        "management_charge changes nothing",
        "accident changes nothing",
        "Should it be floor_type?",
        "Did you mean P0?",
    ):
        assert text in notes


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (book({}, {"fee": 0.1}), "policies!H3: The fee is over 3%"),
        (book({}, {"cap": 0}), "policies!I3: With a cap of 0"),
        (book({}, {"unit_linked": 30}), "policies!F3: The units are too small"),
        (book({"scenario_volatility": 0.3}), "policies!I1: scenario_volatility changes nothing"),
        (
            book(tables={"mortality": book()["mortality"][:81]}),
            "mortality!A1: The table stops at age 80",
        ),
        (book({"age": 54}), "policies!I2: The date on this row makes age 53"),
        (book(joint_lives="exact"), "settings!B5: joint_lives changes nothing"),
        (
            book(symmetric_adjustment=0.05, tables={"assets": frame("value", (1,))}),
            "settings!B5: The SCR takes the equity losses",
        ),
        (
            book({}, {"birth_date": born(54)}, {"years_to_term": 32}, horizon=32),
            "settings!B5: The horizon ends before the cover does, and later years are not valued. "
            "Contracts concerned: 1.",
        ),
        (book({"floor": 1}), "policies!G2: floor holds shares"),
        # Read as survivors, a table's last age has a rate of 1.
        (
            book(tables={"accident": frame("age lx", (76, 1000), (77, 998))}),
            "accident!A1: At age 77, accidental deaths exceed",
        ),
    ],
)
def test_a_likely_slip_is_noted(inputs, expected):
    usual = xlmodel.run(book({}, {"fee": 0.1, "fee_basis": "capital_at_risk"}), []).notes
    notes = set(xlmodel.run(inputs, []).notes) - set(usual)
    (note,) = (note for note in notes if not note.message.startswith("Survivors stop"))
    assert len(usual) == 1 and str(note).startswith(expected)


def test_a_minimal_workbook_runs_reruns_and_compares_equal(tmp_path):
    source, results = str(save(book(), tmp_path / "in.xlsx")), str(tmp_path / "in.results.xlsx")
    assert (
        main(["run", source]) == main(["check", results]) == main(["compare", source, results]) == 0
    )
    rows = named_rows(openpyxl.load_workbook(results, data_only=True), "out_policies")
    assert rows[1][rows[0].index("Reserve")] == pytest.approx(first(book())["reserve"])


def test_refresh_writes_an_empty_anomaly_log(office, tmp_path):
    opened = engine.open_in_excel(office, save(book(horizon=5), tmp_path / "in.xlsx"))
    try:
        ribbon.refresh()
        assert opened.app.impl._alerts == []
        saved = office.save(opened.impl._uno, tmp_path / "saved.xlsx")
    finally:
        engine.close_all(opened)
    assert len(named_rows(openpyxl.load_workbook(saved), "out_anomalies")[0]) == 6
    assert main(["check", str(saved)]) == 0


def _steps(old, new):
    stored = tuple(figures(xlmodel.run(each, ["out_summary"])).to_dict() for each in (old, new))
    steps = attribute(open_job(old).inputs, open_job(new).inputs, stored, no_progress).set_index(
        "step"
    )
    assert steps["reserve"].sum() == pytest.approx(stored[1]["reserve"] - stored[0]["reserve"])
    return steps["reserve"]


def _reserve(inputs):
    return table(inputs, "out_policies")["reserve"].sum()


def test_movement_of_model_points_in_either_order():
    price, volatility = {"savings": 9e4, "unit_linked": 9e4}, {"volatility": 0.2}
    stages = [
        book({}),
        book({}, {}),
        book(price, {}),
        book(price | volatility, {}),
        book(price | volatility, {}, interest_rate=0.0),
    ]
    steps = _steps(stages[0], stages[-1])
    assert steps.index.tolist() == ["portfolio", "prices", "volatilities", "interest_rate"]
    assert steps.tolist() == pytest.approx(pd.Series(map(_reserve, stages)).diff()[1:].tolist())
    reordered = book(
        price | volatility,
        {},
        interest_rate=0.0,
        movement_order="interest rate, volatilities",
        lapse=0.1,
    )
    steps = _steps(stages[0], reordered)
    assert steps.index.tolist() == ["interest_rate", "volatilities", "portfolio", "prices", "lapse"]
    assert steps["volatilities"] == pytest.approx(
        _reserve(book(volatility, interest_rate=0.0)) - _reserve(book(interest_rate=0.0))
    )


@pytest.mark.parametrize(
    "change", [{"floor": 1.1e5}, {"floor": 5e4, "savings": 5e4, "unit_linked": 5e4}]
)
def test_a_new_floor_or_a_surrender_is_no_move_in_prices(change):
    assert _steps(book(), book(change)).index.tolist() == ["portfolio"]


def test_movement_of_extracts_by_the_command(tmp_path):
    events = (0, "UC", "premium", 1e5, 1e4), (2000, "UC", "premium", 2e4, 2000)
    old, between, new = (
        extracts(events[0], valuation_date=date(2024, 12, 31)),
        extracts(*events),
        extracts(*events),
    )
    new["funds"].loc[1, ["price", "volatility"]] = 8, 0.25
    files = [str(save(inputs, tmp_path / f"{n}.xlsx")) for n, inputs in enumerate((old, new))]
    assert main(["compare", *files, "--explain", "--out", str(tmp_path / "why.xlsx")]) == 1
    header, *rows = named_rows(
        openpyxl.load_workbook(tmp_path / "why.xlsx", data_only=True), "out_attribution"
    )
    steps = {row[0]: row[header.index("Reserve")] for row in rows}
    assert list(steps) == ["valuation_date", "portfolio", "prices", "volatilities"]
    assert steps["prices"] + steps["volatilities"] == pytest.approx(
        _reserve(new) - _reserve(between)
    )


_COUPLE = {"second_birth_date": born(78), "joint_basis": "last_death"}
_VARIANTS = [
    *random_contracts(2, 4),
    {"savings": 0, "unit_linked": 0},
    {"floor": 0},
    _COUPLE,
    _COUPLE | {"joint_basis": "first_death", "trigger": "hardship"},
    _COUPLE | {"joint_basis": "first_death", "years_to_term": 12},
    {"trigger": "survival", "years_to_term": 8, "floor_type": "enhanced", "floor_rate": 0.1},
    {
        "floor_type": "indexed",
        "floor_rate": 0.01,
        "cap": 2e4,
        "fee_basis": "capital_at_risk",
        "fee": None,
    },
    {"floor_type": "ratchet", "unit_linked": 6e4},
]
_TABLES = {
    "hardship": frame("age rate", (0, 0.01)),
    "tariff": frame("age rate", (0, 0.004), (60, 0.02)),
}
_OPTIONS = {
    "joint_lives": "exact",
    "market_consistent": True,
    "management_charge": 0.008,
    "fees_stop_with_cover": True,
    "admin_expense": 0.1,
    "scenario_unit_linked_only": True,
    "scenario_overshoot": True,
    "scenario_recovery": 0.02,
    "scenario_euro_return": 0.01,
    "scenario_interest_rate": 0.006,
    "scenario_fees_in_arrears": True,
}


def _variants(**settings):
    curve = {"curve": frame("maturity rate", (1, 0.01), (20, 0.03))}
    return book(*_VARIANTS, lapse=0.03, tables=_TABLES | curve, **settings)


def test_a_contract_that_is_left_out_has_no_trace_and_says_why():
    job = open_job(ROOT / "workbooks/gmdb.xlsx")
    with pytest.raises(xlmodel.InputError, match=r"Closed: left out\. So this contract"):
        trace_pages(job, "C004", "book")


@pytest.mark.parametrize("settings", [{}, _OPTIONS])
def test_the_trace_of_every_kind_of_contract_agrees_with_the_engine(settings):
    job = open_job(_variants(**settings))
    assert [n for n in range(len(_VARIANTS)) if not trace_pages(job, f"P{n}", "book")[1]] == []
    assert all(check.passed for check in job.run().checks)


@pytest.mark.parametrize(
    ("policy", "settings"), [("P0", {}), ("P4", {}), ("P7", _OPTIONS), ("P10", _OPTIONS)]
)
def test_a_trace_recalculates_to_the_engines_reserve(office, tmp_path, policy, settings):
    inputs, out = _variants(**settings), tmp_path / "trace.xlsx"
    assert main(["trace", str(save(inputs, tmp_path / "in.xlsx")), policy, "--out", str(out)]) == 0
    sheet = openpyxl.load_workbook(
        office.recalculated(out, tmp_path / "again.xlsx"), data_only=True
    )["Trace"]
    rows = {row[0]: row for row in sheet.iter_rows(min_row=7, values_only=True)}
    assert {row[4] for row in rows.values()} == {"OK"}
    assert rows["Reserve"][1] == pytest.approx(table(inputs, "out_policies")["reserve"][policy])


def test_functions_take_tables_and_refuse_in_words():
    tables = [
        [list(each), *each.to_numpy().tolist()]
        for each in (book()["mortality"], book()["accident"])
    ]
    contract, row = (53.0, 1e5, 1e5, 0.15), first(book({"cap": 1e4}, horizon=30))
    options = (None, 30.0, None, None, 1e4)
    assert XLM_GMDB_RESERVE(*contract, 0.001, 0.01, *tables, None, None, *options) == pytest.approx(
        row["reserve"]
    )
    assert XLM_GMDB_FEE(*contract, 0.01, *tables, "capital at risk", *options) == pytest.approx(
        row["break_even_risk_fee"]
    )
    for mortality, accident, message in (
        ("TH00-02", 8.0, "accident: give"),
        ("TGH05", 0.1, "keyed by birth_year"),
        ("TH", 0.1, "not allowed"),
    ):
        with pytest.raises(ArgumentError, match=message):
            XLM_GMDB_FEE(*contract, 0.01, mortality, accident)
