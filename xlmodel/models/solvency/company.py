"""One company, put together from its tables, and assessed under any rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.solvency import funds
from xlmodel.frameworks.solvency.counterparty import Exposure
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.holdings import NO_HOLDINGS
from xlmodel.frameworks.solvency.lines import DEVIATIONS, LIFE_LINES, Line
from xlmodel.frameworks.solvency.rules import Regime
from xlmodel.frameworks.solvency.tree import NAMES, Charges, aggregate, names_under
from xlmodel.frameworks.solvency.undertaking import Assessment, Reinsurer, Undertaking, risk_margin
from xlmodel.models.solvency import doubts
from xlmodel.models.solvency.accounts import read_statutory, read_tiers
from xlmodel.models.solvency.assets import read_counterparties, read_holdings
from xlmodel.models.solvency.charges import Typed, read_catastrophes, read_charges
from xlmodel.models.solvency.products import YEAR_ENDS, Product
from xlmodel.models.solvency.volumes import read_lines, run_off, straight_run_off
from xlmodel.tables.columns import EUR, Column
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say

TERMS = (
    Column("foreseeable_dividends", "Dividendes prévisibles", EUR, "Taken off tier 1.", 0.0, low=0),
    Column(
        "future_profits",
        "Bénéfices futurs",
        EUR,
        "Taxable profits shown to follow a loss. They add to the tax relief in the SCR.",
        0.0,
        low=0,
    ),
    Column(
        "absolute_minimum",
        "Plancher absolu",
        EUR,
        "Of the MCR; it is indexed every five years. Left blank, 4.0m for life business, 2.7m "
        "for non-life, or both.",
        None,
        low=0,
    ),
    Column(
        "risk_margin",
        "Marge de risque",
        EUR,
        "Left blank, the cost of holding the SCR as it runs off.",
        None,
        low=0,
    ),
)
"""Settings of the solvency model, and columns of the ORSA's companies."""


@dataclass(frozen=True)
class Company:
    today: Undertaking  # on the curve as it was given, and before its risk margin
    running_off: Undertaking  # the same, with arrays by year end
    environment: Environment
    given_risk_margin: float | None

    def with_charges(self, more: Mapping[str, float]) -> "Company":
        """They run off like those that are typed in."""
        left = straight_run_off(_mean_duration(self.today.lines))
        later = {name: amount * left for name, amount in more.items()}
        return replace(self, today=self.today.plus(more), running_off=self.running_off.plus(later))

    def transferee_scr(self, environment: Environment) -> Floats:
        return np.zeros(YEAR_ENDS) + Assessment(self.running_off, environment).transferee_scr

    def _cost_of_capital(self, environment: Environment) -> float:
        if environment.curve is None:
            return 0.0
        return risk_margin(self.transferee_scr(environment), environment)

    def risk_margin(self, environment: Environment) -> float:
        """One that is given holds under the rules in force, and moves as a computed one would."""
        cost = self._cost_of_capital(environment)
        if self.given_risk_margin is None:
            return cost
        in_force = self._cost_of_capital(self.environment)
        return self.given_risk_margin * (cost / in_force if in_force else 1)

    def _valued(self, environment: Environment) -> Undertaking:
        lines = list(self.today.lines)
        if (rates := environment.rates) and (curve := environment.liability_curve):
            basic = rates.curve(rates.smoothed)
            for position, line in enumerate(lines):
                valued_on = rates.given if line.on_market_rates else basic
                gross, ceded = line.revaluation(valued_on, curve)
                lines[position] = replace(
                    line,
                    best_estimate=line.best_estimate + gross,
                    recoverables=line.recoverables + ceded,
                )
        return replace(self.today, lines=tuple(lines), risk_margin=self.risk_margin(environment))

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(self._valued(self.environment), self.environment)

    def under(self, regime: Regime) -> Assessment:
        """Own funds that were typed in move with the provisions, net of tax."""
        environment = self.environment.under(regime)
        company = self._valued(environment)
        if company.statutory is None:
            rise = company.net_provisions - self.assessment.company.net_provisions
            tax = np.minimum(company.tax_rate * rise, company.deferred_tax_liability)
            company = replace(company, deferred_tax_liability=company.deferred_tax_liability - tax)
            if tiers := company.tiers:
                company = replace(company, tiers={**tiers, "tier_1": tiers["tier_1"] - rise + tax})
        return Assessment(company, environment)


def _absolute_minimum(lines: Sequence[Line], charges: Charges) -> float:
    found, kinds = aggregate(charges).gross, {line.kind for line in lines}
    nonlife = bool(kinds & DEVIATIONS.keys() or found["nonlife"] or found["health_nslt"])
    life = bool(kinds & LIFE_LINES.keys() or found["life"] or found["health_slt"]) or not nonlife
    return life * funds.ABSOLUTE_MINIMUM_LIFE + nonlife * funds.ABSOLUTE_MINIMUM_NONLIFE


def _mean_duration(lines: Sequence[Line]) -> float:
    timed = [line for line in lines if line.duration_years]
    weights = [np.abs(line.best_estimate) + line.premiums + 1 for line in timed]
    return (
        float(np.average([line.duration_years for line in timed], weights=weights)) if timed else 0
    )


