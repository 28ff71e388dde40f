"""What each command does and prints. Each returns its exit status."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from xlmodel.basis.blocks import Progress
from xlmodel.models import solving
from xlmodel.models.registry import MODELS
from xlmodel.models.results import Job, Results
from xlmodel.tables.problems import Problem, refusal
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.examples import write_example
from xlmodel.workbook.saving import check_destination, save_results
from xlmodel.workbook.sources import open_job

SUCCESS, FAILURE = 0, 1


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """Shown once the work has lasted two seconds; in a log, a line now and then."""
    pause = 0.1 if sys.stderr.isatty() else 10
    with tqdm(total=1.0, delay=2, mininterval=pause, leave=False, bar_format="{percentage:3.0f}% |{bar}| {elapsed}") as bar:
        yield lambda share: bar.update(share - bar.n) and None


def _open(arguments: Namespace, **settings: str | None) -> Job:
    given = {name: value for name, value in settings.items() if value is not None}
    return open_job(arguments.input, arguments.policies, dict(arguments.set) | given)


def _print_notes(notes: Iterable[Problem]) -> None:
    for note in notes:
        print(say("Note: {note}", note=note))


def _save(results: Results, source: Path, out: Path) -> int:
    save_results(results, source, out)
    model, summary = results.inputs.model, results["out_summary"]
    for name, value in zip(summary["name"], summary["value"], strict=True):
        if name in model.headlines:
            print(f"{model.figure(name).label:<32}{model.figure(name).unit.show(value):>16}")
    _print_notes(results.notes)
    print(say("Wrote {file}", file=out))
    failed = [check.label for check in results.checks if not check.passed]
    for label in failed:
        print(f"{say('A CHECK FAILS')}: {label}", file=sys.stderr)
    return FAILURE if failed else SUCCESS


def _destination(arguments: Namespace, suffix: str) -> Path:
    out = arguments.out or arguments.input.parent / f"{arguments.input.stem}.{suffix}.xlsx"
    check_destination(out, *filter(None, (arguments.input, arguments.policies)))
    return out


def example(arguments: Namespace) -> int:
    if arguments.model not in MODELS:
        raise refusal(arguments.model, f"There is no such model. Use one of: {', '.join(MODELS)}.")
    check_destination(arguments.file)
    if arguments.file.exists():
        raise refusal(str(arguments.file), "This file exists, and may hold your work. Choose another name.")
    write_example(MODELS[arguments.model], arguments.file)
    print(f"Wrote {arguments.file}")
    return SUCCESS


def run(arguments: Namespace) -> int:
    job = _open(arguments)
    with speaking(job.language):
        out = _destination(arguments, "results")
        with _progress_bar() as progress:
            results = job.run(progress=progress)
        return _save(results, arguments.input, out)


def solve(arguments: Namespace) -> int:
    job = _open(arguments, target=arguments.target, vary=arguments.vary)
    with speaking(job.language):
        out = _destination(arguments, "solved")
        with _progress_bar() as progress:
            solution = solving.solve(job, progress)
        return _save(solution.results, arguments.input, out)
