"""What every source of cash flows gives to the measurement."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from xlmodel.basis.blocks import Progress
from xlmodel.frameworks.ifrs17.risk import Estimate
from xlmodel.tables.problems import Place
from xlmodel.tables.words import say

CEDED_SUFFIX = " ceded"
Estimates = dict[str, Estimate]
"""By group."""


@dataclass(frozen=True)
class Group:
    name: str
    portfolio: str
    cohort: int  # the year in which its contracts started, or the closing of its recognition
    locked_in: int  # the closing whose curve it keeps
    place: Place  # the first cell that names it
    reinsures: str | None = None

    @property
    def held(self) -> bool:
        return self.reinsures is not None


@dataclass(frozen=True)
class Stress:
    """Factors on the assumptions of the last closing, or another calibration of them."""

    factors: Mapping[str, float] = field(default_factory=dict)
    curve_shift: float = 0.0
    calibration: str | None = None

    def __getitem__(self, name: str) -> float:
        return self.factors.get(name, 1.0)


@dataclass
class View:
    """The future as seen at one closing."""

    estimates: Estimates = field(default_factory=dict)
    new_business: Estimates = field(default_factory=dict)  # as seen at the start of the year
    runs: dict[str, Estimates] = field(default_factory=dict)  # on the way from old to new
    ra_before: dict[str, float] = field(default_factory=dict)
    unsplit_claims: set[str] = field(default_factory=set)  # groups without accident years

    def add(self, other: "View") -> None:
        self.estimates |= other.estimates
        self.new_business |= other.new_business
        self.ra_before |= other.ra_before
        self.unsplit_claims |= other.unsplit_claims
        for step, estimates in other.runs.items():
            self.runs.setdefault(step, {}).update(estimates)


class Source(Protocol):
    groups: dict[str, Group]
    present: dict[int, set[str]]  # by closing, the groups that it has rows for

    def view(self, closing: int, progress: Progress) -> View: ...

    def restated(self, central: Estimates, stress: Stress) -> Estimates:
        """Its own groups at the last closing."""


def no_units_message(name: str) -> str:
    return say("{name} has no coverage units, so its CSM cannot be released. Give them.", name=name)


def gap_message(name: str, closing: int) -> str:
    return say(
        "There is a gap in the closings: {name} goes on, but has no row at closing {closing}. "
        "Add its rows, or a row of zeros if it has ended.",
        name=name,
        closing=closing,
    )
