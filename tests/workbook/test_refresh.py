"""The ribbon's own Python, through xlwings, on a live LibreOffice document."""

import shutil
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.table import Table

import xlmodel
from tests.support import engine
from tests.support.books import (
    assert_same,
    case_inputs,
    figures,
    frame,
    named_rows,
    save,
    workbook,
)
from udfs import ribbon
from udfs.addin.vba import build_stamp
from xlmodel.cli import main
from xlmodel.models.loan import MODEL as LOAN
from xlmodel.models.loan.example import example_policies, loan_example
from xlmodel.workbook.audit.stored import stored_outputs
from xlmodel.workbook.live.book import LiveWorkbook
from xlmodel.workbook.report import record


@pytest.fixture
def excel(office, tmp_path):
    """Opens a path, inputs or an openpyxl workbook."""
    books = []

    def open_book(source):
        if isinstance(source, dict):
            source = workbook(source)
        if isinstance(source, openpyxl.Workbook):
            source.save(tmp_path / "book.xlsx")
            source = tmp_path / "book.xlsx"
        else:
            source = shutil.copy(source, tmp_path)  # LibreOffice leaves a lock beside it.
        if books:
            engine.close_all(books.pop())
        books.append(engine.open_in_excel(office, source))
        return books[0]

    yield open_book
    engine.LOG.before_use = None
    engine.close_all(books[0])


def cell(book, sheet, address):
    return book.impl._uno.Sheets.getByName(sheet).getCellRangeByName(address)


def outputs(book):
    return stored_outputs(LiveWorkbook(book), LOAN)


def alerts(book):
    return "\n".join(book.app.impl._alerts)


def contents(book):
    """Every sheet's formulas and charts, and every name."""
    sheets = {
        s.name: (s.used_range.impl._uno.getFormulaArray(), [c.name for c in s.charts])
        for s in book.sheets
    }
    return sheets, {name.name: name.refers_to for name in book.names}


def assert_excel_restored(book):
    assert (book.app.calculation, book.app.screen_updating, book.app.status_bar) == (
        "automatic",
        True,
        False,
    )


def test_user_formulas_follow_tables_that_grow_and_shrink(excel):
    source = workbook(case_inputs(group_by="sex"))
    source.create_sheet("Mine")
    book = excel(source)
    ribbon.refresh()
    assert cell(book, "Reserves", "B7").String == "122,358"
    assert_excel_restored(book)
    book.sheets["Mine"].range((1, 1), (3, 1)).raw_value = [
        ["=SUM(INDEX(out_cash_flows,0,6))"],
        ["=ROWS(out_scr)"],
        ["=Reserves!B7"],
    ]
    book.impl._uno.Sheets.getByName("SCR").Name = "Capital"
    for term, rows in ((360, 32), (60, 17)):
        cell(book, "policies", "G2").Value = term
        assert cell(book, "Summary", "A5").String == "INPUTS HAVE CHANGED: press Refresh"
        cell(book, "settings", "B20").String = ""
        ribbon.refresh()
        inputs = case_inputs()
        inputs["policies"].loc[0, "term_months"] = term
        expected = xlmodel.run(inputs)
        assert_same(outputs(book), expected, rtol=1e-14)
        mine = [cell(book, "Mine", f"A{row}").Value for row in (1, 2, 3)]
        assert mine == pytest.approx(
            [expected["out_cash_flows"]["death_premiums"].sum(), rows, 122_358.121672]
        )
        assert cell(book, "Summary", "A5").String == "Inputs are as they were run"
    assert cell(book, "Capital", "A30").String == ""
    assert "out_groups" not in book.names
    assert len(book.sheets["Summary"].charts) == 4
    assert not [sheet.name for sheet in book.sheets if sheet.name == "SCR" or "spare" in sheet.name]


def test_tables_currency_1904_dates_french_and_text_that_looks_like_a_formula(excel):
    inputs = case_inputs(language="fr", group_by="id") | {
        "sensitivities": frame("name input factor", ("=1+1", "lapse", 2), ("007", "lapse", 3))
    }
    inputs["policies"]["id"] = ["=1+1", "007", "'quoted", "L4", "L5", "L6"]
    inputs["policies"]["capital"] += 0.123456789
    source = workbook(inputs)
    source.epoch = CALENDAR_MAC_1904
    for capital in source["policies"]["E"]:
        capital.number_format = '#,##0.00 "€"'
    del source.defined_names["policies"]
    source["policies"].add_table(Table(displayName="policies", ref="A1:Q7"))
    book = excel(source)
    ribbon.refresh()
    assert_same(outputs(book), xlmodel.run(inputs), rtol=1e-11)
    names = [cell(book, "Résultats des sensibilités", at) for at in ("A7", "A8")]
    assert [(name.String, name.Type.value) for name in names] == [("=1+1", "TEXT"), ("007", "TEXT")]
    assert cell(book, "Synthèse", "A5").String == "Les données sont celles du calcul"
    cell(book, "policies", "B2").String = "F"
    assert "CHANGÉ" in cell(book, "Synthèse", "A5").String


def test_a_list_too_long_to_copy_is_still_watched(excel, monkeypatch):
    monkeypatch.setattr(record, "LARGEST_COPY_ROWS", 5)
    book = excel(case_inputs())
    ribbon.refresh()
    for address, value in (("B2", "F"), ("F2", "0.036"), ("Q2", "45000")):
        before = cell(book, "policies", address).Formula
        assert cell(book, "Summary", "A5").String == "Inputs are as they were run"
        cell(book, "policies", address).Formula = value
        assert "CHANGED" in cell(book, "Summary", "A5").String
        cell(book, "policies", address).Formula = before


