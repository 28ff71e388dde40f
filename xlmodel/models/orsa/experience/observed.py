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

    def find(self, country: str, cover: str, measure: str) -> Key | None:
        keys = ((country, cover, measure), (country, ALL_COVERS, measure))
        return next((key for key in keys if key in self.series), None)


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
