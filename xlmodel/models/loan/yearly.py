"""The columns of the tables that show a whole book year by year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, sum_by_year, sum_from
from xlmodel.frameworks.profitability import capital_costs, claims_ratios
from xlmodel.models.frames import by_year, scr_step_columns, stacked
from xlmodel.models.loan.position import Position
from xlmodel.products.states import COVERS
from xlmodel.tables.words import say

Columns = Mapping[str, Any]


def from_year_0(flows: Floats) -> Floats:
    return np.append(0.0, flows)


def reserves(position: Position) -> Columns:
    best_estimate = position.cash.best_estimate
    columns = {f"{cover}_best_estimate": best_estimate[row] for row, cover in enumerate(COVERS)}
    columns |= {"best_estimate": best_estimate.sum(axis=0), "risk_margin": position.risk_margin}
    if position.company.proportional:
        columns["reinsurance_recoverables"] = position.cash.recoverables.sum(axis=0)
    return by_year(position.reserves | columns, 0)


def scr_steps(position: Position) -> Columns:
    labels = {"life": say("Life"), "health": say("Health"), "default": say("Default")}
    return scr_step_columns(
        position.scr, {label: position.scr[key][0] for key, label in labels.items()}
    )


def account(position: Position) -> Columns:
    return by_year(position.account | claims_ratios(position.account), 1)


def account_by_cover(position: Position) -> pd.DataFrame:
    lines = position.account_by_cover | claims_ratios(position.account_by_cover)
    parts = {
        cover: by_year({n: flows[row] for n, flows in lines.items()}, 1)
        for row, cover in enumerate(COVERS)
    }
    return stacked("cover", parts)


def claims(position: Position) -> Columns:
    cash, held = position.cash, position.reserves
    death, disability = map(from_year_0, cash.yearly["claims"])
    change = from_year_0(np.diff(held["claims_reserve"] + held["late_claims_reserve"]))
    deaths, onsets = (
        from_year_0(sum_by_year(cash.incurred_death_claims)),
        cash.flows.benefits_by_onset,
    )
    columns = {"death_paid": death, "disability_paid": disability, "claims_reserve_change": change}
    columns |= {"accounting_year_cost": death + disability + change}
    columns |= {"death_occurred": deaths, "disability_occurred": onsets}
    return by_year(columns | {"occurrence_year_cost": deaths + onsets}, 0)


def profitability(position: Position) -> Columns:
    economy, capital = position.economy, position.scr["scr"]
    columns = {
        "net_result": from_year_0(position.account["net_result"]),
        "scr": capital,
        "cost_of_capital": capital_costs(capital, economy),
        "distributable_profit": position.distributable_profits,
        "forward_rate": economy.forward_rates,
        "tax_rate": economy.tax_rates,
        "discount_factor": economy.discount,
    }
    return by_year(columns, 0)


def reinsurance(position: Position, standard_errors: Mapping[str, Floats]) -> pd.DataFrame:
    parts = {}
    for treaty in position.company.treaties:
        ceded = position.cessions[treaty.name]
        lines = {"ceded_premiums": ceded.premiums, "commission": ceded.commission}
        lines |= {"ceded_claims": ceded.claims, "ceded_reserve_change": ceded.reserve_change}
        totals = {
            name: flows.sum(axis=0) for name, flows in (lines | {"result": ceded.result}).items()
        }
        parts[treaty.name] = by_year(totals, 1) | {
            "claims_standard_error": standard_errors.get(treaty.name, 0.0)
        }
    return stacked("treaty", parts)


def gross_and_net(position: Position) -> Columns:
    lines, cessions = position.account, position.cessions.values()

    def ceded(line: str) -> Floats:
        return np.sum([getattr(cession, line) for cession in cessions], axis=(0, 1))

    # Ceded reserves run off to nothing, so each is the sum of the releases that follow it.
    ceded_reserves = 0.0 - sum_from(ceded("reserve_change"))
    result = lines["technical_result"] - lines["reinsurance_result"]
    sides = {
        "premiums": (from_year_0(lines["premiums"]), from_year_0(ceded("premiums"))),
        "claims": (from_year_0(lines["claims"]), from_year_0(ceded("claims"))),
        "reserves": (position.reserves["statutory_reserves"], ceded_reserves),
        "result": (from_year_0(result), from_year_0(0.0 - lines["reinsurance_result"])),
    }
    columns: dict[str, Floats] = {}
    for line, (gross, given) in sides.items():
        columns |= {f"gross_{line}": gross, f"ceded_{line}": given, f"net_{line}": gross - given}
    return by_year(columns, 0)
