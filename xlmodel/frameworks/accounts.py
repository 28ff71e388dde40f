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
    reserve_change = np.diff(ledger.reserves)
    investment_income = (ledger.reserves[..., :-1] + ledger.reserves[..., 1:]) / 2 * net_yield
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
    """Each year's tax. A loss carried forward has no time limit and no cap."""
    taxable, carried = np.zeros(len(results)), 0.0
    for year, result in enumerate(results):
        taxable[year] = max(result - carried, 0.0)
        carried = max(carried - result, 0.0) if carry_losses_forward else 0.0
    return rates * taxable
