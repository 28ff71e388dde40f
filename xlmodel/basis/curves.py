"""Discounting on a curve of spot rates."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats


@dataclass(frozen=True)
class Curve:
    """Annually compounded spot rates, by rising maturity."""

    maturities_years: Floats
    spot_rates: Floats

    def discount(self, years: Floats) -> Floats:
        """Log-linear between maturities, from 1 at time 0, with the last forward rate held."""
        times = np.append(0.0, self.maturities_years)
        logs = np.append(0.0, -self.maturities_years * np.log1p(self.spot_rates))
        last_slope = (logs[-1] - logs[-2]) / (times[-1] - times[-2])
        return np.exp(np.interp(years, times, logs) + last_slope * np.maximum(years - times[-1], 0))

    def monthly_discount(self, months: int) -> Floats:
        """The factors at times 0, 1, … `months`."""
        return self.discount(np.arange(months + 1) / 12)


def flat_curve(annual_rate: float) -> Curve:
    return Curve(np.array([1.0]), np.array([float(annual_rate)]))
