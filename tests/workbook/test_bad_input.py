"""Exit 2, every problem at once with its cell, and no file touched."""

import zipfile

import pytest
from openpyxl.workbook.defined_name import DefinedName

import xlmodel
from tests.support.books import CASE, case_inputs, frame, problems, workbook
from xlmodel.cli import main
from xlmodel.workbook.read import package


@pytest.fixture
def refused(tmp_path, capsys):
    """Runs a workbook, or bytes, and returns what was printed."""

    def run(book, *options):
        path = tmp_path / "in.xlsx"
        path.write_bytes(book) if isinstance(book, bytes) else book.save(path)
        before = path.read_bytes()
        assert main(["run", str(path), *options]) == 2
        assert ([each.name for each in tmp_path.iterdir()], path.read_bytes()) == (
            ["in.xlsx"],
            before,
        )
        return capsys.readouterr().err

    return run


FAULTS = {
    "policies!F2": (3.3, "type 3.3% or 0.033"),
    "policies!E3": ("#N/A", "shows #N/A"),
    "policies!E4": ("=E2*2", "no stored value"),
    "policies!G5": (721, "at most 720"),
    "policies!A6": ("L1", "already at policies!A2"),
    "policies!H6": ("anuity", "Is it annuity?"),
    "policies!C7": ("31/02/1980", "not a date"),
    "policies!A8": ("L7", "just under policies"),
    "mortality!B9": (None, "blank"),
    "incidence!C4": (-0.1, "at least 0"),
    "lapse!A3": (1, "already at lapse!A2"),
    "settings!A8": ("premium_wavier", "premium_waiver"),
    "settings!B9": ("five", "not a number"),
}


@pytest.mark.parametrize("long_from", [0, 10**9], ids=["read ahead", "read in turn"])
def test_every_problem_is_listed_at_once_with_its_cell_and_fix(refused, monkeypatch, long_from):
    monkeypatch.setattr(package, "_LONG_SHEET_BYTES", long_from)
    book = workbook(case_inputs())
    for place, (value, _) in FAULTS.items():
        sheet, cell = place.split("!")
        book[sheet][cell] = value
    del book.defined_names["curve"]
    lines = refused(book).splitlines()
    for place, (_, words) in FAULTS.items():
        assert any(f"{place}: " in line and words in line for line in lines), place
    assert any("no range or table named curve" in line for line in lines)
    assert len(lines) == len(FAULTS) + 1


def test_messages_follow_the_language(refused):
    book = workbook(case_inputs(language="fr"))
    book["policies"]["E2"] = None
    assert "policies!E2: La cellule est vide" in refused(book)


def test_a_missing_column_and_a_value_that_no_row_covers():
    inputs = case_inputs()
    assert (
        "no column capital"
        in problems(inputs | {"policies": inputs["policies"].drop(columns="capital")})[0]
    )
    (problem,) = problems(inputs | {"mortality": inputs["mortality"].query("age >= 35")})
    assert problem.startswith("policies!C5: ")
    assert "mortality" in problem


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("simulations=100001", "at most 100000"),
        ("format=2", "later xlmodel"),
        ("model=lone", "loan"),
    ],
)
def test_settings_from_the_command_line_are_checked(refused, setting, words):
    assert words in refused(workbook(case_inputs()), "--set", setting)


def test_a_name_that_is_no_plain_range(refused):
    book = workbook(case_inputs())
    book.defined_names["lapse"] = DefinedName("lapse", attr_text="#REF!")
    assert "lapse refers to #REF!" in refused(book)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not an Excel workbook"),
        (b"id;sex\n1;M\n", "not an Excel workbook"),
        ((CASE / "input.xlsx").read_bytes()[:30_000], "cut short"),
        (package.COMPOUND_FILE + bytes(4096), "encrypted"),
    ],
    ids=["empty", "text", "truncated", "encrypted"],
)
def test_a_file_that_is_no_workbook(refused, content, words):
    assert words in refused(content)


def test_an_oversized_workbook_is_refused_before_it_is_unpacked(refused, monkeypatch):
    monkeypatch.setattr(package, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.delattr(zipfile.ZipFile, "read")
    assert "over 2 GB" in refused((CASE / "input.xlsx").read_bytes())


@pytest.mark.parametrize("sheet", ["lapse", "policies"])
def test_a_stray_cell_in_the_far_corner(refused, monkeypatch, sheet):
    monkeypatch.setattr(package, "_LONG_SHEET_BYTES", 0)
    book = workbook(case_inputs())
    book[sheet]["XFD1000000"] = 1
    assert "stray cells" in refused(book)


def test_a_table_longer_than_a_sheet_is_never_cut_short(refused, monkeypatch):
    monkeypatch.setattr("xlmodel.workbook.report.pages.SHEET_ROWS", 200)
    assert "Monthly: This table does not fit" in refused(workbook(case_inputs()))


def test_the_input_is_never_the_destination(refused, tmp_path):
    assert "never rewritten" in refused(workbook(case_inputs()), "--out", str(tmp_path / "in.xlsx"))


@pytest.mark.parametrize(
    ("name", "table", "words"),
    [
        ("events", frame("id", ("L1",)), "no input by these names: events"),
        ("treatys", frame("type", ("surplus",)), "treatys"),
        ("lapse", frame("policy_year rate", (0, 0.1), (1, 0.2)), "lapse!A2: Policy year 1 is"),
        ("mortality", frame("age lx", *((x, 200 - x) for x in range(60))), "A61: Survivors stop"),
    ],
)
def test_what_runs_but_may_mislead_is_noted(name, table, words):
    notes = xlmodel.run(case_inputs() | {name: table}, ["out_monthly"]).notes
    assert any(words in str(note) for note in notes)
