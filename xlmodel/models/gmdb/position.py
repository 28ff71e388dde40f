"""The book under Solvency II: its cash flows, best estimate, SCR and risk margin, year by year."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, sum_from
from xlmodel.frameworks.solvency import (
    capital,
    counterparty,
    drivers,
    interest,
    market,
    underwriting,
)
from xlmodel.frameworks.solvency.underwriting import SHOCKS, Shock
from xlmodel.models.gmdb.contracts.book import Portfolio, discount_factors
from xlmodel.models.gmdb.exposures import Exposures
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.lives import DEATH, Lives
from xlmodel.products.gmdb.runoff import LifeShock, expected_flows, life_changes

LIFE_SHOCKS = ("mortality", "longevity", "disability", "lapse_up", "lapse_down", "catastrophe")


def shocked(lives: Lives, first: Shock, later: Shock | None = None) -> Lives:
    """Under `first` for a year, then under `later`: by default, what the regulation has follow."""
    later = later or (SHOCKS[first.followed_by] if first.followed_by else first)

    def by_year(term: str) -> Floats:
        years = np.arange(lives.lapse.shape[1])
        return np.where(years == 0, getattr(first, term), getattr(later, term))

    lapses = np.maximum(
        lives.lapse * by_year("lapse_factor"), lives.lapse - by_year("largest_lapse_fall")
    )
    lives = lives.with_mortality(by_year("mortality_factor"), by_year("mortality_shift"))
    hardship = np.minimum(lives.hardship * by_year("incidence_factor"), 1)
    return replace(lives.with_lapses(lapses), hardship=hardship)


@dataclass(frozen=True)
class Position:
    """Balances run over year ends from 0, and flows over years from 1."""

    portfolio: Portfolio
    exposures: Exposures

    @property
    def book(self) -> Book:
        return self.portfolio.book

    @property
    def discount(self) -> Floats:
        return self.book.terms.market_discount

    @cached_property
    def flows(self) -> dict[str, Floats]:
        """Present values."""
        return expected_flows(self.book)

    def _ahead(self, flows: dict[str, Floats]) -> Floats:
        outgo = flows["claims"] - flows["fees"] * (1 - self.book.terms.expense_share)
        return sum_from(outgo) / self.discount

    @cached_property
    def best_estimate(self) -> Floats:
        return self._ahead(self.flows)

    @cached_property
    def cash_flows(self) -> dict[str, Floats]:
        book, lives = self.book, self.book.lives
        counts = np.bincount(book.contracts.classes, minlength=len(lives.lapse))[:, None]
        opening = counts * lives.in_force
        staying = opening * (1 - lives.lapse)
        deaths = np.sum(staying * lives.deaths[0], axis=0)
        exits = np.sum(staying * lives.decrements.exit, axis=0)
        columns = {
            "active": staying.sum(axis=0) - exits,
            "deaths": deaths,
            "lapses": np.sum(opening * lives.lapse, axis=0),
            "maturities": exits - deaths,
        }
        by_trigger = {"death": self.flows}
        if (other := lives.trigger[book.contracts.classes] != DEATH).any():
            part = replace(book, contracts=book.contracts.rows(np.flatnonzero(other)))
            others = expected_flows(part)
            by_trigger = {
                "death": {key: self.flows[key] - others[key] for key in others},
                "other": others,
            }
        for trigger, flows in by_trigger.items():
            columns[f"{trigger}_premiums"] = flows["fees"] / self.discount[:-1]
            columns[f"{trigger}_claims"] = flows["claims"] / self.discount[1:]
        fees, kept = self.flows["fees"] / self.discount[:-1], 1 - book.terms.expense_share
        return columns | {
            "expenses": fees * book.terms.expense_share,
            "net_cash_flow": fees * kept - self.flows["claims"] / self.discount[1:],
            "present_value": self.flows["fees"] * kept - self.flows["claims"],
            "discount_factor": self.discount[1:],
        }

    # The charges, on the whole book or on what is retained of it.

    @cached_property
    def _life_shocks(self) -> dict[str, LifeShock]:
        lives, shocks = self.book.lives, {}
        lapsing, hardship = lives.lapse.any(), lives.hardship.any()
        applies = {"disability": hardship, "lapse_up": lapsing, "lapse_down": lapsing}
        for name in LIFE_SHOCKS:
            if applies.get(name, True):
                shock = SHOCKS[name]
                later = first = shocked(lives, shock).decrements
                if shock.followed_by:
                    first = shocked(lives, shock, shock).decrements
                shocks[name] = LifeShock(first, later, shock.floored_by_policy)
        return shocks

    def _life_charges(self, changes: dict[str, Floats], fees: Floats) -> dict[str, Floats]:
        expenses = fees * self.book.terms.expense_share
        inflation = (1 + underwriting.EXTRA_INFLATION) ** np.arange(len(fees))
        growth = underwriting.EXPENSE_FACTOR * inflation - 1
        rises = {name: changes[name] for name in self._life_shocks}
        rises["expense"] = np.array(
            [expenses[t:] @ growth[: len(fees) - t] for t in range(len(fees) + 1)]
        )
        rises["lapse_mass"] = underwriting.MASS_LAPSE * changes["future_profits"]
        return {f"life_{name}": np.maximum(rise, 0) / self.discount for name, rise in rises.items()}

    def _market_charges(self, book: Book, flows: dict[str, Floats]) -> dict[str, Floats]:
        central, company = self._ahead(flows), self.portfolio.company

        def rise(fall: Floats, discount: Floats | None = None) -> Floats:
            """In the best estimate, when units fall by this much or the curve moves too."""
            if discount is None and not fall.any():
                return np.zeros(len(central))
            stressed = book.with_prices(-fall)
            if discount is not None:
                stressed = stressed.with_terms(market_discount=discount)
            return self._ahead(expected_flows(stressed)) - central

        fall = self.exposures.of
        equity = {kind: rise(fall(f"equity_{kind}_loss")) for kind in ("type_1", "type_2")}
        charges = {
            "equity": market.equity_charge(equity),
            "property": rise(fall("property_loss")),
            "spread": rise(fall("spread_loss")),
            "currency": np.maximum(rise(fall("currency_loss")), rise(-fall("currency_loss"))),
        }
        # Rate charges run off with the claims ahead, or else the fees, weighted by distance.
        running_off = flows["claims"] if flows["claims"].any() else flows["fees"]
        driver = sum_from(sum_from(running_off)[:-1]) / self.discount
        for side, loss in zip(
            interest.DIRECTIONS, ("interest_loss", "interest_down_loss"), strict=True
        ):
            curve = interest.shocked_curve(company.curve, company.regime, side)
            today = rise(fall(loss), discount_factors(curve, self.portfolio.settings))[0]
            charges |= drivers.run_off({f"interest_{side}": today}, {f"interest_{side}": driver})
        floored = {f"market_{name}": np.maximum(each, 0) for name, each in charges.items()}
        return floored | {"market": market.market_scr(charges, company.regime)["market"]}

    def _charges(
        self, book: Book, flows: dict[str, Floats], changes: dict[str, Floats]
    ) -> dict[str, Floats]:
        nothing = dict.fromkeys(capital.CHARGES, np.zeros(len(self.discount)))
        life = self._life_charges(changes, flows["fees"])
        return nothing | life | self._market_charges(book, flows)

    @cached_property
    def backward(self) -> dict[str, Floats]:
        return life_changes(self.book, self._life_shocks)

    @cached_property
    def _gross_charges(self) -> dict[str, Floats]:
        return self._charges(self.book, self.flows, self.backward)

    @cached_property
    def _retained(self) -> tuple[Book, dict[str, Floats]]:
        book = replace(self.book, contracts=self.book.contracts.scaled(1 - self.portfolio.ceded))
        return book, expected_flows(book)

    @cached_property
    def recoverables(self) -> Floats:
        """The ceded claims less the ceded fees. Expenses are ceded with their fees."""
        if not self.portfolio.has_ceded:
            return np.zeros(len(self.discount))
        return self.best_estimate - self._ahead(self._retained[1])

    @cached_property
    def _net_charges(self) -> dict[str, Floats]:
        if not self.portfolio.has_ceded:
            return self._gross_charges
        book, flows = self._retained
        charges = self._charges(book, flows, life_changes(book, self._life_shocks))
        gross, net = (capital.basic_scr(each)["bscr"] for each in (self._gross_charges, charges))
        loss = counterparty.reinsurance_loss(
            recoverables=self.recoverables, mitigation=np.maximum(gross - net, 0)
        )
        chance = counterparty.default_probability(
            self.portfolio.settings["reinsurer_credit_quality"]
        )
        return charges | {"default": counterparty.type_1_charge(np.array([chance]), loss[None])}

    # The SCR and the risk margin.

    @cached_property
    def _volumes(self) -> capital.Volumes:
        fees = self.flows["fees"] / self.discount[:-1]
        return self.portfolio.company.volumes(fees, self.best_estimate)

    def _capital(self, charges: dict[str, Floats]) -> dict[str, Floats]:
        settings = self.portfolio.settings
        return capital.capital_by_year(
            charges, self._volumes, settings["tax_rate"], settings["deferred_tax_liability"]
        )

    @cached_property
    def scr(self) -> dict[str, Floats]:
        """The columns of `out_scr`, net of the quota share."""
        net = self._capital(self._net_charges)
        if self.portfolio.has_ceded:
            net["gross_scr"] = self._capital(self._gross_charges)["scr"]
        return net

    @cached_property
    def risk_margin(self) -> Floats:
        scr = capital.transferee_scr(self._net_charges, self._volumes)
        return self.portfolio.company.risk_margin(scr)
