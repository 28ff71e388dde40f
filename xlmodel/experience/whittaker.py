"""Whittaker-Henderson smoothing of a column or a grid."""

from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats


class Penalty(NamedTuple):
    """The weight of the squared differences of one order, along one axis."""

    weight: float
    order: int = 2


NO_PENALTY = Penalty(0.0)


class TooFewWeightsError(ValueError):
    """The cells that have a weight do not determine the others."""


def _roughness(size: int, penalty: Penalty) -> Any:
    from scipy import sparse

    differences = sparse.eye_array(size, format="csr")
    for _ in range(min(penalty.order, size)):
        differences = differences[1:] - differences[:-1]
    return penalty.weight * (differences.T @ differences)


def _unpenalised(size: int, penalty: Penalty) -> Floats:
    """A basis of the shapes that cost nothing: the polynomials of a lower order."""
    if not penalty.weight or size <= penalty.order:
        return np.eye(size)
    return np.vander(np.linspace(-1, 1, size), penalty.order)


def _is_determined(weights: Floats, down: Penalty, across: Penalty) -> bool:
    if weights.all() or not weights.any() or not (down.weight or across.weight):
        return bool(weights.all())
    shapes = np.kron(_unpenalised(len(weights), down), _unpenalised(weights.shape[1], across))
    return bool(np.linalg.matrix_rank(shapes[weights.ravel() > 0]) == shapes.shape[1])


def smooth(values: Floats, weights: Floats, down: Penalty, across: Penalty = NO_PENALTY) -> Floats:
    """Minimise Σ w (p − values)² + Σ weight · (differences of p)² along each axis.

    A value whose weight is 0 is not read, and may be NaN.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    grid = weights.reshape(len(weights), -1)
    if not _is_determined(grid, down, across):
        raise TooFewWeightsError
    rows, columns = grid.shape
    system = (
        sparse.diags_array(grid.ravel().astype(float))
        + sparse.kron(_roughness(rows, down), sparse.eye_array(columns))
        + sparse.kron(sparse.eye_array(rows), _roughness(columns, across))
    )
    weighted = weights * np.where(weights > 0, values, 0.0)
    return spsolve(system.tocsc(), weighted.ravel()).reshape(values.shape)
