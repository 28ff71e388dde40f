"""One run of the solvency model."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.frameworks.solvency.lines import DEVIATIONS, total
from xlmodel.frameworks.solvency.rules import REGIMES
from xlmodel.models.frames import as_table, summary_rows
from xlmodel.models.model import Check, Inputs
from xlmodel.models.solvency import details, doubts, reform, templates
from xlmodel.models.solvency.checks import solvency_checks
from xlmodel.models.solvency.inputs import COMPANY_TABLES
from xlmodel.models.solvency.market import read_environment
from xlmodel.models.solvency.products import read_products
from xlmodel.models.solvency.reading import read_company
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import sound_rows
from xlmodel.tables.words import say


class SolvencyRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, settings = inputs, inputs.settings
        environment = read_environment(inputs, findings)
        self.rows = {each.name: sound_rows(inputs.tables.get(each.name)) for each in COMPANY_TABLES}
        products = read_products(inputs, environment, findings)
        if not inputs.tables:
            message = say("There is nothing to assess. Add assets, volumes or charges.")
            findings.refuse(settings.corner, message)
        terms = {key: settings[key] for key in settings.declared}
        company = read_company(self.rows, products, terms, environment, settings.corner, findings)
        findings.stop_if_any()
        assert company
        self.company = company
        self._note_unused(findings)

    def _note_unused(self, findings: Findings) -> None:
        settings, today = self.inputs.settings, self.company.assessment
        doubts.note_volumes(today, self.rows["volumes"], findings)
        if today.company.statutory and settings["deferred_tax_liability"]:
            message = say("This is not used: deferred tax is derived from the balance sheet.")
            findings.note(settings.place("deferred_tax_liability"), message)
        if today.company.net_charges and not total(today.company.lines, "discretionary_benefits"):
            message = say("Net charges absorb nothing without discretionary_benefits in volumes.")
            findings.note(self.inputs.tables["charges"].header_place("net"), message)
        if settings["absolute_minimum"] is None and today.figures["mcr"] > today.figures["scr"]:
            message = say(
                "The MCR's absolute minimum exceeds the SCR. It is in euros, not thousands."
            )
            findings.note(settings.place("absolute_minimum"), message)

    @property
    def settings(self) -> Mapping[str, Any]:
        given, environment = self.inputs.settings, self.company.environment
        return {key: given[key] for key in given.declared} | {
            "regime": environment.regime.name,
            "absolute_minimum": self.company.today.absolute_minimum,
            "smith_wilson_alpha": environment.rates and environment.rates.smith_wilson.alpha,
        }

    def _builders(self) -> dict[str, Callable[[], Any]]:
        company, today = self.company, self.company.assessment
        builders: dict[str, Callable[[], Any]] = {
            "out_summary": lambda: summary_rows(self.inputs.model.figures, self.figures()),
            "out_scr": partial(templates.scr_rows, today),
            "out_scr_steps": partial(details.scr_steps, today),
            **{name: partial(templates.module_rows, name, today) for name in templates.MODULE_ROWS},
            "out_mcr": partial(templates.mcr_rows, today),
            "out_regimes": partial(reform.side_by_side, company),
            "out_rule_changes": partial(reform.steps, company),
        }
        if any(line.kind in DEVIATIONS for line in company.today.lines):
            builders["out_premium_reserve"] = partial(templates.segment_rows, today)
        if today.tiers:
            builders["out_own_funds"] = partial(details.own_funds, today)
        if company.today.statutory:
            builders["out_balance_sheet"] = partial(details.balance_sheet, today)
        if company.environment.curve:
            builders["out_risk_margin"] = partial(details.risk_margin, company)
            builders["out_curve"] = partial(details.curves, company.environment)
        if self.rows["assets"]:
            builders["out_assets"] = partial(details.assets, today, self.rows["assets"])
        if today.exposures:
            named = [*self.rows["assets"], *self.rows["counterparties"]]
            builders["out_counterparties"] = partial(details.counterparties, today, named)
        return builders

    @property
    def outputs(self) -> tuple[str, ...]:
        builders = self._builders()
        return tuple(table.name for table in self.inputs.model.outputs if table.name in builders)

    def figures(self, progress: Progress = no_progress) -> dict[str, float]:
        company = self.company
        found = dict(company.assessment.figures)
        if company.environment.curve is None and company.given_risk_margin is None:
            del found["risk_margin"]
        for year, regime in REGIMES.items():
            under = company.under(regime).figures
            found |= {f"{name}_{year}": under.get(name, np.nan) for name in ("scr", "scr_coverage")}
        return {each.key: float(found.get(each.key, np.nan)) for each in self.inputs.model.figures}

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        builders = self._builders()
        return {name: as_table(self.inputs.model.output(name), builders[name]()) for name in names}

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return solvency_checks(self.company, tables)
