"""The `credibility` input, weighed entity by entity."""

import pandas as pd

from xlmodel.experience import credibility
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def weigh_entities(table: Table, method: str, findings: Findings) -> pd.DataFrame | None:
    """The rows of `out_credibility`. None if the table is refused."""
    repeated = table.frame.duplicated(["entity", "year"])
    message = say("This entity already has this year. Keep one row.")
    table.refuse_rows(findings, repeated, "year", message)
    wide = table.frame[~repeated].pivot(index="entity", columns="year").fillna(0)
    actual, expected = wide["actual"].to_numpy(), wide["expected"].to_numpy()
    if not credibility.can_be_weighed(expected):
        message = say("Credibility needs two entities, and two years for one of them. Add rows.")
        findings.refuse(table.header_place(), message)
        return None
    totals = {"entity": wide.index, "actual": actual.sum(axis=1), "expected": expected.sum(axis=1)}
    return pd.DataFrame(totals | vars(credibility.credibility(actual, expected, method)))
