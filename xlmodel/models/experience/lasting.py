"""Each segment's continuance: raw, calibrated and smoothed, and the tables that show it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.experience import calibration, continuance, kaplan_meier
from xlmodel.experience.crude_rates import normal_quantile
from xlmodel.experience.reserve_factors import reserve_factors, survivors
from xlmodel.experience.whittaker import NO_PENALTY, Penalty, TooFewWeightsError
from xlmodel.models.experience.flags import cell_flags, months_flag
from xlmodel.models.experience.study import ALL, Segment, Study
from xlmodel.models.model import Inputs
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

RADIX = 10_000
USUAL_WEIGHTS = ((0.05, 0.05), (0.15, 0.15), (0.45, 0.45), (1.0, 1.0), (10.0, 1.0), (100.0, 1.0))
"""Along ages, then along durations, where reserve factors bend far more."""
Smoothing = tuple[Penalty, Penalty]


def read_smoothings(inputs: Inputs) -> tuple[list[Smoothing], Smoothing | None]:
    """Those to try, and the one that the settings impose."""
    settings, table = inputs.settings, inputs.tables.get("calibration")

    def smoothing(down: float, across: float, orders: Any = settings) -> Smoothing:
        return Penalty(down, int(orders["age_order"])), Penalty(
            across, int(orders["duration_order"])
        )

    grid = [smoothing(*weights) for weights in USUAL_WEIGHTS]
    if table:
        rows = pd.DataFrame({column.key: table[column.key] for column in table.declared.columns})
        grid = [
            smoothing(r["age_smoothing"], r["duration_smoothing"], r) for _, r in rows.iterrows()
        ]
    given = [
        w for w in (settings["age_smoothing"], settings["duration_smoothing"]) if w is not None
    ]
    imposed = smoothing(given[0], given[-1]) if given else None
    return list(dict.fromkeys([*grid, *filter(None, [imposed])])), imposed


@dataclass(frozen=True)
class Lasting:
    """One segment."""

    raw: continuance.RawContinuance
    smoothed: continuance.Smoothed
    trials: Mapping[calibration.Trial, int]  # each with its number of impossible cells
    chosen: calibration.Trial
    claims: Floats  # by age
    open_cells: tuple[Ints, Ints]  # the age and the month of each open claim
    thin_below: float

    @cached_property
    def flags(self) -> np.ndarray:
        at_risk = self.raw.at_risk
        return cell_flags(self.smoothed.impossible, at_risk > 0, at_risk < self.thin_below)

    @property
    def row_flags(self) -> list[str]:
        return [months_flag(row) for row in self.flags]


def fit(
    study: Study,
    segment: Segment,
    grid: Sequence[Smoothing],
    imposed: Smoothing | None,
    findings: Findings,
) -> Lasting:
    settings, claims, kept = study.settings, study.claims, study.timed & study.members(segment)
    ends = continuance.month_ends(int(settings["max_claim_months"]), settings["month_days"])
    spells = (each[kept] for each in (study.rows, claims.entry_day, claims.last_day, claims.ended))
    rows, entry_day, last_day, ended = spells
    ages = len(study.scope.ages)
    raw = continuance.estimate(
        rows, entry_day, last_day, ended, ages, ends, int(settings["pooled_ages"])
    )
    is_open = claims.open_at_end[kept] & (last_day < ends[-1])
    open_cells = rows[is_open], np.searchsorted(ends, last_day[is_open], side="right") - 1

    def tried(smoothings: Sequence[Smoothing]) -> dict[calibration.Trial, continuance.Smoothed]:
        tables, before = {}, reserve_factors(raw.stay)[open_cells]
        for smoothing in smoothings:
            try:
                table = continuance.smooth(raw, *smoothing)
            except TooFewWeightsError:
                continue
            after = reserve_factors(table.stay)[open_cells]
            tables[calibration.trial(*smoothing, before, after)] = table
        return tables

    tables = tried(grid) or tried([(NO_PENALTY, NO_PENALTY)])
    threshold, place = normal_quantile(settings["confidence"]), settings.place("age_smoothing")
    chosen = next(
        (t for t in tables if t[:2] == imposed), calibration.choose(list(tables), threshold)
    )
    if chosen[:2] not in grid or (imposed and chosen[:2] != imposed):
        message = say(
            "Continuance ({segment}) has too few ages or months for the smoothing asked for. The "
            "Calibration sheet shows what was used.",
            segment=segment,
        )
        findings.note(place, message)
    elif not imposed and not chosen.passes(threshold):
        message = say(
            "No smoothing of continuance ({segment}) passes the calibration. The Calibration sheet "
            "shows what was used.",
            segment=segment,
        )
        findings.note(place, message)
    return Lasting(
        raw=raw,
        smoothed=tables[chosen],
        trials={trial: int(table.impossible.sum()) for trial, table in tables.items()},
        chosen=chosen,
        claims=np.bincount(rows, minlength=ages).astype(float),
        open_cells=open_cells,
        thin_below=settings["thin_below"],
    )


def by_segment(
    fits: Mapping[Segment, Lasting], columns: Callable[[Segment, Lasting], Mapping[str, Any]]
) -> pd.DataFrame:
    """One below the other. There is a `sex` column only if the tables are by sex."""
    parts = (pd.DataFrame({**key._asdict(), **columns(key, each)}) for key, each in fits.items())
    frame = pd.concat(parts, ignore_index=True)
    return frame.drop(columns="sex") if (frame["sex"] == ALL).all() else frame


def by_month(ages: range, cells: Floats) -> dict[str, Any]:
    return {"age": ages, **{str(month): column for month, column in enumerate(cells.T)}}


def continuance_columns(ages: range, stay: Floats, flags: Any) -> dict[str, Any]:
    return by_month(ages, RADIX * survivors(stay)) | {"flag": flags}


def calibration_columns(lasting: Lasting, confidence: float) -> dict[str, Any]:
    rows = [
        {
            **trial._asdict(),
            "age_smoothing": trial.ages.weight,
            "duration_smoothing": trial.durations.weight,
            "age_order": trial.ages.order,
            "duration_order": trial.durations.order,
            "gap": trial.gap,
            "impossible_cells": impossible,
            "passes": trial.passes(normal_quantile(confidence)),
            "chosen": trial is lasting.chosen,
        }
        for trial, impossible in lasting.trials.items()
    ]
    return {key: [row[key] for row in rows] for key in rows[0]}


def detail_columns(
    lasting: Lasting, ages: range, confidence: float, reference: Floats | None
) -> dict[str, Any]:
    raw = lasting.raw
    survival = np.where(raw.at_risk > 0, np.cumprod(raw.stay, axis=1), np.nan)
    variance = np.cumsum(raw.variance, axis=1)
    _, low, high = kaplan_meier.interval(survival, variance, confidence)
    age, month = np.meshgrid(ages, range(survival.shape[1]), indexing="ij")
    cells = {"age": age, "month": month, "at_risk": raw.at_risk, "exits": raw.own_exits}
    cells |= {"raw": survival, "standard_error": survival * np.sqrt(variance)}
    cells |= {"low": low, "high": high, "smoothed": np.cumprod(lasting.smoothed.stay, axis=1)}
    cells |= {} if reference is None else {"reference": np.cumprod(reference, axis=1)}
    return {key: grid.ravel() for key, grid in (cells | {"flag": lasting.flags}).items()}