def _running_off(
    today: Undertaking, lines: Sequence[Line], by_year: Mapping[str, Floats], typed: Typed
) -> Undertaking:
    left = straight_run_off(_mean_duration(today.lines))

    def charges(each: Charges) -> Charges:
        return each.scaled(dict.fromkeys(NAMES, left)).plus(by_year)

    return replace(
        today,
        lines=tuple(lines),
        holdings=NO_HOLDINGS,
        exposures=tuple(each.scaled(left) for each in today.exposures),
        reinsurers=tuple(replace(r, exposure=r.exposure.scaled(left)) for r in today.reinsurers),
        charges=charges(typed.gross),
        net_charges=typed.net and charges(typed.net),
        given={name: amount * left for name, amount in typed.given.items()},
    )


def _product_charges(
    products: Mapping[str, Product], has_reinsurers: bool, findings: Findings
) -> dict[str, Floats]:
    totals: dict[str, Floats] = {}
    for product in products.values():
        for name, series in product.charges.items():
            if name == "default_type_1" and has_reinsurers and series.any():
                message = say(
                    "Its default charge is not used, since counterparties has reinsurers. Include "
                    "the capital that its treaties save in their mitigation."
                )
                findings.note(product.place, message)
            else:
                totals[name] = totals.get(name, 0.0) + series
    return totals


def _note_short_run_off(company: Company, typed: Typed, corner: Place, findings: Findings) -> None:
    if company.given_risk_margin is not None or not company.assessment.figures["risk_margin"]:
        return
    underwriting = {*typed.gross.added, *typed.gross.fixed} - {*names_under("market")}
    if not company.transferee_scr(company.environment)[1:].any():
        message = say("With no duration above 1 in volumes, the risk margin covers one year.")
        findings.note(corner, message)
    elif underwriting and not _mean_duration(company.today.lines):
        message = say(
            "With no duration in volumes, the risk margin holds typed charges for one year."
        )
        findings.note(corner, message)


def _refuse_excess_relief(today: Assessment, typed: Typed, findings: Findings) -> None:
    now = today.requirement
    loss = now["bscr"] + now["operational"]
    for name in ("provisions_adjustment", "tax_adjustment"):
        if (loss := loss + now[name]) < 0 and typed.given.get(name):
            message = say("This absorbs more than the whole loss. Check its unit, and the charges.")
            findings.refuse(typed.rows[name].place("amount"), message)


def read_company(
    rows: Mapping[str, Sequence[Row]],
    products: Mapping[str, Product],
    terms: Mapping[str, Any],
    environment: Environment,
    corner: Place,
    findings: Findings,
    line_defaults: Mapping[str, Mapping[str, float]] | None = None,
) -> Company | None:
    """`rows` has each of COMPANY_TABLES. `terms` has TERMS, tax_rate and deferred_tax_liability.

    None means that a problem has been found, here or before.
    """
    holdings = read_holdings(rows["assets"], environment.rates is not None, findings)
    reinsurers, exposures = read_counterparties(rows["counterparties"], rows["assets"], findings)
    pairs = read_lines(rows["volumes"], products, line_defaults or {}, findings)
    typed = read_charges(rows["charges"], findings)
    catastrophes = read_catastrophes(rows["health_catastrophe"], findings)
    statutory = read_statutory(rows["balance_sheet"], findings)
    tiers = read_tiers(rows["own_funds"], statutory, findings)
    if statutory and environment.rates is None and terms["risk_margin"] is None:
        message = say("A balance sheet needs a risk margin. Add a curve, or type risk_margin.")
        findings.refuse(rows["balance_sheet"][0].place(), message)
    lines = tuple(line for line, _ in pairs)
    if statutory and not findings.problems:
        doubts.refuse_unvalued_provisions(statutory, lines, rows, findings)
    if findings.problems:
        return None

    by_year = _product_charges(products, bool(reinsurers), findings)
    cedes = any(line.ceded_share or line.recoverables for line, product in pairs if not product)
    if cedes and not reinsurers and not typed.rows.keys() & {"default", "default_type_1"}:
        findings.note(corner, say("No reinsurer is listed, so one with no rating is assumed."))
        reinsurers = (Reinsurer(Exposure("reinsurer", "reinsurer", 0.0), 1.0, 1.0),)
    if statutory and not rows["assets"]:
        findings.note(corner, say("With no assets listed, investments bear no market risk."))

    typed = replace(
        typed, gross=typed.gross.plus(catastrophes), net=typed.net and typed.net.plus(catastrophes)
    )
    opening = {name: float(series[0]) for name, series in by_year.items()}
    charges, floor = typed.gross.plus(opening), terms["absolute_minimum"]
    gains = (
        holdings.values.sum() - statutory["investments"] if statutory and rows["assets"] else 0.0
    )
    today = Undertaking(
        lines=lines,
        holdings=holdings,
        exposures=exposures,
        reinsurers=reinsurers,
        charges=charges,
        net_charges=typed.net and typed.net.plus(opening),
        given=typed.given,
        statutory=statutory,
        unrealised_gains=gains,
        tiers=tiers,
        dividends=terms["foreseeable_dividends"],
        tax_rate=terms["tax_rate"],
        deferred_tax_liability=terms["deferred_tax_liability"],
        future_profits=terms["future_profits"],
        absolute_minimum=_absolute_minimum(lines, charges) if floor is None else floor,
    )
    later = _running_off(today, [run_off(*pair) for pair in pairs], by_year, typed)
    company = Company(today, later, environment, terms["risk_margin"])
    doubts.note_overlaps(company.assessment, typed.rows, findings)
    doubts.note_balance_sheet(company.assessment, rows, findings)
    doubts.note_interest(company.assessment, corner, findings)
    _note_short_run_off(company, typed, corner, findings)
    _refuse_excess_relief(company.assessment, typed, findings)
    return company
