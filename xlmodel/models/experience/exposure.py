"""The exposure, cleaned and matched with the claims."""

from functools import cached_property

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.experience import incidence
from xlmodel.experience.cleaning import KEPT, clean_exposure, first_broken
from xlmodel.models.experience.study import Study
from xlmodel.models.shared.assumptions import SEX
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

MISSING_CLAIMS, MISSING_SHARE = 10, 0.01
"""Time without any claim is noted if it should have had this many, and this share of them all."""


class Exposure:
    """A claim that names its person takes that person's sex and birth date from the exposure."""

    def __init__(self, study: Study, table: Table, findings: Findings) -> None:
        self.study, self.table = study, table
        self.spells = spells = clean_exposure(table.frame, study.scope)
        self.kept = spells.unusable == KEPT  # by row of exposure
        if not self.kept.any():
            rule = pd.Series(spells.unusable).mode()[0]
            message = say(
                "No exposure passes the cleaning. Most rows break the rule {rule}: mend the file, "
                "or the settings.",
                rule=rule,
            )
            findings.refuse(table.header_place(), message)
            findings.stop_if_any()
        self.birth = study.claims.birth.copy()
        self.sex = study.table["sex"].to_numpy(object, copy=True)
        # `_claim` lists the claims to match, and `_cover` the period that each is matched with.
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
        self.uncounted = self._clean()  # by claim
        self.counted = self.uncounted == KEPT
        if not self.counted.any():
            message = say("No claim falls within this exposure. Mend its persons or its dates.")
            findings.refuse(table.header_place(), message)
        else:
            self._note_time_without_claims(findings)
            self._note_a_sex_without_claims(findings)

    def _note_a_sex_without_claims(self, findings: Findings) -> None:
        for sex in self.sexes:
            if sex not in self.sex[self.counted]:
                message = say(
                    "Sex {sex} has exposure but no claim, so its incidence is 0. Add its claims, "
                    "or remove its exposure.",
                    sex=sex,
                )
                findings.note(self.table.header_place("sex"), message)

    def _note_time_without_claims(self, findings: Findings) -> None:
        """Policies often go back further than the claims file does."""
        onsets = self.study.claims.onset[self.counted]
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
