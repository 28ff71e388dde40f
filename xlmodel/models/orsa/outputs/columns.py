"""The columns that several of the ORSA's tables have."""

from typing import Any

import pandas as pd

from xlmodel.frameworks.orsa.plan import Plan
from xlmodel.models.orsa.inputs import COUNTRY, COVER, LEVELS, YEAR
from xlmodel.models.shared.outputs import quotient
from xlmodel.models.solvency.names import FRENCH
from xlmodel.tables.columns import TEXT, Column, Unit

Columns = dict[str, Any]
CELL = (COUNTRY, COVER, YEAR)
SCOPE = (Column("scope", "Périmètre", TEXT), Column("name", "Nom", TEXT))
SCENARIO = Column("scenario", "Scénario", TEXT)
DRIVER = Column("driver", "Facteur de risque", TEXT)
COVERAGES = tuple(quotient(key, FRENCH[key]) for key in ("scr_coverage", "mcr_coverage"))


def levels(suffix: str, french: str, unit: Unit, help: str = "") -> tuple[Column, ...]:
    """A column for the watch level, and one for the alert."""
    return tuple(
        Column(f"{level}_{suffix}", f"{french} : {name}", unit, help, None)
        for level, name in zip(LEVELS, ("seuil", "alerte"), strict=True)
    )


def cell_keys(plan: Plan) -> Columns:
    return {"country": plan.countries.tolist(), "cover": plan.covers.tolist(), "year": plan.years}


def by_cell(parts: list[Columns]) -> pd.DataFrame:
    """Tables with a row for each cell, interleaved so that a cell's rows stand together."""
    return pd.concat(map(pd.DataFrame, parts)).sort_index(kind="stable").reset_index(drop=True)
