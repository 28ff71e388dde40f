"""Numbers and dates written as text, in the ways that people write them."""

import re
from collections.abc import Iterable
from datetime import date

from xlmodel.tables.words import fold

_NOISE = re.compile(r"[\s\u200b\ufeff'’€]|eur(?:os?)?", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?)([\d.,]*\d[\d.,]*)(e[+-]?\d+)?([%‰]?)", re.IGNORECASE | re.ASCII)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED_THOUSANDS = re.compile(r"\d[\s'’]\d")
_SPACED_NUMBER = re.compile(r"\D*\d{1,3}([\s'’]+\d{3})+([.,]\d*)?\D*")
_OTHER_MARK = {".": ",", ",": "."}
_POWERS = {"": 0, "%": -2, "‰": -3}

_TIME = re.compile(r"(t|\s+)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*(z|[ap]m|\+00:?00)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d{4})")
_MONTH_NAMES = (
    *("january janvier", "february fevrier", "march mars", "april avril", "may mai"),
    *("june juin", "july juillet", "august aout", "september septembre"),
    *("october octobre", "november novembre", "december decembre"),
)


class AmbiguousError(ValueError):
    """The text has two readings, and nothing says which."""


def _number_parts(text: str) -> tuple[str, ...] | None:
    if _SPACED_THOUSANDS.search(text) and not _SPACED_NUMBER.fullmatch(text):
        return None
    bare = _NOISE.sub("", text).replace("−", "-")
    if bare.startswith("(") and bare.endswith(")"):
        bare = "-" + bare[1:-1]
    match = _NUMBER.fullmatch(bare)
    return match.groups(default="") if match else None


def _readings(digits: str, exponent: str, unit: str) -> dict[str, str]:
    """For each decimal mark that makes sense of the digits, the same number with a point."""
    readings = {}
    for mark, other in _OTHER_MARK.items():
        whole, _, fraction = digits.partition(mark)
        may_group = not (exponent or unit) and _GROUPED[other].fullmatch(whole)
        if (not fraction or fraction.isdigit()) and (other not in whole or may_group):
            readings[mark] = f"{whole.replace(other, '')}.{fraction}"
    return readings


def decimal_marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks proved by texts that can be read in only one way."""
    marks: set[str] = set()
    for text in texts:
        unproved = any(mark in text for mark in _OTHER_MARK if mark not in marks)
        parts = _number_parts(text) if unproved or text.count(".") + text.count(",") > 1 else None
        if parts and len(readings := _readings(*parts[1:])) == 1:
            marks |= readings.keys()
    return {"point" if mark == "." else "comma" for mark in marks}


def parse_number(text: str, decimal_mark: str | None) -> float:
    """`234 162 €`, `3,3 %` or `1,234.5`. The mark decides only what could be read both ways."""
    parts = _number_parts(text)
    readings = _readings(*parts[1:]) if parts else {}
    if not parts or not readings:
        raise ValueError(text)
    sign, _, exponent, unit = parts
    if len(set(readings.values())) == 1:
        digits = next(iter(readings.values()))
    elif decimal_mark:
        digits = readings["." if decimal_mark == "point" else ","]
    else:
        raise AmbiguousError(text)
    return float(f"{sign}{digits}e{int(exponent[1:] or 0) + _POWERS[unit]}")


def _without_time(text: str) -> str:
    return _TIME.sub("", fold(text))


def date_orders_shown(texts: Iterable[str]) -> set[str]:
    """The orders proved by dates with a day above 12."""
    orders = set()
    for text in texts:
        if match := _YEAR_LAST.fullmatch(_without_time(text)):
            first, second = int(match[1]), int(match[2])
            if (first > 12) != (second > 12):
                orders.add("day_first" if first > 12 else "month_first")
    return orders


def _named_month_date(text: str) -> date:
    """`15 juin 1985`, `15-Jun-1985` or `June 15, 1985`."""
    words = re.findall(r"[a-z]{3,}", text)
    numbers = sorted(re.findall(r"\d+", text), key=len)
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(word) for name in names.split() for word in words[-1:])
    ]
    if len(months) != 1 or len(numbers) != 2 or len(numbers[1]) != 4:
        raise ValueError(text)
    return date(int(numbers[1]), months[0], int(numbers[0]))


def parse_date(text: str, order: str | None) -> date:
    """A date with a four-digit year. Once an order is known, a date that breaks it is refused."""
    bare = _without_time(text)
    if match := _YEAR_FIRST.fullmatch(bare):
        year, month, day = (int(part) for part in match.groups() if part)
        return date(year, month, day)
    if match := _YEAR_LAST.fullmatch(bare):
        day, month, year = map(int, match.groups())
        if order is None and day != month and max(day, month) <= 12:
            raise AmbiguousError(text)
        if order == "month_first" or (order is None and month > 12):
            day, month = month, day
        return date(year, month, day)
    return _named_month_date(bare)
