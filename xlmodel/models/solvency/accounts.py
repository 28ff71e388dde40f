"""The balance sheet of the accounts, and own funds by tier."""

from collections.abc import Sequence

from xlmodel.frameworks.solvency.funds import STATUTORY_ASSETS, STATUTORY_LIABILITIES, TIERS
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say

BALANCE_TOLERANCE = 0.005
"""Half a cent."""


def _totals(rows: Sequence[Row], key: str, names: Sequence[str]) -> dict[str, float]:
    return {name: sum((row["amount"] for row in rows if row[key] == name), 0.0) for name in names}


def read_statutory(rows: Sequence[Row], findings: Findings) -> dict[str, float] | None:
    if not rows:
        return None
    assets = _totals(rows, "item", STATUTORY_ASSETS)
    liabilities = _totals(rows, "item", STATUTORY_LIABILITIES)
    for row in rows:
        if row["item"] != "equity" and (assets | liabilities)[row["item"]] < 0:
            message = say("Assets and liabilities are both positive. Change its sign.")
            findings.refuse(row.place("amount"), message)
    held, owed = sum(assets.values()), sum(liabilities.values())
    if abs(held - owed) > BALANCE_TOLERANCE and rows[0].table.sound.all():
        message = say(
            "This balance sheet does not balance: assets are {assets}, and liabilities with "
            "equity {liabilities}. Find the {gap} between them.",
            assets=f"{held:.2f}",
            liabilities=f"{owed:.2f}",
            gap=f"{abs(held - owed):.2f}",
        )
        findings.refuse(rows[0].place("amount"), message)
    return assets | liabilities


def read_tiers(
    rows: Sequence[Row], statutory: dict[str, float] | None, findings: Findings
) -> dict[str, float] | None:
    for row in rows:
        if row["tier"] != "tier_1" and row["amount"] < 0:
            findings.refuse(row.place("amount"), say("Only tier 1 can be negative. Mend the sign."))
        if row["tier"] == "tier_1" and statutory:
            message = say("This is not used: tier 1 is derived from the balance sheet.")
            findings.note(row.place("amount"), message)
    tiers = _totals(rows, "tier", TIERS)
    debt = sum(tiers.values()) - tiers["tier_1"]
    if statutory and debt > statutory["subordinated_debt"] + BALANCE_TOLERANCE:
        message = say("The lower tiers exceed the balance sheet's subordinated_debt. Mend one.")
        findings.refuse(rows[0].table.header_place("amount"), message)
    return tiers if rows else None
