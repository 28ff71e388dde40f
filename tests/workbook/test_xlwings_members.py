"""What we ask of xlwings exists in its Windows and Mac back ends, which cannot run here."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import xlwings
from xlwings import base_classes, mac_dict

from tests.support import engine
from tests.support.books import case_inputs, save
from udfs import ribbon
from xlmodel.workbook.live import native

PACKAGE = Path(xlwings.__file__).parent


@pytest.fixture(scope="module")
def uses(office, tmp_path_factory):
    """Every member of the engine that two Refreshes and the dialogs reach."""
    folder = tmp_path_factory.mktemp("members")
    book = engine.open_in_excel(office, save(case_inputs(), folder / "book.xlsx"))
    ribbon.refresh()
    ribbon.refresh()
    ribbon.check_inputs()
    book.app.impl._answers.append("L4")
    ribbon.trace()
    engine.close_all(book)
    return [use for use in engine.LOG.uses if use[0] != "ComRange"]


def members(source, owner):
    """A class's functions by name and role, with those that it inherits in the same file."""
    classes = {node.name: node for node in source.body if isinstance(node, ast.ClassDef)}
    inherited = [
        members(source, base.id)
        for base in classes[owner].bases
        if getattr(base, "id", "") in classes
    ]
    found = {key: node for each in inherited for key, node in each.items()}
    for node in (node for node in classes[owner].body if isinstance(node, ast.FunctionDef)):
        marks = " ".join(map(ast.unparse, node.decorator_list))
        found[
            node.name, "set" if "setter" in marks else "get" if "property" in marks else "call"
        ] = node
    for node in ast.walk(classes[owner]):
        if (
            isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and getattr(node.value, "id", "") == "self"
        ):
            found.setdefault((node.attr, "get"), node)
    for node in (node for node in classes[owner].body if isinstance(node, ast.Assign)):
        found.setdefault((node.targets[0].id, "get"), node)
    return found


def signature(node):
    required = len(node.args.args) - len(node.args.defaults)
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Signature(
        [
            inspect.Parameter(arg.arg, kind, **({} if n < required else {"default": None}))
            for n, arg in enumerate(node.args.args)
        ]
        + [
            inspect.Parameter(arg.arg, inspect.Parameter.KEYWORD_ONLY, default=None)
            for arg in node.args.kwonlyargs
        ]
    )


@pytest.mark.parametrize("back_end", ["_xlwindows.py", "_xlmac.py"])
def test_every_member_exists_and_is_called_as_its_source_expects(back_end, uses):
    source = ast.parse((PACKAGE / back_end).read_text(encoding="utf-8"))
    assert len(uses) > 60
    for owner, member, use in uses:
        found = members(source, owner).get((member, use if isinstance(use, str) else "call"))
        if (owner, member) == ("Names", "snapshot") and found is None:
            assert hasattr(base_classes.Names, member)
            continue
        assert found, f"{back_end} has no {owner}.{member} ({use})"
        if not isinstance(use, str):
            signature(found).bind(*[None] * (1 + use[0]), **dict.fromkeys(use[1:]))


def test_mac_terms_are_in_excels_dictionary():
    terms = set(re.findall(r"\.api\.([a-z_0-9]+)\.[gs]et\(", inspect.getsource(native)))
    assert len(terms) == 4
    assert terms <= {name for name, _ in mac_dict.properties}


def test_api_is_used_in_one_module_only():
    roots = (Path(native.__file__).parents[2], Path(ribbon.__file__).parent)
    assert [
        path.name
        for root in roots
        for path in root.rglob("*.py")
        if re.search(r"(?<!pd)\.api\b", path.read_text(encoding="utf-8"))
    ] == ["native.py"]
