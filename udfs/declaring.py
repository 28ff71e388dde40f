"""A worksheet function's one declaration, which gives its checks, its VBA and its help."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from inspect import Parameter, Signature
from typing import Any

import numpy as np
import xlwings

from xlmodel.basis.arrays import Floats
from xlmodel.tables.cells import CellFault, Conventions, read_cell
from xlmodel.tables.columns import NUMBER, REQUIRED, Column, Kind, Unit
from xlmodel.tables.problems import InputError
from xlmodel.tables.raw import from_excel, is_blank

Rows = list[list[Any]]


class ArgumentError(ValueError):
    """Excel shows #VALUE!, and XLM_WHY gives this message."""


class Form(Enum):
    CELL = auto()
    VECTOR = auto()  # one row or column; blanks at its end are left out
    RANGE = auto()  # rows of cells, as they are
    REPEATED = auto()  # any number of further ranges


@dataclass(frozen=True)
class Argument:
    column: Column
    form: Form = Form.CELL

    @property
    def name(self) -> str:
        return self.column.key

    @property
    def shown(self) -> str:
        """In a signature."""
        if self.form is Form.REPEATED:
            return f"{self.name}..."
        return self.name if self.column.required else f"[{self.name}]"

    @property
    def parameter(self) -> Parameter:
        if self.form is Form.REPEATED:
            return Parameter(self.name, Parameter.VAR_POSITIONAL)
        default = Parameter.empty if self.column.required else None
        return Parameter(self.name, Parameter.POSITIONAL_OR_KEYWORD, default=default)

    def read(self, given: Any) -> Any:
        rows = as_rows(given)
        cells = [cell for row in rows for cell in row]
        if self.form in (Form.RANGE, Form.REPEATED) and not all(map(is_blank, cells)):
            return rows
        if self.form is Form.VECTOR:
            if min(len(rows), len(rows[0])) > 1:
                raise ArgumentError(f"{self.name}: give one row or one column.")
            while len(cells) > 1 and is_blank(cells[-1]):
                cells.pop()
            return np.array([self._cell(cell) for cell in cells])
        if self.form is Form.CELL and len(cells) > 1:
            raise ArgumentError(f"{self.name}: give one cell, not a range.")
        return self._cell(cells[0])

    def _cell(self, cell: Any) -> Any:
        try:
            value = read_cell(cell, self.column, Conventions())
        except CellFault as fault:
            raise ArgumentError(f"{self.name}: {fault}") from None
        return int(value) if self.column.unit.kind is Kind.WHOLE and value is not None else value


def as_rows(given: Any) -> Rows:
    """A value, a list or rows, as rows."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    rows = given if isinstance(given, list | tuple) else [given]
    cells = [
        [from_excel(cell) for cell in (row if isinstance(row, list | tuple) else [row])]
        for row in rows
    ]
    return cells if cells and cells[0] else [[None]]


@dataclass(frozen=True)
class Function:
    name: str
    help: str
    arguments: Sequence[Argument]
    call: Callable[..., Any]  # takes values as Excel sends them

    @property
    def reads_dates(self) -> bool:
        return any(
            each.column.unit.kind is Kind.DATE or each.form is Form.REPEATED
            for each in self.arguments
        )

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(each.shown for each in self.arguments)})"


def _for_excel(result: Any) -> Any:
    """Plain floats and rows. Excel would show NaN as a blank, so it is refused."""
    if isinstance(result, np.ndarray):
        result = result[:, None].tolist() if result.size > 1 else result.item()
    if isinstance(result, list | tuple):
        return [_for_excel(part) for part in result]
    if isinstance(result, float | np.floating) and not np.isfinite(result):
        raise ArgumentError("There is no finite answer for these arguments.")
    return result.item() if isinstance(result, np.generic) else result


def worksheet_function(*declared: Argument | Column) -> Callable[[Callable[..., Any]], Function]:
    """Declare a function of checked values. Its docstring is its help."""
    arguments = [each if isinstance(each, Argument) else Argument(each) for each in declared]

    def declare(function: Callable[..., Any]) -> Function:
        signature = Signature([each.parameter for each in arguments])

        @functools.wraps(function, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def call(*given: Any, **named: Any) -> Any:
            bound, values = signature.bind(*given, **named).arguments, list[Any]()
            for each in arguments:
                if each.form is Form.REPEATED:
                    values += map(each.read, bound.get(each.name, ()))
                else:
                    values.append(each.read(bound.get(each.name)))
            try:
                return _for_excel(function(*values))
            except InputError as error:
                raise ArgumentError(" | ".join(map(str, error.problems))) from None

        call.__signature__, call.__annotations__ = signature, {}  # type: ignore[attr-defined]
        exposed = xlwings.func(call)
        for each in arguments:  # Without err_to_str, an error cell would arrive as a blank.
            exposed = xlwings.arg(each.name, ndim=2, err_to_str=True)(exposed)
        return Function(
            function.__name__, " ".join((function.__doc__ or "").split()), arguments, exposed
        )

    return declare


def argument(
    name: str,
    unit: Unit,
    help: str,
    default: Any = REQUIRED,
    low: Any = None,
    high: Any = None,
    **more: Any,
) -> Column:
    return Column(name, name, unit, help, default, low, high, **more)


def numbers(name: str, rows: Rows, low: float | None = None) -> Floats:
    """A range as a grid, with NaN for a blank. A fault names its row and column."""
    cells = np.full((len(rows), max(map(len, rows))), np.nan)
    column = argument(name, NUMBER, "", np.nan, low)
    for top, row in enumerate(rows):
        for left, cell in enumerate(row):
            try:
                cells[top, left] = read_cell(cell, column, Conventions())
            except CellFault as fault:
                raise ArgumentError(f"{name}, row {top + 1}, column {left + 1}: {fault}") from None
    return cells
