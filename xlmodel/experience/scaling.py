"""One factor that fits a reference table to experience."""

import numpy as np

from xlmodel.basis.arrays import Floats

METHODS = ("proportional_hazard", "actual_expected")


def expected_events(reference: Floats, exposure: Floats, events: Floats, method: str) -> float:
    """What the events are divided by. `exposure` is the time at risk, in the table's periods.

    A hazard applies to that time. A probability applies to the lives at risk, among whom one
    that leaves counts to the end of its period: half a period more, on average.
    """
    if method == "actual_expected":
        return float((reference * (exposure + events / 2)).sum())
    return float((hazard(reference) * exposure).sum())


def hazard(probability: Floats) -> Floats:
    """Constant within the period."""
    return -np.log1p(-probability)


def scaled(reference: Floats, factor: float, method: str) -> Floats:
    if method == "actual_expected":
        return np.minimum(factor * reference, 1.0)
    return 1 - (1 - reference) ** factor


def uncensored_hazard_factor(reference_hazards: Floats) -> float:
    """From the cumulative reference hazard at each event, when every life is seen to its end.

    The factor times that hazard is a unit exponential, whose logarithm has a mean of −γ.
    """
    return float(np.exp(-np.euler_gamma - np.log(reference_hazards).mean()))
