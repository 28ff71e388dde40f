"""Timing side by side. A module of this folder gives its ratios from a function `ratios`."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from statistics import fmean, median

GIGABYTE = 2**30


@dataclass(frozen=True)
class Ratio:
    label: str
    ours: float
    theirs: float
    at_most: float
    unit: str = "s"

    def __str__(self):
        ratio = self.ours / self.theirs
        verdict = "met" if ratio <= self.at_most else "MISSED"
        sides = f"{self.ours:.3g} / {self.theirs:.3g} {self.unit}"
        return f"| {self.label} | {sides} | {ratio:.3g} | {self.at_most:.3g} | {verdict} |"


def seconds(work, repeats=2):
    """The best of a few runs, so that compiling does not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(ours, theirs, repeats=15):
    """The median time of each. Taking turns, both see the machine at the same speeds."""
    pairs = [(seconds(ours, 1), seconds(theirs, 1)) for _ in range(repeats)]
    return [median(times) for times in zip(*pairs, strict=True)]


def long_and_short(long, short, repeats=5):
    """One long run, and the mean of short ones just before and after it.

    The best of the short ones would catch the machine at a speed that the long one cannot keep.
    """
    before = [seconds(short, 1) for _ in range(repeats)]
    whole = seconds(long, 1)
    return whole, fmean([*before, *(seconds(short, 1) for _ in range(repeats))])


def _peak_after(work, *arguments):
    work(*arguments)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / GIGABYTE


def memory(label, work, *arguments):
    """The peak of a new process that calls `work`, a module-level function, against 1 GB."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return Ratio(label, pool.submit(_peak_after, work, *arguments).result(), 1, 1, "GB")


@cache
def lifelib_seconds():
    """`result_pv()` of BasicTerm_ME on 100,000 policies, in a process of its own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_time_lifelib).result()


def _time_lifelib():
    from tests.support.lifelib_case import basic_term

    return seconds(basic_term(10).result_pv, 1)
