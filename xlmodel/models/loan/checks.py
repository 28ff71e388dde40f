"""The identities that a loan run must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import pandas as pd

from xlmodel.models.loan.position import Position
from xlmodel.models.model import RELATIVE_TOLERANCE, Check
from xlmodel.models.terms import Terms, bscr_of, number
from xlmodel.products.loan.valuation import GROSS
from xlmodel.products.shocks import UNSHOCKED
from xlmodel.tables.words import say


def loan_checks(position: Position, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    terms = Terms(tables)
    total, figure = terms.total, terms.figure
    turnover = sum(abs(amounts).sum() for amounts in position.cash.yearly.values())
    money = RELATIVE_TOLERANCE * max(turnover + position.figures["statutory_reserves"], 1)
    backward = float(position.values.changes[GROSS, UNSHOCKED, :, 0].sum())
    modules = {name: terms.cell("out_scr", name, 0) for name in ("life", "health", "default")}
    outgo = ("commissions", "claims", "expenses", "reserve_change", "tax")
    pairs = {
        say("Monthly flows add up to the yearly ones"): (
            total("out_monthly", "net_cash_flow"),
            total("out_cash_flows", "net_cash_flow"),
        ),
        say("Discounted outgo equals the best estimate, with future business"): (
            total("out_monthly", minus=("present_value",)),
            figure("best_estimate", "future_business"),
        ),
        say("The backward pass behind the SCR finds the same best estimate"): (
            figure("best_estimate"),
            number(backward),
        ),
        say("The BSCR aggregates its modules"): (bscr_of(modules), figure("bscr")),
        say("The account adds up"): (
            total(
                "out_account", "premiums", "investment_income", "reinsurance_result", minus=outgo
            ),
            total("out_account", "net_result"),
        ),
        say("Reserves run off to nothing"): (
            total("out_account", minus=("reserve_change",)),
            figure("statutory_reserves"),
        ),
        say("Claims by occurrence year equal the claims paid"): (
            total("out_claims", "occurrence_year_cost"),
            total("out_account", "claims"),
        ),
        say("Discounted net results equal the PVFP"): (
            terms.discounted("out_account", "net_result"),
            figure("pvfp"),
        ),
    }
    for name in ("best_estimate", "scr", "vif") if "out_groups" in tables else ():
        pairs[say("Groups add up to the whole: {name}", name=name)] = (
            total("out_groups", name),
            figure(name),
        )
    entries, exits = (
        total("out_cash_flows", "entries"),
        total("out_cash_flows", "deaths", "lapses", "maturities"),
    )
    lives = Check(
        say("Every life that enters dies, lapses or matures"),
        entries,
        exits,
        RELATIVE_TOLERANCE * max(entries.value, 1),
    )
    return [lives, *(Check(label, left, right, money) for label, (left, right) in pairs.items())]
