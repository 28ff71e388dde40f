"""The warnings that stand on a table, beside the values that they concern."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from xlmodel.basis.arrays import Flags

OK = "ok"


def cell_flags(impossible: Flags, at_risk: Flags, thin: Flags) -> np.ndarray:
    """The worst that holds for each cell. Ages run down; beyond those observed is extrapolated."""
    seen = at_risk.reshape(len(at_risk), -1).sum(axis=1) > 0
    beyond = ~(np.maximum.accumulate(seen) & np.maximum.accumulate(seen[::-1])[::-1])
    outside = np.broadcast_to(beyond, at_risk.shape[::-1]).T
    return np.select(
        [impossible, outside, ~at_risk, thin], ["impossible", "extrapolated", "empty", "thin"], OK
    )


def months_flag(flags: np.ndarray) -> str:
    """One age's flags in a line, as in "thin 20-31; empty 32-35"."""
    spans: dict[str, list[str]] = {}
    first = 0
    for flag, run in groupby(flags.tolist()):
        last = first + len(list(run)) - 1
        spans.setdefault(flag, []).append(f"{first}-{last}" if last > first else str(first))
        first = last + 1
    return "; ".join(f"{flag} {', '.join(at)}" for flag, at in spans.items() if flag != OK) or OK


def sexes_flag(flags: Mapping[str, str]) -> str:
    """One age's flags in a line, as in "thin F"."""
    return "; ".join(f"{flag} {sex}" for sex, flag in flags.items() if flag != OK) or OK
