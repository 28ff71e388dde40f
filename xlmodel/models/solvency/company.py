"""One company, today and as it runs off, assessed under any rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import flat_curve
from xlmodel.frameworks.solvency import capital
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.holdings import NO_HOLDINGS
from xlmodel.frameworks.solvency.lines import Line
from xlmodel.frameworks.solvency.rules import Regime
from xlmodel.frameworks.solvency.tree import NAMES
from xlmodel.frameworks.solvency.undertaking import Assessment, Undertaking
from xlmodel.models.solvency.products import YEAR_ENDS
from xlmodel.models.solvency.volumes import straight_run_off


def mean_duration(lines: Sequence[Line]) -> float:
    """Over the lines that have one, by their size."""
    if not (timed := [line for line in lines if line.duration_years]):
        return 0.0
    weights = [np.abs(line.best_estimate) + line.premiums + 1 for line in timed]
    return float(np.average([line.duration_years for line in timed], weights=weights))


def running_off(today: Undertaking, lines: Sequence[Line]) -> Undertaking:
    """At every year end, with these lines. All else falls in a straight line."""
    left = straight_run_off(mean_duration(today.lines))
    factors = dict.fromkeys(NAMES, left)
    return replace(
        today,
        lines=tuple(lines),
        holdings=NO_HOLDINGS,
        exposures=tuple(each.scaled(left) for each in today.exposures),
        reinsurers=tuple(each.scaled(left) for each in today.reinsurers),
        charges=today.charges.scaled(factors),
        net_charges=today.net_charges and today.net_charges.scaled(factors),
        given={name: amount * left for name, amount in today.given.items()},
    )


@dataclass(frozen=True)
class Company:
    today: Undertaking  # on the curve as it was given, and before its risk margin
    running_off: Undertaking  # the same, with arrays by year end
    environment: Environment
    given_risk_margin: float | None

    def with_charges(self, more: Mapping[str, float]) -> "Company":
        """They run off like those that are typed in."""
        left = straight_run_off(mean_duration(self.today.lines))
        later = {name: amount * left for name, amount in more.items()}
        return replace(self, today=self.today.plus(more), running_off=self.running_off.plus(later))

    def transferee_scr(self, environment: Environment) -> Floats:
        return np.zeros(YEAR_ENDS) + Assessment(self.running_off, environment).transferee_scr

    def _cost_of_capital(self, environment: Environment) -> float:
        discount = (environment.curve or flat_curve(0)).discount(np.arange(YEAR_ENDS + 1.0))
        scr = self.transferee_scr(environment)
        return float(capital.risk_margin(scr, discount, environment.regime)[0])

    def risk_margin(self, environment: Environment) -> float:
        """One that is given holds under the rules in force, and moves as a computed one would:
        undiscounted, if there is no curve.
        """
        if self.given_risk_margin is None:
            return self._cost_of_capital(environment) if environment.curve else 0.0
        cost, in_force = map(self._cost_of_capital, (environment, self.environment))
        return self.given_risk_margin * (cost / in_force if in_force else 1)

    def _valued(self, environment: Environment) -> Undertaking:
        lines = list(self.today.lines)
        if (rates := environment.rates) and (curve := environment.liability_curve):
            basic = rates.curve(rates.smoothed)
            for position, line in enumerate(lines):
                valued_on = rates.given if line.on_market_rates else basic
                gross, ceded = line.revaluation(valued_on, curve)
                lines[position] = replace(
                    line,
                    best_estimate=line.best_estimate + gross,
                    recoverables=line.recoverables + ceded,
                )
        return replace(self.today, lines=tuple(lines), risk_margin=self.risk_margin(environment))

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(self._valued(self.environment), self.environment)

    def under(self, regime: Regime) -> Assessment:
        """Own funds that were typed in move with the provisions, net of tax."""
        environment = self.environment.under(regime)
        company = self._valued(environment)
        if company.statutory is None:
            rise = company.net_provisions - self.assessment.company.net_provisions
            tax = np.minimum(company.tax_rate * rise, company.deferred_tax_liability)
            company = replace(company, deferred_tax_liability=company.deferred_tax_liability - tax)
            if tiers := company.tiers:
                company = replace(company, tiers={**tiers, "tier_1": tiers["tier_1"] - rise + tax})
        return Assessment(company, environment)
