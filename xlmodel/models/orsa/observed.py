"""What contracts and claims show, year by year."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Dates, Floats, ratio
from xlmodel.experience.exposure import by_calendar_year
from xlmodel.experience.patterns import completed_durations, unpaid_shares
from xlmodel.frameworks.orsa.plan import COVERS
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say, squeeze

ALL_COVERS = "all"
DAYS_A_MONTH = 365.25 / 12
LONGEST_CLAIM_MONTHS = 36
"""The legal limit on temporary disability, for a cover with no max_months."""
_OPEN = np.datetime64("9999-01-01")
Key = tuple[str, str, str]
"""Country, cover and measure."""


class Spellings(dict[str, str]):
    """Names that differ only in case or punctuation, each spelt as it first was."""

    def __call__(self, name: str) -> str:
        return self.setdefault(squeeze(name) or name, name)


@dataclass
class Observed:
    series: dict[Key, dict[int, float]] = field(default_factory=dict)
    triangles: dict[str, tuple[int, Floats]] = field(default_factory=dict)  # with the first year
    loans: dict[str, dict[str, float]] = field(default_factory=dict)  # loan_months, entry_month
    unpaid: dict[tuple[str, str], Floats] = field(default_factory=dict)
    samples: dict[str, Floats] = field(default_factory=dict)

    def add(self, key: Key, years: range, values: Floats) -> None:
        if known := {y: v for y, v in zip(years, values.tolist(), strict=True) if np.isfinite(v)}:
            self.series[key] = known

    def find(self, country: str, cover: str, measure: str) -> Key | None:
        keys = ((country, cover, measure), (country, ALL_COVERS, measure))
        return next((key for key in keys if key in self.series), None)


def _days(cells: pd.Series) -> Dates:
    return cells.to_numpy("datetime64[D]")


def _years(days: Dates) -> np.ndarray:
    return days.astype("datetime64[Y]").astype(int) + 1970


def _mean_by_year(values: Floats, weights: Floats, positions: np.ndarray, years: range) -> Floats:
    weights = weights * ~np.isnan(values)
    sums = (
        np.bincount(positions, w, len(years)) for w in (weights * np.nan_to_num(values), weights)
    )
    return ratio(*(each.astype(float) for each in sums))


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
    starts, ends, after = _days(table["start_date"]), _days(table["end_date"]), day + timedelta(1)
    message = say("This is before the start. Mend one of the two dates.")
    table.refuse_rows(findings, ends < starts, "end_date", message)
    months = starts.astype("datetime64[M]")
    terms = np.nan_to_num(table.numbers("term_months"), nan=12_000).astype(int)
    maturities = (months + terms).astype("datetime64[D]") + (starts - months)
    ends = np.minimum(np.fmin(ends, maturities), np.datetime64(after))
    if later := np.flatnonzero(starts > np.datetime64(day)).tolist():
        message = say("Rows after the valuation date, left out: {count}.", count=len(later))
        findings.note(table.place(later[0], "start_date"), message)

    countries = table["country"].map({name: spell(name) for name in table["country"].unique()})
    for country in countries[starts <= np.datetime64(day)].unique():
        own = (countries == country).to_numpy() & (starts <= np.datetime64(day))
        spells, weights = (starts[own], ends[own]), table.numbers("count")[own]
        years = range(int(_years(starts[own]).min()), day.year + 1)
        positions = _years(starts[own]) - years.start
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
            if np.isfinite(mean := _mean_by_year(values, weights, 0 * positions, range(1))[0])
        }


def _cleaned_claims(table: Table, day: date, findings: Findings) -> pd.DataFrame:
    occurred, today = _days(table["occurrence_date"]), np.datetime64(day)
    first, last, closed = (_days(table[key]) for key in ("paid_from", "paid_to", "closed_date"))
    if early := np.flatnonzero(first < occurred).tolist():
        message = say(
            "Claims paid before they occurred, and now dated from that payment: {count}.",
            count=len(early),
        )
        findings.note(table.place(early[0], "paid_from"), message)
    if later := np.flatnonzero(np.fmin(occurred, first) > today).tolist():
        message = say("Rows after the valuation date, left out: {count}.", count=len(later))
        findings.note(table.place(later[0], "occurrence_date"), message)
    occurred, first = np.fmin(occurred, first), np.where(np.isnat(first), occurred, first)
    last = np.where(np.isnat(last) | (last >= _OPEN), closed, last)
    message = say("This is before the start. Mend one of the two dates.")
    table.refuse_rows(findings, last < first, "paid_to", message)
    is_death = (table["cover"] == "death").to_numpy()
    first = np.minimum(first, today)
    until = np.where(is_death, first, np.maximum(np.fmin(last, today), first))
    dated = "paid_to" in table or "closed_date" in table
    claims = pd.DataFrame(
        {
            **{key: table[key] for key in ("country", "cover", "status", "amount", "count")},
            "year": _years(occurred),
            "first": first,
            "until": until,
            "months": (until - first).astype(float) / DAYS_A_MONTH if dated else np.nan,
            "closed": last <= today,
        }
    )
    return claims[occurred <= today]


def _payments(paid: pd.DataFrame, years: range) -> Floats:
    """As [year of occurrence, delay]. Each amount is spread evenly over the time that it paid."""
    first, until = _days(paid["first"]), _days(paid["until"]) + 1
    edges = np.arange(years.start - 1970, years.stop - 1969).astype("datetime64[Y]")
    by_then = ((edges.astype("datetime64[D]")[:, None] - first) / (until - first)).clip(0, 1)
    amounts = np.diff(by_then, axis=0) * (paid["amount"].fillna(0) * paid["count"]).to_numpy()
    triangle = np.full((len(years), len(years)), np.nan)
    for row, year in enumerate(years):
        triangle[row, : len(years) - row] = amounts[row:, paid["year"].to_numpy() == year].sum(
            axis=1
        )
    return triangle


def _observe_cover(
    claims: pd.DataFrame, country: str, cover: str, day: date, found: Observed
) -> None:
    exposed = found.find(country, cover, "exposure")
    exposure = found.series[exposed] if exposed else {}
    years = range(min([int(claims["year"].min()), *exposure]), day.year + 1)
    positions, counts = claims["year"].to_numpy() - years.start, claims["count"].to_numpy()
    accepted = (claims["status"] == "accepted").to_numpy()
    reported = np.bincount(positions, counts, len(years)).astype(float)
    exposures = np.array([exposure.get(year, 0.0) for year in years])
    found.add((country, cover, "reported_frequency"), years, ratio(reported, exposures))
    decided = counts * (claims["status"] != "pending").to_numpy()
    found.add(
        (country, cover, "acceptance"),
        years,
        _mean_by_year(accepted * 1.0, decided, positions, years),
    )

    paid = claims[accepted]
    if cover == "death":
        measure, sizes = "outstanding_balance", paid["amount"].to_numpy()
        sample = sizes[~np.isnan(sizes)]
    else:
        measure, sizes = "months_paid", paid["months"].to_numpy()
        sample = sizes[paid["closed"].to_numpy()]
        if len(sample):
            sizes = completed_durations(sizes, paid["closed"].to_numpy())
        else:
            sizes = np.full(len(sizes), np.nan)
    means = _mean_by_year(sizes, counts[accepted], positions[accepted], years)
    found.add((country, cover, measure), years, means)
    found.samples[f"{country} {cover} {measure}"] = sample
    if paid["amount"].sum() > 0:
        found.unpaid[country, cover] = unpaid_shares(_payments(paid, years))


def observe_claims(
    table: Table,
    day: date,
    caps: dict[tuple[str, str], float],
    spell: Spellings,
    found: Observed,
    findings: Findings,
) -> None:
    """`caps` has the longest that a cover pays, in months, where the plan says."""
    claims = _cleaned_claims(table, day, findings)
    claims["country"] = claims["country"].map({n: spell(n) for n in claims["country"].unique()})
    too_long: list[int] = []
    for (country, cover), own in claims.groupby(["country", "cover"], sort=False):
        if not found.find(country, cover, "exposure"):
            message = say(
                "{country} has claims but no exposure, and so no frequency.", country=country
            )
            findings.note(table.place(own.index[0], "country"), message)
        _observe_cover(own, country, cover, day, found)
        longest = caps.get((country, cover), LONGEST_CLAIM_MONTHS) + 0.5
        too_long += own.index[(own["months"] > longest) & (own["status"] == "accepted")].tolist()
    if too_long:
        message = say(
            "Claims paid for longer than the cover allows, and used as they stand: {count}.",
            count=len(too_long),
        )
        findings.note(table.place(min(too_long), "paid_to"), message)
