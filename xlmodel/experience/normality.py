"""What a sample looks like, and whether a normal law could have given it."""

from statistics import NormalDist

import numpy as np

from xlmodel.basis.arrays import Floats

SMALLEST_SAMPLE, LARGEST_SHAPIRO_SAMPLE, CLASSES, SIGNIFICANCE = 20, 5000, 20, 0.05


def _normal_quantiles(sample: Floats, levels: Floats) -> Floats:
    scores = np.array([NormalDist().inv_cdf(level) for level in levels])
    return sample.mean() + sample.std(ddof=1) * scores


def is_testable(sample: Floats) -> bool:
    return len(sample) >= SMALLEST_SAMPLE and bool(np.ptp(sample) > 1e-9 * np.abs(sample).max())


def describe(sample: Floats) -> dict[str, float]:
    """Student's statistic tests a mean of zero, and says nothing of normality."""
    mean, deviation = float(sample.mean()), float(sample.std(ddof=1))
    error = deviation / len(sample) ** 0.5
    names = ("minimum", "lower_quartile", "median", "upper_quartile", "maximum")
    quartiles = dict(zip(names, np.quantile(sample, np.linspace(0, 1, 5)).tolist(), strict=True))
    return {"mean": mean, "deviation": deviation, **quartiles, "student": mean / error}


def normality_tests(sample: Floats) -> dict[str, float]:
    """The mean and deviation come from the sample, so the Kolmogorov-Smirnov distance has
    Lilliefors' 5% limit (Stephens, 1974), and the chi-square two degrees of freedom fewer.
    """
    from scipy import stats

    size, root = len(sample), len(sample) ** 0.5
    scores = (sample - sample.mean()) / sample.std(ddof=1)
    classes = min(CLASSES, size // 5)
    edges = _normal_quantiles(sample, np.arange(1, classes) / classes)
    counts = np.bincount(np.searchsorted(edges, sample), minlength=classes)
    thinned = sample[:: -(-size // LARGEST_SHAPIRO_SAMPLE)]
    return {
        "skewness": float(stats.skew(sample)),
        "excess_kurtosis": float(stats.kurtosis(sample)),
        "ks_distance": float(stats.ks_1samp(scores, stats.norm.cdf, method="asymp").statistic),
        "ks_limit": 0.895 / (root - 0.01 + 0.85 / root),
        "shapiro_wilk_p": float(stats.shapiro(thinned).pvalue) if np.ptp(thinned) else 0.0,
        "jarque_bera_p": float(stats.jarque_bera(sample).pvalue),
        "chi_square_p": float(stats.chisquare(counts, ddof=2).pvalue),
    }


def is_rejected(tests: dict[str, float]) -> bool:
    lowest = min(value for name, value in tests.items() if name.endswith("_p"))
    return lowest < SIGNIFICANCE or tests["ks_distance"] > tests["ks_limit"]


def histogram(sample: Floats) -> dict[str, Floats]:
    counts, edges = np.histogram(sample, CLASSES)
    law = NormalDist(sample.mean(), sample.std(ddof=1))
    expected = len(sample) * np.diff([law.cdf(edge) for edge in edges])
    return {"middle": (edges[:-1] + edges[1:]) / 2, "observed": counts * 1.0, "normal": expected}


def quantile_plot(sample: Floats) -> dict[str, Floats]:
    """At evenly spaced normal scores, where a normal sample lies on a straight line."""
    scores = np.linspace(-2.5, 2.5, 21)
    levels = np.array([NormalDist().cdf(score) for score in scores])
    normal = _normal_quantiles(sample, levels)
    return {"score": scores, "observed": np.quantile(sample, levels), "normal": normal}
