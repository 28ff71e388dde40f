"""The columns of the tables that show a position, or its inflation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Ints, ratio
from xlmodel.experience import inflation
from xlmodel.experience.crude_rates import normal_quantile
from xlmodel.frameworks.profitability import claims_ratios, distributable_profits
from xlmodel.frameworks.solvency.capital import LAPSE_SHOCKS
from xlmodel.models.frames import by_year, scr_step_columns
from xlmodel.models.protection.market import Market, past_inflation
from xlmodel.models.protection.position import Position
from xlmodel.products.protection.book import RESERVE
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

Columns = Mapping[str, Any]
BAND_YEARS, BAND = 5, (0.025, 0.975)


def band_labels(bands: Ints) -> list[str]:
    return [f"{BAND_YEARS * band}-{BAND_YEARS * (band + 1) - 1}" for band in bands]


def reserves(position: Position) -> Columns:
    """A simulated claims reserve is split as the exact one is."""
    columns = position.cash.reserves | {
        "best_estimate": position.best_estimate,
        "risk_margin": position.risk_margin,
    }
    if len(position.portfolio.book.basis.claims.in_incapacity):
        exact = np.append(position.projected.flows[::12, RESERVE], 0)
        whole = columns["claims_reserve"]
        incapacity, pending = whole * np.nan_to_num(ratio(position.projected.reserve_parts, exact))
        columns |= {"incapacity_reserve": incapacity, "pending_invalidity_reserve": pending}
        columns["invalidity_reserve"] = np.maximum(whole - incapacity - pending, 0)
    return by_year(columns, 0)


def scr_steps(position: Position) -> Columns:
    now = {name: charge[0] for name, charge in position.scr.items()}
    risks = {
        say("Disability"): now["health_disability"],
        say("Lapse"): max(now[f"health_{shock}"] for shock in LAPSE_SHOCKS),
        say("Expenses"): now["health_expense"],
        say("Other risks"): sum(now[f"health_{r}"] for r in ("mortality", "longevity", "revision")),
        say("Catastrophe"): now["health_catastrophe"],
    }
    return scr_step_columns(position.scr, risks)


def account(position: Position) -> Columns:
    return by_year(position.cash.account | claims_ratios(position.cash.account), 1)


def embedded_value(position: Position) -> Columns:
    figure = position.figures
    options, cost = 0.0 - figure["time_value_of_options"], 0.0 - figure["cost_of_capital"]
    rows = {
        say("Free surplus"): [figure["free_surplus"]] * 3,
        say("Required capital"): [figure["required_capital"]] * 3,
        say("Future profits"): [figure["pvfp"], *[figure["traditional_pvfp"]] * 2],
        say("Options"): [options, options, 0.0],
        say("Cost of capital"): [0.0 - figure["frictional_cost"], cost, cost],
        say("Non-hedgeable risks"): [0.0 - figure["non_hedgeable_cost"], 0.0, 0.0],
    }
    values = dict(zip(("mcev", "eev", "tev"), np.transpose(list(rows.values())), strict=True))
    return {"component": list(rows), **values}


def profitability(position: Position) -> Columns:
    economy, business = position.economy, position.business
    columns = {
        "net_result": np.append(0.0, business.risk_free.results),
        "traditional_result": np.append(0.0, business.real_world.results),
        "required_capital": business.capital,
        "distributable_profit": distributable_profits(
            business.risk_free.results, business.capital, economy
        ),
        "forward_rate": economy.forward_rates,
        "tax_rate": economy.tax_rates,
        "discount_factor": economy.discount,
    }
    return by_year(columns, 0)


def by_age(position: Position) -> Columns:
    lives, each_age = position.portfolio.book.lives, position.projected.by_age
    own = lives["age_months"] // (12 * BAND_YEARS)
    bands = np.unique(own)
    claims, months = (
        np.bincount(np.arange(len(each_age)) // BAND_YEARS, column)[bands] for column in each_age.T
    )
    counts = np.bincount(own, lives["count"])[bands]
    return {
        "ages": band_labels(bands),
        "lives": counts,
        "new_claims": claims,
        "mean_claim_months": ratio(months, claims),
    }


def inflation_by_year(market: Market) -> Columns:
    paths = market.paths(range(int(market.settings["inflation_paths"])))
    low, high = np.quantile(paths, BAND, axis=0)
    columns = {"central": market.central_rates, "low": low, "high": high}
    return by_year(
        columns | {"deflation": (paths < 0).mean(axis=0), "price_index": market.central.expenses}, 1
    )


def inflation_model(market: Market, history: Table | None) -> Columns:
    model = market.inflation
    kappa, sigma = model.reversion_and_volatility(market.settings["inflation_scheme"])
    values = {"start": model.start, "mean": model.mean, "phi": model.persistence, "kappa": kappa}
    values |= {"sigma": sigma, "long_run_deviation": model.long_run_deviation}
    values |= inflation.diagnostics(past_inflation(history)) if history else {}
    return {"name": list(values), "value": list(values.values())}


def inflation_lags(history: Table) -> Columns:
    columns = inflation.correlations(past_inflation(history))
    lags = 1 + np.arange(len(columns["autocorrelation"]))
    return {"lag": lags, **columns, "limit": normal_quantile(0.95) / np.sqrt(len(history))}
