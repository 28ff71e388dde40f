"""What the simulation gives: distributions, and the chances of a breach."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.frameworks.orsa.risks import normal_tail, quantile_with_error, share_error
from xlmodel.frameworks.orsa.simulation import ALL, Scope, Simulated
from xlmodel.models.frames import deviation, stacked
from xlmodel.models.lights import AMBER, GREEN, RED, light_words
from xlmodel.models.model import OutputTable
from xlmodel.models.orsa.inputs import ANY_SCALE, COMPANY, LEVELS, YEAR
from xlmodel.models.orsa.outputs.columns import (
    CELL,
    DRIVER,
    SCENARIO,
    SCOPE,
    by_cell,
    cell_keys,
    levels,
)
from xlmodel.models.orsa.study import Study
from xlmodel.models.shared.outputs import balance, quotient
from xlmodel.models.solvency.outputs import optional
from xlmodel.tables.columns import SHARE, TEXT, Column
from xlmodel.tables.words import say

TWO_SIDED_95 = 1.96
_CHANCES = (levels("probability", "Probabilité", SHARE), levels("error", "Erreur type", SHARE))


def _paired(*groups: tuple[Column, ...]) -> tuple[Column, ...]:
    """Those of the watch level, then those of the alert."""
    return tuple(column for level in zip(*groups, strict=True) for column in level)


OUTPUTS = (
    OutputTable(
        "out_simulation",
        "Simulation",
        "Simulated margin and coverage",
        "Quantiles are at the tolerance. The probabilities are those of the coverage levels.",
        (
            *(COMPANY, YEAR, balance("central", "Valeur centrale"), balance("mean", "Moyenne")),
            optional("standard_error", "Erreur type", "Of the mean."),
            optional("deviation", "Écart type"),
            balance("quantile", "Quantile"),
            balance("quantile_error", "Erreur type du quantile"),
            balance("value_at_risk", "Valeur en risque", "The central margin less the quantile."),
            quotient("mean_coverage", "Couverture moyenne"),
            quotient("coverage_quantile", "Quantile de couverture"),
            *_paired(*_CHANCES),
        ),
        keys=2,
    ),
    OutputTable(
        "out_probabilities",
        "Driver breaches",
        "The chance that each driver reaches its limits",
        "The share of draws at or beyond the limit, beside the tail of a normal law.",
        (
            *(*CELL, DRIVER, Column("central", "Valeur centrale", ANY_SCALE)),
            Column("deviation", "Écart type", ANY_SCALE),
            Column("quantile", "Quantile", ANY_SCALE, "At the tolerance, on the adverse side."),
            *_paired(
                *_CHANCES,
                levels("normal", "Loi normale", SHARE),
                levels("remark", "Remarque", TEXT),
            ),
        ),
        keys=4,
    ),
    OutputTable(
        "out_breaches",
        "Margin breaches",
        "The chance that a margin falls to its limits",
        "Only the scenario's drivers move. Any driver is the chance that one reaches a cell's "
        "limit.",
        (*SCOPE, SCENARIO, YEAR, *_paired(*_CHANCES, levels("any_driver", "Un facteur", SHARE))),
        keys=4,
    ),
)


@dataclass(frozen=True)
class Chances:
    study: Study
    simulated: Simulated
    draws: int

    @property
    def _tolerance(self) -> float:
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
        plan, score = self.study.plan, NormalDist().inv_cdf(self._tolerance)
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
        in_year = plan.in_year & self.study.scopes[scope]
        for risk in self.study.risks.each:
            if scenario == ALL or risk.driver in FAMILIES[scenario]:
                shares = self.simulated.beyond_limits[risk.driver][:, None, risk.cells] / self.draws
                none *= 1 - (shares * in_year[:, risk.cells]).max(axis=-1, initial=0)
        return 1 - none

    def by_scope(self) -> pd.DataFrame:
        parts, years = [], np.array(self.study.plan.calendar)
        for scope, scenario in product(self.study.scopes, (ALL, *FAMILIES)):
            watch, alert = self._any_driver(scope, scenario)
            columns = {"scope": scope[0], "name": scope[1], "scenario": scenario, "year": years}
            columns |= self._by_level(self.breach(scope, scenario))
            parts.append(columns | {"watch_any_driver": watch, "alert_any_driver": alert})
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    @cached_property
    def distribution(self) -> pd.DataFrame:
        parts = {}
        for scope, margins in self.simulated.margins.items():
            central = self.study.central(scope)
            low, error = quantile_with_error(margins, self._tolerance)
            parts[scope[1]] = {
                "year": np.array(self.study.plan.calendar),
                "central": central,
                "mean": margins.mean(axis=0),
                "standard_error": deviation(margins) / self.draws**0.5,
                "deviation": deviation(margins),
                "quantile": low,
                "quantile_error": error,
                "value_at_risk": central - low,
            }
        for company, coverage in self.simulated.coverage.items():
            floors = self.study.coverage_levels[:, None, None]
            parts[company] |= {
                "mean_coverage": coverage.mean(axis=0),
                "coverage_quantile": np.quantile(coverage, self._tolerance, axis=0),
                **self._by_level((coverage <= floors).mean(axis=1)),
            }
        return stacked("company", parts)

    def _appetite_row(
        self, company: str, measure: str, missed: np.ndarray, **floor: float
    ) -> dict[str, Any]:
        """Amber when the sampling error leaves the answer in doubt."""
        chance = float(missed.mean())
        error = float(share_error(chance, self.draws))
        grade = RED if chance > self._tolerance else GREEN
        grade = AMBER if abs(chance - self._tolerance) < TWO_SIDED_95 * error else grade
        return {
            "company": company,
            "measure": measure,
            **floor,
            "probability": chance,
            "standard_error": error,
            "tolerance": self._tolerance,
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
        central = self.simulated.margins["company", company][:, 0]
        shocked = self.simulated.shocked_margins[company, family]
        return np.quantile(central, self._tolerance) - np.quantile(shocked, self._tolerance, axis=0)
