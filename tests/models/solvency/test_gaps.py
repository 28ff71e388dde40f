"""Inputs that would leave a risk out, invent one or count one twice."""

import pytest

from tests.support.books import figures, frame, problems
from tests.support.solvency import FLAT, inputs, run

SHEET = frame("item amount", ("investments", 100), ("other_reserves", 90), ("equity", 10))
VALUED = frame("line best_estimate", ("life", 80))
MARKET = frame("maturity rate", (1, 0.02), (20, 0.025), (30, 0.02))


def test_units_and_their_assets_match_whatever_their_duration_and_currency():
    results = run(
        {"volatility_adjustment": 0.002},
        curve=FLAT,
        assets=frame("name class value currency", ("funds", "unit_linked", 1000, "USD")),
        volumes=frame("line best_estimate duration currency", ("unit_linked", 1000, 10, "USD")),
    )
    assert figures(results)[["market", "best_estimate"]].tolist() == [0, 1000]


def test_extrapolation_revalues_only_what_was_valued_on_the_market_rates():
    def best_estimate(**tables):
        results = run({"extrapolate": True}, curve=MARKET, **tables)
        return figures(results)["best_estimate"], results["out_curve"]["rate"]

    assert best_estimate(volumes=frame("line best_estimate duration", ("life", 90, 28)))[0] == 90
    flows = frame("year net_cash_flow", *((year, -100 * (year == 30)) for year in range(1, 31)))
    found, rates = best_estimate(cash_flows_x=flows)
    assert found == pytest.approx(100 / (1 + rates[28]) ** 14.5 / (1 + rates[29]) ** 15)
    elsewhere = {"cash_flows_x": flows.assign(discount_factor=1)}
    assert best_estimate(**elsewhere, reserves_x=frame("year best_estimate", (0, 100)))[0] == 100


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"balance_sheet": SHEET, "curve": FLAT}, "balance_sheet!B3", "all count as own funds"),
        (
            {"charges": frame("name amount", ("life", 10), ("tax_adjustment", -50))},
            "charges!B3",
            "more than the whole loss",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(tables, place, words):
    assert any(place in line and words in line for line in problems(inputs(**tables)))


ACCOUNTS = {"curve": FLAT, "balance_sheet": SHEET, "volumes": VALUED}
PRODUCT = {
    "curve": FLAT,
    "scr_x": frame("year life_mortality", (0, 10), (1, 5)),
    "cash_flows_x": frame("year net_cash_flow", (1, -10)),
}
DOUBTS = {
    "the gap bears no market risk": {
        "assets": frame("name class value", ("funds", "unit_linked", 100)),
        "volumes": VALUED.assign(line="unit_linked"),
    },
    "no operational risk": {"volumes": VALUED.assign(line="unit_linked")},
    "its highest": {
        "volumes": frame("line diversification", ("miscellaneous", 0.5), ("miscellaneous", None))
    },
    "With no curve": {"volumes": VALUED.assign(duration=5)},
    "No input gives a life charge": {"volumes": VALUED},
    "a health_catastrophe charge": {"volumes": frame("line premiums", ("income_protection", 9))},
    "no capital_at_risk": {"volumes": VALUED},
    "market_property is added to the 25": {
        "assets": frame("name class value", ("office", "property", 100)),
        "charges": frame("name amount", ("market_property", 25)),
    },
    "no Member State's currency": {
        "curve": FLAT,
        "assets": frame(
            "name class value duration currency", ("a", "government_bond", 9, 5, "BRL")
        ),
    },
    "These assets add up to 40": ACCOUNTS
    | {"assets": frame("name class value", ("a", "cash", 40))},
    "this line is valued at 5": ACCOUNTS
    | {"volumes": frame("line claims_provision", ("miscellaneous", 5))},
    "worth nothing": ACCOUNTS | {"balance_sheet": SHEET.replace("investments", "reinsurance")},
    "gives its tier": ACCOUNTS | {"balance_sheet": SHEET.replace("equity", "subordinated_debt")},
    "Use health_slt": {
        "scr_x": frame("year health_disability", (0, 10)),
        "volumes": frame("line product", ("income_protection", "x")),
    },
    "its parts give 10": {"scr_x": frame("year life_mortality life", (0, 10, 100))},
    "typed charges for one year": PRODUCT | {"charges": frame("name amount", ("life_expense", 9))},
    "interest risk is gross": PRODUCT
    | {"reserves_x": frame("year best_estimate reinsurance_recoverables", (0, 10, 5))},
    "with its treaties": PRODUCT
    | {"volumes": frame("line product ceded_share", ("life", "x", 0.5))},
}


@pytest.mark.parametrize("words", DOUBTS)
def test_a_gap_is_noted(words):
    assert any(words in note.message for note in run(**DOUBTS[words]).notes)
