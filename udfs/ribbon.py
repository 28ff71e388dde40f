"""What each button of the ribbon does. Excel starts a new Python process for every click."""

import functools
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from xlwings import Book

from xlmodel.process import spare_the_collector
from xlmodel.tables.problems import InputError, refusal
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.live import refresh as live
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.results import Destination, results_pages

ADDIN = "xlmodel.xlam"
MOST_SHOWN = 8


def _button(action: Callable[[Book], None]) -> Callable[[], None]:
    """Run on the calling workbook, and tell the user of bad input in words, not in a traceback."""

    @functools.wraps(action)
    def click() -> None:
        spare_the_collector()
        book = Book.caller()
        try:
            action(book)
        except InputError as error:
            with speaking(error.language):
                _tell(book, [*map(str, error.problems)], "critical")

    return click


def _tell(book: Book, lines: Sequence[str], mode: str = "info") -> None:
    more = (
        [say("and {count} more", count=len(lines) - MOST_SHOWN)] if len(lines) > MOST_SHOWN else []
    )
    book.app.alert("\n".join([*lines[:MOST_SHOWN], *more]), "xlmodel", mode=mode)


def _ask(book: Book, dialog: str, prompt: str, suggestion: str = "") -> str:
    """Show one of the add-in's dialogs. Cancel gives an empty answer."""
    return str(book.app.macro(f"{ADDIN}!{dialog}")(prompt, suggestion) or "")


def _save_as(book: Book, suggestion: str, pages: Callable[[], list[Page]]) -> Path | None:
    from xlmodel.workbook.saving import check_destination
    from xlmodel.workbook.writing import write_pages

    if not (answer := _ask(book, "XlmAskSave", say("Save as"), suggestion)):
        return None
    path = Path(answer if answer.lower().endswith(".xlsx") else f"{answer.rstrip('.')}.xlsx")
    check_destination(path)
    if path.name.lower() == book.name.lower():
        raise refusal(
            path.name, say("This is an input, and is never rewritten. Choose another name.")
        )
    question = say("Replace {file}?", file=path.name)
    if path.exists() and book.app.alert(question, "xlmodel", buttons="yes_no") != "yes":
        return None
    write_pages(pages(), path)
    return path


def _show(book: Book, name: str, pages: list[Page]) -> None:
    """Open pages as a workbook of their own, for the user to keep or not."""
    from xlmodel.workbook.writing import write_pages

    folder = Path(tempfile.mkdtemp(prefix="xlmodel-"))
    path = folder / f"{name} {folder.name[-4:]}.xlsx"  # Excel cannot open two of one name.
    write_pages(pages, path)
    book.app.books.open(str(path))


@_button
def refresh(book: Book) -> None:
    results = live.refresh(book)
    with speaking(results.settings["language"]):
        if failed := [check.label for check in results.checks if not check.passed]:
            _tell(book, [say("A CHECK FAILS"), *failed], "critical")


@_button
def check_inputs(book: Book) -> None:
    job = live.check_inputs(book)
    with speaking(job.language):
        _tell(book, [say("The inputs are sound."), *map(str, job.findings.notes)])


@_button
def new_from_example(book: Book) -> None:
    from xlmodel.models.registry import MODELS
    from xlmodel.workbook.examples import example_pages, model_named

    if name := _ask(book, "XlmAskText", f"Which model? {', '.join(MODELS)}", "loan").strip():
        model = model_named(name)
        if path := _save_as(book, f"{model.name}.xlsx", lambda: example_pages(model)):
            book.app.books.open(str(path))


@_button
def save_snapshot(book: Book) -> None:
    job = live.check_inputs(book)

    def pages() -> list[Page]:
        with live.working(book) as progress:
            return results_pages(job.run(progress=progress), Destination(book.name))

    with speaking(job.language):
        if path := _save_as(book, f"{Path(book.name).stem}.results.xlsx", pages):
            _tell(book, [say("Wrote {file}", file=path)])


@_button
def solve(book: Book) -> None:
    from xlmodel.models.cluster import on_scheduler
    from xlmodel.models.reruns import solving
    from xlmodel.models.results import prepare

    job = live.check_inputs(book)
    with speaking(job.language):
        solving.refuse_unsolvable(job.inputs)
        suggestion = job.inputs.settings["target"] or ""
        target = _ask(book, "XlmAskText", say("The target, as in vif_scr=10%"), suggestion)
        if target:
            with live.working(book) as progress, on_scheduler(job.inputs.settings):
                results = solving.solve(
                    prepare(job.inputs.with_settings(target=target)), progress
                ).results
            _show(book, "Solved", results_pages(results, Destination(book.name)))
            _tell(book, [results.notes[-1].message, say("Your own workbook has not been changed.")])


@_button
def compare(book: Book) -> None:
    from xlmodel.workbook.audit import compare as comparing
    from xlmodel.workbook.audit.comparison_report import comparison_pages
    from xlmodel.workbook.live.book import LiveWorkbook
    from xlmodel.workbook.read.saved import SavedWorkbook

    with speaking(live.check_inputs(book).language):
        if answer := _ask(book, "XlmAskOpen", say("The earlier workbook")):
            with live.working(book) as progress:
                old = comparing.read_side(SavedWorkbook(Path(answer)))
                new = comparing.read_side(LiveWorkbook(book), rerun=True)
                comparison = comparing.compare(old, new, explain=not old.lost, progress=progress)
            _show(book, "Comparison", comparison_pages(comparison))


@_button
def trace(book: Book) -> None:
    from xlmodel.workbook.trace import refuse_untraceable, trace_pages

    job = live.check_inputs(book)
    with speaking(job.language):
        refuse_untraceable(job)
        first = next((table["id"][0] for table in job.inputs.tables.values() if "id" in table), "")
        if policy_id := _ask(book, "XlmAskText", say("The id of the policy"), first):
            _show(book, "Trace", trace_pages(job, policy_id, book.name)[0])


@_button
def self_test(book: Book) -> None:
    from udfs.selftest import run_self_test

    _tell(book, [str(finding) for finding in run_self_test(book.app)])


@_button
def show_help(book: Book) -> None:
    from udfs.help import help_pages

    _show(book, "xlmodel help", help_pages())
