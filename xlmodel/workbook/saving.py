"""Results written as a workbook of their own."""

import os
from dataclasses import replace
from pathlib import Path

from xlmodel.models.model import FileRequest, Inputs
from xlmodel.models.results import Results
from xlmodel.tables.problems import Place, refusal
from xlmodel.tables.words import say
from xlmodel.workbook.report.results import Destination, results_pages
from xlmodel.workbook.writing import write_pages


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


def input_files(inputs: Inputs, source: Path) -> dict[str, Path]:
    """The file that each input was read from, where that is not `source`."""
    return {name: source.parent / Path(r.file).expanduser() for name, r in inputs.files.items()}


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # On another drive.
        return str(path.resolve())


def save_results(results: Results, source: Path, out: Path) -> None:
    requests = {"policies": FileRequest("policies", "", Place(source.name)), **results.inputs.files}
    paths = {"policies": source} | input_files(results.inputs, source)
    files = {
        name: replace(request, file=_seen_from(out.parent, paths[name]))
        for name, request in requests.items()
        if request.name == name  # Otherwise it was carried from an output of an earlier run.
    }
    write_pages(results_pages(results, Destination(source.name, files=files)), out)
