"""Random drivers: each has its own law, and a Gaussian copula ties them together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.frameworks.orsa.plan import Plan

LAWS = ("normal", "lognormal", "gamma", "beta", "resample")
_SCORES = np.linspace(-6, 6, 1201)
"""Gamma and beta quantiles are tabulated at these normal scores, and interpolated."""
_JITTER = 1e-10


@dataclass(frozen=True)
class Risk:
    """One shock a year, which moves a driver in some cells. Its mean is the plan's value."""

    name: str
    driver: str
    law: str
    cells: Ints
    means: Floats
    deviations: Floats
    bounds: tuple[float, float]
    samples: Sequence[Floats] = ()  # to resample, for each cell: past values over their mean

    @cached_property
    def _quantiles(self) -> Floats:
        from scipy import special

        random = (self.deviations > 0) & (self.means > 0)
        mean, variance = self.means[random, None], self.deviations[random, None] ** 2
        table = np.repeat(self.means[:, None], len(_SCORES), axis=1)
        levels = special.ndtr(_SCORES)
        if self.law == "gamma":
            shapes, which = np.unique((mean**2 / variance).round(9), return_inverse=True)
            unit = special.gammaincinv(shapes[:, None], levels) / shapes[:, None]
            table[random] = mean * unit[which.ravel()]
        else:
            size = mean * (1 - mean) / variance - 1
            table[random] = special.betaincinv(mean * size, (1 - mean) * size, levels)
        return table

    def _one_cell(self, position: int, scores: Floats) -> Floats:
        if self.law != "resample":
            return np.interp(scores, _SCORES, self._quantiles[position])
        past = np.sort(self.samples[position])
        edges = [NormalDist().inv_cdf(rank / len(past)) for rank in range(1, len(past))]
        return self.means[position] * past[np.searchsorted(edges, scores)]

    def values(self, scores: Floats) -> Floats:
        """From standard normal scores, both as [draw, cell]."""
        if self.law == "normal":
            values = self.means + self.deviations * scores
        elif self.law == "lognormal":
            variance = np.log1p(np.nan_to_num(ratio(self.deviations, self.means)) ** 2)
            values = self.means * np.exp(np.sqrt(variance) * scores - variance / 2)
        else:
            values = np.column_stack([self._one_cell(*each) for each in enumerate(scores.T)])
        return np.clip(values, *self.bounds)


@dataclass(frozen=True)
class Risks:
    each: tuple[Risk, ...]
    correlations: Floats
    persistence: float  # the correlation of a shock with that of the year before

    def scores(self, seed: int, block: int, draws: int, years: int) -> Floats:
        """As [draw, year, risk]. The first draws of a block do not depend on how many follow."""
        size = len(self.each)
        scores = np.random.default_rng([seed, block]).standard_normal((draws, years, size))
        if not np.array_equal(self.correlations, np.eye(size)):
            factor = np.linalg.cholesky(self.correlations + _JITTER * np.eye(size))
            scores = np.einsum("dyr,sr->dys", scores, factor)
        for year in range(1, years):
            scores[:, year] *= np.sqrt(1 - self.persistence**2)
            scores[:, year] += self.persistence * scores[:, year - 1]
        return scores

    def draw(self, plan: Plan, seed: int, block: int, draws: int) -> dict[str, Floats]:
        """Each random driver, as [draw, cell]."""
        scores = self.scores(seed, block, draws, len(plan.calendar))
        drawn = {risk.driver: np.tile(plan[risk.driver], (draws, 1)) for risk in self.each}
        for number, risk in enumerate(self.each):
            own = scores[:, plan.positions[risk.cells], number]
            drawn[risk.driver][:, risk.cells] = risk.values(own)
        return drawn


def normal_tail(means: Floats, deviations: Floats, limits: Floats) -> Floats:
    """The chance that a normal driver is at or beyond its limit. NaN where there is no limit."""
    distances = ratio(np.abs(limits - means), deviations)
    tails = np.vectorize(NormalDist().cdf, otypes=[float])(-np.nan_to_num(distances, nan=np.inf))
    return np.where(np.isnan(limits), np.nan, tails)


def share_error(probability: Floats | float, draws: int) -> Floats:
    """The standard error of a share of the draws."""
    return np.sqrt(probability * (1 - probability) / draws)


def quantile_with_error(values: Floats, level: float) -> tuple[Floats, Floats]:
    """Down the first axis. The error is half the gap between quantiles one error either side."""
    step = float(share_error(level, len(values)))
    low, middle, high = np.quantile(values, np.clip([level - step, level, level + step], 0, 1), 0)
    return middle, (high - low) / 2
