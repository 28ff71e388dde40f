"""The identities that a gmdb run must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import pandas as pd

from xlmodel.models.gmdb.position import Position
from xlmodel.models.model import RELATIVE_TOLERANCE, Check, Term
from xlmodel.models.terms import Terms, bscr_of, number
from xlmodel.tables.words import say


def gmdb_checks(position: Position, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    terms = Terms(tables)
    total, cell, figure = terms.total, terms.cell, terms.figure

    modules = {key: cell("out_scr", key, 0) for key in ("life", "market", "default")}
    legs = list(tables["out_legs"])[1:]
    pairs = {
        say("The contracts' reserves add up to the booked one"): (
            total("out_policies", "reserve"),
            figure("reserve"),
        ),
        say("The legs by year add up to those by contract"): (
            total("out_legs", *legs),
            total("out_policies", *legs),
        ),
        say("The run-off starts from the booked reserve"): (
            cell("out_reserves", "statutory_reserves", 0),
            figure("reserve"),
        ),
        say("Discounted outgo equals the contracts' best estimates"): (
            total("out_cash_flows", minus=("present_value",)),
            total("out_policies", "best_estimate"),
        ),
        say("The backward pass behind the SCR finds the same best estimate"): (
            figure("best_estimate"),
            number(position.backward["best_estimate"][0]),
        ),
        say("The BSCR aggregates its modules"): (bscr_of(modules), figure("bscr")),
    }
    money = RELATIVE_TOLERANCE * max(total("out_legs", *legs).value, figure("bscr").value, 1)
    checks = [Check(label, left, right, money) for label, (left, right) in pairs.items()]
    opening = figure("contracts")
    closing = cell("out_cash_flows", "active", len(tables["out_cash_flows"]) - 1)
    left_force = Term(f"{opening.formula}-{closing.formula}", opening.value - closing.value)
    exits = total("out_cash_flows", "deaths", "lapses", "maturities")
    label = say("Every contract stays in force, or leaves in one way")
    checks.append(Check(label, left_force, exits, RELATIVE_TOLERANCE * opening.value))
    if built := position.portfolio.built:
        movements = list(tables["out_savings"])[2:-1]
        savings = built.eligible_savings[position.portfolio.built_rows >= 0].sum()
        turnover = tables["out_savings"][movements].abs().to_numpy().sum()
        label = say("Past movements add up to the eligible savings of today")
        moved = total("out_savings", *movements)
        checks.append(Check(label, moved, number(savings), RELATIVE_TOLERANCE * max(turnover, 1)))
    return checks
