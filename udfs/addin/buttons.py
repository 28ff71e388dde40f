"""The ribbon's buttons. Each gives its XML, its VBA callback and its line of help."""

from dataclasses import dataclass
from itertools import groupby
from xml.sax.saxutils import quoteattr


@dataclass(frozen=True)
class Button:
    group: str
    label: str
    action: str  # the function of `udfs.ribbon` that it calls
    icon: str  # one of Office's own
    help: str

    @property
    def callback(self) -> str:
        return "Xlm" + self.action.title().replace("_", "")

    @property
    def command(self) -> str:
        """A constant, since it passes through a shell."""
        return f"import udfs.ribbon;udfs.ribbon.{self.action}()"


BUTTONS = (
    Button(
        "Model",
        "Refresh",
        "refresh",
        "RefreshAll",
        "Run the inputs, and rewrite the results sheets of this workbook.",
    ),
    Button(
        "Model",
        "Check inputs",
        "check_inputs",
        "DataValidation",
        "List every problem in the inputs, without calculating.",
    ),
    Button(
        "Model",
        "Solve",
        "solve",
        "WhatIfAnalysisMenu",
        "Find the margin or tariff factor that meets a target. The results open in a new workbook.",
    ),
    Button(
        "Model",
        "New from example",
        "new_from_example",
        "FileNew",
        "Save and open an example workbook.",
    ),
    Button(
        "Audit",
        "Save snapshot",
        "save_snapshot",
        "FileSaveAs",
        "Save the inputs and their results as a workbook, for later comparison.",
    ),
    Button(
        "Audit",
        "Compare",
        "compare",
        "ReviewCompareTwoVersions",
        "Show what has changed since an earlier workbook, and which input moved which figure.",
    ),
    Button(
        "Audit",
        "Trace",
        "trace",
        "TracePrecedents",
        "Open one policy's projection in live formulas.",
    ),
    Button(
        "Support",
        "Self-test",
        "self_test",
        "MacroPlay",
        "Try Refresh and the worksheet functions on a temporary example.",
    ),
    Button(
        "Support", "Help", "show_help", "Help", "Open the list of buttons, functions and inputs."
    ),
)


def ribbon_xml() -> str:
    lines = [
        '<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui"'
        ' onLoad="XlmRibbon.XlmLoaded">'
    ]
    lines.append('<ribbon><tabs><tab id="xlmodelTab" label="xlmodel">')
    for group, buttons in groupby(BUTTONS, lambda button: button.group):
        lines.append(f'<group id="xlmodel{group}" label="{group}">')
        lines += [
            f'<button id="{each.callback}Button" label="{each.label}" size="large"'
            f' imageMso="{each.icon}"'
            f' supertip={quoteattr(each.help)} onAction="XlmRibbon.{each.callback}"/>'
            for each in buttons
        ]
        lines.append("</group>")
    return "\n".join([*lines, "</tab></tabs></ribbon>", "</customUI>"])
