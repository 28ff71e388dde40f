"""Inputs that are within bounds, yet look like a slip that would empty or swell the reserve."""

import numpy as np

from xlmodel.basis.arrays import Flags
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.contracts.book import Portfolio
from xlmodel.models.gmdb.declared.settings import HIGHEST_VOLATILITY
from xlmodel.models.model import Inputs
from xlmodel.models.shared.rate_forms import note_short_life_table
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

HIGHEST_USUAL_FEE = 0.03
"""On savings. It is several times what a floor guarantee is sold for."""
_LEAST_SAVINGS_EUR = 100
"""Below it, a euro of units is no sign of a share."""


def check_slips(inputs: Inputs, portfolio: Portfolio, findings: Findings) -> None:
    points, contracts, lives = portfolio.points, portfolio.book.contracts, portfolio.book.lives

    def note(odd: Flags, key: str, message: str) -> None:
        if odd.any():
            count = say("Contracts like this one: {count}.", count=odd.sum())
            findings.note(points.place(int(odd.argmax()), key), f"{message} {count}")

    listed = np.searchsorted(points.positions, points.first_built)  # The ready-made come first.
    for key, report in (("unit_linked", findings.refuse), ("floor", findings.note)):
        amounts = points.numbers(key)
        if amounts[:listed].max(initial=0) > 1:
            continue
        if (shares := (amounts > 0) & (contracts.savings > _LEAST_SAVINGS_EUR))[:listed].any():
            message = say(
                "{name} holds shares, where it needs amounts in euros. Multiply it by the savings.",
                name=key,
            )
            report(points.place(int(shares.argmax()), key), message)
    message = say(
        "The units are too small a part of the savings to give this volatility. It is that of "
        "all the savings, and market shocks touch unit_linked alone."
    )
    highest = HIGHEST_VOLATILITY * (1 + 1e-9) * contracts.unit_linked
    note(contracts.volatility * contracts.savings > highest, "volatility", message)
    message = say(
        "The fee is over {limit} of the savings a year. For 0.10%, type 0.001.",
        limit=f"{HIGHEST_USUAL_FEE:.0%}",
    )
    note((contracts.fee > HIGHEST_USUAL_FEE) & ~contracts.on_risk, "fee", message)
    message = say("With a cap of 0 the guarantee pays nothing. For no cap, leave it blank.")
    note(contracts.cap == 0, "cap", message)
    youngest = np.minimum(lives.first.ages, lives.second.ages)[:, -1]
    cut_short = (youngest + 1 < min(lives.end_age, MAX_AGE_YEARS)) & (
        lives.term_years > inputs.settings["horizon"]
    )
    if count := np.count_nonzero(cut_short.take(contracts.classes)):
        message = say(
            "The horizon ends before the cover does, and later years are not valued. Contracts "
            "concerned: {count}.",
            count=count,
        )
        findings.note(inputs.settings.place("horizon"), message)
    for life in (lives.first, lives.second):
        if (ages := life.ages[life.accident > life.mortality]).size:
            message = say(
                "At age {age}, accidental deaths exceed deaths from all causes. Check both tables.",
                age=np.min(ages),
            )
            findings.note(inputs.tables["accident"].header_place(), message)
    oldest = int(np.minimum(lives.first.ages, lives.second.ages)[lives.covered].max(initial=0))
    for name in ("mortality", "accident"):
        if plain := portfolio.rating.tables.get(name):
            note_short_life_table(inputs.tables[name], plain, oldest, findings)
