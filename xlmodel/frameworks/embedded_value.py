"""Embedded value: traditional, European and market-consistent.

Capital is by year end from 0 and runs off to nothing. Rates and results are by year from 1.
"""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats


def _discount(rates: Floats) -> Floats:
    return 1 / np.cumprod(1 + rates)


def cost_of_capital(capital: Floats, rates: Floats, returns: Floats, tax_rates: Floats) -> float:
    """What is lost by holding capital that earns `returns` before tax, when `rates` is required."""
    return float(capital[:-1] * (rates - returns * (1 - tax_rates)) @ _discount(rates))


def certainty_equivalent(
    amounts: Floats, years: Floats, risk_rates: Floats, discount: Floats
) -> Floats:
    """The sure amounts worth as much as market-linked ones. `discount` is risk-free."""
    return amounts * (1 + risk_rates) ** -years / discount


@dataclass(frozen=True)
class View:
    """One set of economic assumptions, with the results after tax that it gives."""

    results: Floats
    discount_rates: Floats
    asset_returns: Floats  # on capital, net of investment expenses

    @property
    def pvfp(self) -> float:
        return float(self.results @ _discount(self.discount_rates))


@dataclass(frozen=True)
class Business:
    net_assets: float  # at market value, beyond the reserves
    capital: Floats  # required
    non_hedgeable_capital: Floats
    non_hedgeable_rate: float
    tax_rates: Floats
    options: float  # their time value
    risk_free: View
    real_world: View  # discounted at the risk discount rate

    def _cost(self, view: View) -> float:
        return cost_of_capital(
            self.capital, view.discount_rates, view.asset_returns, self.tax_rates
        )

    @property
    def figures(self) -> dict[str, float]:
        required, cost = float(self.capital[0]), self._cost(self.real_world)
        charges = self.non_hedgeable_rate * self.non_hedgeable_capital[:-1]
        deductions = {
            "time_value_of_options": self.options,
            "frictional_cost": self._cost(self.risk_free),
            "non_hedgeable_cost": float(charges @ _discount(self.risk_free.discount_rates)),
        }
        vif = self.risk_free.pvfp - sum(deductions.values())
        tev = self.net_assets + self.real_world.pvfp - cost
        return {
            "free_surplus": self.net_assets - required,
            "required_capital": required,
            "pvfp": self.risk_free.pvfp,
            **deductions,
            "vif": vif,
            "mcev": self.net_assets + vif,
            "traditional_pvfp": self.real_world.pvfp,
            "cost_of_capital": cost,
            "tev": tev,
            "eev": tev - self.options,
        }
