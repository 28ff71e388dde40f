"""Whittaker-Henderson smoothing of a column or a grid."""

from typing import Any, NamedTuple

import numpy as np

from xlmodel.basis.arrays import Floats


class Penalty(NamedTuple):
    """The weight of the squared differences of one order, along one axis."""

    weight: float
    order: int = 2


NO_PENALTY = Penalty(0.0)
PRECISION, MOST_CORRECTIONS = 1e-10, 50


class TooFewWeightsError(ValueError):
    """The weights are too few, or too slight beside the smoothing, to determine every cell."""


def _differences(size: int, penalty: Penalty) -> Any:
    from scipy import sparse

    differences = sparse.eye_array(size, format="csr")
    for _ in range(min(penalty.order, size)):
        differences = differences[1:] - differences[:-1]
    return differences


def _roughness(cells: Floats, order: int) -> Floats:
    """D'D times each column, by subtracting neighbours, which loses next to no precision."""
    if len(cells) <= order:
        return np.zeros(cells.shape)
    padded = np.pad(np.diff(cells, order, axis=0), ((order, order), (0, 0)))
    return (-1) ** order * np.diff(padded, order, axis=0)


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
    from scipy.sparse.linalg import splu

    grid = weights.reshape(len(weights), -1)
    if not _is_determined(grid, down, across):
        raise TooFewWeightsError
    rows, columns = grid.shape
    vertical, horizontal = _differences(rows, down), _differences(columns, across)
    system = (
        sparse.diags_array(grid.ravel().astype(float))
        + down.weight * sparse.kron(vertical.T @ vertical, sparse.eye_array(columns))
        + across.weight * sparse.kron(sparse.eye_array(rows), horizontal.T @ horizontal)
    )
    try:
        solve = splu(system.tocsc()).solve
    except RuntimeError:
        raise TooFewWeightsError from None

    # Heavy smoothing rounds the weights away in that sum, so the solution is corrected against
    # each term taken apart.
    raw, fitted = np.where(weights > 0, values, 0.0).reshape(grid.shape), np.zeros(grid.shape)
    for _ in range(MOST_CORRECTIONS):
        residual = (
            grid * (raw - fitted)
            - down.weight * _roughness(fitted, down.order)
            - across.weight * _roughness(fitted.T, across.order).T
        )
        correction = solve(residual.ravel()).reshape(grid.shape)
        fitted += correction
        if np.abs(correction).max() <= PRECISION * np.abs(raw).max():
            return fitted.reshape(values.shape)
    raise TooFewWeightsError
