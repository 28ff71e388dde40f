"""A workbook on disk. It is only ever read."""

from pathlib import Path
from typing import Any

from xlmodel.tables.raw import CellError
from xlmodel.workbook.areas import Area
from xlmodel.workbook.read.package import Package
from xlmodel.workbook.read.ranges import RangeSource, Rows


class SavedWorkbook(RangeSource):
    def __init__(self, file: Path | Package) -> None:
        self._package = package = file if isinstance(file, Package) else Package(file)
        self.path, self.label = package.path, package.path.name
        self.ranges, self.dates_from_1904 = package.ranges, package.dates_from_1904
        self.sheets = list(package.sheet_parts)
        self._sheet: tuple[str, list[list[Any]]] | None = None

    @property
    def folder(self) -> Path:
        return self.path.parent

    def sheet(self, name: str) -> list[list[Any]]:
        """Every cell from A1. The last sheet read is kept, since inputs often share one."""
        if self._sheet is None or self._sheet[0] != name:
            self._sheet = None
            values, faults = self._package.sheet(name)
            rows: list[list[Any]] = values.to_python(skip_empty_area=False)
            if faults:
                height, width = (max(position) + 1 for position in zip(*faults, strict=True))
                width = max(width, len(rows[0]) if rows else 0)
                rows += [[] for _ in range(height - len(rows))]
                for row in rows:
                    row += [""] * (width - len(row))
                for (top, left), code in faults.items():
                    rows[top][left] = CellError(code)
            self._sheet = name, rows
        return self._sheet[1]

    def cells(self, area: Area) -> Rows:
        rows = self.sheet(area.sheet)[area.top : area.top + area.rows]
        if rows and area.left == 0 and len(rows[0]) <= area.columns:
            return rows
        return [row[area.left : area.left + area.columns] for row in rows]
