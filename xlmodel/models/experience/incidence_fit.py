"""One segment's incidence: raw, corrected for deferred periods, and smoothed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.experience import continuance, incidence, whittaker
from xlmodel.models.experience.continuance_fit import ContinuanceFit
from xlmodel.models.experience.exposure import Exposure
from xlmodel.models.experience.flags import cell_flags
from xlmodel.models.experience.study import ALL, Segment, Study
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say


@dataclass(frozen=True)
class IncidenceFit:
    """By age."""

    raw: incidence.RawIncidence
    smoothed: Floats
    flags: np.ndarray


def _onsets_per_claim(study: Study, fit: ContinuanceFit | None) -> Floats:
    if fit is None or not study.settings["deferred_correction"]:
        return np.ones(len(study.table))
    survival, claims = continuance.daily_survival(fit.raw, fit.smoothed.stay), study.claims
    return incidence.onset_weights(survival, study.rows, claims.deferred_days, claims.last_day)


def fit_incidence(
    exposure: Exposure,
    segment: Segment,
    continuances: Mapping[Segment, ContinuanceFit],
    findings: Findings,
) -> IncidenceFit:
    study, settings = exposure.study, exposure.study.settings
    both_sexes = segment._replace(sex=ALL)
    counted = exposure.counted & study.members(both_sexes) & (exposure.sex == segment.sex)
    onsets = _onsets_per_claim(study, continuances.get(segment, continuances.get(both_sexes)))
    raw = incidence.estimate(
        exposure.healthy[segment.sex],
        exposure.birth[counted],
        study.claims.onset[counted],
        onsets[counted],
        study.scope.ages,
    )

    penalty = whittaker.Penalty(settings["incidence_smoothing"], int(settings["incidence_order"]))
    observed = np.flatnonzero(raw.exposure > 0)
    if not len(observed):
        message = say(
            "There is no exposure for sex {sex} at the ages of the tables. Mend the ages, or "
            "the counts.",
            sex=segment.sex,
        )
        findings.refuse(settings.place("first_age"), message)
        findings.stop_if_any()
    try:
        rates = whittaker.smooth(raw.rate, raw.exposure / raw.exposure.mean(), penalty)
    except whittaker.TooFewWeightsError:
        rates = np.interp(np.arange(len(raw.rate)), observed, raw.rate[observed])
    impossible = (rates < 0) | (rates > 1) | (raw.rate == 1)
    flags = cell_flags(impossible, raw.exposure > 0, raw.claims < settings["thin_below"])
    return IncidenceFit(raw, rates.clip(0, 1), flags)
