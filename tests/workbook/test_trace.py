import numpy as np
import openpyxl
import pytest

import xlmodel
from tests.support.books import case_inputs, figures, named_rows, random_book, save
from xlmodel.cli import main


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


def test_an_unknown_id_gets_the_nearest(tmp_path, capsys):
    source = save(case_inputs(), tmp_path / "in.xlsx")
    assert main(["trace", str(source), "l-4", "--out", str(tmp_path / "trace.xlsx")]) == 2
    assert "Did you mean L4?" in capsys.readouterr().err
