"""The factors that fit the reference tables, and those tables once scaled."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.experience import scaling
from xlmodel.experience.continuance import ROUNDING, month_ends
from xlmodel.experience.crude_rates import crude_rate
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.reports.layout import by_segment, continuance_table, incidence_table
from xlmodel.models.experience.study import ALL, Segment, Study
from xlmodel.models.frames import stacked


def _fitted(
    reference: Floats, exposure: Floats, events: Floats, claims: float, confidence: float
) -> Iterator[dict[str, Any]]:
    """`claims` is the number of observations behind the events, which may be weighted.

    A cell in which the reference makes the event certain tells nothing of the factor.
    """
    cells = reference < 1
    actual = events[cells].sum()
    count = claims * actual / events.sum() if actual else 0.0
    for method in scaling.METHODS:
        expected = scaling.expected_events(
            reference[cells].clip(0), exposure[cells], events[cells], method
        )
        limits = crude_rate(count, expected * (count / actual if actual else 1), confidence)
        columns = dict(zip(("factor", "low", "high"), map(float, limits), strict=True))
        yield {"method": method, "actual": actual, "expected": expected, **columns}


def _uncensored(study: Study, segment: Segment, stay: Floats) -> Iterator[dict[str, Any]]:
    """The estimator for claims that are all seen from their first day to their last."""
    kept, claims = study.timed & study.members(segment), study.claims
    ends = month_ends(stay.shape[1], study.settings["month_days"])
    if (claims.ended & (claims.entry_day == 0) & (claims.last_day < ends[-1]))[kept].all():
        months = np.interp(claims.last_day[kept] - 0.5, ends, np.arange(len(ends)))
        cells = study.rows[kept], months.astype(np.int64)
        hazards = -np.log(stay.clip(ROUNDING, 1 - ROUNDING))
        reached = np.cumsum(hazards, axis=1)[cells] - (1 - months % 1) * hazards[cells]
        factor = scaling.uncensored_hazard_factor(reached)
        yield {"method": "uncensored_hazard", "actual": float(kept.sum()), "factor": factor}


def factors(estimates: Estimates) -> pd.DataFrame:
    study, rows = estimates.study, []
    confidence = study.settings["confidence"]
    for segment, onsets in estimates.incidence.items():
        if estimates.reference_incidence and segment.cause == ALL:
            rates, seen = estimates.reference_incidence[segment.sex].values, onsets.raw
            found = _fitted(rates, seen.exposure, seen.onsets, seen.claims.sum(), confidence)
            rows += [{"table": "incidence", **segment._asdict(), **row} for row in found]
    for segment, fit in estimates.continuance.items():
        if estimates.reference_continuance:
            stay, exits = estimates.reference_continuance[segment.sex].values, fit.raw.own_exits
            found = _fitted(1 - stay, fit.raw.own_exposure, exits, exits.sum(), confidence)
            for row in (*found, *_uncensored(study, segment, stay)):
                rows.append({"table": "continuance", **segment._asdict(), **row})
    return pd.DataFrame(rows)


def _scaled(estimates: Estimates, table: str, sex: str, rates: Floats) -> Floats:
    """A reference that expects no event is left as it is, and a certain event stays certain."""
    method = estimates.study.settings["scaling_method"]
    found = factors(estimates).set_index(["table", "cause", "sex", "method"])["factor"].fillna(1)
    scaled = scaling.scaled(rates.clip(0), found[table, ALL, sex, method], method)
    return np.where(rates < 1, scaled, 1.0)


def scaled_incidence(estimates: Estimates) -> pd.DataFrame:
    by_sex = {
        sex: (_scaled(estimates, "incidence", sex, reference.values), reference.flags)
        for sex, reference in estimates.reference_incidence.items()
    }
    return pd.DataFrame(incidence_table(estimates.ages, by_sex))


def scaled_continuance(estimates: Estimates) -> pd.DataFrame:
    parts = {}
    for sex, reference in estimates.reference_continuance.items():
        leaving = _scaled(estimates, "continuance", sex, 1 - reference.values)
        parts[Segment(ALL, sex)] = continuance_table(estimates.ages, 1 - leaving, reference.flags)
    return by_segment(parts)


def implied_continuance(estimates: Estimates) -> pd.DataFrame:
    return by_segment(
        {
            Segment(ALL, sex): continuance_table(estimates.ages, reference.values, reference.flags)
            for sex, reference in estimates.reference_continuance.items()
        }
    )


def credible_incidence(estimates: Estimates) -> pd.DataFrame:
    assert estimates.entities is not None
    parts = {}
    for entity, factor in estimates.entities.set_index("entity")["credible_ratio"].items():
        by_sex = {
            sex: (np.minimum(factor * reference.values, 1), reference.flags)
            for sex, reference in estimates.reference_incidence.items()
        }
        parts[str(entity)] = incidence_table(estimates.ages, by_sex)
    return stacked("entity", parts)
