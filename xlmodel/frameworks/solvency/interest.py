"""The interest-rate shocks, Articles 165 to 167."""

from dataclasses import replace
from typing import Literal

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.extrapolation import Smoothing, spot_rates
from xlmodel.frameworks.solvency.rules import Regime

Direction = Literal["up", "down"]
DIRECTIONS: tuple[Direction, ...] = ("up", "down")
LONGEST_MATURITY_YEARS = 150
SMALLEST_RISE_2016, UFR_SHIFT_2027 = 0.01, 0.0015

# By maturity from 1 year.
# fmt: off
_PERCENT_2016 = {
    "up": (70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26),
    "down": (75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29),
}
_PERCENT_2027 = {
    "up": (
        61, 53, 49, 46, 45, 41, 37, 34, 32, 30, 30, 30, 30, 29, 28, 28, 27, 26, 26, 25,
        25, 24, 24, 23, 22, 22, 21, 21, 20, 20, 20, 20, 20, 20, 20, 20, 21, 21, 21, 21,
        21, 21, 21, 21, 21, 21, 21, 21, 21, 21,
    ),
    "down": (
        58, 51, 44, 40, 40, 38, 37, 38, 39, 40, 41, 42, 43, 44, 45, 47, 48, 49, 49, 50,
        49, 50, 51, 51, 52, 52, 53, 53, 53, 53, 53, 53, 54, 54, 54, 54, 55, 55, 56, 57,
        57, 58, 59, 61, 62, 62, 63, 64, 64, 65,
    ),
}
_BASIS_POINTS_2027 = {
    "up": (
        214, 186, 172, 161, 158, 144, 130, 119, 112, 105, 105, 105, 105, 102, 98, 98, 95, 91, 91,
        88, 87, 85, 82, 80, 78, 76, 74, 72, 70, 69, 70, 71, 71, 71, 71, 72, 72, 72, 73, 73,
        74, 74, 75, 75, 75, 75, 75, 74, 74, 73,
    ),
    "down": (
        116, 99, 83, 74, 71, 67, 63, 62, 61, 61, 60, 60, 59, 58, 57, 56, 55, 54, 52, 50,
        49, 49, 48, 48, 47, 46, 45, 44, 42, 41, 40, 39, 37, 36, 35, 34, 33, 32, 31, 30,
        29, 28, 27, 26, 25, 23, 22, 21, 19, 18,
    ),
}
# fmt: on


def _along(years: Floats, table: tuple[int, ...], last_year: int, last_value: int) -> Floats:
    return np.interp(years, [*range(1, len(table) + 1), last_year], [*table, last_value])


def _floor_2027(years: Floats) -> Floats:
    return np.interp(years, [7, 20], [-0.0125, -0.00893])


def shocked_rates(years: Floats, rates: Floats, regime: Regime, direction: Direction) -> Floats:
    """Spot rates moved by the regulation's tables, with no new extrapolation."""
    if not regime.shifts_rates:
        move = rates * _along(years, _PERCENT_2016[direction], 90, 20) / 100
        if direction == "up":
            return rates + np.maximum(move, SMALLEST_RISE_2016)
        return rates - np.maximum(move, 0)
    move = rates * _along(years, _PERCENT_2027[direction], 90, 20) / 100
    move += _along(years, _BASIS_POINTS_2027[direction], 60, 0) / 10_000
    return rates + move if direction == "up" else np.maximum(rates - move, _floor_2027(years))


def shocked_curve(
    curve: Curve,
    regime: Regime,
    direction: Direction,
    smoothing: Smoothing | None = None,
    market: Curve | None = None,
) -> Curve:
    """The curve after a shock, at its own maturities and at every whole year.

    From 2027, rates beyond the first smoothing point move by as much as extrapolating the shocked
    market rates moves them, so a curve that was built another way keeps its shape. `market` holds
    the rates before extrapolation, where they differ from `curve`.
    """
    years = np.union1d(curve.maturities_years, np.arange(1.0, LONGEST_MATURITY_YEARS + 1))
    rates = spot_rates(curve, years)
    shocked = shocked_rates(years, rates, regime, direction)
    if not regime.shifts_rates:
        return Curve(years, shocked)

    smoothing, market = smoothing or Smoothing(), market or curve
    shift = UFR_SHIFT_2027 if direction == "up" else -UFR_SHIFT_2027
    moved = Curve(years, shocked_rates(years, spot_rates(market, years), regime, direction))
    after = replace(smoothing, ufr=smoothing.ufr + shift).spot_rates(moved, years)
    tail = rates + after - smoothing.spot_rates(market, years)
    if direction == "down":
        tail = np.maximum(tail, _floor_2027(years))
    return Curve(years, np.where(years > smoothing.first_point_years, tail, shocked))
