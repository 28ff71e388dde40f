"""Continuance tables in the form that kernels read."""

import numpy as np

from xlmodel.basis.continuance import INCAPACITY_MONTHS, Continuance
from xlmodel.basis.lookup import Grid
from xlmodel.products.claims_reserves import ClaimParts
from xlmodel.products.cohorts import ClaimTable


def claim_table(table: Continuance, grid: Grid) -> ClaimTable:
    """Ages that the table does not cover read its first row: no claim can start there."""
    return ClaimTable(np.ascontiguousarray(grid.rows[:, grid.age_bands, 0].clip(0)), table.stay)


def claim_parts(table: Continuance) -> ClaimParts:
    """Split the future of a claim between incapacity and the invalidity that may follow it."""
    if table.parts is None:
        return ClaimParts(np.zeros((0, 0, 0)), np.zeros((0, 0, 0)))
    incapacity, pending = np.zeros((2, *table.parts.shape))
    for now in range(INCAPACITY_MONTHS + 1):
        disabled = table.survivors[:, now, None]
        per_life = np.divide(1, disabled, out=np.zeros(disabled.shape), where=disabled > 0)
        later = table.parts[:, :, now + 1 :]
        incapacity[:, now, : later.shape[2]] = later[:, 0] * per_life
        pending[:, now, : later.shape[2]] = later[:, now + 1 :].sum(axis=1) * per_life
    return ClaimParts(incapacity, pending)
