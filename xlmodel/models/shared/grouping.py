"""The `group_by` setting: policies sorted into groups by columns and bands."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.basis.limits import MAX_GROUPS
from xlmodel.models.shared.lookups import PolicyKeys
from xlmodel.tables.cells import as_category, as_text
from xlmodel.tables.problems import Place
from xlmodel.tables.text import parse_number
from xlmodel.tables.words import say

_TERM = re.compile(r"\s*([^(),;]+?)\s*(?:\(([^()]*)\))?\s*(?:[,;]|$)")
NO_VALUE = "-"


@dataclass(frozen=True)
class Groups:
    codes: Ints  # by row of the policies
    labels: list[str]


def by_band(values: pd.Series, bounds: list[float]) -> Groups:
    """A band includes its lower bound."""
    shown = [as_text(float(bound)) for bound in bounds]
    labels = [f"< {shown[0]}", *(f"[{a}, {b})" for a, b in pairwise(shown)), f"≥ {shown[-1]}"]
    codes = np.where(values.isna(), len(labels), np.searchsorted(bounds, values, side="right"))
    return Groups(codes, [*labels, NO_VALUE])


def by_value(values: pd.Series) -> Groups:
    """Texts that differ only in case or accents are one group, as they are one key."""
    codes, distinct = pd.factorize(values, sort=True)
    same, _ = pd.factorize(np.array([as_category(value) for value in distinct], dtype=object))
    labels = [as_text(distinct[first]) for first in np.unique(same, return_index=True)[1]]
    return Groups(np.append(same, len(labels))[codes], [*labels, NO_VALUE])


def _term(name: str, bands: str | None, keys: PolicyKeys) -> Groups:
    if (found := keys.column(name)) is None:
        raise ValueError(keys.unknown(name))
    key, values = found
    if bands is None:
        groups = by_value(values)
    else:
        try:
            bounds = [
                parse_number(bound, "point")
                for bound in re.split(";" if ";" in bands else ",", bands)
            ]
        except ValueError:
            bounds = []
        if not bounds or bounds != sorted(set(bounds)) or values.dtype.kind != "f":
            raise ValueError(
                say("Bands need a numeric column and rising bounds, as in capital(100000, 250000).")
            )
        groups = by_band(values, bounds)
    return Groups(groups.codes, [f"{key} {label}" for label in groups.labels])


def read_groups(group_by: str | None, place: Place, keys: PolicyKeys, live: Ints) -> Groups | None:
    """The groups that hold any of the `live` rows, in sorted order."""
    if not group_by:
        return None
    try:
        if _TERM.sub("", group_by):
            raise ValueError(say("Write group_by as in: sex, capital(100000, 250000)."))
        terms = [_term(match[1], match[2], keys) for match in _TERM.finditer(group_by)]
    except ValueError as error:
        keys.findings.refuse(place, str(error))
        return None
    found, positions = np.unique(
        np.stack([term.codes[live] for term in terms], 1), axis=0, return_inverse=True
    )
    if len(found) > MAX_GROUPS:
        message = say(
            "This makes {count} groups, and the limit is {limit}. Use bands.",
            count=len(found),
            limit=MAX_GROUPS,
        )
        keys.findings.refuse(place, message)
        return None
    codes = np.zeros(len(keys.policies), np.int64)
    codes[live] = positions
    labels = [
        ", ".join(term.labels[code] for term, code in zip(terms, row, strict=True)) for row in found
    ]
    return Groups(codes, labels)
