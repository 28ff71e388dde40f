"""The regulation's shocks, as the lanes that a product's backward pass runs."""

import numpy as np

from xlmodel.frameworks.solvency.underwriting import SHOCKS
from xlmodel.products.shocks import LANE


def lane_of(shock: str) -> int:
    return list(SHOCKS).index(shock)


def shock_lanes() -> np.ndarray:
    lanes = [
        (
            (shock.mortality_factor, shock.incidence_factor, shock.lapse_factor),
            (shock.mortality_shift, 0.0, 0.0),
            shock.largest_lapse_fall,
            shock.slower_recovery,
            lane_of(shock.followed_by or name),
            shock.floored_by_policy,
        )
        for name, shock in SHOCKS.items()
    ]
    return np.array(lanes, dtype=LANE)
