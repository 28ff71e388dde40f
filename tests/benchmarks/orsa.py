"""What 10,000 draws through margin, balance sheet and SCR add to an ORSA."""

import contextlib
import io
import tempfile
from functools import partial
from pathlib import Path

import xlmodel
from tests.benchmarks.measure import Ratio, memory, seconds
from tests.support.books import ROOT, save
from xlmodel.cli import main
from xlmodel.models.orsa import MODEL
from xlmodel.models.orsa.experience.inputs import EXPERIENCE_TABLES

EXAMPLE = ROOT / "workbooks/orsa.xlsx"


def _command(book, folder, draws):
    arguments = ["run", str(book), "--out", f"{folder}/out.xlsx", "--set", f"simulations={draws}"]
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(arguments) == 0


def _typed_plan():
    """The example with its estimates typed in, so that no time goes on experience."""
    inputs = MODEL.example().inputs
    plan = xlmodel.run(inputs, ["out_plan"])["out_plan"]
    risks = inputs["risks"].assign(law="lognormal", deviation=None, variation=0.1)
    scenarios = inputs["scenarios"].query("driver not in ('new_business', 'lapse')")
    inputs |= {"plan": plan, "risks": risks, "scenarios": scenarios}
    return {k: v for k, v in inputs.items() if k not in {each.name for each in EXPERIENCE_TABLES}}


def _engine(inputs, draws):
    xlmodel.run(inputs | {"settings": inputs["settings"] | {"simulations": draws}})


def ratios():
    typed = _typed_plan()
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            "the example workbook": partial(_command, EXAMPLE, folder),
            "a typed plan's workbook": partial(
                _command, save(typed, Path(folder) / "in.xlsx"), folder
            ),
            "that plan, from frames": partial(_engine, typed),
        }
        for label, run in runs.items():
            times = (seconds(partial(run, draws), repeats=3) for draws in (10_000, 0))
            yield Ratio(f"ORSA, 10,000 draws against none: {label}", *times, 3)
    yield memory("ORSA, 100,000 draws: peak memory", _engine, typed, 100_000)
