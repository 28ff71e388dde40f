"""The assets and counterparties tables, read into what the formula takes."""

import math
import re
from collections.abc import Sequence

import numpy as np

from xlmodel.frameworks.solvency.counterparty import TYPE_1, Exposure
from xlmodel.frameworks.solvency.holdings import BOND_CLASSES, NO_HOLDINGS, Holdings
from xlmodel.frameworks.solvency.market import CONCENTRATION_THRESHOLDS, UNRATED
from xlmodel.frameworks.solvency.undertaking import Reinsurer
from xlmodel.models.solvency.inputs import RATINGS
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row
from xlmodel.tables.words import fold, say

MEMBER_STATE_CURRENCIES = (
    *("EUR", "BGN", "CZK", "DKK", "HUF", "PLN", "RON", "SEK"),
    *("CHF", "ISK", "NOK"),
)
"""Of the European Economic Area."""
_STEPS = {rating: step for step, rating in enumerate(RATINGS)}


def currency_of(row: Row, findings: Findings) -> str:
    if not re.fullmatch("[A-Z]{3}", code := row["currency"].upper()):
        findings.refuse(row.place("currency"), say("Type a three-letter code, such as EUR or USD."))
    return code


def _issuer(row: Row) -> str:
    """Cash with no bank named is at a bank of its own."""
    return fold(row.get("issuer", row["name"] if row["class"] == "cash" else ""))


def _refuse_two_ratings(named: Sequence[tuple[str, Row]], findings: Findings) -> None:
    first: dict[str, Row] = {}
    for name, row in named:
        if (earlier := first.setdefault(name, row))["rating"] != row["rating"]:
            message = say(
                "This counterparty has another rating at {place}. Use one.",
                place=earlier.place("rating"),
            )
            findings.refuse(row.place("rating"), message)


def read_holdings(rows: Sequence[Row], has_curve: bool, findings: Findings) -> Holdings:
    if not rows:
        return NO_HOLDINGS
    bonds = [row for row in rows if row["class"] in BOND_CLASSES]
    for row in bonds:
        if row["duration"] is None:
            findings.refuse(row.place("duration"), say("A bond needs its duration. Fill it in."))
    if bonds and not has_curve:
        findings.refuse(bonds[0].place("class"), say("Bonds need a curve to be shocked. Add one."))
    holdings = Holdings(
        classes=np.array([row["class"] for row in rows]),
        values=np.array([row["value"] for row in rows]),
        steps=np.array([_STEPS[row["rating"]] for row in rows]),
        durations_years=np.array([row.get("duration", 0.0) for row in rows]),
        issuers=np.array([_issuer(row) for row in rows]),
        currencies=np.array([currency_of(row, findings) for row in rows]),
    )
    abroad = holdings.of("government_bond") & ~np.isin(holdings.currencies, MEMBER_STATE_CURRENCIES)
    for position in np.flatnonzero(abroad)[:1]:
        message = say(
            "Government bonds in no Member State's currency, and still with no spread or "
            "concentration risk: {count}. Class them as bond unless they are exempt.",
            count=abroad.sum(),
        )
        findings.note(rows[position].place("currency"), message)
    large = holdings.values > CONCENTRATION_THRESHOLDS.min() * holdings.concentration_base
    if unnamed := np.flatnonzero(large & holdings.concentrates & (holdings.issuers == "")).tolist():
        message = say(
            "Large lines with no issuer, and so with no concentration risk: {count}.",
            count=len(unnamed),
        )
        findings.note(rows[unnamed[0]].place("issuer"), message)
    return holdings


def _exposure(row: Row) -> Exposure:
    step = _STEPS[row["rating"]]
    return Exposure(
        name=fold(row["name"]),
        kind=row["type"],
        amount=row.get("amount", 0.0),
        credit_quality=None if step == UNRATED else step,
        mitigation=row.get("mitigation", 0.0),
        collateral=row["collateral"],
        pledged=row["pledged"],
    )


def _reinsurers(rows: Sequence[Row], findings: Findings) -> tuple[Reinsurer, ...]:
    """Without shares, reinsurers take part as their amounts do."""
    owed = [max(row.get("amount", 0.0), 0) for row in rows]
    if len(rows) == 1 or any(row["share"] is not None for row in rows):
        shares = [row.get("share", float(len(rows) == 1)) for row in rows]
    else:
        shares = [amount / (sum(owed) or 1) for amount in owed]
    for row in rows:
        if len(rows) > 1 and row["amount"] is None and row["share"] is None:
            findings.refuse(row.place("amount"), say("Give this reinsurer's amount or its share."))
    if any(row["share"] is not None for row in rows) and not math.isclose(sum(shares), 1):
        message = say(
            "The weights add up to {total}. Make them add up to 1.", total=f"{sum(shares):g}"
        )
        findings.refuse(rows[0].place("share"), message)
    return tuple(
        Reinsurer(_exposure(r), share * (r["amount"] is None), share * (r["mitigation"] is None))
        for r, share in zip(rows, shares, strict=True)
    )


def read_counterparties(
    rows: Sequence[Row], assets: Sequence[Row], findings: Findings
) -> tuple[tuple[Reinsurer, ...], tuple[Exposure, ...]]:
    banks = [(_issuer(row), row) for row in assets if row["class"] == "cash"]
    named = [(fold(row["name"]), row) for row in rows if row["type"] in TYPE_1]
    _refuse_two_ratings([*banks, *named], findings)
    others = [row for row in rows if row["type"] != "reinsurer"]
    for row in others:
        if row["amount"] is None or (row["amount"] < 0 and row["type"] != "derivative"):
            findings.refuse(row.place("amount"), say("Type the amount owed, from 0 up."))
        unused = ("share", "pledged", *(() if row["type"] == "derivative" else ("mitigation",)))
        for key in unused:
            if row[key]:
                findings.refuse(row.place(key), say("This does not apply to this row. Clear it."))
    reinsurers = _reinsurers([row for row in rows if row["type"] == "reinsurer"], findings)
    return reinsurers, tuple(map(_exposure, others))
