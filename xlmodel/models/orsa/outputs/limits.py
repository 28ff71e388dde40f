"""Elasticities and limits, by cell, company and age."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.orsa import limits
from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.models.model import OutputTable
from xlmodel.models.orsa.inputs import ANY_SCALE, COMPANY, EXPOSURE, LEVELS, LIMITED, YEAR
from xlmodel.models.orsa.outputs.accounts import LINES
from xlmodel.models.orsa.outputs.columns import (
    CELL,
    DRIVER,
    SCENARIO,
    Columns,
    by_cell,
    cell_keys,
    levels,
)
from xlmodel.models.orsa.study import Study
from xlmodel.models.shared.outputs import balance
from xlmodel.tables.columns import PREMIUM_RATE, SHARE, TEXT, YEARS, Column, Kind, Unit
from xlmodel.tables.words import say

_ELASTICITY = Column("elasticity", "Élasticité", Unit(Kind.NUMBER, "", "0.0000"), default=None)
_SHOCKS = levels("shock", "Choc", SHARE, "Relative.")
_VERDICT = Column("verdict", "Verdict", TEXT, "On the watch shock.")
OUTPUTS = (
    OutputTable(
        "out_limits",
        "Limits",
        "Elasticities and risk limits",
        "On the central plan. A limit, applied alone, takes its level's share off the cell's "
        "margin. The bump is the effect of a 1% rise.",
        (
            *CELL,
            DRIVER,
            _ELASTICITY,
            *levels("limit", "Limite", ANY_SCALE),
            Column("central", "Valeur centrale", ANY_SCALE),
            *_SHOCKS,
            balance("bump", "Effet de 1 %", "The change in margin when the driver rises by 1%."),
            _VERDICT,
        ),
        keys=4,
    ),
    OutputTable(
        "out_company_limits",
        "Reverse stress",
        "The shocks that take each company to its limits",
        "One relative move in all cells. For coverage it lasts throughout; 0 means already "
        "reached.",
        (
            *(COMPANY, SCENARIO, YEAR, DRIVER, _ELASTICITY, *_SHOCKS, _VERDICT),
            *levels("coverage_shock", "Choc sur la couverture", SHARE),
        ),
        keys=3,
    ),
    OutputTable(
        "out_mortality",
        "Mortality limits",
        "Limits on the death rate, with its effect on exposure",
        "First-order figures: deaths also take contracts out of every cover.",
        (
            *(*CELL, Column("death_rate", "Taux de décès", PREMIUM_RATE), _ELASTICITY, *_SHOCKS),
            *levels("limit", "Limite", PREMIUM_RATE),
        ),
        keys=3,
    ),
    OutputTable(
        "out_ages",
        "Ages",
        "The plan by age",
        "The elasticity is that of the cell's margin to the frequency at this age alone.",
        (
            *(*CELL, Column("age", "Âge", YEARS), Column("exposure", "Exposition", EXPOSURE)),
            *(*LINES[:2], _ELASTICITY),
        ),
        keys=4,
    ),
)


def _attainable(values: Floats) -> list[float | str]:
    """Beside words, numbers are held to the 15 digits that every spreadsheet keeps."""
    return [say("not attainable") if np.isnan(v) else float(f"{v:.15g}") + 0.0 for v in values]


def _by_level(suffix: str, values: Floats) -> Columns:
    return {f"{level}_{suffix}": _attainable(v) for level, v in zip(LEVELS, values, strict=True)}


def _verdicts(study: Study, watch_shocks: Floats) -> list[str]:
    words = np.where(
        np.abs(watch_shocks) <= study.settings["plausible_shock"],
        say("plausible"),
        say("implausible"),
    )
    return np.where(np.isnan(watch_shocks), say("not attainable"), words).tolist()


def cell_limits(study: Study) -> pd.DataFrame:
    plan = study.plan
    return by_cell(
        [
            {
                **cell_keys(plan),
                "driver": driver,
                "central": plan[driver],
                "elasticity": limits.elasticities(plan, driver),
                "bump": plan.scaled(driver, 1.01).margin - plan.margin,
                **_by_level("shock", study.cell_shocks[driver]),
                **_by_level("limit", study.cell_limits[driver]),
                "verdict": _verdicts(study, study.cell_shocks[driver][0]),
            }
            for driver in LIMITED
            if driver != "fixed_expenses" or plan[driver].any()
        ]
    )


def company_limits(study: Study) -> pd.DataFrame:
    parts = []
    for (company, family), shocks in study.company_shocks.items():
        plan, driver = study.plan.only(study.companies[company]), FAMILIES[family][0]
        columns = {"company": company, "scenario": family, "year": np.array(plan.calendar)}
        columns |= {"driver": driver, "elasticity": limits.elasticities(plan, driver, plan.by_year)}
        columns |= _by_level("shock", shocks) | {"verdict": _verdicts(study, shocks[0])}
        if company in study.outlooks:
            columns |= _by_level("coverage_shock", study.coverage_shocks(company, family))
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def mortality(study: Study) -> pd.DataFrame:
    plan = study.plan
    rates, slopes = limits.mortality_elasticities(plan)
    shocks = np.where(plan.margin > 0, ratio(-study.drops[:, None], slopes), np.nan)
    shocks[(rates * (1 + shocks) > 1) | (shocks < -1)] = np.nan
    columns = cell_keys(plan) | {"death_rate": rates, "elasticity": slopes}
    columns |= _by_level("shock", shocks) | _by_level("limit", rates * (1 + shocks))
    return pd.DataFrame(columns)[~np.isnan(rates)].reset_index(drop=True)


def ages(study: Study) -> pd.DataFrame:
    """An age bears the part of its cell's elasticity that it has in the cell's claims."""
    table, plan = study.table, study.plan
    lines, by_age = table.by_row.account, ~np.isnan(table.ages)
    share = ratio(lines["claims"], plan.account["claims"][table.cells])
    columns = cell_keys(table.by_row) | {"age": table.ages, "exposure": table.by_row["exposure"]}
    columns |= {"premium": lines["premium"], "claims": lines["claims"]}
    columns["elasticity"] = share * limits.elasticities(plan, "frequency")[table.cells]
    return pd.DataFrame(columns)[by_age].reset_index(drop=True)
