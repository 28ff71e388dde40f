"""What the company takes from each product's results: charges, provisions and cash flows."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from xlmodel.basis.arrays import Floats, sum_from
from xlmodel.basis.curves import Curve
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.rules import REGIMES
from xlmodel.frameworks.solvency.tree import NAMES, Charges, aggregate, names_under
from xlmodel.models.model import Inputs
from xlmodel.models.solvency.inputs import PRODUCT_PREMIUMS, PRODUCT_TABLES
from xlmodel.tables.columns import EUR
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

YEAR_ENDS = 152
"""Enough for the longest table, and one more for it to have run off."""
_AS_PART = {"health_disability": "health_income", "default": "default_type_1"}
_SAME_DISCOUNT = 1e-6


@dataclass(frozen=True)
class Product:
    """Balances are by year end from 0, and flows by year from 1."""

    place: Place
    charges: Mapping[str, Floats]
    best_estimate: Floats | None
    recoverables: Floats | None
    outgo: Floats | None
    premiums: Floats
    on_market_rates: bool  # Its cash flows were discounted on the company's curve, as given.

    @property
    def has_rate_shocks(self) -> bool:
        return any(name.startswith("market_interest") for name in self.charges)

    @property
    def has_default_charge(self) -> bool:
        return bool(np.any(self.charges.get("default_type_1", 0.0)))


def _series(table: Table, key: str, first_year: int) -> Floats:
    values = np.zeros(YEAR_ENDS)
    values[table.numbers("year").astype(int) - first_year] = table.numbers(key)
    return values


def _has_every_year(table: Table, first_year: int, findings: Findings) -> bool:
    if not table.sound.all():
        return False
    if sorted(table.numbers("year")) == list(range(first_year, first_year + len(table))):
        return True
    message = say("Give one row for each year from {first}, with no gap.", first=first_year)
    findings.refuse(table.header_place("year"), message)
    return False


def _note_other_totals(table: Table, charges: Mapping[str, Floats], findings: Findings) -> None:
    opening = Charges({name: series[0] for name, series in charges.items()})
    found = [aggregate(opening, None, regime).gross for regime in REGIMES.values()]
    for name in (name for name in NAMES[:-1] if name in table):
        given = _series(table, name, 0)[0]
        if given > 0 and not any(
            math.isclose(given, each[name], abs_tol=1, rel_tol=1e-3) for each in found
        ):
            message = say(
                "This total is not used: its parts give {amount}.",
                amount=EUR.show(float(found[0][name])),
            )
            findings.note(table.header_place(name), message)


def _charges(table: Table, findings: Findings) -> dict[str, Floats]:
    """The finest charges that are given. The totals above them are worked out again."""
    finest = [
        name
        for name in NAMES[:-1]
        if name in table and not any(part in table for part in names_under(name)[:-1])
    ]
    if not finest or "market_interest" in finest:
        message = say("Give charges by sub-module, such as life_mortality or market_interest_up.")
        findings.refuse(table.header_place(), message)
    for name in finest:
        negative = (table.numbers(name) < 0) & (not name.startswith("market_interest"))
        message = say("A charge is a loss, from 0 up. Change its sign.")
        table.refuse_rows(findings, negative, name, message)
    charges = {_AS_PART.get(name, name): _series(table, name, 0) for name in finest}
    _note_other_totals(table, charges, findings)
    return charges


def _was_valued_on(curve: Curve, flows: Table, findings: Findings) -> bool:
    gaps = np.abs(flows.numbers("discount_factor") - curve.discount(flows.numbers("year")))
    if differs := (gaps > _SAME_DISCOUNT).any():
        message = say("This product was valued on another curve. Its provisions stand as given.")
        findings.note(flows.header_place("discount_factor"), message)
    return not differs


def _note_other_date(tables: Iterable[Table], day: date | None, findings: Findings) -> None:
    """Only a results workbook, or a frame from a run, tells its date."""
    places = {table.origin.valuation_date: table.header_place() for table in tables}
    for other, place in places.items():
        if other and day and other != day:
            message = say(
                "This product was valued at {other}, and the company is at {day}. Its figures are "
                "used as they are: run it again at the company's date.",
                other=other,
                day=day,
            )
            findings.note(place, message)


def _product(
    tables: Mapping[str, Table], place: Place, curve: Curve | None, findings: Findings
) -> Product:
    scr, reserves, flows = (tables.get(declared.name) for declared in PRODUCT_TABLES)
    best_estimate = _series(reserves, "best_estimate", 0) if reserves else None
    ceded = None
    if reserves and "reinsurance_recoverables" in reserves:
        ceded = _series(reserves, "reinsurance_recoverables", 0)
    outgo, premiums, on_curve = None, np.zeros(YEAR_ENDS), bool(flows)
    if flows:
        outgo = 0.0 - _series(flows, "net_cash_flow", 1)
        premiums = np.sum([_series(flows, c.key, 1) for c in PRODUCT_PREMIUMS], axis=0)
        if curve is None:
            findings.refuse(flows.header_place(), say("Cash flows need a curve. Add one."))
        elif reserves:
            on_curve = _was_valued_on(curve, flows, findings)
        else:
            years = np.arange(YEAR_ENDS, dtype=float)
            values = sum_from(outgo * curve.discount(years + 0.5))
            best_estimate = values[:-1] / curve.discount(years)
    charges = _charges(scr, findings) if scr else {}
    return Product(place, charges, best_estimate, ceded, outgo, premiums, on_curve)


def read_products(
    inputs: Inputs, environment: Environment, findings: Findings
) -> dict[str, Product]:
    """By the name that follows scr_, reserves_ or cash_flows_."""
    found: dict[str, dict[str, Table]] = {}
    places: dict[str, Place] = {}
    for name, table in inputs.tables.items():
        if table.declared in PRODUCT_TABLES:
            family = table.declared.name
            product = name.removeprefix(family).removeprefix("_") or "product"
            places.setdefault(product, table.header_place())
            own = found.setdefault(product, {})
            if _has_every_year(table, int(family == "cash_flows"), findings):
                own[family] = table
    for own in found.values():
        _note_other_date(own.values(), inputs.settings["valuation_date"], findings)
    curve = environment.rates.given if environment.rates else None
    return {name: _product(own, places[name], curve, findings) for name, own in found.items()}
