"""Find the input that brings a costly function to a target, in few evaluations."""

import math
from collections.abc import Generator
from itertools import pairwise

import numpy as np

TOLERANCE = 1e-7
"""On the target, relative to it when it is above 1."""
_FREE_STEPS, _SCAN_POINTS, _MOST_STEPS = 6, 9, 100

Search = Generator[float, float, float]
"""Yields each input to try, is sent the function's value there, and returns the solution."""


class UnreachableError(ValueError):
    """No input in the range meets the target. `lowest` and `highest` are the values seen."""

    def __init__(self, values: list[float]) -> None:
        self.lowest, self.highest = min(values, default=math.nan), max(values, default=math.nan)
        super().__init__(self.lowest, self.highest)


def _interpolate(gaps: dict[float, float]) -> float:
    """The root of a ratio of two lines through the three best points, or of a line through two.

    Amounts are nearly linear in a tariff, and returns on capital nearly such a ratio.
    """
    points = sorted(gaps.items(), key=lambda point: abs(point[1]))[:3]
    with np.errstate(all="ignore"):
        x, y = np.array(points).T
        inverse_slopes = (x[1:] - x[0]) / (y[1:] - y[0])
        if len(points) < 3:
            return float(x[0] - y[0] * inverse_slopes[0])
        return float(
            x[0] - y[0] * (y[2] - y[1]) / (y[2] / inverse_slopes[0] - y[1] / inverse_slopes[1])
        )


def _bracket(gaps: dict[float, float]) -> tuple[float, float] | None:
    pairs = [(a, b) for a, b in pairwise(sorted(gaps)) if (gaps[a] > 0) != (gaps[b] > 0)]
    return min(pairs, key=lambda pair: min(abs(gaps[x]) for x in pair), default=None)


def search(target: float, start: float, low: float, high: float) -> Search:
    """Search from `start`, within [`low`, `high`]. The function may be NaN in places."""
    gaps: dict[float, float] = {}
    tried: list[float] = []
    scan = [low, high, *np.linspace(low, high, _SCAN_POINTS)[1:-1].tolist()]
    guess = min(max(start, low), high)
    for step in range(_MOST_STEPS):
        gap = (yield guess) - target
        if abs(gap) <= TOLERANCE * max(abs(target), 1):
            return guess
        tried.append(guess)
        if math.isfinite(gap):
            gaps[guess] = gap

        guess = (
            _interpolate(gaps) if len(gaps) > 1 else guess + (0.1 if guess < high - 0.1 else -0.1)
        )
        if bracket := _bracket(gaps):
            if not bracket[0] < guess < bracket[1] or (step > _FREE_STEPS and step % 2):
                guess = sum(bracket) / 2
            if guess in tried:  # No float lies between: the root is here, or the function jumps.
                best = min(bracket, key=lambda x: abs(gaps[x]))
                if abs(gaps[best]) <= 1e-12 * max(map(abs, gaps.values())):
                    return best
                break
        elif step >= _FREE_STEPS or not low <= guess <= high or guess in tried:
            if not (untried := [x for x in scan if x not in tried]):
                break
            guess = untried[0]
    raise UnreachableError([gap + target for gap in gaps.values()])
