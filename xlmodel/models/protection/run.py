"""One run of the protection model: which kernels it needs, and the tables that it gives."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.models.frames import as_table, by_year, summary_rows
from xlmodel.models.model import Check, Inputs
from xlmodel.models.protection import comparison, views
from xlmodel.models.protection.book import read_portfolio
from xlmodel.models.protection.cash import Cash
from xlmodel.models.protection.checks import protection_checks
from xlmodel.models.protection.position import Position
from xlmodel.models.protection.simulation import (
    Simulated,
    depends_on_history,
    read_simulations,
    simulate_book,
)
from xlmodel.models.reruns.sensitivities import read_sensitivities, sensitivity_figures
from xlmodel.models.setting_rules import note_idle, note_idle_settings
from xlmodel.models.shared.shock_lanes import shock_lanes
from xlmodel.products.protection.expected import project, value
from xlmodel.products.protection.projection import Projected
from xlmodel.products.protection.valuation import Values
from xlmodel.tables.problems import Findings

_SIMULATED = {"out_simulation", "out_simulation_monthly", "out_precision", "out_sample"}
_WITHOUT_SHOCKS = {"out_monthly", "out_cash_flows", *_SIMULATED}
_OF_INFLATION = {"out_inflation", "out_inflation_model", "out_inflation_lags"}
_COMPARISONS = {"out_comparison", "out_comparison_by_year"}
_OF_THE_POSITION: dict[str, Callable[[Position], Any]] = {
    "out_reserves": views.reserves,
    "out_scr": lambda position: by_year(position.scr, 0),
    "out_scr_steps": views.scr_steps,
    "out_account": views.account,
    "out_embedded_value": views.embedded_value,
    "out_profitability": views.profitability,
    "out_by_age": views.by_age,
}


class ProtectionRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs = inputs
        self.sensitivities = read_sensitivities(inputs, findings)
        self.simulations = read_simulations(inputs.settings, findings)
        self.portfolio = read_portfolio(inputs, findings)
        self.market, self.scenarios = self.portfolio.market, comparison.scenarios(inputs)
        self._note_idle_inputs(findings)
        self._projected: Projected | None = None
        self._values: Values | None = None
        self._simulated: Simulated | None = None
        self._compared: dict[str, Position] = {}

    def _note_idle_inputs(self, findings: Findings) -> None:
        settings = self.inputs.settings
        used = {
            ("indexation_floor", "indexation_cap"): settings["index_benefits"]
            or settings["index_premiums"],
            ("lowest_coefficient", "highest_coefficient"): settings["bonus"] or settings["malus"],
            ("lapse_floor", "lapse_cap"): settings["lapse_rule"] == "history",
            ("drees_months",): settings["drees_years"],
            ("capital_cover",): self.portfolio.capital is None,
            ("algorithm", "sampling"): self.simulations,
            ("sample_size",): settings["sampling"] == "stratified",
        }
        note_idle_settings(settings, {key: used[keys] for keys in used for key in keys}, findings)
        policies = self.inputs.tables["policies"]
        by_history = settings["lapse_rule"] == "history" or settings["bonus"] or settings["malus"]
        read = {
            "past_claims": settings["claim_fee_factor"] != 1,
            "past_claim_months": by_history,
            "months_since_claim": by_history,
        }
        for key in (key for key, is_read in read.items() if not is_read):
            if policies.numbers(key).any():
                note_idle(key, policies.header_place(key), findings)

    @property
    def settings(self) -> Mapping[str, Any]:
        resolved = {"simulations": self.simulations, "inflation": self.market.inflation.start}
        return {**self.market.company.resolved_settings, **resolved}

    @property
    def outputs(self) -> tuple[str, ...]:
        settings, fitted = self.inputs.settings, "inflation_history" in self.inputs.tables
        wanted = dict.fromkeys(_SIMULATED, self.simulations > 0)
        wanted["out_sample"] &= settings["sampling"] != "none"
        wanted |= dict.fromkeys(_OF_INFLATION, fitted or settings["inflation_mean"] is not None)
        wanted |= dict.fromkeys(_COMPARISONS, bool(self.scenarios))
        wanted |= {"out_inflation_lags": fitted, "out_sensitivities": bool(self.sensitivities)}
        return tuple(
            table.name for table in self.inputs.model.outputs if wanted.get(table.name, True)
        )

    def _compute(self, names: set[str], progress: Progress) -> None:
        """Run the kernels that these tables need, unless they have been run."""
        if not (names := names - _OF_INFLATION):
            return
        simulates = bool(names & _SIMULATED) or depends_on_history(self.inputs.settings)
        first, book = part_of(progress, 0, 0.3 if simulates else 1), self.portfolio.book
        if names - _WITHOUT_SHOCKS and not self._values:
            self._projected, self._values = value(book, shock_lanes(), first)
        self._projected = self._projected or project(book, first)
        if simulates and not self._simulated:
            policies, later = self.inputs.tables["policies"], part_of(progress, 0.3, 1)
            self._simulated = simulate_book(
                self.portfolio, policies, self._projected.flows, self.simulations, later
            )

    @cached_property
    def cash(self) -> Cash:
        self._compute({"out_monthly"}, no_progress)
        assert self._projected
        by_history = self._simulated if depends_on_history(self.inputs.settings) else None
        flows = by_history.mean_flows if by_history else self._projected.flows
        return Cash(flows, self.market, self.market.central)

    @cached_property
    def position(self) -> Position:
        self._compute({"out_summary"}, no_progress)
        assert self._projected and self._values
        return Position(self.portfolio, self.cash, self._projected, self._values)

    def figures(self, progress: Progress) -> dict[str, float]:
        self._compute({"out_summary"}, progress)
        return self.position.figures

    def _compare(self, progress: Progress) -> None:
        self._compared = {comparison.BASE: self.position}
        for name, inputs in self.scenarios.items():
            self._compared[name] = ProtectionRun(inputs, Findings()).position
            progress((len(self._compared) - 1) / len(self.scenarios))

    def _columns(self, name: str, progress: Progress) -> Any:
        history = self.inputs.tables.get("inflation_history")
        match name:
            case "out_summary":
                return summary_rows(self.inputs.model.figures, self.position.figures)
            case "out_monthly":
                months = int(self.portfolio.book.lives["months"].max())
                columns = {key: flows[:months] for key, flows in self.cash.by_month.items()}
                return {"month": 1 + np.arange(months), **columns}
            case "out_cash_flows":
                return by_year(self.cash.by_year, 1)
            case "out_sensitivities":
                return sensitivity_figures(
                    self.inputs, self.sensitivities, self.position.figures, progress
                )
            case "out_comparison":
                return comparison.totals(self._compared)
            case "out_comparison_by_year":
                return comparison.yearly(self._compared)
            case "out_inflation":
                return views.inflation_by_year(self.market)
            case "out_inflation_model":
                return views.inflation_model(self.market, history)
            case "out_inflation_lags" if history:
                return views.inflation_lags(history)
            case _ if self._simulated and name in _SIMULATED:
                return self._simulated.tables[name]
        return _OF_THE_POSITION[name](self.position)

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        compared = len(self.scenarios) * bool(_COMPARISONS & set(names))
        runs = 1 + compared + len(self.sensitivities) * ("out_sensitivities" in names)
        self._compute(set(names), part_of(progress, 0, 1 / runs))
        if compared and not self._compared:
            self._compare(part_of(progress, 1 / runs, (1 + compared) / runs))
        model, reruns = self.inputs.model, part_of(progress, (1 + compared) / runs, 1)
        return {name: as_table(model.output(name), self._columns(name, reruns)) for name in names}

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return protection_checks(self.position, tables, self.simulations)
