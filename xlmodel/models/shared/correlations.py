"""A correlation matrix typed by the user, of which either half is enough."""

from collections.abc import Callable

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.words import say

_SAME, _ROUNDING = 1e-9, 5e-11


def smallest_eigenvalue(correlations: Floats) -> float:
    """Negative if no variables can have these correlations, beyond rounding. Else 0."""
    smallest = float(np.linalg.eigvalsh(correlations)[0])
    return smallest if smallest < -_ROUNDING else 0.0


def whole_matrix(
    typed: Floats, cell: Callable[[int, int], Place], corner: Place, findings: Findings
) -> Floats:
    """`typed` has NaN for a blank, which takes its mirror's value, or else 0."""
    diagonal = np.eye(len(typed), dtype=bool)
    mirror = np.where(diagonal, 1.0, typed.T)
    wrong = np.argwhere(np.tril(np.abs(typed - mirror) > _SAME)).tolist()
    for row, column in wrong:
        message = say(
            "A correlation matrix is symmetric, with 1 on its diagonal. Type {value}.",
            value=f"{mirror[row, column]:g}",
        )
        findings.refuse(cell(row, column), message)
    matrix = np.where(diagonal, 1.0, np.nan_to_num(np.fmax(typed, mirror)))
    if not wrong and (smallest := smallest_eigenvalue(matrix)):
        message = say(
            "This is not a correlation matrix: no risks can have all these correlations at once "
            "(an eigenvalue is {value}). Weaken the strongest.",
            value=f"{smallest:.3g}",
        )
        findings.refuse(corner, message)
    return matrix
