"""What earlier releases offered still works: their names, and the workbooks that they saved."""

import argparse
import inspect
from pathlib import Path

import pytest

import xlmodel
from udfs.functions import FUNCTIONS
from xlmodel import cli
from xlmodel.models.common import COLUMNS, FILES
from xlmodel.models.registry import MODELS

HERE = Path(__file__).parent


def commands(parser, path):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, each in action.choices.items():
                yield f"{path} {name}"
                yield from commands(each, f"{path} {name}")
        elif action.dest != "help":
            yield f"{path} {(action.option_strings or [action.metavar])[0]}"


def keys(prefix, columns):
    for column in columns:
        yield f"{prefix} {column.key}"
        yield from (f"{prefix} {column.key}={choice}" for choice in column.choices)


def public_names():
    yield from (f"python xlmodel.{name}" for name in xlmodel.__all__)
    yield from (f"python xlmodel.run {name}" for name in inspect.signature(xlmodel.run).parameters)
    yield from commands(cli._parser(), "command")
    for function in FUNCTIONS.values():
        yield from (
            f"{function.name} {n} {each.name}" for n, each in enumerate(function.arguments, 1)
        )
    for name, model in MODELS.items():
        yield from keys(f"{name} settings", model.settings)
        yield from keys(f"{name} figure", model.figures)
        for table in (*model.inputs, COLUMNS, FILES, *model.outputs):
            yield f"{name} {table.name}"
            yield from keys(f"{name} {table.name}", table.columns)


def test_public_names_are_kept_and_new_ones_are_listed():
    released, present = (
        set((HERE / "names.txt").read_text("utf-8").splitlines()),
        set(public_names()),
    )
    assert released - present == set(), "These were released, and must stay."
    assert present - released == set(), "Add these to names.txt, if they are meant to last."


@pytest.mark.parametrize("name", MODELS)
def test_format_1_workbooks_open_and_reproduce(name):
    source, results = (str(HERE / f"format-1/{name}{end}.xlsx") for end in ("", ".results"))
    assert cli.main(["check", results]) == 0
    assert cli.main(["compare", results, source]) == 0
