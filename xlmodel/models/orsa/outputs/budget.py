"""The risk budget: each allowed loss times its probability, earmarked in own funds."""

from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.models.model import OutputTable
from xlmodel.models.orsa.budget import Overrides
from xlmodel.models.orsa.inputs import COMPANY, LEVELS
from xlmodel.models.orsa.outputs.chances import Chances
from xlmodel.models.orsa.outputs.columns import SCENARIO
from xlmodel.models.orsa.study import Study
from xlmodel.models.shared.outputs import balance, flow, quotient
from xlmodel.models.solvency.outputs import optional
from xlmodel.tables.columns import SHARE, TEXT, Column

OUTPUTS = (
    OutputTable(
        "out_budget",
        "Risk budget",
        "The risk budget",
        "On the plan's first year. Each scenario retains the larger of its two levels. The "
        "quantile gap is how far the shock lowers the margin's quantile.",
        (
            *(COMPANY, SCENARIO, Column("level", "Niveau", TEXT)),
            balance("allowed_loss", "Perte admise"),
            Column("probability", "Probabilité", SHARE),
            balance("budget", "Budget"),
            flow("retained", "Retenu"),
            optional(
                "quantile_gap", "Écart de quantile", "From the central to the shocked quantile."
            ),
            optional("quantile_budget", "Budget sur quantile", "That gap times the probability."),
        ),
        keys=3,
    ),
    OutputTable(
        "out_allocation",
        "Allocation",
        "The risk budget within own funds",
        "At the start. The budget earmarks own funds; it is no measure of overall solvency needs.",
        (
            *(COMPANY, flow("budget", "Budget"), optional("eligible_for_scr"), optional("scr")),
            optional("free_funds", "Fonds libres", "After the SCR and the budget."),
            quotient("share_of_funds", "Part des fonds propres"),
        ),
    ),
)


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
            eligible, scr = float(opening["eligible_for_scr"]), float(opening["scr"])
            rows[-1] |= {"eligible_for_scr": eligible, "scr": scr}
            rows[-1]["free_funds"] = eligible - scr - amount
            rows[-1]["share_of_funds"] = float(ratio(amount, eligible))
    return rows
