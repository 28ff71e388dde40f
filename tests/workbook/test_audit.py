"""`check` on results, `compare` and `--explain`."""

import openpyxl
import pandas as pd
import pytest

import xlmodel
from tests.support.books import assert_same, case_inputs, figures, frame, named_rows, save, workbook
from tests.support.solvency import inputs as company
from xlmodel.cli import main
from xlmodel.frameworks.solvency import funds
from xlmodel.workbook.report import record, results


def command(*words):
    return main([str(word) for word in words])


def run(inputs, path):
    source = save(inputs, path.with_suffix(".in.xlsx"))
    assert command("run", source, "--out", path) == 0
    return path


def edited(path, out, name, row, column, value):
    book = openpyxl.load_workbook(path)
    ((sheet, cells),) = book.defined_names[name].destinations
    cell = book[sheet][cells.replace("$", "")][row][column]
    cell.value = value
    book.save(out)
    return f"{sheet}!{cell.coordinate}"


def table(path, name):
    header, *rows = named_rows(openpyxl.load_workbook(path, data_only=True), name)
    return pd.DataFrame(rows, columns=header)


def test_results_hold_their_record_and_run_again(case_results, capsys):
    assert_same(xlmodel.run(case_results), xlmodel.run(case_inputs()), rtol=0)
    assert {"policies", "out_scr"} <= set(table(case_results, "xlm_hashes")["range"])
    assert dict(table(case_results, "xlm_settings").to_numpy())["regime"] == "2016"
    assert command("check", case_results) == 0
    assert "A rerun reproduces these results." in capsys.readouterr().out


@pytest.mark.parametrize("name", ["lapse", "out_scr"])
def test_check_and_compare_find_one_edited_cell(case_results, tmp_path, capsys, name):
    place = edited(case_results, tmp_path / "edited.xlsx", name, 2, 1, 0.5)
    assert command("check", tmp_path / "edited.xlsx") == 1
    printed = capsys.readouterr().out
    assert "Edited since the run: 1\n" in printed
    assert f"{place}: {name} was" in printed
    assert "does not reproduce" in printed
    assert "xlmodel itself" not in printed
    assert command("compare", case_results, tmp_path / "edited.xlsx") == 1


def test_check_tells_a_corrected_result_from_an_edit(tmp_path, monkeypatch, capsys):
    with monkeypatch.context() as earlier:
        earlier.setattr(funds, "ABSOLUTE_MINIMUM_LIFE", 3.7e6)
        out = run(company(charges=frame("name amount", ("market", 1e6))), tmp_path / "out.xlsx")
    assert command("check", out) == 1
    printed = capsys.readouterr().out
    assert "Nothing has been edited" in printed
    assert ":\n  out_summary, mcr, value: 3700000 -> 4000000\n" in printed
    assert "the difference comes from xlmodel itself" in printed


def test_order_and_language_make_no_difference(case_results, tmp_path):
    inputs = case_inputs(language="fr")
    inputs["policies"] = inputs["policies"].iloc[::-1, ::-1]
    assert command("compare", case_results, run(inputs, tmp_path / "fr.xlsx")) == 0
    assert command("compare", case_results, tmp_path / "fr.in.xlsx") == 0


def test_tolerance_applies_to_outputs(case_results, tmp_path):
    was = table(case_results, "out_cash_flows").iloc[0, 5]
    edited(case_results, tmp_path / "near.xlsx", "out_cash_flows", 1, 5, was * (1 + 1e-7))
    assert command("compare", case_results, tmp_path / "near.xlsx") == 1
    assert command("compare", case_results, tmp_path / "near.xlsx", "--tolerance", 1e-6) == 0


