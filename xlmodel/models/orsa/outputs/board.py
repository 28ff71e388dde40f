"""Every scenario's margin and capital, and the traffic lights that sum them up."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.models.lights import GREEN, RED, light, light_words
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.orsa.inputs import COMPANY, YEAR
from xlmodel.models.orsa.outputs.columns import COVERAGES, SCENARIO
from xlmodel.models.orsa.study import WHOLE_GROUP, Study
from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import balance, quotient
from xlmodel.models.solvency.outputs import optional
from xlmodel.tables.columns import SHARE, TEXT, Column

_AT_THE_LIMIT = 1e-9
"""A scenario that is solved to reach a limit counts as reaching it."""
_CAPITAL = ("own_funds", "scr", "mcr", "scr_coverage", "mcr_coverage")
_MARGIN = balance("net_margin", "Marge nette")
_PROFIT_LIGHT = light("profit_light", "Feu du résultat")
_COVERAGE_LIGHTS = (light("coverage_light", "Feu de la couverture"), light("status", "Statut"))
STRESS = OutputTable(
    "out_stress",
    "Stress",
    "The group's margin in each scenario",
    "Over the whole plan. Changes are from the central scenario.",
    (SCENARIO, _MARGIN, balance("margin_change", "Écart de marge")),
    charts=(Chart(ChartKind.BARS, "What each scenario costs", "out_stress", ("margin_change",)),),
)
OUTPUTS = (
    OutputTable(
        "out_board",
        "Board",
        "Traffic lights for the board",
        "Each light is that of the plan's worst year: amber at the watch level, red at the alert.",
        (
            COMPANY,
            SCENARIO,
            _MARGIN,
            quotient("worst_change", "Pire écart de marge"),
            _PROFIT_LIGHT,
            quotient("lowest_coverage", "Couverture la plus basse"),
            quotient("lowest_mcr_coverage", "Couverture du MCR la plus basse"),
            *_COVERAGE_LIGHTS,
        ),
        keys=2,
    ),
    OutputTable(
        "out_appetite",
        "Appetite",
        "The chance of missing the risk appetite",
        "Over the whole plan. Amber means that the sampling error leaves the answer in doubt. The"
        " lowest margin and coverage are those that the appetite allows.",
        (
            COMPANY,
            Column("measure", "Mesure", TEXT),
            optional("lowest_margin", "Marge minimale"),
            quotient("lowest_coverage", "Couverture minimale"),
            Column("probability", "Probabilité", SHARE),
            Column("standard_error", "Erreur type", SHARE),
            Column("tolerance", "Tolérance", SHARE),
            light("status", "Statut"),
        ),
        keys=2,
    ),
    shared.SUMMARY,
    STRESS,
    OutputTable(
        "out_scenarios",
        "Scenario results",
        "Margin and capital by scenario and year",
        "The standard scenarios move one driver until the company's margin meets its limit.",
        (
            *(COMPANY, SCENARIO, YEAR, _MARGIN, quotient("change", "Écart"), _PROFIT_LIGHT),
            *map(optional, ("own_funds", "scr", "mcr")),
            *COVERAGES,
            *_COVERAGE_LIGHTS,
        ),
        keys=3,
    ),
)


def _lights(values: Floats, floors: Floats) -> Ints:
    return (values[:, None] <= floors + _AT_THE_LIMIT).sum(axis=1)


def scenario_years(study: Study) -> pd.DataFrame:
    """`grade` columns hold the lights as numbers."""
    parts = []
    for company, cells in study.companies.items():
        central = study.central(("company", company))
        for name, (scenario, applies_to) in study.scenarios.items():
            if company not in applies_to:
                continue
            margin = scenario.plan.by_year(scenario.plan.margin, cells)
            change = ratio(margin, np.where(central > 0, central, np.nan)) - 1
            grade = np.where(margin < 0, RED, _lights(change, -study.drops))
            columns = {"company": company, "scenario": name, "year": np.array(study.plan.calendar)}
            columns |= {"net_margin": margin, "change": change}
            columns |= {"profit_grade": grade, "grade": grade}
            if company in study.outlooks:
                found = study.projection(company, scenario).capital
                cover = _lights(found["scr_coverage"], study.coverage_levels)
                cover = np.where(found["mcr_coverage"] < 1, RED, cover)
                columns |= {key: found[key] for key in _CAPITAL}
                columns |= {"coverage_grade": cover, "grade": np.maximum(grade, cover)}
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def with_lights(frame: pd.DataFrame) -> pd.DataFrame:
    words = dict(enumerate(light_words(), start=GREEN))
    lights = {"profit_grade": "profit_light", "coverage_grade": "coverage_light", "grade": "status"}
    graded = [key for key in lights if key in frame]
    return frame.assign(**{lights[key]: frame[key].map(words).fillna("-") for key in graded})


def board(years: pd.DataFrame) -> pd.DataFrame:
    """A light is that of the worst year."""
    rules = {
        "net_margin": ("net_margin", "sum"),
        "worst_change": ("change", "min"),
        "lowest_coverage": ("scr_coverage", "min"),
        "lowest_mcr_coverage": ("mcr_coverage", "min"),
        **{key: (key, "max") for key in ("profit_grade", "coverage_grade", "grade")},
    }
    kept = {name: rule for name, rule in rules.items() if rule[0] in years}
    return with_lights(years.groupby(["company", "scenario"], sort=False).agg(**kept).reset_index())


def stress(study: Study) -> dict[str, object]:
    margins = np.array([each.plan.margin.sum() for each, _ in study.scenarios.values()])
    central = study.central(WHOLE_GROUP).sum()
    change = np.where(np.isclose(margins, central, rtol=1e-13, atol=0), 0.0, margins - central)
    return {"scenario": list(study.scenarios), "net_margin": margins, "margin_change": change}
