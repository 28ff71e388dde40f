"""Each limit refuses before any large allocation, and a failure leaves earlier results whole."""

import pickle
import subprocess
import sys
import zipfile
from functools import cache
from unittest.mock import Mock

import pytest

import xlmodel
from tests.support.books import case_inputs, save, workbook
from xlmodel.cli import main
from xlmodel.models.registry import MODELS

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="sets limits as Linux does")

CAPPED = """
import pickle, resource, sys
import xlmodel, xlmodel.workbook.read.sources
sources = pickle.load(sys.stdin.buffer)
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 1536 * 2**20,) * 2)
for source in sources:
    try:
        print("It ran:", xlmodel.run(source))
    except xlmodel.InputError as error:
        print(*error.problems)
"""


def example(model, table="settings", **values):
    """With a few rows of each list, and these settings, or these values on a table's first row."""
    inputs = _example(model)
    if table == "settings":
        return inputs | {table: inputs[table] | values}
    edited = inputs[table].astype(dict.fromkeys(values, object))
    edited.loc[edited.index[0], list(values)] = list(values.values())
    return inputs | {table: edited}


@cache
def _example(model):
    inputs = MODELS[model].example().inputs
    inputs.pop("sensitivities", None)
    return inputs | {key: inputs[key][:20] for key in ("policies", "claims") if key in inputs}


def unpacking_to_2_gb(path):
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/padding.xml", b"")
        archive.filelist[-1].file_size = 2**31 + 1  # Only the directory is read.
    return path


@on_linux
def test_each_limit_refuses_under_a_cap_on_memory(tmp_path):
    huge = 10**10
    late = {"birth_date": "2080-01-01", "start_date": "2120-01-01"}
    by_id = example("loan", group_by="id")["settings"]
    stray = workbook(case_inputs())
    stray["policies"]["XFD1048576"] = 1
    stray.save(tmp_path / "stray.xlsx")
    cases = [
        ("at most 720", example("loan", "policies", term_months=huge)),
        ("at most 720", example("ifrs17", "model_points", term_months=huge)),
        ("at most 720", example("orsa", "policies", term_months=huge)),
        ("at most 720", example("protection", max_claim_months=huge)),
        ("720", example("protection", end_age=100)),
        ("more than 1200 months", example("loan", "policies", **late)),
        ("at most 100.", example("gmdb", horizon=huge)),
        ("at most 100.", example("gmdb", hedge_years=huge)),
        *(
            ("at most 100000", example(name, **{setting.key: huge}))
            for name, model in MODELS.items()
            for setting in model.settings
            if setting.key.endswith(("simulations", "paths"))
        ),
        ("over 2 GB", unpacking_to_2_gb(save(case_inputs(), tmp_path / "large.xlsx"))),
        ("stray cells", tmp_path / "stray.xlsx"),
        ("the limit is 1000", MODELS["loan"].example().inputs | {"settings": by_id}),
    ]
    sources = pickle.dumps([source for _, source in cases])
    done = subprocess.run([sys.executable, "-c", CAPPED], input=sources, capture_output=True)
    assert done.returncode == 0, done.stderr
    for (words, _), line in zip(cases, done.stdout.decode().splitlines(), strict=True):
        assert words in line


@pytest.fixture
def after_failing(tmp_path):
    """Runs a command over an earlier file, which must stay as it was, and gives the exit status."""
    source, out = save(case_inputs(), tmp_path / "in.xlsx"), tmp_path / "out.xlsx"
    out.write_bytes(b"earlier")

    def run(command, *options):
        status = main([command, str(source), *options, "--out", str(out)])
        assert (sorted(tmp_path.iterdir()), out.read_bytes()) == ([source, out], b"earlier")
        return status

    return run


@pytest.mark.parametrize(
    ("during", "error", "status"),
    [
        ("xlmodel.models.results.Job.run", KeyboardInterrupt, 130),
        ("xlmodel.models.results.Job.run", MemoryError, 2),
        ("os.fsync", KeyboardInterrupt, 130),
    ],
)
def test_an_interrupt_leaves_the_earlier_results(during, error, status, after_failing, monkeypatch):
    monkeypatch.setattr(during, Mock(side_effect=error))
    assert after_failing("run") == status


@on_linux
@pytest.mark.parametrize("command", [["run"], ["trace", "L6"]])
def test_a_write_that_stops_midway_leaves_the_earlier_file(command, after_failing, capsys):
    """A cap on a file's size fails a real write partway, as a full disk does."""
    import resource

    xlmodel.run(case_inputs())  # so that no kernel is compiled, and stored, under the cap
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, usual[1]))
    try:
        status = after_failing(*command)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert status == 2
    assert "out.xlsx: It cannot be written" in capsys.readouterr().err
