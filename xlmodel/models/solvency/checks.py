"""The identities that a company's figures must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import pandas as pd

from xlmodel.frameworks.solvency.aggregation import BSCR
from xlmodel.models.model import RELATIVE_TOLERANCE, Check, Term
from xlmodel.models.solvency.company import Company
from xlmodel.models.terms import Terms, added, bscr_of
from xlmodel.tables.words import say


def _bscr(terms: Terms) -> Term:
    modules = bscr_of({name: terms.figure(name) for name in BSCR.risks})
    return added(modules, terms.figure("intangibles"))


def _mcr(terms: Terms) -> Term:
    linear, scr = terms.figure("linear_mcr"), terms.figure("scr")
    row = terms.tables["out_mcr"]["name"].tolist().index("absolute_minimum")
    floor = terms.cell("out_mcr", "amount", row)
    return Term(
        f"MAX({floor.formula},MEDIAN({linear.formula},0.25*{scr.formula},0.45*{scr.formula}))",
        max(floor.value, sorted([linear.value, 0.25 * scr.value, 0.45 * scr.value])[1]),
    )


def solvency_checks(company: Company, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    terms = Terms(tables)
    pairs = {
        say("The BSCR aggregates its modules"): (_bscr(terms), terms.figure("bscr")),
        say("The steps add up to the SCR"): (
            terms.total("out_scr_steps", "amount"),
            terms.figure("scr"),
        ),
        say("The MCR lies between its floor and its cap"): (_mcr(terms), terms.figure("mcr")),
        say("The changes of 2027 add up to the difference in SCR"): (
            terms.total("out_rule_changes", "scr"),
            terms.figure("scr_2027", minus=("scr_2016",)),
        ),
    }
    if "out_risk_margin" in tables and company.given_risk_margin is None:
        pairs[say("The yearly costs add up to the risk margin")] = (
            terms.total("out_risk_margin", "risk_margin"),
            terms.figure("risk_margin"),
        )
    if "out_own_funds" in tables:
        pairs[say("The tiers add up to eligible own funds")] = (
            terms.total("out_own_funds", "eligible_for_scr"),
            terms.figure("eligible_for_scr"),
        )
    if "out_balance_sheet" in tables:
        names = tables["out_balance_sheet"]["name"].tolist()
        items = [terms.cell("out_balance_sheet", "solvency", row) for row in range(len(names))]
        total = names.index("assets")
        pairs[say("The Solvency II balance sheet balances")] = (
            added(*items[:total]),
            added(*items[total + 1 :]),
        )
    scale = max(1, *(abs(term.value) for pair in pairs.values() for term in pair))
    return [Check(label, *pair, RELATIVE_TOLERANCE * scale) for label, pair in pairs.items()]
