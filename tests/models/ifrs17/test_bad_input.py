"""Each mistake is refused at its cell, with a way to mend it."""

import pandas as pd
import pytest

import xlmodel
from tests.support.books import frame, problems
from tests.support.closings import POINT, PRODUCT, RISKS, close, flat_curves, iasb, point_inputs

TRIANGLE = "portfolio cover accident_year 0 1 2"


def without(name, query):
    inputs = iasb()
    return inputs | {name: inputs[name].query(f"not ({query})")}


def edited(inputs, name, row, **cells):
    table = inputs[name].astype(object)
    for key, value in cells.items():
        table.loc[row, key] = value
    return inputs | {name: table}


def opened(**cells):
    """Year 2, from the results of year 1 alone."""
    inputs = iasb(years=2)
    inputs["estimates"] = inputs["estimates"].query("closing == 2")
    inputs["opening"] = xlmodel.run(iasb(years=1))["out_closing"]
    return edited(inputs, "opening", 0, **cells)


def points(**tables):
    return point_inputs() | tables


def two_years(**later):
    return point_inputs({"closing": 0}, POINT | {"closing": 1, "elapsed_months": 42} | later)


def triangle(*rows):
    return points(triangles=frame(TRIANGLE, *(("Home", "death", *row) for row in rows)))


CASES = {
    "estimates!B5: There is a gap in the closings: A goes on": lambda: without(
        "estimates", "closing == 1"
    ),
    "estimates!B2: There is a gap in the closings: the first is 1": lambda: without(
        "estimates", "closing == 0"
    ),
    "risk_adjustment!B1: There is a gap": lambda: without("risk_adjustment", "closing == 1"),
    "actuals!B1: There is a gap": lambda: without("actuals", "year == 2"),
    "curves!A1: There is a gap in the closings: closing 1": lambda: without(
        "curves", "closing == 1"
    ),
    "estimates!B2: A has no locked-in curve": lambda: without("curves", "closing == 0"),
    "estimates!F2: A has no coverage units": lambda: (
        iasb() | {"estimates": iasb()["estimates"].assign(coverage_units=0)}
    ),
    "estimates!C5: At closing k": lambda: edited(iasb(), "estimates", 3, year=1),
    "estimates!C3: group A, closing 0, year 1 is already at": lambda: edited(
        iasb(), "estimates", 1, year=1
    ),
    "actuals!A2: Nothing is measured under the name 'AA'": lambda: edited(
        iasb(), "actuals", 0, group="AA"
    ),
    "opening!C2: This does not match closing 1, which gives 164.75": lambda: (
        iasb() | {"opening": frame("group year csm", ("A", 1, 170))}
    ),
    "opening!C2: This does not match closing 1, which gives 371.88": lambda: (
        without("estimates", "closing == 0")
        | {"opening": frame("group year bel csm", ("A", 1, 380, 165))}
    ),
    "opening!L2: This does not match closing 1": lambda: opened(csm=200),
    "opening!AM2: This does not match closing 1": lambda: opened(
        next_coverage_units=1, locked_outgo=9
    ),
    "opening!A2: There is a gap in the closings: closing 1 has no cash flows": lambda: (
        opened() | {"opening": frame("group year csm", ("A", 1, 165))}
    ),
    "opening!A2: There is a gap in the closings: A goes on": lambda: opened(year=0),
    "opening!AL2: The curve of closing 0 is not the one": lambda: edited(
        opened(), "curves", 0, rate=0.04
    ),
    "triangles!E2: The triangle is ragged": lambda: triangle(
        (2023, 1, None, 3), (2024, 1, 2, None), (2025, 1, None, None)
    ),
    "triangles!F4: The triangle is ragged": lambda: triangle(
        (2023, 1, 2, 3), (2024, 1, 2, None), (2025, 1, None, 5)
    ),
    "triangles!C3: The accident year before": lambda: triangle(
        (2023, 1, 2, 3), (2025, 1, None, None)
    ),
    "products!G2: The curves calibration of Home at closing 0 needs a death triangle": lambda: (
        point_inputs(product={"calibration": "curves"})
    ),
    "model_points!B2: The products table has no row for Car": lambda: point_inputs(
        {"portfolio": "Car"}
    ),
    "model_points!O2: There is a gap in the closings: Home goes on": lambda: two_years(closing=2),
    "model_points!P3: A group holds one portfolio and one cohort": lambda: two_years(group="Other"),
    "model_points!A5: Older contracts with no known group": lambda: point_inputs(
        {"closing": 0},
        *(POINT | {"closing": k, "elapsed_months": 30 + 12 * k} for k in (1, 2)),
        POINT | {"closing": 2, "id": "late", "elapsed_months": 14},
    ),
    "model_points!E2: This point pays a death premium": lambda: (
        point_inputs({"premium_basis": "outstanding"})
        | {"tariff": frame("age death disability", (0, 0, 0.001))}
    ),
    "model_points!A2: Home to 2025 onerous has no coverage units": lambda: point_inputs(
        product={"death_loss_ratio": 0, "disability_loss_ratio": 0, "commission": 1},
        coverage_units="claims",
    ),
    "risks!D3: A correlation matrix is": lambda: edited(points(), "risks", 0, disability=0.3),
    "risks!A2: The risk expenses is missing": lambda: points(risks=RISKS[:3]),
    "treaties!A2: Only proportional treaties": lambda: points(
        treaties=frame("type priority", ("stop_loss", 1))
    ),
    "transition!B2: There is a gap in the years": lambda: (
        iasb()
        | {
            "transition": frame(
                "group year premiums claims coverage_units", ("A", -2, 1, 1, 1), ("A", 0, 1, 1, 1)
            )
        }
    ),
    "sensitivities!B2: lapse does not change the cash flows of estimates": lambda: (
        iasb() | {"sensitivities": frame("name input factor", ("x", "lapse", 2))}
    ),
    "settings!B2: There are no cash flows": lambda: iasb() | {"estimates": None},
}


