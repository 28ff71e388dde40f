"""One column of cells turned into typed values, with a message for each cell that is wrong."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Ints
from xlmodel.tables import text
from xlmodel.tables.columns import NUMERIC, Column, Kind
from xlmodel.tables.raw import CellError, is_blank
from xlmodel.tables.words import fold, nearest, say, squeeze

_FLAGS = dict.fromkeys(("true", "vrai", "yes", "oui", "y", "o", "1"), True) | dict.fromkeys(
    ("false", "faux", "no", "non", "n", "0"), False
)
_LAST_SERIAL = 2_958_465  # 31 December 9999


class CellFault(ValueError):  # noqa: N818
    """What is wrong with a cell, and how to mend it."""


@dataclass(frozen=True)
class Conventions:
    """How to read what could be read in two ways. None means that nothing says."""

    decimal_mark: str | None = None
    date_order: str | None = None
    dates_from_1904: bool = False

    def settled_by(self, numbers: list[str], dates: list[str]) -> "Conventions":
        """Fill the gaps from texts that can be read in one way only, if they all agree."""
        marks = {self.decimal_mark} if self.decimal_mark else text.decimal_marks_shown(numbers)
        orders = {self.date_order} if self.date_order else text.date_orders_shown(dates)
        return replace(
            self,
            decimal_mark=marks.pop() if len(marks) == 1 else None,
            date_order=orders.pop() if len(orders) == 1 else None,
        )


def day_zero(from_1904: bool) -> date:
    """The day from which a workbook counts its dates."""
    return date(1904, 1, 1) if from_1904 else date(1899, 12, 30)


def as_text(cell: Any) -> str:
    """A cell as people see it: 12.0 is "12"."""
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e17 else f"{cell:.15g}"
    if isinstance(cell, datetime):
        return str(cell.date())
    return cell.code if isinstance(cell, CellError) else str(cell).strip()


def as_category(cell: Any) -> str:
    """Text to match with a table's key: without case or accents, and with one word for yes."""
    folded = fold(as_text(cell))
    return str(_FLAGS[folded]).lower() if len(folded) > 1 and folded in _FLAGS else folded


def _number(cell: Any, conventions: Conventions) -> float:
    try:
        if isinstance(cell, str):
            number = text.parse_number(cell, conventions.decimal_mark)
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            number = float(cell)
        else:
            raise ValueError(cell)
        if math.isfinite(number):
            return number
    except text.AmbiguousError:
        message = say(
            "'{value}' could have a decimal mark or a thousands separator. "
            "Set decimal_mark to point or comma.",
            value=cell,
        )
        raise CellFault(message) from None
    except ValueError:
        pass
    raise CellFault(say("'{value}' is not a number. Type a number.", value=as_text(cell)))


def _date(cell: Any, conventions: Conventions) -> date:
    if isinstance(cell, np.datetime64):
        cell = pd.Timestamp(cell)
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    written = as_text(cell)
    try:
        days = written.replace(",", ".").partition(".")
        if (
            days[0].isdigit()
            and (not days[2] or days[2].isdigit())
            and int(days[0]) <= _LAST_SERIAL
        ):
            return day_zero(conventions.dates_from_1904) + timedelta(int(days[0]))
        return text.parse_date(written, conventions.date_order)
    except text.AmbiguousError:
        message = say(
            "'{value}' could start with the day or with the month. "
            "Set date_order to day_first or month_first.",
            value=written,
        )
    except (ValueError, OverflowError):
        message = say(
            "'{value}' is not a date. Type it with a four-digit year, as in 2025-12-31.",
            value=written,
        )
    raise CellFault(message)


def _flag(cell: Any, conventions: Conventions) -> bool:
    if (word := fold(as_text(cell))) in _FLAGS:
        return _FLAGS[word]
    raise CellFault(
        say("'{value}' is neither true nor false. Type TRUE or FALSE.", value=as_text(cell))
    )


def _choice(cell: Any, column: Column) -> Any:
    written = re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", as_text(cell))
    for choice, others in column.choices.items():
        if (
            written == str(choice)
            or (
                not written.lstrip("+-").replace(".", "").replace(",", "").isdigit()
                and squeeze(written) in map(squeeze, (choice, *others))
            )
            or written in others
        ):
            return choice
    choices = ", ".join(map(str, column.choices))
    message = say(
        "'{value}' is not allowed. Use one of: {choices}.", value=written, choices=choices
    )
    names = (str(name) for choice, others in column.choices.items() for name in (choice, *others))
    guess = nearest(written, names, 0.5)
    raise CellFault(f"{message} {say('Is it {guess}?', guess=guess)}" if guess else message)


def _check_bounds(value: Any, column: Column) -> None:
    low, high, shown = column.low, column.high, as_text(value)
    if column.unit.kind is Kind.WHOLE and value % 1:
        raise CellFault(say("{value} is not a whole number. Round it.", value=shown))
    too_low, too_high = low is not None and value < low, high is not None and value > high
    if column.unit.kind is Kind.RATE and (too_low or too_high) and low <= value / 100 <= high:
        message = say(
            "{value} would be {hundredfold}%. Rates are decimals: type {value}% or {decimal}.",
            value=shown,
            hundredfold=as_text(value * 100),
            decimal=as_text(value / 100),
        )
        raise CellFault(message)
    if too_low:
        raise CellFault(
            say("{value} is too low. Use at least {low}.", value=shown, low=as_text(low))
        )
    if too_high:
        raise CellFault(
            say("{value} is too high. Use at most {high}.", value=shown, high=as_text(high))
        )


