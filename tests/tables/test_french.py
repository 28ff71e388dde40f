import ast
import string
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import udfs
import xlmodel
from xlmodel.models.registry import MODELS
from xlmodel.tables import columns
from xlmodel.tables.words import french_texts, speaking, squeeze
from xlmodel.workbook.audit import comparison_report


def said_in_code():
    for package in (xlmodel, udfs):
        for path in sorted(Path(package.__file__).parent.rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_call = isinstance(node, ast.Call) and node.args
                if is_call and getattr(node.func, "id", "") == "say":
                    yield from (
                        [node.args[0].value] if isinstance(node.args[0], ast.Constant) else []
                    )


def declared_texts():
    yield from ("Summary", "Checks", "About", "Chart data", "Run copy", "Problems")
    yield from (unit.name for unit in vars(columns).values() if isinstance(unit, columns.Unit))
    for model in MODELS.values():
        yield model.title
        yield from (figure.help for figure in model.figures)
        report = comparison_report
        changes = (report.INPUT_CHANGES, report.POLICY_CHANGES, report.OUTPUT_CHANGES)
        for table in (*model.outputs, *changes, report.attribution_table(model)):
            yield from (table.sheet, table.title, table.convention, table.statement)
            yield from (chart.title for chart in table.charts)


def all_texts():
    return list(dict.fromkeys(filter(None, [*declared_texts(), *said_in_code()])))


def fields(text):
    return {field for _, field, _, _ in string.Formatter().parse(text) if field}


def test_every_text_has_a_translation_and_none_is_left_over():
    assert set(all_texts()) == set(french_texts())


def test_no_text_is_translated_in_two_files():
    files = Path(columns.__file__).with_name("french").glob("*.toml")
    counts = Counter(text for file in files for text in tomllib.loads(file.read_text("utf-8")))
    assert [text for text, count in counts.items() if count > 1] == []


@pytest.mark.parametrize(
    ("unit", "value", "english", "french"),
    [
        (columns.EUR, -1234567.8, "-1,234,568", "-1 234 568"),
        (columns.EUR_CENTS, 1151.234, "1,151.23", "1 151,23"),
        (columns.MEAN_MONTHS, 5.24, "5.2", "5,2"),
        (columns.SHARE, 0.125, "12.50%", "12,50%"),
        (columns.PREMIUM_RATE, 0.000289, "0.0289%", "0,0289%"),
        (columns.NUMBER, 0.25, "0.25", "0,25"),
    ],
)
def test_a_figure_in_a_message_has_the_decimals_of_its_unit(unit, value, english, french):
    assert unit.show(value) == english
    with speaking("fr"):
        assert unit.show(value).split() == french.split()


def test_translations_keep_their_fields():
    assert [text for text, french in french_texts().items() if fields(text) != fields(french)] == []


def test_a_label_leads_back_to_its_own_key_in_both_languages():
    for model in MODELS.values():
        for declared in (
            *(table.columns for table in (*model.outputs, *model.inputs)),
            model.settings,
        ):
            known = columns.by_name(declared)
            for column in declared:
                names = (columns.english_label(column.key), column.french, *column.aliases)
                assert {known[squeeze(name)].key for name in names} == {column.key}


def test_french_sheet_names_are_distinct_and_fit():
    for model in MODELS.values():
        names = [name for table in model.outputs for name in (table.sheet, table.statement) if name]
        french = [french_texts()[name] for name in names]
        assert len(set(french)) == len(french)
        assert all(len(name) <= 31 and not set(name) & set("'[]:*?/\\") for name in french)
