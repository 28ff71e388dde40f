"""One life in one simulation, from spell to spell.

A month's premiums are entered less those of the next month, so that a spell costs one entry.
"""

from typing import NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined
from xlmodel.basis.draws import uniform
from xlmodel.products.cohorts import paid_share
from xlmodel.products.protection import book as items
from xlmodel.products.protection.peers import first_anniversary
from xlmodel.products.spells import month_reached
from xlmodel.products.states import INCIDENCE, MORTALITY


class Rules(NamedTuple):
    month_by_month: bool
    claim_fee_factor: float  # for each earlier claim
    bonus: float  # off the premium, after a policy year without a day in claim
    malus: float  # on it, for each claim that starts in the year
    lowest_coefficient: float
    highest_coefficient: float
    lapse_by_history: bool
    lapse_floor: float
    lapse_cap: float


class Chances(NamedTuple):
    """What a life is drawn against."""

    monthly: Floats  # [mortality or incidence, month]
    hazards: Floats  # the same added up, by time
    lapses: Floats  # [time], on the table


WALK = np.dtype(
    [
        ("state", np.uint64),  # of its random numbers
        ("time", np.int64),
        ("death", np.int64),  # the month at whose end it falls
        ("exit", np.int64),  # the item that counts it when it leaves, or IN_FORCE
        ("anniversary", np.int64),  # the next
        ("unlapsed", np.float64),  # It lapses when this falls below a draw made at the start.
        ("lapse_draw", np.float64),
        ("coefficient", np.float64),  # on the premium
        ("claims", np.int64),
        ("claims_this_year", np.int64),
        ("claim_months", np.int64),
        ("recovery", np.int64),  # the time of the last
    ],
    align=True,
)
"""One life in one simulation."""
IN_FORCE = -1


@inlined
def next_draw(walk: np.record) -> float:
    draw, walk["state"] = uniform(walk.state)
    return draw


@inlined
def wait(walk: np.record, monthly: Floats, kind: int, first: int, last: int) -> int:
    """The first month whose draw brings the event, or `last` if none before it does."""
    for month in range(first, last):
        if next_draw(walk) < monthly[kind, month]:
            return month
    return last


@inlined
def start(walk: np.record, life: np.record, hazards: Floats) -> None:
    walk["time"], walk["exit"] = 0, IN_FORCE
    walk["death"] = month_reached(hazards[MORTALITY], walk.time, life.months, next_draw(walk))
    walk["anniversary"] = first_anniversary(life.elapsed_months)
    walk["unlapsed"], walk["lapse_draw"], walk["coefficient"] = 1.0, next_draw(walk), 1.0
    walk["claims"], walk["claims_this_year"] = life.past_claims, 0
    walk["claim_months"] = life.past_claim_months + max(life.claim_months, 0)
    walk["recovery"] = -life.healthy_months


@inlined
def _renew(walk: np.record, rules: Rules, was_in_claim: bool) -> float:
    """Pass an anniversary, and return the fall in the premium's coefficient."""
    before = walk.coefficient
    if rules.bonus or rules.malus:
        change = (1.0 + rules.malus) ** walk.claims_this_year if was_in_claim else 1.0 - rules.bonus
        walk["coefficient"] = min(
            max(before * change, rules.lowest_coefficient), rules.highest_coefficient
        )
    walk["anniversary"], walk["claims_this_year"] = walk.anniversary + 12, 0
    return before - walk.coefficient


@inlined
def healthy_spell(
    walk: np.record, life: np.record, rules: Rules, chances: Chances, out: Floats
) -> None:
    """Move on to the start of the next claim, or out of the book."""
    if rules.month_by_month:
        onset = wait(walk, chances.monthly, INCIDENCE, walk.time, life.months)
        walk["death"] = wait(walk, chances.monthly, MORTALITY, walk.time, onset)
    else:
        onset = month_reached(chances.hazards[INCIDENCE], walk.time, life.months, next_draw(walk))
    while walk.anniversary <= min(onset, walk.death):
        time = walk.anniversary
        lapse = chances.lapses[time]
        if rules.lapse_by_history:
            lapse = walk.claim_months / ((time - walk.recovery) ** 2 + 1) / 100
            lapse = min(max(lapse, rules.lapse_floor), rules.lapse_cap)
        walk["unlapsed"] *= 1.0 - lapse
        if walk.unlapsed < walk.lapse_draw:
            walk["time"], walk["exit"] = time, items.LAPSES
            return
        fall = _renew(walk, rules, walk.claim_months > 0 and walk.recovery > time - 12)
        if fall:
            out[time - 1, items.PREMIUMS] += life.weight * life.premium * fall
    if walk.death < onset:
        walk["time"], walk["exit"] = walk.death + 1, items.DEATHS
    else:
        walk["time"], walk["exit"] = onset, items.MATURITIES if onset == life.months else IN_FORCE


@inlined
def claim_spell(
    walk: np.record,
    life: np.record,
    rules: Rules,
    waiver: bool,
    lasting: Floats,
    reserves: Floats,
    is_new: bool,
    out: Floats,
) -> None:
    """Move on to the end of a claim. `reserves` is by month from now."""
    onset, lasted, limit = walk.time, 0 if is_new else life.claim_months, len(lasting) - 1
    weight, benefit, deferred = life.weight, life.weight * life.benefit, life.deferred_months
    threshold, last = next_draw(walk) * lasting[lasted], min(onset + limit - lasted, life.months)
    end, goes_on, reserve = onset, True, items.NEW_RESERVE if is_new else items.RESERVE
    while goes_on and end < last:
        half, lasted = benefit / 2 * paid_share(lasted, deferred), lasted + 1
        goes_on, flows = lasting[lasted] > threshold, out[end]
        flows[reserve] += benefit * reserves[end - onset]
        flows[items.OPENING_BENEFITS] += half
        flows[items.CLOSING_BENEFITS] += half * goes_on
        flows[items.DISABLED] += weight * (goes_on & (lasted < limit))
        end, reserve = end + 1, items.RESERVE
    if goes_on:
        walk["exit"] = items.CLAIM_LIMITS if lasted == limit else items.MATURITIES

    # A life that is in claim when a premium is due may have it waived.
    premium, first = weight * life.premium, onset + is_new
    if waiver and first:
        out[first - 1, items.PREMIUMS] += premium * walk.coefficient
    while walk.anniversary < end:
        month = walk.anniversary - 1
        out[month, items.PREMIUMS] += premium * _renew(walk, rules, True) * (not waiver)
    if waiver:
        out[end - 1, items.PREMIUMS] -= premium * walk.coefficient
    walk["time"] = walk["recovery"] = end
    walk["claims"], walk["claim_months"] = walk.claims + 1, walk.claim_months + end - onset
