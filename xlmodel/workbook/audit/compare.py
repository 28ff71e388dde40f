"""Two workbooks compared: their inputs, their results, and what links the two."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.models.cluster import local
from xlmodel.models.model import Inputs
from xlmodel.models.reading import read_inputs
from xlmodel.models.reruns.attribution import attribute
from xlmodel.models.reruns.differences import (
    CHANGED,
    Difference,
    input_differences,
    output_differences,
)
from xlmodel.models.results import prepare
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.problems import Findings, InputError, Place, Problem, refusal
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.audit.stored import stored_outputs, without_language
from xlmodel.workbook.read.ranges import RangeSource

DEFAULT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Side:
    label: str
    inputs: Inputs
    outputs: dict[str, pd.DataFrame]
    lost: Mapping[str, str]  # the hash of each table whose file is gone or has changed

    @property
    def figures(self) -> Mapping[str, Any]:
        summary = self.outputs.get("out_summary", pd.DataFrame())
        return dict(zip(summary.get("name", ()), summary.get("value", ()), strict=False))

    def hash_of(self, name: str) -> str | None:
        table = self.inputs.tables.get(name)
        return self.lost.get(name) or (fingerprint(table.frame) if table else None)


@dataclass(frozen=True)
class Comparison:
    old: Side
    new: Side
    tolerance: float
    inputs: list[Difference]
    outputs: list[Difference]
    attribution: pd.DataFrame | None

    @property
    def equal(self) -> bool:
        return not (self.inputs or self.outputs)

    @property
    def language(self) -> str:
        return self.new.inputs.settings["language"]


def _in_workbook(label: str, problem: Problem) -> Problem:
    place = problem.place
    return (
        problem
        if place.sheet == label
        else replace(problem, place=Place(f"[{label}]{place.sheet}", place.cell))
    )


def read_side(book: RangeSource, progress: Progress = no_progress, *, rerun: bool = False) -> Side:
    """A workbook's inputs and stored results. One that holds no results is run."""
    findings = Findings()
    try:
        inputs = local(read_inputs(book, {}, findings))
        outputs = {} if rerun else stored_outputs(book, inputs.model)
        lost = {
            name: request.hash
            for name, request in inputs.files.items()
            if request.hash and not request.matches(inputs.tables.get(name))
        }
        if outputs and lost:
            return Side(book.label, inputs, outputs, lost)
        findings.stop_if_any()
        return Side(book.label, inputs, outputs or dict(prepare(inputs).run(progress=progress)), {})
    except InputError as error:
        raise InputError(
            (_in_workbook(book.label, problem) for problem in error.problems), error.language
        ) from None


def _input_differences(old: Side, new: Side) -> list[Difference]:
    """A lost table is compared by its hash alone."""
    lost = dict.fromkeys([*old.lost, *new.lost])
    found = input_differences(old.inputs.with_tables(**lost), new.inputs.with_tables(**lost))
    for name in lost:
        if old.hash_of(name) != new.hash_of(name):
            found.append(
                Difference(name, CHANGED, "", "sha256", old.hash_of(name), new.hash_of(name))
            )
    return found


def _attribution(old: Side, new: Side, progress: Progress) -> pd.DataFrame:
    for side in (old, new):
        for name in side.lost:
            message = say(
                "The file of its {name} is missing or has changed, so it cannot be run again. "
                "Restore the file.",
                name=name,
            )
            raise refusal(side.label, message)
    return attribute(old.inputs, new.inputs, (old.figures, new.figures), progress)


def compare(
    old: Side,
    new: Side,
    tolerance: float = DEFAULT_TOLERANCE,
    explain: bool = False,
    progress: Progress = no_progress,
) -> Comparison:
    model, languages = old.inputs.model, [side.inputs.settings["language"] for side in (old, new)]
    with speaking(languages[1]):
        if new.inputs.model is not model:
            raise refusal(
                new.label, say("The two workbooks are of different models, and cannot be compared.")
            )
        tables = [old.outputs, new.outputs]
        if languages[0] != languages[1]:
            tables = [
                without_language(each, model, language)
                for each, language in zip(tables, languages, strict=True)
            ]
        steps = _attribution(old, new, progress) if explain else None
        outputs = output_differences(model, tables[0], tables[1], tolerance)
        return Comparison(old, new, tolerance, _input_differences(old, new), outputs, steps)
