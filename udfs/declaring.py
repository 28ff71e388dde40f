"""A worksheet function's one declaration, which gives its checks, its VBA and its help."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import xlwings

from xlmodel.tables.cells import CellFault, Conventions, read_cell
from xlmodel.tables.columns import REQUIRED, Column, Kind, Unit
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
        names = (
            a.name + "..."
            if a.form is Form.REPEATED
            else a.name
            if a.column.required
            else f"[{a.name}]"
            for a in self.arguments
        )
        return f"{self.name}({', '.join(names)})"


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
        positional = inspect.Parameter.POSITIONAL_OR_KEYWORD
        signature = inspect.Signature(
            [
                inspect.Parameter(each.name, inspect.Parameter.VAR_POSITIONAL)
                if each.form is Form.REPEATED
                else inspect.Parameter(
                    each.name, positional, **({} if each.column.required else {"default": None})
                )
                for each in arguments
            ]
        )

        @functools.wraps(function, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def call(*given: Any, **named: Any) -> Any:
            bound, values = signature.bind(*given, **named).arguments, list[Any]()
            for each in arguments:
                values += map(
                    each.read,
                    bound.get(each.name, ())
                    if each.form is Form.REPEATED
                    else [bound.get(each.name)],
                )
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
