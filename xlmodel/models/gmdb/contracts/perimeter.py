"""The model points that are valued: checked across columns, with their ages and defaults."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Flags, Floats, Ints, ratio
from xlmodel.basis.dates import add_months, completed_months
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.contracts.points import Points
from xlmodel.models.gmdb.days import by_day, calendar_year, time_0
from xlmodel.models.gmdb.declared.inputs import POLICIES
from xlmodel.models.gmdb.extracts.administration import Administration
from xlmodel.models.gmdb.extracts.anomalies import AnomalyLog
from xlmodel.models.model import Inputs
from xlmodel.models.shared.policy_rows import Rules
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_ROUNDING = 1e-9
_COUNTED = ("age", "seniority", "birth_year")
"""From dates. In `policies` they can be typed instead."""


def _with_typed_years(points: Points, findings: Findings) -> Points:
    """`birth_year` is a column of the user's own, so it may hold anything."""
    if "birth_year" not in points or (cells := points["birth_year"]).dtype.kind == "f":
        return points
    years = pd.to_numeric(cells.astype("str"), errors="coerce").astype(float)
    wrong = cells.notna() & years.isna() & ~points.given("birth_date")
    points.refuse_rows(
        findings, wrong, "birth_year", say("This is not a year. Type one, as in 1972.")
    )
    return points.with_columns(birth_year=years)


def _with_ages(points: Points, settings: Settings, findings: Findings) -> Points:
    """Ages, seniorities and years of birth: from their date, or else as they were typed."""

    def years_since(dates: Dates) -> Ints:
        return completed_months(dates, time_0(settings)) // 12

    columns: dict[str, Floats] = {}
    for dated, functions in {
        "start_date": {"seniority": years_since},
        "birth_date": {"age": years_since, "birth_year": calendar_year},
        "second_birth_date": {"second_age": years_since, "second_birth_year": calendar_year},
    }.items():
        if dated in points:
            columns |= dict(zip(functions, by_day(points[dated], *functions.values()), strict=True))
    for key in _COUNTED:
        if key in columns and key in points:
            typed, counted = points.numbers(key), columns[key]
            for row in np.flatnonzero(np.abs(typed - counted) > 0)[:1]:
                message = say(
                    "The date on this row makes {name} {value}. Dates are used wherever they are "
                    "given.",
                    name=key,
                    value=int(counted[row]),
                )
                findings.note(points.place(row, key), message)
            columns[key] = np.where(np.isnan(counted), typed, counted)
    return points.with_columns(**columns)


def _check_lives(points: Points, rules: Rules, settings: Settings) -> None:
    rules.refuse(~points.given("seniority"), "start_date", say("The cell is blank. Fill it in."))
    message = say(
        "The contract starts after the projection does. Mend the date, or remove the row."
    )
    rules.refuse(points.numbers("seniority") < 0, "start_date", message)
    start = points["start_date"].fillna(time_0(settings))
    for key, age in (("birth_date", "age"), ("second_birth_date", "second_age")):
        if key in points:  # In extracts, such a date has given way to the default age.
            message = say("The insured is born after the contract starts. Mend one of the dates.")
            rules.refuse((points[key] > start).to_numpy() & points.ready_made, key, message)
            message = say("The insured would be 120 or more. Mend the date.")
            rules.refuse(points.numbers(age) >= MAX_AGE_YEARS, key, message)
    two_lives, has_basis = points.given("second_birth_date"), points.given("joint_basis")
    message = say("This contract has two lives. Give its joint_basis.")
    rules.refuse(two_lives & ~has_basis, "joint_basis", message)
    message = say("This contract has one life. Give the second, or clear this cell.")
    rules.refuse(has_basis & ~two_lives, "joint_basis", message)


