import numpy as np
import openpyxl
import pytest

import xlmodel
from tests.support.books import case_inputs, figures, named_rows, random_book, save
from xlmodel.cli import main
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.report.pages import EDITABLE, Page
from xlmodel.workbook.trace import trace_pages
from xlmodel.workbook.trace.expressions import Expression
from xlmodel.workbook.trace.shared import put_comparison


@pytest.mark.parametrize(
    ("seed", "row"), [*((None, row) for row in range(6)), (0, 0), (1, 2), (3, 4)]
)
def test_a_loans_trace_recalculates_to_the_engines_values(seed, row, office, tmp_path):
    inputs = case_inputs() if seed is None else random_book(seed)
    source, trace = save(inputs, tmp_path / "in.xlsx"), tmp_path / "trace.xlsx"
    assert main(["trace", str(source), inputs["policies"]["id"][row], "--out", str(trace)]) == 0
    formulas = openpyxl.load_workbook(trace)
    assert all(
        cell.startswith("=")
        for cells in named_rows(formulas, "out_monthly")[1:]
        for cell in cells[1:]
    )
    formulas.save(trace)  # openpyxl drops the stored values.
    book = openpyxl.load_workbook(
        office.recalculated(trace, tmp_path / "fresh.xlsx"), data_only=True
    )

    alone = xlmodel.run(inputs | {"policies": inputs["policies"][row : row + 1]})
    traced = np.array(named_rows(book, "out_monthly")[1:], float)
    np.testing.assert_allclose(traced, alone["out_monthly"].iloc[:, :11], rtol=1e-9, atol=1e-12)
    assert {cell.value for cell in book["Trace"]["E"][6:]} == {"OK"}
    if book["Trace"]["A7"].value == "Best estimate":
        assert book["Trace"]["B7"].value == pytest.approx(figures(alone)["best_estimate"], rel=1e-9)


@pytest.mark.parametrize(("typed", "meant"), [("l-00042", "L00042"), ("42", "L00042")])
def test_an_unknown_id_gets_the_nearest(typed, meant):
    inputs = case_inputs()
    inputs["policies"]["id"] = ["L01942", "L00042", "L42000", "A", "B", "C"]
    with pytest.raises(xlmodel.InputError, match=f"Did you mean {meant}"):
        trace_pages(open_job(inputs), typed, "")


def test_only_a_cell_that_formulas_read_is_offered_for_editing():
    pages, _ = trace_pages(open_job(case_inputs()), "L1", "")
    blue = {block.area for block in pages[1].blocks if block.style.fill == EDITABLE.fill}
    offered = {name for name, area in pages[1].names.items() if area in blue}
    assert {"loan_capital", "loan_margin_loading"} <= offered
    assert not {"loan_id", "loan_sex", "loan_claim_date"} & offered


def test_a_figure_that_is_no_number_does_not_agree():
    line = (Expression("A1", float("nan")), 1.0, None)
    assert not put_comparison(Page("trace", "Trace"), {"Best estimate": line})
