import re
import sys
import zipfile
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
from pyopenvba import ExcelFile

import udfs
from udfs import ribbon
from udfs.addin import doctor, installing
from udfs.addin.building import RIBBON_PART, addin_bytes
from udfs.addin.buttons import BUTTONS
from udfs.addin.vba import build_stamp, modules
from udfs.functions import FUNCTIONS
from xlmodel.cli import main

RECORDER = """Attribute VB_Name = "xlwings"
Public Recorded As String
Public Function RunPython(PythonCommand As String)
    Recorded = PythonCommand
End Function
Public Function XLPy()
    Err.Raise 1000, "Python", "Traceback" & vbLf _
        & "udfs.declaring.ArgumentError: months: too low." & vbLf
End Function
Public Function Probe(ByVal what As String) As String
    Select Case what
CASES
    End Select
End Function
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlmodel.xlam"
    assert main(["addin", "build", str(path)]) == 0
    return path


def test_the_addin_reads_back_and_builds_the_same_twice(built):
    with ExcelFile(built) as book:
        assert {name: book.get_module(name) for name in modules()} == modules()
        assert 'PROJECT_NAME As String = "xlmodel"' in book.get_module("xlwings")
        assert "BSD 3-clause" in book.get_module("xlwings")
    assert built.read_bytes() == addin_bytes()


def test_static_analysis_finds_no_error(built):
    found = pyvbaanalysis.analyze_workbook(built)
    assert set(modules()) <= set(found)
    assert [
        (name, d.message)
        for name, each in found.items()
        for d in each
        if name in modules() or "error" in str(d.severity).lower()
    ] == []


def test_vba_lines_fit_and_every_button_reaches_python(built):
    tree = ElementTree.fromstring(zipfile.ZipFile(built).read(RIBBON_PART))
    actions = [each.get("onAction") for each in tree.iterfind(".//{*}button")]
    assert len(actions) == len(BUTTONS)
    for module, callback in (action.split(".") for action in actions):
        (target,) = re.findall(
            rf"Sub {callback}\(control As IRibbonControl\)\s+"
            r'XlmClick "import udfs.ribbon;udfs.ribbon.(\w+)\(\)"',
            modules()[module],
        )
        assert callable(getattr(ribbon, target))
    assert f"Sub {tree.get('onLoad').split('.')[1]}(" in modules()["XlmRibbon"]
    assert re.findall(r'XlmCall\("(\w+)"', modules()["XlmFunctions"]) == [
        name for name in FUNCTIONS if callable(getattr(udfs, name))
    ]
    assert all(
        f"Public Function XlmAsk{dialog}(" in modules()["XlmSupport"]
        for dialog in ("Text", "Save", "Open")
    )
    assert max(len(line) for source in modules().values() for line in source.splitlines()) < 1023


def test_our_vba_runs_in_libreoffice(built, office, tmp_path):
    # LibreOffice runs neither an .xlam nor xlwings' own module, so a recorder stands in for it.
    # It answers a compile error with an empty value, so each probe returns a known text.
    probes = {
        button.action: (f"{button.callback} Nothing: Probe = Recorded", button.command)
        for button in BUTTONS
    }
    for name, function in FUNCTIONS.items():
        arguments = ", ".join("1" for argument in function.arguments if argument.column.required)
        probes[name] = (
            f'If IsError({name}({arguments})) Then Probe = XlmReason("no cell")',
            "months: too low.",
        )
    probes["stamp"] = "Probe = XlmStamp()", build_stamp()
    probes["value"] = 'Probe = XlmPlain("text")', "text"  # LibreOffice's ranges have no Value2.
    probes["missing"] = "Probe = TypeName(XlmPlain())", "Empty"
    cases = "\n".join(
        f'Case "{name}"\n' + code.replace(": ", "\n") for name, (code, _) in probes.items()
    )
    with ExcelFile(built) as book:
        book.set_module("xlwings", RECORDER.replace("CASES", cases).replace("\n", "\r\n"))
        # LibreOffice ignores #If, so keep the branch that Windows would compile.
        windows = re.sub(r"(?s)#If Mac.*?#Else|#End If", "", modules()["XlmSupport"])
        book.set_module("XlmSupport", windows)
        book.vba_project().delete_module("Dictionary")
        book.save(tmp_path / "stubbed.xlam")
    with (
        zipfile.ZipFile(tmp_path / "stubbed.xlam") as parts,
        zipfile.ZipFile(tmp_path / "stubbed.xlsm", "w") as out,
    ):
        for name in parts.namelist():
            out.writestr(
                name, parts.read(name).replace(b"addin.macroEnabled", b"sheet.macroEnabled")
            )

    document = office.open(tmp_path / "stubbed.xlsm", MacroExecutionMode=4)
    try:
        library = next(name for name in document.BasicLibraries.ElementNames if name != "Standard")
        script = document.ScriptProvider.getScript(
            f"vnd.sun.star.script:{library}.xlwings.Probe?language=Basic&location=document"
        )
        assert {name: script.invoke((name,), (), ())[0] for name in probes} == {
            name: text for name, (_, text) in probes.items()
        }
    finally:
        document.close(True)


@pytest.mark.parametrize(
    ("platform", "key"), [("win32", "INTERPRETER_WIN"), ("darwin", "INTERPRETER_MAC")]
)
def test_install_doctor_and_remove(platform, key, tmp_path, monkeypatch, capsys):
    for variable in ("APPDATA", "USERPROFILE", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        where = installing.places()
    monkeypatch.setattr(installing, "places", lambda: where)
    monkeypatch.setattr(doctor, "places", lambda: where)
    warmed = []
    monkeypatch.setattr(installing, "warm_kernels", lambda: warmed.append(True))

    assert main(["addin", "install"]) == 0
    assert warmed
    assert where.addin.read_bytes() == addin_bytes()
    assert where.configuration.read_text().splitlines()[:2] == [
        f'"{key}","{sys.executable}"',
        '"ADD_WORKBOOK_TO_PYTHONPATH","false"',
    ]
    main(["doctor"])
    assert "OK    The add-in is this version's build" in capsys.readouterr().out
    assert main(["addin", "remove"]) == 0
    assert main(["doctor"]) == 1
    assert "FAIL  The add-in is this version's build" in capsys.readouterr().out


@pytest.mark.skipif(installing.places() is not None, reason="this system can have Excel")
def test_without_excel_install_says_what_to_do_instead(capsys):
    assert (main(["addin", "install"]), main(["doctor"])) == (2, 0)
    assert "xlmodel run" in capsys.readouterr().err
