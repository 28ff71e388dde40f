"""The rows of the tables that show where the company's figures come from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlmodel.basis.extrapolation import spot_rates
from xlmodel.frameworks.solvency import funds
from xlmodel.frameworks.solvency.capital import capital_cost_rates
from xlmodel.frameworks.solvency.counterparty import TYPE_1
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.market import CURRENCY_SHOCK
from xlmodel.frameworks.solvency.tree import PARTS
from xlmodel.frameworks.solvency.undertaking import HOME_CURRENCY, Assessment
from xlmodel.models.frames import by_year
from xlmodel.models.solvency.company import Company
from xlmodel.models.solvency.names import label
from xlmodel.tables.rows import Row
from xlmodel.tables.words import fold, say

Rows = list[dict[str, Any]]
_IN_THE_ACCOUNTS = {
    "investments": ("investments",),
    "recoverables": ("reinsurance",),
    "deferred_acquisition_costs": ("deferred_acquisition_costs",),
    "other_assets": ("other_assets",),
    "assets": funds.STATUTORY_ASSETS,
    "best_estimate": funds.STATUTORY_PROVISIONS,
    "risk_margin": (),
    "deferred_tax": (),
    "other_liabilities": ("other_liabilities",),
    "subordinated_debt": ("subordinated_debt",),
    "excess_of_assets": ("equity",),
}


def scr_steps(assessment: Assessment) -> dict[str, Any]:
    now = assessment.figures
    undiversified = sum(now[name] for name in (*PARTS["bscr"], "intangibles"))
    steps = {
        say("Market"): now["market"],
        say("Default"): now["default"],
        say("Life"): now["life"],
        say("Health"): now["health"],
        say("Non-life"): now["nonlife"],
        say("Diversification"): now["bscr"] - undiversified,
        say("Intangibles"): now["intangibles"],
        say("Operational"): now["operational"],
        say("Discretionary benefits"): now["provisions_adjustment"],
        say("Deferred tax"): now["tax_adjustment"],
        say("Add-on"): now["add_on"],
    }
    shown = {step: float(amount) for step, amount in steps.items() if amount or not now["scr"]}
    return {"step": list(shown), "amount": list(shown.values())}


def own_funds(assessment: Assessment) -> Rows:
    tiers, now = assessment.tiers, assessment.figures
    assert tiers
    counted = funds.eligible(tiers, now["scr"], now["mcr"])
    return [
        {
            "name": tier,
            "label": label(tier),
            "available": float(tiers[tier]),
            **{f"eligible_for_{key}": float(each[tier]) for key, each in counted.items()},
        }
        for tier in funds.TIERS
    ]


def balance_sheet(assessment: Assessment) -> Rows:
    statutory = assessment.company.statutory
    assert statutory
    return [
        {
            "name": name,
            "label": label(name),
            "accounts": float(sum(statutory[item] for item in items)),
            "solvency": float(assessment.balance_sheet.get(name, 0.0)),
        }
        for name, items in _IN_THE_ACCOUNTS.items()
    ]


def risk_margin(company: Company) -> dict[str, Any]:
    environment = company.environment
    assert environment.curve
    scr = company.transferee_scr(environment)
    scr = scr[: np.flatnonzero(scr).max(initial=0) + 1]
    rates = capital_cost_rates(len(scr), environment.regime)
    discount = environment.curve.discount(np.arange(1.0, len(scr) + 1))
    columns = {"scr": scr, "cost_rate": rates, "discount_factor": discount}
    return by_year(columns | {"risk_margin": scr * rates * discount}, 0)


def curves(environment: Environment) -> dict[str, Any]:
    rates = environment.rates
    assert rates and environment.curve
    shown = {"rate": environment.curve, **environment.shocked_curves}
    if environment.corrected_spread and environment.liability_curve:
        shown["adjusted"] = environment.liability_curve
    shown |= {"rules_2016": rates.curve(smoothed=False), "rules_2027": rates.curve(smoothed=True)}
    return {"maturity": rates.years} | {k: spot_rates(c, rates.years) for k, c in shown.items()}


def assets(assessment: Assessment, rows: Sequence[Row]) -> dict[str, Any]:
    holdings, environment = assessment.company.holdings, assessment.environment
    columns = {"name": [row["name"] for row in rows], "class": holdings.classes.tolist()}
    if curve := environment.curve:
        for side, shocked in environment.shocked_curves.items():
            columns[f"interest_{side}"] = holdings.rate_losses(curve, shocked) + 0.0
    foreign = (holdings.currencies != HOME_CURRENCY) & ~holdings.of("unit_linked")
    return {
        **columns,
        **holdings.losses(environment.symmetric_adjustment, environment.regime),
        "value": holdings.values,
        "concentration": holdings.concentration,
        "currency": CURRENCY_SHOCK * holdings.values * foreign,
    }


def counterparties(assessment: Assessment, rows: Sequence[Row]) -> Rows:
    """`rows` gives back the names as they were typed."""
    typed = {fold(n): n for row in rows for n in (row["name"], row.get("issuer", row["name"]))}
    regime = assessment.environment.regime
    return [
        {
            "name": typed.get(each.name, each.name),
            "type": each.kind,
            "amount": float(each.amount),
            "mitigation": float(each.mitigation),
            "loss_given_default": float(each.loss),
            "probability": each.probability if each.kind in TYPE_1 else np.nan,
            "factor": np.nan if each.kind in TYPE_1 else each.type_2_factor(regime),
        }
        for each in assessment.exposures
    ]
