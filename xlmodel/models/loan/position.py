"""A book, or one group of it, seen by each framework: reserves, capital, account and value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from xlmodel.basis.arrays import Floats, ratio, sum_by_year
from xlmodel.frameworks import accounts, profitability
from xlmodel.frameworks.best_estimate import at_year_ends
from xlmodel.frameworks.reinsurance import Cession
from xlmodel.frameworks.solvency import capital, counterparty, underwriting
from xlmodel.frameworks.solvency.allocation import share_out
from xlmodel.models.loan.cash import Cash
from xlmodel.models.shared.pricing import Company
from xlmodel.models.shared.shock_lanes import lane_of
from xlmodel.products.loan import reserves as kinds
from xlmodel.products.loan.valuation import GROSS, NET, Values
from xlmodel.products.states import DEATH
from xlmodel.tables.words import fold


@dataclass(frozen=True)
class Position:
    """Arrays run over year ends from 0 for balances, and over years from 1 for flows."""

    cash: Cash
    values: Values
    company: Company
    non_proportional: Mapping[str, Cession] = field(default_factory=dict)

    @cached_property
    def economy(self) -> profitability.Economy:
        return self.company.economy(self.cash.book.years)

    # Statutory reserves.

    def _reserves(self, valued: Floats, late_claims: Floats) -> dict[str, Floats]:
        loaded = valued * (1 + self.company.settings["reserve_expense_loading"])
        claims, incapacity, pending = loaded[
            [kinds.OPEN_CLAIMS, kinds.INCAPACITY, kinds.PENDING_INVALIDITY]
        ]
        reserves = {
            "claims_reserve": claims,
            "death_rising_risk_reserve": valued[kinds.DEATH_RISING_RISK],
            "disability_rising_risk_reserve": valued[kinds.DISABILITY_RISING_RISK],
            "late_claims_reserve": late_claims,
        }
        reserves["statutory_reserves"] = np.sum(list(reserves.values()), axis=0)
        if len(self.cash.book.claim_tables.parts.pending):
            reserves |= {"incapacity_reserve": incapacity, "pending_invalidity_reserve": pending}
            reserves["invalidity_reserve"] = np.maximum(claims - incapacity - pending, 0)
        return reserves

    @cached_property
    def reserves(self) -> dict[str, Floats]:
        return self._reserves(self.values.reserves[0], self.cash.late_claims)

    @staticmethod
    def _by_cover(reserves: Mapping[str, Floats]) -> Floats:
        death = reserves["death_rising_risk_reserve"] + reserves["late_claims_reserve"]
        return np.array(
            [death, reserves["disability_rising_risk_reserve"] + reserves["claims_reserve"]]
        )

    # Solvency II.

    @cached_property
    def _expense_changes(self) -> Floats:
        inflation = self.company.settings["expense_inflation"]
        increase = partial(underwriting.expense_increase, inflation=inflation)
        return at_year_ends(self.cash.discounted_expenses, self.cash.discount, increase)

    def changes(self, basis: int = NET) -> dict[str, Floats]:
        """The rise in the best estimate under each shock, before any floor on its total."""
        values, discount = self.values, self.economy.discount
        by_cover = {"expense": self._expense_changes}
        by_cover["lapse_mass"] = underwriting.MASS_LAPSE * values.lapse_gain[basis] / discount
        for risk in (
            "mortality",
            "longevity",
            "disability",
            "lapse_up",
            "lapse_down",
            "catastrophe",
        ):
            by_cover[risk] = values.changes[basis, lane_of(risk)] / discount
        changes = {
            f"{module}_{risk}": by_cover[risk][cover]
            for risk in capital.RISKS
            for cover, module in enumerate(("life", "health"))
        }
        permanent, twelve_months = values.catastrophe_benefits[basis] / discount
        changes["life_catastrophe"] = by_cover["catastrophe"][DEATH]
        changes["health_catastrophe"] = underwriting.health_catastrophe(
            permanent_benefits=permanent, twelve_month_benefits=twelve_months
        )
        return changes

    def _charges(self, basis: int) -> dict[str, Floats]:
        charges = {name: np.maximum(change, 0) for name, change in self.changes(basis).items()}
        return charges | {"default": np.zeros(len(self.economy.discount))}

    def _default_charge(self, mitigation: Floats) -> Floats:
        """The capital saved is shared among reinsurers as the value of the claims ceded to them."""
        treaties = self.company.proportional
        reinsurers = {fold(treaty.reinsurer): treaty.credit_quality for treaty in treaties}
        holds = np.array([[fold(t.reinsurer) == name for t in treaties] for name in reinsurers])
        losses = counterparty.reinsurance_loss(
            recoverables=holds @ self.cash.recoverables,
            mitigation=holds @ share_out(mitigation, self.cash.ceded_claims_value),
        )
        probabilities = np.array([counterparty.default_probability(q) for q in reinsurers.values()])
        return counterparty.type_1_charge(probabilities, losses)

    @cached_property
    def _volumes(self) -> capital.Volumes:
        premiums = self.cash.yearly["premiums"].sum(axis=0)
        return self.company.volumes(premiums, self.cash.best_estimate.sum(axis=0))

    def capital_from(self, charges: Mapping[str, Floats]) -> dict[str, Floats]:
        deferred_tax = self.company.settings["deferred_tax_liability"]
        return capital.capital_by_year(charges, self._volumes, self.economy.tax_rates, deferred_tax)

    @cached_property
    def scr(self) -> dict[str, Floats]:
        """The columns of `out_scr`, net of proportional treaties."""
        gross = self.capital_from(self._charges(GROSS))
        if not self.company.proportional:
            return gross
        charges = self._charges(NET)
        saved = np.maximum(gross["bscr"] - capital.basic_scr(charges)["bscr"], 0)
        return self.capital_from(charges | {"default": self._default_charge(saved)}) | {
            "gross_scr": gross["scr"]
        }

    @cached_property
    def risk_margin(self) -> Floats:
        return self.company.risk_margin(self.scr["bscr"] + self.scr["operational"])

    # The account.

    @cached_property
    def cessions(self) -> dict[str, Cession]:
        """Every treaty's account, by name."""
        cash, cessions = self.cash, {}
        for position, treaty in enumerate(self.company.proportional):
            premiums = sum_by_year(cash.ceded_premiums[:, position].sum(axis=0))
            claims = sum_by_year(cash.ceded_claims[:, position].sum(axis=0))
            reserves = self._reserves(
                self.values.reserves[1 + position], cash.ceded_late_claims(position)
            )
            change = np.diff(self._by_cover(reserves))
            cessions[treaty.name] = Cession(premiums, treaty.commission * premiums, claims, change)
        return cessions | dict(self.non_proportional)

    @cached_property
    def account_by_cover(self) -> dict[str, Floats]:
        ledger = accounts.Ledger(**self.cash.yearly, reserves=self._by_cover(self.reserves))
        reinsurance = sum((c.result for c in self.cessions.values()), np.zeros(ledger.claims.shape))
        return accounts.technical_account(ledger, self.company.net_yield(self.economy), reinsurance)

    @cached_property
    def account(self) -> dict[str, Floats]:
        lines = {name: by_cover.sum(axis=0) for name, by_cover in self.account_by_cover.items()}
        result, carry = lines["technical_result"], self.company.settings["carry_losses_forward"]
        tax = accounts.tax(result, self.economy.tax_rates[:-1], carry_losses_forward=carry)
        return lines | {"tax": tax, "net_result": result - tax}

    @cached_property
    def distributable_profits(self) -> Floats:
        return profitability.distributable_profits(
            self.account["net_result"], self.scr["scr"], self.economy
        )

    # Headline figures.

    def figures_on(
        self, account: Mapping[str, Floats], scr: Floats, risk_margin: Floats
    ) -> dict[str, float]:
        """The figures that add up over groups, and their ratios."""
        measures = profitability.value_measures(account, scr, self.economy)
        return measures | {
            "best_estimate": float(self.cash.best_estimate[:, 0].sum()),
            "statutory_reserves": float(self.reserves["statutory_reserves"][0]),
            "scr": float(scr[0]),
            "risk_margin": float(risk_margin[0]),
            "pv_premiums": self.cash.pv_premiums,
            "new_business_margin": float(ratio(measures["vif"], self.cash.pv_premiums)),
        }

    @cached_property
    def figures(self) -> dict[str, float]:
        figures = self.figures_on(self.account, self.scr["scr"], self.risk_margin)
        return (
            figures
            | profitability.return_measures(self.distributable_profits)
            | {
                "bscr": float(self.scr["bscr"][0]),
                "reinsurance_recoverables": float(self.cash.recoverables[:, 0].sum()),
                "future_business": float(self.values.future_business.sum()),
            }
        )
