"""Elasticities, and reverse stress: the shock that takes a measure down to a given level."""

from collections.abc import Callable

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.frameworks.orsa.plan import Plan

LARGEST_SHOCK = 1e6
"""Relative, for a driver with no bound of its own."""
_BUMP, _NOISE = 2.0**-14, 1e-9
_FIRST_GRID = np.append(0.0, np.geomspace(1e-9, 1, 31))
_LATER_GRID, _ROUNDS = np.linspace(0, 1, 17), 4


def elasticities(
    plan: Plan, driver: str, totals: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    """Of each cell's margin, or of their `totals`. NaN where the margin is nil.

    The margin is piecewise linear in every driver, so a small step gives its exact slope.
    """
    below = totals(plan.scaled(driver, 1 - _BUMP).margin)
    found = ratio(totals(plan.margin) - below, _BUMP * totals(plan.margin))
    return np.where(np.abs(found) < _NOISE, 0.0, found)


def room(values: Floats, low: float, high: float, rising: Flags) -> Floats:
    """The relative shock, up where `rising` and else down, that takes each value to a bound."""
    bound = np.where(rising == (values > 0), high, low)
    shock = np.nan_to_num(ratio(bound, values) - 1, nan=0.0)
    return np.clip(shock, -LARGEST_SHOCK, LARGEST_SHOCK)


def first_crossing(gap: Callable[[Floats], Floats], farthest: Floats) -> Floats:
    """For each problem, the smallest shock on the way to `farthest` at which `gap` falls to 0.

    `gap` takes and gives arrays of [trial, *problems], so that one call tries many shocks. The
    answer is 0 where the gap is closed already, and NaN where it never is.
    """
    low, high, grid = np.zeros(farthest.shape), farthest, _FIRST_GRID
    for turn in range(1 + _ROUNDS):
        shocks = np.multiply.outer(1 - grid, low) + np.multiply.outer(grid, high)
        gaps = gap(shocks)
        if turn == 0:
            reached = (gaps <= 0).any(axis=0)
        after = (gaps <= 0).argmax(axis=0)[None]
        ends = np.concatenate([np.maximum(after - 1, 0), after])
        low, high = np.take_along_axis(shocks, ends, axis=0)
        grid = _LATER_GRID
    open_gap, closed_gap = np.take_along_axis(gaps, ends, axis=0)
    share = np.nan_to_num(ratio(open_gap, open_gap - closed_gap))
    return np.where(reached, low + share * (high - low), np.nan)


def margin_shocks(plan: Plan, driver: str, drops: Floats, bounds: tuple[float, float]) -> Floats:
    """The relative move in one driver that takes each drop off each cell's margin, [drop, cell]."""
    slopes = elasticities(plan, driver)
    solvable = (plan.margin > 0) & (slopes != 0)
    targets = np.multiply.outer(1 - drops, plan.margin)
    farthest = np.broadcast_to(room(plan[driver], *bounds, slopes < 0), targets.shape)
    shocks = first_crossing(lambda x: plan.scaled(driver, 1 + x).margin - targets, farthest)
    return np.where(solvable, shocks, np.nan)


def common_rooms(plan: Plan, driver: str, bounds: tuple[float, float]) -> Floats:
    """How far a driver can fall, and then rise, in every cell at once."""
    values = plan[driver][plan[driver] != 0]
    if not len(values):
        return np.zeros(2)
    rooms = room(values, *bounds, np.array([[False], [True]]))
    return rooms[[0, 1], np.abs(rooms).argmin(axis=1)]


def total_shocks(plan: Plan, driver: str, drops: Floats, bounds: tuple[float, float]) -> Floats:
    """The same for one move in all cells, and each year's total margin, as [drop, year]."""
    slopes, central = elasticities(plan, driver, plan.by_year), plan.by_year(plan.margin)
    targets = np.multiply.outer(1 - drops, central)
    down, up = common_rooms(plan, driver, bounds)
    farthest = np.where(slopes < 0, up, down)

    def gap(shocks: Floats) -> Floats:
        return plan.by_year(plan.scaled(driver, 1 + shocks[..., plan.positions]).margin) - targets

    shocks = first_crossing(gap, np.broadcast_to(farthest, targets.shape))
    return np.where((central > 0) & (slopes != 0), shocks, np.nan)


def mortality_elasticities(plan: Plan) -> tuple[Floats, Floats]:
    """Each cell's death rate, and the elasticity to it once deaths also shrink the exposure."""
    cell_of = {key: cell for cell, key in enumerate(plan.keys)}
    earlier = [cell_of.get((c, cover, y - 1), cell) for (c, cover, y), cell in cell_of.items()]
    deaths = [cell_of.get((country, "death", year)) for country, _, year in cell_of]
    death_rates = np.array([np.nan if n is None else plan["frequency"][n] for n in deaths])
    carried = ratio(plan["exposure"][earlier], plan["exposure"])
    on_exposure = -carried * death_rates * elasticities(plan, "exposure")
    on_claims = elasticities(plan, "frequency")
    on_death = carried * on_claims if plan.thesis else on_claims + on_exposure
    return death_rates, np.where(plan.covers == "death", on_death, on_exposure)
