"""Every scenario's margin and capital, and the traffic lights that sum them up."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.models.lights import GREEN, RED, light_words
from xlmodel.models.orsa.study import WHOLE_GROUP, Study

_AT_THE_LIMIT = 1e-9
"""A scenario that is solved to reach a limit counts as reaching it."""
_CAPITAL = ("own_funds", "scr", "mcr", "scr_coverage", "mcr_coverage")


def _lights(values: Floats, levels: Floats) -> Ints:
    return (values[:, None] <= levels + _AT_THE_LIMIT).sum(axis=1)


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
            columns |= {
                "net_margin": margin,
                "change": change,
                "profit_grade": grade,
                "grade": grade,
            }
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
    return frame.assign(
        **{
            light: frame[key].map(words).fillna("-")
            for key, light in lights.items()
            if key in frame
        }
    )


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
