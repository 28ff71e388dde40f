"""The example's policies, saved as people save them, give the clean result."""

from datetime import date

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import xlmodel
from tests.support.books import assert_same, frame, problems, save, workbook
from xlmodel.cli import main
from xlmodel.models.loan.example import example_policies, loan_example

POLICIES = example_policies(200).astype({"capital": float})
POLICIES["capital"] += 162.5
INPUTS = loan_example().inputs | {"policies": POLICIES}
DATES = ("birth_date", "start_date", "claim_date")
FRENCH = {
    "id": "Numéro",
    "sex": "Sexe",
    "birth_date": "Date de naissance",
    "start_date": "Date d'effet",
    "share": "Quotité",
    "capital": " CAPITAL ",
}


def flows(**inputs):
    return xlmodel.run(INPUTS | inputs, ["out_monthly"])


@pytest.fixture(scope="module")
def clean():
    return flows()


def in_french(space="\u202f"):
    def written(key, text):
        return POLICIES[key].map(text).str.replace(",", space).str.replace(".", ",")

    typed = POLICIES.assign(
        sex=POLICIES["sex"].map({"M": "Homme", "F": "Femme"}),
        capital=written("capital", "{:,.2f},€".format),
        interest_rate=written("interest_rate", lambda rate: f"{100 * rate:.2f},%"),
        **{key: written(key, str) for key in ("share", "loading")},
        **{key: POLICIES[key].dt.strftime("%d/%m/%Y") for key in DATES},
        waiting_days=POLICIES["waiting_days"].astype("Int64"),
        smoker=POLICIES["smoker"].map({"yes": "Oui", "no": "Non"}),
    )
    return typed.rename(columns=FRENCH)


def serial(origin):
    return POLICIES.assign(**{key: (POLICIES[key] - pd.Timestamp(origin)).dt.days for key in DATES})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_french_text_in_each_encoding(clean, tmp_path, encoding, separator):
    path = tmp_path / "polices.txt"
    in_french("\xa0").to_csv(
        path, sep=separator, encoding=encoding, index=False, lineterminator="\r\n"
    )
    assert_same(flows(policies=path), clean, rtol=1e-14)


@pytest.mark.parametrize("space", [" ", "\u202f", "\u2009"])
def test_text_typed_into_cells(clean, tmp_path, space):
    path = save(INPUTS | {"policies": in_french(space)}, tmp_path / "typed.xlsx")
    assert_same(xlmodel.run(path, ["out_monthly"]), clean, rtol=1e-14)


def test_titles_empty_rows_and_trailing_separators(clean, tmp_path):
    lines = [
        f"{line};;" for line in POLICIES.to_csv(sep=";", decimal=",", index=False).splitlines()
    ]
    text = "\n".join(["Portefeuille;;;", "", *lines[:9], ";;;", "", *lines[9:], "", ""])
    (tmp_path / "p.csv").write_text(text)
    assert_same(flows(policies=tmp_path / "p.csv"), clean, rtol=0)


@pytest.mark.parametrize(("origin", "system"), [("1899-12-30", 1900), ("1904-01-01", 1904)])
def test_serial_dates(clean, tmp_path, origin, system):
    serial(origin).to_csv(tmp_path / "p.csv", index=False)
    settings = INPUTS["settings"] | {
        "date_system": system,
        "policies_file": str(tmp_path / "p.csv"),
    }
    assert_same(flows(settings=settings, policies=None), clean, rtol=0)


@pytest.mark.parametrize("as_numbers", [False, True])
def test_a_workbook_that_counts_from_1904(clean, tmp_path, as_numbers):
    book = workbook(INPUTS | {"policies": serial("1904-01-01") if as_numbers else POLICIES})
    book.epoch = CALENDAR_MAC_1904
    book.save(tmp_path / "mac.xlsx")
    assert_same(xlmodel.run(tmp_path / "mac.xlsx", ["out_monthly"]), clean, rtol=1e-14)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_the_policies_option(clean, tmp_path, suffix):
    path, out = tmp_path / f"p.{suffix}", tmp_path / "out.xlsx"
    options = {"startrow": 2, "startcol": 1} if suffix == "xlsx" else {}
    getattr(POLICIES, "to_" + suffix.replace("xlsx", "excel"))(path, index=False, **options)
    source = save(
        {k: v for k, v in INPUTS.items() if k not in ("policies", "sensitivities")},
        tmp_path / "in.xlsx",
    )
    assert main(["run", str(source), "--policies", str(path), "--out", str(out)]) == 0
    assert_same(xlmodel.run(out, ["out_monthly"]), clean, rtol=1e-14)
    assert "Policies" in openpyxl.load_workbook(out, read_only=True).sheetnames


def test_whole_numbers_written_with_a_point(clean, tmp_path):
    POLICIES.astype({"frequency": float, "term_months": float}).to_csv(
        tmp_path / "p.csv", index=False
    )
    assert_same(flows(policies=tmp_path / "p.csv"), clean, rtol=0)


def test_a_companys_own_headers(clean):
    policies = POLICIES.rename(columns={"capital": "MT_INIT"}).assign(count="see file")
    columns = frame("header column", ("mt init", "capital"), ("count", "ignore"))
    assert_same(flows(policies=policies, columns=columns), clean, rtol=0)


@pytest.mark.parametrize(
    ("key", "text", "setting", "value", "meaning"),
    [
        ("capital", "1,234", "decimal_mark", "point", 1234),
        ("capital", "1,234", "decimal_mark", "comma", 1.234),
        ("start_date", "03/04/2020", "date_order", "day_first", date(2020, 4, 3)),
        ("start_date", "03/04/2020", "date_order", "month_first", date(2020, 3, 4)),
    ],
)
def test_what_is_ambiguous_names_the_setting_that_decides(key, text, setting, value, meaning):
    one = POLICIES[:1].assign(term_months=240)
    (problem,) = problems(INPUTS | {"policies": one.assign(**{key: text})})
    assert f"Set {setting}" in problem
    decided = flows(
        policies=one.assign(**{key: text}), settings=INPUTS["settings"] | {setting: value}
    )
    assert_same(decided, flows(policies=one.assign(**{key: meaning})), rtol=0)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:-25], "p.csv!M201: This line has"),
        (lambda text: text.replace(b"L00007", b'"L00007'), "p.csv!A8: A quotation mark"),
        (lambda text: text.replace(b"L00003,", b"L00003,X"), "p.csv!B4: 'X"),
        (
            lambda text: text[:-200] + text[-200:].replace(b",no\n", b',"no\n', 1),
            "A quotation mark",
        ),
        (
            lambda text: text.replace(b"L00003,", b'L00003,"').replace(b"L00004,", b'L00004,"'),
            "p.csv!A4: A quotation mark",
        ),
        (lambda text: b"", "empty"),
        (lambda text: bytes(range(256)), "not text"),
        (lambda text: b"PAR1" + text, "cut short"),
    ],
)
def test_damaged_files(tmp_path, damage, words):
    (tmp_path / "p.csv").write_bytes(damage(POLICIES.to_csv(index=False).encode()))
    assert words in problems(INPUTS | {"policies": tmp_path / "p.csv"})[0]


def test_a_remark_over_several_lines(clean, tmp_path):
    POLICIES.assign(remark="seen, and\nagreed, twice").to_csv(tmp_path / "p.csv", index=False)
    assert_same(flows(policies=tmp_path / "p.csv"), clean, rtol=0)
