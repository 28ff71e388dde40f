"""Market risk, Articles 164 to 188. Interest-rate shocks are in `interest`."""

from collections.abc import Mapping

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.frameworks.solvency.aggregation import EQUITY, Amount, market_module
from xlmodel.frameworks.solvency.rules import Regime

PROPERTY_SHOCK = 0.25  # Article 174
CURRENCY_SHOCK = 0.25  # Article 188, either way

# Article 169: the fall, and the share of the symmetric adjustment that is added to it.
EQUITY_SHOCKS = {
    "type_1": (0.39, 1.0),
    "type_2": (0.49, 1.0),
    "strategic_type_1": (0.22, 0.0),
    "strategic_type_2": (0.22, 0.0),
    "infrastructure": (0.30, 0.77),
    "infrastructure_corporate": (0.36, 0.92),
}

UNRATED = 7
"""Follows the credit quality steps 0 to 6."""

# Article 176, in percent, by credit quality step and five-year band of duration.
_SPREAD_AT_BAND_START = np.array(
    [
        [0, 4.5, 7.0, 9.5, 12.0],
        [0, 5.5, 8.5, 11.0, 13.5],
        [0, 7.0, 10.5, 13.0, 15.5],
        [0, 12.5, 20.0, 25.0, 30.0],
        [0, 22.5, 35.0, 44.0, 46.6],
        [0, 37.5, 58.5, 61.0, 63.5],
        [0, 37.5, 58.5, 61.0, 63.5],
        [0, 15.0, 23.5, 29.5, 35.5],
    ]
)
_SPREAD_PER_YEAR = np.array(
    [
        [0.9, 0.5, 0.5, 0.5, 0.5],
        [1.1, 0.6, 0.5, 0.5, 0.5],
        [1.4, 0.7, 0.5, 0.5, 0.5],
        [2.5, 1.5, 1.0, 1.0, 0.5],
        [4.5, 2.5, 1.8, 0.5, 0.5],
        [7.5, 4.2, 0.5, 0.5, 0.5],
        [7.5, 4.2, 0.5, 0.5, 0.5],
        [3.0, 1.7, 1.2, 1.2, 0.5],
    ]
)

# Articles 185 to 187: by credit quality step, then for a single property.
CONCENTRATION_THRESHOLDS = np.array([0.03, 0.03, 0.03, 0.015, 0.015, 0.015, 0.015])
CONCENTRATION_FACTORS = np.array([0.12, 0.12, 0.21, 0.27, 0.73, 0.73, 0.73])
UNRATED_CONCENTRATION_STEP = 5  # Article 182(5)
PROPERTY_THRESHOLD, PROPERTY_FACTOR = 0.10, 0.12


def equity_shock(kind: str, adjustment: float, regime: Regime) -> float:
    """The fall in one kind of equity. The symmetric adjustment is held within the corridor."""
    fall, share = EQUITY_SHOCKS[kind]
    corridor = regime.symmetric_corridor
    return fall + share * min(max(adjustment, -corridor), corridor)


def equity_charge(losses: Mapping[str, Amount]) -> Floats:
    """Article 168, from the loss on each kind of equity in EQUITY_SHOCKS."""
    if unknown := losses.keys() - EQUITY_SHOCKS.keys():
        raise KeyError(f"not kinds of equity: {sorted(unknown)}")
    first, others = (
        np.maximum(sum(v for kind, v in losses.items() if kind.endswith("type_1") == listed), 0.0)
        for listed in (True, False)
    )
    return EQUITY.aggregate({"type_1": first, "type_2": others})


def spread_shock(steps: Ints, durations_years: Floats) -> Floats:
    """Article 176: the fall in a bond or loan, by credit quality step and modified duration."""
    durations = np.maximum(durations_years, 1)
    band = np.minimum(np.ceil(durations / 5).astype(int) - 1, 4)
    within = _SPREAD_PER_YEAR[steps, band] * (durations - 5 * band)
    return np.minimum((_SPREAD_AT_BAND_START[steps, band] + within) / 100, 1)


def concentration_charges(
    exposures: Floats, steps: Ints, is_property: Flags, assets: float
) -> Floats:
    """Articles 184 to 187, for each name. The module is their root sum of squares."""
    threshold = np.where(is_property, PROPERTY_THRESHOLD, CONCENTRATION_THRESHOLDS[steps])
    factor = np.where(is_property, PROPERTY_FACTOR, CONCENTRATION_FACTORS[steps])
    return factor * np.maximum(exposures - threshold * assets, 0)


def market_scr(
    charges: Mapping[str, Amount], regime: Regime, rates_up: Flags | None = None
) -> dict[str, Floats]:
    """`interest` and `market`, element by element.

    `charges` holds any of interest_up, interest_down, equity, property, spread, concentration and
    currency. The worse rate shock is retained, unless `rates_up` says which.
    """
    floored = {name: np.maximum(charge, 0.0) for name, charge in charges.items()}
    up, down = (floored.pop(f"interest_{side}", np.zeros(())) for side in ("up", "down"))
    rates_up = up >= down if rates_up is None else rates_up
    floored["interest"] = np.where(rates_up, up, down)
    rising, falling = (market_module(regime, rates_up=u).aggregate(floored) for u in (True, False))
    return {"interest": floored["interest"], "market": np.where(rates_up, rising, falling)}
