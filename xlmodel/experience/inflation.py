"""Annual inflation that reverts to a mean: its fit, its diagnostics and its paths.

dI = κ (mean − I) dt + σ dW, in steps of a year, is an autoregression of order 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, ratio

SCHEMES = ("euler", "exact")
SHORTEST_HISTORY, MOST_LAGS = 10, 10


@dataclass(frozen=True)
class Inflation:
    """I(t + 1) = mean + persistence · (I(t) − mean) + shock · ε, from I(0) = `start`."""

    start: float
    mean: float
    persistence: float = 0.0  # φ, which is not κ
    shock: float = 0.0

    def rates(self, draws: Floats) -> Floats:
        """Of years 1, 2, 3… along the last axis of standard normal `draws`."""
        rates, rate = np.zeros(draws.shape), np.full(draws.shape[:-1], self.start)
        for year in range(draws.shape[-1]):
            rate = self.mean + self.persistence * (rate - self.mean) + self.shock * draws[..., year]
            rates[..., year] = rate
        return rates

    def paths(self, numbers: range, years: int, seed: int) -> Floats:
        """As [path, year]. Path 2k + 1 has the opposite draws of path 2k."""
        draws = [
            np.random.default_rng([seed, pair]).standard_normal(years)
            for pair in range(numbers.start // 2, (numbers.stop + 1) // 2)
        ]
        both = np.stack([draws, np.negative(draws)], axis=1).reshape(-1, years)
        return self.rates(both[numbers.start % 2 :][: len(numbers)])

    def reversion_and_volatility(self, scheme: str) -> tuple[float, float]:
        if scheme == "euler":
            return 1 - self.persistence, self.shock
        reversion = -math.log(self.persistence)
        return reversion, self.shock * math.sqrt(2 * reversion / (1 - self.persistence**2))

    @property
    def long_run_deviation(self) -> float:
        return self.shock / math.sqrt(1 - self.persistence**2)


def from_parameters(
    start: float, mean: float, reversion: float, volatility: float, scheme: str
) -> Inflation:
    if scheme == "euler":
        return Inflation(start, mean, 1 - reversion, volatility)
    persistence = math.exp(-reversion)
    return Inflation(
        start, mean, persistence, volatility * math.sqrt((1 - persistence**2) / (2 * reversion))
    )


def _regress(history: Floats, order: int, skipped: int) -> tuple[Floats, Floats]:
    """The coefficients and residuals of an autoregression, fitted after the first values."""
    lagged = (history[skipped - lag : len(history) - lag] for lag in range(1, order + 1))
    design = np.column_stack([np.ones(len(history) - skipped), *lagged])
    coefficients = np.linalg.lstsq(design, history[skipped:])[0]
    return coefficients, history[skipped:] - design @ coefficients


def fit(history: Floats) -> Inflation:
    """By least squares. It has a mean only if its persistence is between −1 and 1."""
    (constant, slope), residuals = _regress(history, 1, 1)
    shock = math.sqrt(residuals @ residuals / (len(residuals) - 2))
    return Inflation(float(history[-1]), float(ratio(constant, 1 - slope)), float(slope), shock)


def autocorrelations(series: Floats, lags: int) -> Floats:
    """From lag 1."""
    centred = series - series.mean()
    products = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)])
    return ratio(products, centred @ centred)


def correlations(history: Floats) -> dict[str, Floats]:
    """By lag from 1. The partial ones solve the Yule-Walker equations."""
    lags = min(MOST_LAGS, len(history) // 4)
    plain = np.append(1.0, autocorrelations(history, lags))
    matrix = plain[np.abs(np.subtract.outer(np.arange(lags), np.arange(lags)))]
    partial = [np.linalg.solve(matrix[:k, :k], plain[1 : k + 1])[-1] for k in range(1, lags + 1)]
    return {
        "autocorrelation": plain[1:],
        "partial_autocorrelation": np.array(partial),
        "residual_autocorrelation": autocorrelations(_regress(history, 1, 1)[1], lags),
    }


def diagnostics(history: Floats) -> dict[str, float]:
    """P-values of tests on the residuals, and the AIC of orders 0 to 2 on the same years."""
    from scipy import stats

    residuals = _regress(history, 1, 1)[1]
    squares, size = correlations(history)["residual_autocorrelation"] ** 2, len(residuals)
    ljung_box = size * (size + 2) * (squares / (size - 1 - np.arange(len(squares)))).sum()
    found = {
        "box_pierce_p": stats.chi2.sf(size * squares.sum(), len(squares) - 1),
        "ljung_box_p": stats.chi2.sf(ljung_box, len(squares) - 1),
        "shapiro_p": stats.shapiro(residuals).pvalue,
        "wilcoxon_p": stats.wilcoxon(residuals).pvalue,
    }
    for order in range(3):
        errors = _regress(history, order, 2)[1]
        deviance = len(errors) * (math.log(2 * math.pi * (errors**2).mean()) + 1)
        found[f"aic_order_{order}"] = deviance + 2 * (order + 2)
    return {name: float(value) for name, value in found.items()}
