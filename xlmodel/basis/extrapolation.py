"""Risk-free rates beyond the liquid maturities: Smith-Wilson, and the method of 2027."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve

SMALLEST_ALPHA, LARGEST_ALPHA = 0.05, 2.0
CONVERGENCE_TOLERANCE = 0.0001
"""Between the forward intensity and that of the ultimate forward rate."""
_ALPHA_STEP, _ALPHA_PRECISION = 0.01, 1e-10


class ExtrapolationError(ValueError):
    """These rates give no usable curve."""


def spot_rates(curve: Curve, years: Floats) -> Floats:
    """Compounded annually, at maturities above 0."""
    return curve.discount(years) ** (-1 / years) - 1


def _wilson(years: Floats, maturities: Floats, alpha: float) -> Floats:
    """α·min − exp(−α·max)·sinh(α·min), written so that nothing overflows."""
    low = alpha * np.minimum.outer(years, maturities)
    high = alpha * np.maximum.outer(years, maturities)
    return low - (np.exp(low - high) - np.exp(-low - high)) / 2


@dataclass(frozen=True)
class SmithWilson:
    """A curve through zero-coupon rates, whose forward rates tend to the ultimate one."""

    maturities_years: Floats
    weights: Floats  # EIOPA's Qb
    ufr: float
    alpha: float

    @classmethod
    def through(cls, liquid: Curve, ufr: float, alpha: float | None = None) -> "SmithWilson":
        """Without `alpha`, the smallest that converges in time is searched for."""
        alpha = _smallest_alpha(liquid, ufr) if alpha is None else alpha
        years = liquid.maturities_years
        excess = ((1 + ufr) / (1 + liquid.spot_rates)) ** years - 1
        try:
            weights = np.linalg.solve(_wilson(years, years, alpha), excess)
        except np.linalg.LinAlgError:
            raise ExtrapolationError from None
        return cls(years, weights.astype(float), ufr, alpha)

    def _correction(self, years: Floats) -> Floats:
        return 1 + _wilson(years, self.maturities_years, self.alpha) @ self.weights

    def spot_rates(self, years: Floats) -> Floats:
        correction = self._correction(years)
        if (correction <= 0).any():
            raise ExtrapolationError
        return (1 + self.ufr) * correction ** (-1 / years) - 1

    @property
    def convergence_gap(self) -> float:
        """From the ultimate intensity, 40 years after the last liquid point and at 60 or later."""
        maturities, alpha = self.maturities_years, self.alpha
        point = max(maturities[-1] + 40, 60)
        decay = np.exp(alpha * (maturities - point)) - np.exp(-alpha * (maturities + point))
        correction = self._correction(np.array([point]))[0]
        return abs(alpha / 2 * decay @ self.weights) / correction if correction > 0 else np.inf


def _smallest_alpha(liquid: Curve, ufr: float) -> float:
    """The gap need not fall steadily, so step up to the first alpha that serves, then bisect."""

    def converges(alpha: float) -> bool:
        return SmithWilson.through(liquid, ufr, alpha).convergence_gap <= CONVERGENCE_TOLERANCE

    steps = np.arange(SMALLEST_ALPHA, LARGEST_ALPHA, _ALPHA_STEP).tolist()
    high = next(filter(converges, steps), None)
    if high is None:
        raise ExtrapolationError
    low = max(high - _ALPHA_STEP, SMALLEST_ALPHA)
    while high - low > _ALPHA_PRECISION:
        middle = (low + high) / 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return high


@dataclass(frozen=True)
class Smoothing:
    """Article 46 as amended: forward rates go from the last liquid one to the ultimate one.

    The defaults are the euro's. `weights` gives each maturity's share in the last liquid forward
    rate, from the first smoothing point on; without them that point has it all.
    """

    ufr: float = 0.033
    first_point_years: float = 20.0
    alpha: float = 0.11
    weights: Mapping[float, float] | None = None

    def last_liquid_forward(self, market: Curve) -> float:
        """Compounded continuously."""
        point, total = self.first_point_years, 0.0
        for maturity, weight in (self.weights or {point: 1.0}).items():
            span = np.array([point - 1, point] if maturity == point else [point, maturity])
            total -= weight * (np.diff(np.log(market.discount(span))) / np.diff(span))[0]
        return total

    def spot_rates(self, market: Curve, years: Floats) -> Floats:
        ultimate = np.log1p(self.ufr)
        beyond = np.maximum(years - self.first_point_years, 0)
        fading = -np.expm1(-self.alpha * beyond) / self.alpha
        accrued = ultimate * beyond + (self.last_liquid_forward(market) - ultimate) * fading
        return np.expm1((accrued - np.log(market.discount(years - beyond))) / years)
