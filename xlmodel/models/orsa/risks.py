"""The risks and correlations tables, as the random drivers of a simulation."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.frameworks.orsa.plan import Plan
from xlmodel.frameworks.orsa.risks import Risk, Risks
from xlmodel.models.model import Inputs
from xlmodel.models.orsa.experience.estimates import Estimate, estimate_of
from xlmodel.models.orsa.experience.observed import Key
from xlmodel.models.orsa.inputs import BOUNDS
from xlmodel.models.orsa.scenarios import matching_cells
from xlmodel.models.shared.correlations import whole_matrix
from xlmodel.tables.cells import CellFault, read_cell
from xlmodel.tables.columns import NUMBER, Column
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows, sound_rows
from xlmodel.tables.table import Table
from xlmodel.tables.words import nearest, say, squeeze

ILLUSTRATIVE_VARIATIONS = {
    "exposure": 0.05,
    "frequency": 0.20,
    "months_paid": 0.10,
    "unit_cost": 0.10,
    "yield": 0.50,
}
"""For a simulation with no risks table."""
FEWEST_PAST_YEARS = 3
_CORRELATION = Column("correlation", "Corrélation", NUMBER, default=None, low=-1, high=1)


def _past(
    row: Row, plan: Plan, cells: Ints, estimates: Mapping[Key, Estimate], findings: Findings
) -> list[Floats]:
    """For each cell, its yearly figures over their mean."""
    samples = []
    for country, cover, _ in plan.only(cells).keys:
        found = estimate_of(estimates, country, cover, row["driver"])
        if found and len(found.values) >= FEWEST_PAST_YEARS and found.values.any():
            samples.append(found.values / found.values.mean())
            continue
        message = say(
            "{series} has under three past years. Give a deviation, with a law other than "
            "resample.",
            series=f"{country} {cover} {row['driver']}",
        )
        findings.refuse(row.place("driver"), message)
        samples.append(np.ones(1))
    return samples


def _risk(row: Row, plan: Plan, estimates: Mapping[Key, Estimate], findings: Findings) -> Risk:
    driver, law = row["driver"], row["law"]
    matching = matching_cells(row, plan, findings) & (plan["exposure"] > 0)
    cells = np.flatnonzero(matching & ((plan[driver] != 0) | (driver == "yield")))
    means = plan[driver][cells]
    given = [key for key in ("deviation", "variation") if row[key] is not None]
    if not len(cells):
        findings.refuse(row.place("driver"), say("No cell of the plan matches this row. Mend it."))
    if len(given) > (law != "resample"):
        message = say("Give a deviation or a variation, not both; and neither to resample.")
        findings.refuse(row.place(given[-1]), message)
    samples = [] if given else _past(row, plan, cells, estimates, findings)
    variations = row.get("variation", 0.0) if given else np.array([each.std() for each in samples])
    deviations = np.zeros(len(cells)) + row.get("deviation", variations * np.abs(means))
    if law in ("lognormal", "gamma", "beta") and (means <= 0).any():
        findings.refuse(row.place("law"), say("This law needs a positive mean. Use normal."))
    elif law == "beta" and (deviations**2 >= means * (1 - means)).any():
        message = say("A beta law needs a rate below 1, and a smaller deviation. Use another law.")
        findings.refuse(row.place("law"), message)
    return Risk(row["name"], driver, law, cells, means, deviations, BOUNDS[driver], samples)


def _correlations(table: Table | None, names: Sequence[str], findings: Findings) -> Floats:
    """In the order of `names`."""
    if table is None:
        return np.eye(len(names))
    positions = {squeeze(name): number for number, name in enumerate(names)}
    typed, places = np.full((len(names), len(names)), np.nan), {}
    for header in table.undeclared:
        if squeeze(header) not in positions:
            message = say(
                "'{value}' is not a known {column}. Did you mean {guess}?",
                value=header,
                column="risk",
                guess=nearest(header, names),
            )
            findings.refuse(table.header_place(header), message)
    for row in distinct_rows(sound_rows(table), ("risk",), findings):
        name = row.one_of("risk", names, findings)
        for header in (h for h in table.undeclared if name and squeeze(h) in positions):
            first, second = positions[squeeze(name)], positions[squeeze(header)]
            try:
                value = read_cell(table[header][row.position], _CORRELATION, table.conventions)
            except CellFault as fault:
                findings.refuse(row.place(header), str(fault))
                continue
            typed[first, second] = np.nan if value is None else value
            places[first, second] = row.place(header)
    return whole_matrix(typed, lambda *at: places[at], table.header_place(), findings)


def _illustrative(plan: Plan) -> list[Risk]:
    risks = []
    for driver, variation in ILLUSTRATIVE_VARIATIONS.items():
        cells = np.flatnonzero(plan[driver] * plan["exposure"])
        means = plan[driver][cells]
        risks.append(
            Risk(driver, driver, "normal", cells, means, variation * abs(means), BOUNDS[driver])
        )
    return risks


def read_risks(
    inputs: Inputs, plan: Plan, estimates: Mapping[Key, Estimate], findings: Findings
) -> Risks:
    """A table with wrong cells has been refused, and gives only the risks that could be read."""
    rows = sound_rows(table := inputs.tables.get("risks"))
    for row in rows:
        parts = (row[key] for key in ("driver", "country", "cover"))
        row.cells["name"] = row.get("name", "_".join(filter(None, parts)))
    rows = distinct_rows(rows, ("name",), findings)
    risks = (
        [_risk(row, plan, estimates, findings) for row in rows] if table else _illustrative(plan)
    )
    for number, (row, risk) in enumerate(zip(rows, risks, strict=False)):
        for other in risks[:number]:
            if other.driver == risk.driver and np.intersect1d(other.cells, risk.cells).size:
                message = say(
                    "{name} already moves some of these cells. Keep one.", name=other.name
                )
                findings.refuse(row.place("driver"), message)
    names, complete = [risk.name for risk in risks], table is None or table.sound.all()
    matrix = _correlations(inputs.tables.get("correlations") if complete else None, names, findings)
    return Risks(tuple(risks), matrix, inputs.settings["persistence"])
