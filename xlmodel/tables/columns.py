"""The declaration of a column or a setting.

Validation, examples, number formats and the reference pages all come from it.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from typing import Any

from xlmodel.tables.words import in_french, say, squeeze


class Kind(Enum):
    NUMBER = auto()
    RATE = auto()  # a number that people also write as a percentage
    WHOLE = auto()
    DATE = auto()
    TEXT = auto()
    FLAG = auto()


NUMERIC = (Kind.NUMBER, Kind.RATE, Kind.WHOLE)


@dataclass(frozen=True)
class Unit:
    kind: Kind
    name: str
    number_format: str

    @property
    def label(self) -> str:
        return say(self.name) if self.name else ""

    def show(self, value: float) -> str:
        """A figure in a message, to as many decimals as on a sheet."""
        if math.isnan(value):
            return say("n/a")
        decimals = self.number_format.partition(".")[2].count("0")
        if self.number_format == "General":
            shown = f"{value:,.6g}"
        elif self.number_format.endswith("%"):
            shown = f"{value:.{decimals}%}"
        else:
            shown = f"{value:,.{decimals}f}"
        return shown.replace(",", " ").replace(".", ",") if in_french() else shown


EUR = Unit(Kind.NUMBER, "EUR", '#,##0;(#,##0);"-"')
EUR_CENTS = Unit(Kind.NUMBER, "EUR", "#,##0.00")
SHARE = Unit(Kind.RATE, "%", "0.00%")
ANNUAL_RATE = Unit(Kind.RATE, "% a year", "0.00%")
PREMIUM_RATE = Unit(Kind.RATE, "% a year", "0.0000%")
PROBABILITY = Unit(Kind.RATE, "a year", "0.000000")
FACTOR = Unit(Kind.NUMBER, "", "0.000000")
LIVES = Unit(Kind.NUMBER, "lives", "#,##0.00")
NUMBER = Unit(Kind.NUMBER, "", "General")
COUNT = Unit(Kind.WHOLE, "", "#,##0")
INDEX = Unit(Kind.WHOLE, "", "0")
YEARS = Unit(Kind.WHOLE, "years", "0")
MEAN_YEARS = Unit(Kind.NUMBER, "years", "0.00")
MONTHS = Unit(Kind.WHOLE, "months", "0")
MEAN_MONTHS = Unit(Kind.NUMBER, "months", "0.0")
DAYS = Unit(Kind.WHOLE, "days", "0")
DATE = Unit(Kind.DATE, "", "yyyy-mm-dd")
TEXT = Unit(Kind.TEXT, "", "@")
FLAG = Unit(Kind.FLAG, "", "General")

REQUIRED: Any = object()
"""The default of a column that must be there and filled in."""

_SPELLINGS = {
    word.casefold().replace("/", "_").replace("-", "_"): word
    for word in (
        *("SCR", "BSCR", "SLT", "PVFP", "VIF", "RORAC", "IRR", "TAEA", "PV"),
        *("BEL", "RA", "CSM", "OCI", "LRC", "LIC", "locked-in"),
        *("MCR", "NSLT", "UPR", "VaR", "KS", "add-on", "unit-linked", "with-profit"),
        *("MCEV", "EEV", "TEV", "DREES", "non-hedgeable", "break-even"),
        *("VIF/SCR", "rising-risk", "new-business", "top-ups", "Shapiro-Wilk", "Jarque-Bera", "OS"),
    )
} | {"nonlife": "non-life", "99_5": "99.5"}


@cache
def english_label(key: str) -> str:
    """The key in words, so that an English header always matches its key."""
    padded = f"_{key}_"
    for letters, spelling in sorted(_SPELLINGS.items(), key=lambda item: -len(item[0])):
        padded = padded.replace(f"_{letters}_", f"_{spelling}_")
    words = padded.strip("_").replace("_", " ")
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Column:
    """A column of a table, a setting, or a figure of the summary."""

    key: str
    french: str
    unit: Unit
    help: str = ""
    default: Any = REQUIRED  # None lets a cell stay blank
    low: Any = None
    high: Any = None
    choices: Mapping[Any, tuple[str, ...]] = field(default_factory=dict)  # with their other names
    aliases: tuple[str, ...] = ()
    summed: bool = False  # An output's column gets a total.

    @property
    def label(self) -> str:
        return self.french if in_french() else english_label(self.key)

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def description(self) -> str:
        """The help, with any choices and default."""
        choices = f"One of {', '.join(map(str, self.choices))}." if self.choices else ""
        value = str(self.default).upper() if self.unit.kind is Kind.FLAG else self.default
        default = "" if self.required or self.default is None else f"By default, {value}."
        return " ".join(filter(None, (self.help, choices, default)))


def by_name(columns: Iterable[Column]) -> dict[str, Column]:
    """Columns by the squeezed form of each of their names. A key wins over another's alias."""
    columns = list(columns)
    others = {squeeze(name): c for c in columns for name in (c.french, *c.aliases)}
    return others | {squeeze(column.key): column for column in columns}
