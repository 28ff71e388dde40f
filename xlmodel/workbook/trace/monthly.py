"""The monthly sheet of a trace, and its totals beside the engine's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlmodel.tables.columns import EUR, Column
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import ECHO, HEADING, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import put_table, stored
from xlmodel.workbook.trace.expressions import SUM, Expression, reference
from xlmodel.workbook.trace.shared import Lines
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, WHOLE, Steps


def put_months(
    page: Page,
    columns: Sequence[Column],
    steps: Steps,
    rows: list[dict[str, Expression]],
    engine: pd.DataFrame,
) -> tuple[Area, Lines]:
    """`out_monthly`, its steps, then the engine's values. `columns` starts with the month.

    Returns the first of the three, and the lines that compare it with the last.
    """
    month, *traced = columns
    formats = [AMOUNT if column.unit is EUR else PROBABILITY for column in traced]
    keys, labels = [column.key for column in traced], [column.label for column in traced]
    cells = [[number, *(row[key].formula for key in keys)] for number, row in enumerate(rows, 1)]
    ours = put_table(page, HEADER_ROW, 0, [month.label, *labels], cells, [WHOLE, *formats], False)
    worked = steps.put(page)
    values, left = engine[keys].map(stored).to_numpy().tolist(), worked.left + worked.columns + 1
    theirs = put_table(page, HEADER_ROW, left, labels, values, formats, False, ECHO)
    for area, heading in (
        (ours, say("In formulas")),
        (worked, say("Step by step")),
        (theirs, say("From the engine")),
    ):
        page.write(HEADER_ROW - 1, max(area.left, 1), heading, HEADING)
    page.names["out_monthly"] = ours

    lines: Lines = {}
    for position, (key, label) in enumerate(zip(keys, labels, strict=True)):
        one = reference(ours.column(position + 1), [row[key].value for row in rows])
        other = reference(theirs.column(position), engine[key].tolist())
        gap = np.abs(np.subtract(one.value, other.value)).sum()
        gaps = Expression(f"SUMPRODUCT(ABS({one.text}-{other.text}))", gap)
        lines[label] = SUM(one), SUM(other), gaps
    return ours, lines
