"""The identities that a protection run must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import pandas as pd

from xlmodel.models.model import RELATIVE_TOLERANCE, Check
from xlmodel.models.protection.figures import SIMULATED
from xlmodel.models.protection.position import Position
from xlmodel.models.protection.simulation import depends_on_history
from xlmodel.models.terms import Terms, added, number
from xlmodel.products.shocks import UNSHOCKED
from xlmodel.tables.words import say

STANDARD_ERRORS, FEWEST_SIMULATIONS, WIDEST_ERROR = 5, 100, 0.05
"""A simulated mean is checked only where it is near enough to normal."""


def _simulation_checks(terms: Terms, simulations: int, money: float) -> list[Check]:
    table, checks = terms.tables["out_precision"], []
    for row, name in enumerate(SIMULATED[:3]):
        mean, exact = (
            terms.cell("out_precision", key, row) for key in ("mean", "expected_in_sample")
        )
        error = table["standard_error"][row]
        if simulations >= FEWEST_SIMULATIONS and money < error < WIDEST_ERROR * mean.value:
            label = say("The simulation agrees with the projection: {name}", name=name)
            checks.append(Check(label, mean, exact, STANDARD_ERRORS * error))
    return checks


def protection_checks(
    position: Position, tables: Mapping[str, pd.DataFrame], simulations: int
) -> list[Check]:
    terms, figures = Terms(tables), position.figures
    total, figure = terms.total, terms.figure
    turnover = sum(
        abs(position.cash.account[line]).sum()
        for line in ("premiums", "claims", "expenses", "other_income")
    )
    money = RELATIVE_TOLERANCE * max(
        turnover + abs(figures["mcev"]) + figures["required_capital"], 1
    )
    outgo = ("claims", "expenses", "reserve_change", "tax")
    pairs = {
        say("Monthly flows add up to the yearly ones"): (
            total("out_monthly", "net_cash_flow"),
            total("out_cash_flows", "net_cash_flow"),
        ),
        say("Discounted outgo equals the best estimate"): (
            total("out_monthly", minus=("present_value",)),
            figure("best_estimate"),
        ),
        say("The account adds up"): (
            total("out_account", "premiums", "investment_income", "other_income", minus=outgo),
            total("out_account", "net_result"),
        ),
        say("Reserves run off to nothing"): (
            total("out_account", minus=("reserve_change",)),
            figure("statutory_reserves"),
        ),
        say("Discounted net results equal the PVFP"): (
            terms.discounted("out_account", "net_result"),
            figure("pvfp"),
        ),
        say("Before tax, the PVFP is the opening reserve plus the value of net cash flows"): (
            terms.discounted("out_account", "technical_result"),
            added(
                figure("statutory_reserves", "pv_premiums", minus=("pv_benefits", "pv_expenses")),
                terms.discounted("out_account", "other_income"),
            ),
        ),
        say("The steps add up to the SCR"): (total("out_scr_steps", "amount"), figure("scr")),
    }
    for name in ("mcev", "eev", "tev"):
        pairs[say("The components add up: {name}", name=name)] = (
            total("out_embedded_value", name),
            figure(name),
        )
    if depends_on_history(position.cash.market.settings):
        return [Check(label, *sides, money) for label, sides in pairs.items()]

    backward = float(position.values.changes[UNSHOCKED, 0])
    pairs[say("The backward pass behind the SCR finds the same best estimate")] = (
        figure("best_estimate"),
        number(backward),
    )
    exits = total("out_cash_flows", "deaths", "lapses", "claim_limits", "maturities")
    return [
        Check(
            say("Every life leaves in the end"),
            figure("lives"),
            exits,
            RELATIVE_TOLERANCE * max(figures["lives"], 1),
        ),
        *(Check(label, *sides, money) for label, sides in pairs.items()),
        *(_simulation_checks(terms, simulations, money) if simulations else ()),
    ]
