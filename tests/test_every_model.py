"""What holds for each model, shown on its example."""

import openpyxl
import pytest

from tests.support import engine
from tests.support.books import ROOT, assert_same
from udfs import ribbon
from xlmodel.cli import main
from xlmodel.models.registry import MODELS
from xlmodel.workbook.audit.stored import stored_outputs
from xlmodel.workbook.live.book import LiveWorkbook
from xlmodel.workbook.read.saved import SavedWorkbook


@pytest.fixture(scope="module", params=MODELS)
def example(request, tmp_path_factory):
    """The model, a new example of it, and the results of that."""
    folder = tmp_path_factory.mktemp(request.param)
    source = folder / "example.xlsx"
    assert main(["example", request.param, str(source)]) == 0
    assert main(["run", str(source)]) == 0
    return MODELS[request.param], source, folder / "example.results.xlsx"


def cells(path):
    book = SavedWorkbook(path)
    return book.ranges, {name: book.sheet(name) for name in book.sheets}


def test_the_committed_example_is_the_generated_one(example):
    model, source, _ = example
    assert cells(ROOT / f"workbooks/{model.name}.xlsx") == cells(source)


def test_results_run_again_in_french_and_compare_equal(example, tmp_path):
    _, _, results = example
    french = str(tmp_path / "fr.xlsx")
    assert main(["run", str(results), "--set", "language=fr", "--out", french]) == 0
    assert SavedWorkbook(tmp_path / "fr.xlsx").sheets[0] == "Synthèse"
    assert main(["compare", str(results), french]) == 0


def test_refresh_equals_a_run_and_its_live_checks_pass(example, office, tmp_path):
    model, source, results = example
    book = engine.open_in_excel(office, source)
    try:
        ribbon.refresh()
        assert (book.app.impl._alerts, book.sheets.active.name) == ([], "Summary")
        expected = stored_outputs(SavedWorkbook(results), model)
        assert_same(stored_outputs(LiveWorkbook(book), model), expected, rtol=1e-14)
        assert len(book.sheets["Summary"].charts) >= 1
        saved = office.save(book.impl._uno, tmp_path / "saved.xlsx")
    finally:
        engine.close_all(book)
    summary = openpyxl.load_workbook(saved, data_only=True, read_only=True)["Summary"]
    assert [summary[at].value for at in ("A4", "A5")] == [
        "All checks pass",
        "Inputs are as they were run",
    ]
    assert main(["check", str(saved)]) == 0
