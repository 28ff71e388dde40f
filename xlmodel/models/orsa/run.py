"""One run of the ORSA."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.frameworks.orsa.simulation import simulate
from xlmodel.models.frames import as_table, summary_rows
from xlmodel.models.lights import AMBER, RED
from xlmodel.models.model import Check, Inputs
from xlmodel.models.orsa.budget import read_budget
from xlmodel.models.orsa.checks import orsa_checks
from xlmodel.models.orsa.experience.rows import experience_builders, samples
from xlmodel.models.orsa.inputs import CENTRAL
from xlmodel.models.orsa.outputs import accounts, board, budget, capital, limits
from xlmodel.models.orsa.outputs.chances import Chances
from xlmodel.models.orsa.scenarios import STANDARD, Scenario
from xlmodel.models.orsa.settings import DEFAULT_SIMULATIONS
from xlmodel.models.orsa.study import read_study
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import sound_rows
from xlmodel.tables.words import nearest, say, squeeze

LARGEST_USUAL_YIELD = 0.1
_SIMULATED = {
    *("out_summary", "out_appetite", "out_simulation", "out_probabilities", "out_breaches"),
    *("out_budget", "out_allocation"),
}


class OrsaRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.study = inputs, read_study(inputs, findings)
        asked = inputs.settings["simulations"]
        usual = DEFAULT_SIMULATIONS if "risks" in inputs.tables else 0
        self.draws = usual if asked is None else int(asked)
        rows = sound_rows(inputs.tables.get("budget"))
        self.overrides = read_budget(rows, self.study, self.draws > 0, findings)
        names = (CENTRAL, *STANDARD, *self.study.expert_scenarios)
        self.scenario_name = self._chosen("scenario", names, findings) or CENTRAL
        self.sample = self._chosen("sample", samples(self.study.experience), findings)
        findings.stop_if_any()
        if self.scenario_name in STANDARD and self.scenario_name not in self.study.scenarios:
            message = say("This scenario is not attainable. Choose another.")
            findings.refuse(inputs.settings.place("scenario"), message)
            findings.stop_if_any()
        self._note(findings)
        self._chances: Chances | None = None

    def _chosen(self, setting: str, names: Iterable[str], findings: Findings) -> str | None:
        """The name that a setting picks, or the first if it is blank."""
        known, typed = {squeeze(name): name for name in names}, self.inputs.settings[setting]
        if typed is None:
            return next(iter(known.values()), None)
        if squeeze(typed) not in known:
            message = say(
                "'{value}' is not a known {column}. Did you mean {guess}?",
                value=typed,
                column=setting,
                guess=nearest(typed, known.values()) or "?",
            )
            findings.refuse(self.inputs.settings.place(setting), message)
        return known.get(squeeze(typed))

    def _note(self, findings: Findings) -> None:
        settings, plan, tables = self.inputs.settings, self.study.plan, self.inputs.tables
        if losing := np.flatnonzero(plan.margin < 0).tolist():
            message = say(
                "Cells that make a loss, and so have no limit on a relative fall: {count}.",
                count=len(losing),
            )
            findings.note(self.study.table.row_of(losing[0]).place(), message)
        if odd := np.flatnonzero(np.abs(plan["yield"]) > LARGEST_USUAL_YIELD).tolist():
            message = say("This yield is beyond 10% a year. Rates are decimals: 0.02 is 2%.")
            findings.note(self.study.table.row_of(odd[0]).place("yield"), message)
        if self.draws and "risks" not in tables:
            message = say("With no risks table, the simulation uses illustrative deviations.")
            findings.note(settings.place("simulations"), message)
        for name in ("risks", "correlations"):
            if name in tables and not self.draws:
                message = say("This is not used without simulations.")
                findings.note(tables[name].header_place(), message)
        if self.scenario_name != CENTRAL:
            message = say(
                "The accounts and capital show the scenario {name}.", name=self.scenario_name
            )
            findings.note(settings.place("scenario"), message)

    @property
    def settings(self) -> Mapping[str, Any]:
        given = self.inputs.settings
        found = {"simulations": self.draws, "scenario": self.scenario_name, "sample": self.sample}
        return {key: given[key] for key in given.declared} | found

    @cached_property
    def scenario(self) -> Scenario:
        study, name = self.study, self.scenario_name
        return Scenario(study.plan) if name == CENTRAL else study.scenarios[name][0]

    @cached_property
    def _projections(self) -> capital.Projections:
        return {name: self.study.projection(name, self.scenario) for name in self.study.outlooks}

    @cached_property
    def _scenario_years(self) -> pd.DataFrame:
        return board.scenario_years(self.study)

    def _simulate(self, progress: Progress = no_progress) -> Chances:
        if self._chances is None:
            simulated = simulate(self.study.experiment, self.draws, progress)
            self._chances = Chances(self.study, simulated, self.draws)
        return self._chances

    @cached_property
    def _budget(self) -> pd.DataFrame:
        chances = self._simulate() if self.draws else None
        return budget.budget_rows(self.study, chances, self.overrides)

    @cached_property
    def _builders(self) -> dict[str, Callable[[], Any]]:
        study, plan = self.study, self.scenario.plan
        builders: dict[str, Callable[[], Any]] = {
            "out_summary": lambda: summary_rows(self.inputs.model.figures, self.figures()),
            "out_board": lambda: board.board(self._scenario_years),
            "out_scenarios": lambda: board.with_lights(self._scenario_years),
            "out_stress": partial(board.stress, study),
            "out_account": partial(accounts.account, plan),
            "out_totals": partial(accounts.totals, study, plan),
            "out_margin": partial(accounts.margin, plan),
            "out_claims_timing": partial(accounts.claims_timing, plan),
            "out_plan": partial(accounts.plan_as_used, plan),
            "out_limits": partial(limits.cell_limits, study),
            "out_company_limits": partial(limits.company_limits, study),
            **experience_builders(study.experience, self.sample),
        }
        if "death" in plan.covers:
            builders["out_mortality"] = partial(limits.mortality, study)
        if not np.isnan(study.table.ages).all():
            builders["out_ages"] = partial(limits.ages, study)
        if study.outlooks:
            builders["out_balance_sheets"] = lambda: capital.statutory(self._projections)
            builders["out_solvency_sheets"] = lambda: capital.economic(self._projections)
            builders["out_capital"] = lambda: capital.requirements(self._projections)
        if self.draws:
            builders["out_appetite"] = lambda: self._simulate().appetite
            builders["out_simulation"] = lambda: self._simulate().distribution
            builders["out_breaches"] = lambda: self._simulate().by_scope()
        if self.draws and any(len(risk.cells) for risk in study.risks.each):
            builders["out_probabilities"] = lambda: self._simulate().by_driver()
        if self.draws or self.overrides:
            builders["out_budget"] = lambda: self._budget
            builders["out_allocation"] = lambda: budget.allocation(study, self._budget)
        return builders

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.inputs.model.outputs if each.name in self._builders)

    def figures(self, progress: Progress = no_progress) -> dict[str, float]:
        plan, years = self.scenario.plan, self._scenario_years
        lines = {name: amounts.sum() for name, amounts in plan.account.items()}
        unsolved = years[~years["scenario"].isin(STANDARD)]
        worst = unsolved.groupby(["company", "scenario"])["grade"].max()
        found = {
            "net_margin": lines["net_margin"],
            "first_year_margin": plan.by_year(plan.margin)[0],
            "premium": lines["premium"],
            "loss_ratio": ratio(lines["claims"], lines["premium"]),
            "amber_lights": (worst == AMBER).sum(),
            "red_lights": (worst == RED).sum(),
        }
        if self._projections:
            openings = [each.opening.figures for each in self.study.outlooks.values()]
            found |= {key: sum(each[key] for each in openings) for key in ("scr", "own_funds")}
            coverages = [each.capital["scr_coverage"] for each in self._projections.values()]
            found["lowest_coverage"] = np.min(coverages)
            found["lowest_stressed_coverage"] = years["scr_coverage"].min()
        if self.draws:
            chances = self._simulate(progress)
            by_measure = chances.appetite.groupby("measure")["probability"].max()
            found |= {f"{measure}_breach": chance for measure, chance in by_measure.items()}
            found["value_at_risk"] = chances.distribution["value_at_risk"].iloc[0]
        if self.draws or self.overrides:
            found["risk_budget"] = self._budget["retained"].sum()
        return {each.key: float(found.get(each.key, np.nan)) for each in self.inputs.model.figures}

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        if self.draws and _SIMULATED & set(names):
            self._simulate(progress)
        model = self.inputs.model
        return {name: as_table(model.output(name), self._builders[name]()) for name in names}

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return orsa_checks(self.study, tables)
