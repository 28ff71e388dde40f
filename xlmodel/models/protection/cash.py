"""A book's flows in money, its statutory reserves and its account.

Any first axes run over simulations or paths of inflation; the last is time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, sum_by_year
from xlmodel.frameworks import accounts
from xlmodel.models.protection.market import Indices, Market, by_month
from xlmodel.products.protection.book import ITEMS, PREMIUMS

_EXITS = ("deaths", "lapses", "claim_limits")
_AT_PERIOD_END = ("active", "disabled", "in_force", "discount_factor", "claims_reserve")


def _ending_in_0(values: Floats) -> Floats:
    return np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)


@dataclass(frozen=True)
class Cash:
    flows: Floats  # [month, item]
    market: Market
    indices: Indices

    def _item(self, name: str) -> Floats:
        return self.flows[..., ITEMS.index(name)]

    @cached_property
    def premiums(self) -> Floats:
        return self._item("premiums") * by_month(self.indices.premiums)

    @cached_property
    def _benefits(self) -> tuple[Floats, Floats]:
        index = by_month(self.indices.benefits)
        return self._item("opening_benefits") * index, self._item("closing_benefits") * index

    @cached_property
    def _upkeep(self) -> Floats:
        """Base expenses and claim fees, which fall at the start of the month."""
        settings, lives = (
            self.market.settings,
            sum(map(self._item, ("active", "disabled", *_EXITS))),
        )
        costs = settings["base_expense"] * lives + settings["claim_fee"] * self._item("fees")
        return costs * by_month(self.indices.expenses)

    def lines(self, discount: Floats) -> dict[str, Floats]:
        """Each month's amounts, times `discount` at the time of their payment."""
        claims = self._benefits[0] * discount[:-1] + self._benefits[1] * discount[1:]
        expenses = self._upkeep * discount[:-1] + self.market.settings["claim_handling"] * claims
        premiums = self.premiums * self.market.at_premiums(discount)
        return {
            "premiums": premiums,
            "claims": claims,
            "expenses": expenses,
            "net": premiums - claims - expenses,
        }

    @cached_property
    def paid(self) -> dict[str, Floats]:
        return self.lines(np.ones(len(self.market.discount)))

    @cached_property
    def present(self) -> dict[str, Floats]:
        return self.lines(self.market.discount)

    def _reserved(self, item: str) -> Floats:
        """On each path, benefits stand where that path has put them, and are expected to rise
        from there as on the central one.
        """
        return self._item(item) * by_month(self.indices.benefits / self.market.central.benefits)

    @cached_property
    def _claims_reserve(self) -> Floats:
        """By month from 0."""
        return _ending_in_0(self._reserved("reserve")) / self.market.reserving_discount

    @cached_property
    def reserves(self) -> dict[str, Floats]:
        """By year end from 0."""
        discount, held = self.market.reserving_discount, self.market.settings["rising_risk_reserve"]
        insurer, policyholder = (
            _ending_in_0(sum_by_year(discounted)) / discount[::12]
            for discounted in (
                self._reserved("new_reserve"),
                self.premiums * self.market.at_premiums(discount),
            )
        )
        net, claims = insurer - policyholder, self._claims_reserve[..., ::12]
        rising_risk = {"none": np.zeros(net.shape), "floored": np.maximum(net, 0), "signed": net}[
            held
        ]
        return {
            "claims_reserve": claims,
            "insurer_commitment": insurer,
            "policyholder_commitment": policyholder,
            "net_commitment": net,
            "disability_rising_risk_reserve": rising_risk,
            "statutory_reserves": claims + rising_risk,
        }

    def account_at(self, earned: Floats, other_income: Floats) -> dict[str, Floats]:
        """By year, with reserves and flows that earn the rates behind the discount factors."""
        yearly = {name: sum_by_year(monthly) for name, monthly in self.paid.items()}
        reserves, none = self.reserves["statutory_reserves"], np.zeros(self.market.years)
        net = self.present["net"] if earned is self.market.discount else self.lines(earned)["net"]
        interest = accounts.interest_earned(
            reserves, yearly.pop("net"), sum_by_year(net), earned[::12]
        )
        ledger = accounts.Ledger(**yearly, commissions=none, reserves=reserves)
        lines = accounts.account_lines(ledger, interest, none)
        result, losses = (
            lines["technical_result"] + other_income,
            self.market.settings["tax_losses"],
        )
        rates = self.market.company.tax_rates[: self.market.years]
        tax = rates * result
        if losses != "credit":
            tax = accounts.tax(result, rates, carry_losses_forward=losses == "carried_forward")
        return lines | {
            "other_income": other_income,
            "technical_result": result,
            "tax": tax,
            "net_result": result - tax,
        }

    @cached_property
    def account(self) -> dict[str, Floats]:
        """At risk-free rates."""
        return self.account_at(self.market.discount, self.market.other_income(certain=True))

    @cached_property
    def values(self) -> dict[str, Floats]:
        """The present values that each simulation gives."""
        discount = self.market.discount[::12]
        return {
            "pv_premiums": self.present["premiums"].sum(axis=-1),
            "pv_benefits": self.present["claims"].sum(axis=-1),
            "pv_expenses": self.present["expenses"].sum(axis=-1),
            "discounted_reserves": (self.reserves["statutory_reserves"] * discount).sum(axis=-1),
            "pvfp": (self.account["net_result"] * discount[1:]).sum(axis=-1),
        }

    @cached_property
    def by_month(self) -> dict[str, Floats]:
        """The columns of `out_monthly`, over whole years."""
        lives = {name: self._item(name) for name in ITEMS[:PREMIUMS]}
        return lives | {
            "in_force": lives["active"] + lives["disabled"],
            "disability_premiums": self.paid["premiums"],
            "disability_claims": self.paid["claims"],
            "expenses": self.paid["expenses"],
            "net_cash_flow": self.paid["net"],
            "present_value": self.present["net"],
            "discount_factor": self.market.discount[1:],
            "claims_reserve": self._claims_reserve[..., 1:],
        }

    @property
    def by_year(self) -> dict[str, Floats]:
        """The columns of `out_cash_flows`."""
        return {
            name: monthly[11::12] if name in _AT_PERIOD_END else sum_by_year(monthly)
            for name, monthly in self.by_month.items()
        }
