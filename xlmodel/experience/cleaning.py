"""The rules that keep a claim, or a spell of exposure, out of a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Flags, Floats, Ints
from xlmodel.basis.dates import completed_months

KEPT = ""


@dataclass(frozen=True)
class Scope:
    """What a study observes."""

    first_day: np.datetime64  # NaT if claims are seen from their onset, however early
    last_day: np.datetime64
    ages: range  # of the tables
    plausible_ages: range
    by_calendar_year: bool  # An age is a difference of years, as if birthdays fell on 1 January.
    max_daily_benefit: float

    def births(self, dates: Dates) -> Dates:
        unit = "datetime64[Y]" if self.by_calendar_year else "datetime64[D]"
        return dates.astype(unit).astype("datetime64[D]")


def dates_of(frame: pd.DataFrame, key: str) -> Dates:
    if key not in frame:
        return np.full(len(frame), np.datetime64("NaT", "D"))
    return frame[key].to_numpy("datetime64[D]")


def _days(start: Dates, end: Dates | np.datetime64) -> Floats:
    return (end - start) / np.timedelta64(1, "D")


def first_broken(rules: Mapping[str, Any], already: np.ndarray) -> np.ndarray:
    """By row, the name of the first rule that it breaks, unless it has `already` broken one."""
    names, kept = already.copy(), already == KEPT
    for name, broken in rules.items():
        names[kept & np.asarray(broken)] = name
        kept &= ~np.asarray(broken)
    return names


def overlapping(people: Ints, starts: Dates, ends: Dates, among: Flags) -> Flags:
    """The spells that start before an earlier one of the same person has ended. −1 is nobody."""
    rows = np.flatnonzero(among & (people >= 0))
    rows = rows[np.lexsort((starts[rows], people[rows]))]
    # Each person's days are moved past those of the person before, for one running maximum.
    first, last = (people[rows] * 10**6 + each[rows].astype(np.int64) for each in (starts, ends))
    overlaps = np.zeros(len(people), bool)
    overlaps[rows[1:]] = first[1:] < np.maximum.accumulate(last)[:-1]
    return overlaps


@dataclass(frozen=True)
class Claims:
    """Days count from 1 on the day of onset. A claim is at risk when entry < day ≤ last."""

    onset: Dates
    birth: Dates
    age: Ints  # at onset
    deferred_days: Ints
    entry_day: Ints
    last_day: Ints
    ended: Flags  # It was seen to end on its last day; else it is censored there.
    open_at_end: Flags  # of the study
    unusable: np.ndarray  # the rule that keeps it out of every table, or KEPT
    untimed: np.ndarray  # the same for the continuance tables

    @property
    def end(self) -> Dates:
        """The first day after the claim."""
        return self.onset + np.maximum(self.last_day, 1)


def _payment_rules(frame: pd.DataFrame, past_deferred: Flags, limit: float) -> dict[str, Any]:
    """Each applies only if the file has the columns that it reads."""
    absent = pd.Series(np.nan, frame.index)
    paid_days = 1 + _days(dates_of(frame, "first_paid_date"), dates_of(frame, "last_paid_date"))
    mean_benefit = frame.get("paid", absent) / np.where(paid_days > 0, paid_days, np.nan)
    dates = [key for key in ("first_paid_date", "last_paid_date") if key in frame]
    return {
        "benefit_too_high": mean_benefit.fillna(frame.get("daily_benefit", absent)) > limit,
        "nothing_paid": past_deferred & ("paid" in frame) & ~(frame.get("paid", absent) > 0),
        "missing_payment_dates": past_deferred & frame[dates].isna().any(axis=1),
    }


def _repeats(frame: pd.DataFrame, people: Ints, onset: Dates) -> Flags:
    spells = pd.DataFrame({"person": people, "onset": onset}, frame.index)
    same_spell = spells.duplicated() & (people >= 0)
    same_id = frame["id"].duplicated() & frame["id"].notna() if "id" in frame else False
    return (same_spell | same_id).to_numpy()


def clean_claims(frame: pd.DataFrame, in_scope: Flags, scope: Scope) -> Claims:
    """`frame` has the columns of the claims file that were given."""
    occurred, absent_from = dates_of(frame, "claim_date"), dates_of(frame, "start_date")
    onset = np.where(np.isnat(absent_from), occurred, absent_from)
    birth, end = scope.births(dates_of(frame, "birth_date")), dates_of(frame, "end_date")
    dated = ~np.isnat(onset) & ~np.isnat(birth)
    age = np.full(len(frame), -1)
    age[dated] = completed_months(birth[dated], onset[dated]) // 12

    status = frame.get("status", pd.Series(np.nan, frame.index))
    closed = np.where(status.isna(), ~np.isnat(end), status == "closed")
    ended = closed & (end <= scope.last_day)
    deferred = frame.get("deferred_days", pd.Series(0.0, frame.index)).to_numpy(float)
    entry = np.nan_to_num(np.fmax(deferred, _days(onset, scope.first_day))).astype(np.int64)
    last = np.nan_to_num(1 + _days(onset, np.fmin(end, scope.last_day))).astype(np.int64)

    people = pd.factorize(frame["person"])[0] if "person" in frame else np.full(len(frame), -1)
    keys = [key for key in ("sex", "cause") if key in frame]
    unusable = first_broken(
        {
            "out_of_scope": ~in_scope,
            "missing_value": np.isnat(onset) | frame[keys].isna().any(axis=1),
            "birth_date": (age < scope.plausible_ages.start) | (age >= scope.plausible_ages.stop),
            "outside_ages": (age < scope.ages.start) | (age >= scope.ages.stop),
            "outside_window": (onset > scope.last_day) | (ended & (end < scope.first_day)),
        },
        np.full(len(frame), KEPT, object),
    )
    kept = unusable == KEPT
    unusable[np.flatnonzero(kept)[_repeats(frame[kept], people[kept], onset[kept])]] = "duplicate"
    known_end = onset + np.where(closed & np.isnat(end), 1, last)
    unusable[overlapping(people, onset, known_end, unusable == KEPT)] = "overlap"

    first_claim_day = np.fmin(absent_from, dates_of(frame, "first_paid_date"))
    untimed = first_broken(
        {
            "starts_before_occurrence": first_claim_day < occurred,
            "end_date": (end < onset) | (closed & np.isnat(end)),
            "missing_deferred_days": np.isnan(deferred),
            **_payment_rules(frame, last > deferred, scope.max_daily_benefit),
            "never_at_risk": last <= entry,
            "censored_on_entry": ~ended & (last == entry + 1),
        },
        unusable,
    )
    return Claims(
        onset=onset,
        birth=birth,
        age=age,
        deferred_days=np.nan_to_num(deferred).astype(np.int64),
        entry_day=entry,
        last_day=np.where(closed & np.isnat(end), 0, last),
        ended=ended,
        open_at_end=~ended & ~(end < scope.last_day),
        unusable=unusable,
        untimed=untimed,
    )


@dataclass(frozen=True)
class Spells:
    """Periods of cover, cut to the study's window."""

    birth: Dates
    start: Dates
    end: Dates  # the first day after
    unusable: np.ndarray


def clean_exposure(frame: pd.DataFrame, scope: Scope) -> Spells:
    birth, start = scope.births(dates_of(frame, "birth_date")), dates_of(frame, "start_date")
    given_end = dates_of(frame, "end_date")
    first, end = np.fmax(start, scope.first_day), np.fmin(given_end, scope.last_day) + 1
    first_age, last_age = _days(birth, first) / 365.25, _days(birth, end) / 365.25
    unusable = first_broken(
        {
            "missing_value": np.isnat(start) | frame["sex"].isna(),
            "end_date": given_end < start,
            "outside_window": end <= first,
            "birth_date": ~(birth <= start)
            | (last_age < scope.plausible_ages.start)
            | (first_age >= scope.plausible_ages.stop),
        },
        np.full(len(frame), KEPT, object),
    )
    if "person" in frame:
        people = pd.factorize(frame["person"])[0]
        unusable[overlapping(people, first, end, unusable == KEPT)] = "overlap"
    return Spells(birth, first, end, unusable)