def _check_guarantees(points: Points, rules: Rules, settings: Settings) -> None:
    too_many = points.numbers("unit_linked") > points.numbers("savings") * (1 + _ROUNDING)
    message = say("The unit-linked amount exceeds the savings. Mend one of them.")
    rules.refuse(too_many, "unit_linked", message)
    has_rate = points.is_("floor_type", "indexed") | points.is_("floor_type", "enhanced")
    message = say("This floor needs a floor_rate. Give it.")
    rules.refuse(has_rate & ~points.given("floor_rate"), "floor_type", message)
    if "floor_rate" in points:
        message = say(
            "Only an indexed or enhanced floor has a rate. Clear this cell, or mend floor_type."
        )
        rules.refuse(~has_rate & (points.numbers("floor_rate") > 0), "floor_rate", message)
    if (on_survival := points.is_("trigger", "survival")).any():
        in_time = points.numbers("years_to_term") <= settings["horizon"]
        message = say("A survival guarantee needs years_to_term, within the horizon. Give it.")
        rules.refuse(on_survival & ~in_time, "trigger", message)
    message = say("This contract has no fee. Give it, or for extracts add a table named fees.")
    rules.refuse(~points.given("fee") & ~points.is_("fee_basis", "capital_at_risk"), "fee", message)


def _with_defaults(points: Points, settings: Settings, log: AnomalyLog) -> Points:
    if (blank := ~points.given("age")).any():
        points.flag(log, blank, "default_age")
        points = points.with_columns(age=points.filled("age", settings["default_age"]))
    if (blank := ~points.given("birth_year")).any():
        by_age = settings["valuation_date"].year - points.numbers("age")
        years = np.where(blank, by_age, points.filled("birth_year", 0))
        points = points.with_columns(birth_year=years)
    if (blank := ~points.given("volatility")).any():
        share = np.nan_to_num(ratio(points.numbers("unit_linked"), points.numbers("savings")))
        points.flag(log, blank & (share > 0), "default_volatility")
        default = settings["default_volatility"] * share
        points = points.with_columns(
            volatility=np.where(blank, default, points.numbers("volatility"))
        )
    return points


def under_treaty(points: Points, settings: Settings) -> Flags:
    """Which contracts the quota share takes a part of."""
    if not (settings["quota_share"] and settings["treaty_end_date"]):
        return np.full(len(points), settings["quota_share"] > 0)
    by_seniority = add_months(
        time_0(settings), -12 * points.filled("seniority", 0).astype(np.int64)
    )
    start = points["start_date"].to_numpy("datetime64[D]")
    return np.where(np.isnat(start), by_seniority, start) <= np.datetime64(
        settings["treaty_end_date"]
    )


def _has_columns(policies: Table, findings: Findings) -> bool:
    """These columns may have blanks, but leaving one out is a mistake."""
    missing = [
        key
        for key in ("birth_date", "volatility", "fee")
        if key not in policies and POLICIES.stand_ins.get(key) not in policies
    ]
    for key in missing:
        policies.refuse_missing(findings, key)
    return not missing


def _parts(
    inputs: Inputs, built: Administration | None, findings: Findings
) -> list[tuple[Table, pd.DataFrame]]:
    policies, parts = inputs.tables.get("policies"), []
    if policies and _has_columns(policies, findings) and (sound := policies.sound).any():
        frame = policies.frame if sound.all() else policies.frame[sound]
        if built:  # Built points have these columns, so here they need their defaults.
            frame = frame.assign(
                **{key: policies[key] for key in ("fee_basis", "floor_type", "trigger")}
            )
            twice = policies["id"].isin(built.contracts["id"][built.kept])
            message = say("This id is in contracts too. Keep one, or tell them apart.")
            policies.refuse_rows(findings, twice, "id", message)
        parts.append((policies, frame))
    if built and built.kept.any():
        frame = built.contracts[built.kept].drop(
            columns=["eldest_born", *_COUNTED], errors="ignore"
        )
        parts.append((inputs.tables["contracts"], frame))
    return parts


def read_points(
    inputs: Inputs, built: Administration | None, log: AnomalyLog, findings: Findings
) -> Points | None:
    """The sound rows, each with an age, a seniority and a birth_year. None if there are none."""
    settings = inputs.settings
    if not (parts := _parts(inputs, built, findings)):
        return None
    points = _with_ages(_with_typed_years(Points.stacked(parts), findings), settings, findings)
    rules = Rules(points, findings)
    _check_guarantees(points, rules, settings)
    _check_lives(points, rules, settings)
    wholly_ceded = rules.sound & under_treaty(points, settings) & (settings["quota_share"] == 1)
    points.flag(log, wholly_ceded, "fully_reinsured")
    if not (kept := rules.sound & ~wholly_ceded).all():
        points = points.rows(np.flatnonzero(kept))
    return _with_defaults(points, settings, log) if len(points) else None
