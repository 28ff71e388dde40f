"""The rows of the tables that show the experience behind a plan."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.experience import normality
from xlmodel.models.frames import stacked
from xlmodel.models.orsa.experience.inputs import MOVEMENT_RATES
from xlmodel.models.orsa.experience.reading import Experience
from xlmodel.tables.words import say

Rows = list[dict[str, Any]]
_KEYS = ("country", "cover", "measure")


def _history(experience: Experience) -> Rows:
    rows, series = [], experience.observed.series
    for key in dict.fromkeys([*series, *experience.estimates]):
        observed, used = series.get(key, {}), {}
        if estimate := experience.estimates.get(key):
            used = dict(zip(estimate.years.tolist(), estimate.values.tolist(), strict=True))
        ahead = dict(zip(experience.calendar, estimate.projected, strict=True)) if estimate else {}
        rows += [
            {
                **dict(zip(_KEYS, key, strict=True)),
                "year": year,
                "observed": observed.get(year, np.nan),
                "in_window": used.get(year, np.nan),
                "projected": ahead.get(year, np.nan),
            }
            for year in sorted({*observed, *used, *ahead})
        ]
    return rows


def _estimates(experience: Experience) -> Rows:
    return [
        {
            **dict(zip(_KEYS, key, strict=True)),
            "method": each.method,
            "from_year": int(each.years[0]),
            "to_year": int(each.years[-1]),
            "mean": each.mean,
            "deviation": each.deviation,
            "estimate": each.projected[0],
        }
        for key, each in experience.estimates.items()
    ]


def _triangle(experience: Experience) -> Rows:
    return [
        {
            "country": country,
            "generation": each.first_year + row,
            "development_year": delay,
            "year": each.first_year + row + delay,
            "exposure": float(exposure),
            "factor": each.factors[delay - 1] if delay else np.nan,
            "generation_total": each.completed[row].sum(),
            "status": say("observed") if row + delay < len(each.observed) else say("projected"),
        }
        for country, each in experience.generations.items()
        for (row, delay), exposure in np.ndenumerate(each.completed)
    ]


def _exposure(experience: Experience) -> Rows:
    return [
        {"country": country, "year": year, "exposure": each.in_year(year), "growth": each.growth}
        for country, each in experience.generations.items()
        for year in range(each.first_year, each.first_year + len(each.completed))
    ]


def _roll_forward(experience: Experience) -> pd.DataFrame:
    parts = {
        country: {
            "year": np.array(experience.calendar),
            "exposure": each.exposure,
            **{f"per_{column.key}": each.slopes(column.key) for column in MOVEMENT_RATES},
        }
        for country, each in experience.movements.items()
    }
    return stacked("country", parts)


def _earning(experience: Experience) -> Rows:
    return [
        {
            "country": country,
            "development_year": year,
            "earned": share,
            "unearned": 1 - share,
            "upr_ratio": experience.upr_ratios[country],
        }
        for country, shares in experience.earned.items()
        for year, share in enumerate(shares.tolist())
    ]


def _run_off(experience: Experience) -> Rows:
    return [
        {
            "country": country,
            "cover": cover,
            "development_year": year,
            "share_unpaid": share,
            "os_ratio": shares.sum(),
        }
        for (country, cover), shares in experience.observed.unpaid.items()
        for year, share in enumerate(shares.tolist())
    ]


def samples(experience: Experience) -> dict[str, Floats]:
    """Those with enough distinct values to test."""
    found = experience.observed.samples
    return {name: sample for name, sample in found.items() if normality.is_testable(sample)}


def _statistics(experience: Experience) -> Rows:
    rows = []
    for name, sample in samples(experience).items():
        tests = normality.normality_tests(sample)
        verdict = say("rejected") if normality.is_rejected(tests) else say("not rejected")
        described = {"sample": name, "count": len(sample), **normality.describe(sample)}
        rows.append(described | tests | {"normality": verdict})
    return rows


def experience_builders(experience: Experience, sample: str | None) -> dict[str, Callable[[], Any]]:
    """For each table that this experience gives."""
    offered: dict[str, tuple[Any, Callable[[Experience], Any]]] = {
        "out_history": (experience.observed.series, _history),
        "out_estimates": (experience.estimates, _estimates),
        "out_triangle": (experience.generations, _triangle),
        "out_exposure": (experience.generations, _exposure),
        "out_roll_forward": (experience.movements, _roll_forward),
        "out_earning": (experience.earned, _earning),
        "out_run_off": (experience.observed.unpaid, _run_off),
        "out_statistics": (sample, _statistics),
        "out_histogram": (sample, lambda each: normality.histogram(samples(each)[sample or ""])),
        "out_qq_plot": (sample, lambda each: normality.quantile_plot(samples(each)[sample or ""])),
    }
    return {name: partial(build, experience) for name, (given, build) in offered.items() if given}
