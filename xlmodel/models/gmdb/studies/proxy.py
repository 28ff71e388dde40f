"""The `proxy` input: index moves turned into moves of unit prices, then into a reserve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.models.gmdb.exposures import Exposures
from xlmodel.models.gmdb.studies.stresses import PRICES_DOWN, PRICES_UP, RATE_BUMP, with_rates_moved
from xlmodel.models.setting_rules import note_idle
from xlmodel.products.gmdb.valuation import totals
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_FITTED_ON = ("reserve", "impact_up", "impact_down")
_INDICES = {"equity": "equity_index", "currency": "exchange_rate", "interest": "yield"}


def _effect(move: Floats, impact_up: Floats, impact_down: Floats) -> Floats:
    """The change in the reserve for a move in unit prices: a straight line on each side of 0."""
    return move * np.where(move >= 0, impact_up / PRICES_UP, impact_down / PRICES_DOWN)


def _fitted(move: Floats) -> Flags:
    return (move >= PRICES_DOWN - 1e-12) & (move <= PRICES_UP + 1e-12)


@dataclass(frozen=True)
class Proxy:
    table: Table
    exposures: Exposures
    moves: dict[str, Floats]  # in unit prices, by factor

    @property
    def columns(self) -> dict[str, Any]:
        table, portfolio = self.table, self.exposures.portfolio
        book, fit = portfolio.book, table.frame.reindex(columns=_FITTED_ON).astype(float)
        is_ours, discounting = fit["reserve"].isna().to_numpy(), np.zeros(len(table))
        if is_ours.any():
            now, up, down = (
                totals(book.with_prices(move))["reserve"] for move in (0.0, PRICES_UP, PRICES_DOWN)
            )
            fit.loc[is_ours] = now, up - now, down - now
        if is_ours.any() and portfolio.settings["proxy_rates"] == "duration":
            up, down = (
                totals(with_rates_moved(portfolio, shift))["reserve"]
                for shift in (RATE_BUMP, -RATE_BUMP)
            )
            discounting = is_ours * (up - down) / (2 * RATE_BUMP) * _change(table, "yield")
        reserve, impact_up, impact_down = fit.to_numpy().T
        effects = {
            f"{name}_effect": _effect(move, impact_up, impact_down)
            for name, move in self.moves.items()
        }
        estimate = np.maximum(reserve + sum(effects.values()) + discounting, 0)
        fitted = np.all([_fitted(move) for move in self.moves.values()], axis=0)
        error = estimate - table.numbers("full_run")
        return {
            "name": table["name"],
            **{f"{name}_move": move for name, move in self.moves.items()},
            "reserve": reserve,
            **effects,
            "discounting_effect": discounting,
            "estimate": estimate,
            "full_run": table["full_run"],
            "error": error,
            "relative_error": ratio(error, table.numbers("full_run")),
            "range": np.where(
                fitted, say("Within the fitted range"), say("Outside the fitted range")
            ),
        }


def _change(table: Table, index: str) -> Floats:
    return table.numbers(f"{index}_after") - table.numbers(f"{index}_before")


def read_proxy(table: Table | None, exposures: Exposures, findings: Findings) -> Proxy | None:
    if table is None or not table.sound.all():
        return None
    way = exposures.portfolio.settings["proxy_rates"]
    given = sum(table[key].notna() for key in _FITTED_ON)
    message = say("Give reserve, impact_up and impact_down together, or leave all three blank.")
    table.refuse_rows(findings, (given > 0) & (given < len(_FITTED_ON)), "reserve", message)
    signs = {"equity": 1, "currency": -1, "interest": 1 if way == "source" else -1}
    moves = {}
    for name, index in _INDICES.items():
        exposure = table[f"{name}_exposure"].fillna(exposures.overall(name)).to_numpy()
        relative = ratio(_change(table, index), np.abs(table.numbers(f"{index}_before")))
        moves[name] = signs[name] * exposure * relative
    if way == "duration":
        moves["interest"] = -exposures.overall("duration") * _change(table, "yield")
        for row in np.flatnonzero(table["interest_exposure"].notna())[:1]:
            note_idle("interest_exposure", table.place(row, "interest_exposure"), findings)
    message = say("A yield of 0 has no relative change. Set proxy_rates to duration.")
    table.refuse_rows(findings, np.isnan(moves["interest"]), "yield_before", message)
    for name, move in moves.items():
        for row in np.flatnonzero(~_fitted(np.nan_to_num(move))).tolist():
            message = say(
                "This moves unit prices by {move}, outside the -20% to +5% on which the proxy is "
                "fitted. Do a full run.",
                move=f"{move[row]:+.1%}",
            )
            findings.note(table.place(row, f"{_INDICES[name]}_after"), message)
    return Proxy(table, exposures, moves)
