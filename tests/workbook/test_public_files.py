"""Official and third-party files, against their transcriptions and the sums in their notes."""

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import assert_same, case_inputs, frame, public_file
from xlmodel.models.model import FileRequest
from xlmodel.tables.cells import Conventions
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.reading import read_table
from xlmodel.tables.table import InputTable, Shape
from xlmodel.workbook.read.files import read_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")


def run(*files, **tables):
    """The worked case, with some inputs from files."""
    rows = [(name, str(public_file(file)), sheet, column) for name, file, sheet, column in files]
    inputs = (
        case_inputs() | tables | {"files": frame("name file sheet column", *rows) if rows else None}
    )
    return xlmodel.run(inputs, ["out_monthly", "out_reserves"])


@pytest.mark.parametrize("day", ["2022-12-31", "2026-06-30"])
@pytest.mark.parametrize(
    ("sheet", "column"), [(None, "spot_no_VA"), ("RFR_spot_with_VA", "spot_with_VA")]
)
def test_eiopa_curves(day, sheet, column):
    file = f"eiopa/EIOPA_RFR_{day.replace('-', '')}_Term_Structures.xlsx"
    curve = run(("curve", file, sheet, None)).inputs.tables["curve"].frame
    published = pd.read_csv(public_file("eiopa/eur_spot.csv")).query("date == @day")
    np.testing.assert_allclose(curve, published[["maturity", column]], atol=1e-12)


def test_a_curve_with_decimal_commas():
    path = public_file("user_files/other/TSR_avec_VA.csv")
    curve = run(curve=path).inputs.tables["curve"].frame
    np.testing.assert_allclose(curve, pd.read_csv(path, sep=";", decimal=","), atol=1e-15)


@pytest.mark.parametrize(
    ("file", "columns"),
    [
        ("period_tables_lx.csv", "TH00_02, TF00_02"),
        ("TH-TF-00-02.xls", "TH 00-02 décès, TF 00-02 décès"),
    ],
)
def test_period_tables(file, columns):
    lives = pd.read_csv(public_file("mortality/period_tables_lx.csv"), index_col="age")[:100]
    rates = (1 - lives.shift(-1) / lives)[:-1]
    typed = pd.DataFrame({"male": rates["TH00_02"], "female": rates["TF00_02"]}).reset_index()
    assert_same(run(("mortality", f"mortality/{file}", None, columns)), run(mortality=typed))


@pytest.mark.parametrize(("file", "sheet"), [("TGF05_lx.csv", None), ("TGF05-TGH05.xls", "TGF05")])
def test_generation_tables(file, sheet):
    named = run(mortality=frame("table", ("TGF05",)))
    assert_same(run(("mortality", f"mortality/{file}", sheet, None)), named, rtol=1e-9)


PARTS = ("incapacity", "transfers", "invalidity")
NO_CONTINUANCE = {"continuance": None, "reserving_continuance": None}


def test_the_bcac_workbook():
    tables = run(
        *((name, "bcac/BCAC2013.xlsx", None, None) for name in PARTS), **NO_CONTINUANCE
    ).inputs.tables
    sheets = ("Maintien incapacité", "Transitions - Nombres", "Maintien invalidité")
    for name, sheet in zip(PARTS, sheets, strict=True):
        cells = pd.read_excel(public_file("bcac/BCAC2013.xlsx"), sheet, header=2, engine="openpyxl")
        np.testing.assert_allclose(
            tables[name].frame, cells.dropna(how="all").dropna(how="all", axis=1)
        )


def test_the_tables_of_1996_load_with_a_note_on_their_rising_cells():
    files = ("maintien_incapacite", "passage_invalidite", "maintien_invalidite")
    rows = [
        (name, f"bcac/arrete1996_{file}.csv", None, None)
        for name, file in zip(PARTS, files, strict=True)
    ]
    results = run(*rows, **NO_CONTINUANCE)
    for name, file, *_ in rows:
        np.testing.assert_allclose(
            results.inputs.tables[name].frame, pd.read_csv(public_file(file))
        )
    assert any("maintien_incapacite" in str(note) for note in results.notes)


def test_lifelibs_model_points():
    path = public_file("user_files/lifelib/model_point_table.xlsx")
    table, expected = read_any(path), pd.read_excel(path, engine="openpyxl")
    assert (len(table), table["sum_assured"].sum()) == (10_000, expected["sum_assured"].sum())
    assert (table["issue_date"] == expected["issue_date"]).all()


def read_any(path):
    findings, declared = Findings(), InputTable("policies", "", Shape.POLICIES, ())
    raw = read_file(FileRequest("policies", str(path), Place("test")), None, findings)
    table = read_table("policies", declared, raw, findings, Conventions())
    findings.stop_if_any()
    return table.frame


@pytest.mark.parametrize(
    ("file", "decimal"),
    [
        *(
            (f"loan_model/{name}", ".")
            for name in [
                "MODEL_POINT",
                "TBL_PROD",
                "LAPSE",
                "INCIDENCE",
                "MAINTIEN_INCAP",
                "PASSAGE_INVAL",
                "MORTALITE_TH0002",
            ]
        ),
        *((f"simbel/{name}", ",") for name in ("ep_euro1", "trt1", "Table_Exp_H", "Deflateur")),
        ("other/Nombre de conflits", ","),
    ],
)
def test_users_files_read_as_pandas_reads_them_when_told_how(file, decimal):
    path = public_file(f"user_files/{file}.csv")
    expected = pd.read_csv(path, sep=";", decimal=decimal, encoding="cp1252").dropna(
        how="all", axis=1
    )
    numbers = expected.dropna(how="all").select_dtypes("number")
    np.testing.assert_allclose(read_any(path)[list(numbers)], numbers, rtol=1e-14)
