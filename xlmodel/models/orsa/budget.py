"""The risk budget: each allowed loss times its probability, earmarked in own funds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.models.orsa.chances import Chances
from xlmodel.models.orsa.inputs import LEVELS
from xlmodel.models.orsa.study import Study
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows
from xlmodel.tables.words import say

Overrides = Mapping[tuple[str, str, str], Mapping[str, float]]
"""By company, scenario and level: allowed_loss, probability or both."""


def read_budget(
    rows: Sequence[Row], study: Study, simulates: bool, findings: Findings
) -> Overrides:
    rows = distinct_rows(rows, ("company", "scenario", "level"), findings)
    typed: dict[tuple[str, str, str], dict[str, float]] = {}
    last: dict[tuple[str, str, str], Row] = {}
    for row in sorted(rows, key=lambda row: row["scenario"] is not None):
        given = {key: row[key] for key in ("allowed_loss", "probability") if row[key] is not None}
        if company := row.one_of("company", study.companies, findings):
            for family in [row["scenario"]] if row["scenario"] else FAMILIES:
                typed.setdefault(key := (company, family, row["level"]), {}).update(given)
                last[key] = row
    for (company, family, level), values in typed.items():
        place = last[company, family, level].place("probability")
        watch = typed.get((company, family, "watch"), {}).get("probability", 1)
        both = all("probability" in typed.get((company, family, each), {}) for each in LEVELS)
        if "probability" not in values and not simulates:
            findings.refuse(place, say("With no simulations, type the probability."))
        elif "probability" in values and simulates and not both and not study.plan.thesis:
            message = say(
                "Beside a simulated one, the alert could be likelier than its watch. Type both "
                "probabilities."
            )
            findings.refuse(place, message)
        elif values.get("probability", 0) > watch and study.plan.thesis:
            findings.note(
                place, say("This alert is likelier than its watch, and is used as it stands.")
            )
        elif values.get("probability", 0) > watch:
            findings.refuse(place, say("An alert cannot be likelier than its watch. Mend one."))
    return typed


def budget_rows(study: Study, chances: Chances | None, overrides: Overrides) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for company, family in study.company_shocks:
        scope = "company", company
        margin, own = max(study.central(scope)[0], 0), []
        for position, level in enumerate(LEVELS):
            row: dict[str, Any] = {"allowed_loss": study.drops[position] * margin}
            if chances:
                row["probability"] = np.nan_to_num(chances.breach(scope, family)[position, 0])
                row["quantile_gap"] = chances.quantile_gaps(company, family)[position]
            row |= overrides.get((company, family, level), {})
            if "probability" in row:
                row["budget"] = row["allowed_loss"] * row["probability"]
                if chances:
                    row["quantile_budget"] = row["quantile_gap"] * row["probability"]
                own.append({"company": company, "scenario": family, "level": level, **row})
        largest = max(own, key=lambda row: row["budget"], default=None)
        rows += [row | {"retained": row["budget"] * (row is largest)} for row in own]
    return pd.DataFrame(rows)


def allocation(study: Study, budget: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for company, amount in budget.groupby("company", sort=False)["retained"].sum().items():
        rows.append({"company": company, "budget": amount})
        if company in study.outlooks:
            opening = study.outlooks[company].opening.figures
            funds, scr = float(opening["eligible_for_scr"]), float(opening["scr"])
            rows[-1] |= {"eligible_for_scr": funds, "scr": scr, "free_funds": funds - scr - amount}
            rows[-1]["share_of_funds"] = float(ratio(amount, funds))
    return rows
