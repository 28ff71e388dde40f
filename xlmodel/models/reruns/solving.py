"""Find the margin, or the tariff factor, that meets a target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.basis.search import UnreachableError, search
from xlmodel.models.model import Inputs
from xlmodel.models.reruns.targets import read_target
from xlmodel.models.results import Job, Results, prepare
from xlmodel.tables.cells import as_category, as_text
from xlmodel.tables.problems import Findings, Place, refusal
from xlmodel.tables.reading import table_from_values
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say, speaking, squeeze

SMALLEST_FACTOR, LARGEST_FACTOR = 0.01, 20.0
WHOLE_TARIFF = "tariff_factors_solved"
"""The one-cell table that scales every premium when the whole tariff is solved."""


@dataclass(frozen=True)
class Variable:
    name: str
    start: float
    low: float
    high: float
    apply: Callable[[float], Inputs]


@dataclass(frozen=True)
class Solution:
    variable: str
    value: float
    results: Results


def _factor_rows(table: Table, key: str, place: Place) -> pd.Series:
    wanted = [as_category(part) for part in key.split(",")] if key else []
    keys = table.frame[table.undeclared].map(as_category)
    rows = pd.Series([list(row)[: len(wanted)] == wanted for row in keys.to_numpy()])
    if not rows.any():
        known = "; ".join(
            ", ".join(map(as_text, row)) for row in table.frame[table.undeclared].to_numpy()[:10]
        )
        raise refusal(
            place,
            say(
                "{table} has no row '{key}'. Its rows are: {known}.",
                table=table.name,
                key=key,
                known=known,
            ),
        )
    return rows


def _factor(inputs: Inputs, table: Table, key: str, place: Place) -> Variable:
    """One factor is solved for itself; several, for a number that multiplies them all."""
    rows, columns = (
        _factor_rows(table, key, place),
        [c for c in table.frame if c not in table.undeclared],
    )
    factors = table.frame.loc[rows, columns]
    single = factors.size == 1
    base = factors * 0 + 1 if single else factors
    largest = max(float(np.max(base)), 1.0)

    def apply(value: float) -> Inputs:
        frame = table.frame.copy()
        frame.loc[rows, columns] = base * value
        return inputs.with_tables(**{table.name: table.with_frame(frame)})

    name = f"{table.name}:{key}" if key else table.name
    start = float(np.max(factors)) if single else 1.0
    return Variable(
        name if single else f"× {name}", start, SMALLEST_FACTOR, LARGEST_FACTOR / largest, apply
    )


def _variable(inputs: Inputs) -> Variable:
    settings = inputs.settings
    (name, _, key), place = settings["vary"].partition(":"), settings.place("vary")
    if squeeze(name) == "marginloading":
        margin = settings.declared["margin_loading"]
        return Variable(
            margin.key,
            settings[margin.key],
            margin.low,
            margin.high,
            lambda value: inputs.with_settings(margin_loading=value),
        )
    factors = {squeeze(n): table for n, table in inputs.tables.items() if table.declared.family}
    if squeeze(name) == "tariff":
        declared = next(table for table in inputs.model.inputs if table.family)
        table = inputs.tables.get(WHOLE_TARIFF) or table_from_values(
            WHOLE_TARIFF, declared, {"factor": [1.0]}
        )
        return _factor(inputs, table, "", place)
    if named := factors.get(squeeze(name)) or factors.get(squeeze(f"tariff_factors_{name}")):
        return _factor(inputs, named, key.strip(), place)
    guess = nearest(name, ("margin_loading", "tariff", *(table.name for table in factors.values())))
    raise refusal(
        place, say("'{name}' cannot be solved for. Did you mean {guess}?", name=name, guess=guess)
    )


def refuse_unsolvable(inputs: Inputs) -> None:
    if "target" not in inputs.settings.declared:
        message = say("The {name} model has no tariff to solve for.", name=inputs.model.name)
        raise refusal(inputs.settings.place("model"), message)


def solve(job: Job, progress: Progress = no_progress) -> Solution:
    """Meet the `target` setting by changing what `vary` names, and run the inputs that do."""
    inputs, settings = job.inputs, job.inputs.settings
    with speaking(job.language):
        refuse_unsolvable(inputs)
        place = settings.place("target")
        if settings["target"] is None:
            raise refusal(place, say("There is no target. Set target, as in vif_scr=10%."))
        target = read_target(settings["target"], inputs.model, place, settings["decimal_mark"])
        variable = _variable(inputs)
        searching = search(target.value, variable.start, variable.low, variable.high)
        guess, done = next(searching), 0.0
        try:
            while True:
                trial = prepare(variable.apply(guess), Findings(notes=list(job.findings.notes)))
                stage, done = (
                    part_of(progress, done, done + (0.9 - done) / 4),
                    done + (0.9 - done) / 4,
                )
                guess = searching.send(trial.calculation.figures(stage)[target.figure.key])
        except UnreachableError as error:
            raise refusal(
                place, target.out_of_reach(error, variable.name, variable.low, variable.high)
            ) from None
        except StopIteration as found:
            value = found.value
        if value != guess:
            trial = prepare(variable.apply(value), Findings(notes=list(job.findings.notes)))
        trial.findings.note(
            place,
            say(
                "Solved: {variable} = {value} gives {target}.",
                variable=variable.name,
                value=f"{value:.8g}",
                target=target,
            ),
        )
    return Solution(variable.name, value, trial.run(progress=part_of(progress, done, 1)))
