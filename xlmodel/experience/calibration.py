"""How far smoothing moves the reserve of the open claims."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.experience.whittaker import Penalty


class Trial(NamedTuple):
    """One smoothing, and the open claims valued at 1 a month with it and without."""

    ages: Penalty
    durations: Penalty
    raw_reserve: float
    smoothed_reserve: float
    student_t: float  # a guide only: it ignores the pairing, and the error of the table itself

    @property
    def smoothing(self) -> tuple[Penalty, Penalty]:
        return self.ages, self.durations

    @property
    def gap(self) -> float:
        return float(ratio(self.smoothed_reserve, self.raw_reserve)) - 1

    @property
    def weight(self) -> float:
        return self.ages.weight + self.durations.weight

    def passes(self, threshold: float) -> bool:
        """Smoothing may not lower the reserve, nor raise it significantly."""
        return self.gap >= 0 and abs(self.student_t) < threshold


def trial(ages: Penalty, durations: Penalty, raw: Floats, smoothed: Floats) -> Trial:
    """From each open claim's reserve on the two tables."""
    student_t = math.nan
    if len(raw) > 1:
        error = smoothed.std(ddof=1) / math.sqrt(len(raw))
        student_t = float(ratio(smoothed.mean() - raw.mean(), error))
    return Trial(ages, durations, float(raw.sum()), float(smoothed.sum()), student_t)


def choose(trials: Sequence[Trial], threshold: float) -> Trial:
    """The heaviest that passes; else the heaviest with no significant gap; else the lightest."""
    passing = [each for each in trials if each.passes(threshold)]
    if close := passing or [each for each in trials if abs(each.student_t) < threshold]:
        return max(close, key=lambda each: each.weight)
    return min(trials, key=lambda each: each.weight)
