"""Each company's opening position: the solvency model's tables, with blanks from the plan."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from xlmodel.basis.arrays import Floats, sum_from
from xlmodel.frameworks.orsa.plan import Labels, Plan, by_label, reserve_weights, unpaid_shares
from xlmodel.frameworks.orsa.projection import Outlook, cell_measures
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.rules import REGIMES, regime_at
from xlmodel.frameworks.solvency.tree import names_under
from xlmodel.frameworks.solvency.underwriting import (
    EXPENSE_FACTOR,
    EXTRA_INFLATION,
    MASS_LAPSE,
    SHOCKS,
)
from xlmodel.models.model import Inputs
from xlmodel.models.orsa.inputs import CAPITAL_TABLES, COMPANIES
from xlmodel.models.solvency.accounts import read_statutory
from xlmodel.models.solvency.company import Company
from xlmodel.models.solvency.market import read_environment
from xlmodel.models.solvency.products import Product, read_products
from xlmodel.models.solvency.reading import read_company
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows, sound_rows
from xlmodel.tables.words import say, squeeze

_LINES = {"death": "life", "disability": "income_protection", "unemployment": "miscellaneous"}
_LAPSES = {"life": "life_lapse_mass", "health_slt": "health_lapse_mass"}
_LAPSES |= {"income_protection": "health_nslt_lapse", "miscellaneous": "nonlife_lapse"}
_LONGEST_CLAIM_YEARS = 51
Base = dict[str, dict[str, float]]
Tables = Mapping[str, Sequence[Row]]


def _by_company(inputs: Inputs, names: Sequence[str], findings: Findings) -> dict[str, Tables]:
    declared = (*CAPITAL_TABLES, COMPANIES)
    found: dict[str, dict[str, list[Row]]] = {n: {t.name: [] for t in declared} for n in names}
    for table in declared:
        for row in sound_rows(inputs.tables.get(table.name)):
            if row["company"] is None and len(names) > 1:
                message = say("Say which company this is: {names}.", names=", ".join(names))
                findings.refuse(row.place("company"), message)
            elif name := row.one_of("company", names, findings) if row["company"] else names[0]:
                found[name][table.name].append(row)
    return dict(found)


def _kinds(plan: Plan, volumes: Sequence[Row], findings: Findings) -> Labels:
    """Disability is health NSLT, unless volumes has it as SLT."""
    listed, lines = [row["line"] for row in volumes], dict(_LINES)
    if "health_slt" in listed and "income_protection" not in listed:
        lines["disability"] = "health_slt"
    kinds = np.array([lines[cover] for cover in plan.covers])
    distinct_rows([row for row in volumes if row["line"] in kinds], ("line",), findings)
    return kinds


def _year_just_ended(
    plan: Plan, kinds: Labels, volumes: Sequence[Row], statutory: Mapping[str, float]
) -> Base:
    """The plan's first year, scaled to the premiums in volumes. The accounts' provisions are
    shared among the lines as the plan's own would be. Other reserves are shared by premiums, less
    the best estimates of lines outside the plan.
    """
    first, measures = plan.positions == 0, cell_measures(plan)
    reserves = plan.account["claims"] * plan["os_ratio"]
    measures |= {"reserves": reserves, "ceded_reserves": reserves * plan["quota_share"]}
    typed = {row["line"]: row["premiums"] for row in volumes if row["premiums"] is not None}
    base: Base = {}
    for kind, cells in by_label(kinds).items():
        own = {name: float(each[first & cells].sum()) for name, each in measures.items()}
        scale = typed.get(kind, own["premiums"]) / own["premiums"] if own["premiums"] else 0.0
        base[kind] = {name: amount * scale for name, amount in own.items()}
        base[kind]["next_premiums"] = own["premiums"]

    def share(amount: float, *names: str) -> None:
        whole = sum(line[name] for line in base.values() for name in names)
        premiums = sum(line["premiums"] for line in base.values()) or 1
        for line in base.values():
            for name in names:
                part = line[name] / whole if whole else line["premiums"] / premiums / len(names)
                line[name] = amount * part

    share(statutory["unearned_premiums"], "unearned")
    share(statutory["claims_reserves"], "reserves")
    share(statutory["reinsurance"], "ceded_unearned", "ceded_reserves")
    for line in base.values():
        line["deferred"], line["other_reserves"] = line["unearned"], line["premiums"]
    share(statutory["deferred_acquisition_costs"], "deferred")
    outside = sum(row.get("best_estimate", 0) for row in volumes if row["line"] not in base)
    share(max(statutory["other_reserves"] - max(outside, 0), 0), "other_reserves")
    return base


def _line_defaults(base: Base, volumes: Sequence[Row]) -> Base:
    """With no best estimate of its own, a line's provisions stand as in the accounts."""
    valued = {row["line"] for row in volumes if row["product"] or row["best_estimate"] is not None}
    defaults = {}
    for kind, line in base.items():
        defaults[kind] = {
            key: line[key] for key in ("premiums", "next_premiums", "capital_at_risk")
        }
        defaults[kind]["ceded_share"] = line["ceded_premiums"] / (line["premiums"] or 1)
        defaults[kind]["claims_provision"] = line["reserves"]
        if kind not in valued:
            booked = line["unearned"] + line["reserves"] + line["other_reserves"]
            defaults[kind]["best_estimate"] = booked - line["deferred"]
            defaults[kind]["recoverables"] = line["ceded_unearned"] + line["ceded_reserves"]
    return defaults


