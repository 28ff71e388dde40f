"""Two workbooks compared: their inputs, their results, and what links the two."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.models.attribution import attribute
from xlmodel.models.cluster import local
from xlmodel.models.differences import CHANGED, Difference, input_differences, output_differences
from xlmodel.models.model import Inputs
from xlmodel.models.reading import read_inputs
from xlmodel.models.results import prepare
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.problems import Findings, InputError, Place, Problem, refusal
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.audit.stored import stored_outputs, without_language
from xlmodel.workbook.ranges import RangeSource

DEFAULT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Side:
    label: str
    inputs: Inputs
    outputs: dict[str, pd.DataFrame]
    policies_hash: str | None  # if the list that these results refer to is no longer there

    @property
    def figures(self) -> Mapping[str, Any]:
        summary = self.outputs.get("out_summary", pd.DataFrame())
        return dict(zip(summary.get("name", ()), summary.get("value", ()), strict=False))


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
        outputs, settings = {} if rerun else stored_outputs(book, inputs.model), inputs.settings
        of_the_list = (settings.place("policies_file"), settings.place("policies_hash"))
        if (
            outputs
            and settings.get("policies_hash")
            and any(p.place in of_the_list for p in findings.problems)
        ):
            return Side(
                book.label, inputs.with_tables(policies=None), outputs, settings["policies_hash"]
            )
        findings.stop_if_any()
        return Side(
            book.label, inputs, outputs or dict(prepare(inputs).run(progress=progress)), None
        )
    except InputError as error:
        raise InputError(
            (_in_workbook(book.label, problem) for problem in error.problems), error.language
        ) from None


def _input_differences(old: Side, new: Side) -> list[Difference]:
    if not (old.policies_hash or new.policies_hash):
        return input_differences(old.inputs, new.inputs)
    before, after = (
        side.policies_hash or fingerprint(side.inputs.tables["policies"].frame)
        for side in (old, new)
    )
    others = input_differences(
        old.inputs.with_tables(policies=None), new.inputs.with_tables(policies=None)
    )
    return [
        *others,
        *(
            [Difference("policies", CHANGED, "", "sha256", before, after)]
            if before != after
            else []
        ),
    ]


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
        steps = None
        if explain:
            if lost := next((side for side in (old, new) if side.policies_hash), None):
                raise refusal(
                    lost.label,
                    say(
                        "Its list of policies is missing or has changed, so it cannot be run "
                        "again. Restore the file."
                    ),
                )
            steps = attribute(old.inputs, new.inputs, (old.figures, new.figures), progress)
        outputs = output_differences(model, tables[0], tables[1], tolerance)
        return Comparison(old, new, tolerance, _input_differences(old, new), outputs, steps)
