"""One life drawn at random, spell by spell, on the rules of `states`."""

import math

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import inlined, routine
from xlmodel.basis.draws import uniform
from xlmodel.products.cohorts import Cohorts
from xlmodel.products.states import INCIDENCE, LAPSE, MORTALITY

GOES_ON, DIES, LEAVES = range(3)
"""How a spell ends: in the other living state, in death, or by lapse or the end of the policy."""
_CERTAIN = 50.0
"""A hazard that no draw outlasts. It stands for infinity, which could not be added up."""


@routine
def hazard_of(staying: float) -> float:
    return -math.log(staying) if staying > 0 else _CERTAIN


@inlined
def month_reached(hazards: Floats, time: int, months: int, draw: float) -> int:
    """From `time`, the month of an event with these cumulative hazards; `months` if it is later."""
    reached = hazards[time] - math.log(draw)
    if reached >= hazards[months]:
        return months
    month, span = time, months - time
    while span > 1:
        half = span // 2
        month += half if hazards[month + half] <= reached else 0
        span -= half
    return month


@routine
def fill_hazards(decrements: Floats, months: int, hazards: Floats) -> None:
    """By time, the cumulative hazard of leaving the active state in any way."""
    hazards[0] = 0.0
    for month in range(months):
        staying = 1.0
        for kind in (MORTALITY, INCIDENCE, LAPSE):
            staying *= 1.0 - decrements[kind, month]
        hazards[month + 1] = hazards[month] + hazard_of(staying)


@routine
def active_spell(
    hazards: Floats, decrements: Floats, time: int, months: int, state: np.uint64
) -> tuple[int, int, np.uint64]:
    """The month in which a life active at `time` stops being so, how, and the next state."""
    draw, state = uniform(state)
    month = month_reached(hazards, time, months, draw)
    if month == months:
        return months, LEAVES, state

    dying = decrements[MORTALITY, month]
    lapsing = (1.0 - dying) * decrements[LAPSE, month]
    falling_ill = (1.0 - dying - lapsing) * decrements[INCIDENCE, month]
    draw, state = uniform(state)
    draw *= dying + lapsing + falling_ill
    ending = DIES if draw < dying else LEAVES if draw <= dying + lapsing else GOES_ON
    return month, ending, state


@routine
def claim_spell(
    claims: Cohorts, decrements: Floats, cohort: int, months: int, state: np.uint64
) -> tuple[int, int, np.uint64]:
    """The first month that a cohort's claim does not complete, how it ends, and the next state."""
    draw, state = uniform(state)
    still_disabled = 1.0
    for month in range(cohort, months):
        dying = decrements[MORTALITY, month]
        stay = min(claims.stay[month, cohort], 1.0 - dying)
        if draw > still_disabled * stay:
            return month, DIES if draw > still_disabled * (1.0 - dying) else GOES_ON, state
        still_disabled *= stay
    return months, LEAVES, state
