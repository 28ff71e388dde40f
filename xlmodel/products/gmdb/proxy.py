"""The reserve between two full runs, estimated from an equity index, a currency and a yield."""

import numpy as np

from xlmodel.basis.arrays import Flags, Floats

PRICES_UP, PRICES_DOWN = 0.05, -0.20
"""The two moves in unit prices on which the proxy is fitted."""


def effect(move: Floats, impact_up: Floats, impact_down: Floats) -> Floats:
    """The change in the reserve for a move in unit prices: a straight line on each side of 0."""
    return move * np.where(move >= 0, impact_up / PRICES_UP, impact_down / PRICES_DOWN)


def fitted(move: Floats) -> Flags:
    return (move >= PRICES_DOWN - 1e-12) & (move <= PRICES_UP + 1e-12)
