"""An ORSA's inputs, read and checked, and the results that several tables share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Flags, Floats
from xlmodel.frameworks.orsa import limits
from xlmodel.frameworks.orsa.plan import FAMILIES, Plan, by_label, reserve_weights
from xlmodel.frameworks.orsa.projection import Outlook, Projection
from xlmodel.frameworks.orsa.risks import Risks
from xlmodel.frameworks.orsa.simulation import Experiment, Scope
from xlmodel.models.model import Inputs
from xlmodel.models.orsa.companies import read_outlooks
from xlmodel.models.orsa.experience.inputs import EXPERIENCE_TABLES
from xlmodel.models.orsa.experience.observed import Spellings
from xlmodel.models.orsa.experience.reading import Experience, read_experience
from xlmodel.models.orsa.inputs import BOUNDS, CENTRAL, GROUP, LEVELS, LIMITED
from xlmodel.models.orsa.plan import PlanTable, read_calendar, read_plan
from xlmodel.models.orsa.risks import read_risks
from xlmodel.models.orsa.scenarios import STANDARD, Scenario, read_scenarios
from xlmodel.models.setting_rules import refuse_disorder
from xlmodel.tables.problems import Findings, InputError
from xlmodel.tables.rows import sound_rows
from xlmodel.tables.settings import Settings

WHOLE_GROUP: Scope = (GROUP, GROUP)


@dataclass(frozen=True)
class Study:
    settings: Settings
    experience: Experience
    table: PlanTable
    outlooks: Mapping[str, Outlook]  # of the companies whose capital is projected
    expert_scenarios: Mapping[str, Scenario]
    risks: Risks

    @property
    def plan(self) -> Plan:
        return self.table.plan

    @property
    def drops(self) -> Floats:
        return np.array([self.settings[level] for level in LEVELS])

    @property
    def coverage_levels(self) -> Floats:
        return np.array([self.settings[f"{level}_coverage"] for level in LEVELS])

    @cached_property
    def companies(self) -> dict[str, Flags]:
        return by_label(self.plan.companies)

    @cached_property
    def scopes(self) -> dict[Scope, Flags]:
        plan = self.plan
        return {
            WHOLE_GROUP: np.ones(len(plan), bool),
            **{("company", name): cells for name, cells in self.companies.items()},
            **{("country", name): cells for name, cells in by_label(plan.countries).items()},
        }

    def central(self, scope: Scope) -> Floats:
        """The margin by year."""
        return self.plan.by_year(self.plan.margin, self.scopes[scope])

    @cached_property
    def cell_shocks(self) -> dict[str, Floats]:
        """By driver, as [level, cell]. NaN is not attainable."""
        return {d: limits.margin_shocks(self.plan, d, self.drops, BOUNDS[d]) for d in LIMITED}

    @cached_property
    def cell_limits(self) -> dict[str, Floats]:
        return {driver: self.plan[driver] * (1 + s) for driver, s in self.cell_shocks.items()}

    @cached_property
    def company_shocks(self) -> dict[tuple[str, str], Floats]:
        """By company and family, as [level, year]."""
        return {
            (name, family): limits.total_shocks(
                self.plan.only(cells), driver, self.drops, BOUNDS[driver]
            )
            for name, cells in self.companies.items()
            for family, (driver, *_) in FAMILIES.items()
        }

    def coverage_shocks(self, company: str, family: str) -> Floats:
        """The smallest lasting move, either way, that takes each year's coverage to each level."""
        outlook, driver = self.outlooks[company], FAMILIES[family][0]
        plan = self.plan.only(self.companies[company])
        rooms = limits.common_rooms(plan, driver, BOUNDS[driver])
        farthest = np.multiply.outer(rooms, np.ones((len(LEVELS), len(plan.calendar))))

        def gap(shocks: Floats) -> Floats:
            shocked = Projection(outlook, plan.scaled(driver, 1 + shocks[..., None]))
            coverage = np.diagonal(shocked.capital["scr_coverage"], axis1=-2, axis2=-1)
            return coverage - self.coverage_levels[:, None]

        down, up = limits.first_crossing(gap, farthest)
        return np.where(np.isnan(down) | (np.abs(up) < np.abs(down)), up, down)

    def _standard(self, family: str, level: str) -> tuple[Scenario, list[str]]:
        """With the companies that can reach the limit in every year. The others keep their plan."""
        factors, reached = np.ones(len(self.plan)), []
        for company, cells in self.companies.items():
            shocks = self.company_shocks[company, family][LEVELS.index(level)][self.plan.positions]
            if not np.isnan(shocks[cells]).any():
                factors[cells] += shocks[cells]
                reached.append(company)
        return Scenario(self.plan.scaled(FAMILIES[family][0], factors)), reached

    @cached_property
    def scenarios(self) -> dict[str, tuple[Scenario, list[str]]]:
        """Each with the companies that it applies to."""
        everyone = list(self.companies)
        standard = {name: self._standard(*which) for name, which in STANDARD.items()}
        return {
            CENTRAL: (Scenario(self.plan), everyone),
            **{name: (each, everyone) for name, each in self.expert_scenarios.items()},
            **{name: each for name, each in standard.items() if each[1]},
        }

    def projection(self, company: str, scenario: Scenario) -> Projection:
        plan = scenario.plan.only(self.companies[company])
        outlook = replace(self.outlooks[company], reserve_weights=reserve_weights(plan))
        return Projection(outlook, plan, scenario.market_falls.get(company, 0.0))

    @property
    def experiment(self) -> Experiment:
        owners = self.plan.companies[self.plan.positions == 0].tolist()
        return Experiment(
            plan=self.plan,
            risks=self.risks,
            seed=int(self.settings["seed"]),
            drops=self.drops,
            limits=self.cell_limits,
            scopes=self.scopes,
            outlooks=self.outlooks,
            first_year_shocks={
                family: np.array([self.company_shocks[name, family][:, 0] for name in owners]).T
                for family in FAMILIES
            },
        )


def read_study(inputs: Inputs, findings: Findings) -> Study:
    settings, spell = inputs.settings, Spellings()
    for lower, higher in (("watch", "alert"), ("alert_coverage", "watch_coverage")):
        refuse_disorder(settings, lower, higher, findings)
    rows = sound_rows(inputs.tables.get("plan"))
    if not rows or settings["valuation_date"] is None:
        raise InputError(findings.problems)
    cells = [(spell(row["country"]), row["cover"], row["max_months"]) for row in rows]
    caps = {(country, cover): months for country, cover, months in cells if months}
    experience = read_experience(inputs, read_calendar(rows, findings), caps, spell, findings)
    # What is blank for want of experience that could not be read is no fault of the plan's.
    past_is_sound = all(
        t.sound.all() for t in inputs.tables.values() if t.declared in EXPERIENCE_TABLES
    )
    table = read_plan(rows, settings, experience, spell, findings if past_is_sound else Findings())
    if not (past_is_sound and inputs.tables["plan"].sound.all()):
        findings.stop_if_any()
    outlooks = read_outlooks(inputs, table.plan, findings)
    shocks = sound_rows(inputs.tables.get("scenarios"))
    scenarios = read_scenarios(shocks, table, experience.movements, outlooks, findings)
    risks = read_risks(inputs, table.plan, experience.estimates, findings)
    return Study(settings, experience, table, outlooks, scenarios, risks)
