"""The budget table: allowed losses and probabilities typed in place of those worked out."""

from collections.abc import Mapping, Sequence

from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.models.orsa.inputs import LEVELS
from xlmodel.models.orsa.study import Study
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows
from xlmodel.tables.words import say

Overrides = Mapping[tuple[str, str, str], Mapping[str, float]]
"""By company, scenario and level: allowed_loss, probability or both."""


def read_budget(
    rows: Sequence[Row], study: Study, simulates: bool, findings: Findings
) -> Overrides:
    rows = distinct_rows(rows, ("company", "scenario", "level"), findings)
    typed: dict[tuple[str, str, str], dict[str, float]] = {}
    last: dict[tuple[str, str, str], Row] = {}
    for row in sorted(rows, key=lambda row: row["scenario"] is not None):
        given = {key: row[key] for key in ("allowed_loss", "probability") if row[key] is not None}
        if company := row.one_of("company", study.companies, findings):
            for family in [row["scenario"]] if row["scenario"] else FAMILIES:
                typed.setdefault(key := (company, family, row["level"]), {}).update(given)
                last[key] = row
    for (company, family, level), values in typed.items():
        place = last[company, family, level].place("probability")
        watch = typed.get((company, family, "watch"), {}).get("probability", 1)
        both = all("probability" in typed.get((company, family, each), {}) for each in LEVELS)
        if "probability" not in values and not simulates:
            findings.refuse(place, say("With no simulations, type the probability."))
        elif "probability" in values and simulates and not both and not study.plan.thesis:
            message = say(
                "Beside a simulated one, the alert could be likelier than its watch. Type both "
                "probabilities."
            )
            findings.refuse(place, message)
        elif values.get("probability", 0) > watch and study.plan.thesis:
            findings.note(
                place, say("This alert is likelier than its watch, and is used as it stands.")
            )
        elif values.get("probability", 0) > watch:
            findings.refuse(place, say("An alert cannot be likelier than its watch. Mend one."))
    return typed
