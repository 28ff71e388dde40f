"""The put reserve when contracts may be surrendered, floored at zero on each path."""

import numpy as np
from numpy.typing import NDArray

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import kernel
from xlmodel.basis.draws import first_state, uniform
from xlmodel.products.gmdb.lives import Weights
from xlmodel.products.gmdb.strips import Strips


@kernel
def exact_reserves(strips: Strips, weights: Weights, lapse: Floats, classes: Ints) -> Floats:
    """Over every year of surrender, weighted by its chance."""
    reserves = np.empty(len(classes))
    for row, group in enumerate(classes):
        staying, so_far, reserve = 1.0, 0.0, 0.0
        for year in range(lapse.shape[1]):
            reserve += staying * lapse[group, year] * max(so_far, 0.0)
            staying *= 1 - lapse[group, year]
            claims = weights.claims[group, year] * strips.top_ups[row, year]
            so_far += claims - weights.fees[group, year] * strips.fees[row, year]
        reserves[row] = reserve + staying * max(so_far, 0.0)
    return reserves


@kernel
def simulated_reserves(
    outgo: Floats, lapse: Floats, classes: Ints, streams: NDArray[np.uint64], seed: int, count: int
) -> Floats:
    """For each simulation, the total reserve and the number surrendered.

    `outgo` is each contract's insurer leg less its fee leg, by year.
    """
    totals = np.zeros((2, count))
    for row, group in enumerate(classes):
        for simulation in range(count):
            state, so_far = first_state(seed, streams[row], simulation), 0.0
            for year in range(lapse.shape[1]):
                draw, state = uniform(state)
                if draw <= lapse[group, year]:
                    totals[1, simulation] += 1
                    break
                so_far += outgo[row, year]
            totals[0, simulation] += max(so_far, 0.0)
    return totals
