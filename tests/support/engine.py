"""An xlwings engine on a LibreOffice document, which behaves as Excel for Windows does.

It reads typed text as Excel would, gives errors as integers, and wants French number formats.
Every use that xlwings makes of it is logged, to be counted and held against the real back ends.
"""

import re
import time
from collections import Counter
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace

import xlwings

from xlmodel.workbook.areas import Area, parse_area

ERRORS = {
    532: -2146826281,
    519: -2146826273,
    524: -2146826265,
    525: -2146826259,
    32767: -2146826246,
}
EVERYTHING, ERROR_FORMULAS, OOXML = 1023, 4, 5
FRENCH_EXCEL = (33.0, 33.0, ",", "\u202f", ";", *[""] * 13, "a", "m", "j", *[""] * 4, "Standard")
TO_ENGLISH = str.maketrans({",": ".", "\u202f": ",", "a": "y", "j": "d"})


class Log:
    def __init__(self):
        self.uses, self.seconds, self.depth, self.before_use = Counter(), 0.0, 0, None

    def run(self, owner, member, use, action):
        """`use` is get, set, or the number and names of a call's arguments."""
        if self.depth:
            return action()
        self.uses[type(owner).__name__, member, use] += 1
        if self.before_use:
            self.before_use(type(owner).__name__, member, use)
        self.depth, start = 1, time.perf_counter()
        try:
            return action()
        finally:
            self.depth, self.seconds = 0, self.seconds + time.perf_counter() - start


LOG = Log()


class Logged:
    """Members in `plain` are only remembered; setting any other that is not defined fails."""

    plain = ()

    def __init__(self, **parts):
        vars(self).update({f"_{name}": part for name, part in parts.items()})

    def __getattribute__(self, name):
        def get():
            return object.__getattribute__(self, name)

        if name.startswith("_") or name in ("plain", "options"):
            return get()
        if callable(getattr(type(self), name, None)):
            return lambda *args, **kwargs: LOG.run(
                self, name, (len(args), *kwargs), lambda: get()(*args, **kwargs)
            )
        return LOG.run(self, name, "get", get)

    def __setattr__(self, name, value):
        if name.startswith("_") or name == "options":
            return object.__setattr__(self, name, value)
        assert name in self.plain or hasattr(type(self), name), f"{type(self).__name__}.{name}"
        return LOG.run(self, name, "set", lambda: object.__setattr__(self, name, value))


def uno_property(name, to_uno=lambda value: value):
    return property(
        lambda self: getattr(self._uno, name),
        lambda self, value: setattr(self._uno, name, to_uno(value)),
    )


def colour(value):
    return (
        int(value[1:], 16) if isinstance(value, str) else value[0] << 16 | value[1] << 8 | value[2]
    )


class Collection(Logged):
    def __iter__(self):
        return iter(LOG.run(self, "__iter__", (0,), self._items))

    def __len__(self):
        return sum(1 for _ in self)

    def __call__(self, key):
        items = LOG.run(self, "__call__", (1,), self._items)
        found = (
            [items[key - 1]]
            if isinstance(key, int)
            else [i for i in items if i._name().lower() == key.lower()]
        )
        if not found:
            raise KeyError(key)
        return found[0]

    def __contains__(self, key):
        return any(item._name().lower() == key.lower() for item in self)


class Font(Logged):
    bold = uno_property("CharWeight", lambda bold: 150.0 if bold else 100.0)
    size = uno_property("CharHeight")
    color = uno_property("CharColor", colour)


class Border(Logged):
    plain = ("line_style",)


class ConditionalFormats(Logged):
    def add_custom(self, spec):
        assert re.fullmatch(r'=\$[A-Z]+\$\d+<>"[^"]+"', spec["formula"])