def test_explain_names_each_input_and_its_steps_add_up(case_results, tmp_path):
    inputs = case_inputs(margin_loading=0.1)
    inputs["lapse"]["rate"] *= 1.5
    policies = inputs["policies"]
    policies.loc[0, "capital"] = 250_000
    inputs["policies"] = pd.concat([policies[:-1], policies[1:2].assign(id="=1+1")])
    new, out = run(inputs, tmp_path / "new.xlsx"), tmp_path / "report.xlsx"
    assert command("compare", case_results, new, "--explain", "--out", out) == 1

    steps = table(out, "out_attribution").set_index("Step")
    assert list(steps.index) == [
        *("margin_loading", "lapse"),
        *("policies removed", "policies changed", "policies added"),
    ]
    before, after = (figures(xlmodel.run(each)) for each in (case_inputs(), inputs))
    first = figures(xlmodel.run(case_inputs(margin_loading=0.1)))
    for key in ("scr", "vif"):
        assert steps[key.upper()].sum() == pytest.approx(after[key] - before[key])
        assert steps[key.upper()].iloc[0] == pytest.approx(first[key] - before[key])
    cells = [cell for sheet in openpyxl.load_workbook(out) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert {"L6", 250_000} <= {cell.value for cell in cells}


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    inputs = case_inputs(group_by="id")
    inputs["policies"].loc[0, "id"] = "=1+1"
    inputs["sensitivities"] = frame("name input factor", ("=1+1", "lapse", 2))
    out, trace = run(inputs, tmp_path / "out.xlsx"), tmp_path / "trace.xlsx"
    assert command("trace", out, "=1+1", "--out", trace) == 0
    for path in (out, trace):
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}


def test_a_long_list_is_referred_to_by_name_and_hash(tmp_path, monkeypatch, capsys):
    for module in (record, results):
        monkeypatch.setattr(module, "LARGEST_COPY_ROWS", 5)
    out = run(case_inputs(), tmp_path / "out.xlsx")
    assert "policies" not in openpyxl.load_workbook(out).defined_names
    assert command("check", out) == 0

    inputs = case_inputs()
    inputs["policies"].loc[0, "capital"] += 1
    save(inputs, tmp_path / "out.in.xlsx")
    assert command("run", out) == 2
    assert "policies has changed" in capsys.readouterr().err
    assert command("compare", out, tmp_path / "out.in.xlsx") == 1


def test_any_long_file_is_refused_once_it_has_changed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(results, "LARGEST_COPY_ROWS", 10)
    inputs, file = case_inputs(), tmp_path / "rates.xlsx"
    mortality = inputs.pop("mortality")
    inputs["files"] = frame("name file sheet", ("mortality", file.name, "mine"))
    workbook({"other": inputs["lapse"], "mine": mortality}).save(file)
    out = run(inputs, tmp_path / "out.xlsx")
    assert "mortality" not in openpyxl.load_workbook(out, read_only=True).defined_names
    assert command("check", out) == 0

    workbook({"mine": mortality.assign(male=mortality["male"] / 2)}).save(file)
    assert command("run", out) == 2
    assert "The file of mortality has changed" in capsys.readouterr().err
    assert command("compare", out, tmp_path / "out.in.xlsx") == 1
    assert "mortality, sha256" in capsys.readouterr().out
    assert command("run", tmp_path / "out.in.xlsx", "--out", file) == 2
    assert command("compare", out, out, "--out", file) == 2


@pytest.mark.parametrize("view", ["xlm_view_summary", "xlm_view_incomestatement"])
def test_check_finds_a_figure_typed_over_a_link(case_results, tmp_path, capsys, view):
    place = edited(case_results, tmp_path / "edited.xlsx", view, 2, 0, 12345)
    assert command("check", tmp_path / "edited.xlsx") == 1
    assert f"Edited since the run: 1\n  {place}: This figure was" in capsys.readouterr().out


def test_a_long_list_with_dates_is_not_taken_for_changed(office, tmp_path, monkeypatch):
    monkeypatch.setattr(record, "LARGEST_COPY_ROWS", 29)
    inputs = case_inputs()
    inputs["policies"] = pd.concat([inputs["policies"]] * 5).assign(id=range(30))
    fresh = office.recalculated(run(inputs, tmp_path / "out.xlsx"), tmp_path / "fresh.xlsx")
    summary = openpyxl.load_workbook(fresh, data_only=True, read_only=True)["Summary"]
    assert summary["A5"].value == "Inputs are as they were run"


def test_a_reworded_meaning_is_an_edit_but_no_change_of_result(case_results, tmp_path):
    edited(case_results, out := tmp_path / "edited.xlsx", "out_summary", 1, 3, "In other words")
    assert command("compare", case_results, out) == 0
    assert command("check", out) == 1
