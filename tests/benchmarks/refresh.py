"""A whole process that refreshes the example, less LibreOffice's time, against a bare import."""

import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

from tests.benchmarks.measure import Ratio, seconds
from tests.support.books import EXAMPLE

CLICK = """
import sys, time
start = time.perf_counter()
from udfs import ribbon
loaded = time.perf_counter()
from tests.support import engine, office
with office.Office() as running:
    book = engine.open_in_excel(running, sys.argv[1])
    clicked, engine.LOG.seconds = time.perf_counter(), 0
    ribbon.refresh()
    print(loaded - start + time.perf_counter() - clicked - engine.LOG.seconds)
    engine.close_all(book)
"""


def python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *arguments], check=True, capture_output=True)


def ratios():

    bare = seconds(lambda: python("import xlwings, pandas, numba"), 3)
    start_up = seconds(lambda: python("pass"), 3)
    book = openpyxl.load_workbook(EXAMPLE)
    with tempfile.TemporaryDirectory() as folder:
        for label in ("the example", "the example without its sensitivities"):
            book.save(path := Path(folder, "example.xlsx"))
            ours = start_up + min(float(python(CLICK, path).stdout) for _ in range(2))
            yield Ratio(f"Refresh of {label} / importing its libraries", ours, bare, 3)
            book.defined_names.pop("sensitivities", None)