@pytest.mark.parametrize("message", CASES)
def test_refused_by_cell(message):
    with pytest.raises(xlmodel.InputError) as error:
        xlmodel.run(CASES[message]())
    assert any(str(problem).startswith(message) for problem in error.value.problems), error.value


def test_problems_across_tables_come_together():
    inputs = without("curves", "closing == 0")
    inputs |= {
        "actuals": inputs["actuals"][1:],
        "estimates": inputs["estimates"].assign(coverage_units=0),
    }
    assert [problem.partition(":")[0] for problem in problems(inputs)] == [
        "estimates!F2",
        "estimates!B2",
        "actuals!B1",
    ]


def test_what_is_assumed_or_unused_is_noted():
    inputs = iasb(ra_confidence=0.9) | {"actuals": None, "risk_adjustment": None, "risks": RISKS}
    inputs["curves"] = pd.DataFrame(inputs["curves"][:1])
    notes = " ".join(note.message for note in close(inputs).notes)
    for words in (
        "no actuals",
        "no risk_adjustment",
        "risks is not used",
        "ra_confidence is not",
        "no curve after",
    ):
        assert words in notes


SLIPS = {
    "estimates!C5: A has no row for year 3 at closing 1": lambda: (
        iasb(years=1) | {"estimates": iasb(years=1)["estimates"][:-1]}
    ),
    "estimates!E2: claims is negative for A": lambda: (
        iasb() | {"estimates": iasb()["estimates"].assign(claims=-200)}
    ),
    "actuals!C2: premiums is negative for A": lambda: edited(iasb(), "actuals", 0, premiums=-900),
    "risk_adjustment!C4: The risk adjustment rises": lambda: edited(
        iasb(revised=(400, 450, 88)), "risk_adjustment", 2, before_reestimation=None
    ),
    "model_points!I3: Contracts with the same elapsed_months": lambda: two_years(elapsed_months=30),
    "model_points!A3: Older contracts that the previous closing does not list": lambda: two_years(
        id="new", elapsed_months=12
    ),
    "products!G2: confidence does not change the accounts": lambda: point_inputs(
        product={"confidence": 0.7}
    ),
    "history!A2: history does not change the accounts": lambda: points(
        history=frame(
            "portfolio calendar_year death_premiums disability_premiums", ("Home", 2025, 1, 1)
        )
    ),
    "lapse!A1: lapse does not change the accounts": lambda: (
        triangle((2025, 1, None, None)) | {"lapse": frame("policy_year rate", (1, 0.2))}
    ),
    "treaties!A1: treaties changes nothing": lambda: (
        point_inputs({"ceded_share": 0}) | {"treaties": frame("type share", ("quota_share", 0.4))}
    ),
    "settings!B4: reinsurer_default changes nothing": lambda: point_inputs(reinsurer_default=0.1),
    "products!G1: The last closing is 0, so later rows": lambda: points(
        products=pd.DataFrame([PRODUCT | {"closing": closing} for closing in (0, 1)])
    ),
    "earlier_settings!A2: The last closing is 0, so this row replaces": lambda: points(
        earlier_settings=frame("closing ra_confidence", (0, 0.9))
    ),
    "model_points!A2: Home to 2025 has 1e+08 coverage units in year 0": lambda: (
        point_inputs(coverage_units="premiums")
        | {
            "transition": frame(
                "group year premiums claims coverage_units", ("Home", 0, 3e5, 1e5, 1e8)
            ),
            "curves": flat_curves(0.02, (-1, 0)),
        }
    ),
    "estimates!B2: A has 1000 coverage units in year 1 and 1 in the next": lambda: edited(
        iasb(years=1), "estimates", 0, coverage_units=1000
    ),
    "products!B2: Home has no commission": lambda: point_inputs(product={"commission": None}),
}


@pytest.mark.parametrize("message", SLIPS)
def test_a_likely_slip_is_noted(message):
    notes = xlmodel.run(SLIPS[message](), []).notes
    assert any(str(note).startswith(message) for note in notes), notes


def test_a_refund_or_a_group_that_has_ended_is_no_slip():
    inputs = edited(iasb(years=1), "estimates", 1, premiums=-50)
    inputs["estimates"] = inputs["estimates"][:-1]
    assert not close(edited(inputs, "estimates", 3, claims=0, coverage_units=0)).notes


def test_an_investment_component_left_blank_is_at_most_the_claims_paid():
    """§B96(c): of 100 expected, only 40 is repaid, and the other 60 adjusts the CSM."""
    inputs = edited(iasb(years=1), "actuals", 0, claims=40)
    inputs["estimates"] = inputs["estimates"].assign(investment_component=100)
    year = close(inputs)["out_ifrs17"].iloc[1]
    assert year["service_expense"] == pytest.approx(0)
    assert year["csm"] == pytest.approx((235.35 * 1.05 + 60) * 2 / 3, abs=0.01)  # to the cent