def test_problems_are_listed_with_links_and_results_stay(excel):
    book = excel(case_inputs())
    ribbon.refresh()
    before = outputs(book)
    cell(book, "policies", "L3").Formula, cell(book, "lapse", "B2").Value = "=1/0", 9
    ribbon.refresh()
    assert book.sheets.active.name == "Problems"
    assert [cell(book, "Problems", at).String for at in ("A5", "A6")] == ["policies!L3", "lapse!B2"]
    assert "#'policies'!L3" in cell(book, "Problems", "A5").Formula
    assert "#DIV/0!" in cell(book, "Problems", "B5").String
    assert_same(outputs(book), before, rtol=0)
    assert_excel_restored(book)

    cell(book, "policies", "L3").Value, cell(book, "lapse", "B2").Value = 0.5, 0.09
    ribbon.check_inputs()
    assert "Problems" not in [sheet.name for sheet in book.sheets]
    assert "The inputs are sound." in alerts(book)


def fail_at(member, count):
    left = [count]

    def before_use(owner, name, use):
        left[0] -= name == member
        if name == member and left[0] == 0:
            raise OSError("Excel is busy")

    engine.LOG.before_use = before_use


def test_a_failure_at_any_point_leaves_the_earlier_results_whole(excel):
    book = excel(case_inputs())
    untouched = contents(book)
    fail_at("raw_value", 100)
    with pytest.raises(OSError, match="busy"):
        ribbon.refresh()
    assert contents(book) == untouched

    ribbon.refresh()
    cell(book, "policies", "G2").Value = 360
    before, shown = contents(book), cell(book, "Reserves", "B7").String
    for member, count in (
        ("copy", 3),
        ("raw_value", 1),
        ("raw_value", 120),
        ("set_source_data", 5),
    ):
        fail_at(member, count)
        with pytest.raises(OSError, match="busy"):
            ribbon.refresh()
        assert contents(book) == before
        assert cell(book, "Reserves", "B7").String == shown
        assert_excel_restored(book)


def test_sheets_that_are_not_ours_or_are_protected_are_not_touched(excel):
    source = workbook(case_inputs())
    source.create_sheet("reserves")["A1"] = "mine"
    book = excel(source)
    before = contents(book)
    ribbon.refresh()
    assert (alerts(book), contents(book)) == (
        "reserves: xlmodel needs this sheet's name for its results. Rename your sheet.",
        before,
    )

    book.impl._uno.Sheets.getByName("reserves").Name = "Mine"
    ribbon.refresh()
    book.impl._uno.Sheets.getByName("SCR").protect("")
    before = contents(book)
    ribbon.refresh()
    assert "SCR: This sheet is protected" in alerts(book)
    assert contents(book) == before


def test_calls_to_excel_do_not_grow_with_the_book(excel):
    calls = []
    for policies in (100, 3000):
        listed = example_policies(policies).assign(start_date=date(2026, 1, 1), claim_date=None)
        inputs = loan_example().inputs | {"policies": listed}
        del inputs["sensitivities"]
        excel(inputs)
        before = engine.LOG.uses.copy()
        ribbon.refresh()
        # Progress has 20 steps at most, and columns of equal width are set together.
        calls.append(
            sum(
                count
                for (_, member, _), count in (engine.LOG.uses - before).items()
                if member in ("raw_value", "Value2", "NumberFormatLocal", "add", "copy")
            )
        )
    assert calls[0] == calls[1]


def test_a_results_workbook_can_be_refreshed(excel, case_results):
    book = excel(case_results)
    sheets = [sheet.name for sheet in book.sheets]
    ribbon.refresh()
    assert ([sheet.name for sheet in book.sheets], alerts(book)) == (sheets, "")


def test_the_other_buttons(excel, tmp_path):
    book = excel(case_inputs())
    answers, opened = book.app.impl._answers, book.app.impl._open

    answers.append(str(tmp_path / "snapshot"))
    ribbon.save_snapshot()
    assert (
        main(
            [
                "compare",
                str(tmp_path / "snapshot.xlsx"),
                str(save(case_inputs(), tmp_path / "same.xlsx")),
            ]
        )
        == 0
    )

    cell(book, "lapse", "B2").Value = 0.2
    answers.append(str(tmp_path / "snapshot.xlsx"))
    ribbon.compare()
    assert named_rows(openpyxl.load_workbook(opened[-1]._path), "out_attribution")[1][0] == "lapse"

    answers.append("pvfp=50000")
    ribbon.solve()
    assert figures(xlmodel.run(opened[-1]._path))["pvfp"] == pytest.approx(50_000)
    assert "Solved: margin_loading" in alerts(book)

    answers.append("L6")
    ribbon.trace()
    assert openpyxl.load_workbook(opened[-1]._path, data_only=True)["Trace"]["E7"].value == "OK"

    answers += ["", "Loan", str(tmp_path / "new.xlsx")]
    ribbon.new_from_example()
    ribbon.new_from_example()
    ribbon.show_help()
    assert [each._path.stem.split()[0] for each in opened] == [
        "book",
        "Comparison",
        "Solved",
        "Trace",
        "new",
        "xlmodel",
    ]


def test_self_test_passes_on_refresh_and_notices_missing_functions(excel):
    book = excel(case_inputs())
    book.app.impl._answers.append(build_stamp())
    ribbon.self_test()
    assert [line.split()[0] for line in alerts(book).splitlines()] == ["OK"] * 3 + [
        "FAIL"
    ] * 4  # LibreOffice has no add-in.


def test_refresh_from_the_terminal(excel, capsys):
    assert main(["refresh"]) == 2
    book = excel(case_inputs())
    assert main(["refresh", "other.xlsx"]) == 2
    assert main(["refresh", "book"]) == 0
    assert "92,345" in capsys.readouterr().out
    assert "out_scr" in book.names
