"""The income statement under French accounts."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats


@dataclass(frozen=True)
class Ledger:
    """What a product brings to the account, gross of reinsurance, as [cover, year]."""

    premiums: Floats
    commissions: Floats
    claims: Floats
    expenses: Floats
    reserves: Floats  # at each year end from 0, so with one more column


def technical_account(ledger: Ledger, net_yield: Floats, reinsurance: Floats) -> dict[str, Floats]:
    """Each line down to the technical result, as [cover, year]."""
    on_mean_reserves = (ledger.reserves[..., :-1] + ledger.reserves[..., 1:]) / 2 * net_yield
    return account_lines(ledger, on_mean_reserves, reinsurance)


def interest_earned(
    reserves: Floats, flows: Floats, discounted: Floats, discount: Floats
) -> Floats:
    """By year, on the opening reserve and on the year's net flows until its end.

    `discounted` is those flows at time 0, and `discount` is by year end, at the rates earned.
    """
    on_reserves = reserves[..., :-1] * (discount[:-1] / discount[1:] - 1)
    return on_reserves + discounted / discount[1:] - flows


def account_lines(
    ledger: Ledger, investment_income: Floats, reinsurance: Floats
) -> dict[str, Floats]:
    reserve_change = np.diff(ledger.reserves)
    outgo = ledger.commissions + ledger.claims + ledger.expenses + reserve_change
    return {
        "premiums": ledger.premiums,
        "commissions": ledger.commissions,
        "claims": ledger.claims,
        "expenses": ledger.expenses,
        "reserve_change": reserve_change,
        "investment_income": investment_income,
        "reinsurance_result": reinsurance,
        "technical_result": ledger.premiums - outgo + investment_income + reinsurance,
    }


def tax(results: Floats, rates: Floats, *, carry_losses_forward: bool) -> Floats:
    """Each year's tax, on the last axis. A loss carried forward has no time limit and no cap."""
    taxable, carried = np.zeros(results.shape), np.zeros(results.shape[:-1])
    for year in range(results.shape[-1]):
        taxable[..., year] = np.maximum(results[..., year] - carried, 0)
        carried = np.maximum(carried - results[..., year], 0) * carry_losses_forward
    return rates * taxable
