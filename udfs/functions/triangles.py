"""Claims triangles."""

import numpy as np

from udfs.declaring import (
    Argument,
    ArgumentError,
    Form,
    Rows,
    argument,
    numbers,
    worksheet_function,
)
from xlmodel.basis.arrays import Floats
from xlmodel.experience.triangles import chain_ladder, ragged_cells
from xlmodel.tables.columns import EUR

NO_ESTIMATE = "n/a"


def _triangle(rows: Rows) -> Floats:
    """Without the empty rows and columns at the end of the range."""
    cells = numbers("cumulative", rows, 0)
    last_row, last_column = np.argwhere(~np.isnan(cells)).max(axis=0)
    return cells[: last_row + 1, : last_column + 1]


@worksheet_function(
    Argument(
        argument(
            "cumulative",
            EUR,
            "Amounts alone, without headers: oldest origin first, and blanks below the diagonal.",
        ),
        Form.RANGE,
    )
)
def XLM_CHAIN_LADDER(rows: Rows) -> Rows:
    """For each origin, the chain-ladder ultimate, the reserve and Mack's standard error."""
    triangle = _triangle(rows)
    for top, left in np.argwhere(ragged_cells(triangle)):
        mend = "Fill it in" if np.isnan(triangle[top, left]) else "Clear it"
        raise ArgumentError(
            f"cumulative, row {top + 1}, column {left + 1}: the triangle is ragged here. {mend}."
        )
    for top, left in np.argwhere((triangle[:, :-1] > 0) & (triangle[:, 1:] == 0)):
        raise ArgumentError(
            f"cumulative, row {top + 1}, column {left + 2}: claims fall back to 0. "
            "Leave the cells below the diagonal blank."
        )
    ladder = chain_ladder(triangle)
    if np.isnan(ladder.ultimates).any():
        column = np.flatnonzero(np.isnan(ladder.factors))[-1] + 1
        raise ArgumentError(f"cumulative: column {column} has no claims to develop from.")
    errors = [NO_ESTIMATE if np.isnan(error) else error for error in ladder.standard_errors]
    return [list(row) for row in zip(ladder.ultimates, ladder.reserves, errors, strict=True)]
