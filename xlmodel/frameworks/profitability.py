"""What an account and a path of capital are worth to the shareholder."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.yields import irr


@dataclass(frozen=True)
class Economy:
    """By year end from 0. A rate is that of the year which starts there."""

    discount: Floats
    forward_rates: Floats
    tax_rates: Floats
    required_return: float


def claims_ratios(account: Mapping[str, Floats]) -> dict[str, Floats]:
    """Over premiums net of commission, before reinsurance."""
    income = account["premiums"] - account["commissions"]
    incurred = account["claims"] + account["reserve_change"]
    return {
        "loss_ratio": ratio(incurred, income),
        "combined_ratio": ratio(incurred + account["expenses"], income),
    }


def capital_costs(scr: Floats, economy: Economy) -> Floats:
    """By year end, the cost of holding the SCR through the next year."""
    return scr * (economy.required_return - economy.forward_rates) * (1 - economy.tax_rates)


def distributable_profits(net_result: Floats, scr: Floats, economy: Economy) -> Floats:
    """By year end from 0: the result, the capital released, and the interest on it after tax."""
    interest = scr * economy.forward_rates * (1 - economy.tax_rates)
    return np.append(0.0, net_result + interest[:-1]) - np.diff(scr, prepend=0.0)


def value_measures(
    account: Mapping[str, Floats], scr: Floats, economy: Economy
) -> dict[str, float]:
    """The measures that rest on present values. A ratio that does not exist is NaN."""
    present = {line: flows @ economy.discount[1:] for line, flows in account.items()}
    pvfp, capital = present["net_result"], scr @ economy.discount
    cost = capital_costs(scr, economy) @ economy.discount
    measures = {
        "pvfp": pvfp,
        "cost_of_capital": cost,
        "vif": pvfp - cost,
        "discounted_scr": capital,
        "rorac": ratio(pvfp, capital),
        "vif_scr": ratio(pvfp - cost, capital),
        **claims_ratios(present),
        "first_year_result": account["net_result"][0],
    }
    return {name: float(value) for name, value in measures.items()}


def return_measures(profits: Floats) -> dict[str, float]:
    """The IRR, and the year from which cumulative distributable profits stay above zero."""
    in_deficit = np.flatnonzero(np.cumsum(profits) < 0)
    payback = in_deficit[-1] + 1 if len(in_deficit) else 0
    return {
        "irr": irr(profits),
        "payback_year": float(payback) if payback < len(profits) else math.nan,
    }
