"""The loan model against itself: what-ifs, files and size, each beside one plain run."""

import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

import xlmodel
from tests.benchmarks.measure import Ratio, long_and_short, memory, seconds
from tests.support.books import save
from xlmodel.models.loan.example import example_policies, loan_example
from xlmodel.models.reruns.solving import solve
from xlmodel.workbook.read.sources import open_job


def loans(count, **settings):
    """The example's assumptions on a larger book, with nothing optional."""
    inputs = loan_example().inputs | {"policies": example_policies(count)}
    plain = {k: v for k, v in inputs["settings"].items() if k not in ("simulations", "group_by")}
    del inputs["sensitivities"], inputs["treaties"], inputs["grid_loans"]
    return inputs | {"settings": plain | settings}


def run_file(policies):
    xlmodel.run(loans(1) | {"policies": policies})


def _what_ifs(book):
    sensitivities = loan_example().inputs["sensitivities"][:13]
    for label, work, goal in (
        ("13 sensitivities", lambda: xlmodel.run(book | {"sensitivities": sensitivities}), 13),
        ("1,000 simulations", lambda: open_job(book, settings={"simulations": 1000}).run(), 10),
        ("A solve", lambda: solve(open_job(book)), 8),
    ):
        times = long_and_short(work, lambda: xlmodel.run(book), 3)
        yield Ratio(f"{label}, with the central run / 80,000 loans", *times, goal)


def _files(book, folder):
    command = [sys.executable, "-m", "xlmodel", "run", save(book, folder / "book.xlsx")]
    whole = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    full = seconds(lambda: xlmodel.run(book))
    yield Ratio("80,000 loans, workbook to workbook / in memory", whole, full, 3)

    path = save(loans(100_000), folder / "long.xlsx")
    theirs = seconds(
        lambda: list(openpyxl.load_workbook(path, read_only=True)["policies"].values), 1
    )
    yield Ratio(
        "Reading and checking 100,000 loans / openpyxl",
        seconds(lambda: open_job(path)),
        theirs,
        1 / 3,
    )


def _size(book, folder):
    larger = loans(800_000)
    times = long_and_short(lambda: xlmodel.run(larger), lambda: xlmodel.run(book))
    yield Ratio("800,000 loans / 80,000", *times, 11)
    book["policies"].to_parquet(folder / "book.parquet")
    yield memory("Memory, 80,000 loans", run_file, folder / "book.parquet")
    million = example_policies(1_000_000)
    for kind, write in (("CSV", million.to_csv), ("Parquet", million.to_parquet)):
        write(path := folder / f"million.{kind.lower()}", index=False)
        yield memory(f"Memory, 1,000,000 loans from {kind}", run_file, path)


def ratios():
    book = loans(80_000)
    open_job(loans(10), settings={"simulations": 1}).run()  # Compiles.
    yield from _what_ifs(book)
    with tempfile.TemporaryDirectory() as folder:
        yield from _files(book, Path(folder))
        yield from _size(book, Path(folder))