def _estimated_charges(company: Company, base: Base) -> dict[str, float]:
    """Scenario charges from the plan's averages, wherever none is typed in or from a product."""
    given, charges = company.today.charges.names, {}
    for line in (line for line in company.today.lines if line.kind in base):
        own, years = base[line.kind], max(line.duration_years, 1)
        booked = own["unearned"] - own["deferred"] - own["ceded_unearned"]
        for_cover = line.best_estimate - line.claims_provision
        ceded = line.recoverables - line.ceded_share * line.claims_provision
        expected_profit = max(booked - float(for_cover - ceded), 0)
        estimated = {_LAPSES[line.kind]: MASS_LAPSE * expected_profit}
        if line.kind == "life":
            more_deaths = SHOCKS["mortality"].mortality_factor - 1
            more_costs = EXPENSE_FACTOR * (1 + EXTRA_INFLATION * (years - 1) / 2) - 1
            estimated |= {
                "life_mortality": more_deaths * own["kept_claims"] * years,
                "life_catastrophe": SHOCKS["catastrophe"].mortality_shift * own["kept_at_risk"],
                "life_expense": more_costs * own["expenses"] * years,
            }
        for name, amount in estimated.items():
            if not given & {name, name.removesuffix("_mass"), name.partition("_")[0]}:
                charges[name] = amount
    return charges


def _opening_run_off(plan: Plan, kinds: Labels) -> dict[str, Floats]:
    """As if every past year had had the claims of the plan's first."""
    claims, shares = plan.account["claims"] * (plan.positions == 0), {}
    unpaid = unpaid_shares(plan, _LONGEST_CLAIM_YEARS) * claims
    for kind, cells in by_label(kinds).items():
        held = sum_from(unpaid[:, cells].sum(axis=1))
        shares[kind] = held[1 : len(plan.calendar) + 1] / (held[0] or 1) * (not plan.thesis)
    return shares


def _note_doubts(company: Company, plan: Plan, rows: Tables, findings: Findings) -> None:
    place, today = rows["balance_sheet"][0].place(), company.today
    for row in rows["volumes"]:
        if any(line.kind == row["line"] and line.best_estimate < 0 for line in today.lines):
            message = say("This negative best estimate grows with premiums, and own funds with it.")
            findings.note(row.place("best_estimate"), message)
    given = today.charges.names
    if "disability" in plan.covers and not given & {"health", *names_under("health_catastrophe")}:
        message = say("Disability bears no catastrophe risk without a health_catastrophe table.")
        findings.note(place, message)
    sold_at_first = plan.covers[(plan.positions == 0) & (plan["exposure"] > 0)]
    if "death" in plan.covers and "death" not in sold_at_first:
        message = say(
            "Death cover starts after the first year, so no life charge is estimated for it."
        )
        findings.note(place, message)
    is_slt = any(line.kind == "health_slt" for line in today.lines)
    if not is_slt and "disability" in plan.covers and given & {*names_under("health_disability")}:
        message = say(
            "Disability bears both SLT charges and premium risk. Give it a health_slt row in "
            "volumes."
        )
        findings.note(place, message)
    if is_slt and not given & {"health", "health_slt", *names_under("health_disability")}:
        findings.note(place, say("Health SLT bears no disability risk unless charges gives it."))


