"""Workbooks: one year's results open the next, and the Checks sheet recalculates."""

from datetime import date

import pandas as pd
import pytest

import xlmodel
from tests.support.books import save
from xlmodel.cli import main
from xlmodel.models.ifrs17.example import ifrs17_example


@pytest.mark.parametrize("language", ["en", "fr"])
def test_a_results_workbook_opens_the_next_closing(tmp_path, language):
    whole = ifrs17_example().inputs
    whole["settings"]["language"] = language
    whole |= {"sensitivities": None, "mortality": None}
    whole["products"]["calibration"] = "constant"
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
