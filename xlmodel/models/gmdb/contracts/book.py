"""From checked inputs to the book that the kernels value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.basis.curves import Curve, flat_curve
from xlmodel.models.gmdb.contracts.perimeter import read_points, under_treaty
from xlmodel.models.gmdb.contracts.points import Points
from xlmodel.models.gmdb.contracts.rating import Rating
from xlmodel.models.gmdb.declared.settings import RATCHET_PATHS
from xlmodel.models.gmdb.extracts.administration import Administration, read_administration
from xlmodel.models.gmdb.extracts.anomalies import AnomalyLog
from xlmodel.models.model import Inputs
from xlmodel.models.shared.bases import read_curve
from xlmodel.models.shared.pricing import Company
from xlmodel.products.gmdb.book import UNIT_LINKED_VOLATILITY, Book, Contracts, Scenario, Terms
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say

FEWEST_PATHS = 100
HIGHEST_SCENARIO_VOLATILITY = 2.0  # It takes prices to nothing.


@dataclass(frozen=True)
class Portfolio:
    settings: Settings
    points: Points
    rating: Rating
    book: Book
    company: Company
    built: Administration | None
    log: AnomalyLog

    @cached_property
    def ceded(self) -> Floats:
        """The part of each contract that the quota share takes."""
        return self.settings["quota_share"] * under_treaty(self.points, self.settings)

    @cached_property
    def has_ceded(self) -> bool:
        return bool(under_treaty(self.points, self.settings).any())

    @cached_property
    def built_rows(self) -> Ints:
        """For each row of `built.contracts`, its row in the book, or -1."""
        assert self.built
        first = self.points.first_built
        rows = np.full(first + self.built.contracts.index.max() + 1, -1)
        rows[self.points.positions] = np.arange(len(self.points))
        return rows[first + self.built.contracts.index.to_numpy()]


def discount_factors(curve: Curve, settings: Settings) -> Floats:
    return curve.discount(np.arange(settings["horizon"] + 1.0))


def discounts(settings: Settings, curve: Curve, shift: float = 0.0) -> list[Floats]:
    """Those of the put method, the best estimate and the scenario, with `shift` on every rate."""
    rate, own_rate = settings["interest_rate"], settings["scenario_interest_rate"]
    curves = flat_curve(rate), curve, flat_curve(rate if own_rate is None else own_rate)
    shifted = (Curve(each.maturities_years, each.spot_rates + shift) for each in curves)
    return [discount_factors(each, settings) for each in shifted]


def _terms(settings: Settings, curve: Curve, has_ratchets: bool) -> Terms:
    put, market, falling = discounts(settings, curve)
    scenario = Scenario(
        discount=falling,
        volatility=settings["scenario_volatility"],
        unit_linked_only=settings["scenario_unit_linked_only"],
        overshoot=settings["scenario_overshoot"],
        recovery=settings["scenario_recovery"],
        euro_return=settings["scenario_euro_return"],
        fees_in_arrears=settings["scenario_fees_in_arrears"],
    )
    return Terms(
        discount=put,
        market_discount=market,
        scenario=scenario,
        market_consistent=settings["market_consistent"],
        management_charge=settings["management_charge"],
        expense_share=settings["admin_expense"],
        paths=int(settings["simulations"] or RATCHET_PATHS * has_ratchets),
        seed=int(settings["seed"]),
    )


def contracts_of(points: Points, classes: Ints, settings: Settings) -> Contracts:
    savings, volatility = points.filled("savings", 0), points.filled("volatility", 0)
    units, floor = np.minimum(points.numbers("unit_linked"), savings), points.filled("floor", 0)
    growth, stressed = np.zeros(len(points)), np.zeros(len(points))
    if "floor_rate" in points:
        rate = points.filled("floor_rate", 0)
        floor *= 1 + rate * points.is_("floor_type", "enhanced")
        growth = rate * points.is_("floor_type", "indexed")
    if settings["scenario_unit_linked_only"]:
        own = np.fmax(ratio(volatility * savings, units), UNIT_LINKED_VOLATILITY)
        stressed = points.filled("scenario_volatility", np.nan)
        stressed = np.where(np.isnan(stressed), own.clip(max=HIGHEST_SCENARIO_VOLATILITY), stressed)
    return Contracts(
        savings=savings,
        unit_linked=units,
        floor=floor,
        cap=points.filled("cap", np.inf if settings["cap"] is None else settings["cap"]),
        volatility=volatility,
        fee=points.filled("fee", 1),  # The tariff then multiplies it.
        floor_growth=growth,
        ratchet=np.array(points.is_("floor_type", "ratchet")),
        on_risk=np.array(points.is_("fee_basis", "capital_at_risk")),
        scenario_volatility=stressed,
        classes=classes,
    )


def _check_settings(inputs: Inputs, findings: Findings) -> None:
    settings = inputs.settings
    if not ({"policies", "contracts"} & inputs.tables.keys() or findings.problems):
        message = say(
            "There are no contracts. Add a range named policies, or the extracts contracts, "
            "insureds, events and funds."
        )
        findings.refuse(settings.corner, message)
    if settings["switch_age"] > settings["end_age"] and "switch_age" in settings.given:
        message = say("switch_age is above end_age, so every cause is covered until end_age.")
        findings.note(settings.place("switch_age"), message)
    if 0 < (settings["simulations"] or 0) < FEWEST_PATHS:
        message = say("Too few paths give no usable figure. Type at least 100, or clear the cell.")
        findings.refuse(settings.place("simulations"), message)
    if "interest_rate" not in settings.given:
        findings.note(settings.corner, say("interest_rate is not set, so it is 0."))


def read_portfolio(inputs: Inputs, findings: Findings) -> Portfolio:
    """Raises InputError if there is nothing to value. Other problems are left in `findings`."""
    settings, log = inputs.settings, AnomalyLog()
    _check_settings(inputs, findings)
    rating = Rating(inputs, findings)
    if settings["valuation_date"] is None:
        findings.stop_if_any()
    built = read_administration(inputs, log, findings)
    points = read_points(inputs, built, log, findings)
    if points is None:
        findings.stop_if_any()
        message = say(
            "No contract is left in the perimeter. Check this date, quota_share and the contracts' "
            "status."
        )
        raise refusal(settings.place("valuation_date"), message)
    lives, classes = rating.lives(points)
    contracts = contracts_of(points, classes, settings)
    curve = flat_curve(settings["interest_rate"])
    if (table := inputs.tables.get("curve")) and table.sound.all():
        curve = read_curve(table)
    book = Book(contracts, lives, _terms(settings, curve, bool(contracts.ratchet.any())))
    company = Company(curve, np.array([settings["tax_rate"]]), (), settings)
    return Portfolio(settings, points, rating, book, company, built, log)
