"""From underwriting charges to the SCR and the risk margin, at every year end."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.rules import Regime
from xlmodel.frameworks.solvency.tree import Charges, aggregate

LAPSE_SHOCKS = ("lapse_up", "lapse_down", "lapse_mass")
RISKS = ("mortality", "longevity", "disability", "expense", *LAPSE_SHOCKS)
CHARGES = (
    *(f"{module}_{risk}" for risk in RISKS for module in ("life", "health")),
    "life_catastrophe",
    "health_catastrophe",
    "default",
)

# Article 204.
OPERATIONAL_CAP_SHARE = 0.30
LIFE_PREMIUM_SHARE, LIFE_PROVISION_SHARE, PREMIUM_GROWTH_THRESHOLD = 0.04, 0.0045, 1.2
NONLIFE_SHARE, UNIT_LINKED_EXPENSE_SHARE = 0.03, 0.25


@dataclass(frozen=True)
class Volumes:
    """What operational risk is measured on, by year end and gross of reinsurance.

    The first three are for life and health SLT business that is not unit-linked.
    """

    premiums: Amount  # earned in the last 12 months
    earlier_premiums: Amount  # in the 12 months before those
    best_estimate: Amount
    unit_linked_expenses: Amount = 0.0  # of the last 12 months
    nonlife_premiums: Amount = 0.0  # with health NSLT
    earlier_nonlife_premiums: Amount = 0.0
    nonlife_best_estimate: Amount = 0.0


def _with_growth(premiums: Amount, earlier: Amount) -> Floats:
    return premiums + np.maximum(premiums - PREMIUM_GROWTH_THRESHOLD * earlier, 0)


def operational_scr(bscr: Floats, volumes: Volumes) -> Floats:
    """Article 204."""
    life = _with_growth(volumes.premiums, volumes.earlier_premiums)
    nonlife = _with_growth(volumes.nonlife_premiums, volumes.earlier_nonlife_premiums)
    on_premiums = LIFE_PREMIUM_SHARE * life + NONLIFE_SHARE * nonlife
    on_life = LIFE_PROVISION_SHARE * np.maximum(volumes.best_estimate, 0)
    on_provisions = on_life + NONLIFE_SHARE * np.maximum(volumes.nonlife_best_estimate, 0)
    capped = np.minimum(OPERATIONAL_CAP_SHARE * bscr, np.maximum(on_premiums, on_provisions))
    return capped + UNIT_LINKED_EXPENSE_SHARE * volumes.unit_linked_expenses


def deferred_tax_adjustment(loss: Floats, tax_rate: Amount, liability: Amount) -> Floats:
    """Article 207, with no credit for future profits: the relief is capped at the tax liability."""
    return 0.0 - np.minimum(tax_rate * loss, liability)


def capital_cost_rates(years: int, regime: Regime) -> Floats:
    """Articles 37 and 39: the cost of holding 1 of capital in each coming year."""
    decay = np.maximum(regime.risk_margin_decay ** np.arange(years), regime.risk_margin_floor)
    return regime.cost_of_capital * decay


def risk_margin(scr: Floats, discount: Floats, regime: Regime) -> Floats:
    """Articles 37 to 39, at each year end. `discount` runs one year further than `scr`."""
    rates, held = capital_cost_rates(len(scr), regime), scr * discount[1:]
    return np.array([held[t:] @ rates[: len(scr) - t] for t in range(len(scr))]) / discount[:-1]


def basic_scr(charges: Mapping[str, Floats]) -> dict[str, Floats]:
    """The modules and the BSCR, from the CHARGES and any `health_revision` or `market`."""
    names = (*CHARGES, "health_revision", "market")
    whole = aggregate(Charges({name: charges[name] for name in names if name in charges})).gross
    return {name: np.asarray(whole[name]) for name in ("life", "health_slt", "health", "bscr")}


def transferee_scr(charges: Mapping[str, Floats], volumes: Volumes) -> Floats:
    """Article 38: the SCR behind the risk margin, with no market risk and no tax relief."""
    bscr = basic_scr({name: c for name, c in charges.items() if name != "market"})["bscr"]
    return bscr + operational_scr(bscr, volumes)


def capital_by_year(
    charges: Mapping[str, Floats], volumes: Volumes, tax_rate: Floats, deferred_tax: float
) -> dict[str, Floats]:
    """The charges with every aggregate above them, down to `scr`.

    The deferred tax liability is given at the valuation date, and runs off with the loss.
    """
    modules = basic_scr(charges)
    operational = operational_scr(modules["bscr"], volumes)
    loss = modules["bscr"] + operational
    liability = deferred_tax * np.nan_to_num(ratio(loss, loss[0]))
    absorption = deferred_tax_adjustment(loss, tax_rate, liability)
    totals = {"operational": operational, "loss_absorption": absorption, "scr": loss + absorption}
    return {**charges, **modules, **totals}
