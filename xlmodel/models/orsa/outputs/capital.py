"""One scenario's balance sheets and capital, at each year end."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.frameworks.orsa.projection import Projection
from xlmodel.frameworks.solvency import funds
from xlmodel.models.frames import stacked
from xlmodel.models.model import OutputTable
from xlmodel.models.orsa.inputs import COMPANY, YEAR
from xlmodel.models.orsa.outputs.columns import COVERAGES, Columns
from xlmodel.models.shared.outputs import balance, quotient
from xlmodel.models.solvency.names import FRENCH
from xlmodel.tables.columns import TEXT, Column

Projections = Mapping[str, Projection]


def _amounts(*keys: str) -> tuple[Column, ...]:
    return tuple(balance(key, FRENCH[key]) for key in keys)


_OPENING = "For the scenario chosen in settings, at each year end. The first row is the opening."
OUTPUTS = (
    OutputTable(
        "out_balance_sheets",
        "Balance sheets",
        "Projected balance sheets of the accounts",
        _OPENING,
        (
            *(COMPANY, YEAR),
            *_amounts(*funds.STATUTORY_ASSETS, "assets", *funds.STATUTORY_LIABILITIES),
            balance("liabilities", "Total du passif", "With equity."),
        ),
        keys=2,
    ),
    OutputTable(
        "out_solvency_sheets",
        "Solvency II sheets",
        "Projected Solvency II balance sheets",
        _OPENING,
        (
            *(COMPANY, YEAR, *_amounts("investments", "recoverables", "other_assets", "assets")),
            *_amounts("best_estimate", "risk_margin", "deferred_tax", "other_liabilities"),
            *_amounts("subordinated_debt", "excess_of_assets"),
            *(balance("dividends", "Dividendes", "Foreseeable."), *_amounts("own_funds")),
        ),
        keys=2,
    ),
    OutputTable(
        "out_capital",
        "Projected capital",
        "SCR and MCR, by the full formula and by ratios",
        _OPENING,
        (
            *(COMPANY, YEAR, Column("regime", "Régime", TEXT)),
            *_amounts("market", "default", "life", "health", "nonlife", "bscr", "operational"),
            *_amounts("provisions_adjustment", "tax_adjustment", "scr", "mcr", "eligible_for_scr"),
            *COVERAGES,
            balance("scr_by_ratios", "SCR par ratios"),
            balance("mcr_by_ratios", "MCR par ratios"),
            quotient("scr_coverage_by_ratios", "Couverture par ratios"),
            quotient(
                "ratio_error", "Erreur des ratios", "The SCR by ratios over the full one, less 1."
            ),
        ),
        keys=2,
    ),
)


def _from_opening(
    projection: Projection, opening: Mapping[str, Any], later: Mapping[str, Any]
) -> Columns:
    calendar = projection.plan.calendar
    years = np.arange(calendar.start - 1, calendar.stop)
    return {"year": years} | {
        name: np.append(opening.get(name, np.nan), np.broadcast_to(amounts, len(calendar))) + 0.0
        for name, amounts in later.items()
    }


def statutory(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening.company.statutory or {}
        parts[company] = sheet = _from_opening(projection, opening, projection.statutory)
        sheet["assets"] = sum(sheet[item] for item in funds.STATUTORY_ASSETS)
        sheet["liabilities"] = sum(sheet[item] for item in funds.STATUTORY_LIABILITIES)
    return stacked("company", parts)


def economic(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening
        parts[company] = _from_opening(
            projection,
            opening.figures | {"dividends": opening.company.dividends},
            projection.full | {"dividends": projection.dividends},
        )
    return stacked("company", parts)


def requirements(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening
        parts[company] = full = _from_opening(projection, opening.figures, projection.full)
        short = _from_opening(projection, opening.figures, projection.by_ratios)
        full |= {f"{name}_by_ratios": short[name] for name in ("scr", "mcr", "scr_coverage")}
        full["ratio_error"] = ratio(short["scr"], full["scr"]) - 1
        environments = (opening.environment, *projection.outlook.environments)
        full["regime"] = [each.regime.name for each in environments]
    return stacked("company", parts)
