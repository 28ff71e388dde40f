"""What claims show: frequency, acceptance, size, duration and the pace of payments."""

from datetime import date

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.experience.patterns import completed_durations, unpaid_shares
from xlmodel.models.orsa.experience.observed import (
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

LONGEST_CLAIM_MONTHS = 36
"""The legal limit on temporary disability, for a cover with no max_months."""
_OPEN = np.datetime64("9999-01-01")


def _cleaned_claims(table: Table, day: date, findings: Findings) -> pd.DataFrame:
    occurred, today = days_of(table["occurrence_date"]), np.datetime64(day)
    first, last, closed = (days_of(table[key]) for key in ("paid_from", "paid_to", "closed_date"))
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
            "year": years_of(occurred),
            "first": first,
            "until": until,
            "months": (until - first).astype(float) / DAYS_A_MONTH if dated else np.nan,
            "closed": last <= today,
        }
    )
    return claims[occurred <= today]


def _payments(paid: pd.DataFrame, years: range) -> Floats:
    """As [year of occurrence, delay]. Each amount is spread evenly over the time that it paid."""
    first, until = days_of(paid["first"]), days_of(paid["until"]) + 1
    edges = np.arange(years.start - 1970, years.stop - 1969).astype("datetime64[Y]")
    by_then = ((edges.astype("datetime64[D]")[:, None] - first) / (until - first)).clip(0, 1)
    amounts = np.diff(by_then, axis=0) * (paid["amount"].fillna(0) * paid["count"]).to_numpy()
    triangle = np.full((len(years), len(years)), np.nan)
    for row, year in enumerate(years):
        occurred = paid["year"].to_numpy() == year
        triangle[row, : len(years) - row] = amounts[row:, occurred].sum(axis=1)
    return triangle


def _observe_cover(
    claims: pd.DataFrame, country: str, cover: str, day: date, found: Observed
) -> None:
    exposure = found.exposure(country, cover)
    years = range(min([int(claims["year"].min()), *exposure]), day.year + 1)
    positions, counts = claims["year"].to_numpy() - years.start, claims["count"].to_numpy()
    accepted = (claims["status"] == "accepted").to_numpy()
    reported = np.bincount(positions, counts, len(years)).astype(float)
    exposures = np.array([exposure.get(year, 0.0) for year in years])
    found.add((country, cover, "reported_frequency"), years, ratio(reported, exposures))
    decided = counts * (claims["status"] != "pending").to_numpy()
    acceptance = mean_by_year(accepted * 1.0, decided, positions, years)
    found.add((country, cover, "acceptance"), years, acceptance)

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
    means = mean_by_year(sizes, counts[accepted], positions[accepted], years)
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
        if not found.exposure(country, cover):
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