class ComRange(Logged):
    plain = ("IndentLevel",)

    @property
    def Value2(self):
        rows = [[None if cell == "" else cell for cell in row] for row in self._uno.getDataArray()]
        corner = self._uno.RangeAddress
        for cell in self._uno.queryFormulaCells(ERROR_FORMULAS).Cells:
            rows[cell.CellAddress.Row - corner.StartRow][
                cell.CellAddress.Column - corner.StartColumn
            ] = ERRORS.get(cell.getError(), -2146826252)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))

    def _set_format(self, local):
        assert not re.search(r"\.|y", local), f"French Excel would misread {local}"
        formats, english = self._book._uno.NumberFormats, local.translate(TO_ENGLISH)
        locale = self._book._office.struct("lang.Locale", Language="en", Country="US")
        key = formats.queryKey(english, locale, True)
        self._uno.NumberFormat = key if key >= 0 else formats.addNew(english, locale)

    NumberFormatLocal = property(None, _set_format)

    def AutoFilter(self, field):
        assert field == 1


def typed(entry):
    """What Excel makes of a value: text is a number if it can be, unless an apostrophe leads."""
    assert isinstance(entry, str | float | int), entry
    if not isinstance(entry, str):
        return float(entry)
    try:
        return float(entry)
    except ValueError:
        return entry.removeprefix("'") or None


class Range(Logged):
    plain = ("row_height",)
    color = uno_property("CellBackColor", colour)
    wrap_text = uno_property("IsTextWrapped")
    horizontal_alignment = uno_property("HoriJustify", {"right": 3}.get)
    font = property(lambda self: Font(uno=self._uno))
    conditional_formats = property(lambda self: ConditionalFormats())
    borders = property(lambda self: {"edge_top": Border()})
    api = property(lambda self: ComRange(uno=self._uno, book=self._book))
    address = property(lambda self: self._uno.AbsoluteName.rpartition(".")[2])
    left = property(lambda self: self._uno.Position.X * 72 / 2540)
    top = property(lambda self: self._uno.Position.Y * 72 / 2540)
    column_width = property(
        None, lambda self, width: setattr(self._uno.Columns, "Width", int(width * 196))
    )

    def _write(self, rows):
        rows = rows if isinstance(rows, list) else [[rows]]
        self._uno.setDataArray(
            tuple(tuple("" if typed(cell) is None else typed(cell) for cell in row) for row in rows)
        )
        corner, parser = self._uno.RangeAddress, self._book._parser
        for down, row in enumerate(rows):
            for right, entry in enumerate(row):
                if isinstance(entry, str) and entry.startswith("="):
                    at = self._book._office.struct(
                        "table.CellAddress",
                        Sheet=corner.Sheet,
                        Row=corner.StartRow + down,
                        Column=corner.StartColumn + right,
                    )
                    self._uno.getCellByPosition(right, down).setTokens(
                        parser.parseFormula(self._book._without_tables(entry[1:]), at)
                    )
                elif isinstance(entry, bool):
                    self._uno.getCellByPosition(right, down).setFormula(str(entry).upper())

    raw_value = property(None, _write)

    def copy(self, destination):
        corner = destination._impl._uno.getCellByPosition(0, 0)
        corner.Spreadsheet.copyRange(corner.CellAddress, self._uno.RangeAddress)


class ChartLegend(Logged):
    plain = ("position",)
    visible = uno_property("HasLegend")


class ChartAxis(Logged):
    def set(self, **changes):
        assert "title" in changes


class ChartSeries(Logged):
    def set(self, line_color, fill_color, **unset):
        for name, value in (("LineColor", line_color), ("FillColor", fill_color)):
            if isinstance(value, tuple):
                self._uno.setPropertyValue(name, colour(value))


class ChartSeriesCollection(Logged):
    def __call__(self, number):
        return LOG.run(
            self,
            "__call__",
            (1,),
            lambda: ChartSeries(uno=self._uno.Diagram.getDataRowProperties(number - 1)),
        )

    def __len__(self):
        return len(self._uno.Data.ColumnDescriptions)


