"""Claims matched with exposure, and each segment's incidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.experience import continuance, incidence, kaplan_meier, whittaker
from xlmodel.experience.cleaning import KEPT, clean_exposure, first_broken
from xlmodel.models.experience.flags import cell_flags, sexes_flag
from xlmodel.models.experience.lasting import Lasting
from xlmodel.models.experience.study import ALL, Segment, Study
from xlmodel.models.shared.assumptions import SEX
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

SEX_COLUMNS = {"M": "male", "F": "female"}
MISSING_CLAIMS, MISSING_SHARE = 10, 0.01
"""Time without any claim is noted if it should have had this many, and this share of them all."""


class Exposed:
    """A claim that names its person takes that person's sex and birth date from the exposure."""

    def __init__(self, study: Study, table: Table, findings: Findings) -> None:
        self.study, self.table = study, table
        self.spells = spells = clean_exposure(table.frame, study.scope)
        self.kept = spells.unusable == KEPT
        if not self.kept.any():
            rule = pd.Series(spells.unusable).mode()[0]
            message = say(
                "No exposure passes the cleaning. Most rows break the rule {rule}: mend the file, "
                "or the settings.",
                rule=rule,
            )
            findings.refuse(table.header_place(), message)
            findings.stop_if_any()
        self.birth, self.sex = (
            study.claims.birth.copy(),
            study.table["sex"].to_numpy(object, copy=True),
        )
        if table["person"].notna().any() and study.table["person"].notna().any():
            self._claim, spell = self._pairs()
            self._cover = spells.start[spell], spells.end[spell]
            self.birth[self._claim] = spells.birth[spell]
            self.sex[self._claim] = table["sex"].to_numpy(object)[spell]
        else:
            message = say(
                "Without a person column in both claims and exposure, every claim is taken to come "
                "from this exposure."
            )
            findings.note(table.header_place(), message)
            self._claim = np.flatnonzero(study.claims.unusable == KEPT)
            self._cover = spells.start[self.kept].min(), spells.end[self.kept].max()
        self.uncounted = self._clean()
        if not (self.uncounted == KEPT).any():
            message = say("No claim falls within this exposure. Mend its persons or its dates.")
            findings.refuse(table.header_place(), message)
        else:
            self._note_time_without_claims(findings)

    def _note_time_without_claims(self, findings: Findings) -> None:
        """Policies often go back further than the claims file does."""
        onsets = self.study.claims.onset[self.uncounted == KEPT]
        start, end = self.spells.start[self.kept], self.spells.end[self.kept]
        first, last, counts = onsets.min(), onsets.max(), self.table.numbers("count")[self.kept]
        whole, within = (
            counts @ days.astype(float).clip(0)
            for days in (end - start, np.minimum(end, last + 1) - np.maximum(start, first))
        )
        without = whole - within
        if without > MISSING_SHARE * whole and len(onsets) * without > MISSING_CLAIMS * within:
            message = say(
                "Claims start from {first} to {last}, yet {share} of the exposure lies outside "
                "those days and lowers incidence. Fit observation_start and valuation_date to the "
                "period that the claims file covers.",
                first=first,
                last=last,
                share=f"{without / whole:.0%}",
            )
            findings.note(self.table.header_place(), message)

    def _pairs(self) -> tuple[Ints, Ints]:
        """Each usable claim with each period of cover of its person."""
        claims = self.study.table["person"][self.study.claims.unusable == KEPT].dropna()
        pairs = claims.reset_index(name="person").merge(
            self.table["person"][self.kept].reset_index(name="person"), on="person"
        )
        return pairs["index_x"].to_numpy(), pairs["index_y"].to_numpy()

    def _clean(self) -> np.ndarray:
        """The rule that keeps each claim out of incidence, or KEPT."""
        claims, (start, end) = self.study.claims, self._cover
        onset, covered = claims.onset[self._claim], np.zeros(len(claims.onset), bool)
        covered[self._claim[(start <= onset) & (onset < end)]] = True
        too_short = claims.ended & (claims.last_day > 0) & (claims.last_day <= claims.deferred_days)
        rules = {
            "before_window": claims.onset < self.study.scope.first_day,
            "outside_exposure": ~covered | ~np.isin(self.sex, self.sexes),
            "within_deferred_period": too_short & self.study.settings["deferred_correction"],
        }
        return first_broken(rules, claims.unusable)

    @cached_property
    def sexes(self) -> list[str]:
        return [sex for sex in SEX.choices if (self.table["sex"][self.kept] == sex).any()]

    @cached_property
    def healthy(self) -> dict[str, Floats]:
        """By sex, the lives insured and not in claim. The day of an onset is still at risk."""
        spells, claims, ages = self.spells, self.study.claims, self.study.scope.ages
        absent = (
            self.birth[self._claim],
            np.maximum(claims.onset[self._claim] + 1, self._cover[0]),
            np.minimum(claims.end[self._claim], self._cover[1]),
        )
        healthy = {}
        for sex in self.sexes:
            own = self.kept & (self.table["sex"] == sex).to_numpy(bool)
            periods = spells.birth[own], spells.start[own], spells.end[own]
            insured = incidence.lives_by_day(*periods, self.table.numbers("count")[own], ages)
            in_claim = incidence.lives_by_day(*absent, 1.0 * (self.sex[self._claim] == sex), ages)
            healthy[sex] = np.maximum(insured - in_claim, 0)
        return healthy


