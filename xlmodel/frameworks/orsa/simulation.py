"""Monte Carlo of a plan: each draw goes through the margin, the balance sheet and the SCR."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Flags, Floats
from xlmodel.basis.blocks import Progress, map_blocks
from xlmodel.frameworks.orsa.plan import FAMILIES, Plan, by_label
from xlmodel.frameworks.orsa.projection import Outlook, Projection
from xlmodel.frameworks.orsa.risks import Risks

BLOCK_DRAWS = 2500
ALL = "all"
"""The scenario in which every driver moves."""
Scope = tuple[str, str]
"""Some cells, as in ("country", "FR")."""


@dataclass(frozen=True)
class Experiment:
    plan: Plan
    risks: Risks
    seed: int
    drops: Floats  # watch, then alert
    limits: Mapping[str, Floats]  # of each driver, as [drop, cell]
    scopes: Mapping[Scope, Flags]
    outlooks: Mapping[str, Outlook]  # by company
    first_year_shocks: Mapping[str, Floats]  # by family: each company's, as [drop, cell]


@dataclass(frozen=True)
class Simulated:
    """Counts of draws, and the draws themselves where quantiles are wanted."""

    beyond_limits: dict[str, Floats]  # by driver: [drop, cell]
    breaches: dict[tuple[Scope, str], Floats]  # by scope and scenario: [drop, year]
    margins: dict[Scope, Floats]  # of companies and the group: [draw, year]
    coverage: dict[str, Floats]  # by company: [draw, year]
    shocked_margins: dict[tuple[str, str], Floats]  # in the first year: [draw, drop]


def _beyond(values: Floats, central: Floats, limits: Floats) -> Floats:
    side = np.sign(limits - central)
    counts = [
        ((values - limit) * s >= 0).sum(axis=0) for limit, s in zip(limits, side, strict=True)
    ]
    return np.array(counts, float)


def _block(experiment: Experiment, block: tuple[int, int]) -> Simulated:
    central, found = experiment.plan, Simulated({}, {}, {}, {}, {})
    drawn = experiment.risks.draw(central, experiment.seed, *block)
    for driver, values in drawn.items():
        found.beyond_limits[driver] = _beyond(values, central[driver], experiment.limits[driver])

    plan = central.with_drivers(drawn)
    members = np.array([central.in_year & cells for cells in experiment.scopes.values()], float)
    floors = np.multiply.outer(1 - experiment.drops, members @ central.margin)
    for scenario, drivers in {**FAMILIES, ALL: tuple(drawn)}.items():
        moving = {driver: drawn[driver] for driver in drivers if driver in drawn}
        margin = (plan if scenario == ALL else central.with_drivers(moving)).margin
        totals = np.einsum("syc,dc->syd", members, np.atleast_2d(margin))
        counts = (totals <= floors[..., None]).sum(axis=-1).astype(float)
        for position, scope in enumerate(experiment.scopes):
            found.breaches[scope, scenario] = counts[:, position]
            if scenario == ALL and scope[0] != "country":
                found.margins[scope] = totals[position].T

    for company, outlook in experiment.outlooks.items():
        projection = Projection(outlook, plan.only(plan.companies == company))
        found.coverage[company] = projection.capital["scr_coverage"]
    first = plan.only(plan.positions == 0)
    for family, shocks in experiment.first_year_shocks.items():
        margins = first.scaled(FAMILIES[family][0], 1 + shocks[:, None]).margin
        for company in by_label(plan.companies):
            own = margins[..., first.companies == company]
            found.shocked_margins[company, family] = own.sum(axis=-1).T
    return found


def _joined(join: Callable[..., Any], parts: Sequence[Mapping[Any, Floats]]) -> dict[Any, Floats]:
    return {key: join([part[key] for part in parts]) for key in parts[0]}


def simulate(experiment: Experiment, draws: int, progress: Progress) -> Simulated:
    """More draws add to the earlier ones, and leave them as they were."""
    starts = range(0, draws, BLOCK_DRAWS)
    blocks = [(number, min(BLOCK_DRAWS, draws - start)) for number, start in enumerate(starts)]
    parts = [part for _, part in map_blocks(partial(_block, experiment), blocks, progress)]

    return Simulated(
        beyond_limits=_joined(sum, [part.beyond_limits for part in parts]),
        breaches=_joined(sum, [part.breaches for part in parts]),
        margins=_joined(np.concatenate, [part.margins for part in parts]),
        coverage=_joined(np.concatenate, [part.coverage for part in parts]),
        shocked_margins=_joined(np.concatenate, [part.shocked_margins for part in parts]),
    )
