"""Each yearly series of the past, carried over the years of the plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.experience import trends
from xlmodel.models.orsa.experience.observed import ALL_COVERS, Key, Observed, Spellings
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row, distinct_rows
from xlmodel.tables.words import say

_SHARES = ("take_up", "reported_frequency", "acceptance")
_FROM_THE_LAST_YEAR = ("take_up", "unit_cost", "financed_amount", "instalment")


@dataclass(frozen=True)
class Estimate:
    method: str
    years: Ints  # of the window
    values: Floats  # in it, with the uplift for late reports
    mean: float
    projected: Floats  # for each year of the plan

    @property
    def deviation(self) -> float:
        """Of the population of years."""
        return float(self.values.std()) if np.ptp(self.values) > 1e-12 * self.mean else 0.0


def estimate_of(
    estimates: Mapping[Key, Estimate], country: str, cover: str, measure: str
) -> Estimate | None:
    """The cover's own, or else the country's."""
    own = estimates.get((country, cover, measure))
    return own or estimates.get((country, ALL_COVERS, measure))


def read_history(
    rows: Sequence[Row], spell: Spellings, found: Observed, findings: Findings
) -> None:
    for row in distinct_rows(rows, ("country", "cover", "measure", "year"), findings):
        if row["measure"] in _SHARES and row["value"] > 1:
            findings.refuse(row.place("value"), say("Type a rate between 0 and 1."))
        key = spell(row["country"]), row.get("cover", ALL_COVERS), row["measure"]
        found.series.setdefault(key, {})[int(row["year"])] = row["value"]


def read_expenses(
    rows: Sequence[Row], spell: Spellings, found: Observed, findings: Findings
) -> dict[str, dict[int, float]]:
    """Adds the unit costs, and returns the exposure behind each, by country and year."""
    exposures: dict[str, dict[int, float]] = {}
    for row in distinct_rows(rows, ("country", "year"), findings):
        country, year = spell(row["country"]), int(row["year"])
        observed = found.series.get((country, ALL_COVERS, "exposure"), {})
        if exposure := row.get("exposure", observed.get(year)):
            costs = found.series.setdefault((country, ALL_COVERS, "unit_cost"), {})
            costs.setdefault(year, row["expenses"] / exposure)
            exposures.setdefault(country, {})[year] = exposure
        else:
            findings.refuse(
                row.place("exposure"), say("No exposure is known for this year. Type it.")
            )
    return exposures


def _applies(row: Row, key: Key, spell: Spellings) -> bool:
    country, cover, measure = key
    here = spell(row.get("country", country)) == country and row.get("cover", cover) == cover
    return here and row["measure"] == measure


def _estimate(
    key: Key,
    series: Mapping[int, float],
    weights: Mapping[int, float],
    row: Row | None,
    last_whole_year: int,
    calendar: range,
) -> Estimate | None:
    _, cover, measure = key
    chosen = {name: cell for name, cell in (row.cells if row else {}).items() if cell is not None}
    latest = measure in _FROM_THE_LAST_YEAR or (cover, measure) == ("death", "reported_frequency")
    method, order = chosen.get("method", "last" if latest else "mean"), int(chosen.get("order", 2))
    first, last = chosen.get("from_year", 0), chosen.get("to_year", last_whole_year)
    years = np.array(sorted(year for year in series if first <= year <= last), int)
    if len(years) < trends.fewest_years(method, order):
        return None
    values = np.array([series[year] for year in years])
    values[-1] *= chosen.get("late_uplift", 1)
    weighed = np.array([weights.get(year, np.nan) for year in years])
    weighed = np.ones(len(years)) if np.isnan(weighed).any() else weighed
    projected = trends.project(years, values, weighed, np.array(calendar), method, order)
    projected = np.minimum(projected, 1) if measure in _SHARES else projected
    return Estimate(method, years, values, float(np.average(values, weights=weighed)), projected)


def _paid_frequency(reported: Estimate, acceptance: Estimate) -> Estimate:
    """A year with no decided claim takes the mean acceptance."""
    by_year = dict(zip(acceptance.years.tolist(), acceptance.values.tolist(), strict=True))
    values = reported.values * [by_year.get(year, acceptance.mean) for year in reported.years]
    mean, projected = reported.mean * acceptance.mean, reported.projected * acceptance.projected
    return Estimate(reported.method, reported.years, values, mean, projected)


def read_estimates(
    rows: Sequence[Row],
    found: Observed,
    cost_exposures: Mapping[str, Mapping[int, float]],
    last_whole_year: int,
    calendar: range,
    spell: Spellings,
    findings: Findings,
) -> dict[Key, Estimate]:
    rows = distinct_rows(rows, ("measure", "country", "cover"), findings)
    series = {key: values for key, values in found.series.items() if key[2] != "exposure"}
    for row in rows:
        if not any(_applies(row, key, spell) for key in series):
            message = say("No past figures match this row. Mend it, or remove it.")
            findings.refuse(row.place("measure"), message)

    def precision(row: Row) -> tuple[int, int]:
        return (row["country"] is not None) + (row["cover"] is not None), row.position

    estimates = {}
    for key, values in series.items():
        chosen = max((r for r in rows if _applies(r, key, spell)), key=precision, default=None)
        weights = cost_exposures.get(key[0], {}) if key[2] == "unit_cost" else {}
        if estimate := _estimate(key, values, weights, chosen, last_whole_year, calendar):
            estimates[key] = estimate
        elif chosen:
            message = say(
                "{series} has too few years for this method. Widen the window.",
                series=" ".join(key),
            )
            findings.refuse(chosen.place("method"), message)
    for (country, cover, measure), reported in list(estimates.items()):
        accepted = estimate_of(estimates, country, cover, "acceptance")
        if measure == "reported_frequency" and accepted:
            estimates[country, cover, "frequency"] = _paid_frequency(reported, accepted)
    return estimates
