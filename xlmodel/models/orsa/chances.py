"""The rows of the tables that come from the simulation."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.frameworks.orsa.risks import normal_tail, quantile_with_error, share_error
from xlmodel.frameworks.orsa.simulation import ALL, Scope, Simulated
from xlmodel.models.lights import AMBER, GREEN, RED, light_words
from xlmodel.models.orsa.accounts import cell_keys
from xlmodel.models.orsa.inputs import LEVELS
from xlmodel.models.orsa.limits import by_cell
from xlmodel.models.orsa.study import Study
from xlmodel.tables.words import say

TWO_SIDED_95 = 1.96


@dataclass(frozen=True)
class Chances:
    study: Study
    simulated: Simulated
    draws: int

    @property
    def _level(self) -> float:
        return self.study.settings["tolerance"]

    def _by_level(self, shares: Floats) -> dict[str, Floats]:
        columns = {}
        for level, share in zip(LEVELS, shares, strict=True):
            columns[f"{level}_probability"] = share
            columns[f"{level}_error"] = share_error(share, self.draws)
        return columns

    def _remarks(self, limits: Floats, shares: Floats) -> list[str]:
        """With no draw beyond a limit, the chance is under 3 in N, with 95% confidence."""
        unseen = say("out of range: below {bound}", bound=f"{min(3 / self.draws, 1):.3%}")
        words = np.where(shares > 0, "-", unseen)
        return np.where(np.isnan(limits), say("not attainable"), words).tolist()

    def _adverse_scores(self, driver: str) -> Floats:
        """The normal score at the tolerance, on the side that lowers each cell's margin."""
        plan, score = self.study.plan, NormalDist().inv_cdf(self._level)
        helps = plan.with_drivers({driver: plan[driver] + 1e-6}).margin > plan.margin
        return np.where(helps, score, -score)

    def by_driver(self) -> pd.DataFrame:
        plan, parts = self.study.plan, []
        for driver, counts in self.simulated.beyond_limits.items():
            deviations, limits = np.full(len(plan), np.nan), self.study.cell_limits[driver]
            quantiles, adverse = deviations.copy(), self._adverse_scores(driver)
            for risk in (risk for risk in self.study.risks.each if risk.driver == driver):
                deviations[risk.cells] = risk.deviations
                quantiles[risk.cells] = risk.values(adverse[None, risk.cells])[0]
            columns = cell_keys(plan) | {"driver": driver, "deviation": deviations}
            columns |= {"central": plan[driver], "quantile": quantiles}
            columns |= self._by_level(counts / self.draws)
            for level, limit, count in zip(LEVELS, limits, counts, strict=True):
                columns[f"{level}_normal"] = normal_tail(plan[driver], deviations, limit)
                columns[f"{level}_remark"] = self._remarks(limit, count)
            parts.append(columns)
        return by_cell(parts).dropna(subset="deviation").reset_index(drop=True)

    def breach(self, scope: Scope, scenario: str) -> Floats:
        """Of the margin, as [level, year]. NaN where the central margin is not positive."""
        shares = self.simulated.breaches[scope, scenario] / self.draws
        return np.where(self.study.central(scope) > 0, shares, np.nan)

    def _any_driver(self, scope: Scope, scenario: str) -> Floats:
        """As if the risks were independent. A risk breaches when it does in its weakest cell."""
        plan = self.study.plan
        none = np.ones((len(LEVELS), len(plan.calendar)))
        in_year = np.equal.outer(plan.calendar, plan.years) & self.study.scopes[scope]
        for risk in self.study.risks.each:
            if scenario == ALL or risk.driver in FAMILIES[scenario]:
                shares = self.simulated.beyond_limits[risk.driver][:, None, risk.cells] / self.draws
                none *= 1 - (shares * in_year[:, risk.cells]).max(axis=-1, initial=0)
        return 1 - none

    def by_scope(self) -> dict[str, Any]:
        years = self.study.plan.calendar
        pairs = [(scope, each) for scope in self.study.scopes for each in (ALL, *FAMILIES)]
        keys = [(*scope, scenario, year) for scope, scenario in pairs for year in years]
        breaches, any_driver = (
            np.hstack([chance(*pair) for pair in pairs])
            for chance in (self.breach, self._any_driver)
        )
        return {
            **dict(
                zip(("scope", "name", "scenario", "year"), zip(*keys, strict=True), strict=True)
            ),
            **self._by_level(breaches),
            **{
                f"{level}_any_driver": share
                for level, share in zip(LEVELS, any_driver, strict=True)
            },
        }

    @cached_property
    def distribution(self) -> pd.DataFrame:
        parts = []
        for scope, margins in self.simulated.margins.items():
            central, (low, error) = (
                self.study.central(scope),
                quantile_with_error(margins, self._level),
            )
            deviation = margins.std(axis=0, ddof=1) if self.draws > 1 else np.nan * central
            columns = {
                "company": scope[1],
                "year": np.array(self.study.plan.calendar),
                "central": central,
                "mean": margins.mean(axis=0),
                "standard_error": deviation / self.draws**0.5,
                "deviation": deviation,
                "quantile": low,
                "quantile_error": error,
                "value_at_risk": central - low,
            }
            if (coverage := self.simulated.coverage.get(scope[1])) is not None:
                columns["mean_coverage"] = coverage.mean(axis=0)
                columns["coverage_quantile"] = np.quantile(coverage, self._level, axis=0)
                for level, floor in zip(LEVELS, self.study.coverage_levels, strict=True):
                    share = (coverage <= floor).mean(axis=0)
                    columns |= {
                        f"{level}_probability": share,
                        f"{level}_error": share_error(share, self.draws),
                    }
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts, ignore_index=True)

    def _appetite_row(
        self, company: str, measure: str, missed: np.ndarray, **floor: float
    ) -> dict[str, Any]:
        """Amber when the sampling error leaves the answer in doubt."""
        chance = float(missed.mean())
        error = float(share_error(chance, self.draws))
        grade = RED if chance > self._level else GREEN
        grade = AMBER if abs(chance - self._level) < TWO_SIDED_95 * error else grade
        return {
            "company": company,
            "measure": measure,
            **floor,
            "probability": chance,
            "standard_error": error,
            "tolerance": self._level,
            "status": light_words()[grade],
        }

    @cached_property
    def appetite(self) -> pd.DataFrame:
        settings, rows = self.study.settings, []
        for scope, margins in self.simulated.margins.items():
            target = self.study.central(scope).sum()
            floor = target - (1 - settings["profit_appetite"]) * abs(target)
            missed = margins.sum(axis=1) < floor
            rows.append(self._appetite_row(scope[1], "profit", missed, lowest_margin=floor))
            if (coverage := self.simulated.coverage.get(scope[1])) is not None:
                floor = settings["coverage_appetite"] * settings["target_coverage"]
                missed = (coverage < floor).any(axis=1)
                rows.append(self._appetite_row(scope[1], "coverage", missed, lowest_coverage=floor))
        return pd.DataFrame(rows)

    def quantile_gaps(self, company: str, family: str) -> Floats:
        """For each level, how much lower the first year's bad outcome is under its shock."""
        central = np.quantile(self.simulated.margins["company", company][:, 0], self._level)
        return central - np.quantile(
            self.simulated.shocked_margins[company, family], self._level, axis=0
        )
