"""The reference tables, at the ages of the study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.lookup import NOT_COVERED
from xlmodel.experience.continuance import ROUNDING
from xlmodel.experience.reserve_factors import implied_stay
from xlmodel.models.experience.flags import OK
from xlmodel.models.experience.study import ALL, Study
from xlmodel.models.shared.bases import read_continuance
from xlmodel.models.shared.lookups import lookup_of
from xlmodel.models.shared.rate_forms import plain_rates
from xlmodel.tables.cells import as_category
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_ROUNDED_FACTORS = 0.02
"""Printed factors are rounded, so the probabilities that they imply can pass 1 by this much."""


@dataclass(frozen=True)
class Reference:
    """By age: annual incidence, or the chance of staying disabled in each month."""

    values: Floats
    extrapolated: Flags  # The table's first age stands for younger ones.

    @property
    def flags(self) -> np.ndarray:
        return np.where(self.extrapolated, "extrapolated", OK)


def _at_ages(
    table: Table, values: Floats, sexes: list[str], ages: range, findings: Findings
) -> dict[str, Reference]:
    keys = table.frame[table.undeclared]
    allowed = ["age"] if sexes == [ALL] else ["age", "sex"]
    if others := [key for key in keys if key not in allowed]:
        message = say(
            "Here a reference table is keyed by {keys} alone. Remove this column.",
            keys=", ".join(allowed),
        )
        findings.refuse(table.header_place(others[0]), message)
        return {}
    youngest, found = keys["age"].min() if "age" in keys else 0, {}
    for sex in sexes:
        points = {
            "age": np.maximum(ages, youngest),
            "sex": np.full(len(ages), as_category(sex), object),
        }
        rows: Ints = lookup_of(keys).rows(points, len(ages))
        if (rows == NOT_COVERED).any():
            message = say(
                "{table} has no row for sex {sex} at age {age}. Add it.",
                table=table.name,
                sex=sex,
                age=ages[rows.argmin()],
            )
            findings.refuse(table.header_place(), message)
        found[sex] = Reference(values[rows], np.array(ages) < youngest)
    return found


def reference_incidence(
    given: Table | None, sexes: list[str], ages: range, findings: Findings
) -> dict[str, Reference]:
    table = plain_rates(given, findings) if given else None
    return _at_ages(table, table.numbers("rate"), sexes, ages, findings) if table else {}


def _from_factors(table: Table, interest: float, findings: Findings) -> Floats:
    months = sorted(table.numbered)
    if not months or months != list(range(len(months))):
        message = say("Reserve factors need a column for each month from 0. Mend the header.")
        findings.refuse(table.header_place(), message)
        return np.zeros((len(table), 1))
    factors = table.frame[months].to_numpy(float)
    stay = np.where(factors > 0, implied_stay(factors, interest), 0.0)
    for month, wrong in enumerate(((stay < -ROUNDING) | (stay > 1 + _ROUNDED_FACTORS)).T):
        message = say(
            "With the next factor, this implies a probability outside 0 to 1. Mend them, or "
            "technical_rate."
        )
        table.refuse_rows(findings, wrong, month, message)
    return stay.clip(0, 1)


def reference_continuance(
    tables: Mapping[str, Table], study: Study, findings: Findings
) -> dict[str, Reference]:
    """By sex, or for ALL."""
    table, factors = tables.get("reference_continuance"), tables.get("reference_factors")
    if table and factors:
        message = say("Give reference_continuance or reference_factors, not both.")
        findings.refuse(factors.header_place(), message)
    if factors:
        table, stay = factors, _from_factors(factors, study.settings["technical_rate"], findings)
    elif found := read_continuance(tables, "reference_", findings):
        table, stay = found[0], found[1].stay
    else:
        return {}
    months = int(study.settings["max_claim_months"])
    if (reached := (stay > 0).any(axis=0).sum() + 1) < months:
        message = say(
            "No claim lasts beyond month {reached} in this table, and experience runs to month "
            "{months}. Extend it, or lower max_claim_months.",
            reached=reached,
            months=months,
        )
        findings.note(table.header_place(), message)
    sexes = list(dict.fromkeys(segment.sex for segment in study.segments))
    stay = np.pad(stay, ((0, 0), (0, months)))[:, :months]
    return _at_ages(table, stay, sexes, study.scope.ages, findings)
