"""The shortcuts of older tools, each beside the exact result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio, sum_by_year
from xlmodel.frameworks.best_estimate import at_year_ends
from xlmodel.frameworks.solvency.drivers import run_off
from xlmodel.models.frames import by_year, stacked
from xlmodel.models.loan.cash import Cash
from xlmodel.models.loan.position import Position
from xlmodel.products.loan.annual_step import ANNUAL_ITEMS, annual_step
from xlmodel.products.states import DEATH, DISABILITY

_AGGREGATES = ("life", "health_slt", "health", "bscr", "scr")


def annual_step_columns(cash: Cash) -> Mapping[str, Any]:
    premiums, deaths = cash.yearly["premiums"].sum(axis=0), sum_by_year(cash.incurred_death_claims)
    exact = premiums, deaths, cash.yearly["claims"][DISABILITY]
    columns: dict[str, Floats] = {}
    for item, monthly, annual in zip(ANNUAL_ITEMS, exact, annual_step(cash.book), strict=True):
        columns |= {
            item: monthly,
            f"annual_{item}": annual,
            f"{item}_error": ratio(annual, monthly) - 1,
        }
    return by_year(columns, 1)


def _drivers(cash: Cash, heavier: Cash, lighter: Cash) -> dict[str, Floats]:
    """A flow drives the charge at the start of its year."""
    ahead = {line: np.pad(flows, ((0, 0), (0, 1))) for line, flows in cash.yearly.items()}
    net = ahead["premiums"] - ahead["claims"] - ahead["commissions"] - ahead["expenses"]
    by_cover = {
        "mortality": heavier.best_estimate - cash.best_estimate,
        "longevity": lighter.best_estimate - cash.best_estimate,
        "disability": ahead["premiums"][[DISABILITY, DISABILITY]],
        "expense": at_year_ends(cash.discounted_expenses, cash.discount),
        "lapse_up": cash.best_estimate,
        "lapse_down": cash.best_estimate,
        "lapse_mass": net,
        "catastrophe": ahead["claims"],
    }
    drivers = {f"life_{risk}": driver[DEATH] for risk, driver in by_cover.items()}
    drivers |= {f"health_{risk}": driver[DISABILITY] for risk, driver in by_cover.items()}
    return drivers | {
        "health_catastrophe": ahead["premiums"][DISABILITY],
        "default": ahead["claims"].sum(axis=0),
    }


def scr_by_drivers(position: Position, heavier: Cash, lighter: Cash) -> pd.DataFrame:
    """`heavier` and `lighter` are the book under the two mortality shocks, from time 0."""
    exact, drivers = position.scr, _drivers(position.cash, heavier, lighter)
    rough = position.capital_from(run_off({name: exact[name][0] for name in drivers}, drivers))
    parts = {
        name: by_year(
            {
                "exact": exact[name],
                "by_drivers": rough[name],
                "error": ratio(rough[name], exact[name]) - 1,
            },
            0,
        )
        for name in (*reversed(_AGGREGATES), *drivers)
        if name == "scr" or exact[name].any()
    }
    return stacked("charge", parts)
