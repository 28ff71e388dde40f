"""Chain ladder on cumulative claims, with the standard error of Mack (1993).

A triangle is an array [origin, delay], with NaN in the cells not yet observed. There is no tail
factor: claims are complete at the last delay.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints, ratio


def ragged_cells(cumulative: Floats) -> Flags:
    """The cells that keep a triangle, oldest origin first, from ending on one diagonal.

    That diagonal is the one on which most rows end. Older rows may be complete.
    """
    origins, delays = cumulative.shape
    observed = ~np.isnan(cumulative)
    period = np.add.outer(np.arange(origins), np.arange(delays))
    diagonals = range(origins + delays - 2, origins - 2, -1)
    return min((observed != (period <= diagonal) for diagonal in diagonals), key=np.count_nonzero)


def _pairs(cumulative: Floats) -> tuple[Floats, Floats]:
    """Each cell and the next, both 0 where the next is not observed."""
    known = ~np.isnan(cumulative[:, 1:])
    return np.where(known, cumulative[:, :-1], 0), np.where(known, cumulative[:, 1:], 0)


def development_factors(cumulative: Floats) -> Floats:
    """Volume-weighted, from each delay to the next. NaN where claims grow out of nothing."""
    before, after = (cells.sum(axis=0) for cells in _pairs(cumulative))
    return np.where((before == 0) & (after == 0), 1.0, ratio(after, before))


def _variances(cumulative: Floats, factors: Floats) -> Floats:
    """Mack's σ² by delay. With one pair left it is min(σ⁴ₖ₋₁/σ²ₖ₋₂, σ²ₖ₋₂, σ²ₖ₋₁), his own rule."""
    before, after = _pairs(cumulative)
    squares = np.nan_to_num(ratio((after - factors * before) ** 2, before)).sum(axis=0)
    variances = ratio(squares, ((before > 0).sum(axis=0) - 1).clip(0))
    for delay in np.flatnonzero(np.isnan(variances)):
        if delay >= 2:
            older, last = variances[delay - 2 : delay]
            variances[delay] = np.min([last**2 / older, older, last]) if older != 0 else 0.0
    return variances


@dataclass(frozen=True)
class ChainLadder:
    """An error is NaN where the triangle is too small to estimate it."""

    factors: Floats  # from each delay to the next
    latest: Floats  # by origin, like the two below
    ultimates: Floats
    standard_errors: Floats
    total_standard_error: float

    @property
    def reserves(self) -> Floats:
        return self.ultimates - self.latest


def chain_ladder(cumulative: Floats, overrides: Mapping[int, float] | None = None) -> ChainLadder:
    """`overrides` replaces factors, by position. Variances stay those that the data show."""
    observed = development_factors(cumulative)
    factors = observed.copy()
    for delay, factor in (overrides or {}).items():
        factors[delay] = factor
    last: Ints = (~np.isnan(cumulative)).sum(axis=1) - 1
    latest = cumulative[np.arange(len(cumulative)), last]
    variances, volumes = _variances(cumulative, observed), _pairs(cumulative)[0].sum(axis=0)

    # Mack's (1999) recursion, which carries process and estimation error delay by delay.
    projected, errors, total_error = latest.copy(), np.zeros(len(latest)), 0.0
    for delay in range(last.min(), len(factors)):
        moving, factor, variance = last <= delay, factors[delay], variances[delay]
        claims, volume = projected[moving], volumes[delay] or np.nan
        errors[moving] = errors[moving] * factor**2 + variance * claims * (1 + claims / volume)
        total_error = total_error * factor**2 + variance * claims.sum() * (
            1 + claims.sum() / volume
        )
        projected[moving] *= factor
    return ChainLadder(factors, latest, projected, np.sqrt(errors), float(np.sqrt(total_error)))
