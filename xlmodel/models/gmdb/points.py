"""The model points in the perimeter: ready-made ones, then those built from extracts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Flags, Floats, Ints, ratio
from xlmodel.basis.dates import add_months, completed_months
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.administration import Administration
from xlmodel.models.gmdb.anomalies import AnomalyLog
from xlmodel.models.gmdb.extract import days
from xlmodel.models.gmdb.inputs import POLICIES
from xlmodel.models.model import Inputs
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_ROUNDING, _SECONDS_A_DAY = 1e-9, 86_400


@dataclass(frozen=True)
class Points(Table):
    """Columns as in `policies`, with age, seniority and birth_year filled in for every row."""

    sources: tuple[Table, ...]
    positions: Ints  # of each row, with the sources one below the other

    def source(self, row: int) -> tuple[Table, int]:
        position = int(self.positions[row])
        first = self.sources[0]
        return (
            (first, position) if position < len(first) else (self.sources[1], position - len(first))
        )

    def place(self, row: int, key: Any = None) -> Place:
        table, position = self.source(row)
        return table.place(position, key)

    def header_place(self, key: Any = None) -> Place:
        return next((each for each in self.sources if key in each), self.sources[0]).header_place(
            key
        )

    def rows(self, positions: Ints) -> "Points":
        frame = self.frame.take(positions).reset_index(drop=True)
        return replace(self, frame=frame, positions=self.positions[positions])

    def with_columns(self, **columns: Any) -> "Points":
        return replace(self, frame=self.frame.assign(**columns))

    def is_(self, key: str, choice: str) -> Flags:
        """Which rows make a choice other than the default."""
        return (self[key] == choice).to_numpy(bool) if key in self else np.zeros(len(self), bool)

    def filled(self, key: str, default: float) -> Floats:
        """A contiguous copy, with `default` in the blanks."""
        if key not in self:
            return np.full(len(self), float(default)) if default else np.zeros(len(self))
        values = np.array(self.numbers(key))
        values[np.isnan(values)] = default
        return values

    def flag(self, log: AnomalyLog, which: Flags, anomaly: str) -> None:
        first = 0
        for table in self.sources if which.any() else ():
            rows = which & (self.positions >= first) & (self.positions < first + len(table))
            log.add(
                table,
                self.positions[rows] - first,
                anomaly,
                self["id"][rows],
                self["savings"][rows],
            )
            first += len(table)


def _by_day(dates: pd.Series, function: Callable[[Dates], Any]) -> Floats:
    """A function of dates, worked out once for each day of their range. A blank gives NaN."""
    if pd.isna(first := dates.min()):
        return np.full(len(dates), np.nan)
    every = np.arange(first.date(), dates.max().date() + timedelta(1), dtype="datetime64[D]")
    positions = dates.to_numpy("datetime64[s]").view(np.int64) // _SECONDS_A_DAY
    positions -= days(every[0]) - 1  # A blank is the lowest of numbers, and so takes the NaN.
    return np.append(np.nan, function(every)).take(positions, mode="clip")


def _with_ages(points: Points, time_0: np.datetime64) -> Points:
    def years_since(dates: pd.Series) -> Floats:
        return _by_day(dates, lambda day: completed_months(day, time_0) // 12)

    def year_of(dates: pd.Series) -> Floats:
        return _by_day(dates, lambda day: day.astype("datetime64[Y]").astype(int) + 1970)

    columns = {}
    for key, dated in (
        ("age", "birth_date"),
        ("seniority", "start_date"),
        ("second_age", "second_birth_date"),
    ):
        if dated in points:
            years = years_since(points[dated])
            columns[key] = np.where(np.isnan(years), points[key], years) if key in points else years
    for key, dated in (("birth_year", "birth_date"), ("second_birth_year", "second_birth_date")):
        if dated in points:
            columns[key] = year_of(points[dated])
    return points.with_columns(**columns)


def _check(points: Points, settings: Settings, findings: Findings) -> Flags:
    """Refuse what is wrong across columns. Returns the rows that are sound."""
    sound, time_0 = np.ones(len(points), bool), np.datetime64(settings["valuation_date"]) + 1

    def refuse(wrong: Any, key: str, message: str) -> None:
        points.refuse_rows(findings, wrong, key, message)
        sound[np.asarray(wrong)] = False

    def given(key: str) -> Flags:
        return points[key].notna().to_numpy() if key in points else np.zeros(len(points), bool)

    savings, units = points.numbers("savings"), points.numbers("unit_linked")
    refuse(
        units > savings * (1 + _ROUNDING),
        "unit_linked",
        say("The unit-linked amount exceeds the savings. Mend one of them."),
    )
    refuse(~given("seniority"), "start_date", say("The cell is blank. Fill it in."))
    refuse(
        points["seniority"] < 0,
        "start_date",
        say("The contract starts after the projection does. Mend the date, or remove the row."),
    )
    for prefix in ("", "second_"):
        if (key := f"{prefix}birth_date") in points:
            ready_made = points.positions < len(points.sources[0]) * (
                points.sources[0].name == "policies"
            )
            late = points[key] > (
                points["start_date"].fillna(time_0) if "start_date" in points else time_0
            )
            refuse(
                late & ready_made,
                key,
                say("The insured is born after the contract starts. Mend one of the dates."),
            )
            refuse(
                points[f"{prefix}age"] >= MAX_AGE_YEARS,
                key,
                say("The insured would be 120 or more. Mend the date."),
            )
    joint = given("second_birth_date")
    refuse(
        joint & ~given("joint_basis"),
        "joint_basis",
        say("This contract has two lives. Give its joint_basis."),
    )
    refuse(
        ~joint & given("joint_basis"),
        "joint_basis",
        say("This contract has one life. Give the second, or clear this cell."),
    )

    has_rate = points.is_("floor_type", "indexed") | points.is_("floor_type", "enhanced")
    refuse(
        has_rate & ~given("floor_rate"),
        "floor_type",
        say("This floor needs a floor_rate. Give it."),
    )
    refuse(
        ~has_rate & (points.filled("floor_rate", 0) > 0),
        "floor_rate",
        say("Only an indexed or enhanced floor has a rate. Clear this cell, or mend floor_type."),
    )
    in_time = points.filled("years_to_term", np.inf) <= settings["horizon"]
    refuse(
        points.is_("trigger", "survival") & ~in_time,
        "trigger",
        say("A survival guarantee needs years_to_term, within the horizon. Give it."),
    )
    refuse(
        ~given("fee") & ~points.is_("fee_basis", "capital_at_risk"),
        "fee",
        say("This contract has no fee. Give it, or for extracts add a table named fees."),
    )
    return sound


def _with_defaults(points: Points, settings: Settings, log: AnomalyLog) -> Points:
    points.flag(log, points["age"].isna().to_numpy(), "default_age")
    age, volatility = (
        points.filled("age", settings["default_age"]),
        points.filled("volatility", np.nan),
    )
    if (blank := np.isnan(volatility)).any():
        share = np.nan_to_num(ratio(points.numbers("unit_linked"), points.numbers("savings")))
        points.flag(log, blank & (share > 0), "default_volatility")
        volatility[blank] = settings["default_volatility"] * share[blank]
    born = points.filled("birth_year", np.nan)
    born = np.where(np.isnan(born), settings["valuation_date"].year - age, born)
    return points.with_columns(age=age, volatility=volatility, birth_year=born)


def ceded_shares(points: Points, settings: Settings) -> Floats:
    """The part of each contract that the quota share takes."""
    shares = np.full(len(points), float(settings["quota_share"]))
    if settings["quota_share"] and settings["treaty_end_date"]:
        time_0 = np.datetime64(settings["valuation_date"]) + 1
        by_seniority = add_months(time_0, -12 * points.filled("seniority", 0).astype(np.int64))
        start = points["start_date"].to_numpy("datetime64[D]")
        shares *= np.where(np.isnat(start), by_seniority, start) <= np.datetime64(
            settings["treaty_end_date"]
        )
    return shares


def _has_columns(policies: Table, findings: Findings) -> bool:
    """These columns may have blanks, but leaving one out is a mistake."""
    missing = [
        key
        for key in ("birth_date", "volatility", "fee")
        if key not in policies and POLICIES.stand_ins.get(key) not in policies
    ]
    for key in missing:
        message = say(
            "{table} has no column {name}. Add it, or map your header to it in a columns table.",
            table=policies.name,
            name=key,
        )
        findings.refuse(policies.header_place(), message)
    return not missing


def _stacked(parts: Sequence[tuple[Table, pd.DataFrame]]) -> Points:
    """Each frame is indexed by the rows of its table."""
    sources, frames = zip(*parts, strict=True)
    starts = (0, len(sources[0]))
    positions = [
        frame.index.to_numpy() + start for frame, start in zip(frames, starts, strict=False)
    ]
    first = sources[0]
    frame = (
        pd.concat(frames, ignore_index=True)
        if len(frames) > 1
        else frames[0].reset_index(drop=True)
    )
    return Points(
        "policies",
        POLICIES,
        frame,
        first.columns,
        pd.DataFrame(),
        first.origin,
        first.conventions,
        sources,
        np.concatenate(positions),
    )


def read_points(
    inputs: Inputs, built: Administration | None, log: AnomalyLog, findings: Findings
) -> Points | None:
    """The sound rows. None if there are none."""
    settings, policies, parts = inputs.settings, inputs.tables.get("policies"), []
    if policies and _has_columns(policies, findings) and (sound := policies.sound).any():
        frame = policies.frame if sound.all() else policies.frame[sound]
        if built:
            frame = frame.assign(
                **{key: policies[key] for key in ("fee_basis", "floor_type", "trigger")}
            )
            message = say("This id is in contracts too. Keep one, or tell them apart.")
            policies.refuse_rows(
                findings, policies["id"].isin(built.contracts["id"][built.kept]), "id", message
            )
        parts.append((policies, frame))
    if built and built.kept.any():
        parts.append(
            (inputs.tables["contracts"], built.contracts[built.kept].drop(columns="eldest_born"))
        )
    if not parts:
        return None
    points = _with_ages(_stacked(parts), np.datetime64(settings["valuation_date"]) + 1)
    sound = _check(points, settings, findings)
    wholly_ceded = sound & (ceded_shares(points, settings) == 1)
    points.flag(log, wholly_ceded, "fully_reinsured")
    if not (kept := sound & ~wholly_ceded).all():
        points = points.rows(np.flatnonzero(kept))
    return _with_defaults(points, settings, log) if len(points) else None
