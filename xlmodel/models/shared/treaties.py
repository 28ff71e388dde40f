"""The `treaties` input, and the rules that its terms must keep."""

from itertools import combinations

import pandas as pd

from xlmodel.frameworks.reinsurance import Treaty
from xlmodel.products.states import COVERS
from xlmodel.tables.columns import EUR, INDEX, NUMBER, SHARE, TEXT, Column
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import InputTable, Shape, Table
from xlmodel.tables.words import say

_ANNUAL_TERMS = ("limit", "deductible", "aggregate_limit", "reinstatements", "reinstatement_rate")
_NEEDED = {
    "quota_share": ("share",),
    "surplus": ("retention",),
    "excess_of_loss": ("priority",),
    "catastrophe": ("priority", "event_frequency", "event_lives"),
    "stop_loss": ("priority",),
}
_OPTIONAL = {
    "quota_share": (),
    "surplus": ("lines",),
    "excess_of_loss": (*_ANNUAL_TERMS, "premium_rate"),
    "catastrophe": (*_ANNUAL_TERMS, "premium_rate"),
    "stop_loss": ("limit", "premium_rate"),
}
_FOR_ANY = ("share", "commission", "reinsurer", "credit_quality")
_LARGEST_LOSS_RATIO = 10

TREATIES = InputTable(
    "treaties",
    "Reinsurance, one row for each treaty. Leave blank the terms that a type does not have.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Left blank, the type and the row's number.", None),
        Column(
            "type",
            "Type",
            TEXT,
            choices={
                "quota_share": ("quote-part",),
                "surplus": ("excédent de plein",),
                "excess_of_loss": ("excédent de sinistre", "XS par tête"),
                "catastrophe": ("XS par événement",),
                "stop_loss": ("excédent de perte",),
            },
        ),
        Column(
            "cover",
            "Garantie",
            TEXT,
            default="both",
            choices={"both": ("toutes",), "death": ("décès",), "disability": ("arrêt de travail",)},
        ),
        Column(
            "share",
            "Part",
            SHARE,
            "The quota. For other types, the part placed; 100% if blank.",
            None,
            0,
            1,
        ),
        Column("commission", "Commission", SHARE, "Paid back on the ceded premium.", None, 0, 1),
        Column(
            "retention",
            "Plein",
            EUR,
            "Surplus: the insured capital kept on each life.",
            None,
            0.01,
            aliases=("rétention",),
        ),
        Column(
            "lines",
            "Nombre de pleins",
            NUMBER,
            "Surplus: the capacity, in retentions. Unlimited if blank.",
            None,
            0,
        ),
        Column(
            "priority",
            "Priorité",
            NUMBER,
            "EUR a claim or an event; for a stop loss, a loss ratio.",
            None,
            0,
        ),
        Column(
            "limit",
            "Portée",
            NUMBER,
            "Above the priority, in the same unit. Unlimited if blank.",
            None,
            0,
        ),
        Column(
            "deductible", "Franchise annuelle", EUR, "Kept each year on the layer's total.", None, 0
        ),
        Column("aggregate_limit", "Plafond annuel", EUR, "The most recovered in a year.", None, 0),
        Column(
            "reinstatements",
            "Reconstitutions",
            INDEX,
            "How often the limit is restored in a year. Unlimited if blank.",
            None,
            0,
        ),
        Column(
            "reinstatement_rate",
            "Taux de reconstitution",
            SHARE,
            "Of the premium, for a whole limit restored. Free if blank.",
            None,
            0,
            3,
        ),
        Column(
            "premium_rate",
            "Taux de prime",
            SHARE,
            "Non-proportional: the price, as a share of retained premiums.",
            None,
            0,
            1,
        ),
        Column(
            "event_frequency",
            "Fréquence des événements",
            NUMBER,
            "Catastrophe: the mean number of accidents a year.",
            None,
            0,
            12,
        ),
        Column(
            "event_lives",
            "Victimes par événement",
            NUMBER,
            "Catastrophe: the mean number of deaths in one.",
            None,
            0,
            1e6,
        ),
        Column(
            "reinsurer",
            "Réassureur",
            TEXT,
            "Treaties with the same name here, or with none, have one counterparty.",
            None,
        ),
        Column(
            "credit_quality",
            "Échelon de crédit",
            INDEX,
            "The step from 0 (AAA) to 6. Unrated if blank.",
            None,
            0,
            6,
        ),
    ),
    unique="name",
)


