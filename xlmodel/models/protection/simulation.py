"""The simulated book: which lives are drawn, the spread of their results, and its precision."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints, ratio, sum_by_year
from xlmodel.basis.blocks import Progress
from xlmodel.models.frames import deviation, simulation_columns
from xlmodel.models.protection.book import Portfolio, combined
from xlmodel.models.protection.cash import Cash
from xlmodel.models.protection.figures import SIMULATED
from xlmodel.models.protection.outputs import BANDED
from xlmodel.models.protection.views import BAND, BAND_YEARS, band_labels
from xlmodel.models.setting_rules import refuse_disorder
from xlmodel.models.shared.policy_rows import random_streams
from xlmodel.models.shared.pricing import DEFAULT_SIMULATIONS
from xlmodel.products.protection import sampling
from xlmodel.products.protection.book import Book
from xlmodel.products.protection.expected import project
from xlmodel.products.protection.simulation import simulate
from xlmodel.products.protection.walks import Rules
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

BAND_SIMULATIONS, PRECISE_BELOW = 2000, 0.01


def depends_on_history(settings: Settings) -> bool:
    """The exact projection cannot follow these rules, so the simulation gives the results."""
    by_history = settings["lapse_rule"] == "history" or settings["claim_fee_factor"] != 1
    return bool(by_history or settings["bonus"] or settings["malus"])


def read_simulations(settings: Settings, findings: Findings) -> int:
    asked, needed = settings["simulations"], depends_on_history(settings)
    if asked == 0 and needed:
        message = say(
            "Rules that depend on past claims are valued by simulation. Clear this cell, or type "
            "1000."
        )
        findings.refuse(settings.place("simulations"), message)
    refuse_disorder(settings, "lapse_floor", "lapse_cap", findings)
    count = int(DEFAULT_SIMULATIONS * needed if asked is None else asked)
    if needed:
        message = say(
            "A rule depends on past claims, so flows, reserves and values are means of {count} "
            "simulations: see the Precision sheet. The shocks of the SCR leave that rule out.",
            count=count,
        )
        findings.note(settings.place("simulations"), message)
    return count


@dataclass(frozen=True)
class Simulated:
    mean_flows: Floats  # [month, item]
    tables: dict[str, Any]


def _sample(portfolio: Portfolio, policies: Table) -> tuple[Book, Ints]:

    settings, lives = portfolio.market.settings, portfolio.book.lives.copy()
    lives["stream"] = random_streams(policies["id"].to_numpy(object)[portfolio.rows])
    book, sex, ages = (
        replace(portfolio.book, lives=lives),
        policies["sex"].to_numpy(object)[portfolio.rows],
        lives["age_months"] // 12,
    )
    if settings["sampling"] == "stratified":
        strata = combined(sex, ages // BAND_YEARS)
        return sampling.stratified(
            book, strata, int(settings["sample_size"]), int(settings["seed"])
        )
    if settings["sampling"] == "model_points":
        return sampling.model_points(book, combined(sex, ages, portfolio.kinds))
    return book, np.arange(len(lives))


def _sample_columns(portfolio: Portfolio, policies: Table, drawn: Book, kept: Ints) -> pd.DataFrame:
    sex = policies["sex"].to_numpy(object)[portfolio.rows]

    def totals(lives: np.ndarray, sex: np.ndarray) -> pd.DataFrame:
        count = lives["count"] * lives["weight"]
        amounts = {
            "policies": 1,
            "lives": count,
            "premiums": count * lives["premium"],
            "benefits": count * lives["benefit"],
        }
        bands = band_labels(lives["age_months"] // (12 * BAND_YEARS))
        return pd.DataFrame({"sex": sex, "ages": bands, **amounts}).groupby(["sex", "ages"]).sum()

    sample = totals(drawn.lives, sex[kept]).add_prefix("simulated_")
    return totals(portfolio.book.lives, sex).join(sample).fillna(0).reset_index()


def precision_columns(draws: dict[str, Floats]) -> dict[str, Any]:
    """Each of `draws` is [simulation, figure]."""
    means = {name: values.mean(axis=0) for name, values in draws.items()}
    spread = deviation(draws["mean"])
    relative = ratio(spread, np.abs(means["mean"]))
    return {
        "name": SIMULATED,
        **means,
        "standard_error": spread / np.sqrt(len(draws["mean"])),
        "standard_deviation": spread,
        "relative_deviation": relative,
        "precise": (relative < PRECISE_BELOW) | (spread == 0),
    }


def _rules(settings: Settings) -> Rules:
    keys = (
        "claim_fee_factor",
        "bonus",
        "malus",
        "lowest_coefficient",
        "highest_coefficient",
        "lapse_floor",
        "lapse_cap",
    )
    numbers: dict[str, Any] = {key: float(settings[key]) for key in keys}
    return Rules(
        month_by_month=settings["algorithm"] == "monthly",
        lapse_by_history=settings["lapse_rule"] == "history",
        **numbers,
    )


def simulate_book(
    portfolio: Portfolio, policies: Table, exact: Floats, count: int, progress: Progress
) -> Simulated:
    """`exact` is the expected flows. They are set beside each simulation on its own inflation."""
    market, (book, kept) = portfolio.market, _sample(portfolio, policies)
    settings, is_sample = market.settings, market.settings["sampling"] != "none"
    in_sample = project(sampling.unweighted(book)).flows if is_sample else exact
    mean_flows, means = np.zeros(exact.shape), np.zeros((len(BANDED), len(exact)))
    banded = np.zeros((min(count, BAND_SIMULATIONS), *means.shape))
    values = {
        name: np.zeros((count, len(SIMULATED)))
        for name in ("expected", "expected_in_sample", "mean")
    }
    claims = {name: np.zeros((count, market.years)) for name in values}

    for numbers, flows in simulate(book, _rules(settings), count, int(settings["seed"]), progress):
        indices = (
            market.indices(market.paths(numbers)) if market.inflation.shock else market.central
        )
        draws = slice(numbers.start, numbers.stop)
        for name, each in zip(values, (exact, in_sample, flows), strict=True):
            cash = Cash(each, market, indices)
            values[name][draws] = np.stack(
                np.broadcast_arrays(*map(cash.values.__getitem__, SIMULATED)), -1
            )
            claims[name][draws] = sum_by_year(cash.paid["claims"])
        monthly = np.stack([cash.by_month[column.key] for column in BANDED], axis=1)
        banded[draws] = monthly[: len(banded[draws])]
        means += monthly.sum(axis=0) / count
        mean_flows += flows.sum(axis=0) / count

    months = int(portfolio.book.lives["months"].max())
    bands: dict[str, Any] = {"month": 1 + np.arange(months)}
    for position, column in enumerate(BANDED):
        low, high = np.quantile(banded[:, position, :months], BAND, axis=0)
        parts = {"mean": means[position, :months], "low": low, "high": high}
        bands |= {f"{column.key}_{part}": cells for part, cells in parts.items()}
    tables = {
        "out_simulation": simulation_columns(claims["expected"].mean(axis=0), claims["mean"]),
        "out_simulation_monthly": bands,
        "out_precision": precision_columns(values),
        "out_sample": _sample_columns(portfolio, policies, book, kept) if is_sample else None,
    }
    return Simulated(mean_flows, tables)