_READERS: dict[Kind, Callable[[Any, Conventions], Any]] = {
    **dict.fromkeys(NUMERIC, _number),
    Kind.DATE: _date,
    Kind.FLAG: _flag,
    Kind.TEXT: lambda cell, conventions: as_text(cell),
}


def read_cell(cell: Any, column: Column, conventions: Conventions) -> Any:
    """The cell's value, or the column's default if it is blank. Raises CellFault."""
    if isinstance(cell, CellError):
        if cell.code:
            raise CellFault(say("The cell shows {code}. Mend its formula.", code=cell.code))
        raise CellFault(
            say("The formula has no stored value. Open the workbook in Excel, calculate and save.")
        )
    if is_blank(cell):
        if column.required:
            raise CellFault(say("The cell is blank. Fill it in."))
        return column.default
    if column.choices:
        return _choice(cell, column)
    value = _READERS[column.unit.kind](cell, conventions)
    _check_bounds(value, column)
    return value


def _plain_numbers(texts: pd.Series, decimal_mark: str | None) -> pd.Series:
    """Digits with at most the known decimal mark, read all at once. Any other text gives NaN."""
    fraction = {"point": r"(\.[0-9]+)?", "comma": "(,[0-9]+)?"}.get(decimal_mark or "", "")
    plain = texts.where(texts.str.fullmatch(f"-?[0-9]+{fraction}"))
    return plain.str.replace(",", ".").astype(float)


def _plainly_right(cells: pd.Series, column: Column, mark: str | None) -> tuple[pd.Series, Flags]:
    """Values that need no more than array operations, and which of them are sound."""
    kind, is_text = column.unit.kind, isinstance(cells.dtype, pd.StringDtype)
    if column.choices:
        pass
    elif kind in NUMERIC and (is_text or cells.dtype.kind in "iuf"):
        numbers = _plain_numbers(cells, mark) if is_text else cells
        values = numbers.to_numpy(dtype=float, na_value=np.nan)
        low = -np.inf if column.low is None else column.low
        high = np.inf if column.high is None else column.high
        sound = np.isfinite(values) & (values >= low) & (values <= high)
        if kind is Kind.WHOLE and cells.dtype.kind not in "iu":
            sound &= values == np.round(values)
        return pd.Series(values, copy=not values.flags.owndata), sound
    elif kind is Kind.DATE and cells.dtype.kind == "M" and cells.dt.tz is None:
        days = cells.to_numpy().astype("datetime64[D]")
        low, high = (np.datetime64(d) for d in (column.low or date.min, column.high or date.max))
        return pd.Series(days, copy=False), (days >= low) & (days <= high)
    elif kind is Kind.TEXT and (is_text or cells.dtype.kind in "iu"):
        words = cells.str.strip() if is_text else cells.convert_dtypes(dtype_backend="pyarrow")
        words = words.astype("string[pyarrow]").astype("str")
        return words, (words.notna() & (words != "")).to_numpy(bool)
    return typed([None] * len(cells), column), np.zeros(len(cells), bool)


class Distinct:
    """A column's distinct cells, so that each is read once however long the column is."""

    def __init__(self, cells: pd.Series) -> None:
        self._all = cells.reset_index(drop=True)

    @cached_property
    def _factorized(self) -> tuple[Ints, pd.Index]:
        codes, cells = pd.factorize(self._all, use_na_sentinel=False)
        if cells.dtype == object:
            dtype = {"floating": float, "string": "str"}.get(pd.api.types.infer_dtype(cells))
            cells = cells.astype(dtype) if dtype else cells
        return codes, cells

    @property
    def codes(self) -> Ints:
        return self._factorized[0]

    @property
    def cells(self) -> pd.Index:
        return self._factorized[1]

    @property
    def texts(self) -> list[str]:
        if self._all.dtype.kind in "iufbM":
            return []
        return [cell for cell in self.cells.tolist() if isinstance(cell, str)]

    def read(self, column: Column, conventions: Conventions) -> tuple[pd.Series, dict[int, str]]:
        """The typed column, with no value where a cell is wrong, and the message for each code."""
        mark, faults = conventions.decimal_mark, {}
        if not column.choices and (self._all.dtype.kind in "iufM" or self._is_text(column)):
            whole, sound = _plainly_right(self._all, column, mark)
            if sound.all():
                return whole, {}
        plain, sound = _plainly_right(pd.Series(self.cells), column, mark)
        values = plain.to_numpy(_DTYPES.get(column.unit.kind, object), copy=True)
        others = np.flatnonzero(~sound)
        for code, cell in zip(others.tolist(), self.cells[others].tolist(), strict=True):
            try:
                values[code] = read_cell(cell, column, conventions)
            except CellFault as fault:
                values[code], faults[code] = None, str(fault)
        return typed(values, column).take(self.codes).reset_index(drop=True), faults

    def _is_text(self, column: Column) -> bool:
        return column.unit.kind is Kind.TEXT and isinstance(self._all.dtype, pd.StringDtype)

    def rows_of(self, faults: dict[int, str]) -> tuple[np.ndarray, Iterator[str]]:
        rows = np.flatnonzero(np.isin(self.codes, list(faults)))
        return rows, (faults[self.codes[row]] for row in rows)


_DTYPES: dict[Kind, Any] = {**dict.fromkeys(NUMERIC, float), Kind.DATE: "datetime64[D]"}


def typed(values: Any, column: Column) -> pd.Series:
    """Values of a column in its own dtype: float, date or text. None is no value."""
    kind = column.unit.kind
    if kind in _DTYPES:
        return pd.Series(np.asarray(values, dtype=_DTYPES[kind]))
    return pd.Series(values, dtype="str" if kind is Kind.TEXT else object)
