"""Sound loan inputs that may not do what their user meant."""

from datetime import date

import pytest

from tests.support.books import case_inputs, frame
from xlmodel.workbook.read.sources import open_job


def notes(inputs):
    return [str(note) for note in open_job(inputs).findings.notes]


def with_one_claim(continuance):
    """Disabled for 12 months at the valuation date."""
    inputs = case_inputs(valuation_date=date(2025, 12, 31))
    policy = inputs["policies"][1:2].assign(claim_date=date(2025, 1, 1))
    table = frame("age", (0,)).reindex(columns=["age", *continuance]).fillna(continuance)
    return inputs | {"policies": policy, "continuance": table}


@pytest.mark.parametrize(
    ("continuance", "expected"),
    [
        ({0: 100, 13: 0}, []),
        ({0: 100, 12: 0}, ["policies!Q2: Open claims that have outlasted continuance"]),
        ({0: 100, 36: 20}, ["continuance!A1: continuance stops at month 36"]),
        ({0: 100, 400: 20}, []),
    ],
)
def test_claims_that_their_table_cuts_short(continuance, expected):
    found = [note for note in notes(with_one_claim(continuance)) if "continuance" in note]
    assert len(found) == len(expected)
    assert all(map(str.startswith, found, expected))


@pytest.mark.parametrize(
    ("name", "settings", "columns"),
    [
        ("tariff", {}, {"death_tariff": 0.002, "disability_tariff": 0.001}),
        ("incidence", {}, {"waiting_days": None, "claim_date": None}),
        ("premium_tax", {"premium_tax": 0.09}, {}),
        ("expense_inflation", {"expense_inflation": 0.02, "expense_per_policy": 0}, {}),
        ("acquisition_per_policy", {"acquisition_per_policy": 9}, {"start_date": date(2021, 1, 1)}),
    ],
)
def test_an_input_that_changes_nothing(name, settings, columns):
    inputs, idle = case_inputs(**settings), f"{name} changes nothing with these inputs."
    inputs["policies"] = inputs["policies"].assign(**columns)
    assert any(note.endswith(idle) for note in notes(inputs))
    assert not any(note.endswith(idle) for note in notes(case_inputs()))
