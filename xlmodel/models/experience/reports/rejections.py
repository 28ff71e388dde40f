"""The log of the rows that cleaning leaves out, and their count by rule."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlmodel.experience.cleaning import KEPT
from xlmodel.models.experience.estimates import Estimates
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_TABLES = ("incidence", "continuance")


class CleanedList(NamedTuple):
    table: Table
    verdicts: Mapping[str, np.ndarray]  # for each table, the rule that each row breaks, or KEPT
    id_key: str


def cleaned_lists(estimates: Estimates) -> list[CleanedList]:
    """The claims, then any exposure."""
    study, exposure = estimates.study, estimates.exposure
    timed = {"continuance": study.claims.untimed}
    if not exposure:
        return [CleanedList(study.table, timed, "id")]
    return [
        CleanedList(study.table, {"incidence": exposure.uncounted, **timed}, "id"),
        CleanedList(exposure.table, {"incidence": exposure.spells.unusable}, "person"),
    ]


def _meanings() -> dict[str, str]:
    return {
        "out_of_scope": say("Its cover is not among those of the covers setting."),
        "missing_value": say("Its first date, its sex or its cause is blank."),
        "birth_date": say("The birth date is blank, or gives an age outside min_age to max_age."),
        "outside_ages": say("The age at onset is outside first_age to last_age."),
        "outside_window": say("It lies wholly outside the period observed."),
        "duplicate": say("An earlier row has the same id, or the same person and onset."),
        "overlap": say("It starts before an earlier one of the same person has ended."),
        "starts_before_occurrence": say("The absence or its payment starts before the occurrence."),
        "end_date": say("It ends before it starts, or is closed with no end date."),
        "missing_deferred_days": say("The deferred period is blank."),
        "benefit_too_high": say("Its mean daily benefit is above max_daily_benefit."),
        "nothing_paid": say("It outlasts the deferred period, yet nothing is paid."),
        "missing_payment_dates": say(
            "It outlasts the deferred period, yet a payment date is blank."
        ),
        "never_at_risk": say("It is not seen after its deferred period."),
        "censored_on_entry": say("It is censored on the first day that it is seen."),
        "before_window": say("It starts before the period observed."),
        "outside_exposure": say("The person is not insured on the day of onset."),
        "within_deferred_period": say(
            "It ends in its deferred period, which the correction allows for."
        ),
    }


def _counts(cleaned: CleanedList) -> Iterator[dict[str, Any]]:
    """The rows kept, then those under each rule that any row breaks."""
    counts = {table: Counter(cleaned.verdicts.get(table, ())) for table in _TABLES}
    for rule, meaning in {KEPT: say("It passes every rule."), **_meanings()}.items():
        found = {table: counts[table][rule] for table in _TABLES}
        if rule == KEPT or any(found.values()):
            yield {"input": cleaned.table.name, "rule": rule or "kept", "meaning": meaning, **found}


def counts_by_rule(estimates: Estimates) -> list[dict[str, Any]]:
    return [row for cleaned in cleaned_lists(estimates) for row in _counts(cleaned)]


def _log(cleaned: CleanedList) -> pd.DataFrame:
    parts = []
    for table, rules in cleaned.verdicts.items():
        rows = np.flatnonzero(rules != KEPT)
        parts.append(pd.DataFrame({"row": rows, "rule": rules[rows], "left_out_of": table}))
    lines = pd.concat(parts, ignore_index=True)
    lines.loc[lines.duplicated(["row", "rule"], keep=False), "left_out_of"] = "both"
    lines = lines.drop_duplicates().sort_values("row", kind="stable", ignore_index=True)
    ids = cleaned.table[cleaned.id_key].take(lines["row"]).fillna("-").to_numpy(object)
    return lines.assign(input=cleaned.table.name, row=lines["row"] + 1, id=ids)


def log(estimates: Estimates) -> pd.DataFrame:
    return pd.concat(map(_log, cleaned_lists(estimates)), ignore_index=True)
