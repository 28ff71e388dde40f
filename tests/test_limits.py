"""Each limit refuses before any large allocation, and an interrupt leaves earlier results whole."""

import subprocess
import sys
import zipfile

import pytest

from tests.support.books import case_inputs, save
from xlmodel.cli import main

CAPPED = """
import resource, sys
from xlmodel import cli, commands
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 1536 * 2**20,) * 2)
for path in sys.argv[1:]:
    print(cli.main(["run", path]))
"""


def with_policy(**values):
    inputs = case_inputs()
    for key, value in values.items():
        inputs["policies"].loc[0, key] = value
    return inputs


def unpacking_to_2_gb(path):
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w", force_zip64=True) as part,
    ):
        for _ in range(33):
            part.write(bytes(2**26))
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_each_limit_refuses_under_a_cap_on_memory(tmp_path):
    books = {
        "at most 720": with_policy(term_months=10**9),
        "more than 1200 months": with_policy(birth_date="2080-01-01", start_date="2120-01-01"),
        "at most 100000": case_inputs(simulations=10**10),
        "over 2 GB": case_inputs(),
    }
    paths = [save(book, tmp_path / f"{n}.xlsx") for n, book in enumerate(books.values())]
    unpacking_to_2_gb(paths[-1])
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.stdout.split() == ["2"] * len(books), done.stderr
    for words, line in zip(books, done.stderr.splitlines(), strict=True):
        assert words in line


@pytest.mark.parametrize("during", ["xlmodel.models.loan.run.value", "os.fsync"])
def test_an_interrupt_leaves_the_earlier_results(during, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    source, out = save(case_inputs(), tmp_path / "in.xlsx"), tmp_path / "out.xlsx"
    out.write_bytes(b"earlier")
    monkeypatch.setattr(during, interrupt)
    assert main(["run", str(source), "--out", str(out)]) == 130
    assert (sorted(tmp_path.iterdir()), out.read_bytes()) == ([source, out], b"earlier")
