"""Future exposure: from a triangle of generations, or rolled forward from sales and exits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.experience.triangles import development_factors

_PAST_COHORTS = 61
"""Enough for the longest loan."""


@dataclass(frozen=True)
class Generations:
    """Exposure as [generation, development year]. It is not cumulated, so factors fall below 1."""

    first_year: int
    observed: Floats  # NaN after the latest diagonal
    completed: Floats  # with the generations to come
    factors: Floats
    growth: float

    @classmethod
    def complete(
        cls, first_year: int, observed: Floats, last_year: int, growth: float | None
    ) -> "Generations":
        """Without `growth`, new business goes on growing as the last generation did."""
        factors = np.nan_to_num(development_factors(observed))
        known, rows = len(observed), max(last_year - first_year + 1, len(observed))
        cells = np.full((rows, observed.shape[1]), np.nan)
        cells[:known] = observed

        def develop() -> None:
            for year, factor in enumerate(factors, start=1):
                np.copyto(
                    cells[:, year], factor * cells[:, year - 1], where=np.isnan(cells[:, year])
                )

        develop()
        if growth is None:
            totals = cells[:known].sum(axis=1)
            growth = float(totals[-1] / totals[-2] - 1) if known > 1 and totals[-2] else 0.0
        cells[known:, 0] = cells[known - 1, 0] * (1 + growth) ** np.arange(1, rows - known + 1)
        develop()
        return cls(first_year, observed, cells, factors, growth)

    def in_year(self, year: int) -> float:
        generations, delays = np.indices(self.completed.shape)
        return float(self.completed[self.first_year + generations + delays == year].sum())


def _covered(years: int, first_year_share: float, term_years: float) -> Floats:
    """The part of each calendar year, from that of the sale, for which a loan runs."""
    starts, entry = np.arange(years, dtype=float), 1 - first_year_share
    return np.maximum(np.minimum(starts + 1, entry + term_years) - np.maximum(starts, entry), 0)


def _staying(rates: Mapping[str, Floats]) -> Floats:
    return np.maximum(1 - rates["death_rate"] - rates["lapse"], 0)


@dataclass(frozen=True)
class Movements:
    """By year: new_business, cancellation, first_year_share, lapse and death_rate.

    By cohort, entrants count for a whole second year, and leave when their loans end. Otherwise
    they keep their first year's exposure for good, and `term_years` is None.
    """

    rates: Mapping[str, Floats]
    opening: Floats  # what the opening book gives each year, before those exits
    term_years: float | None

    @classmethod
    def after(
        cls, exposure: float, rates: Mapping[str, Floats], term_years: float | None
    ) -> "Movements":
        """From last year's exposure, taken to come from level sales and the first year's exits."""
        years = len(rates["lapse"])
        if term_years is None:
            return cls(rates, np.full(years, exposure), None)
        covered = _covered(_PAST_COHORTS + years, rates["first_year_share"][0], term_years)
        by_year = np.correlate(covered, _staying(rates)[0] ** np.arange(_PAST_COHORTS))
        return cls(
            rates, exposure * np.nan_to_num(ratio(by_year[1:], by_year[0]), nan=1), term_years
        )

    def with_rates(self, **rates: Floats) -> "Movements":
        return replace(self, rates={**self.rates, **rates})

    @property
    def exposure(self) -> Floats:
        entrants = self.rates["new_business"] * (1 - self.rates["cancellation"])
        staying = _staying(self.rates)
        total = self.opening * np.cumprod(staying)
        for year, share in enumerate(self.rates["first_year_share"]):
            left = np.cumprod(np.append(1, staying[year + 1 :]))
            counted = _covered(len(left), share, self.term_years) if self.term_years else share
            total[year:] += entrants[year] * counted * left
        return total

    def slopes(self, name: str) -> Floats:
        """The change in each year's exposure for 1 more of that year's figure."""
        values, slopes = self.rates[name], []
        for year, step in enumerate(2.0**-16 * np.maximum(values, 1)):
            less = self.with_rates(**{name: values - step * (np.arange(len(values)) == year)})
            slopes.append((self.exposure - less.exposure)[year] / step)
        return np.array(slopes)
