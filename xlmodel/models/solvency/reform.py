"""From the 2016 rules to those of 2027, one change at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlmodel.frameworks.solvency.rules import REGIMES
from xlmodel.frameworks.solvency.undertaking import Assessment
from xlmodel.models.solvency.company import Company
from xlmodel.models.solvency.names import label
from xlmodel.tables.words import say

COMPARED = (
    *("market", "default", "life", "health", "nonlife", "bscr", "operational"),
    *("provisions_adjustment", "tax_adjustment", "scr", "mcr", "best_estimate", "risk_margin"),
    *("own_funds", "eligible_for_scr"),
)
FOLLOWED = ("best_estimate", "risk_margin", "own_funds", "scr", "mcr", "scr_coverage")


def _changes() -> dict[str, tuple[str, ...]]:
    """Each with the parameters of a Regime that it sets."""
    return {
        say("Extrapolation of the curve"): ("smooths_curve",),
        say("Volatility adjustment"): ("volatility_share", "scales_volatility"),
        say("Interest-rate shocks"): ("shifts_rates",),
        say("Interest and spread correlation"): ("spread_correlation_rates_down",),
        say("Equity corridor"): ("symmetric_corridor",),
        say("Defaulted loans"): ("defaulted_loan_factor",),
        say("Cost of capital"): ("cost_of_capital",),
        say("Decay in the risk margin"): ("risk_margin_decay", "risk_margin_floor"),
        say("MCR factors"): ("minimum_factors",),
    }


def _figures(assessment: Assessment, names: tuple[str, ...]) -> dict[str, float]:
    return {name: float(assessment.figures.get(name, np.nan)) for name in names}


def side_by_side(company: Company) -> list[dict[str, Any]]:
    old, new = (_figures(company.under(REGIMES[year]), COMPARED) for year in ("2016", "2027"))
    return [
        {
            "name": name,
            "label": label(name),
            "rules_2016": old[name],
            "rules_2027": new[name],
            "change": new[name] - old[name],
        }
        for name in COMPARED
    ]


def steps(company: Company) -> list[dict[str, Any]]:
    regime, rows = REGIMES["2016"], []
    before = _figures(company.under(regime), FOLLOWED)
    for step, parameters in _changes().items():
        regime = replace(regime, **{key: getattr(REGIMES["2027"], key) for key in parameters})
        after = _figures(company.under(regime), FOLLOWED)
        moves = {name: after[name] - before[name] for name in FOLLOWED}
        rows.append({"step": step, **moves, "coverage_after": after["scr_coverage"]})
        before = after
    return rows
