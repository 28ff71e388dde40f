"""Simulated markets and surrenders, beside the closed forms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.blocks import Progress, part_of
from xlmodel.models.gmdb.contracts.book import Portfolio
from xlmodel.models.gmdb.declared.inputs import FLOOR_TYPES
from xlmodel.models.shared.policy_rows import random_streams
from xlmodel.products.gmdb.paths import Basket
from xlmodel.products.gmdb.simulation import simulate_markets, simulate_surrenders, standard_error
from xlmodel.products.gmdb.valuation import Valuation
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

LARGEST_SIMULATION = 50_000_000
"""Funds of one contract, times years, times paths."""


def read_baskets(
    pairs: Table | None, portfolio: Portfolio, findings: Findings
) -> dict[int, Basket]:
    """The funds of each contract built from extracts, by its row in the book."""
    built, settings = portfolio.built, portfolio.settings
    if built is None or not settings["simulations"]:
        return {}
    rows, baskets, roots = portfolio.built_rows, {}, dict[bytes, Floats]()
    held = built.holdings[~built.funds.euro[built.holdings["fund"]]]
    held = held[rows[held["contract"]] >= 0]
    funds, values = held["fund"].to_numpy(), held["value"].to_numpy()
    for contract, lines in held.groupby("contract").indices.items():
        own = funds[lines]
        if own.tobytes() not in roots:
            variances, axes = np.linalg.eigh(built.correlations.between(own))
            if variances[0] < -1e-9:
                message = say(
                    "No market has these correlations between {funds}. Mend them, or "
                    "fund_correlation.",
                    funds=", ".join(built.funds.names[own]),
                )
                findings.refuse(pairs.header_place() if pairs else settings.corner, message)
                return {}
            # The symmetric root is the same on every machine, whatever signs the axes take.
            root = (axes * np.sqrt(np.where(variances > 1e-12, variances, 0))) @ axes.T
            roots[own.tobytes()] = built.funds.volatility[own, None] * root
        baskets[int(rows[contract])] = Basket(values[lines], roots[own.tobytes()])
    most = max((len(basket.amounts) for basket in baskets.values()), default=1)
    if most * settings["horizon"] * settings["simulations"] > LARGEST_SIMULATION:
        message = say(
            "A contract holds {count} funds, which allows {limit} paths. Ask for fewer.",
            count=most,
            limit=int(LARGEST_SIMULATION / most / settings["horizon"]),
        )
        findings.refuse(settings.place("simulations"), message)
    return baskets


@dataclass(frozen=True)
class Simulation:
    rows: list[dict[str, Any]]  # of out_simulation
    by_contract: dict[str, Floats]  # NaN where a contract is not simulated


def simulate_book(
    portfolio: Portfolio, baskets: dict[int, Basket], valued: Valuation, progress: Progress
) -> Simulation:
    book = portfolio.book
    types = FLOOR_TYPES if portfolio.settings["simulations"] else ["ratchet"]
    groups = {name: np.flatnonzero(portfolio.points["floor_type"] == name) for name in types}
    groups = {name: members for name, members in groups.items() if len(members)}
    count, done = sum(map(len, groups.values())), 0
    legs, errors, reserves = np.full((3, len(book.contracts.savings)), np.nan)
    plain, refined = {}, {}
    for name, members in groups.items():
        stage = part_of(progress, done / count, (done + len(members)) / count)
        own = [baskets.get(row) for row in members.tolist()]
        found = simulate_markets(book, members, own, valued["put_fee_leg"][members], stage)
        legs[members], errors[members], reserves[members], plain[name], refined[name] = found
        done += len(members)

    def row(name: str, members: Ints, plain: Floats, refined: Floats) -> dict[str, Any]:
        return {
            "floor_type": name,
            "contracts": len(members),
            "put_insurer_leg": valued["put_insurer_leg"][members].sum(),
            "simulated_insurer_leg": legs[members].sum(),
            "standard_error": standard_error(refined),
            "plain_standard_error": standard_error(plain),
            "put_reserve": valued["put_reserve"][members].sum(),
            "simulated_reserve": reserves[members].sum(),
        }

    rows = [row(name, members, plain[name], refined[name]) for name, members in groups.items()]
    whole = (np.sum(list(samples.values()), axis=0) for samples in (plain, refined))
    rows.append(row("all", np.concatenate(list(groups.values())), *whole))
    return Simulation(rows, {"simulated_reserve": reserves, "standard_error": errors})


def surrender_rows(portfolio: Portfolio, valued: Valuation) -> list[dict[str, Any]]:
    book, count = portfolio.book, int(portfolio.settings["surrender_simulations"])
    leaving = 1 - np.prod(1 - book.lives.lapse, axis=1)[book.contracts.classes].mean()
    rows = [
        ("no_surrenders", valued["put_reserve"].sum(), 0.0, 0.0),
        ("exact", valued["surrender_reserve"].sum(), 0.0, leaving),
    ]
    if count:
        streams = random_streams(portfolio.points["id"].to_numpy(object))
        reserves, surrenders = simulate_surrenders(book, streams, count)
        share = surrenders.mean() / len(streams)
        rows.append(("simulated", reserves.mean(), standard_error(reserves), share))
    keys = ("method", "put_reserve", "standard_error", "share_surrendered")
    return [dict(zip(keys, row, strict=True)) for row in rows]
