"""What each command does and prints. Each returns its exit status."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from xlmodel.basis.blocks import Progress, part_of
from xlmodel.models.cluster import local, on_scheduler
from xlmodel.models.reruns import solving
from xlmodel.models.results import Job, Results
from xlmodel.tables.problems import MOST_LISTED, InputError, Problem, refusal
from xlmodel.tables.words import say, speaking
from xlmodel.version import VERSION
from xlmodel.workbook.examples import model_named, write_example
from xlmodel.workbook.read.saved import SavedWorkbook
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.saving import check_destination, input_files, save_results
from xlmodel.workbook.writing import write_pages

SUCCESS, FAILURE = 0, 1


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """Shown once the work has lasted two seconds; in a log, a line every ten."""
    if sys.stderr.isatty():
        layout = "{percentage:3.0f}% |{bar}| {elapsed}"
        with tqdm(total=1.0, delay=2, leave=False, bar_format=layout) as bar:
            yield lambda share: bar.update(share - bar.n) and None
        return
    last = time.monotonic()

    def log(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= 10:
            last = time.monotonic()
            print(f"{share:.0%}", file=sys.stderr)

    yield log


def _open(arguments: Namespace, **settings: str | None) -> Job:
    given = {name: value for name, value in settings.items() if value is not None}
    book = SavedWorkbook(arguments.package)
    return open_job(book, arguments.policies, dict(arguments.set) | given)


def _print_notes(notes: Iterable[Problem]) -> None:
    for note in notes:
        print(say("Note: {note}", note=note))


def _report(results: Results) -> int:
    model, summary = results.inputs.model, results["out_summary"]
    width = max(len(model.figure(name).label) for name in model.headlines)
    values = dict(zip(summary["name"], summary["value"], strict=True))
    for figure in (model.figure(name) for name in model.headlines if name in values):
        print(f"{figure.label:<{width}}{figure.unit.show(values[figure.key]):>16}")
    _print_notes(results.notes)
    failed = [check.label for check in results.checks if not check.passed]
    for label in failed:
        print(f"{say('A CHECK FAILS')}: {label}", file=sys.stderr)
    return FAILURE if failed else SUCCESS


def _save(results: Results, source: Path, out: Path) -> int:
    save_results(results, source, out)
    status = _report(results)
    print(say("Wrote {file}", file=out))
    return status


def _destination(arguments: Namespace, job: Job, suffix: str = "") -> Path:
    source = arguments.input
    out = arguments.out or source.parent / f"{source.stem}.{suffix}.xlsx"
    check_destination(out, source, *input_files(job.inputs, source).values())
    return out


def example(arguments: Namespace) -> int:
    model = model_named(arguments.model)
    check_destination(arguments.file)
    if arguments.file.exists():
        raise refusal(
            str(arguments.file), "This file exists, and may hold your work. Choose another name."
        )
    write_example(model, arguments.file)
    print(f"Wrote {arguments.file}")
    return SUCCESS


def run(arguments: Namespace) -> int:
    job = _open(arguments, scheduler=arguments.scheduler)
    with speaking(job.language):
        out = _destination(arguments, job, "results")
        with _progress_bar() as progress:
            results = job.run(progress=progress)
        return _save(results, arguments.input, out)


def solve(arguments: Namespace) -> int:
    job = _open(
        arguments, target=arguments.target, vary=arguments.vary, scheduler=arguments.scheduler
    )
    with speaking(job.language):
        out = _destination(arguments, job, "solved")
        with _progress_bar() as progress, on_scheduler(job.inputs.settings):
            solution = solving.solve(job, progress)
        return _save(solution.results, arguments.input, out)


def _report_edits(edits: list[Problem]) -> None:
    if not edits:
        print(say("Nothing has been edited since the run."))
        return
    print(say("Edited since the run: {count}", count=len(edits)))
    for edit in edits[:MOST_LISTED]:
        print(f"  {edit}")


def check(arguments: Namespace) -> int:
    from xlmodel.workbook.audit import edits
    from xlmodel.workbook.audit.comparison_report import describe

    book = SavedWorkbook(arguments.package)
    audits = edits.has_record(book) and not (arguments.set or arguments.policies)
    try:
        job = _open(arguments)
    except InputError as error:
        if audits:
            with speaking(error.language):
                _report_edits(
                    [edit for found in edits.edited_cells(book).values() for edit in found]
                )
        raise
    with speaking(job.language):
        _print_notes(job.findings.notes)
        print(say("The inputs are sound."))
        if not audits:
            return SUCCESS
        with _progress_bar() as progress:
            found = edits.audit(book, replace(job, inputs=local(job.inputs)), progress)
        _print_notes(found.notes)
        _report_edits(found.edits)
        if found.rerun:
            heading = say(
                "A rerun does not reproduce these results, written by version {version}:",
                version=found.version,
            )
            figures_first = sorted(found.rerun, key=lambda each: each.range != "out_summary")
            print(heading, *describe(figures_first), sep="\n")
            if not found.edits:
                cause = say(
                    "The inputs are the same, so the difference comes from xlmodel itself, here "
                    "version {version}: an upgrade can correct a result. Run this workbook again, "
                    "and compare the two to list every change.",
                    version=VERSION,
                )
                print(cause)
        else:
            print(say("A rerun reproduces these results."))
        return FAILURE if found.edits or found.rerun else SUCCESS


def compare(arguments: Namespace) -> int:
    from xlmodel.workbook.audit import compare as comparing
    from xlmodel.workbook.audit.comparison_report import comparison_lines, comparison_pages

    if not 0 <= arguments.tolerance < 1:
        raise refusal("--tolerance", "Give a relative tolerance from 0 up to 1, such as 1e-6.")
    if arguments.out:
        check_destination(arguments.out, arguments.old, arguments.new)
    with _progress_bar() as progress:
        old = comparing.read_side(SavedWorkbook(arguments.old), part_of(progress, 0, 0.25))
        new = comparing.read_side(SavedWorkbook(arguments.new), part_of(progress, 0.25, 0.5))
        for side, source in ((old, arguments.old), (new, arguments.new)) if arguments.out else ():
            check_destination(arguments.out, *input_files(side.inputs, source).values())
        comparison = comparing.compare(
            old, new, arguments.tolerance, arguments.explain, part_of(progress, 0.5, 1)
        )
    with speaking(comparison.language):
        print(*comparison_lines(comparison), sep="\n")
        if arguments.out:
            write_pages(comparison_pages(comparison), arguments.out)
            print(say("Wrote {file}", file=arguments.out))
    return SUCCESS if comparison.equal else FAILURE


def trace(arguments: Namespace) -> int:
    from xlmodel.workbook.trace import trace_pages

    job = _open(arguments)
    with speaking(job.language):
        out = _destination(arguments, job)
        pages, agree = trace_pages(job, arguments.policy_id, arguments.input.name)
        write_pages(pages, out)
        print(say("Wrote {file}", file=out))
        if not agree:
            print(say("A CHECK FAILS"), file=sys.stderr)
    return SUCCESS if agree else FAILURE


def refresh(arguments: Namespace) -> int:
    from xlmodel.workbook.live.book import open_workbook
    from xlmodel.workbook.live.refresh import refresh as refresh_book

    results = refresh_book(open_workbook(arguments.workbook))
    with speaking(results.settings["language"]):
        return _report(results)


def addin(arguments: Namespace) -> int:
    from udfs.addin import building, installing

    if arguments.action == "build":
        building.build(arguments.file)
        print(f"Wrote {arguments.file}")
    elif arguments.action == "install":
        print(f"Wrote {installing.install()}\nCompiling the kernels, which takes a few minutes.")
        installing.warm_kernels()
        print("Start Excel, and press Self-test on the xlmodel tab.")
    else:
        print("Removed the add-in." if installing.remove() else "The add-in was not installed.")
    return SUCCESS


def doctor(arguments: Namespace) -> int:
    from udfs.addin.doctor import examine

    findings = list(examine())
    print(*findings, sep="\n")
    return SUCCESS if all(finding.passed for finding in findings) else FAILURE
