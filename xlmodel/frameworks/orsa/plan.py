"""A business plan as cells, each one country, cover and year, and the account that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from xlmodel.basis.arrays import Flags, Floats, Ints, ratio

Labels = NDArray[np.str_]
COVERS = ("death", "disability", "unemployment")
FAMILIES = {
    "volume": ("exposure", "financed_amount", "monthly_rate"),
    "claims": ("frequency", "outstanding_balance", "instalment", "months_paid"),
    "yield": ("yield",),
    "expenses": ("unit_cost", "fixed_expenses", "distribution_commission", "tax"),
}
"""The drivers of each standard scenario. The first is the one that the scenario shocks."""
NEUTRAL = {"cost_share": 1.0, "at_risk_scale": 1.0, "result": 1.0, "fine": 0.0}
"""The drivers that are no column of the plan, at the values that change nothing."""


def by_label(labels: Labels) -> dict[str, Flags]:
    """The cells that bear each label, in the order in which the labels first appear."""
    return {label: labels == label for label in dict.fromkeys(labels.tolist())}


@dataclass(frozen=True)
class Plan:
    """Each driver has the cells on its last axis, and any shocks or draws on those before."""

    countries: Labels
    covers: Labels
    companies: Labels
    years: Ints
    calendar: range
    drivers: Mapping[str, Floats]
    thesis: bool = False  # the source's formulas, errors included
    tax_credit: bool = True

    def __getitem__(self, driver: str) -> Floats:
        return self.drivers[driver]

    def __len__(self) -> int:
        return len(self.years)

    def with_drivers(self, drivers: Mapping[str, Floats]) -> "Plan":
        return replace(self, drivers={**self.drivers, **drivers})

    def scaled(self, driver: str, factor: Floats | float) -> "Plan":
        return self.with_drivers({driver: self[driver] * factor})

    def only(self, cells: Flags | Ints) -> "Plan":
        return replace(
            self,
            countries=self.countries[cells],
            covers=self.covers[cells],
            companies=self.companies[cells],
            years=self.years[cells],
            drivers={name: values[..., cells] for name, values in self.drivers.items()},
        )

    @property
    def positions(self) -> Ints:
        """Of each cell's year in the calendar."""
        return self.years - self.calendar.start

    @property
    def in_year(self) -> Flags:
        """As [year, cell]."""
        return np.equal.outer(self.calendar, self.years)

    @property
    def keys(self) -> list[tuple[str, str, int]]:
        """Each cell's country, cover and year."""
        labels = self.countries.tolist(), self.covers.tolist(), self.years.tolist()
        return list(zip(*labels, strict=True))

    @property
    def series(self) -> dict[tuple[str, str], Ints]:
        """The cells of each country and cover."""
        pairs = dict.fromkeys(key[:2] for key in self.keys)
        return {
            (country, cover): np.flatnonzero((self.countries == country) & (self.covers == cover))
            for country, cover in pairs
        }

    def by_year(self, values: Floats, cells: Flags | bool = True) -> Floats:
        """Totals over these cells, as [..., year]."""
        return np.einsum("...c,yc->...y", values, (self.in_year & cells).astype(float))

    @property
    def months_paid(self) -> Floats:
        return np.minimum(self["months_paid"], self["max_months"])

    @cached_property
    def account(self) -> dict[str, Floats]:
        """Every line is positive under its own label."""
        exposure, ceded = self["exposure"], self["quota_share"]
        premium = 12 * self["financed_amount"] * self["monthly_rate"] * exposure
        severity = self["outstanding_balance"] + self["instalment"] * self.months_paid
        claims = exposure * self["frequency"] * severity
        paid_away = self["distribution_commission"] + self["claims_handling"]
        commissions = paid_away * premium

        ceded_result = ceded * (premium - claims)
        allowance = ceded * (paid_away + self["admin_loading"]) * premium
        treaty_profit = ceded_result - allowance - self["reinsurer_fee"] * ceded * premium
        on_claims = self["os_ratio"] * claims
        if self.thesis:
            allowance, on_claims = ceded * commissions, -on_claims
        else:
            treaty_profit = np.maximum(treaty_profit, 0)
        profit_share = self["profit_share"] * treaty_profit

        income = self["yield"] * (self["upr_ratio"] * premium + on_claims)
        expenses = self["unit_cost"] * self["cost_share"] * exposure + self["fixed_expenses"]
        technical = premium - claims - commissions - ceded_result + allowance + profit_share
        result = technical + income - expenses
        other = self["fine"] * premium + (1 - self["result"]) * np.abs(result)
        before_tax = result - other
        tax = self["tax"] * (before_tax if self.tax_credit else np.maximum(before_tax, 0))
        return {
            "premium": premium,
            "claims": claims,
            "commissions": commissions,
            "ceded_result": ceded_result,
            "reinsurance_commission": allowance,
            "profit_share": profit_share,
            "investment_income": income,
            "expenses": expenses,
            "other_charges": other,
            "result_before_tax": before_tax,
            "tax": tax,
            "net_margin": before_tax - tax,
        }

    @property
    def margin(self) -> Floats:
        return self.account["net_margin"]


_WEIGHED_IN_TURN = (
    ("exposure", "financed_amount", "monthly_rate"),
    ("exposure", "frequency", "outstanding_balance"),
    ("exposure", "frequency", "instalment", "months_paid"),
)
BY_AGE = frozenset(driver for chain in _WEIGHED_IN_TURN for driver in chain) | {"fixed_expenses"}


def merge_ages(rows: Plan, cells: Ints) -> Plan:
    """One cell from its rows by age, with means weighted so that premiums and claims are kept."""
    first = np.unique(cells, return_index=True)[1]
    if len(first) == len(rows):
        return rows.only(first)

    def total(values: Floats) -> Floats:
        return np.bincount(cells, values).astype(float)

    rows = rows.with_drivers({"months_paid": rows.months_paid})
    merged = {name: total(rows[name]) for name in ("exposure", "fixed_expenses")}
    for chain in _WEIGHED_IN_TURN:
        weights = rows["exposure"]
        for driver in chain[1:]:
            mean = total(rows[driver]) / total(np.ones(len(rows)))
            sums = total(weights)
            merged[driver] = np.divide(total(weights * rows[driver]), sums, mean, where=sums > 0)
            weights = weights * rows[driver]
    # The mean balance is that of deaths, and a catastrophe takes lives of every age.
    at_risk = total(rows["exposure"] * rows["outstanding_balance"])
    as_if_even = merged["exposure"] * merged["outstanding_balance"]
    merged["at_risk_scale"] = np.nan_to_num(ratio(at_risk, as_if_even), nan=1)
    return rows.only(first).with_drivers(merged)


def unpaid_shares(plan: Plan, years: int) -> Floats:
    """The share of a cell's claims still unpaid at the end of its year and the next, [lag, cell].

    Claims occur at mid-year. Half of deaths are paid the next year; instalments fall monthly.
    """
    lags = np.arange(years)[:, None]
    left = np.maximum(plan.months_paid - 6 - 12 * lags, 0) / np.maximum(plan.months_paid, 6)
    return np.where(plan.covers == "death", 0.5 * (lags == 0), left)


def reserve_weights(plan: Plan) -> Floats:
    """What each cell's claims leave in the reserve at each year end, as [year, cell]."""
    if plan.thesis:
        return plan.in_year * plan["os_ratio"]
    lags = np.subtract.outer(plan.calendar, plan.years)
    unpaid = unpaid_shares(plan, len(plan.calendar))
    return np.take_along_axis(unpaid, np.maximum(lags, 0), axis=0) * (lags >= 0)
