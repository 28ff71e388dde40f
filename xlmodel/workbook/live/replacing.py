"""Replace our sheets in an open workbook, in place, and all of them or none.

Sheets are cleared and rewritten rather than swapped for new ones, so that the user's formulas and
charts that point at them survive. Until everything is written, the old cells wait on spare
sheets, and the old charts stay where they are.
"""

import secrets
from collections.abc import Iterable, Sequence
from contextlib import ExitStack

from xlwings import Sheet

from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.live import native
from xlmodel.workbook.live.book import LiveWorkbook, range_at, used_area
from xlmodel.workbook.live.drawing import Painter
from xlmodel.workbook.report.pages import CHART_PREFIX, Page
from xlmodel.workbook.report.results import OWNER_PREFIX

SPARE = "spare"
"""Starts the page key of a spare sheet. One is left behind only if the process is killed."""


def _refuse_obstacles(live: LiveWorkbook, pages: Sequence[Page]) -> None:
    """Everything that would stop the pages from being written, before any of them is."""
    findings, own = Findings(), set(live.own_sheets.values())
    titles = {title.casefold(): title for title in live.sheets}
    if native.has_locked_structure(live.book):
        message = say("The workbook's structure is protected. Unprotect it under Review.")
        findings.refuse(Place(live.label), message)
    for page in pages:
        title = titles.get(page.title.casefold())
        if title and live.own_sheets.get(page.key) != title:
            message = say("xlmodel needs this sheet's name for its results. Rename your sheet.")
            findings.refuse(Place(title), message)
        elif title and native.is_protected(live.sheets[title]):
            message = say("This sheet is protected. Unprotect it under Review.")
            findings.refuse(Place(title), message)
    wanted = {name for page in pages for name in page.names if name.startswith("out_")}
    for named in live.ranges:
        is_wanted = named.name.lower() in wanted and named.local_to is None
        if is_wanted and named.area and named.area.sheet not in own:
            message = say(
                "xlmodel needs the name {name} for its results. Rename your range.", name=named.name
            )
            findings.refuse(named.area.place, message)
    rewritten = {page.title for page in pages} & own
    for area in map(live.area_of, live.names_read):
        if area.sheet in rewritten:
            message = say(
                "This input lies on a sheet that Refresh replaces. Move it to a sheet of your own."
            )
            findings.refuse(area.place, message)
    findings.stop_if_any()


def _delete_charts(sheet: Sheet, token: str, *, with_token: bool) -> None:
    for name in [chart.name for chart in sheet.charts]:
        if name.startswith(CHART_PREFIX) and name.endswith(token) == with_token:
            sheet.charts[name].delete()


class _Change:
    """Each step first registers, on `undo`, what would take it back."""

    def __init__(self, live: LiveWorkbook, undo: ExitStack) -> None:
        self.book, self.undo, self.token = live.book, undo, secrets.token_hex(3)
        self.sheets = dict(live.sheets)
        self.names = {
            n.name: f"={n.refers_to}" for n in live.ranges if n.local_to is None and not n.table
        }
        self.spares: dict[str, Sheet] = {}

    def delete_name(self, name: str) -> None:
        if name in self.book.names:
            self.book.names[name].delete()

    def name(self, name: str, refers_to: str) -> None:
        if name in self.names:
            self.undo.callback(self.book.names.add, name, self.names[name])
        else:
            self.undo.callback(self.delete_name, name)
        self.book.names.add(name, refers_to)

    def add_sheet(self, key: str, title: str) -> Sheet:
        sheet = self.book.sheets.add(title, after=self.book.sheets[-1])
        self.undo.callback(sheet.delete)
        self.name(OWNER_PREFIX + key, f"={Area(title, 0, 0).address}")
        self.sheets[title] = sheet
        return sheet

    def set_aside(self, sheet: Sheet) -> None:
        native.remove_filter(sheet)
        key, area = f"{SPARE}{self.token}{len(self.spares)}", used_area(sheet)
        spare = self.spares[key] = self.add_sheet(key, f"xlm {key}")
        range_at(sheet, area).copy(spare.range((1, 1)))

        def restore() -> None:
            sheet.clear()
            range_at(spare, area).copy(sheet.range((1, 1)))
            _delete_charts(sheet, self.token, with_token=True)

        self.undo.callback(restore)


def delete_pages(live: LiveWorkbook, keys: Iterable[str]) -> None:
    for key in keys:
        if key in live.own_sheets:
            live.book.names[OWNER_PREFIX + key].delete()
            live.sheets[live.own_sheets[key]].delete()


def replace_pages(
    live: LiveWorkbook, pages: Sequence[Page], progress: Progress = no_progress
) -> None:
    """The first page is written last, and until then says that the rest is incomplete."""
    _refuse_obstacles(live, pages)
    painter = Painter(live.book)
    with ExitStack() as undo:
        change = _Change(live, undo)
        sheets = change.sheets
        for page in pages:
            if page.title not in live.sheets:
                change.add_sheet(page.key, page.title)
        for page in pages:
            if page.title in live.sheets:
                change.set_aside(sheets[page.title])
        sheets[pages[0].title].clear()
        sheets[pages[0].title].range((1, 1)).raw_value = say(
            "These results are incomplete. Press Refresh."
        )

        for done, page in enumerate([*pages[1:], pages[0]]):
            painter.cells(sheets[page.title], page)
            for name, area in page.names.items():
                if not name.startswith(OWNER_PREFIX):
                    change.name(name, f"={area.address}")
            progress(done / len(pages))
        live.book.app.calculate()  # Charts take their shape from the values of their formulas.
        drawings = [(page, drawing) for page in pages for drawing in page.drawings]
        for number, (page, drawing) in enumerate(drawings, start=1):
            name = f"{CHART_PREFIX}{number}_{change.token}"
            painter.chart(sheets[page.title], sheets[drawing.data.sheet], drawing, name)
        undo.pop_all()

    # The new results are whole from here on; what is left is tidying.
    titles = {page.title for page in pages}
    written = {name for page in pages for name in page.names}
    for named in live.ranges:
        is_ours = named.name.startswith(("out_", "xlm_")) and named.local_to is None
        if is_ours and named.area and named.area.sheet in titles and named.name not in written:
            change.delete_name(named.name)
    for key, spare in change.spares.items():
        change.delete_name(OWNER_PREFIX + key)
        spare.delete()
    delete_pages(live, [key for key in live.own_sheets if key.startswith(SPARE)])
    for page in pages:
        _delete_charts(sheets[page.title], change.token, with_token=False)
        painter.view(sheets[page.title], page, is_new=page.title not in live.sheets)
