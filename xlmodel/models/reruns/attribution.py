"""Which input moved which figure: the old inputs become the new ones, one at a time."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, part_of
from xlmodel.models.model import Inputs
from xlmodel.models.reruns.differences import setting_differences, table_differences
from xlmodel.models.results import Job, prepare
from xlmodel.tables.problems import InputError
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

Step = Callable[[Inputs], Inputs]


class OwnSteps(NamedTuple):
    steps: dict[str, Step]  # taken first, in this order
    covered: set[str]  # the settings and tables that they bring from old to new


@runtime_checkable
class Explainable(Protocol):
    """A calculation whose field has its own way to split a movement."""

    def steps_to(self, new: Any) -> OwnSteps:
        """`new` is the later calculation."""


def _with_table(name: str, table: Table | None, inputs: Inputs) -> Inputs:
    return inputs.with_tables(**{name: table})


def _policy_steps(old: Table, new: Table) -> dict[str, Step]:
    kept_before, kept_after = old["id"].isin(new["id"]), new["id"].isin(old["id"])
    before, after = old.rows(np.flatnonzero(kept_before)), new.rows(np.flatnonzero(kept_after))
    if not kept_before.any():
        return {"policies": partial(_with_table, "policies", new)}
    stages = (
        (say("policies removed"), before, not kept_before.all()),
        (say("policies changed"), after, bool(table_differences("policies", before, after))),
        (say("policies added"), new, not kept_after.all()),
    )
    return {
        name: partial(_with_table, "policies", table) for name, table, differs in stages if differs
    }


def _steps(job: Job, new: Inputs) -> list[dict[str, Step]]:
    """Chains of steps. A chain keeps its order, but may wait for another."""
    old, own = job.inputs, OwnSteps({}, set())
    if isinstance(job.calculation, Explainable):
        own = job.calculation.steps_to(prepare(new).calculation)
    chains: list[dict[str, Step]] = [own.steps]
    chains += [
        {change.key: partial(Inputs.with_settings, **{change.key: new.settings[change.key]})}
        for change in setting_differences(old, new)
        if change.key not in own.covered
    ]
    for name in dict.fromkeys([*old.tables, *new.tables]):
        if name not in {"policies", *own.covered} and table_differences(
            name, old.tables.get(name), new.tables.get(name)
        ):
            chains.append({name: partial(_with_table, name, new.tables.get(name))})
    if "policies" in (old.tables.keys() & new.tables.keys()) - own.covered:
        chains.append(_policy_steps(old.tables["policies"], new.tables["policies"]))
    return [chain for chain in chains if chain]


def _next_step(inputs: Inputs, chains: list[dict[str, Step]]) -> tuple[str, Job] | None:
    """The first step that gives inputs which can be run. It is taken off its chain."""
    for chain in filter(None, chains):
        name, step = next(iter(chain.items()))
        try:
            job = prepare(step(inputs))
        except InputError:
            continue
        del chain[name]
        return name, job
    return None


def attribute(
    old: Inputs,
    new: Inputs,
    stored: tuple[Mapping[str, Any], Mapping[str, Any]],
    progress: Progress,
) -> pd.DataFrame:
    """Each step's change in the headline figures. They add up to the change in the `stored` ones.

    Steps that cannot be run apart are taken together. Whatever the reruns do not account for,
    such as an edited cell or another version of the engine, is a last step of its own.
    """
    job = prepare(old)
    names, chains = list(old.model.headlines), _steps(job, new)
    runs = 1 + sum(map(len, chains))

    def figures(job: Job, done: int) -> pd.Series:
        return pd.Series(
            job.calculation.figures(part_of(progress, done / runs, (done + 1) / runs))
        )[names]

    reached, rows = figures(job, 0), dict[str, pd.Series]()
    while any(chains):
        if (found := _next_step(job.inputs, chains)) is None:
            found, chains = (
                (" + ".join(name for chain in chains for name in chain), prepare(new)),
                [],
            )
        job, before = found[1], reached
        reached = figures(job, len(rows) + 1)
        rows[found[0]] = reached - before

    first, last = (
        pd.to_numeric(pd.Series(side, dtype=object), errors="coerce").reindex(names)
        for side in stored
    )
    rest = last - first - sum(rows.values())
    if not rows or (rest.abs() > 1e-9 * np.maximum(first.abs(), last.abs())).any():
        rows[say("not from the inputs")] = rest
    return pd.DataFrame(rows).T.rename_axis("step").reset_index()
