import numpy as np
import openpyxl
import pytest

import xlmodel
from tests.support.books import named_rows, save
from tests.support.protection import random_book, simple_book
from xlmodel.cli import main
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.trace import trace_pages


@pytest.mark.parametrize("in_claim", [True, False])
def test_a_trace_recalculates_to_the_engines_values(in_claim, office, tmp_path):
    inputs = random_book(int(in_claim))
    inputs["settings"] |= {"indexation_cap": 0.02, "reserve_expense_loading": 0.01}
    inputs["settings"] |= {"drees_scenario": "bad", "drees_years": 2} if in_claim else {}
    policy = inputs["policies"][inputs["policies"]["claim_date"].notna() == in_claim][:1]
    source, trace = save(inputs, tmp_path / "in.xlsx"), tmp_path / "trace.xlsx"
    assert main(["trace", str(source), policy["id"].item(), "--out", str(trace)]) == 0
    formulas = openpyxl.load_workbook(trace)
    assert all(
        cell[0] == "=" for row in named_rows(formulas, "out_monthly")[1:] for cell in row[1:]
    )
    formulas.save(trace)  # openpyxl drops the stored values.
    book = openpyxl.load_workbook(office.recalculated(trace, tmp_path / "new.xlsx"), data_only=True)

    alone = xlmodel.run(inputs | {"policies": policy})["out_monthly"]
    traced = np.array(named_rows(book, "out_monthly")[1:], float)
    np.testing.assert_allclose(traced, alone, rtol=1e-9, atol=1e-12)
    assert {cell.value for cell in book["Trace"]["E"][6:]} == {"OK"}


@pytest.mark.parametrize("policy_id", ["P0", "P1", "P2", "P3"])
def test_every_kind_of_life_agrees_with_its_trace(policy_id):
    assert trace_pages(open_job(random_book(5)), policy_id, "in")[1]


def test_a_book_with_only_what_is_required_is_traced():
    assert trace_pages(open_job(simple_book(language="fr", bonus=0.1)), "A", "in")[1]
