"""The risk adjustment: a normal quantile of four correlated risks, or amounts given as they are."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np

from xlmodel.basis.arrays import Floats, ratio, sum_by_year, sum_from
from xlmodel.frameworks.ifrs17.flows import FUTURE, CashFlows, PresentValues

LANES_NOW = 3
"""How many of the lapse factors the risk adjustment of the closing itself needs."""
RISKS = ("death", "disability", "lapse", "expenses")


def lane_of(lapse_factor: float) -> int:
    """Where a shock to lapses that starts at once stands among the lapse factors."""
    return 1 if lapse_factor > 1 else 2


@dataclass(frozen=True)
class RiskModel:
    """Shocks and volatilities are relative, in the order of RISKS."""

    shocks: Floats
    volatilities: Floats
    correlations: Floats
    confidence: float
    diversification: float = 0.0  # the share taken off
    on_incurred_claims: bool = True

    @property
    def lapse_factors(self) -> Floats:
        """The projections that it needs, as factors on lapses in the coming year and after it.

        The last two wait a year, as the shocks of the next closing will.
        """
        directions = np.array([[0, 0], [1, 1], [-1, -1], [0, 1], [0, -1]])
        return 1 + self.shocks[RISKS.index("lapse")] * directions

    def deviations(self, liability: Callable[[str, float], Floats]) -> Floats:
        """By risk, a signed standard deviation. `liability` takes a risk and a factor on it."""
        return np.array(
            [
                volatility * (liability(risk, 1 + shock) - liability(risk, 1 - shock)) / (2 * shock)
                for risk, shock, volatility in zip(
                    RISKS, self.shocks, self.volatilities, strict=True
                )
            ]
        )

    def standard_deviation(self, deviations: Floats) -> Floats:
        variance = np.einsum("j...,jk,k...->...", deviations, self.correlations, deviations)
        return np.sqrt(np.maximum(variance, 0))

    def adjustment(self, deviations: Floats) -> Floats:
        quantile = max(NormalDist().inv_cdf(self.confidence), 0)
        return quantile * (1 - self.diversification) * self.standard_deviation(deviations)


@dataclass(frozen=True)
class Modelled:
    """A group's flows under the lapse factors of its risk model, or under the first three."""

    lanes: tuple[CashFlows, ...]
    risks: RiskModel

    @property
    def flows(self) -> CashFlows:
        return self.lanes[0]

    def scaled(self, death: float = 1, disability: float = 1, expenses: float = 1) -> "Modelled":
        lanes = tuple(lane.scaled(death, disability, expenses) for lane in self.lanes)
        return Modelled(lanes, self.risks)

    def _under_lapses(self, factor: float, discount: Floats) -> Floats:
        """A year end's shock starts then, so the lapses that it caused earlier are made good."""
        now, later = self.lanes[lane_of(factor)], self.lanes[-2 if factor > 1 else -1]
        premiums = self.flows.premiums[::12], later.premiums[::12]
        made_good = np.append(np.nan_to_num(ratio(*premiums), nan=1), 1)
        values = PresentValues(later, discount).lrc * made_good
        return np.append(PresentValues(now, discount).lrc[0], values[1:])

    def shocked(self, risk: str, factor: float, discount: Floats) -> Floats:
        """The best estimate: [remaining coverage or incurred claims, year end]."""
        if risk == "lapse":
            return np.outer([1, 0], self._under_lapses(factor, discount))
        values = PresentValues(self.flows.scaled(reserves=True, **{risk: factor}), discount)
        return np.array([values.lrc, values.lic])

    def deviations(self, discount: Floats) -> Floats:
        """[risk, remaining coverage or incurred claims, year end]"""
        return self.risks.deviations(partial(self.shocked, discount=discount))

    def risk_adjustment(self, discount: Floats) -> Floats:
        """[remaining coverage or incurred claims, year end]"""
        adjustment = self.risks.adjustment(self.deviations(discount))
        return adjustment * np.array([[1], [self.risks.on_incurred_claims]])


@dataclass(frozen=True)
class Given:
    """A group's flows and risk adjustment from another system."""

    flows: CashFlows
    remaining_coverage: float = 0.0
    incurred_claims: float = 0.0

    def scaled(self, death: float = 1, disability: float = 1, expenses: float = 1) -> "Given":
        return replace(self, flows=self.flows.scaled(death, disability, expenses))

    def risk_adjustment(self, discount: Floats) -> Floats:
        """It runs off with the coverage units, and with the claims now incurred."""
        drivers = np.array([self.flows.units, self.flows.claims[:, :FUTURE].sum(axis=(0, 1))])
        to_come = sum_from(sum_by_year(drivers))
        shares = np.nan_to_num(ratio(to_come, to_come[:, :1]))
        shares[:, 0] = 1
        return shares * np.array([[self.remaining_coverage], [self.incurred_claims]])


Estimate = Modelled | Given
