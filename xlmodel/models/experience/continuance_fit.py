"""One segment's continuance: raw, then smoothed as the calibration chooses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.experience import calibration, continuance
from xlmodel.experience.crude_rates import normal_quantile
from xlmodel.experience.reserve_factors import reserve_factors
from xlmodel.experience.whittaker import NO_PENALTY, Penalty, TooFewWeightsError
from xlmodel.models.experience.flags import cell_flags, months_flag
from xlmodel.models.experience.inputs import SMOOTHING
from xlmodel.models.experience.study import Segment, Study
from xlmodel.models.model import Inputs
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

USUAL_WEIGHTS = ((0.05, 0.05), (0.15, 0.15), (0.45, 0.45), (1.0, 1.0), (10.0, 1.0), (100.0, 1.0))
"""Along ages, then along durations, where reserve factors bend far more."""
Smoothing = tuple[Penalty, Penalty]


def _smoothing(ages: float, durations: float, age_order: Any, duration_order: Any) -> Smoothing:
    return Penalty(ages, int(age_order)), Penalty(durations, int(duration_order))


def read_smoothings(inputs: Inputs) -> tuple[list[Smoothing], Smoothing | None]:
    """Those to try, and the one that the settings impose. Either weight alone serves for both."""
    *weights, age_order, duration_order = (inputs.settings[column.key] for column in SMOOTHING)
    if table := inputs.tables.get("calibration"):
        rows = zip(*(table[column.key] for column in SMOOTHING), strict=True)
        grid = [_smoothing(*row) for row in rows]
    else:
        grid = [_smoothing(*pair, age_order, duration_order) for pair in USUAL_WEIGHTS]
    imposed = None
    if given := [weight for weight in weights if weight is not None]:
        imposed = _smoothing(given[0], given[-1], age_order, duration_order)
        grid.append(imposed)
    return list(dict.fromkeys(grid)), imposed


@dataclass(frozen=True)
class ContinuanceFit:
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


def _try(
    raw: continuance.RawContinuance, open_cells: tuple[Ints, Ints], grid: Sequence[Smoothing]
) -> dict[calibration.Trial, continuance.Smoothed]:
    """Each smoothing that the data allow."""
    tables, before = {}, reserve_factors(raw.stay)[open_cells]
    for smoothing in grid:
        try:
            table = continuance.smooth(raw, *smoothing)
        except TooFewWeightsError:
            continue
        after = reserve_factors(table.stay)[open_cells]
        tables[calibration.trial(*smoothing, before, after)] = table
    return tables


def fit_continuance(
    study: Study,
    segment: Segment,
    grid: Sequence[Smoothing],
    imposed: Smoothing | None,
    findings: Findings,
) -> ContinuanceFit:
    settings, claims, ages = study.settings, study.claims, len(study.scope.ages)
    kept = study.timed & study.members(segment)
    rows, last_day = study.rows[kept], claims.last_day[kept]
    ends = continuance.month_ends(int(settings["max_claim_months"]), settings["month_days"])
    raw = continuance.estimate(
        rows,
        claims.entry_day[kept],
        last_day,
        claims.ended[kept],
        ages,
        ends,
        int(settings["pooled_ages"]),
    )
    is_open = claims.open_at_end[kept] & (last_day < ends[-1])
    open_cells = rows[is_open], np.searchsorted(ends, last_day[is_open], side="right") - 1

    tables = _try(raw, open_cells, grid) or _try(raw, open_cells, [(NO_PENALTY, NO_PENALTY)])
    threshold, place = normal_quantile(settings["confidence"]), settings.place("age_smoothing")
    asked = [trial for trial in tables if trial.smoothing == imposed]
    chosen = asked[0] if asked else calibration.choose(list(tables), threshold)
    if chosen.smoothing not in grid or (imposed and not asked):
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
    return ContinuanceFit(
        raw=raw,
        smoothed=tables[chosen],
        trials={trial: int(table.impossible.sum()) for trial, table in tables.items()},
        chosen=chosen,
        claims=np.bincount(rows, minlength=ages).astype(float),
        open_cells=open_cells,
        thin_below=settings["thin_below"],
    )
