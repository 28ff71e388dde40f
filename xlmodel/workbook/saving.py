"""Results written as a workbook of their own."""

import os
from pathlib import Path

from xlmodel.models.results import Results
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say
from xlmodel.workbook.report.results import Destination, results_pages
from xlmodel.workbook.writing import write_pages

_ONE_TABLE = (".csv", ".txt", ".parquet")
"""Files whose name is enough to find a table again."""


def check_destination(out: Path, *inputs: Path) -> None:
    """Refuse, before any work, a file that could not be written or must not be."""
    if out.suffix.lower() != ".xlsx":
        raise refusal(str(out), say("The file to write must end in .xlsx."))
    if not out.parent.is_dir():
        raise refusal(str(out), say("Its folder does not exist. Create it, or choose another."))
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise refusal(
            str(out), say("This is an input, and is never rewritten. Choose another name.")
        )


def save_results(results: Results, source: Path, out: Path) -> None:
    files = {name: source.parent / each.file for name, each in results.inputs.files.items()}
    check_destination(out, source, *files.values())

    def reference(path: Path) -> str:
        try:
            return Path(os.path.relpath(path.resolve(), out.resolve().parent)).as_posix()
        except ValueError:  # On another drive.
            return str(path.resolve())

    destination = Destination(
        source.name,
        policies_file=reference(files.get("policies", source)),
        files={
            name: reference(path)
            for name, path in files.items()
            if path.suffix.lower() in _ONE_TABLE
        },
    )
    write_pages(results_pages(results, destination), out)
