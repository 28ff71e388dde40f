"""The modified retrospective approach: past cash flows stand for what was then expected."""

from dataclasses import dataclass, replace

import numpy as np

from xlmodel.basis.arrays import Floats, ratio, sum_from
from xlmodel.frameworks.ifrs17.rolling import Balances
from xlmodel.frameworks.ifrs17.valuation import Options, Valuation


@dataclass(frozen=True)
class History:
    """By year, from the group's inception to the transition. Claims fall at a year's end."""

    premiums: Floats
    acquisition: Floats
    expenses: Floats
    claims: Floats
    coverage_units: Floats
    ra_release: Floats | None = None  # None grosses the risk adjustment up by coverage units.


@dataclass(frozen=True)
class Transition:
    initial_bel: float
    initial_ra: float
    interest: float  # on the margin, up to the transition
    released: float
    ra_deducted: float
    balances: Balances


def _shares_left(past: Floats, future: float, weights: Floats) -> Floats:
    """At each year end from inception, the share of the coverage units that is still to come."""
    to_come = sum_from(past * weights[:-1]) + future * weights[-1]
    return np.nan_to_num(ratio(to_come, to_come[0]))


def transition(
    history: History, valuation: Valuation, discount: Floats, options: Options, thesis: bool = False
) -> Transition:
    """§C12 to §C16. `discount` holds the locked-in factors at each year end from inception.

    The `thesis` method leaves the risk adjustment out at inception, releases by premiums, and then
    deducts the risk adjustment of the transition date.
    """
    measure, sign, held = valuation.measure(), valuation.sign, valuation.sign < 0
    locked, discounted = measure.locked, options.discount_units
    past_outgo = sign * (history.expenses @ discount[:-1] + history.claims @ discount[1:])
    past_income = sign * (history.premiums - history.acquisition) @ discount[:-1]
    bel = float(past_outgo - past_income + (locked.lrc_bel + locked.lic_bel) * discount[-1])

    past, future = history.coverage_units, measure.future_units
    if thesis:
        by_premiums = valuation.locked.premiums[0] if discounted else valuation.flows.premiums.sum()
        past, future = history.premiums, float(by_premiums)
    shares = _shares_left(past, future, discount if discounted else np.ones(len(discount)))
    to_come = float(shares[-1])

    ra = locked.lrc_ra + locked.lic_ra
    if history.ra_release is not None:
        ra += sign * float(history.ra_release.sum())
    elif to_come:
        ra = locked.lrc_ra / to_come + locked.lic_ra
    ra, deducted = (0.0, locked.lrc_ra) if thesis else (ra, 0.0)

    initial = -bel - ra
    interest = initial * float(shares[:-1] @ np.diff(1 / discount))
    margin = initial / float(discount[-1]) * to_come
    if initial < 0 and not (thesis or held):
        # §C16: a loss component runs off with the outgo and risk that it was set against.
        outgo = past_outgo + (measure.outgo + locked.lic_bel) * discount[-1]
        left = (measure.outgo + locked.lrc_ra) / (outgo + ra) if outgo + ra > 0 else 0.0
        interest, margin = 0.0, initial * float(left)
    csm = margin - deducted
    balances = Balances(measure, csm) if held else Balances(measure, max(csm, 0), max(-csm, 0))
    if options.amortise_acquisition and not held:
        whole = float(history.acquisition.sum()) + measure.future_acquisition
        deferred = whole * to_come - measure.future_acquisition
        balances = replace(balances, deferred_acquisition=deferred)
    return Transition(bel, ra, interest, initial + interest - margin, deducted, balances)