def _treaty(table: Table, row: int, findings: Findings) -> Treaty:
    given = {key: table[key][row] for key in table.frame if not pd.isna(table[key][row])}
    kind, cover = given.pop("type"), given.pop("cover", "both")
    name = given.pop("name", f"{kind} {row + 1}")

    def refuse(key: str, message: str) -> None:
        findings.refuse(table.place(row, key if key in table else "type"), message)

    allowed = (*_NEEDED[kind], *_OPTIONAL[kind], *_FOR_ANY)
    for key in _NEEDED[kind]:
        if key not in given:
            refuse(key, say("A treaty of type {type} needs {term}. Give it.", type=kind, term=key))
    for key in given:
        if key not in allowed and given[key] != 0:
            refuse(
                key,
                say("A treaty of type {type} has no {term}. Clear this cell.", type=kind, term=key),
            )
    terms = {key: value for key, value in given.items() if key in allowed}
    for key in ("limit", "lines", "aggregate_limit"):
        if terms.get(key) == 0:
            refuse(key, say("At 0 the treaty covers nothing. Clear the cell for no limit."))
    for key in ("reinstatements", "reinstatement_rate"):
        if key in terms and "limit" not in terms:
            refuse(key, say("Only a limit can be reinstated. Give the limit, or clear this cell."))
    most = (1 + terms.get("reinstatements", float("inf"))) * (terms.get("limit") or 1)
    if "limit" in terms and terms.get("aggregate_limit", 0) > most:
        refuse(
            "aggregate_limit", say("This is more than the reinstatements allow. Mend one of them.")
        )
    for key in ("priority", "limit") if kind == "stop_loss" else ():
        if terms.get(key, 0) > _LARGEST_LOSS_RATIO:
            refuse(key, say("For a stop loss this is a loss ratio. Type 120% or 1.2."))
    if kind == "catastrophe" and cover == "disability":
        refuse("cover", say("A catastrophe treaty covers deaths. Clear this cell."))
    covers = tuple(
        cover == each or (cover == "both" and (kind, each) != ("catastrophe", "disability"))
        for each in COVERS
    )
    treaty = Treaty(name, kind, covers, **terms)
    if not treaty.proportional and "premium_rate" not in terms:
        findings.note(
            table.place(row, "type"),
            say("This treaty has no premium_rate, so it is valued as free."),
        )
    if treaty.proportional and "credit_quality" not in terms:
        findings.note(
            table.place(row, "type"),
            say("This treaty has no credit_quality, so its reinsurer counts as unrated."),
        )
    return treaty


def _overlap(treaty: Treaty, other: Treaty, cover: int) -> bool:
    """Whether `other` takes some of the amounts at which `treaty` starts."""
    return (
        other.type == treaty.type
        and other.covers[cover]
        and other.band[0] <= treaty.band[0] < other.band[1]
    )


def read_treaties(table: Table | None, findings: Findings) -> tuple[Treaty, ...]:
    if table is None:
        return ()
    treaties = {row: _treaty(table, row, findings) for row in range(len(table)) if table.sound[row]}
    for row, treaty in treaties.items():
        for cover in (cover for cover, covered in enumerate(treaty.covers) if covered):
            if sum(t.share for t in treaties.values() if _overlap(treaty, t, cover)) > 1 + 1e-12:
                key = {"quota_share": "share", "surplus": "retention"}.get(treaty.type, "priority")
                message = say(
                    "With the other treaties of its type, more than 100% is ceded. Mend the "
                    "shares or the layers."
                )
                findings.refuse(table.place(row, key), message)
    for (_, first), (row, second) in combinations(treaties.items(), 2):
        same_reinsurer = (
            first.reinsurer == second.reinsurer and first.proportional and second.proportional
        )
        if same_reinsurer and first.credit_quality != second.credit_quality:
            message = say(
                "One reinsurer has two credit qualities. Use one, or name two reinsurers."
            )
            findings.refuse(table.place(row, "credit_quality"), message)
        if first.name == second.name and pd.isna(table["name"][row]):
            findings.refuse(
                table.place(row, "name"),
                say("Another treaty has this one's default name. Name it."),
            )
    return tuple(treaties.values())
