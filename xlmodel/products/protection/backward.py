"""The value of healthy peers and of their claims, carried back from the end of cover.

Values are outgo less income, discounted to time 0.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.basis.vectors import WIDTH, Vector, load, store
from xlmodel.products.cohorts import paid_share
from xlmodel.products.protection.book import BEST_ESTIMATE, NO_CLAIM, Basis, Prices
from xlmodel.products.protection.peers import (
    Course,
    open_claim_rows,
    weighted_rows,
)
from xlmodel.products.protection.projection import BENEFITS, LIVES, PREMIUMS, States
from xlmodel.products.states import INCIDENCE


class Pass(NamedTuple):
    """A backward pass. A value is that of a peer's whole count, times its chance of being alive."""

    incidence: Floats  # [month]
    onset_costs: Floats  # [lives, premiums or benefits, month], of one claim that starts then
    exits: Floats  # [month of onset, duration]
    lapse: Floats  # [month, peer]
    at_start: Floats  # [time, peer], the value if healthy
    at_end: Floats  # [month, peer], the value if healthy before any lapse


@inlined
def _claim_costs(
    lasting: Floats,
    unshocked: Floats,
    prices: Prices,
    month: int,
    duration: int,
    life: np.record,
    sizes: tuple[float, float, float],
    is_new: bool,
    open_costs: Floats,
) -> tuple[float, float, float]:
    """What a claim costs until it ends, for each unit of lives, premiums and benefits.

    Add to `open_costs[year end]` the same for the `sizes` still open then on the unshocked table.
    """
    upkeep = premium = benefit = 0.0  # each times `lasting`
    following = lasting[1:]
    first = int(is_new)  # A new claim's life was healthy when its first premium fell due.
    for step in range(min(len(lasting) - 1 - duration, life.months - month) - 1, -1, -1):
        at, lasted = np.uint64(month + step), np.uint64(duration + step)
        halves = lasting[lasted] * prices.benefit[0, at] + following[lasted] * prices.benefit[1, at]
        benefit += paid_share(duration + step, life.deferred_months) * halves
        if step >= first:
            upkeep += lasting[lasted] * prices.upkeep[at]
            premium += lasting[lasted] * prices.premium[at]
            if at % np.uint64(12) == 0 and unshocked[lasted] > 0:
                still_open = unshocked[lasted] / unshocked[duration] / lasting[lasted]
                for size, cost in enumerate((upkeep, premium, benefit)):
                    open_costs[size, (month + step) // 12] += still_open * sizes[size] * cost
    return upkeep, premium, benefit


@routine
def outgo(basis: Basis) -> tuple[float, float, float]:
    """What each kind of cost of a claim counts for."""
    return 1.0, 0.0 if basis.terms.premium_waiver else -1.0, 1.0 + basis.terms.claim_handling


@kernel
def value_claims(
    lives: np.ndarray,
    basis: Basis,
    course: Course,
    states: States,
    survivors: Floats,
    onset_costs: Floats,
) -> Floats:
    """Fill `onset_costs`, and return the costs of the claims open at each year end."""
    life, unshocked, prices, signs = lives[0], basis.claims.survivors, basis.prices, outgo(basis)
    open_costs, totals = np.zeros((3, life.months // 12 + 1)), states.totals
    onset_costs[:] = 0.0
    for month in range(life.months):
        onset_costs[LIVES, month] = prices.fee[month]
        for cause in range(basis.terms.causes):
            row, share = course.rows[BEST_ESTIMATE, cause, month], course.shares[cause, month]
            ill = share * course.monthly[INCIDENCE, month]
            sizes = (
                ill * totals[LIVES, month],
                ill * totals[PREMIUMS, month],
                ill * totals[BENEFITS, month],
            )
            costs = _claim_costs(
                survivors[row], unshocked[row], prices, month, 0, life, sizes, True, open_costs
            )
            for size in range(3):
                onset_costs[size, month] += share * signs[size] * costs[size]
    for peer in range(len(lives)):
        duration = lives[peer].claim_months
        if duration != NO_CLAIM:
            row, own = open_claim_rows(lives[peer], basis)[0], states.sizes[:, peer]
            _claim_costs(
                survivors[row],
                unshocked[row],
                prices,
                0,
                duration,
                life,
                (own[0], own[1], own[2]),
                False,
                open_costs,
            )
    return open_costs


@inlined
def healthy_cost(prices: Prices, sizes: Floats, room: Pass, month: int, peer: int) -> Vector:
    """For eight peers, of a month that starts healthy, with any claim that starts in it."""
    at = np.uint64(month)
    ill, costs = room.incidence[at], room.onset_costs
    return (
        (prices.upkeep[at] + ill * costs[LIVES, at]) * load(sizes, (LIVES, peer))
        + (ill * costs[PREMIUMS, at] - prices.premium[at]) * load(sizes, (PREMIUMS, peer))
        + ill * costs[BENEFITS, at] * load(sizes, (BENEFITS, peer))
    )


@routine
def step_back(
    prices: Prices, alive: Floats, states: States, room: Pass, first: int, last: int
) -> None:
    incidence, _, exits, lapse, at_start, at_end = room
    sizes, weights, months = states.sizes, states.scratch, len(at_end)
    for month in range(last - 1, first - 1, -1):
        span, ill = min(len(weights), months - month), incidence[month]
        for duration in range(span):
            weights[duration] = ill * exits[month, duration]
        weights[0] += 1.0 - ill
        for peer in range(0, sizes.shape[1], WIDTH):
            at = month, peer
            store(at_end, at, (1.0 - load(lapse, at)) * load(at_start, (month + 1, peer)))
            cost = alive[month] * healthy_cost(prices, sizes, room, month, peer)
            store(at_start, at, cost + weighted_rows(weights, span, at_end, month, peer))
