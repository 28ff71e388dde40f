"""The add-in's VBA modules: one line for each button, and one for each function."""

import hashlib
from pathlib import Path

import xlwings

from udfs.addin.buttons import BUTTONS
from udfs.declaring import Argument, Form, Function
from udfs.functions import FUNCTIONS
from xlmodel.version import VERSION

_VBA_WORDS = {"date", "module", "loading", "output", "name", "type", "input", "currency", "string"}
"""Argument names that VBA reserves, or could take for its own."""


def _name(argument: Argument) -> str:
    return f"{argument.name}_" if argument.name in _VBA_WORDS else argument.name


def _text(text: str) -> str:
    """The function wizard takes 255 characters."""
    return '"{}"'.format(text[:255].replace('"', '""'))


def _wrapper(function: Function) -> list[str]:
    name, repeated = function.name, function.arguments[-1].form is Form.REPEATED
    names = [_name(argument) for argument in function.arguments]
    parameters = [
        f"ParamArray {each}() As Variant"
        if a.form is Form.REPEATED
        else f"{'' if a.column.required else 'Optional '}ByVal {each} As Variant"
        for a, each in zip(function.arguments, names, strict=True)
    ]
    body, given = [], "Array({})".format(", ".join(f"XlmPlain({each})" for each in names))
    if repeated:
        fixed, rest, given = len(names) - 1, names[-1], "given"
        body = [
            "Dim given() As Variant, position As Long",
            f"ReDim given(0 To UBound({rest}) + {fixed})",
            *(f"given({position}) = XlmPlain({each})" for position, each in enumerate(names[:-1])),
            f"For position = 0 To UBound({rest})",
            f"    given(position + {fixed}) = XlmPlain({rest}(position))",
            "Next position",
        ]
    body.append(f'{name} = XlmCall("{name}", {given}, {function.reads_dates})')
    return [
        f"Public Function {name}({', '.join(parameters)}) As Variant",
        *(f"    {line}" for line in body),
        "End Function",
        "",
    ]


def _functions() -> list[str]:
    lines = [line for function in FUNCTIONS.values() for line in _wrapper(function)]
    lines += ["Public Sub XlmDescribeFunctions()", "    On Error Resume Next"]
    for function in FUNCTIONS.values():
        helps = ", _\n        ".join(
            _text(argument.column.description) for argument in function.arguments
        )
        lines.append(
            f'    Application.MacroOptions Macro:="{function.name}", Category:="xlmodel",'
            f" Description:={_text(function.help)},"
            f" ArgumentDescriptions:=Array( _\n        {helps})"
        )
    return [*lines, "End Sub"]


def _ribbon() -> list[str]:
    lines = []
    for button in BUTTONS:
        lines += [
            f"Public Sub {button.callback}(control As IRibbonControl)",
            f'    XlmClick "{button.command}"',
            "End Sub",
            "",
        ]
    return [
        *lines,
        "' xlwings reads its settings through the active workbook, so there must be one.",
        "Private Sub XlmClick(ByVal pythonCode As String)",
        "    If ActiveWorkbook Is Nothing Then Workbooks.Add",
        "    RunPython pythonCode",
        "End Sub",
        "",
        "' Function help can be registered only once Excel has finished starting.",
        "Public Sub XlmLoaded(ribbon As IRibbonUI)",
        '    Application.OnTime Now, "XlmDescribeFunctions"',
        "End Sub",
        "",
    ]


def _sources() -> dict[str, str]:
    generated = {"XlmRibbon": _ribbon(), "XlmFunctions": _functions()}
    sources = {
        name: "\n".join([f'Attribute VB_Name = "{name}"', "Option Explicit", "", *lines, ""])
        for name, lines in generated.items()
    }
    return sources | {
        "XlmSupport": Path(__file__).with_name("XlmSupport.bas").read_text(encoding="ascii")
    }


def build_stamp() -> str:
    """Tells whether an installed add-in is the one that this installation would build."""
    digest = hashlib.sha256("".join(_sources().values()).encode()).hexdigest()[:8]
    return f"xlmodel {VERSION}, xlwings {xlwings.__version__}, {digest}"


def modules() -> dict[str, str]:
    """By name, in ASCII with Windows line ends."""
    sources = _sources()
    sources["XlmRibbon"] += (
        f'Public Function XlmStamp() As String\n    XlmStamp = "{build_stamp()}"\nEnd Function\n'
    )
    return {
        name: source.encode("ascii").decode().replace("\n", "\r\n")
        for name, source in sources.items()
    }