@dataclass(frozen=True)
class Onsets:
    """One segment, by age."""

    raw: incidence.RawIncidence
    smoothed: Floats
    flags: np.ndarray


def _weights(study: Study, counted: Flags, lasting: Lasting | None) -> Floats:
    if lasting is None or not study.settings["deferred_correction"]:
        return np.ones(counted.sum())
    days = study.claims.deferred_days, study.claims.last_day
    survival = continuance.daily_survival(lasting.raw, lasting.smoothed.stay)
    return incidence.onset_weights(survival, study.rows, *days)[counted]


def fit_onsets(
    exposed: Exposed, segment: Segment, fits: Mapping[Segment, Lasting], findings: Findings
) -> Onsets:
    study, settings = exposed.study, exposed.study.settings
    both_sexes = segment._replace(sex=ALL)
    counted = (exposed.uncounted == KEPT) & study.members(both_sexes) & (exposed.sex == segment.sex)
    weights = _weights(study, counted, fits.get(segment, fits.get(both_sexes)))
    days = exposed.birth[counted], study.claims.onset[counted]
    raw = incidence.estimate(exposed.healthy[segment.sex], *days, weights, study.scope.ages)

    penalty = whittaker.Penalty(settings["incidence_smoothing"], int(settings["incidence_order"]))
    observed = np.flatnonzero(raw.exposure > 0)
    if not len(observed):
        message = say(
            "There is no exposure for sex {sex} at the ages of the tables. Mend the ages.",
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
    return Onsets(raw, rates.clip(0, 1), flags)


def incidence_columns(
    ages: range, rates: Mapping[str, Floats], flags: Mapping[str, np.ndarray]
) -> dict[str, Any]:
    """Both are by sex."""
    lines = [sexes_flag({sex: own[row] for sex, own in flags.items()}) for row in range(len(ages))]
    return {"age": ages, **{SEX_COLUMNS[sex]: own for sex, own in rates.items()}, "flag": lines}


def onsets_detail(onsets: Onsets, ages: range, confidence: float) -> dict[str, Any]:
    raw = onsets.raw
    healthy, low, high = kaplan_meier.interval(1 - raw.rate, raw.variance, confidence)
    return {
        "age": ages,
        "exposure_years": raw.exposure,
        "claims": raw.claims,
        "onsets": raw.onsets,
        "raw": raw.rate,
        "standard_error": healthy * np.sqrt(raw.variance),
        "low": 1 - high,
        "high": 1 - low,
        "smoothed": onsets.smoothed,
        "flag": onsets.flags,
    }
