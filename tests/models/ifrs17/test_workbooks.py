"""Workbooks: one year's results open the next, and the checks recalculate."""

from datetime import date

import openpyxl
import pandas as pd

import xlmodel
from tests.support.books import save
from tests.support.closings import iasb
from xlmodel.cli import main
from xlmodel.models.ifrs17.example import ifrs17_example


def test_a_results_workbook_opens_the_next_closing(tmp_path):
    # In French, whose headers are furthest from the keys.
    whole = ifrs17_example().inputs
    whole["settings"]["language"] = "fr"
    whole |= {"sensitivities": None, "triangles": None}
    given = {"calibration": "given", "death_loss_ratio": 0.45, "disability_loss_ratio": 0.6}
    whole["products"] = whole["products"].assign(**given)
    points, actuals = whole["model_points"], whole["actuals"]
    first = whole | {
        "model_points": points.query("closing < 2"),
        "actuals": actuals.query("year < 2"),
    }
    first["settings"] = whole["settings"] | {"valuation_date": date(2024, 12, 31)}
    second = whole | {
        "model_points": points.query("closing == 2"),
        "actuals": actuals.query("year == 2"),
    }
    second |= {
        "settings": whole["settings"] | {"opening_file": "2024.results.xlsx"},
        "transition": None,
    }
    for year, inputs in ((2024, first), (2025, second)):
        given = {name: table for name, table in inputs.items() if table is not None}
        assert main(["run", str(save(given, tmp_path / f"{year}.xlsx"))]) == 0

    # The new results hold their opening, so they run again without the old ones.
    (tmp_path / "2024.results.xlsx").unlink()
    assert main(["check", str(tmp_path / "2025.results.xlsx")]) == 0
    found, expected = (
        xlmodel.run(each, ["out_ifrs17"])["out_ifrs17"].query("year == 2").set_index("group")
        for each in (tmp_path / "2025.results.xlsx", whole)
    )
    pd.testing.assert_frame_equal(found, expected, atol=1e-6)


def test_the_french_notes_open_with_a_balance_and_not_with_a_loan():
    results = xlmodel.run(iasb(language="fr"), ["out_note_100", "out_note_101", "out_csm_steps"])
    assert {table.iloc[0, 0] for table in results.values()} == {"Solde d'ouverture"}


def test_the_checks_are_live_and_catch_an_edited_figure(tmp_path, office):
    source, out = save(iasb(revised=(400, 450, 88)), tmp_path / "in.xlsx"), tmp_path / "out.xlsx"
    assert main(["run", str(source), "--out", str(out)]) == 0
    book = openpyxl.load_workbook(out)
    book["§101 by group"]["H8"] = 5
    book.save(out)  # openpyxl drops the stored values.
    checks = openpyxl.load_workbook(office.recalculated(out, tmp_path / "new.xlsx"), data_only=True)
    rows = checks["Checks"].iter_rows(min_row=7, values_only=True)
    assert [row[0] for row in rows if row[5] != "OK"] == [
        "The reconciliation of §101 closes",
        "Both reconciliations give the same service result",
    ]
