"""The experience tables, read together into what fills the blanks of a plan."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.experience import patterns
from xlmodel.experience.in_force import Generations, Movements
from xlmodel.models.model import Inputs
from xlmodel.models.orsa.experience.claims import observe_claims
from xlmodel.models.orsa.experience.estimates import (
    Estimate,
    estimate_of,
    read_estimates,
    read_expenses,
    read_history,
)
from xlmodel.models.orsa.experience.inputs import EXPERIENCE_TABLES, MOVEMENT_RATES
from xlmodel.models.orsa.experience.observed import ALL_COVERS, Key, Observed, Spellings
from xlmodel.models.orsa.experience.policies import observe_policies
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows, sound_rows
from xlmodel.tables.table import Table
from xlmodel.tables.words import say, squeeze

_OF_EXPOSURE = ("exposure", "take_up")


@dataclass(frozen=True)
class Experience:
    calendar: range  # of the plan
    observed: Observed
    estimates: Mapping[Key, Estimate]
    generations: Mapping[str, Generations]  # by country, like the three below
    movements: Mapping[str, Movements]
    earned: Mapping[str, Floats]  # cumulated, by year from the sale
    upr_ratios: Mapping[str, float]

    def exposure(self, country: str, year: int) -> float | None:
        """Of all contracts."""
        if country in self.movements:
            return float(self.movements[country].exposure[year - self.calendar.start])
        return self.generations[country].in_year(year) if country in self.generations else None

    def value(self, country: str, cover: str, driver: str, year: int) -> float | None:
        """For a blank of the plan."""
        if driver == "upr_ratio":
            return self.upr_ratios.get(country)
        if driver == "os_ratio":
            unpaid = self.observed.unpaid.get((country, cover))
            return None if unpaid is None else float(unpaid.sum())
        if driver == "exposure":
            contracts = self.exposure(country, year)
            take_up = self.value(country, cover, "take_up", year)
            return contracts and contracts * (1 if take_up is None else take_up)
        estimate = estimate_of(self.estimates, country, cover, driver)
        return float(estimate.projected[year - self.calendar.start]) if estimate else None


def _grouped(rows: Sequence[Row], spell: Spellings, *keys: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault((spell(row["country"]), *(row[key] for key in keys)), []).append(row)
    return groups


def _read_triangles(
    rows: Sequence[Row], spell: Spellings, found: Observed, findings: Findings
) -> None:
    rows = distinct_rows(rows, ("country", "generation", "development_year"), findings)
    for (country,), own in _grouped(rows, spell).items():
        sold = np.array([int(row["generation"]) for row in own])
        delays = np.array([int(row["development_year"]) for row in own])
        first, latest = int(sold.min()), (sold + delays).max()
        triangle = np.full((latest - first + 1, delays.max() + 1), np.nan)
        triangle[sold - first, delays] = [row["exposure"] for row in own]
        due = first + np.indices(triangle.shape).sum(axis=0) <= latest
        if len(gaps := np.argwhere(due & np.isnan(triangle))):
            message = say(
                "Generation {generation} has no development year {year}. Add it, with 0 if need "
                "be.",
                generation=first + gaps[0, 0],
                year=gaps[0, 1],
            )
            findings.refuse(own[0].place("generation"), message)
        else:
            found.triangles[country] = first, triangle


def _read_run_off(
    rows: Sequence[Row], spell: Spellings, found: Observed, findings: Findings
) -> None:
    rows = distinct_rows(rows, ("country", "cover", "development_year"), findings)
    for (country, cover), own in _grouped(rows, spell, "cover").items():
        shares = {row["development_year"]: row["share_unpaid"] for row in own}
        if sorted(shares) != list(range(len(shares))):
            message = say("Give one row for each year from {first}, with no gap.", first=0)
            findings.refuse(own[0].place("development_year"), message)
        found.unpaid[country, cover] = np.array([shares[year] for year in sorted(shares)])


def _read_earning(
    rows: Sequence[Row], spell: Spellings, found: Observed, findings: Findings
) -> tuple[dict[str, Floats], dict[str, float]]:
    monthly = set()
    for row in distinct_rows(rows, ("country",), findings):
        loans = found.loans.setdefault(country := spell(row["country"]), {})
        loans |= {key: row[key] for key in ("loan_months", "entry_month") if row[key] is not None}
        if row["monthly"]:
            monthly.add(country)
        elif "loan_months" not in loans:
            findings.refuse(row.place("loan_months"), say("The cell is blank. Fill it in."))
    earned, ratios = {}, {}
    for country, loans in found.loans.items():
        if country in monthly:
            ratios[country] = patterns.MONTHLY_UNEARNED_SHARE
            earned[country] = np.array([1 - ratios[country], 1])
        elif "loan_months" in loans:
            earned[country] = patterns.earned_shares(
                loans["loan_months"], loans.get("entry_month", 6)
            )
            ratios[country] = patterns.unearned_ratio(earned[country])
    return earned, ratios


def _movements(
    rows: Sequence[Row],
    known_opening: float | None,
    loan_months: float,
    calendar: range,
    thesis: bool,
    findings: Findings,
) -> Movements | None:
    rows = sorted(rows, key=lambda row: row["year"])
    if [row["year"] for row in rows] != list(calendar):
        findings.refuse(rows[0].place("year"), say("Give one row for each year of the plan."))
        return None
    for row in rows[1:]:
        if row["opening_exposure"] is not None:
            message = say("This does not apply to this row. Clear it.")
            findings.refuse(row.place("opening_exposure"), message)
    if (opening := rows[0].get("opening_exposure", known_opening)) is None:
        message = say("No exposure is known for the year before. Type opening_exposure.")
        findings.refuse(rows[0].place("opening_exposure"), message)
        return None
    rates = {column.key: np.array([row[column.key] for row in rows]) for column in MOVEMENT_RATES}
    if not thesis and np.isinf(loan_months):
        message = say("No loan term is known, so none matures. Give loan_months in earning.")
        findings.note(rows[0].place("country"), message)
    return Movements.after(opening, rates, None if thesis else loan_months / 12)


def _note_late_first_claims(
    claims: Table, estimates: Mapping[Key, Estimate], findings: Findings
) -> None:
    """An extract of claims often starts later than that of contracts."""
    for (country, cover, measure), each in estimates.items():
        is_empty_at_first = each.values[0] == 0 and each.values.any()
        if measure == "reported_frequency" and each.method != "last" and is_empty_at_first:
            message = say(
                "{series} has no claim before {year}, which lowers its frequency. If claims "
                "are missing, set from_year in estimates.",
                series=f"{country} {cover}",
                year=each.years[each.values > 0][0],
            )
            findings.note(claims.header_place("occurrence_date"), message)


def _note_other_countries(inputs: Inputs, planned: Container[str], findings: Findings) -> None:
    """One may be misspelt, and the plan would then go without its figures."""
    for table in (each for each in inputs.tables.values() if each.declared in EXPERIENCE_TABLES):
        for position, country in table["country"].dropna().drop_duplicates().items():
            if (squeeze(country) or country) not in planned:
                message = say(
                    "{country} is not in the plan, and gives it nothing.", country=country
                )
                findings.note(table.place(position, "country"), message)


def read_experience(
    inputs: Inputs,
    calendar: range,
    caps: dict[tuple[str, str], float],
    spell: Spellings,
    findings: Findings,
) -> Experience:
    """`spell` starts with the countries of the plan."""
    _note_other_countries(inputs, spell, findings)
    settings, found = inputs.settings, Observed()
    day, thesis = settings["valuation_date"], settings["mode"] == "thesis"
    rows = {each.name: sound_rows(inputs.tables.get(each.name)) for each in EXPERIENCE_TABLES[2:]}
    policies, claims = (inputs.tables.get(name) for name in ("policies", "claims"))
    if policies and policies.sound.all():
        observe_policies(policies, day, thesis, spell, found, findings)
    # Claims are measured against typed exposures, and give way to other typed figures.
    exposures = [row for row in rows["history"] if row["measure"] in _OF_EXPOSURE]
    others = [row for row in rows["history"] if row["measure"] not in _OF_EXPOSURE]
    read_history(exposures, spell, found, findings)
    if claims and claims.sound.all():
        observe_claims(claims, day, caps, spell, found, findings)
    read_history(others, spell, found, findings)
    cost_exposures = read_expenses(rows["expenses"], spell, found, findings)
    _read_triangles(rows["exposure_triangle"], spell, found, findings)
    _read_run_off(rows["run_off"], spell, found, findings)
    earned, upr_ratios = _read_earning(rows["earning"], spell, found, findings)
    last_whole_year = (day + timedelta(1)).year - 1
    estimates = read_estimates(
        rows["estimates"], found, cost_exposures, last_whole_year, calendar, spell, findings
    )
    if claims:
        _note_late_first_claims(claims, estimates, findings)
    generations = {
        country: Generations.complete(first, triangle, calendar[-1], settings["growth"])
        for country, (first, triangle) in found.triangles.items()
    }
    movements = {}
    for (country,), own in _grouped(rows["movements"], spell).items():
        before = calendar.start - 1
        opening = found.series.get((country, ALL_COVERS, "exposure"), {}).get(before)
        opening = generations[country].in_year(before) if country in generations else opening
        months = found.loans.get(country, {}).get("loan_months", np.inf)
        if rolled := _movements(own, opening, months, calendar, thesis, findings):
            movements[country] = rolled
    return Experience(calendar, found, estimates, generations, movements, earned, upr_ratios)
