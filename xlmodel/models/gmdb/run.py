"""One run of the gmdb model: the tables that it gives, each computed when it is asked for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.blocks import Progress, no_progress, part_of
from xlmodel.models.frames import as_table, by_year, scr_step_columns, stacked, summary_rows
from xlmodel.models.gmdb.checks import gmdb_checks
from xlmodel.models.gmdb.contracts.book import read_portfolio
from xlmodel.models.gmdb.contracts.slips import check_slips
from xlmodel.models.gmdb.declared.settings import listed
from xlmodel.models.gmdb.exposures import read_exposures
from xlmodel.models.gmdb.position import Position
from xlmodel.models.gmdb.studies import ages, reports, stresses
from xlmodel.models.gmdb.studies.movement import Side, movement_steps, read_order
from xlmodel.models.gmdb.studies.proxy import read_proxy
from xlmodel.models.gmdb.studies.simulation import (
    Simulation,
    read_baskets,
    simulate_book,
    surrender_rows,
)
from xlmodel.models.gmdb.unused import note_unused
from xlmodel.models.model import Check, Inputs
from xlmodel.models.reruns.attribution import OwnSteps
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.pricing import FEE_BASES, book_break_even_fee, break_even_fees
from xlmodel.products.gmdb.runoff import reserves_ahead
from xlmodel.products.gmdb.valuation import Valuation, legs_by_year, value
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import nearest, say

_METHODS = pd.Series(["none", "put", "deterministic"], dtype="str")


class GmdbRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.order = inputs, read_order(inputs.settings, findings)
        self.portfolio = portfolio = read_portfolio(inputs, findings)
        self.book = portfolio.book
        self.exposures = read_exposures(inputs.tables.get("assets"), portfolio, findings)
        self.position = Position(portfolio, self.exposures)
        self.proxy = read_proxy(inputs.tables.get("proxy"), self.exposures, findings)
        self.baskets = read_baskets(inputs.tables.get("correlations"), portfolio, findings)
        check_slips(inputs, portfolio, findings)
        findings.stop_if_any()
        self.shown = self._read_shown(findings)
        self.sweep = ages.read_sweep(inputs, portfolio, findings)
        self.grid = ages.read_fee_grid(inputs, portfolio, findings)
        findings.stop_if_any()
        note_unused(inputs, portfolio, findings)
        portfolio.log.note(findings)
        self._valued: Valuation | None = None
        self._simulation: Simulation | None = None

    def _read_shown(self, findings: Findings) -> dict[str, int]:
        settings, ids, shown = self.inputs.settings, self.portfolio.points["id"], {}
        for name in listed(settings["show_policies"] or ""):
            if len(rows := np.flatnonzero(ids == name)):
                shown[name] = int(rows[0])
            else:
                message = say(
                    "No contract in the perimeter has the id '{id}', so it is not shown. Did you "
                    "mean {guess}?",
                    id=name,
                    guess=nearest(name, ids[:20_000]),
                )
                findings.note(settings.place("show_policies"), message)
        return shown

    @property
    def settings(self) -> Mapping[str, Any]:
        return {**self.portfolio.company.resolved_settings, "simulations": self.book.terms.paths}

    @property
    def outputs(self) -> tuple[str, ...]:
        tables, built = self.inputs.tables, self.portfolio.built
        wanted = {
            "out_policy_legs": self.shown,
            "out_surrenders": "lapse" in tables,
            "out_hedge": self.inputs.settings["hedge_years"],
            "out_fee_grid": self.grid,
            "out_simulation": self.book.terms.paths,
            "out_proxy": self.proxy,
            "out_age_sweep": self.sweep,
            "out_deaths": built and len(reports.past_deaths(built, self.portfolio)),
            "out_model_points": built and (self.portfolio.built_rows >= 0).any(),
            **dict.fromkeys(("out_savings", "out_experience"), built),
        }
        return tuple(
            table.name for table in self.inputs.model.outputs if wanted.get(table.name, True)
        )

    def valued(self, progress: Progress = no_progress) -> Valuation:
        self._valued = self._valued or value(self.book, progress)
        return self._valued

    def simulation(self, progress: Progress) -> Simulation:
        self._simulation = self._simulation or simulate_book(
            self.portfolio, self.baskets, self.valued(), progress
        )
        return self._simulation

    def alone(self, row: int) -> Book:
        """One contract, under the whole book's scenario."""
        contract = self.book.contracts.rows(slice(row, row + 1))
        return replace(self.book, contracts=contract, terms=self.book.settled_terms)

    def figures(self, progress: Progress) -> dict[str, float]:
        book, contracts, position = self.book, self.book.contracts, self.position
        each = self.valued(part_of(progress, 0, 0.2))
        totals = {name: values.sum() for name, values in each.items()}
        ceded = (each["reserve"] * self.portfolio.ceded).sum()
        units_alone = book.terms.scenario.unit_linked_only
        figures: dict[str, Any] = totals | {
            "deterministic_uplift": ratio(totals["reserve"], totals["put_reserve"]) - 1,
            "scenario_volatility": np.nan if units_alone else book.scenario_volatility,
            "ceded_reserve": ceded,
            "net_reserve": totals["reserve"] - ceded,
            "contracts": len(contracts.savings),
            "savings": contracts.savings.sum(),
            "unit_linked_share": ratio(contracts.unit_linked.sum(), contracts.savings.sum()),
            "capital_at_risk": book.capital_at_risk(contracts.savings).sum(),
            **{key: book_break_even_fee(book, self.valued(), on) for key, on in FEE_BASES.items()},
            "risk_margin": position.risk_margin[0],
            "scr": position.scr["scr"][0],
            "bscr": position.scr["bscr"][0],
            "reinsurance_recoverables": position.recoverables[0],
            "prudent_age": self.sweep.prudent_age if self.sweep else np.nan,
        }
        return {figure.key: float(figures[figure.key]) for figure in self.inputs.model.figures}

    def _policies(self, progress: Progress) -> pd.DataFrame:
        book, each = self.book, self.valued(progress)
        method = (each["reserve"] > 0).astype(np.int8) + (each["reserve"] > each["put_reserve"])
        columns = each | {
            "id": self.portfolio.points["id"],
            "method": _METHODS.array.take(method),
            "capital_at_risk": book.capital_at_risk(book.contracts.savings),
            **{key: break_even_fees(book, self.valued(), on) for key, on in FEE_BASES.items()},
        }
        if self.portfolio.has_ceded:
            columns["ceded_reserve"] = each["reserve"] * self.portfolio.ceded
        if book.terms.paths:
            columns |= self.simulation(progress).by_contract
        return pd.DataFrame(columns, copy=False)

    def _policy_legs(self) -> pd.DataFrame:
        legs = {key: legs_by_year(self.alone(row)) for key, row in self.shown.items()}
        return stacked("id", {key: by_year(each, 1) for key, each in legs.items()})

    def _reserves(self) -> dict[str, Floats]:
        columns, position = reserves_ahead(self.book), self.position
        columns["statutory_reserves"] = columns["reserve"]
        columns["best_estimate"] = position.best_estimate
        if self.portfolio.has_ceded:
            columns["reinsurance_recoverables"] = position.recoverables
        return by_year(columns | {"risk_margin": position.risk_margin}, 0)

    def _scr_steps(self) -> dict[str, Any]:
        scr = self.position.scr
        labels = {"life": say("Life"), "market": say("Market"), "default": say("Default")}
        return scr_step_columns(scr, {label: scr[key][0] for key, label in labels.items()})

    def _model_points(self) -> pd.DataFrame:
        rows = self.portfolio.built_rows
        points = self.portfolio.points.rows(rows[rows >= 0])
        keys = [column.key for column in self.inputs.model.output("out_model_points").columns]
        return pd.DataFrame({key: points[key] for key in keys})

    def _columns(self, name: str, progress: Progress) -> Any:
        portfolio, built = self.portfolio, self.portfolio.built
        of_the_past = {
            "out_savings": reports.savings_table,
            "out_experience": reports.experience_table,
            "out_deaths": reports.deaths_table,
        }
        if built and name in of_the_past:
            return of_the_past[name](portfolio, built)
        makers = {
            "out_summary": lambda: summary_rows(self.inputs.model.figures, self.figures(progress)),
            "out_policies": lambda: self._policies(progress),
            "out_legs": lambda: by_year(legs_by_year(self.book), 1),
            "out_policy_legs": self._policy_legs,
            "out_cash_flows": lambda: by_year(self.position.cash_flows, 1),
            "out_reserves": self._reserves,
            "out_scr": lambda: by_year(self.position.scr, 0),
            "out_scr_steps": self._scr_steps,
            "out_exposures": lambda: self.exposures.rows,
            "out_stresses": lambda: stresses.stress_rows(portfolio, progress),
            "out_surrenders": lambda: surrender_rows(portfolio, self.valued()),
            "out_greeks": lambda: stresses.greek_rows(portfolio),
            "out_hedge": lambda: stresses.hedge_columns(portfolio, self.exposures),
            "out_fee_grid": lambda: self.grid and self.grid.columns,
            "out_simulation": lambda: self.simulation(progress).rows,
            "out_proxy": lambda: self.proxy and self.proxy.columns,
            "out_age_sweep": lambda: self.sweep and self.sweep.rows,
            "out_claim_bases": lambda: stresses.claim_basis_rows(self.book),
            "out_claim_table": lambda: ages.claim_table(self.inputs, portfolio),
            "out_portfolio": lambda: reports.portfolio_table(portfolio, self.valued()["reserve"]),
            "out_perimeter": lambda: reports.perimeter_table(portfolio),
            "out_anomalies": lambda: portfolio.log.frame,
            "out_model_points": self._model_points,
        }
        return makers[name]()

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        tables = {}
        for done, name in enumerate(names):
            stage = part_of(progress, done / len(names), (done + 1) / len(names))
            tables[name] = as_table(self.inputs.model.output(name), self._columns(name, stage))
            stage(1)
        return tables

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return gmdb_checks(self.position, tables)

    @property
    def _side(self) -> Side:
        return self.inputs, self.portfolio.built.funds if self.portfolio.built else None

    def steps_to(self, new: "GmdbRun") -> OwnSteps:
        return movement_steps(self._side, new._side, new.order)
