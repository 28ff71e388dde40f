"""The tables of continuance and of its reserve factors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlmodel.experience import kaplan_meier
from xlmodel.experience.crude_rates import normal_quantile
from xlmodel.models.experience.continuance_fit import ContinuanceFit
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.reports.layout import by_month, by_segment, continuance_table
from xlmodel.models.experience.study import ALL, Segment


def _survivors(ages: range, fits: Mapping[Segment, ContinuanceFit]) -> pd.DataFrame:
    return by_segment(
        {
            key: continuance_table(ages, fit.smoothed.stay, fit.row_flags)
            for key, fit in fits.items()
        }
    )


def table(estimates: Estimates) -> pd.DataFrame:
    fits = {segment: fit for segment, fit in estimates.continuance.items() if segment.cause == ALL}
    return _survivors(estimates.ages, fits)


def by_cause(estimates: Estimates) -> pd.DataFrame:
    return _survivors(estimates.ages, estimates.finest_continuance)


def reserve_factors(estimates: Estimates) -> pd.DataFrame:
    parts = {}
    for segment, fit in estimates.continuance.items():
        factors = estimates.reserve_factors(segment)["smoothed"]
        parts[segment] = by_month(estimates.ages, factors) | {"flag": fit.row_flags}
    return by_segment(parts)


def mean_factors(estimates: Estimates) -> pd.DataFrame:
    totals = []
    for segment, fit in estimates.finest_continuance.items():
        factors = estimates.reserve_factors(segment)
        totals.append(pd.DataFrame({name: fit.claims @ cells for name, cells in factors.items()}))
    return (sum(totals) / estimates.study.timed.sum()).reset_index(names="month")


def smoothing_map(estimates: Estimates) -> pd.DataFrame:
    parts = {}
    for segment, fit in estimates.continuance.items():
        factors = estimates.reserve_factors(segment)
        gaps = np.where(fit.raw.at_risk > 0, factors["smoothed"] / factors["raw"] - 1, np.nan)
        parts[segment] = by_month(estimates.ages, gaps)
    return by_segment(parts)


def reference_map(estimates: Estimates) -> pd.DataFrame:
    parts = {}
    for segment in estimates.continuance:
        factors = estimates.reserve_factors(segment)
        parts[segment] = by_month(estimates.ages, factors["reference"] / factors["smoothed"] - 1)
    return by_segment(parts)


def calibration(estimates: Estimates) -> pd.DataFrame:
    threshold, parts = normal_quantile(estimates.study.settings["confidence"]), {}
    for segment, fit in estimates.continuance.items():
        parts[segment] = pd.DataFrame(
            {
                "age_smoothing": trial.ages.weight,
                "duration_smoothing": trial.durations.weight,
                "age_order": trial.ages.order,
                "duration_order": trial.durations.order,
                "raw_reserve": trial.raw_reserve,
                "smoothed_reserve": trial.smoothed_reserve,
                "gap": trial.gap,
                "student_t": trial.student_t,
                "impossible_cells": impossible,
                "passes": trial.passes(threshold),
                "chosen": trial is fit.chosen,
            }
            for trial, impossible in fit.trials.items()
        )
    return by_segment(parts)


def detail(estimates: Estimates) -> pd.DataFrame:
    confidence, parts = estimates.study.settings["confidence"], {}
    for segment, fit in estimates.continuance.items():
        raw = fit.raw
        survival = np.where(raw.at_risk > 0, np.cumprod(raw.stay, axis=1), np.nan)
        variance = np.cumsum(raw.variance, axis=1)
        _, low, high = kaplan_meier.interval(survival, variance, confidence)
        age, month = np.meshgrid(estimates.ages, range(survival.shape[1]), indexing="ij")
        grids = {
            "age": age,
            "month": month,
            "at_risk": raw.at_risk,
            "exits": raw.own_exits,
            "raw": survival,
            "standard_error": survival * np.sqrt(variance),
            "low": low,
            "high": high,
            "smoothed": np.cumprod(fit.smoothed.stay, axis=1),
            "flag": fit.flags,
        }
        if reference := estimates.reference_continuance.get(segment.sex):
            grids["reference"] = np.cumprod(reference.values, axis=1)
        parts[segment] = {key: grid.ravel() for key, grid in grids.items()}
    return by_segment(parts)
