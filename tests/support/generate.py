"""`python -m tests.support.generate` rewrites the reference pages and the example workbooks."""

from tests.support.books import ROOT
from udfs.functions import FUNCTIONS
from udfs.help import WHY
from xlmodel.models.common import COLUMNS, FILES
from xlmodel.models.registry import MODELS
from xlmodel.workbook.examples import write_example

FOLDER = ROOT / "docs/reference"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def bounds(column):
    if column.low is not None and column.high is not None:
        return f"From {column.low} to {column.high}."
    return "" if column.low is None else f"At least {column.low}."


def columns(declared, first="Column", is_input=True):
    def row(column):
        words = [column.description, bounds(column)] if is_input else [column.help]
        return f"`{column.key}`", column.french, column.unit.name, " ".join(filter(None, words))

    return table([first, "In French", "Unit", "Meaning"], map(row, declared)) if declared else ""


def model_page(model):
    yield f"# `{model.name}`: {model.title}"
    yield "Every name that this model reads and writes. [Workbooks](../workbooks.md) has the rules."
    yield from ("## Settings", columns(model.settings, "Setting"), "## Inputs")
    shown = {}
    for each in (*model.inputs, COLUMNS, FILES):
        yield f"### `{each.name}`" + " (required)" * each.required
        yield each.help
        listed = columns(each.columns)
        twin = shown.setdefault(listed, each.name)
        yield listed if twin == each.name or not listed else f"Its columns are those of `{twin}`."
    yield from ("## Figures of `out_summary`", columns(model.figures, "Name", False), "## Outputs")
    for each in model.outputs:
        yield f"### `{each.name}`"
        yield f"{each.title}, on the sheet {each.sheet}. {each.convention}"
        yield columns(each.columns, is_input=False)


def functions_page():
    yield "# Worksheet functions"
    yield f"They need Excel for Windows. A bad argument gives `#VALUE!`; `{WHY[0]}` says why."
    for function in sorted(FUNCTIONS.values(), key=lambda function: function.name):
        yield from (f"## `{function.signature}`", function.help)
        rows = ((f"`{each.name}`", each.column.description) for each in function.arguments)
        yield table(["Argument", "Meaning"], rows)


def pages():
    parts = {name: model_page(model) for name, model in MODELS.items()}
    parts["functions"] = functions_page()
    return {f"{name}.md": "\n\n".join(filter(None, page)) + "\n" for name, page in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
    for name, model in MODELS.items():
        write_example(model, ROOT / f"workbooks/{name}.xlsx")
