"""One run of the loan model: which kernels it needs, and the tables that it gives."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.frameworks.solvency.underwriting import SHOCKS
from xlmodel.models.frames import as_table, by_year, stacked, summary_rows
from xlmodel.models.loan import reconciliation, yearly
from xlmodel.models.loan.book import read_portfolio
from xlmodel.models.loan.cash import Cash
from xlmodel.models.loan.checks import loan_checks
from xlmodel.models.loan.grid import read_rate_grid
from xlmodel.models.loan.groups import GroupResults, allocate
from xlmodel.models.loan.notes import note_future_business, note_idle_inputs
from xlmodel.models.loan.position import Position
from xlmodel.models.loan.rating import Resolved
from xlmodel.models.loan.simulation import Simulated, simulate_book
from xlmodel.models.loan.statistics import portfolio_statistics
from xlmodel.models.model import Check, Inputs
from xlmodel.models.reruns.sensitivities import edit, read_sensitivities, sensitivity_figures
from xlmodel.models.shared.shock_lanes import shock_lanes
from xlmodel.products.loan.flows import Flows
from xlmodel.products.loan.projection import add_up, project, value
from xlmodel.products.loan.valuation import Values
from xlmodel.tables.problems import Findings

_FROM_FLOWS = {"out_monthly", "out_cash_flows", "out_simulation", "out_annual_step"}
_FROM_INPUTS = {"out_portfolio", "out_rate_grid"}
_WITHOUT_ACCOUNT = {"out_reserves", "out_scr", "out_scr_steps", "out_claims", "out_scr_drivers"}
_OF_THE_POSITION: dict[str, Callable[[Position], Any]] = {
    "out_reserves": yearly.reserves,
    "out_scr": lambda position: by_year(position.scr, 0),
    "out_scr_steps": yearly.scr_steps,
    "out_account": yearly.account,
    "out_account_by_cover": yearly.account_by_cover,
    "out_claims": yearly.claims,
    "out_profitability": yearly.profitability,
    "out_gross_net": yearly.gross_and_net,
}


class LoanRun:
    def __init__(
        self, inputs: Inputs, findings: Findings, resolved: Resolved | None = None
    ) -> None:
        self.inputs = inputs
        self.sensitivities = read_sensitivities(inputs, findings)
        self._resolved = Resolved(inputs) if self.sensitivities else resolved
        portfolio = read_portfolio(inputs, findings, resolved=self._resolved)
        self.book, self.company, self.groups = portfolio.book, portfolio.company, portfolio.groups
        self.grid = read_rate_grid(inputs, findings)
        findings.stop_if_any()
        note_future_business(inputs, self.book, findings)
        note_idle_inputs(inputs, self.book, findings)
        self._flows: list[Flows] = []
        self._values: list[Values] = []
        self._simulated: Simulated | None = None

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.company.resolved_settings

    @property
    def outputs(self) -> tuple[str, ...]:
        wanted = dict.fromkeys(("out_gross_net", "out_reinsurance"), bool(self.company.treaties))
        wanted |= dict.fromkeys(("out_groups", "out_groups_by_year"), bool(self.groups))
        wanted |= dict.fromkeys(
            ("out_annual_step", "out_scr_drivers"), self.inputs.settings["reconcile"]
        )
        wanted["out_sensitivities"] = bool(self.sensitivities)
        wanted["out_rate_grid"] = bool(self.grid)
        wanted["out_simulation"] = self.company.simulations > 0
        return tuple(
            table.name for table in self.inputs.model.outputs if wanted.get(table.name, True)
        )

    def _compute(self, names: set[str], progress: Progress) -> None:
        """Run the kernels that these tables need, unless they have been run."""
        needs_account = bool(names - _FROM_FLOWS - _FROM_INPUTS - _WITHOUT_ACCOUNT)
        simulates = "out_simulation" in names or (
            needs_account and bool(self.company.non_proportional)
        )
        first = part_of(progress, 0, 0.3 if simulates else 1)
        if names - _FROM_FLOWS - _FROM_INPUTS and not self._values:
            self._flows, self._values = value(self.book, shock_lanes(), first)
        elif names - _FROM_INPUTS and not self._flows:
            self._flows = project(self.book, first)
        if simulates and not self._simulated:
            ids = self.inputs.tables["policies"]["id"]
            self._simulated = simulate_book(self.cash, self.company, ids, part_of(progress, 0.3, 1))
            vars(self).pop("position", None)

    @cached_property
    def cash(self) -> Cash:
        self._compute({"out_monthly"}, no_progress)
        return Cash(self.book, add_up(self._flows))

    @cached_property
    def position(self) -> Position:
        cessions = self._simulated.cessions if self._simulated else {}
        return Position(self.cash, add_up(self._values), self.company, cessions)

    @cached_property
    def _by_group(self) -> dict[str, GroupResults]:
        assert self.groups
        pairs = zip(self._flows, self._values, strict=True)
        parts = [Position(Cash(self.book, flows), values, self.company) for flows, values in pairs]
        return dict(zip(self.groups.labels, allocate(self.position, parts), strict=True))

    def figures(self, progress: Progress) -> dict[str, float]:
        self._compute({"out_summary"}, progress)
        return self.position.figures

    def _with_mortality_shock(self, shock: str) -> Cash:
        inputs = edit(self.inputs, "mortality", SHOCKS[shock].mortality_factor, 0)
        book = read_portfolio(inputs, Findings()).book
        return Cash(book, add_up(project(book)))

    def _columns(self, name: str, progress: Progress) -> Any:
        match name:
            case "out_summary":
                return summary_rows(self.inputs.model.figures, self.position.figures)
            case "out_monthly":
                months = self.book.months
                columns = {key: flows[:months] for key, flows in self.cash.by_month.items()}
                return {"month": 1 + np.arange(months), **columns}
            case "out_cash_flows":
                return by_year(self.cash.by_year, 1)
            case "out_reinsurance":
                return yearly.reinsurance(
                    self.position, self._simulated.standard_errors if self._simulated else {}
                )
            case "out_groups":
                return [
                    {"group": label, **group.figures} for label, group in self._by_group.items()
                ]
            case "out_groups_by_year":
                return stacked(
                    "group", {label: by_year(g.by_year, 0) for label, g in self._by_group.items()}
                )
            case "out_sensitivities":
                rerun = partial(LoanRun, resolved=self._resolved)
                return sensitivity_figures(
                    self.inputs, self.sensitivities, self.position.figures, progress, rerun
                )
            case "out_simulation" if self._simulated:
                return self._simulated.columns
            case "out_rate_grid" if self.grid:
                return self.grid.columns()
            case "out_annual_step":
                return reconciliation.annual_step_columns(self.cash)
            case "out_scr_drivers":
                heavier, lighter = map(self._with_mortality_shock, ("mortality", "longevity"))
                return reconciliation.scr_by_drivers(self.position, heavier, lighter)
            case "out_portfolio":
                return portfolio_statistics(self.book, self.inputs.tables["policies"])
        return _OF_THE_POSITION[name](self.position)

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        central = 1 / (1 + len(self.sensitivities) * ("out_sensitivities" in names))
        self._compute(set(names), part_of(progress, 0, central))
        model, reruns = self.inputs.model, part_of(progress, central, 1)
        return {name: as_table(model.output(name), self._columns(name, reruns)) for name in names}

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return loan_checks(self.position, tables)
