"""The plan table, with its blanks estimated, as the cells that the framework takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.frameworks.orsa.plan import BY_AGE, COVERS, NEUTRAL, Plan, merge_ages
from xlmodel.models.orsa.experience.observed import Spellings
from xlmodel.models.orsa.experience.reading import Experience
from xlmodel.models.orsa.inputs import DRIVERS, GROUP, TERMS_OF_BUSINESS
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say, squeeze

LONGEST_PLAN_YEARS = 30
_NOT_FOR = {True: ("instalment", "months_paid"), False: ("outstanding_balance",)}
"""The drivers that do not apply, by whether the cover is death."""


@dataclass(frozen=True)
class PlanTable:
    """The rows as they were typed, which may split cells by age."""

    rows: Sequence[Row]
    by_row: Plan
    ages: Floats  # NaN where a row is a whole cell
    cells: Ints  # of each row

    @cached_property
    def plan(self) -> Plan:
        return merge_ages(self.by_row, self.cells)

    def row_of(self, cell: int) -> Row:
        return self.rows[int(np.argmax(self.cells == cell))]


def read_calendar(rows: Sequence[Row], findings: Findings) -> range:
    years = {int(row["year"]) for row in rows}
    calendar = range(min(years), max(years) + 1)
    if rows[0].table.sound.all() and len(years) < len(calendar):
        message = say("Give one row for each year from {first}, with no gap.", first=calendar.start)
        findings.refuse(rows[0].table.header_place("year"), message)
    elif len(calendar) > LONGEST_PLAN_YEARS:
        message = say("A plan has at most {limit} years. Shorten it.", limit=LONGEST_PLAN_YEARS)
        findings.refuse(rows[0].table.header_place("year"), message)
    return calendar


def _drivers(
    row: Row, country: str, experience: Experience, findings: Findings
) -> dict[str, float]:
    values = {column.key: row[column.key] for column in DRIVERS}
    values |= {column.key: row.get(column.key, 0.0) for column in TERMS_OF_BUSINESS}
    values["months_paid"] = row.get("months_paid", row["months_paid_rounded"])
    for key in _NOT_FOR[row["cover"] == "death"]:
        if values[key]:
            message = say(
                "{column} does not apply to {cover}, and is not used.",
                column=key,
                cover=row["cover"],
            )
            findings.note(row.table.header_place(key), message)
        values[key] = 0.0
    for key in [key for key, value in values.items() if value is None]:
        if row["age"] is None or key != "exposure":
            values[key] = experience.value(country, row["cover"], key, int(row["year"]))
        if values[key] == 0 and values["exposure"] != 0:
            findings.note(row.place(key), say("Experience gives 0 for {column}.", column=key))
        if values[key] is None and values["exposure"] != 0:
            message = say(
                "{column} is blank, and no experience gives it. Type it, or add past figures.",
                column=key,
            )
            place = row.place(key) if key in row.table else row.table.header_place()
            findings.refuse(place, message)
    cap = row.get("max_months", np.inf)
    if row.get("months_paid", 0) > cap:
        findings.refuse(
            row.place("months_paid"), say("This is above max_months. Mend one of them.")
        )
    values["months_paid"] = min(values["months_paid"] or 0.0, cap)
    return {key: value or 0.0 for key, value in values.items()} | {"max_months": cap}


def _check_cells(table: PlanTable, findings: Findings) -> None:
    rows, plan = table.rows, table.by_row
    first = np.unique(table.cells, return_index=True)[1][table.cells]
    shared = {key: values for key, values in plan.drivers.items() if key not in BY_AGE}
    for key, values in (shared | {"company": plan.companies, "age": np.isnan(table.ages)}).items():
        for other in np.flatnonzero(values != values[first]).tolist():
            message = say(
                "A cell's rows by age must all have an age, and share this value with {place}.",
                place=rows[first[other]].place(key),
            )
            findings.refuse(rows[other].place(key), message)
    for row in rows:
        if squeeze(row["company"]) == GROUP:
            findings.refuse(row.place("company"), say("This name is reserved. Choose another."))


def _note_omissions(table: PlanTable, findings: Findings) -> None:
    """A term, or a year, that other rows have."""
    sold = [row for row, n in zip(table.rows, table.by_row["exposure"], strict=True) if n]
    for key in (column.key for column in TERMS_OF_BUSINESS):
        if (blank := [row for row in sold if row[key] is None]) and any(row[key] for row in sold):
            message = say("Blanks in {column}, taken as 0: {count}.", column=key, count=len(blank))
            findings.note(blank[0].place(key), message)
    plan = table.plan
    for (country, cover), cells in plan.series.items():
        if missing := sorted(set(plan.calendar) - set(plan.years[cells].tolist())):
            message = say(
                "{series} has no row for {year}, and so no business.",
                series=f"{country} {cover}",
                year=", ".join(map(str, missing)),
            )
            findings.note(table.row_of(cells[0]).place("year"), message)


def _cost_shares(plan: Plan) -> Floats:
    """The contracts are as many as their most held cover, and each costs the unit cost once."""
    shares = np.ones(len(plan))
    for country, year in set(zip(plan.countries, plan.years, strict=True)):
        own = (plan.countries == country) & (plan.years == year)
        by_cover = [plan["exposure"][own & (plan.covers == cover)].sum() for cover in COVERS]
        shares[own] = np.nan_to_num(ratio(max(by_cover), sum(by_cover)), nan=1)
    return shares


def _note_repeated_costs(
    rows: Sequence[Row], plan: Plan, experience: Experience, findings: Findings
) -> None:
    for row, (country, cover, _), share in zip(rows, plan.keys, _cost_shares(plan), strict=True):
        by_contract = (country, cover, "unit_cost") not in experience.estimates
        if row["unit_cost"] is None and by_contract and share < 1:
            message = say(
                "The estimated unit_cost is that of a contract, and each of its covers bears it "
                "all. Set share_unit_cost to count it once."
            )
            findings.note(row.table.header_place("unit_cost"), message)


def read_plan(
    rows: Sequence[Row],
    settings: Settings,
    experience: Experience,
    spell: Spellings,
    findings: Findings,
) -> PlanTable:
    rows = distinct_rows(rows, ("country", "cover", "year", "age"), findings)
    countries, spell_company = [spell(row["country"]) for row in rows], Spellings()
    companies = [
        row.get("company", "life" if row["cover"] == "death" else "non_life") for row in rows
    ]
    values = [_drivers(row, spell(row["country"]), experience, findings) | NEUTRAL for row in rows]
    by_row = Plan(
        countries=np.array(countries),
        covers=np.array([row["cover"] for row in rows]),
        companies=np.array([spell_company(name) for name in companies]),
        years=np.array([int(row["year"]) for row in rows]),
        calendar=experience.calendar,
        drivers={key: np.array([each[key] for each in values]) for key in values[0]},
        thesis=settings["mode"] == "thesis",
        tax_credit=settings["tax_credit"],
    )
    if settings["share_unit_cost"]:
        by_row = by_row.with_drivers({"cost_share": _cost_shares(by_row)})
    else:
        _note_repeated_costs(rows, by_row, experience, findings)
    numbers: dict[tuple[str, str, int], int] = {}
    cells = np.array([numbers.setdefault(key, len(numbers)) for key in by_row.keys])
    table = PlanTable(rows, by_row, np.array([row.get("age", np.nan) for row in rows]), cells)
    _check_cells(table, findings)
    _note_omissions(table, findings)
    return table
