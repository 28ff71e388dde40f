"""The experience and protection models beside lifelines and lifelib."""

import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import xlmodel
from tests.benchmarks.installing import second_python
from tests.benchmarks.measure import Ratio, lifelib_seconds, memory, seconds
from xlmodel.models.experience import example
from xlmodel.models.protection.example import example_policies, protection_example


def peer(*arguments):
    """The numbers that protection_peers.py prints last."""
    python = second_python()
    script = Path(__file__).parents[1] / "support/protection_peers.py"
    path = {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        [python, "-P", script, *arguments],
        env=os.environ | path,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return [float(word) for word in done.stdout.splitlines()[-1].split()]


@cache
def claims():
    random = np.random.default_rng(1)
    drawn = example.invented_claims(example.invented_exposure(410_000, random), random)
    assert len(drawn) >= 300_000
    return drawn[:300_000]


def continuance_tables():
    """Cleaned, estimated, calibrated and smoothed: 48 ages, for each cause and for both."""
    settings = {"model": "experience", "valuation_date": example.LAST_DAY}
    wanted = ["out_continuance", "out_continuance_by_cause", "out_continuance_detail"]
    return xlmodel.run({"settings": settings, "claims": claims()}, wanted)


@cache
def book(lives, simulations):
    inputs = protection_example().inputs | {"policies": example_policies(lives)}
    inputs["settings"] |= {"simulations": simulations, "drees_years": None}
    return inputs | {"sensitivities": None, "alternative_continuance_reference": None}


def reserves():
    """The risk margin is among them, so every future SCR is computed too."""
    return xlmodel.run(book(150_000, 0), ["out_monthly", "out_reserves"])


def simulations():
    return xlmodel.run(book(10_000, 1000), ["out_simulation", "out_simulation_monthly"])


def _against_peers():
    with tempfile.TemporaryDirectory() as folder:
        claims().to_csv(Path(folder, "claims.csv"), index=False)
        (theirs,) = peer("kaplan_meier", Path(folder, "claims.csv"), str(example.LAST_DAY))
        yield Ratio(
            "Continuance from 300,000 claims / lifelines' fits",
            seconds(continuance_tables),
            theirs,
            1,
        )
        their_seconds, their_months = peer("income_protection", folder)
    born = book(150_000, 0)["policies"]["birth_date"].dt
    months = (12 * (born.year + 65 - 2026) + born.month - (born.day == 1)).sum()
    yield Ratio(
        "150,000 lives with reserves, a policy-month / lifelib's compiled IP_UK_SEC",
        1e9 * seconds(reserves) / months,
        1e9 * their_seconds / their_months,
        1 / 500,
        "ns",
    )


def ratios():
    yield from _against_peers()
    yield Ratio(
        "10,000 lives by 1,000 simulations / 100,000 BasicTerm_ME policies",
        seconds(simulations),
        lifelib_seconds(),
        1,
    )
    for work in (continuance_tables, reserves, simulations):
        yield memory(f"Memory: protection, {work.__name__.replace('_', ' ')}", work)
