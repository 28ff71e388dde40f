"""A book seen by each framework: best estimate, capital and embedded value."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from xlmodel.basis.arrays import Floats, ratio, sum_by_year, sum_from
from xlmodel.frameworks import profitability
from xlmodel.frameworks.best_estimate import at_year_ends
from xlmodel.frameworks.embedded_value import Business, View
from xlmodel.frameworks.solvency import capital, underwriting
from xlmodel.models.frames import deviation
from xlmodel.models.protection.book import Portfolio
from xlmodel.models.protection.cash import Cash
from xlmodel.models.shared.shock_lanes import lane_of
from xlmodel.products.protection.projection import Projected
from xlmodel.products.protection.valuation import Values

PATHS_AT_ONCE = 500


@dataclass(frozen=True)
class Position:
    """Arrays run over year ends from 0 for balances, and over years from 1 for flows."""

    portfolio: Portfolio
    cash: Cash  # on the central path of inflation
    projected: Projected
    values: Values

    @cached_property
    def economy(self) -> profitability.Economy:
        return self.cash.market.company.economy(self.cash.market.years)

    @cached_property
    def best_estimate(self) -> Floats:
        return 0.0 - sum_from(sum_by_year(self.cash.present["net"])) / self.economy.discount

    # Solvency II.

    @cached_property
    def _charges(self) -> dict[str, Floats]:
        market, values, discount = self.cash.market, self.values, self.economy.discount
        increase = partial(underwriting.expense_increase, inflation=market.inflation.mean)
        changes = {
            risk: values.changes[lane_of(risk)] / discount
            for risk in ("mortality", "longevity", "disability", "lapse_up", "lapse_down")
        }
        changes["expense"] = at_year_ends(
            self.cash.present["expenses"][None], market.discount, increase
        )
        changes["lapse_mass"] = underwriting.MASS_LAPSE * values.lapse_gain / discount
        revisable = values.open_benefits * market.settings["index_benefits"]
        changes["revision"] = underwriting.REVISION * revisable / discount
        permanent, twelve_months = values.catastrophe_benefits / discount
        changes["catastrophe"] = underwriting.health_catastrophe(
            permanent_benefits=permanent, twelve_month_benefits=twelve_months
        )
        health = {f"health_{risk}": np.maximum(change, 0) for risk, change in changes.items()}
        return dict.fromkeys(capital.CHARGES, np.zeros(len(discount))) | health

    @cached_property
    def scr(self) -> dict[str, Floats]:
        company = self.cash.market.company
        volumes = company.volumes(self.cash.account["premiums"], self.best_estimate)
        deferred_tax = company.settings["deferred_tax_liability"]
        return capital.capital_by_year(self._charges, volumes, self.economy.tax_rates, deferred_tax)

    @cached_property
    def risk_margin(self) -> Floats:
        return self.cash.market.company.risk_margin(self.scr["bscr"] + self.scr["operational"])

    # Embedded value.

    @cached_property
    def required_capital(self) -> Floats:
        given = self.portfolio.capital
        return (
            self.cash.market.settings["capital_cover"] * self.scr["scr"] if given is None else given
        )

    @cached_property
    def _options(self) -> tuple[float, float]:
        """The central PVFP less its mean over paths of inflation, and the standard error."""
        market = self.cash.market
        if not market.inflation.shock:
            return 0.0, 0.0
        paths = range(int(market.settings["inflation_paths"]) // 2 * 2)
        chunks = (
            market.paths(paths[first : first + PATHS_AT_ONCE]) for first in paths[::PATHS_AT_ONCE]
        )
        pvfp = [
            Cash(self.cash.flows, market, market.indices(rates)).values["pvfp"] for rates in chunks
        ]
        pairs = np.concatenate(pvfp).reshape(-1, 2).mean(axis=1)
        return float(self.cash.values["pvfp"] - pairs.mean()), float(
            deviation(pairs) / np.sqrt(len(pairs))
        )

    @cached_property
    def business(self) -> Business:
        market, settings = self.cash.market, self.cash.market.settings
        forward, earned = self.economy.forward_rates[:-1], market.real_world_discount
        traditional = self.cash.account_at(earned, market.other_income(certain=False))
        required, rate = (
            np.full(market.years, settings["required_return"]),
            settings["non_hedgeable_rate"],
        )
        return Business(
            net_assets=settings["net_assets"],
            capital=self.required_capital,
            non_hedgeable_capital=self.scr["scr"],
            non_hedgeable_rate=market.company.regime.cost_of_capital if rate is None else rate,
            tax_rates=self.economy.tax_rates[:-1],
            options=self._options[0],
            risk_free=View(
                self.cash.account["net_result"], forward, forward - settings["investment_expense"]
            ),
            real_world=View(
                traditional["net_result"], required, market.company.net_yield(self.economy)
            ),
        )

    @cached_property
    def figures(self) -> dict[str, float]:
        cash, lives = self.cash, self.portfolio.book.lives
        opening = {key: cash.reserves[key][0] for key in ("claims_reserve", "statutory_reserves")}
        costs = cash.values["pv_benefits"] + cash.values["pv_expenses"] - opening["claims_reserve"]
        break_even = ratio(costs, cash.values["pv_premiums"])
        present = {line: flows @ self.economy.discount[1:] for line, flows in cash.account.items()}
        claims, months = self.projected.by_age.sum(axis=0)
        figures = {
            **cash.values,
            **opening,
            **profitability.claims_ratios(present),
            **self.business.figures,
            "best_estimate": self.best_estimate[0],
            "risk_margin": self.risk_margin[0],
            "scr": self.scr["scr"][0],
            "bscr": self.scr["bscr"][0],
            "first_year_result": cash.account["net_result"][0],
            "options_standard_error": self._options[1],
            "break_even_share": break_even,
            "break_even_premium": break_even
            * ratio(lives["count"] @ lives["premium"], lives["count"].sum()),
            "lives": lives["count"].sum(),
            "mean_claim_months": ratio(months, claims),
        }
        return {name: float(value) for name, value in figures.items()}
