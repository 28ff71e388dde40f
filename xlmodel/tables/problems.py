"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from xlmodel.tables.words import current_language, say

MOST_LISTED = 100
"""Cells listed for one fault in one column; the rest are counted."""


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    """A1 for (0, 0)."""
    return f"{column_letters(column)}{row + 1}"


@dataclass(frozen=True)
class Place:
    """A cell on a sheet or in a file. Without a cell, the sheet or file as a whole."""

    sheet: str
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet


@dataclass(frozen=True)
class Problem:
    place: Place
    message: str  # what is wrong, then how to mend it

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class InputError(ValueError):
    """The input cannot be run. `problems` lists everything found."""

    def __init__(self, problems: Iterable[Problem], language: str | None = None) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        self.language = language or current_language()
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(place: Place | str, message: str) -> InputError:
    """An error with a single problem."""
    return InputError([Problem(Place(place) if isinstance(place, str) else place, message)])


@dataclass
class Findings:
    """Problems, which stop a run, and notes, which go with its results."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)

    def refuse(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))

    def refuse_many(self, problems: Iterable[Problem], count: int) -> None:
        """List the first of `count` like problems, and say how many more there are."""
        for listed, problem in enumerate(problems):
            if listed == MOST_LISTED:
                more = say("The same holds for {count} more cells.", count=count - listed - 1)
                suffix = f" {more}" if count > listed + 1 else ""
                self.refuse(problem.place, problem.message + suffix)
                return
            self.problems.append(problem)

    def note(self, place: Place, message: str) -> None:
        if (note := Problem(place, message)) not in self.notes:
            self.notes.append(note)

    def stop_if_any(self) -> None:
        if self.problems:
            raise InputError(self.problems)
