"""The scenarios that experts set, each as a shocked plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.experience.in_force import Movements
from xlmodel.frameworks.orsa.plan import BY_AGE, FAMILIES, Plan, merge_ages
from xlmodel.frameworks.orsa.projection import Outlook
from xlmodel.models.orsa.experience.observed import Spellings
from xlmodel.models.orsa.inputs import BOUNDS, CENTRAL, LEVELS
from xlmodel.models.orsa.plan import PlanTable
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say, squeeze

STANDARD = {f"{family}_{level}": (family, level) for family in FAMILIES for level in LEVELS}
"""The scenarios that take each company's margin to a limit."""
_OF_THE_PLAN = ("country", "cover", "from_age", "to_age")


@dataclass(frozen=True)
class Scenario:
    plan: Plan
    market_falls: Mapping[str, Floats] = field(default_factory=dict)  # by company, each year end


def matching_cells(row: Row, plan: Plan, findings: Findings) -> Flags:
    """Those of the row's country and cover."""
    country = row.one_of("country", plan.countries.tolist(), findings)
    in_country = plan.countries == country if country else np.ones(len(plan), bool)
    return in_country & (plan.covers == row.get("cover", plan.covers))


def _within(row: Row, values: np.ndarray, unit: str) -> Flags:
    low, high = row[f"from_{unit}"], row[f"to_{unit}"]
    everywhere = np.ones(len(values), bool)
    return everywhere & (low is None or values >= low) & (high is None or values <= high)


def _shocked(
    row: Row, values: Floats, where: Flags, bounds: tuple[float, float], findings: Findings
) -> Floats:
    shocked = np.where(where, values * row["factor"] + row["shift"], values)
    if not where.any():
        findings.refuse(row.place("driver"), say("No cell of the plan matches this row. Mend it."))
    elif np.array_equal(shocked, values):
        findings.note(row.place("factor"), say("This row changes nothing."))
    elif shocked.min() < bounds[0] or shocked.max() > bounds[1]:
        message = say("This takes {driver} out of its range. Soften it.", driver=row["driver"])
        findings.refuse(row.place("shift" if row["shift"] else "factor"), message)
    return shocked


def _exposure_factors(
    rows: Sequence[Row], plan: Plan, movements: Mapping[str, Movements], findings: Findings
) -> Floats:
    """Sales and lapses move the plan's exposure in the proportion that they move the rolled one."""
    shocked, calendar = dict(movements), np.array(plan.calendar)
    for row in rows:
        row.refuse_given(_OF_THE_PLAN[1:], findings)
        for country in np.unique(plan.countries[matching_cells(row, plan, findings)]).tolist():
            if country not in movements:
                message = say(
                    "This shock needs {country} in a movements table. Add it.", country=country
                )
                findings.refuse(row.place("driver"), message)
                continue
            name, years = row["driver"], _within(row, calendar, "year")
            bounds = 0, 1 if name == "lapse" else np.inf
            rates = _shocked(row, shocked[country].rates[name], years, bounds, findings)
            shocked[country] = shocked[country].with_rates(**{name: rates})
    factors = np.ones(len(plan))
    for country, central in movements.items():
        by_year = np.nan_to_num(ratio(shocked[country].exposure, central.exposure), nan=1)
        factors = np.where(plan.countries == country, by_year[plan.positions], factors)
    return factors


def _market_falls(
    rows: Sequence[Row], calendar: range, outlooks: Mapping[str, Outlook], findings: Findings
) -> dict[str, Floats]:
    falls = {company: np.zeros(len(calendar)) for company in outlooks}
    for row in rows:
        row.refuse_given((*_OF_THE_PLAN, "shift"), findings)
        years, hit = _within(row, np.array(calendar), "year"), 0.0
        for company, outlook in outlooks.items():
            held = outlook.opening.balance_sheet["investments"]
            held = outlook.opening.company.holdings.value(row["class"]) if row["class"] else held
            falls[company] += years * held * (1 - row["factor"])
            hit += float(held) * years.any()
        if not hit and not findings.problems:
            message = say("No company holds such investments in those years. Mend this row.")
            findings.refuse(row.place("driver"), message)
    return falls


def _scenario(
    rows: Sequence[Row],
    table: PlanTable,
    movements: Mapping[str, Movements],
    outlooks: Mapping[str, Outlook],
    findings: Findings,
) -> Scenario:
    plan = table.by_row
    for row in rows:
        if row["driver"] != "investments":
            row.refuse_given(("class",), findings)
        if (driver := row["driver"]) in BOUNDS:
            where = matching_cells(row, plan, findings) & _within(row, plan.years, "year")
            where &= _within(row, table.ages, "age")
            if driver in ("outstanding_balance", "instalment", "months_paid"):
                where &= (plan.covers == "death") == (driver == "outstanding_balance")
            if (row["from_age"], row["to_age"]) != (None, None) and driver not in BY_AGE:
                row.refuse_given(("from_age", "to_age"), findings)
            values = _shocked(row, plan[driver], where, BOUNDS[driver], findings)
            plan = plan.with_drivers({driver: values})
    of_sales = [row for row in rows if row["driver"] in ("new_business", "lapse")]
    plan = plan.scaled("exposure", _exposure_factors(of_sales, plan, movements, findings))
    of_assets = [row for row in rows if row["driver"] == "investments"]
    falls = _market_falls(of_assets, plan.calendar, outlooks, findings)
    return Scenario(merge_ages(plan, table.cells), falls)


def read_scenarios(
    rows: Sequence[Row],
    table: PlanTable,
    movements: Mapping[str, Movements],
    outlooks: Mapping[str, Outlook],
    findings: Findings,
) -> dict[str, Scenario]:
    by_name: dict[str, list[Row]] = {}
    spell = Spellings()
    for row in rows:
        if squeeze(row["name"]) in map(squeeze, (CENTRAL, *STANDARD)):
            findings.refuse(row.place("name"), say("This name is reserved. Choose another."))
        by_name.setdefault(spell(row["name"]), []).append(row)
    return {
        name: _scenario(own, table, movements, outlooks, findings) for name, own in by_name.items()
    }
