"""The working of a trace: a row of formulas for each period, a column for each step."""

from dataclasses import dataclass, field

from xlmodel.tables.problems import column_letters
from xlmodel.workbook.areas import Area
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import put_table
from xlmodel.workbook.trace.expressions import Expression, literal

WHOLE, PROBABILITY, AMOUNT = "0", "0.000000", "#,##0.00"


@dataclass
class Steps:
    """Columns of formulas, filled one month at a time, from column `left` of a sheet."""

    left: int
    formats: dict[str, str] = field(default_factory=dict)  # by label, in order
    rows: list[dict[str, Expression]] = field(default_factory=list)
    _letters: dict[str, str] = field(default_factory=dict)

    def add(
        self, label: str, expression: Expression | float, shown: str = PROBABILITY
    ) -> Expression:
        """Put a formula on the current row, and return a reference to its cell."""
        if label not in self.formats:
            self._letters[label] = column_letters(self.left + len(self.formats))
            self.formats[label] = shown
        self.rows[-1][label] = literal(expression)
        return self.cell(label)

    def cell(self, label: str, months_back: int = 0) -> Expression:
        """0 before the first month.

        The row is absolute, so that no two formulas of a column are alike: LibreOffice computes
        alike ones together, in threads, and gets them wrong when columns feed one another.
        """
        row = len(self.rows) - months_back
        if row < 1:
            return literal(0)
        return Expression(
            f"{self._letters[label]}${HEADER_ROW + 1 + row}", self.rows[row - 1][label].value
        )

    def put(self, page: Page) -> Area:
        cells = [[row[label].formula for label in self.formats] for row in self.rows]
        labels, formats = list(self.formats), list(self.formats.values())
        page.frozen = (HEADER_ROW + 1, 1)
        return put_table(page, HEADER_ROW, self.left, labels, cells, formats, False)
