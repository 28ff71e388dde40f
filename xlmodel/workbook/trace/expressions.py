"""Arithmetic that yields a spreadsheet formula and its value together."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from xlmodel.workbook.areas import Area, on_sheet
from xlmodel.workbook.report.pages import Formula, Page

_COMPARE, _ADD, _MULTIPLY, _POWER, _ATOM = range(5)


def _binary(
    sign: str, binding: int, apply: Callable[[Any, Any], Any], *, reflected: bool = False
) -> Callable[["Expression", "Expression | float | str"], "Expression"]:
    def combine(self: "Expression", other: "Expression | float | str") -> "Expression":
        left, right = (literal(other), self) if reflected else (self, literal(other))
        try:
            value = apply(left.value, right.value)
        except ZeroDivisionError:  # Only in the branch of an IF that is not taken.
            value = math.nan
        return Expression(
            f"{left.within(binding)}{sign}{right.within(binding + 1)}", value, binding
        )

    return combine


@dataclass(frozen=True)
class Expression:
    text: str
    value: Any
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    @property
    def formula(self) -> Formula:
        return Formula(f"={self.text}", self.value)

    __add__ = _binary("+", _ADD, operator.add)
    __radd__ = _binary("+", _ADD, operator.add, reflected=True)
    __sub__ = _binary("-", _ADD, operator.sub)
    __rsub__ = _binary("-", _ADD, operator.sub, reflected=True)
    __mul__ = _binary("*", _MULTIPLY, operator.mul)
    __rmul__ = _binary("*", _MULTIPLY, operator.mul, reflected=True)
    __truediv__ = _binary("/", _MULTIPLY, operator.truediv)
    __rtruediv__ = _binary("/", _MULTIPLY, operator.truediv, reflected=True)
    __pow__ = _binary("^", _POWER, operator.pow)
    __lt__ = _binary("<", _COMPARE, operator.lt)
    __le__ = _binary("<=", _COMPARE, operator.le)
    __gt__ = _binary(">", _COMPARE, operator.gt)
    __ge__ = _binary(">=", _COMPARE, operator.ge)
    equals = _binary("=", _COMPARE, operator.eq)


def literal(value: Expression | float | str) -> Expression:
    if isinstance(value, Expression):
        return value
    return Expression(f'"{value}"' if isinstance(value, str) else f"{value:.15G}", value)


def _function(name: str, apply: Callable[..., Any]) -> Callable[..., Expression]:
    def call(*arguments: Expression | float | str) -> Expression:
        given = [literal(argument) for argument in arguments]
        return Expression(
            f"{name}({','.join(each.text for each in given)})",
            apply(*(each.value for each in given)),
        )

    return call


def _match(value: float, bounds: list[float], kind: int = 1) -> int:
    return sum(bound <= value for bound in bounds)


def _index(cells: list[Any], row: float, column: float | None = None) -> Any:
    """NaN outside the range, as can happen in the branch of an IF that is not taken."""
    try:
        found = cells[int(row) - 1] if column is None else cells[int(row) - 1][int(column) - 1]
    except IndexError:
        return math.nan
    return math.nan if found is None else found


IF = _function("IF", lambda test, then, otherwise: then if test else otherwise)
AND = _function("AND", lambda *tests: all(tests))
MIN, MAX = _function("MIN", min), _function("MAX", max)
INT, ABS = _function("INT", math.floor), _function("ABS", abs)
EXP, LN = _function("EXP", math.exp), _function("LN", math.log)
SQRT = _function("SQRT", math.sqrt)
NORMSDIST = _function("NORMSDIST", lambda x: math.erfc(-x / math.sqrt(2)) / 2)
SUM = _function("SUM", math.fsum)
MATCH, INDEX = _function("MATCH", _match), _function("INDEX", _index)
YEAR, MONTH, DAY = (
    _function(part.upper(), operator.attrgetter(part)) for part in ("year", "month", "day")
)
ONE = Expression("1", 1)


def reference(area: Area, value: Any) -> Expression:
    """A cell or a range, from any sheet."""
    return Expression(area.address, value)


def from_sheet(page: Page, cell: Expression) -> Expression:
    """A cell of `page`, as another sheet refers to it."""
    return Expression(on_sheet(page.title, cell.text), cell.value)
