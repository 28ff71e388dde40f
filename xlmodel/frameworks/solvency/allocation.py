"""A company's SCR shared among its groups of policies, so that the shares add up."""

from collections.abc import Mapping

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.solvency.aggregation import BSCR, HEALTH, HEALTH_SLT, LIFE, Module
from xlmodel.frameworks.solvency.capital import LAPSE_SHOCKS, RISKS


def _contributions(module: Module, parts: Mapping[str, Floats]) -> Floats:
    """Euler's rule: each group's parts, weighted by the slope of the aggregate in that risk."""
    by_risk = np.array(np.broadcast_arrays(*(parts.get(risk, 0.0) for risk in module.risks)))
    totals = by_risk.sum(axis=1)
    aggregate = module.aggregate(dict(zip(module.risks, totals, strict=True)))
    slopes = np.nan_to_num(ratio(module.correlations @ totals, aggregate))
    return np.einsum("ry,rgy->gy", slopes, by_risk)


def underwriting_contributions(changes: Mapping[str, Floats]) -> Floats:
    """Each group's part of the underwriting BSCR, as [group, year].

    `changes` holds each charge by group and year, before any floor on its total.
    """
    parts = {name: change * (change.sum(axis=0) > 0) for name, change in changes.items()}

    def risks_of(module: str) -> dict[str, Floats]:
        lapses = np.array([parts[f"{module}_{shock}"] for shock in LAPSE_SHOCKS])
        worst = lapses.sum(axis=1).argmax(axis=0)
        others = {risk: parts[f"{module}_{risk}"] for risk in RISKS if risk not in LAPSE_SHOCKS}
        return {**others, "lapse": np.take_along_axis(lapses, worst[None, None], axis=0)[0]}

    life = _contributions(LIFE, {**risks_of("life"), "catastrophe": parts["life_catastrophe"]})
    slt = _contributions(HEALTH_SLT, risks_of("health"))
    health = _contributions(HEALTH, {"slt": slt, "catastrophe": parts["health_catastrophe"]})
    return _contributions(BSCR, {"life": life, "health": health})


def share_out(total: Floats, weights: Floats) -> Floats:
    """`total` by year, split in proportion to `weights[group, year]`; evenly where they are nil."""
    return total * np.nan_to_num(ratio(weights, weights.sum(axis=0)), nan=1 / len(weights))
