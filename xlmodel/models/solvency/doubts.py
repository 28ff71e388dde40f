"""Inputs that are valid one by one, but together leave a risk out or count it twice."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmodel.frameworks.solvency.funds import STATUTORY_PROVISIONS
from xlmodel.frameworks.solvency.lines import HEALTH_SEGMENTS, Line, total
from xlmodel.frameworks.solvency.tree import Charges, aggregate, names_under
from xlmodel.frameworks.solvency.undertaking import Assessment, Undertaking
from xlmodel.models.solvency.company import Company, mean_duration
from xlmodel.tables.columns import EUR
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say

LARGEST_USUAL_GAIN = 0.25
"""Unrealised, either way, as a share of the investments' book value."""
LARGEST_USUAL_MISMATCH = 0.01
"""Between unit-linked assets and their best estimate, as a share of the assets."""
_NO_FORMULA = {
    **dict.fromkeys(("life", "with_profit", "unit_linked"), ("life",)),
    "health_slt": ("health_slt", "health_catastrophe"),
    **dict.fromkeys(HEALTH_SEGMENTS.risks, ("health_catastrophe",)),
}
"""The charges that each line bears, and that its volumes do not give."""
Tables = Mapping[str, Sequence[Row]]


def note_overlaps(today: Assessment, typed: Mapping[str, Row], findings: Findings) -> None:
    """Where a charge that is typed in meets one that other inputs give."""
    charges = today.company.charges.plus(today.computed_charges)
    for name, amount in charges.fixed.items():
        others = {key: each for key, each in charges.fixed.items() if key != name}
        own = aggregate(Charges(charges.added, others), None, today.environment.regime).gross[name]
        if own and np.abs(own - amount) > 1:
            message = say(
                "{name} is typed in, in place of the {amount} that its parts give.",
                name=name,
                amount=EUR.show(float(own)),
            )
            findings.note(typed[name].place("amount"), message)
    for name, amount in today.computed_charges.items():
        if amount and name in typed and typed[name]["amount"]:
            message = say(
                "{name} is added to the {amount} that other inputs give.",
                name=name,
                amount=EUR.show(float(amount)),
            )
            findings.note(typed[name].place("amount"), message)


def note_balance_sheet(today: Assessment, rows: Tables, findings: Findings) -> None:
    """Where the other tables leave out part of the accounts, which then goes to own funds."""
    company, sheet = today.company, today.balance_sheet
    if not (statutory := company.statutory):
        return
    place = {row["item"]: row.place("amount") for row in rows["balance_sheet"]}
    if np.abs(company.unrealised_gains) > LARGEST_USUAL_GAIN * statutory["investments"]:
        message = say(
            "These assets add up to {total}, and the accounts' investments to {booked}. The "
            "difference goes to own funds.",
            total=EUR.show(float(sheet["investments"])),
            booked=EUR.show(float(statutory["investments"])),
        )
        findings.note(rows["assets"][0].table.header_place("value"), message)
    if statutory["reinsurance"] and not sheet["recoverables"]:
        message = say("No line of volumes has recoverables, so this asset is worth nothing.")
        findings.note(place["reinsurance"], message)
    if statutory["subordinated_debt"] and not company.tiers:
        message = say("This counts as own funds only once own_funds gives its tier.")
        findings.note(place["subordinated_debt"], message)


def refuse_unvalued_provisions(
    statutory: Mapping[str, float], lines: Sequence[Line], rows: Tables, findings: Findings
) -> None:
    typed = any(row["best_estimate"] is not None for row in rows["volumes"])
    booked = any(statutory[item] for item in STATUTORY_PROVISIONS)
    if booked and not typed and not any(line.best_estimate for line in lines):
        row = next(row for row in rows["balance_sheet"] if row["item"] in STATUTORY_PROVISIONS)
        message = say(
            "These provisions would all count as own funds. Give their best_estimate in volumes."
        )
        findings.refuse(row.place("amount"), message)


def note_units(today: Undertaking, assets: Sequence[Row], findings: Findings) -> None:
    """Units are taken to match their assets, although the fees on them move with the market."""
    held = today.holdings.value("unit_linked")
    owed = total([line for line in today.lines if line.matched], "best_estimate")
    has_charge = today.charges.names & {*names_under("market")}
    if assets and np.abs(held - owed) > LARGEST_USUAL_MISMATCH * held and not has_charge:
        message = say(
            "Unit-linked assets are {held} and their best estimate {owed}, yet the gap bears no "
            "market risk. Type that risk in charges.",
            held=EUR.show(held),
            owed=EUR.show(float(owed)),
        )
        findings.note(assets[0].table.header_place("class"), message)


def note_interest(today: Assessment, corner: Place, findings: Findings) -> None:
    owed = [line for line in today.company.lines if line.best_estimate and not line.matched]
    owed = [line for line in owed if line.cash_flows is None and not line.shocked_elsewhere]
    if today.environment.curve is None:
        if any(line.duration_years for line in owed):
            findings.note(corner, say("With no curve, best estimates bear no interest risk."))
    elif any(not line.duration_years for line in owed):
        message = say("A best estimate with no duration and no cash flows bears no interest risk.")
        findings.note(corner, message)


def note_short_run_off(company: Company, typed: Charges, corner: Place, findings: Findings) -> None:
    if company.given_risk_margin is not None or not company.assessment.figures["risk_margin"]:
        return
    if not company.transferee_scr(company.environment)[1:].any():
        message = say("With no duration above 1 in volumes, the risk margin covers one year.")
        findings.note(corner, message)
    elif typed.without("market").names and not mean_duration(company.today.lines):
        message = say(
            "With no duration in volumes, the risk margin holds typed charges for one year."
        )
        findings.note(corner, message)


def refuse_excess_relief(today: Assessment, typed: Mapping[str, Row], findings: Findings) -> None:
    loss = today.requirement["bscr"] + today.requirement["operational"]
    for name in ("provisions_adjustment", "tax_adjustment"):
        loss = loss + today.requirement[name]
        if loss < 0 and today.company.given.get(name):
            message = say("This absorbs more than the whole loss. Check its unit, and the charges.")
            findings.refuse(typed[name].place("amount"), message)


def note_volumes(today: Assessment, rows: Sequence[Row], findings: Findings) -> None:
    """`rows` are those of the company's first lines, where no plan fills their blanks."""
    given = today.company.charges.names
    for row, line in zip(rows, today.company.lines, strict=False):
        for name in _NO_FORMULA.get(line.kind, ()):
            if not given & {*names_under(name), name.partition("_")[0]}:
                message = say("No input gives a {name} charge for this line.", name=name)
                findings.note(row.place("line"), message)
        if line.kind in ("life", "health_slt") and row["capital_at_risk"] is None:
            message = say("This line has no capital_at_risk, which lowers the MCR.")
            findings.note(row.place("capital_at_risk"), message)
        if line.kind == "unit_linked" and not line.expenses:
            message = say("This line has no expenses, and so no operational risk.")
            findings.note(row.place("expenses"), message)
        if today.company.statutory and row["best_estimate"] is None and not row["product"]:
            message = say(
                "With no best_estimate, this line is valued at {amount}.",
                amount=EUR.show(float(line.best_estimate)),
            )
            findings.note(row.place("best_estimate"), message)
