"""Black-Scholes puts, in arithmetic alone so that the compiler prices several at once.

Library calls to exp and erfc cannot be vectorised, and would take ten times as long.
"""

import math

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.compiled import inlined, kernel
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
    value = 0.0
    for coefficient in coefficients:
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
def put(spot: float, strike: float, d2: float, deviation: float) -> float:
    """strike·Φ(-d2) - spot·Φ(-d1), where the strike is discounted and d1 = d2 + deviation."""
    d1 = d2 + deviation
    x1, x2 = min(abs(d1), 50.0), min(abs(d2), 10.0)
    density = strike * _bell(x2) if x2 < 10 else 0.0  # It equals spot·exp(-d1²/2).
    bottom_1, bottom_2 = _polynomial(_TAIL_BOTTOM, x1), _polynomial(_TAIL_BOTTOM, x2)
    scale = density / (bottom_1 * bottom_2)
    tail_1 = scale * _polynomial(_TAIL_TOP, x1) * bottom_2
    tail_2 = scale * _polynomial(_TAIL_TOP, x2) * bottom_1
    paid = tail_2 if d2 > 0 else strike - tail_2
    given = tail_1 if d1 > 0 else spot - tail_1
    return max(paid - given, 0.0)


@kernel
def _log_ratio(spot: float, strike: float) -> float:
    return _FAR if strike <= 0 else -_FAR if spot <= 0 else math.log(spot / strike)


@kernel
def black_scholes(spot: float, strike: float, deviation: float) -> float:
    """One put. The strike is discounted, and the deviation is the volatility times √years."""
    deviation = max(deviation, _LEAST_VOLATILITY)
    d2 = _log_ratio(spot, strike) / deviation - deviation / 2
    return put(spot, max(strike, 0.0), d2, deviation)


@kernel
def put_strips(contracts: Contracts, kept: Floats, discount: Floats, years: Ints) -> Floats:
    """The value of a top-up at the end of each of a contract's first `years`, or a few more.

    A cap sells back a put struck at the floor less the cap.
    """
    horizon = len(discount) - 1
    strips = np.zeros((len(years), horizon))
    roots, inverse_roots, logs = np.empty(horizon), np.empty(horizon), np.empty(horizon)
    for year in range(horizon):
        roots[year], logs[year] = math.sqrt(year + 1), math.log(discount[year + 1])
        inverse_roots[year] = 1 / roots[year]

    for row in range(len(years)):
        savings, floor, cap = contracts.savings[row], contracts.floor[row], contracts.cap[row]
        volatility = max(contracts.volatility[row], _LEAST_VOLATILITY)
        if kept[row] == 1 and contracts.floor_growth[row] == 0:
            # Most contracts: one logarithm serves every year, and the loop vectorises.
            padded = min((years[row] + _LANES - 1) // _LANES * _LANES, horizon)
            for sold in range(2 if cap < floor else 1):
                sign, strike = (-1.0, floor - cap) if sold else (1.0, floor)
                log_ratio, inverse = _log_ratio(savings, strike), 1 / volatility
                for year in range(padded):
                    deviation = volatility * roots[year]
                    d2 = (log_ratio - logs[year]) * inverse * inverse_roots[year] - deviation / 2
                    strips[row, year] += sign * put(
                        savings, strike * discount[year + 1], d2, deviation
                    )
            continue
        for year in range(years[row]):
            savings *= kept[row]
            floor *= 1 + contracts.floor_growth[row]
            deviation = volatility * roots[year]
            value = black_scholes(savings, floor * discount[year + 1], deviation)
            if cap < floor:
                value -= black_scholes(savings, (floor - cap) * discount[year + 1], deviation)
            strips[row, year] = value
    return strips
