"""The headline figures."""

from collections import defaultdict

import numpy as np

from xlmodel.basis.arrays import ratio
from xlmodel.experience.reserve_factors import reserve_factors
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.flags import OK
from xlmodel.models.experience.study import ALL


def figures(estimates: Estimates) -> dict[str, float]:
    reserves, open_claims, months = defaultdict[str, float](float), 0, 0.0
    for segment, fit in estimates.finest_continuance.items():
        for name, factors in estimates.reserve_factors(segment).items():
            reserves[name] += factors[fit.open_cells].sum()
        open_claims += len(fit.open_cells[0])
        months += float(fit.claims @ reserve_factors(fit.smoothed.stay)[:, 0])

    all_causes = [fit.raw for segment, fit in estimates.incidence.items() if segment.cause == ALL]
    years = sum(raw.exposure.sum() for raw in all_causes)
    flags = [fit.flags for fit in estimates.continuance.values()]
    flags += [fit.flags for fit in estimates.incidence.values()]
    study, exposure = estimates.study, estimates.exposure
    found = {
        "claims": len(study.table),
        "continuance_claims": study.timed.sum(),
        "incidence_claims": exposure.counted.sum() if exposure else 0,
        "exposure_years": years,
        "mean_incidence": ratio(sum(raw.onsets.sum() for raw in all_causes), years),
        "mean_claim_months": months / study.timed.sum(),
        "open_claims": open_claims,
        "open_claims_reserve": reserves["smoothed"],
        "smoothing_gap": ratio(reserves["smoothed"], reserves["raw"]) - 1,
        "reference_gap": ratio(reserves.get("reference", np.nan), reserves["smoothed"]) - 1,
        "flagged_cells": sum((cells != OK).sum() for cells in flags),
    }
    return {name: float(value) for name, value in found.items()}
