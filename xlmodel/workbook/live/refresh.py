"""Refresh: run an open workbook, and put the results, or the problems, on its own sheets."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from xlwings import Book

from xlmodel.basis.blocks import Progress, part_of
from xlmodel.models.results import Job, Results, load
from xlmodel.tables.problems import InputError, Place, Problem
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.areas import on_sheet
from xlmodel.workbook.live.book import LiveWorkbook
from xlmodel.workbook.live.replacing import SPARE, delete_pages, replace_pages
from xlmodel.workbook.report.pages import FAILED, REMARK, Formula, Page
from xlmodel.workbook.report.results import Destination, results_pages
from xlmodel.workbook.report.tables import put_table

PROBLEMS = "problems"
_STATUS_STEPS = 20


@contextmanager
def working(book: Book) -> Iterator[Progress]:
    """Hold calculation and the screen, show progress, and restore all three whatever happens."""
    app, shown = book.app, [-1]

    def show(share: float) -> None:
        if (step := int(share * _STATUS_STEPS)) > shown[0]:
            shown[0] = step
            app.status_bar = f"xlmodel: {step / _STATUS_STEPS:.0%}"

    with ExitStack() as restore:
        restore.callback(setattr, app, "status_bar", False)
        for name, value in (("screen_updating", False), ("calculation", "manual")):
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        show(0)
        app.calculate()  # Under manual calculation, an input's formula may be out of date.
        yield show


def _link(live: LiveWorkbook, place: Place) -> Formula | str:
    if place.sheet not in live.sheets:
        return str(place)
    target = "#" + on_sheet(place.sheet, place.cell or "A1")
    texts = (text.replace('"', '""') for text in (target, str(place)))
    return Formula('=HYPERLINK("{}","{}")'.format(*texts), str(place))


def _problems_page(live: LiveWorkbook, problems: Sequence[Problem]) -> Page:
    page = Destination(live.label, sheets=live.own_sheets).page("Problems")
    page.write(0, 0, say("Problems to mend: {count}", count=len(problems)), FAILED)
    remark = say(
        "Nothing was calculated. Any results in this workbook are those of the last Refresh."
    )
    page.write(1, 0, remark, REMARK)
    rows = [[_link(live, problem.place), problem.message] for problem in problems]
    put_table(page, 3, 0, [say("Cell"), say("Problem and fix")], rows)
    page.widths[1], page.frozen = 140, (4, 0)
    return page


@contextmanager
def listing_problems(live: LiveWorkbook) -> Iterator[None]:
    """Bad input is put on a sheet, each problem linked to its cell, and then raised again."""
    try:
        yield
    except InputError as error:
        with speaking(error.language), suppress(InputError):
            page = _problems_page(live, error.problems)
            replace_pages(live, [page])
            live.book.sheets[page.title].activate()
        raise


def check_inputs(book: Book) -> Job:
    with working(book):
        live = LiveWorkbook(book)
        with listing_problems(live):
            job = load(live)
        delete_pages(live, [PROBLEMS])
    return job


def _emptied_pages(
    live: LiveWorkbook, destination: Destination, pages: Sequence[Page]
) -> Iterator[Page]:
    """A sheet that is no longer needed is kept, so that formulas which point at it can recover."""
    for key in live.own_sheets:
        if key != PROBLEMS and not key.startswith(SPARE) and all(page.key != key for page in pages):
            page = destination.page(key)
            page.write(
                0, 0, say("These inputs give nothing for this sheet. You may delete it."), REMARK
            )
            yield page


def refresh(book: Book) -> Results:
    """Raises InputError, with the earlier results untouched, if the workbook cannot be run."""
    with working(book) as progress:
        live, shown = LiveWorkbook(book), book.sheets.active.name
        with listing_problems(live):
            results = load(live).run(progress=part_of(progress, 0.05, 0.7))
        destination = Destination(live.label, live.as_read(), live.own_sheets)
        pages = results_pages(results, destination)
        with speaking(results.settings["language"]):
            replace_pages(
                live, [*pages, *_emptied_pages(live, destination, pages)], part_of(progress, 0.7, 1)
            )
        stays = pages[0].title in live.sheets and shown != live.own_sheets.get(PROBLEMS)
        delete_pages(live, [PROBLEMS])
        book.sheets[shown if stays else pages[0].title].activate()
    return results
