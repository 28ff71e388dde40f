"""What contracts show: exposure, take-up of each cover, and the size and term of loans."""

from datetime import date, timedelta

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.dates import add_months
from xlmodel.experience.exposure import by_calendar_year
from xlmodel.frameworks.orsa.plan import COVERS
from xlmodel.models.orsa.experience.observed import (
    ALL_COVERS,
    DAYS_A_MONTH,
    Observed,
    Spellings,
    days_of,
    mean_by_year,
    years_of,
)
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def _triangle(by_generation: Floats, day: date, thesis: bool) -> Floats:
    """The latest diagonal is grossed up to a whole year. The exposure of a generation that is
    still being sold builds up with the square of the time.
    """
    elapsed = day.timetuple().tm_yday / date(day.year, 12, 31).timetuple().tm_yday
    size, whole = len(by_generation), by_generation.copy()
    whole[:, -1] /= elapsed
    whole[-1, -1] /= 1 if thesis else elapsed
    triangle = np.full((size, size), np.nan)
    for row in range(size):
        triangle[row, : size - row] = whole[row, row:]
    return triangle


def observe_policies(
    table: Table, day: date, thesis: bool, spell: Spellings, found: Observed, findings: Findings
) -> None:
    starts, ends, after = (
        days_of(table["start_date"]),
        days_of(table["end_date"]),
        day + timedelta(1),
    )
    message = say("This is before the start. Mend one of the two dates.")
    table.refuse_rows(findings, ends < starts, "end_date", message)
    terms = np.nan_to_num(table.numbers("term_months"), nan=12_000).astype(int)
    ends = np.minimum(np.fmin(ends, add_months(starts, terms)), np.datetime64(after))
    if later := np.flatnonzero(starts > np.datetime64(day)).tolist():
        message = say("Rows after the valuation date, left out: {count}.", count=len(later))
        findings.note(table.place(later[0], "start_date"), message)

    countries = table["country"].map({name: spell(name) for name in table["country"].unique()})
    for country in countries[starts <= np.datetime64(day)].unique():
        own = (countries == country).to_numpy() & (starts <= np.datetime64(day))
        spells, weights = (starts[own], ends[own]), table.numbers("count")[own]
        years = range(int(years_of(starts[own]).min()), day.year + 1)
        positions = years_of(starts[own]) - years.start
        by_generation = np.zeros((len(years), len(years)))
        sold = by_calendar_year(*spells, years, positions, weights)
        by_generation[: len(sold)] = sold
        found.triangles[country] = years.start, _triangle(by_generation, day, thesis)
        exposure = by_generation.sum(axis=0)
        found.add((country, ALL_COVERS, "exposure"), years, exposure)
        for cover in COVERS:
            held = weights * table[cover].to_numpy(bool)[own]
            covered = by_calendar_year(*spells, years, None, held)[0]
            found.add((country, cover, "exposure"), years, covered)
            found.add((country, cover, "take_up"), years, ratio(covered, exposure))
        for measure in ("financed_amount", "instalment"):
            amounts = table.numbers(measure)[own]
            in_force = np.nan_to_num(amounts) * weights, ~np.isnan(amounts) * weights
            totals = (by_calendar_year(*spells, years, None, each)[0] for each in in_force)
            found.add((country, ALL_COVERS, measure), years, ratio(*totals))
        amounts = table.numbers("financed_amount")[own]
        found.samples[f"{country} financed_amount"] = amounts[~np.isnan(amounts)]

        into_year = (starts[own] - starts[own].astype("datetime64[Y]")).astype(float) + 0.5
        means = {"loan_months": table.numbers("term_months")[own]}
        means["entry_month"] = np.minimum(into_year / DAYS_A_MONTH, 12)
        found.loans[country] = {
            name: float(mean)
            for name, values in means.items()
            if np.isfinite(mean := mean_by_year(values, weights, 0 * positions, range(1))[0])
        }
