"""The claims file, cleaned and cut into the segments that each get a table."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags
from xlmodel.experience.cleaning import KEPT, Scope, clean_claims
from xlmodel.models.model import Inputs
from xlmodel.models.setting_rules import refuse_disorder
from xlmodel.models.shared.assumptions import CAUSE, SEX
from xlmodel.tables.cells import as_category
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

ALL = "all"


class Segment(NamedTuple):
    cause: str
    sex: str

    def __str__(self) -> str:
        return ", ".join(key for key in self if key != ALL) or ALL


def _check_columns(table: Table, needed: list[str], findings: Findings) -> None:
    for key in needed:
        if key not in table:
            table.refuse_missing(findings, key)
    if unused := table.undeclared:
        message = say("These columns are not read: {names}.", names=", ".join(unused))
        findings.note(table.header_place(unused[0]), message)


def check_inputs(inputs: Inputs, findings: Findings) -> None:
    settings, claims, exposure = inputs.settings, *map(inputs.tables.get, ("claims", "exposure"))
    if claims:
        onset = "start_date" if "start_date" in claims else "claim_date"
        needed = ["birth_date", onset, "end_date"]
        if exposure or settings["continuance_by_sex"]:
            needed.append("sex")
        if settings["covers"]:
            needed.append("cover")
        _check_columns(claims, needed, findings)
        if settings["continuance_by_sex"] and "sex" in claims and claims["sex"].isna().all():
            message = say("This column is blank. Fill it in, or turn continuance_by_sex off.")
            findings.refuse(claims.header_place("sex"), message)
    if exposure:
        _check_columns(exposure, ["birth_date", "sex", "start_date"], findings)
    for first, last in (
        ("first_age", "last_age"),
        ("min_age", "max_age"),
        ("observation_start", "valuation_date"),
    ):
        refuse_disorder(settings, first, last, findings)


def _scope(settings: Settings) -> Scope:
    return Scope(
        first_day=np.datetime64(settings["observation_start"] or "NaT", "D"),
        last_day=np.datetime64(settings["valuation_date"], "D"),
        ages=range(int(settings["first_age"]), int(settings["last_age"]) + 1),
        plausible_ages=range(int(settings["min_age"]), int(settings["max_age"]) + 1),
        by_calendar_year=settings["age_basis"] == "calendar_year",
        max_daily_benefit=settings["max_daily_benefit"],
    )


def _in_scope(claims: Table, settings: Settings, findings: Findings) -> Flags:
    if not settings["covers"]:
        return np.ones(len(claims), bool)
    covers = claims["cover"].map(as_category, na_action="ignore")
    wanted = [code.strip() for code in re.split("[,;]", settings["covers"]) if code.strip()]
    for code in wanted:
        if not (covers == as_category(code)).any():
            message = say(
                "No claim has the cover {code}. Check its spelling, and put commas between codes.",
                code=code,
            )
            findings.note(settings.place("covers"), message)
    return covers.isin(map(as_category, wanted)).to_numpy(bool)


class Study:
    """By claim, `timed` is whether it counts for continuance, and `rows` its row of age."""

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.settings, self.table = inputs.settings, inputs.tables["claims"]
        self.scope = _scope(self.settings)
        in_scope = _in_scope(self.table, self.settings, findings)
        filled = self.table.frame.dropna(axis=1, how="all")
        self.claims = clean_claims(filled, in_scope, self.scope)
        self.timed = self.claims.untimed == KEPT
        self.rows = (self.claims.age - self.scope.ages.start).clip(0, len(self.scope.ages) - 1)
        self._having = {ALL: np.ones(len(self.table), bool)} | {
            value: (self.table[column.key] == value).to_numpy(bool)
            for column in (CAUSE, SEX)
            for value in column.choices
        }
        if not self.timed.any():
            rule = pd.Series(self.claims.untimed).mode()[0]
            message = say(
                "No claim passes the cleaning. Most break the rule {rule}: mend the file, or the "
                "settings.",
                rule=rule,
            )
            findings.refuse(self.table.header_place(), message)
            findings.stop_if_any()

    def members(self, segment: Segment) -> Flags:
        return self._having[segment.cause] & self._having[segment.sex]

    @property
    def causes(self) -> list[str]:
        """All together, then each that has a claim."""
        return [ALL, *(c for c in CAUSE.choices if (self._having[c] & self.timed).any())]

    @property
    def segments(self) -> list[Segment]:
        """Those that get a continuance table."""
        sexes = list(SEX.choices) if self.settings["continuance_by_sex"] else [ALL]
        every = (Segment(cause, sex) for cause in self.causes for sex in sexes)
        return [segment for segment in every if (self.members(segment) & self.timed).any()]