class Chart(Logged):
    name = property(lambda self: self._uno.Name)
    legend = property(lambda self: ChartLegend(uno=self._uno.EmbeddedObject))
    category_axis = value_axis = property(lambda self: ChartAxis())
    series = property(lambda self: ChartSeriesCollection(uno=self._uno.EmbeddedObject))
    api = property(lambda self: (None, SimpleNamespace(Axes=lambda kind: SimpleNamespace())))

    def _name(self):
        return self._uno.Name

    def _set_type(self, kind):
        chart = self._uno.EmbeddedObject
        if kind == "xy_scatter":
            chart.Diagram = chart.createInstance("com.sun.star.chart.XYDiagram")
            return
        if kind == "line":
            chart.Diagram = chart.createInstance("com.sun.star.chart.LineDiagram")
        chart.Diagram.Stacked, chart.Diagram.Vertical = (
            kind.endswith("stacked"),
            kind.startswith("bar"),
        )

    def _set_title(self, title):
        self._uno.EmbeddedObject.HasMainTitle = True
        self._uno.EmbeddedObject.Title.String = title

    chart_type, title = property(None, _set_type), property(None, _set_title)

    def set_source_data(self, cells, plot_by):
        name, charts = self._uno.Name, self._charts
        charts.removeByName(name)
        charts.addNewByName(name, self._frame, (cells._uno.RangeAddress,), True, True)
        self._uno = charts.getByName(name)
        self._uno.EmbeddedObject.Diagram.DataRowSource = {"columns": 1}[plot_by]

    def delete(self):
        self._charts.removeByName(self._uno.Name)


class Charts(Collection):
    def _items(self):
        return [
            Chart(uno=self._uno.getByName(name), charts=self._uno)
            for name in self._uno.ElementNames
        ]

    def add(self, left, top, width, height, name, **_):
        sizes = dict(
            zip(
                ("X", "Y", "Width", "Height"),
                (int(v * 2540 / 72) for v in (left, top, width, height)),
                strict=True,
            )
        )
        frame = self._office.struct("awt.Rectangle", **sizes)
        self._uno.addNewByName(name, frame, (), True, True)
        return Chart(uno=self._uno.getByName(name), charts=self._uno, frame=frame)


class Table(Logged):
    name = property(lambda self: self._uno.Name)
    range = property(lambda self: Range(uno=self._uno.ReferredCells))
    show_totals = property(lambda self: self._uno.TotalsRow)


class Tables(Collection):
    def _items(self):
        return [
            Table(uno=each)
            for each in self._book._uno.DatabaseRanges
            if each.DataArea.Sheet == self._index
        ]


class Sheet(Logged):
    plain = ("show_gridlines",)
    name = property(lambda self: self._title)
    _uno = cached_property(lambda self: self._book._uno.Sheets.getByName(self._title))
    visible = uno_property("IsVisible")
    book = property(lambda self: self._book)
    api = property(lambda self: SimpleNamespace(ProtectContents=self._uno.isProtected()))
    charts = property(lambda self: Charts(uno=self._uno.Charts, office=self._book._office))
    tables = property(lambda self: Tables(book=self._book, index=self._uno.RangeAddress.Sheet))

    def _name(self):
        return self._title

    def range(self, first, last):
        (top, left), (bottom, right) = first, last or first
        return Range(
            uno=self._uno.getCellRangeByPosition(left - 1, top - 1, right - 1, bottom - 1),
            book=self._book,
        )

    @property
    def used_range(self):
        cursor = self._uno.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(uno=cursor, book=self._book)

    def clear(self):
        self._uno.clearContents(EVERYTHING & ~128)  # Excel keeps charts.

    def activate(self):
        assert self._uno.IsVisible
        self._book._uno.CurrentController.ActiveSheet = self._uno

    def delete(self):
        self._book._uno.Sheets.removeByName(self._uno.Name)


class Sheets(Collection):
    active = property(
        lambda self: Sheet(
            title=self._book._uno.CurrentController.ActiveSheet.Name, book=self._book
        )
    )

    def _items(self):
        names = self._book._uno.Sheets.ElementNames
        return [Sheet(title=name, book=self._book) for name in names]

    def add(self, before, after, name):
        self._book._uno.Sheets.insertNewByName(name, after._uno.RangeAddress.Sheet + 1)
        return self(name)


class Name(Logged):
    name = property(lambda self: self._uno.Name)

    @property
    def refers_to(self):
        if (cells := self._uno.ReferredCells) is None:
            return f"={self._uno.Content}"
        at = cells.RangeAddress
        size = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
        return f"={Area(cells.Spreadsheet.Name, at.StartRow, at.StartColumn, *size).address}"

    def delete(self):
        self._names.removeByName(self._uno.Name)


