"""A workbook's names and Excel tables, and the cells that they stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlmodel.workbook.areas import Area, parse_area


@dataclass(frozen=True)
class NamedRange:
    name: str
    refers_to: str
    area: Area | None  # None if the name is no plain range
    table: str | None = None  # the Excel table that it is, or stands for
    local_to: str | None = None
    has_totals: bool = False  # An Excel table's totals row lies just below its area.


def excel_table(name: str, sheet: str, cells: str, *, has_totals: bool) -> NamedRange:
    area = parse_area(cells, sheet)
    area = area and area.resized(rows=area.rows - has_totals)
    return NamedRange(name, f"{sheet}!{cells}", area, table=name, has_totals=has_totals)


def defined_name(
    name: str,
    formula: str,
    local_to: str | None,
    tables: Mapping[str, NamedRange],
    sheets: Sequence[str],
) -> NamedRange:
    """A name for a plain range, or for one of `tables`, which are keyed in lower case."""
    formula = formula.removeprefix("=")
    if table := tables.get(re.sub(r"\[(#All)?\]$", "", formula).lower()):
        return replace(table, name=name, local_to=local_to)
    area = parse_area(formula)
    return NamedRange(
        name, formula, area if area and area.sheet in sheets else None, local_to=local_to
    )
