"""From administration extracts to model points, on histories worked by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support import gmdb as naive
from tests.support.books import frame, problems
from tests.support.gmdb import TODAY, book, born, extracts, first, table

EUROS, UNITS = (0, "EURO", "premium", 100, None), (0, "UC", "premium", 100, 5)


def point(inputs, *keys):
    results = xlmodel.run(inputs)
    assert all(check.passed for check in results.checks)
    return results["out_model_points"].iloc[0][list(keys or ("floor", "savings"))].tolist()


def log(inputs):
    return (
        table(inputs, "out_anomalies")
        .reset_index()
        .drop(columns="meaning")
        .round(2)
        .to_numpy()
        .tolist()
    )


@pytest.mark.parametrize(
    ("rule", "floor"), [("nominal", 90), ("proportional", 150 * (1 - 60 / 120))]
)
def test_floor_history(rule, floor):
    # The thesis: 140, then 150, then 90 after a surrender of 60. The price path is ours.
    events = (
        (0, "UC", "premium", 140, 14),
        (30, "UC", "premium", 10, 1),
        (400, "UC", "surrender", 60, 7.5),
    )
    assert point(extracts(*events, surrender_rule=rule)) == pytest.approx([floor, 75])


def test_a_surrender_is_set_against_every_fund_at_that_days_prices():
    inputs = extracts(EUROS, UNITS, (400, "EURO", "surrender", 50, None))
    assert log(inputs) == [["contracts", 1, "old_price", "C1", 100]]
    inputs["prices"] = frame(
        "fund date price", ("UC", date(2021, 1, 31), 30), ("UC", date(2021, 2, 28), 99)
    )
    assert point(inputs) == pytest.approx([200 * (1 - 50 / 250), 100])
    assert log(inputs) == []


def test_every_kind_of_event():
    inputs = extracts(
        EUROS,
        UNITS,
        (0, "NOTE", "premium", 70, 7),
        (10, "EURO", "switch_in", 40, None),
        (10, "UC", "switch_out", 40, 2),
        (365, "EURO", "interest", 3, None),
        (365, "EURO", "profit_share", 2, None),
        (365, "EURO", "social_levy", 1, None),
        (365, "EURO", "charge", 0.5, None),
        (365, "UC", "guarantee_fee", 2, 0.1),
        (500, "NOTE", "fund_maturity", 55, 5),
        (500, "UC2", "fund_maturity", 55, 11),
    )
    expected = [200 - 1 + 55, 143.5 + 29 + 110, 139, (29 * 0.2 + 110 * 0.1) / 282.5, 5]
    assert point(
        inputs, "floor", "savings", "unit_linked", "volatility", "euro_returns"
    ) == pytest.approx(expected)
    assert log(inputs) == [["contracts", 1, "temporary_fund", "C1", 20]]
    years = table(inputs, "out_savings")
    assert years.loc[2020].tolist() == pytest.approx([0, 200, 0, 0, 3, 2, -3.5, 0, 201.5])
    assert years.loc[2025, ["revaluation", "closing"]].tolist() == pytest.approx([-29 + 55, 282.5])
    past = table(inputs, "out_experience").loc[2020]
    assert past[
        ["premiums_in_units", "switches_in_in_units", "switches_out_in_units", "fees"]
    ].tolist() == pytest.approx([170 / 270, 0, 1, 2])
    whole = table(inputs, "out_portfolio").loc["all"]
    assert whole["returns_over_floor"] == pytest.approx(5 / 254)
    shuffled = inputs | {"events": inputs["events"].sample(frac=1, random_state=1)}
    assert point(shuffled) == point(inputs)


@pytest.mark.parametrize(
    ("rule", "floor"), [("nominal", 100 - 0.25 * 80), ("proportional", 100 * 0.8)]
)
def test_money_after_the_cut_off_is_not_guaranteed(rule, floor):
    events = [
        EUROS,
        (100, "EURO", "premium", 300, None),
        (150, "EURO", "switch_out", 200, None),
        (152, "UC", "switch_in", 200, 20),  # It carries its guaranteed quarter.
        (152, "UC", "surrender", 80, 8),
    ]
    inputs = extracts(*events, cut_off_date=date(2020, 2, 1), surrender_rule=rule)
    assert point(inputs) == pytest.approx([floor, 80])
    assert log(inputs) == [["contracts", 1, "after_cut_off", "C1", 240]]


def test_past_indexation_and_ratchets():
    inputs = extracts(UNITS)
    inputs["prices"] = frame(
        "fund date price",
        *(("UC", date(2020 + n, 12, 31), p) for n, p in enumerate((18, 26, 22, 9, 9))),
    )
    indexed = inputs | {
        "contracts": inputs["contracts"].assign(floor_type="indexed", floor_rate=0.02)
    }
    assert point(indexed)[0] == pytest.approx(
        100 * 1.02 ** ((TODAY - date(2020, 1, 1)).days / 365.25)
    )
    assert point(inputs | {"contracts": inputs["contracts"].assign(floor_type="ratchet")})[0] == 130


def test_reversals_duplicates_and_later_events_are_dropped():
    inputs = extracts(
        EUROS,
        EUROS,
        (5, "EURO", "premium", 9, None),
        (6, "EURO", "reversal", 9, None),
        (3000, "EURO", "premium", 7, None),
    )
    inputs["events"] = inputs["events"].assign(
        id=["a", "a", "b", "c", "d"], reverses=[None, None, None, "b", None]
    )
    assert point(inputs) == [100, 100]
    assert [row[1:3] + row[4:] for row in log(inputs)] == [
        [2, "duplicate_row", 100],
        [5, "later_event", 7],
        [3, "reversed_event", 9],
        [4, "reversed_event", 9],
    ]


def test_defaults_are_logged_with_their_amounts():
    inputs = extracts(EUROS, UNITS)
    inputs["funds"].loc[1, ["price", "volatility"]] = None
    inputs["positions"] = frame(
        "contract fund units value", ("C1", "UC", 5, 60), ("C1", "EURO", None, 90)
    )
    inputs["insureds"]["birth_date"] = None
    assert point(inputs, "age", "savings", "volatility") == pytest.approx([25, 160, 0.2 * 60 / 160])
    assert log(inputs) == [
        ["funds", 2, "default_price", "UC", 60],
        ["funds", 2, "default_volatility", "UC", 60],
        ["insureds", 1, "default_age", "C1", 160],
        ["contracts", 1, "statement_gap", "C1", 10],
    ]


def test_ready_made_points_take_defaults_too():
    blanks = book({"birth_date": None, "volatility": None, "unit_linked": 75_000})
    assert first(blanks)["reserve"] == pytest.approx(
        first(book({"birth_date": born(25), "unit_linked": 75_000}))["reserve"]
    )
    assert log(blanks) == [
        ["policies", 1, anomaly, "P0", 1e5] for anomaly in ("default_age", "default_volatility")
    ]


def test_volatility_and_price_from_36_months():
    prices = 10 * np.exp(np.random.default_rng(1).normal(0, 0.05, 50).cumsum())
    inputs = extracts(UNITS)
    inputs["funds"].loc[1, ["price", "volatility"]] = None
    inputs["prices"] = pd.DataFrame(
        {"fund": "UC", "date": pd.date_range(end=TODAY, periods=50, freq="ME"), "price": prices}
    )
    expected = np.diff(np.log(prices[-37:])).std(ddof=1) * np.sqrt(12)
    assert point(inputs, "volatility", "savings") == pytest.approx([expected, 5 * prices[-1]])
    assert point(inputs | {"prices": inputs["prices"][-36:]}, "volatility") == [0.2]


def test_fees_by_management_and_fund():
    inputs = extracts(EUROS, UNITS)
    inputs["contracts"] = inputs["contracts"].drop(columns="fee").assign(management="sous mandat")
    inputs["fees"] = frame(
        "management fund_type rate",
        ("mandate", "euro", 0.001),
        ("mandate", "UC", 0.004),
        ("libre", "euro", 0.1),
    )
    assert point(inputs, "fee") == pytest.approx([0.002])
    inputs["contracts"]["management"] = None
    assert "no row for management free, fund_type unit_linked" in problems(inputs)[0]


def test_perimeter_lives_and_past_claims():
    start = date(2020, 1, 1)
    inputs = extracts(EUROS, contracts=[(f"C{n}", start) for n in range(1, 7)])
    inputs["events"] = pd.concat([inputs["events"].assign(contract=f"C{n}") for n in range(1, 6)])
    inputs["contracts"] = inputs["contracts"].assign(
        status=["in_force", "closed", "closed", "in_force", "closed", "in_force"],
        exit_date=[
            None,
            date(2024, 7, 1),
            date(2019, 1, 1),
            date(2024, 1, 1),
            date(2026, 2, 1),
            None,
        ],
        exit_cause=[None, "death", "cancellation", None, "death", None],
        top_up=[0, 12, 0, 0, 99, 0],
        joint_basis=["last_death", *[None] * 5],
    )
    others = frame("id contract birth_date", ("J", "C1", born(40)), ("J", "C1", None))
    inputs["insureds"] = pd.concat([inputs["insureds"], others], ignore_index=True)
    inputs["insureds"].loc[3, "birth_date"] = date(2021, 1, 1)
    assert {(row[2], row[3]) for row in log(inputs)} == {
        *(("undated_row", "C1"), ("closed", "C2"), ("closed", "C3"), ("exit_before_issue", "C3")),
        *(("live_with_exit_date", "C4"), ("inconsistent_age", "C4"), ("no_history", "C6")),
    }
    assert table(inputs, "out_portfolio").loc["age", "segment"].tolist() == [
        "25-29",
        "40-44",
        "50-54",
    ]
    assert table(inputs, "out_perimeter")["contracts"][
        ["closed", "no_history", "all_causes"]
    ].tolist() == [2, 1, 3]
    assert table(inputs, "out_deaths").loc["50-54"].tolist() == [1, 1, 1, 12]
    assert table(inputs, "out_experience")["claims"].tolist() == [0, 0, 0, 0, 12, 0]


def test_built_points_are_valued_as_ready_made_ones_and_beside_them():
    inputs = extracts(EUROS, UNITS)
    ready = table(inputs, "out_model_points").reset_index().assign(id="ready")
    rows = table(inputs | {"policies": ready}, "out_policies")
    assert rows.loc["ready"].tolist() == rows.loc["C1"].tolist() and rows["reserve"].all()
    assert problems(inputs | {"policies": ready.assign(id="C1")})[0].startswith(
        "policies!A2: This id is in contracts"
    )


def test_a_typed_year_of_birth_serves_beside_extracts():
    mortality = frame("birth_year rate", (1900, 0.01), (1972, 0.02))
    alone = book(
        {"birth_date": None, "age": 53, "birth_year": 1971}, tables={"mortality": mortality}
    )
    beside = extracts(EUROS) | alone
    beside["contracts"]["age"] = "not read"
    expected = naive.terms(shock=lambda q, t: 0.01)[1].sum()
    assert first(beside)["put_fee_leg"] == pytest.approx(expected)


def test_fees_that_no_contract_reads_are_noted():
    inputs = extracts(EUROS) | {"fees": frame("rate", (0.002,))}
    assert "fees!A1: fees changes nothing" in "".join(map(str, xlmodel.run(inputs, []).notes))


def test_bad_events_are_reported_by_row():
    inputs = extracts(
        EUROS, UNITS, (9, "EURO", "surrender", 101, None), (9, "UC", "switch_out", 60, 6)
    )
    assert [problem[:82] for problem in problems(inputs)] == [
        "events!E4: This takes 101.00 from a fund in which the contract then holds 100.00. ",
        "events!E5: This takes 60.00 from a fund in which the contract then holds 50.00. Me",
    ]
    inputs["events"].loc[0, "contract"], inputs["events"].loc[1, "fund"] = "C9", "UC9"
    assert [problem[:36] for problem in problems(inputs)] == [
        "events!A2: 'C9' is not in contracts.",
        "events!C3: 'UC9' is not in funds. Ad",
    ]


@pytest.mark.parametrize(
    ("name", "edit", "expected"),
    [
        ("funds", lambda t: None, "add a table named funds"),
        (
            "funds",
            lambda t: pd.concat([t, t[1:2].assign(price=3)]),
            "funds!A6: An earlier row has the same fund",
        ),
        ("funds", lambda t: t.assign(price=None), "funds!D3: Contracts hold this fund"),
        ("funds", lambda t: t.assign(volatility=0.1), "funds!E2: A euro fund has no volatility"),
        ("events", lambda t: t.assign(units=None), "events!F3: A movement on a unit-linked fund"),
        ("events", lambda t: t.assign(type=["premium", "reversal"]), "A reversal needs"),
        (
            "insureds",
            lambda t: pd.concat([t, t.assign(birth_date=born(9))]),
            "insureds!C3: An earlier row gives",
        ),
        ("insureds", lambda t: pd.concat([t, t.assign(id="B")]), "This contract has two lives"),
        (
            "insureds",
            lambda t: pd.concat([t, t.assign(id="B"), t.assign(id="C")]),
            "insureds!B4: A contract has two lives at most",
        ),
        ("contracts", lambda t: t.drop(columns="fee"), "contracts!A2: This contract has no fee"),
        ("contracts", lambda t: t.assign(status="closed"), "No contract is left"),
    ],
)
def test_bad_extracts(name, edit, expected):
    inputs = extracts(EUROS, UNITS)
    (problem,) = problems(inputs | {name: edit(inputs[name])})
    assert expected in problem
