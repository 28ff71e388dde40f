"""The log of the rows that cleaning leaves out, and their count by rule."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.experience.cleaning import KEPT
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

Verdicts = Mapping[str, np.ndarray]
"""For incidence, continuance or both: the rule that each row breaks, or KEPT."""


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


def counts_by_rule(name: str, verdicts: Verdicts) -> list[dict[str, Any]]:
    """The rows kept, then those under each rule that any row breaks."""
    counts = {table: pd.Series(rules).value_counts() for table, rules in verdicts.items()}
    meanings = {KEPT: say("It passes every rule."), **_meanings()}
    return [
        {"input": name, "rule": rule or "kept", "meaning": meaning}
        | {table: int(counts.get(table, {}).get(rule, 0)) for table in ("incidence", "continuance")}
        for rule, meaning in meanings.items()
        if rule == KEPT or any(rule in found for found in counts.values())
    ]


def rejection_log(table: Table, verdicts: Verdicts, id_key: str) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "row": np.flatnonzero(rules != KEPT),
                "rule": rules[rules != KEPT],
                "left_out_of": name,
            }
        )
        for name, rules in verdicts.items()
    ]
    log = pd.concat(parts, ignore_index=True)
    log.loc[log.duplicated(["row", "rule"], keep=False), "left_out_of"] = "both"
    log = log.drop_duplicates().sort_values("row", kind="stable", ignore_index=True)
    ids = table[id_key].take(log["row"]).fillna("-").to_numpy(object)
    return log.assign(input=table.name, row=log["row"] + 1, id=ids)
