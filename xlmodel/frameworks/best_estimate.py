"""Monthly flows valued at every year end.

Flows come with a first axis for the first year end at which their policies are in force, since
future business counts only from then on.
"""

from collections.abc import Callable

import numpy as np

from xlmodel.basis.arrays import Floats, sum_from


def spread(monthly: Floats, pattern: Floats) -> Floats:
    """Each month's amount spread over that month and the next ones, by `pattern`."""
    out = monthly * pattern[0]
    for delay in range(1, len(pattern)):
        out[..., delay:] += pattern[delay] * monthly[..., :-delay]
    return out


def unpaid(incurred: Floats, settlement: Floats) -> Floats:
    """By year end from 0, the claims incurred since the valuation date and not yet paid."""
    at_month_ends = spread(incurred, sum_from(settlement)[1:])
    return np.append(0.0, at_month_ends[11::12])


def at_year_ends(
    discounted: Floats,
    discount: Floats,
    value_after: Callable[[Floats, int], Floats] = lambda flows, time: flows[..., time:].sum(-1),
) -> Floats:
    """By year end from 0, on the last axis, the value then of the flows that follow.

    `discounted` is at the valuation date, and `discount` is by month.
    """
    in_force = np.cumsum(discounted, axis=0)
    values = [
        value_after(in_force[min(time // 12, len(in_force) - 1)], time) / discount[time]
        for time in range(0, discounted.shape[-1] + 1, 12)
    ]
    return np.stack(values, axis=-1)
