"""Black-Scholes puts, in arithmetic alone so that the compiler prices several at once.

Library calls to exp and erfc cannot be vectorised, and would take ten times as long.
"""

import math
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, kernel, routine
from xlmodel.products.gmdb.book import Contracts

_LANES = 8  # the widest vector: a loop over fewer years would run them one at a time
_LEAST_VOLATILITY = 1e-100  # It stands for 0, and keeps the quotients finite.
_FAR = 1e3  # a log of savings over strike beyond any deviation

# Hart (1968), approximation 5666: the normal tail over exp(-x²/2). Highest power first.
_TAIL_TOP = (
    *(0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383),
    *(112.079291497871, 221.213596169931, 220.206867912376),
)
_TAIL_BOTTOM = (
    *(0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461),
    *(296.564248779674, 637.333633378831, 793.826512519948, 440.413735824752),
)
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(8, -1, -1))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    value = coefficients[0]
    for coefficient in coefficients[1:]:
        value = value * x + coefficient
    return value


@inlined
def _bell(x: float) -> float:
    """exp(-x²/2) for x up to 10, as the 64th power of a short series."""
    value = _polynomial(_EXP_SERIES, x * x / -128)
    for _ in range(6):
        value *= value
    return value


@inlined
def _put(spot: float, strike: float, d2: float, deviation: float) -> float:
    """strike·Φ(-d2) - spot·Φ(-d1), where the strike is discounted and d1 = d2 + deviation."""
    d1 = d2 + deviation
    x1, x2 = min(abs(d1), 50.0), min(abs(d2), 10.0)
    density = strike * _bell(x2) if x2 < 10 else 0.0  # It equals spot·exp(-d1²/2).
    bottom_1, bottom_2 = _polynomial(_TAIL_BOTTOM, x1), _polynomial(_TAIL_BOTTOM, x2)
    scale = density / (bottom_1 * bottom_2)
    tail_1 = scale * (_polynomial(_TAIL_TOP, x1) * bottom_2)
    tail_2 = scale * (_polynomial(_TAIL_TOP, x2) * bottom_1)
    paid = tail_2 if d2 > 0 else strike - tail_2
    given = tail_1 if d1 > 0 else spot - tail_1
    return max(paid - given, 0.0)


@routine
def _log_ratio(spot: float, strike: float) -> float:
    return _FAR if strike <= 0 else -_FAR if spot <= 0 else math.log(spot / strike)


@routine
def black_scholes(spot: float, strike: float, deviation: float) -> float:
    """One put. The strike is discounted, and the deviation is the volatility times √years."""
    deviation = max(deviation, _LEAST_VOLATILITY)
    d2 = _log_ratio(spot, strike) / deviation - deviation / 2
    return _put(spot, max(strike, 0.0), d2, deviation)


class _Times(NamedTuple):
    """The year ends, continued to fill the last vector."""

    years: Floats
    roots: Floats
    inverse_roots: Floats
    discount: Floats
    log_discount: Floats


def _times(discount: Floats) -> _Times:
    factors = np.append(discount[1:], np.ones(-(len(discount) - 1) % _LANES))
    years = np.arange(1.0, len(factors) + 1)
    return _Times(years, np.sqrt(years), 1 / np.sqrt(years), factors, np.log(factors))


@kernel
def _add_level_puts(
    strips: Floats,
    sign: float,
    contracts: Contracts,
    strikes: Floats,
    kept: Floats,
    times: _Times,
    years: Ints,
) -> None:
    """On a level strike no year needs a logarithm of its own, so the loop vectorises."""
    log_ratios, inverses = np.empty(len(years)), np.empty(len(years))
    for row in range(len(years)):  # Ahead, so that the loop below never waits for them.
        log_ratios[row] = _log_ratio(contracts.savings[row], strikes[row])
        inverses[row] = 1 / max(contracts.volatility[row], _LEAST_VOLATILITY)

    left, drift, puts = np.ones(len(times.years)), -times.log_discount, np.empty(len(times.years))
    for row in range(len(years)):
        if kept[row] != left[0]:
            share, log_kept = 1.0, math.log(kept[row])
            for year in range(len(left)):
                share *= kept[row]
                left[year] = share
                drift[year] = times.years[year] * log_kept - times.log_discount[year]
        savings, strike = contracts.savings[row], strikes[row]
        log_ratio, inverse = log_ratios[row], inverses[row]
        volatility = max(contracts.volatility[row], _LEAST_VOLATILITY)
        for year in range((years[row] + _LANES - 1) // _LANES * _LANES):
            deviation = volatility * times.roots[year]
            d2 = (log_ratio + drift[year]) * inverse * times.inverse_roots[year] - deviation / 2
            puts[year] = _put(savings * left[year], strike * times.discount[year], d2, deviation)
        for year in range(years[row]):
            strips[row, year] += sign * puts[year]


@routine
def _add_indexed_puts(
    strips: Floats, contracts: Contracts, kept: Floats, times: _Times, years: Ints
) -> None:
    for row in range(len(years)):
        savings, floor, cap = contracts.savings[row], contracts.floor[row], contracts.cap[row]
        for year in range(years[row]):
            savings *= kept[row]
            floor *= 1 + contracts.floor_growth[row]
            factor, deviation = times.discount[year], contracts.volatility[row] * times.roots[year]
            strips[row, year] += black_scholes(savings, floor * factor, deviation)
            if cap < floor:
                strips[row, year] -= black_scholes(savings, (floor - cap) * factor, deviation)


def put_strips(contracts: Contracts, kept: Floats, discount: Floats, years: Ints) -> Floats:
    """The value of a top-up at the end of each of a contract's first `years`, and then 0.

    A cap sells back a put struck at the floor less the cap.
    """
    strips, times = np.zeros((len(years), len(discount) - 1)), _times(discount)
    floor, cap, indexed = contracts.floor, contracts.cap, contracts.floor_growth != 0
    _add_level_puts(strips, 1.0, contracts, floor, kept, times, years * ~indexed)
    if (capped := (cap < floor) & ~indexed).any():
        _add_level_puts(strips, -1.0, contracts, floor - cap, kept, times, years * capped)
    if indexed.any():
        _add_indexed_puts(strips, contracts, kept, times, years * indexed)
    return strips