def _outlook(
    plan: Plan,
    rows: Tables,
    products: Mapping[str, Product],
    environments: Sequence[Environment],
    findings: Findings,
) -> Outlook | None:
    """`environments` has that of the valuation date, then each year end's."""
    place, volumes = rows["balance_sheet"][0].place(), rows["volumes"]
    kinds = _kinds(plan, volumes, findings)
    statutory = read_statutory(rows["balance_sheet"], findings) or {}
    base = _year_just_ended(plan, kinds, volumes, statutory)
    if not any(line["premiums"] for line in base.values()):
        message = say("This company needs premiums, now and in the plan's first year.")
        findings.refuse(place, message)
    own = distinct_rows(rows["companies"], ("company",), findings)
    terms = own[0].cells if own else {column.key: column.default for column in COMPANIES.columns}
    weights = plan.account["premium"] * (plan.positions == 0)
    tax_rate = float(plan["tax"] @ weights / (weights.sum() or 1))
    terms = terms | {"tax_rate": tax_rate, "deferred_tax_liability": 0.0}
    defaults = _line_defaults(base, volumes)
    company = read_company(rows, products, terms, environments[0], place, findings, defaults)
    if company is None:
        return None
    _note_doubts(company, plan, rows, findings)
    company = company.with_charges(_estimated_charges(company, base))
    margins = {each.regime.name: company.risk_margin(each) for each in environments[1:]}
    return Outlook(
        opening=company.assessment,
        kinds=kinds,
        base=base,
        reserve_weights=reserve_weights(plan),
        opening_run_off=_opening_run_off(plan, kinds),
        environments=tuple(environments[1:]),
        risk_margins=np.array([margins[each.regime.name] for each in environments[1:]]),
        payout=float(plan.thesis) if terms["payout"] is None else terms["payout"],
    )


def read_outlooks(inputs: Inputs, plan: Plan, findings: Findings) -> dict[str, Outlook]:
    """For the companies that have a balance sheet."""
    settings, opening = inputs.settings, read_environment(inputs, findings)
    by_regime = {name: opening.under(regime) for name, regime in REGIMES.items()}
    in_force = (settings["regime"] or regime_at(date(year, 12, 31)).name for year in plan.calendar)
    environments = [opening, *(by_regime[name] for name in in_force)]
    products = read_products(inputs, opening, findings)
    unclaimed, outlooks = dict(products), {}
    companies = by_label(plan.companies)
    for name, rows in _by_company(inputs, list(companies), findings).items():
        if rows["balance_sheet"]:
            for row in rows["volumes"]:
                row.one_of("product", products, findings)
            wanted = {squeeze(row["product"]) for row in rows["volumes"]}
            own = {key: unclaimed.pop(key) for key in list(unclaimed) if squeeze(key) in wanted}
            if outlook := _outlook(plan.only(companies[name]), rows, own, environments, findings):
                outlooks[name] = outlook
        elif stray := next((each[0] for each in rows.values() if each), None):
            message = say(
                "{company} needs rows in balance_sheet for its capital to be projected.",
                company=name,
            )
            findings.refuse(stray.place("company"), message)
    for product in unclaimed.values():
        findings.refuse(product.place, say("Name this product on a company's row of volumes."))
    if outlooks and settings["valuation_date"] != date(plan.calendar.start - 1, 12, 31):
        message = say("The opening balance sheets are taken as those of the eve of the plan.")
        findings.note(settings.place("valuation_date"), message)
    if opening.rates and not outlooks and not findings.problems:
        message = say("This is not used without a balance_sheet.")
        findings.note(inputs.tables["curve"].header_place(), message)
    return outlooks
