"""What the past shows, year by year, and the tools that contracts and claims share."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Floats, ratio
from xlmodel.tables.words import squeeze

ALL_COVERS = "all"
DAYS_A_MONTH = 365.25 / 12
Key = tuple[str, str, str]
"""Country, cover and measure."""


class Spellings(dict[str, str]):
    """Names that differ only in case or punctuation, each spelt as it first was."""

    def __call__(self, name: str) -> str:
        return self.setdefault(squeeze(name) or name, name)


@dataclass
class Observed:
    series: dict[Key, dict[int, float]] = field(default_factory=dict)
    triangles: dict[str, tuple[int, Floats]] = field(default_factory=dict)  # with the first year
    loans: dict[str, dict[str, float]] = field(default_factory=dict)  # loan_months, entry_month
    unpaid: dict[tuple[str, str], Floats] = field(default_factory=dict)
    samples: dict[str, Floats] = field(default_factory=dict)

    def add(self, key: Key, years: range, values: Floats) -> None:
        if known := {y: v for y, v in zip(years, values.tolist(), strict=True) if np.isfinite(v)}:
            self.series[key] = known

    def exposure(self, country: str, cover: str) -> dict[int, float]:
        """The cover's own by year, or else the country's times any take-up of the cover."""
        if own := self.series.get((country, cover, "exposure")):
            return own
        whole = self.series.get((country, ALL_COVERS, "exposure"), {})
        shares = self.series.get((country, cover, "take_up"))
        if not (shares := shares or self.series.get((country, ALL_COVERS, "take_up"))):
            return whole
        years, values = zip(*sorted(shares.items()), strict=True)
        return {year: n * float(np.interp(year, years, values)) for year, n in whole.items()}


def days_of(cells: pd.Series) -> Dates:
    return cells.to_numpy("datetime64[D]")


def years_of(days: Dates) -> np.ndarray:
    return days.astype("datetime64[Y]").astype(int) + 1970


def mean_by_year(values: Floats, weights: Floats, positions: np.ndarray, years: range) -> Floats:
    weights = weights * ~np.isnan(values)
    sums = (
        np.bincount(positions, w, len(years)) for w in (weights * np.nan_to_num(values), weights)
    )
    return ratio(*(each.astype(float) for each in sums))
