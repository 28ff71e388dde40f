"""The usual shortcut to future SCRs: each charge runs off in proportion to a driver."""

from collections.abc import Mapping

import numpy as np

from xlmodel.basis.arrays import Floats, ratio


def run_off(opening: Mapping[str, float], drivers: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each opening charge scaled by its driver, then floored. A driver starting at 0 gives 0."""
    return {
        name: np.maximum(charge * np.nan_to_num(ratio(drivers[name], drivers[name][0])), 0)
        for name, charge in opening.items()
    }
