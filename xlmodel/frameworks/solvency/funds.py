"""The balance sheet, own funds by tier, and the MCR."""

from collections.abc import Mapping

import numpy as np

from xlmodel.basis.arrays import ratio
from xlmodel.frameworks.solvency.aggregation import Amount

STATUTORY_ASSETS = ("investments", "reinsurance", "deferred_acquisition_costs", "other_assets")
STATUTORY_PROVISIONS = ("unearned_premiums", "claims_reserves", "other_reserves")
STATUTORY_LIABILITIES = (*STATUTORY_PROVISIONS, "other_liabilities", "subordinated_debt", "equity")
TIERS = ("tier_1", "tier_1_restricted", "tier_2", "tier_3")

# Article 82.
RESTRICTED_SHARE, LOWER_TIERS_OF_SCR, TIER_3_OF_SCR, TIER_2_OF_MCR = 0.20, 0.50, 0.15, 0.20
MCR_FLOOR, MCR_CAP = 0.25, 0.45  # Article 248, as shares of the SCR
ABSOLUTE_MINIMUM_LIFE, ABSOLUTE_MINIMUM_NONLIFE = 4_000_000.0, 2_700_000.0
"""Code des assurances, article A352-29."""


def economic_balance_sheet(
    statutory: Mapping[str, Amount], revalued: Mapping[str, Amount], tax_rate: Amount
) -> dict[str, Amount]:
    """`revalued` has investments, recoverables, best_estimate and risk_margin.

    Deferred tax is on the difference from the accounts, and is negative when it is an asset.
    """
    kept = {name: statutory[name] for name in ("other_liabilities", "subordinated_debt")}
    assets = revalued["investments"] + revalued["recoverables"] + statutory["other_assets"]
    owed = revalued["best_estimate"] + revalued["risk_margin"] + sum(kept.values())
    deferred_tax = tax_rate * (assets - owed - statutory["equity"])
    return {
        **revalued,
        **kept,
        "other_assets": statutory["other_assets"],
        "assets": assets,
        "deferred_tax": deferred_tax,
        "excess_of_assets": assets - owed - deferred_tax,
    }


def minimum_capital(linear: Amount, scr: Amount, absolute: Amount) -> dict[str, Amount]:
    """Article 248."""
    combined = np.clip(linear, MCR_FLOOR * scr, MCR_CAP * scr)
    return {
        "mcr_cap": MCR_CAP * scr,
        "mcr_floor": MCR_FLOOR * scr,
        "combined_mcr": combined,
        "absolute_minimum": absolute,
        "mcr": np.maximum(combined, absolute),
    }


def eligible(tiers: Mapping[str, Amount], scr: Amount, mcr: Amount) -> dict[str, dict[str, Amount]]:
    """Article 82: what counts of each tier, against `scr` and against `mcr`."""
    room = RESTRICTED_SHARE / (1 - RESTRICTED_SHARE) * np.maximum(tiers["tier_1"], 0)
    restricted = np.minimum(tiers["tier_1_restricted"], room)
    second = tiers["tier_2"] + tiers["tier_1_restricted"] - restricted
    first = {"tier_1": tiers["tier_1"], "tier_1_restricted": restricted}
    second_for_scr = np.minimum(second, LOWER_TIERS_OF_SCR * scr)
    third_room = np.minimum(TIER_3_OF_SCR * scr, LOWER_TIERS_OF_SCR * scr - second_for_scr)
    return {
        "scr": first
        | {"tier_2": second_for_scr, "tier_3": np.minimum(tiers["tier_3"], third_room)},
        "mcr": first | {"tier_2": np.minimum(second, TIER_2_OF_MCR * mcr), "tier_3": 0.0},
    }


def coverage(tiers: Mapping[str, Amount], scr: Amount, mcr: Amount) -> dict[str, Amount]:
    counted = {key: sum(each.values(), 0.0) for key, each in eligible(tiers, scr, mcr).items()}
    return {
        "own_funds": sum(tiers.values(), 0.0),
        "eligible_for_scr": counted["scr"],
        "eligible_for_mcr": counted["mcr"],
        "scr_coverage": ratio(counted["scr"], scr),
        "mcr_coverage": ratio(counted["mcr"], mcr),
    }
