"""What a company is measured against: the rules, the curve and the equity market."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.extrapolation import SmithWilson, Smoothing, spot_rates
from xlmodel.frameworks.solvency.interest import DIRECTIONS, LONGEST_MATURITY_YEARS, shocked_curve
from xlmodel.frameworks.solvency.rules import Regime


@dataclass(frozen=True)
class Rates:
    """A curve as it was given, and how its long end is built under each method."""

    given: Curve
    smoothed: bool  # The rules in force for the given curve use the first smoothing point.
    smoothing: Smoothing = field(default_factory=Smoothing)
    alpha: float | None = None  # Smith-Wilson's
    extrapolate: bool = False  # The given rates are the market's, with no long end yet.

    @cached_property
    def years(self) -> Floats:
        return np.union1d(self.given.maturities_years, np.arange(1.0, LONGEST_MATURITY_YEARS + 1))

    @cached_property
    def smith_wilson(self) -> SmithWilson:
        """A curve that came whole holds at every year, however few maturities it lists."""
        known = self.given.maturities_years if self.extrapolate else self.years
        point = min(self.smoothing.first_point_years, known[-1])
        liquid = np.append(known[known < point], point)
        curve = Curve(liquid, spot_rates(self.given, liquid))
        return SmithWilson.through(curve, self.smoothing.ufr, self.alpha)

    def _extrapolated(self, smoothed: bool) -> Floats:
        if smoothed:
            return self.smoothing.spot_rates(self.given, self.years)
        return self.smith_wilson.spot_rates(self.years)

    def curve(self, smoothed: bool) -> Curve:
        """A curve that came whole is kept, and moved by the gap between the two methods."""
        if self.extrapolate:
            return Curve(self.years, self._extrapolated(smoothed))
        if smoothed == self.smoothed:
            return self.given
        gap = self._extrapolated(smoothed) - self._extrapolated(self.smoothed)
        gap *= self.years > self.smoothing.first_point_years
        return Curve(self.years, spot_rates(self.given, self.years) + gap)

    def adjusted(self, smoothed: bool, adjustment: float) -> Curve:
        """With a volatility adjustment on the liquid rates, and the long end built from them."""
        raised = replace(
            self, given=replace(self.given, spot_rates=self.given.spot_rates + adjustment)
        )
        rise = raised._extrapolated(smoothed) - self._extrapolated(smoothed)
        return Curve(self.years, spot_rates(self.curve(smoothed), self.years) + rise)


@dataclass(frozen=True)
class Environment:
    regime: Regime
    rates: Rates | None = None
    symmetric_adjustment: float = 0.0  # before the corridor
    corrected_spread: float = 0.0  # behind the volatility adjustment
    spread_sensitivity: float = 1.0

    def under(self, regime: Regime) -> "Environment":
        return replace(self, regime=regime)

    @cached_property
    def curve(self) -> Curve | None:
        return self.rates.curve(self.regime.smooths_curve) if self.rates else None

    @cached_property
    def liability_curve(self) -> Curve | None:
        """For best estimates. The risk margin and the rate shocks use the basic curve."""
        regime = self.regime
        adjustment = self.corrected_spread * regime.volatility_share
        adjustment *= self.spread_sensitivity if regime.scales_volatility else 1
        if self.rates and adjustment:
            return self.rates.adjusted(regime.smooths_curve, adjustment)
        return self.curve

    @cached_property
    def shocked_curves(self) -> dict[str, Curve]:
        if not (self.rates and self.curve):
            return {}
        return {
            side: shocked_curve(
                self.curve, self.regime, side, self.rates.smoothing, self.rates.given
            )
            for side in DIRECTIONS
        }
