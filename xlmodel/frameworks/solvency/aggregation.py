"""Charges combined through the regulation's correlation matrices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.solvency.rules import Regime

Amount = Floats | float
"""One figure, or one for each year or simulation."""


def is_live(amount: Amount) -> bool:
    """Not nil throughout."""
    return bool(amount.any() if isinstance(amount, np.ndarray) else amount)


@dataclass(frozen=True)
class Module:
    """Each risk with its correlations to the risks before it."""

    lower_triangle: Mapping[str, tuple[float, ...]]

    @cached_property
    def risks(self) -> tuple[str, ...]:
        return tuple(self.lower_triangle)

    @property
    def correlations(self) -> Floats:
        below = np.zeros((len(self.risks), len(self.risks)))
        for row, values in enumerate(self.lower_triangle.values()):
            below[row, :row] = values
        return below + below.T + np.eye(len(below))

    def aggregate(self, charges: Mapping[str, Amount]) -> Floats:
        """√(Σ Corr_ij · SCR_i · SCR_j), element by element. A risk left out is nil."""
        if unknown := charges.keys() - set(self.risks):
            raise KeyError(f"not risks of this module: {sorted(unknown)}")
        # Skipping nil charges saves most of the work when the others are long arrays of draws.
        live = [(n, charges[r]) for n, r in enumerate(self.risks) if is_live(charges.get(r, 0.0))]
        square = np.zeros(np.broadcast(0.0, *charges.values()).shape)
        for row, (position, charge) in enumerate(live):
            correlations = self.lower_triangle[self.risks[position]]
            earlier = sum(2 * correlations[n] * other for n, other in live[:row] if correlations[n])
            square += charge * (charge + earlier)
        return np.sqrt(square)


HEALTH_SLT = Module(  # Article 151
    {
        "mortality": (),
        "longevity": (-0.25,),
        "disability": (0.25, 0),
        "expense": (0.25, 0.25, 0.5),
        "revision": (0, 0.25, 0, 0.5),
        "lapse": (0, 0.25, 0, 0.5, 0),
    }
)
LIFE = Module(  # Article 136
    {**HEALTH_SLT.lower_triangle, "catastrophe": (0.25, 0, 0.25, 0.25, 0, 0.25)}
)
HEALTH = Module({"slt": (), "nslt": (0.5,), "catastrophe": (0.25, 0.25)})  # Article 144
HEALTH_NSLT = Module({"premium_reserve": (), "lapse": (0,)})  # Article 145
HEALTH_CATASTROPHE = Module(  # Article 160
    {"mass_accident": (), "concentration": (0,), "pandemic": (0, 0)}
)
NONLIFE = Module({"premium_reserve": (), "lapse": (0,), "catastrophe": (0.25, 0)})  # Article 114
DEFAULT = Module({"type_1": (), "type_2": (0.75,)})  # Article 189
EQUITY = Module({"type_1": (), "type_2": (0.75,)})  # Article 168
BSCR = Module(  # Directive 2009/138/EC, Annex IV
    {
        "market": (),
        "default": (0.25,),
        "life": (0.25, 0.25),
        "health": (0.25, 0.25, 0.25),
        "nonlife": (0.25, 0.5, 0, 0),
    }
)


def market_module(regime: Regime, *, rates_up: bool) -> Module:
    """Article 164. The correlations with interest rates depend on which shock was the worse."""
    with_assets = 0.0 if rates_up else 0.5
    with_spread = 0.0 if rates_up else regime.spread_correlation_rates_down
    return Module(
        {
            "interest": (),
            "equity": (with_assets,),
            "property": (with_assets, 0.75),
            "spread": (with_spread, 0.75, 0.5),
            "concentration": (0, 0, 0, 0),
            "currency": (0.25, 0.25, 0.25, 0.25, 0),
        }
    )
