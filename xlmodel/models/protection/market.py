"""The curve, inflation and the indices that follow it, and the flows that move with markets."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve, flat_curve
from xlmodel.basis.limits import MAX_HORIZON_MONTHS
from xlmodel.experience import inflation
from xlmodel.experience.inflation import Inflation
from xlmodel.frameworks.embedded_value import certainty_equivalent
from xlmodel.models.model import Inputs
from xlmodel.models.setting_rules import refuse_disorder
from xlmodel.models.shared.bases import read_curve
from xlmodel.models.shared.pricing import Company
from xlmodel.products.protection.book import Prices
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_PARAMETERS = ("inflation_mean", "inflation_reversion", "inflation_volatility")


def read_rates(table: Table, settings: Settings) -> Curve:
    curve = read_curve(table)
    maturities, spots = curve.maturities_years, curve.spot_rates + settings["curve_spread"]
    if settings["extrapolation"] == "spot" or not maturities[-1]:
        # Two equal spot rates have that same forward rate between them.
        maturities, spots = np.append(maturities, maturities[-1] + 1), np.append(spots, spots[-1])
    return Curve(maturities[maturities > 0], spots[maturities > 0])


def past_inflation(table: Table) -> Floats:
    return table.frame.sort_values("year")["rate"].to_numpy()


def _fitted(table: Table, settings: Settings, findings: Findings) -> Inflation | None:
    for key in settings.given.keys() & _PARAMETERS:
        findings.refuse(
            settings.place(key),
            say("inflation_history gives the model. Clear this setting, or remove that table."),
        )
    if not table.sound.all():
        return None
    if len(table) < inflation.SHORTEST_HISTORY or np.ptp(table.numbers("year")) >= len(table):
        message = say(
            "A fit needs {count} years in a row, or more. Add the missing ones.",
            count=inflation.SHORTEST_HISTORY,
        )
        findings.refuse(table.header_place("year"), message)
        return None
    model, lowest = (
        inflation.fit(past_inflation(table)),
        -1 if settings["inflation_scheme"] == "euler" else 0,
    )
    if not lowest < model.persistence < 1 or model.shock < 1e-9:
        message = say(
            "This history gives no model that reverts to a mean: its autocorrelation is {phi}. "
            "Give the parameters instead.",
            phi=f"{model.persistence:.2f}",
        )
        findings.refuse(table.header_place("rate"), message)
    return model


def read_inflation(inputs: Inputs, findings: Findings) -> Inflation:
    settings, start = inputs.settings, inputs.settings["inflation"]
    refuse_disorder(settings, "indexation_floor", "indexation_cap", findings)
    if (table := inputs.tables.get("inflation_history")) and (
        model := _fitted(table, settings, findings)
    ):
        return model if start is None else replace(model, start=start)
    mean, reversion, volatility = (settings[key] for key in _PARAMETERS)
    if mean is not None and reversion is not None:
        start = mean if start is None else start
        return inflation.from_parameters(
            start, mean, reversion, volatility or 0.0, settings["inflation_scheme"]
        )
    if not table and (given := [key for key in _PARAMETERS if key in settings.given]):
        message = say(
            "A model of inflation needs both inflation_mean and inflation_reversion. Set them."
        )
        findings.refuse(settings.place(given[0]), message)
    return Inflation(start or 0.0, start or 0.0)


class Indices(NamedTuple):
    """By year, on the last axis. Each is 1 in the first."""

    expenses: Floats
    benefits: Floats
    premiums: Floats


def by_month(yearly: Floats) -> Floats:
    return np.repeat(yearly, 12, axis=-1)


@dataclass(frozen=True)
class Market:
    company: Company
    inflation: Inflation
    years: int
    flows: Table | None

    @property
    def settings(self) -> Settings:
        return self.company.settings

    @cached_property
    def discount(self) -> Floats:
        """By month from 0, like the next two."""
        return self.company.curve.monthly_discount(12 * self.years)

    def _discount_at(self, rate: float | None) -> Floats:
        return self.discount if rate is None else flat_curve(rate).monthly_discount(12 * self.years)

    @cached_property
    def reserving_discount(self) -> Floats:
        return self._discount_at(self.settings["technical_rate"])

    @cached_property
    def real_world_discount(self) -> Floats:
        return self._discount_at(self.settings["investment_yield"])

    def at_premiums(self, discount: Floats) -> Floats:
        """By month, the factor at the time when its premium is paid."""
        return discount[:-1] if self.settings["premium_timing"] == "advance" else discount[1:]

    def indices(self, rates: Floats) -> Indices:
        """From each year's inflation, which raises the next year's amounts."""

        def index(rises: Floats) -> Floats:
            return np.cumprod(1 + rises, axis=-1) / (1 + rises)

        contractual = index(
            np.clip(rates, self.settings["indexation_floor"], self.settings["indexation_cap"])
        )
        indexed = (
            contractual if self.settings[key] else np.ones(self.years)
            for key in ("index_benefits", "index_premiums")
        )
        return Indices(index(rates), *indexed)

    @cached_property
    def central_rates(self) -> Floats:
        return self.inflation.rates(np.zeros(self.years))

    @cached_property
    def central(self) -> Indices:
        return self.indices(self.central_rates)

    def paths(self, numbers: range) -> Floats:
        """Inflation as [path, year]. A path does not depend on the horizon."""
        return self.inflation.paths(numbers, MAX_HORIZON_MONTHS // 12, int(self.settings["seed"]))[
            :, : self.years
        ]

    @property
    def prices(self) -> Prices:
        expenses, benefits, premiums = map(by_month, self.central)

        def halves(discount: Floats) -> Floats:
            return benefits / 2 * np.array([discount[:-1], discount[1:]])

        return Prices(
            premium=premiums * self.at_premiums(self.discount),
            upkeep=self.settings["base_expense"] * expenses * self.discount[:-1],
            fee=self.settings["claim_fee"] * expenses * self.discount[:-1],
            benefit=halves(self.discount),
            reserved_benefit=halves(self.reserving_discount)
            * (1 + self.settings["reserve_expense_loading"]),
        )

    def other_income(self, *, certain: bool) -> Floats:
        """By year from 1: as expected, or its certainty equivalent."""
        if self.flows is None:
            return np.zeros(self.years)
        years, amounts, rates = (self.flows.numbers(key) for key in ("year", "amount", "risk_rate"))
        if certain:
            amounts = certainty_equivalent(
                amounts, years, rates, self.company.curve.discount(years)
            )
        return np.bincount(years.astype(int) - 1, amounts, self.years).astype(float)
