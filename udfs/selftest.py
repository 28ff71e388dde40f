"""The Self-test button: the add-in tried in the Excel that it is installed in."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from xlwings import App, Book

from udfs.addin.doctor import Finding
from udfs.addin.vba import build_stamp
from udfs.ribbon import ADDIN
from xlmodel.models.loan import MODEL as LOAN
from xlmodel.models.reruns.differences import output_differences
from xlmodel.tables.raw import CellError
from xlmodel.workbook.audit.compare import DEFAULT_TOLERANCE
from xlmodel.workbook.audit.stored import stored_outputs
from xlmodel.workbook.examples import write_example
from xlmodel.workbook.live import native
from xlmodel.workbook.live.book import LiveWorkbook
from xlmodel.workbook.live.refresh import refresh
from xlmodel.workbook.read.sources import open_job

_FORMULAS = {
    "A function of single values": ("=ROUND(XLM_INSTALMENT(200000,0.033,240),2)", 1139.47),
    "A function that returns a table": ("=ROWS(XLM_SCHEDULE(50000,0.02,48))", 49.0),
    "A bad argument gives an error": ("=XLM_INSTALMENT(200000,3.3,240)", CellError("#VALUE!")),
    "XLM_WHY explains it": ('=ISNUMBER(FIND("decimals",XLM_WHY(A3)))', True),
}


def _functions(book: Book) -> Iterator[Finding]:
    cells = book.sheets.add("Self-test", after=book.sheets[-1]).range((1, 1), (len(_FORMULAS), 1))
    cells.raw_value = [[formula] for formula, _ in _FORMULAS.values()]
    book.app.calculate()
    for (label, (_, expected)), (found,) in zip(
        _FORMULAS.items(), native.values(cells), strict=True
    ):
        yield Finding(label, found == expected, f"It gave {found}. Run xlmodel doctor.")


def run_self_test(app: App) -> list[Finding]:
    """Works on a copy of the example in a temporary folder, and on nothing of the user's."""
    current = app.macro(f"{ADDIN}!XlmStamp")() == build_stamp()
    findings = [
        Finding("The ribbon reaches Python", True),
        Finding("The add-in matches this xlmodel", current, "Run xlmodel addin install."),
    ]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "xlmodel self-test.xlsx")
        write_example(LOAN, path)
        expected, book = open_job(path).run(), app.books.open(str(path))
        try:
            refresh(book)
            gaps = output_differences(
                LOAN, expected, stored_outputs(LiveWorkbook(book), LOAN), DEFAULT_TOLERANCE
            )
            findings.append(
                Finding("Refresh equals xlmodel run", not gaps, f"{len(gaps)} cells differ.")
            )
            if not native.ON_MAC:
                findings += _functions(book)
        finally:
            book.close()
    return findings
