"""The tables of incidence."""

from typing import Any

import numpy as np
import pandas as pd

from xlmodel.experience import kaplan_meier
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.reports.layout import by_segment, incidence_table
from xlmodel.models.experience.study import ALL
from xlmodel.models.frames import stacked


def table(estimates: Estimates, cause: str = ALL) -> dict[str, Any]:
    by_sex = {
        segment.sex: (fit.smoothed, fit.flags)
        for segment, fit in estimates.incidence.items()
        if segment.cause == cause
    }
    return incidence_table(estimates.ages, by_sex)


def by_cause(estimates: Estimates) -> pd.DataFrame:
    return stacked("cause", {c: table(estimates, c) for c in estimates.study.causes if c != ALL})


def detail(estimates: Estimates) -> pd.DataFrame:
    confidence, parts = estimates.study.settings["confidence"], {}
    for segment, fit in estimates.incidence.items():
        raw = fit.raw
        healthy, low, high = kaplan_meier.interval(1 - raw.rate, raw.variance, confidence)
        parts[segment] = columns = {
            "age": estimates.ages,
            "exposure_years": raw.exposure,
            "claims": raw.claims,
            "onsets": raw.onsets,
            "raw": raw.rate,
            "standard_error": healthy * np.sqrt(raw.variance),
            "low": 1 - high,
            "high": 1 - low,
            "smoothed": fit.smoothed,
            "flag": fit.flags,
        }
        if estimates.reference_incidence and segment.cause == ALL:
            columns["reference"] = estimates.reference_incidence[segment.sex].values
    return by_segment(parts)
