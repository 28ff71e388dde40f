"""A workbook on disk. It is only ever read."""

from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say
from xlmodel.workbook.areas import Area
from xlmodel.workbook.package import Package
from xlmodel.workbook.ranges import RangeSource, Rows


def unreadable(path: Path, error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return say("There is no file {path}. Check its name and folder.", path=path)
    return say("{path} cannot be read: {reason}.", path=path, reason=error.strerror)


class SavedWorkbook(RangeSource):
    def __init__(self, path: Path) -> None:
        try:
            self._package = Package(path)
        except OSError as error:
            raise refusal(path.name, unreadable(path, error)) from None
        self.path, self.label = path, path.name
        self.ranges, self.dates_from_1904 = self._package.ranges, self._package.dates_from_1904
        self.sheets = list(self._package.sheet_parts)
        self._values: CalamineWorkbook | None = None
        self._sheet: tuple[str, list[list[Any]]] | None = None

    @property
    def folder(self) -> Path:
        return self.path.parent

    def sheet(self, name: str) -> list[list[Any]]:
        """Every cell from A1. The last sheet read is kept, since inputs often share one."""
        if self._sheet is None or self._sheet[0] != name:
            self._sheet = None
            faults = self._package.faulty_cells(name)
            try:
                with self.path.open("rb") as file:
                    self._values = self._values or CalamineWorkbook.from_filelike(file)
                rows: list[list[Any]] = self._values.get_sheet_by_name(name).to_python(
                    skip_empty_area=False
                )
            except CalamineError:
                raise self._package.damaged() from None
            if faults:
                height, width = (max(position) + 1 for position in zip(*faults, strict=True))
                width = max(width, len(rows[0]) if rows else 0)
                rows += [[] for _ in range(height - len(rows))]
                for row in rows:
                    row += [""] * (width - len(row))
                for (top, left), fault in faults.items():
                    rows[top][left] = fault
            self._sheet = name, rows
        return self._sheet[1]

    def cells(self, area: Area) -> Rows:
        rows = self.sheet(area.sheet)[area.top : area.top + area.rows]
        if rows and area.left == 0 and len(rows[0]) <= area.columns:
            return rows
        return [row[area.left : area.left + area.columns] for row in rows]