class Names(Logged):
    def __len__(self):
        return self._uno.Count

    def __call__(self, key):
        find = (
            self._uno.getByName
            if isinstance(key, str)
            else lambda index: self._uno.getByIndex(index - 1)
        )
        return LOG.run(self, "__call__", (1,), lambda: Name(uno=find(key), names=self._uno))

    def snapshot(self):
        return [(name.Name, Name(uno=name, names=self._uno)) for name in self._uno]

    def contains(self, name):
        return self._uno.hasByName(name)

    def add(self, name, refers_to):
        content = "$" + parse_area(refers_to).address.replace("!", ".")
        if self._uno.hasByName(name):
            self._uno.getByName(name).Content = content
        else:
            self._uno.addNewByName(name, content, self._office.struct("table.CellAddress"), 0)
        return self(name)


class Book(Logged):
    name = property(lambda self: self._path.name)
    fullname = property(lambda self: str(self._path))
    app = property(lambda self: self._app)
    sheets = property(lambda self: Sheets(book=self))
    names = property(lambda self: Names(uno=self._uno.NamedRanges, office=self._office))
    api = property(
        lambda self: SimpleNamespace(
            Date1904=self._uno.NullDate.Year == 1904, ProtectStructure=self._uno.isProtected()
        )
    )

    def _name(self):
        return self._path.name

    def _without_tables(self, formula):
        """LibreOffice's parser does not take `policies[#All]`."""

        def address(match):
            cells = self._uno.DatabaseRanges.getByName(match[1]).ReferredCells
            return cells.AbsoluteName[1:].replace(".", "!")

        return re.sub(r"(\w+)\[#All\]", address, formula)

    def activate(self, steal_focus=False):
        pass

    def close(self):
        self._app._open.remove(self)
        self._uno.close(True)


class Books(Collection):
    app = property(lambda self: self._app)
    active = property(lambda self: self._app._open[-1])

    def _items(self):
        return self._app._open

    def open(self, path, *_):
        document = self._app._office.open(path)
        document.IsAdjustHeightEnabled = False  # It is slow.
        parser = document.createInstance("com.sun.star.sheet.FormulaParser")
        mappings = document.createInstance(
            "com.sun.star.sheet.FormulaOpCodeMapper"
        ).getAvailableMappings(OOXML, 0x7FFFFFFF)
        parser.CompileEnglish, parser.FormulaConvention = True, 3
        office = self._app._office
        office.uno.invoke(
            parser,
            "setPropertyValue",
            ("OpCodeMap", office.uno.Any("[]com.sun.star.sheet.FormulaOpCodeMapEntry", mappings)),
        )
        self._app._open.append(
            Book(uno=document, path=Path(path), app=self._app, office=office, parser=parser)
        )
        return self._app._open[-1]


class App(Logged):
    """`_alerts` holds what the user was told, and `_answers` what they will type or choose."""

    plain = ("status_bar", "screen_updating")
    pid, status_bar, screen_updating = 1, False, True
    engine = SimpleNamespace(name="excel", type="desktop")
    books = property(lambda self: Books(app=self))
    api = property(
        lambda self: SimpleNamespace(International=FRENCH_EXCEL, ActiveWindow=SimpleNamespace())
    )

    def _set_calculation(self, mode):
        self._mode = mode
        for book in self._open:
            book._uno.enableAutomaticCalculation(mode == "automatic")

    calculation = property(lambda self: self._mode, _set_calculation)

    def calculate(self):
        for book in self._open:
            book._uno.calculateAll()

    def activate(self, steal_focus=False):
        pass

    def alert(self, prompt, title, buttons, mode, callback):
        self._alerts.append(prompt)

    def run(self, macro, arguments):
        self._macros.append(macro)
        return self._answers.pop(0)


def open_in_excel(office, path):
    """The workbook, as xlwings' caller."""
    app = App(office=office, open=[], mode="automatic", alerts=[], answers=[], macros=[])
    xlwings.engines.active = xlwings.Engine(impl=SimpleNamespace(name="excel", apps=[app]))
    book = xlwings.App(impl=app).books.open(path)
    book.set_mock_caller()
    return book


def close_all(book):
    for each in list(book.app.books):
        each.close()
    del xlwings.Book._mock_caller
    xlwings.engines.active = None
