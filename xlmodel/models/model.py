"""What a model declares, and what it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, Protocol

import pandas as pd

from xlmodel.basis.blocks import Progress
from xlmodel.tables.columns import Column
from xlmodel.tables.fingerprint import fingerprint
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import InputTable, Table


class ChartKind(Enum):
    LINES = auto()
    COLUMNS = auto()
    STACKED = auto()
    BARS = auto()  # sorted
    WATERFALL = auto()  # signed steps, then their total
    SCATTER = auto()  # points, without lines


@dataclass(frozen=True)
class Chart:
    """Columns of an output table, against its first one."""

    kind: ChartKind
    title: str
    table: str
    series: tuple[str, ...]
    against: str | None = None  # in place of the first column
    opens_with_balance: bool = False  # The first step of a waterfall is no rise or fall.


@dataclass(frozen=True)
class OutputTable:
    """An `out_` range, and the sheet that it stands on."""

    name: str
    sheet: str
    title: str
    convention: str  # signs and timing, stated under the title
    columns: tuple[Column, ...]
    keys: int = 1  # how many of the first columns tell rows apart
    remarks: tuple[str, ...] = ()  # Columns that only explain, so that rewording them is no change.
    translated_keys: bool = False  # Its first column changes with the language.
    charts: tuple[Chart, ...] = ()
    statement: str | None = None  # the sheet of a view with years across
    subtotals: tuple[str, ...] = ()  # the lines that stand out in that view
    heat_scale: float | None = None  # For a heat map: the distance from 0 that is shaded darkest.


@dataclass(frozen=True)
class Term:
    """One side of a check. `formula` names a column as {out_x.key}, a cell as {out_x.key[0]},
    and a figure as {out_summary.name}.
    """

    formula: str
    value: float


RELATIVE_TOLERANCE = 1e-9
"""Of a check, on the amounts that pass through it."""


@dataclass(frozen=True)
class Check:
    label: str
    left: Term
    right: Term
    tolerance: float

    @property
    def passed(self) -> bool:
        return bool(abs(self.left.value - self.right.value) <= self.tolerance)


@dataclass(frozen=True)
class FileRequest:
    """An input to read from another file, and the cell that asks for it."""

    name: str
    file: str
    place: Place
    sheet: str | None = None
    column: str | None = None
    hash: str | None = None  # Results that refer to a table say what it held.

    def matches(self, table: Table | None) -> bool:
        return not self.hash or (table is not None and fingerprint(table.frame) == self.hash)


@dataclass(frozen=True)
class Inputs:
    model: "Model"
    settings: Settings
    tables: Mapping[str, Table]
    files: Mapping[str, FileRequest] = field(default_factory=dict)  # of tables that came from one
    reading_tables: Mapping[str, Table] = field(default_factory=dict)  # `columns`, if it is there

    def with_settings(self, **values: Any) -> "Inputs":
        return replace(self, settings=self.settings.with_values(**values))

    def with_tables(self, **tables: Table | None) -> "Inputs":
        """None takes a table away."""
        merged = {**self.tables, **tables}
        return replace(self, tables={k: table for k, table in merged.items() if table is not None})


class Calculation(Protocol):
    """One run of a model. It computes a table, and what that needs, when it is asked for."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting, with the defaults that depend on other inputs worked out."""

    @property
    def outputs(self) -> tuple[str, ...]:
        """The tables that these inputs give."""

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]: ...

    def figures(self, progress: Progress) -> dict[str, float]:
        """The figures of `out_summary`."""

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]: ...


def frame(header: str, *rows: tuple[Any, ...]) -> pd.DataFrame:
    """A small table of an example."""
    return pd.DataFrame(rows, columns=header.split())


@dataclass(frozen=True)
class Example:
    settings: Mapping[str, Any]
    sheets: Mapping[str, Mapping[str, pd.DataFrame]]  # the tables on each sheet, by name

    @property
    def inputs(self) -> dict[str, Any]:
        """As `xlmodel.run` takes them."""
        tables = {name: table for sheet in self.sheets.values() for name, table in sheet.items()}
        return {"settings": dict(self.settings), **tables}


@dataclass(frozen=True)
class Model:
    name: str
    title: str
    settings: tuple[Column, ...]
    inputs: tuple[InputTable, ...]
    keys: tuple[Column, ...]  # what a lookup table can be keyed by, besides the user's columns
    outputs: tuple[OutputTable, ...]
    figures: tuple[Column, ...]
    headlines: tuple[str, ...]  # the figures on the Summary sheet
    summary_charts: tuple[Chart, ...]
    prepare: Callable[[Inputs, Findings], Calculation]  # raises InputError
    example: Callable[[], Example]

    def output(self, name: str) -> OutputTable:
        return next(output for output in self.outputs if output.name == name)

    def figure(self, key: str) -> Column:
        return next(figure for figure in self.figures if figure.key == key)
