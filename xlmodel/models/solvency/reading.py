"""One company, put together from its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.solvency import funds
from xlmodel.frameworks.solvency.counterparty import Exposure
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.lines import DEVIATIONS, LIFE_LINES, Line, total
from xlmodel.frameworks.solvency.tree import aggregate
from xlmodel.frameworks.solvency.undertaking import Reinsurer, Undertaking
from xlmodel.models.solvency import doubts
from xlmodel.models.solvency.accounts import read_statutory, read_tiers
from xlmodel.models.solvency.assets import read_counterparties, read_holdings
from xlmodel.models.solvency.charges import read_catastrophes, read_charges
from xlmodel.models.solvency.company import Company, running_off
from xlmodel.models.solvency.products import Product
from xlmodel.models.solvency.volumes import read_lines, run_off
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say


def _absolute_minimum(company: Undertaking) -> float:
    found, kinds = aggregate(company.charges).gross, {line.kind for line in company.lines}
    nonlife = bool(kinds & DEVIATIONS.keys() or found["nonlife"] or found["health_nslt"])
    life = bool(kinds & LIFE_LINES.keys() or found["life"] or found["health_slt"]) or not nonlife
    return life * funds.ABSOLUTE_MINIMUM_LIFE + nonlife * funds.ABSOLUTE_MINIMUM_NONLIFE


def _product_charges(
    products: Mapping[str, Product], has_reinsurers: bool, findings: Findings
) -> dict[str, Floats]:
    totals: dict[str, Floats] = {}
    for product in products.values():
        charges = dict(product.charges)
        if has_reinsurers and product.has_default_charge:
            del charges["default_type_1"]
            message = say(
                "Its default charge is not used, since counterparties has reinsurers. Include "
                "the capital that its treaties save in their mitigation."
            )
            findings.note(product.place, message)
        totals |= {name: totals.get(name, 0.0) + series for name, series in charges.items()}
    return totals


def _assumed_reinsurer(pairs: Sequence[tuple[Line, Product | None]]) -> Reinsurer | None:
    """For what is ceded, outside the products that bring their own default charge."""
    lines = [line for line, product in pairs if not (product and product.has_default_charge)]
    if not any(line.ceded_share or line.recoverables for line in lines):
        return None
    if len(lines) == len(pairs):
        return Reinsurer(Exposure("reinsurer", "reinsurer", 0.0), 1.0, 1.0)
    return Reinsurer(Exposure("reinsurer", "reinsurer", total(lines, "recoverables")), 0.0, 1.0)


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
    is_covered = reinsurers or typed.rows.keys() & {"default", "default_type_1"}
    if not is_covered and (assumed := _assumed_reinsurer(pairs)):
        findings.note(corner, say("No reinsurer is listed, so one with no rating is assumed."))
        reinsurers = (assumed,)
    gains = 0.0
    if statutory and rows["assets"]:
        gains = holdings.values.sum() - statutory["investments"]
    elif statutory:
        findings.note(corner, say("With no assets listed, investments bear no market risk."))

    own = Undertaking(
        lines=lines,
        holdings=holdings,
        exposures=exposures,
        reinsurers=reinsurers,
        charges=typed.gross,
        net_charges=typed.net,
        given=typed.given,
        statutory=statutory,
        unrealised_gains=gains,
        tiers=tiers,
        dividends=terms["foreseeable_dividends"],
        tax_rate=terms["tax_rate"],
        deferred_tax_liability=terms["deferred_tax_liability"],
        future_profits=terms["future_profits"],
    ).plus(catastrophes)
    later = running_off(own, [run_off(*pair) for pair in pairs]).plus(by_year)
    today = own.plus({name: float(series[0]) for name, series in by_year.items()})
    floor = terms["absolute_minimum"]
    today = replace(today, absolute_minimum=_absolute_minimum(today) if floor is None else floor)
    company = Company(today, later, environment, terms["risk_margin"])

    doubts.note_overlaps(company.assessment, typed.rows, findings)
    doubts.note_balance_sheet(company.assessment, rows, findings)
    doubts.note_units(today, rows["assets"], findings)
    doubts.note_interest(company.assessment, corner, findings)
    doubts.note_short_run_off(company, own.charges, corner, findings)
    doubts.refuse_excess_relief(company.assessment, typed.rows, findings)
    return company
