"""One contract's top-ups on simulated markets: correlated funds, and ratchets.

Amounts are discounted, so each fund is a martingale and the euro fund is constant. Paths come in
antithetic pairs. The control variate is a plain put on the funds' geometric mean.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel
from xlmodel.basis.draws import first_state, uniform
from xlmodel.products.gmdb.book import Contracts, Terms
from xlmodel.products.gmdb.puts import put_strips

_LARGEST_SLOPE = 2.0
"""On the control. A put that is rarely exercised gives a slope that is mostly noise."""


class Basket(NamedTuple):
    """The funds of one contract. The rest of its savings is in euros."""

    amounts: Floats
    loadings: Floats  # [fund, independent driver]; times its transpose, the annual covariance


class Samples(NamedTuple):
    plain: Floats  # [year, path]
    refined: Floats  # [year, pair], with the same mean and less noise


@kernel
def _walks(seed: int, driver: int, years: int, pairs: int) -> Floats:
    """Brownian motion at each year end. The second half mirrors the first."""
    walks = np.empty((years, 2 * pairs))
    for pair in range(pairs):
        state, level = first_state(seed, np.uint64(driver), pair), 0.0
        for year in range(years):
            radius, state = uniform(state)
            angle, state = uniform(state)
            level += math.sqrt(-2 * math.log(radius)) * math.cos(2 * math.pi * angle)
            walks[year, pair], walks[year, pairs + pair] = level, -level
    return walks


@lru_cache(maxsize=1)
def _drivers(seed: int, years: int, pairs: int) -> dict[int, Floats]:
    """Filled as they are needed. Every contract and every stress sees the same ones."""
    return {}


def _shocks(loadings: Floats, terms: Terms, years: int) -> Floats:
    """The random part of each fund's log return: [fund, year, path]."""
    size = len(terms.discount) - 1, pair_count(terms)
    drawn = _drivers(terms.seed, *size)
    for driver in range(len(drawn), len(loadings)):
        drawn[driver] = _walks(terms.seed, driver, *size)
    shocks = loadings[:, 0, None, None] * drawn[0][:years]
    for driver in range(1, len(loadings)):
        shocks += loadings[:, driver, None, None] * drawn[driver][:years]
    return shocks


def pair_count(terms: Terms) -> int:
    return (terms.paths + 1) // 2


@kernel
def _top_ups(
    values: Floats,
    kept: float,
    floor: float,
    growth: float,
    cap: float,
    ratchet: bool,
    discount: Floats,
) -> Floats:
    """From the savings before deductions. A ratchet locks in the savings at each year end."""
    years, paths = values.shape
    top_ups, floors = np.empty((years, paths)), np.full(paths, floor)
    for year in range(years):
        factor = discount[year + 1]
        accrual = kept ** (year + 1.0) / factor
        for path in range(paths):
            savings, guaranteed = values[year, path] * accrual, floors[path] * (1 + growth)
            top_ups[year, path] = factor * min(max(guaranteed - savings, 0.0), cap)
            floors[path] = max(guaranteed, savings) if ratchet else guaranteed
    return top_ups


def _in_pairs(samples: Floats) -> Floats:
    half = samples.shape[1] // 2
    return (samples[:, :half] + samples[:, half:]) / 2


def simulate(
    contract: Contracts, basket: Basket | None, terms: Terms, discount: Floats, years: int
) -> Samples:
    """Without a basket, all the savings are one fund with the contract's volatility."""
    savings, kept, ratchet = contract.savings[0], terms.kept(contract), bool(contract.ratchet[0])
    amounts, loadings = basket or Basket(contract.savings, contract.volatility[None])
    times = np.arange(1.0, years + 1)[:, None]

    def growth(shocks: Floats, loadings: Floats) -> Floats:
        return np.exp(shocks - (loadings @ loadings) * times / 2)

    def top_ups(values: Floats, ratchet: bool) -> Floats:
        floor, cap = contract.floor[0], contract.cap[0]
        return _top_ups(values, kept[0], floor, contract.floor_growth[0], cap, ratchet, discount)

    shocks = _shocks(loadings, terms, years)
    funds = (
        amount * growth(*fund) for amount, *fund in zip(amounts, shocks, loadings, strict=True)
    )
    values = sum(funds, savings - amounts.sum())
    plain = top_ups(values, ratchet)
    paired = _in_pairs(plain)
    if basket is None and not ratchet:  # The control would be the answer itself.
        return Samples(plain, paired)

    mean_loadings = loadings[0]
    if basket is not None:
        shares = amounts / savings
        mean_loadings = shares @ loadings
        values = savings * growth(np.einsum("f,fyp->yp", shares, shocks), mean_loadings)
    lognormal = contract._replace(volatility=np.array([np.linalg.norm(mean_loadings)]))
    exact = put_strips(lognormal, kept, discount, np.array([years]))[0, :years, None]
    control = _in_pairs(top_ups(values, ratchet=False))
    centred = control - control.mean(axis=1, keepdims=True)
    spread, together = (np.einsum("yp,yp->y", centred, other) for other in (centred, paired))
    slope = np.divide(together, spread, out=np.zeros(years), where=spread > 0)
    slope = slope.clip(-_LARGEST_SLOPE, _LARGEST_SLOPE)[:, None]
    return Samples(plain, paired - slope * (control - exact))
