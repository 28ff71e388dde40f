"""One run of the IFRS 17 model: the tables that its inputs give."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.models.frames import as_table, summary_rows
from xlmodel.models.ifrs17.contracts.source import ContractsSource
from xlmodel.models.ifrs17.preparing import prepare_ledger
from xlmodel.models.ifrs17.reports import details
from xlmodel.models.ifrs17.reports.accounts import Accounts
from xlmodel.models.ifrs17.reports.checks import ifrs17_checks
from xlmodel.models.ifrs17.reports.comparing import Comparison
from xlmodel.models.ifrs17.reports.restating import read_stresses, restate
from xlmodel.models.model import Check, Inputs
from xlmodel.tables.problems import Findings

_RESTATED = ("out_sensitivities", "out_sensitivity_split")


class Ifrs17Run:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs = inputs
        self.stresses = read_stresses(inputs, findings)
        self.ledger = prepare_ledger(inputs, findings)
        self._restated: dict[str, pd.DataFrame] = {}

    @property
    def settings(self) -> Mapping[str, Any]:
        return {key: self.inputs.settings[key] for key in self.inputs.settings.declared}

    @cached_property
    def accounts(self) -> Accounts:
        self.ledger.advance(self.ledger.timeline.last, no_progress)
        return Accounts(self.ledger)

    def _of_contracts(self, source: ContractsSource) -> dict[str, Callable[[], Any]]:
        comparison, closed = Comparison(self.ledger, source), source.at(self.ledger.timeline.last)
        compresses = bool(source.band) and any(each.runs.final.reading for each in closed)
        makers: dict[str, tuple[Any, Callable[[], Any]]] = {
            "out_contracts": (source.closed, lambda: details.contracts(source)),
            "out_risk_adjustment": (closed, lambda: details.risk_adjustment(self.ledger)),
            "out_compression": (compresses, lambda: details.compression(self.ledger, source)),
            "out_model_points": (compresses, lambda: details.model_points(source)),
            "out_assumptions": (comparison.possible, comparison.assumptions),
            "out_calibrations": (comparison.has_alternatives, comparison.balances),
            "out_back_tests": (comparison.back_tests, lambda: comparison.back_tests),
            "out_chain_ladder": (comparison.ladders, lambda: comparison.chain_ladder),
            "out_development": (comparison.development, lambda: comparison.development),
            "out_linearity": (comparison.linearity, lambda: comparison.linearity),
        }
        return {name: make for name, (exists, make) in makers.items() if exists}

    @cached_property
    def _makers(self) -> dict[str, Callable[[], Any]]:
        """For each table that these inputs give, what makes it once the books are closed."""
        ledger, timeline = self.ledger, self.ledger.timeline
        makers: dict[str, Callable[[], Any]] = {
            "out_summary": lambda: summary_rows(self.inputs.model.figures, self.accounts.figures),
            "out_ifrs17": lambda: self.accounts.by_group,
            "out_income": lambda: self.accounts.income,
            "out_balance_sheet": lambda: self.accounts.balance_sheet,
            "out_csm_steps": lambda: self.accounts.csm_steps(),
            "out_analysis": lambda: self.accounts.analysis(),
            "out_note_100": lambda: self.accounts.note(100),
            "out_note_101": lambda: self.accounts.note(101),
            "out_reconciliation_100": lambda: self.accounts.reconciliation(100),
            "out_reconciliation_101": lambda: self.accounts.reconciliation(101),
            "out_run_off": lambda: self.accounts.run_off(),
            "out_run_off_by_group": lambda: self.accounts.run_off_by_group,
            "out_closing": lambda: self.accounts.carried(),
            "out_monthly": lambda: details.monthly(ledger),
            "out_discount": lambda: details.curves(ledger),
        }
        if timeline.last > timeline.first:
            makers["out_variances"] = lambda: self.accounts.variances()
        if any(source.present[timeline.last] for source in ledger.sources):
            makers["out_present_values"] = lambda: details.present_values(ledger)
        if ledger.histories:
            makers["out_transition"] = lambda: self.accounts.transition()
        if ledger.recognised:
            makers["out_new_business"] = lambda: self.accounts.new_business()
        for name in _RESTATED if self.stresses else ():
            makers[name] = lambda name=name: self._restated[name]  # type: ignore[misc]
        for source in ledger.sources:
            if isinstance(source, ContractsSource):
                makers |= self._of_contracts(source)
        return makers

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(
            table.name for table in self.inputs.model.outputs if table.name in self._makers
        )

    def figures(self, progress: Progress) -> dict[str, float]:
        self.ledger.advance(self.ledger.timeline.last, progress)
        return self.accounts.figures

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        restates = bool(set(names) & set(_RESTATED))
        self.figures(part_of(progress, 0, 0.6 if restates else 1))
        if restates and not self._restated:
            tables = restate(self.ledger, self.stresses, part_of(progress, 0.6, 1))
            self._restated = dict(zip(_RESTATED, tables, strict=True))
        return {
            name: as_table(self.inputs.model.output(name), self._makers[name]()) for name in names
        }

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return ifrs17_checks(tables)
