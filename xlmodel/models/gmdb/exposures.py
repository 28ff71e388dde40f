"""Look-through: what the funds lose under each market shock, and how exposed that makes them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.extrapolation import spot_rates
from xlmodel.frameworks.solvency import interest, market
from xlmodel.frameworks.solvency.rules import Regime
from xlmodel.models.gmdb.contracts.book import Portfolio
from xlmodel.models.gmdb.declared.inputs import LOOK_THROUGH_RISKS
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def _shocks(adjustment: float, regime: Regime) -> dict[str, float]:
    kinds = ("type_1", "type_2")
    equity = {f"equity_{kind}": market.equity_shock(kind, adjustment, regime) for kind in kinds}
    return equity | {"property": market.PROPERTY_SHOCK, "currency": market.CURRENCY_SHOCK}


def _upward_factor(durations: Floats, regime: Regime) -> Floats:
    """The relative part of the upward rate shock, read where no minimum or shift interferes."""
    low, high = (
        interest.shocked_rates(durations, np.full(len(durations), rate), regime, "up")
        for rate in (1.0, 2.0)
    )
    return high - low - 1


def _lines(assets: Table, portfolio: Portfolio, regime: Regime) -> pd.DataFrame:
    """For each line, the amounts that add up to a fund's."""
    lines = pd.DataFrame({f"{risk}_loss": assets[f"{risk}_loss"] for risk in LOOK_THROUGH_RISKS})
    for risk, shock in _shocks(portfolio.settings["symmetric_adjustment"], regime).items():
        lines[risk] = lines[f"{risk}_loss"] / shock
    duration = assets["duration"].fillna(0).to_numpy()
    years = np.maximum(duration, 1)
    rates = spot_rates(portfolio.company.curve, years)
    up, down = (
        interest.shocked_rates(years, rates, regime, side) - rates for side in interest.DIRECTIONS
    )
    return lines.assign(
        value=assets["value"],
        equity=lines["equity_type_1"] + lines["equity_type_2"],
        interest=lines["interest_loss"] / _upward_factor(years, regime),
        interest_down_loss=lines["interest_loss"] * down / up,
        duration=assets["value"] * duration,
    )


@dataclass(frozen=True)
class Exposures:
    """Shares of the value of units. `_loss` columns are falls, and the others exposures."""

    portfolio: Portfolio
    shocks: dict[str, float]
    average: pd.Series  # for ready-made model points
    by_fund: pd.DataFrame | None

    def of(self, measure: str) -> Floats:
        """By contract."""
        units, built = self.portfolio.book.contracts.unit_linked, self.portfolio.built
        shares = np.full(len(units), self.average[measure])
        if built and self.by_fund is not None:
            rows, fund = self.portfolio.built_rows, built.holdings["fund"].to_numpy()
            in_units = built.holdings["value"] * ~built.funds.euro[fund]
            amounts = in_units * self.by_fund[measure].to_numpy()[fund]
            totals, kept = np.bincount(built.holdings["contract"], amounts, len(rows)), rows >= 0
            shares[rows[kept]] = np.nan_to_num(ratio(totals[kept].astype(float), units[rows[kept]]))
        return shares

    def overall(self, measure: str) -> float:
        units = self.portfolio.book.contracts.unit_linked
        return float(np.nan_to_num(ratio((self.of(measure) * units).sum(), units.sum())))

    @property
    def rows(self) -> list[dict[str, object]]:
        units = self.portfolio.book.contracts.unit_linked.sum()
        exposed = {risk: self.overall(risk) for risk in (*self.shocks, "interest")}
        return [
            {
                "risk": risk,
                "shock": self.shocks.get(risk, np.nan),
                "fall": self.overall(f"{risk}_loss"),
                "exposure": exposed.get(risk, np.nan),
                "exposed_amount": units * exposed.get(risk, np.nan),
            }
            for risk in LOOK_THROUGH_RISKS
        ]


def _check(assets: Table, findings: Findings) -> bool:
    known = len(findings.problems)
    message = say("The loss exceeds the line's value. Mend one of them.")
    for key in (f"{risk}_loss" for risk in LOOK_THROUGH_RISKS):
        assets.refuse_rows(findings, assets[key] > assets["value"], key, message)
    no_duration = (assets["interest_loss"] > 0) & assets["duration"].isna() & assets.sound
    message = say("A line that loses when rates rise needs a duration. Give it.")
    assets.refuse_rows(findings, no_duration, "interest_loss", message)
    if assets["fund"].notna().any():
        message = say("Other lines name their fund. Name this one's.")
        assets.refuse_rows(findings, assets["fund"].isna(), "fund", message)
    if assets.sound.all() and not assets["value"].sum():
        message = say("The lines have no value. Give their market values.")
        findings.refuse(assets.header_place("value"), message)
    return len(findings.problems) == known and bool(assets.sound.all())


def _note_adjustment(assets: Table | None, portfolio: Portfolio, findings: Findings) -> None:
    settings, corridor = portfolio.settings, portfolio.company.regime.symmetric_corridor
    adjustment, place = settings["symmetric_adjustment"], settings.place("symmetric_adjustment")
    if abs(adjustment) > corridor:
        message = say(
            "These rules hold the adjustment within {limit} either way, so that is used.",
            limit=f"{corridor:.0%}",
        )
        findings.note(place, message)
    if adjustment and assets:
        message = say(
            "The SCR takes the equity losses in assets as they stand. Include the adjustment in "
            "them."
        )
        findings.note(place, message)


def read_exposures(assets: Table | None, portfolio: Portfolio, findings: Findings) -> Exposures:
    """Units that cannot be looked through are type 2 equity (Article 168(3))."""
    regime = portfolio.company.regime
    shocks, built = _shocks(portfolio.settings["symmetric_adjustment"], regime), portfolio.built
    measures = [*shocks, "equity", "interest", "duration"]
    measures += [f"{risk}_loss" for risk in (*LOOK_THROUGH_RISKS, "interest_down")]
    type_2 = {"equity": 1.0, "equity_type_2": 1.0, "equity_type_2_loss": shocks["equity_type_2"]}
    opaque = pd.Series(dict.fromkeys(measures, 0.0) | type_2)
    if assets is None:
        message = say("With no table named assets, the SCR shocks all units as type 2 equity.")
        findings.note(portfolio.settings.corner, message)
    _note_adjustment(assets, portfolio, findings)
    if assets is None or not _check(assets, findings):
        return Exposures(portfolio, shocks, opaque, None)
    lines, by_fund = _lines(assets, portfolio, regime), None
    if built and assets["fund"].notna().any():
        sums = lines.groupby(assets["fund"]).sum().reindex(built.funds.names)
        by_fund = sums[measures].div(sums["value"].where(sums["value"] > 0), axis=0)
        held = built.holdings[portfolio.built_rows[built.holdings["contract"]] >= 0]
        values = np.bincount(held["fund"], held["value"], len(by_fund))
        unknown = by_fund["equity"].isna().to_numpy() & ~built.funds.euro & (values > 0)
        built.fund_extract.flag(unknown, "no_look_through", values)
        by_fund = by_fund.fillna(opaque)
    return Exposures(portfolio, shocks, lines[measures].sum() / lines["value"].sum(), by_fund)
