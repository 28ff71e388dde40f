"""A book's projected flows as they are paid, and their value at every year end."""

from dataclasses import dataclass
from functools import cached_property

from xlmodel.basis.arrays import Floats, sum_by_year
from xlmodel.frameworks.best_estimate import at_year_ends, spread, unpaid
from xlmodel.products.loan.book import Book
from xlmodel.products.loan.flows import CLAIMS, COMMISSIONS, EXPENSES, LIVES, PREMIUMS, Flows
from xlmodel.products.states import COVERS, DEATH

STATES = ("active", "disabled")


@dataclass(frozen=True)
class Cash:
    """Arrays are [first year end in force, cover, month] unless stated."""

    book: Book
    flows: Flows

    def _paid(self, incurred: Floats) -> Floats:
        paid = incurred.copy()
        paid[..., DEATH, :] = spread(incurred[..., DEATH, :], self.book.settlement)
        return paid

    def _item(self, item: int) -> Floats:
        return self.flows.amounts[:, :, item]

    @property
    def discount(self) -> Floats:
        return self.book.discounting.market

    @property
    def opening(self) -> Floats:
        """[month], the discount factor at the month's start."""
        return self.discount[: 12 * self.book.years]

    @property
    def closing(self) -> Floats:
        return self.discount[1 : 12 * self.book.years + 1]

    @cached_property
    def claims(self) -> Floats:
        return self._paid(self._item(CLAIMS))

    @cached_property
    def items(self) -> dict[str, Floats]:
        """Each line of the account, as [cover, month]."""
        expenses = self._item(EXPENSES) + self.book.terms.claims_expense * self.claims
        lines = {"premiums": self._item(PREMIUMS), "commissions": self._item(COMMISSIONS)}
        lines |= {"claims": self.claims, "expenses": expenses}
        return {name: flows.sum(axis=0) for name, flows in lines.items()}

    @cached_property
    def yearly(self) -> dict[str, Floats]:
        """The same, as [cover, year]."""
        return {name: sum_by_year(flows) for name, flows in self.items.items()}

    @cached_property
    def discounted_expenses(self) -> Floats:
        handling = self.book.terms.claims_expense * self.claims
        return self._item(EXPENSES) * self.opening + handling * self.closing

    @cached_property
    def discounted_outgo(self) -> Floats:
        upfront = (self._item(COMMISSIONS) - self._item(PREMIUMS)) * self.opening
        return upfront + self.claims * self.closing + self.discounted_expenses

    @cached_property
    def best_estimate(self) -> Floats:
        """[cover, year end]"""
        return at_year_ends(self.discounted_outgo, self.discount)

    @property
    def pv_premiums(self) -> float:
        return float(self.items["premiums"].sum(axis=0) @ self.opening)

    @property
    def incurred_death_claims(self) -> Floats:
        """[month of death]"""
        return self._item(CLAIMS)[:, DEATH].sum(axis=0)

    @cached_property
    def late_claims(self) -> Floats:
        """[year end]"""
        return unpaid(self.incurred_death_claims, self.book.settlement)

    @property
    def ceded_premiums(self) -> Floats:
        """[first year end in force, treaty, cover, month], like the ceded claims."""
        return self.flows.ceded[..., PREMIUMS, :]

    @cached_property
    def ceded_claims(self) -> Floats:
        return self._paid(self.flows.ceded[..., CLAIMS, :])

    def ceded_late_claims(self, treaty: int) -> Floats:
        incurred = self.flows.ceded[:, treaty, DEATH, CLAIMS].sum(axis=0)
        return unpaid(incurred, self.book.settlement)

    @cached_property
    def ceded_claims_value(self) -> Floats:
        """[treaty, year end], like the recoverables."""
        return at_year_ends(self.ceded_claims.sum(axis=2) * self.closing, self.discount)

    @cached_property
    def recoverables(self) -> Floats:
        kept = (1 - self.book.cessions.commissions)[:, None]
        premiums = self.ceded_premiums.sum(axis=2) * kept * self.opening
        return self.ceded_claims_value - at_year_ends(premiums, self.discount)

    @cached_property
    def by_month(self) -> dict[str, Floats]:
        """The columns of `out_monthly`, over whole years."""
        items = self.items
        columns = dict(zip(LIVES, self.flows.lives, strict=True))
        for line in ("premiums", "claims"):
            columns |= {
                f"{cover}_{line}": flows for cover, flows in zip(COVERS, items[line], strict=True)
            }
        columns |= {line: items[line].sum(axis=0) for line in ("commissions", "expenses")}
        net = items["premiums"] - items["claims"] - items["commissions"] - items["expenses"]
        columns["net_cash_flow"] = net.sum(axis=0)
        columns["present_value"] = 0.0 - self.discounted_outgo.sum(axis=(0, 1))
        return columns | {"discount_factor": self.closing}

    @property
    def by_year(self) -> dict[str, Floats]:
        """The columns of `out_cash_flows`."""
        at_year_end = (*STATES, "discount_factor")
        return {
            name: monthly[11::12] if name in at_year_end else sum_by_year(monthly)
            for name, monthly in self.by_month.items()
        }
