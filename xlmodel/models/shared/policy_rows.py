"""What every product does with its list of policies: dates, rules across columns, and notes."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Flags, Ints
from xlmodel.basis.dates import completed_months
from xlmodel.models.shared.lookups import PolicyKeys
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say

DAYS_A_MONTH = 30
"""In a waiting or deferred period."""
LIKE_A_COLUMN = 0.75


def dates(policies: Table, key: str) -> Dates:
    return policies[key].to_numpy("datetime64[D]")


def whole(policies: Table, key: str) -> Ints:
    """0 for a blank."""
    numbers = policies.numbers(key)
    return np.where(np.isnan(numbers), 0, numbers).astype(np.int64)


def months_to(days: Dates, day: np.datetime64) -> Ints:
    """0 for a blank."""
    return completed_months(np.where(np.isnat(days), day, days), day)


class Rules:
    """Refuses cells on the rows that were read, and remembers which rows are still sound."""

    def __init__(self, policies: Table, findings: Findings) -> None:
        self.policies, self.findings = policies, findings
        self.read, self.sound = policies.sound, policies.sound

    def refuse(self, wrong: Flags, key: str, message: str) -> None:
        self.policies.refuse_rows(self.findings, wrong & self.read, key, message)
        self.sound = self.sound & ~wrong


def note_unused_columns(keys: PolicyKeys) -> None:
    policies = keys.policies
    absent = [column.key for column in policies.declared.columns if column.key not in policies]
    for key in policies.undeclared:
        if key not in keys.used and (guess := nearest(key, absent, LIKE_A_COLUMN)):
            message = say(
                "The column {name} is not used. Should it be {guess}?", name=key, guess=guess
            )
            keys.findings.note(policies.header_place(key), message)
    if unused := [key for key in policies.undeclared if key not in keys.used]:
        message = say(
            "No table is keyed by these columns, so they change nothing: {names}.",
            names=", ".join(unused),
        )
        keys.findings.note(policies.header_place(unused[0]), message)


def random_streams(ids: np.ndarray) -> np.ndarray:
    """Each policy's random numbers follow its id, so that other policies do not disturb them."""
    return pd.util.hash_array(ids, categorize=False)
