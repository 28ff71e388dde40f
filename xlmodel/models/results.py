"""Run a model, and hold what comes out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow

from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.models.cluster import local, on_scheduler
from xlmodel.models.model import Calculation, Check, Inputs
from xlmodel.models.reading import Source, read_inputs
from xlmodel.tables.problems import Findings, Problem, refusal
from xlmodel.tables.words import nearest, say, speaking


@dataclass(frozen=True, eq=False)
class Results(Mapping[str, pd.DataFrame]):
    """The `out_` tables by name."""

    tables: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any]  # as they were used, defaults included
    notes: tuple[Problem, ...]
    checks: tuple[Check, ...]  # empty unless every table was computed
    inputs: Inputs

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)

    def __repr__(self) -> str:
        return f"<Results: {', '.join(self)}>"


@dataclass(frozen=True)
class Job:
    """Inputs that have passed every check, ready to run."""

    inputs: Inputs
    calculation: Calculation
    findings: Findings

    @property
    def language(self) -> str:
        return self.inputs.settings["language"]

    def run(
        self, outputs: Iterable[str] | None = None, progress: Progress = no_progress
    ) -> Results:
        with speaking(self.language), on_scheduler(self.inputs.settings):
            names = self.calculation.outputs if outputs is None else self._known(outputs)
            tables = self.calculation.tables(names, progress)
            for name, table in tables.items():
                self._refuse_overflow(name, table)
            checks = self.calculation.checks(tables) if outputs is None else []
        notes = tuple(self.findings.notes)
        # Results do not name the scheduler, so that a reviewer's rerun stays on their machine.
        settings = {k: v for k, v in self.calculation.settings.items() if k != "scheduler"}
        return Results(tables, settings, notes, tuple(checks), local(self.inputs))

    def _known(self, outputs: Iterable[str]) -> tuple[str, ...]:
        names, available = (
            (outputs,) if isinstance(outputs, str) else tuple(outputs),
            self.calculation.outputs,
        )
        for name in names:
            if name not in available:
                guess = nearest(name, available)
                message = say(
                    "These inputs give no table {name}. Did you mean {guess}?",
                    name=name,
                    guess=guess,
                )
                raise refusal("outputs", message)
        return names

    def _refuse_overflow(self, name: str, table: pd.DataFrame) -> None:
        """Only a column declared as possibly blank, such as a ratio, may hold NaN."""
        for column in self.inputs.model.output(name).columns:
            if column.key in table and table[column.key].dtype.kind == "f":
                values = table[column.key].to_numpy()
                if np.isfinite(values).all():
                    continue
                if np.isinf(values).any() or column.required:
                    message = say(
                        "{column} is not a finite number. Look for an extreme input.",
                        column=column.key,
                    )
                    raise refusal(name, message)


def prepare(inputs: Inputs, findings: Findings | None = None) -> Job:
    """Check the inputs against one another. Raises InputError with every problem found so far."""
    findings = findings or Findings()
    with speaking(inputs.settings["language"]):
        return Job(inputs, inputs.model.prepare(inputs, findings), findings)


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Job:
    findings = Findings()
    inputs = read_inputs(source, overrides or {}, findings)
    pyarrow.default_memory_pool().release_unused()  # It would hoard a long file's raw text.
    return prepare(inputs, findings)
