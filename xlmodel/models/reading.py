"""From a source of named tables to a model's inputs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

from xlmodel.models.common import COLUMNS, FILES, MODEL, READING_SETTINGS
from xlmodel.models.model import FileRequest, Inputs, Model
from xlmodel.models.registry import MODELS
from xlmodel.tables.cells import Conventions
from xlmodel.tables.columns import by_name
from xlmodel.tables.problems import Findings, InputError, Place
from xlmodel.tables.raw import RawTable
from xlmodel.tables.reading import read_table
from xlmodel.tables.settings import Entry, Settings, entries_of, read_settings
from xlmodel.tables.table import InputTable, Table
from xlmodel.tables.words import nearest, say, speaking, squeeze
from xlmodel.version import FORMAT

LIKE_A_NAME = 0.85
"""How closely an unused range must resemble an input to be taken for a misspelling."""
_NOT_INPUTS = ("settings", "out_", "xlm_", "_", "print_")
_FLAGS = {"policies_file": "--policies"} | {k: f"--{k}" for k in ("target", "vary", "scheduler")}
"""The settings that have a flag of their own on the command line."""


class Source(Protocol):
    """A workbook, on disk or open, or tables given in Python."""

    @property
    def label(self) -> str: ...

    def names(self) -> Iterable[str]: ...

    def read(self, name: str, findings: Findings) -> RawTable:
        """Raises InputError if the name leads to no range."""

    def read_file(self, request: FileRequest, findings: Findings) -> RawTable:
        """Raises InputError if the file cannot be read."""


def _declaration(model: Model, name: str) -> tuple[str, InputTable] | None:
    """The input that a range's name stands for, and that input's own name."""
    for declared in (*model.inputs, COLUMNS, FILES):
        if squeeze(name) == squeeze(declared.name):
            return declared.name, declared
        if declared.family and name.lower().startswith(f"{declared.name}_"):
            return name.lower(), declared
    return None


def _missing(source: Source, name: str) -> str:
    message = say(
        "There is no range or table named {name}. Select it with its header, and name it.",
        name=name,
    )
    guess = nearest(name, source.names(), LIKE_A_NAME)
    return f"{message} {say('Is it {guess}?', guess=guess)}" if guess else message


def _settings(
    source: Source, overrides: Mapping[str, Any], findings: Findings
) -> tuple[Model, Settings]:
    """The model is needed to read the other settings, and the language to word any problem."""
    name = next((name for name in source.names() if squeeze(name) == "settings"), None)
    if name is None:
        findings.refuse(Place(source.label), _missing(source, "settings"))
        raise InputError(findings.problems)
    raw = source.read(name, findings)
    entries, corner = entries_of(raw), raw.header_place()
    for key, value in overrides.items():
        place = Place(_FLAGS.get(key, f"--set {key}"))
        entries.append(Entry(key, value, place, place, overrides=True))

    first = (MODEL, *READING_SETTINGS)
    early = [entry for entry in entries if squeeze(entry.name) in by_name(first)]
    peek = read_settings(early, first, corner, Conventions(), Findings())
    with speaking(peek["language"]):
        if peek["model"] is None:
            read_settings(early, first, corner, Conventions(), findings)
            findings.stop_if_any()
        model, conventions = MODELS[peek["model"]], peek.conventions
        if raw.dates_from_1904 is not None:
            conventions = replace(conventions, dates_from_1904=raw.dates_from_1904)
        settings = read_settings(entries, model.settings, corner, conventions, findings)
        if settings["format"] > FORMAT:
            message = say("This workbook needs a later xlmodel. Upgrade it.")
            newer = Findings()
            newer.refuse(settings.place("format"), message)
            newer.stop_if_any()
    return model, settings


class _Reader:
    """Reads each input once, from its range or from the file that stands for it."""

    def __init__(
        self, source: Source, model: Model, settings: Settings, findings: Findings
    ) -> None:
        self.source, self.model, self.settings, self.findings = source, model, settings, findings
        self.ranges: dict[str, tuple[str, InputTable]] = {}
        for name in source.names():
            if found := _declaration(model, name):
                self.ranges[found[0]] = name, found[1]
        self.columns = self._range("columns")

    def _range(self, name: str) -> Table | None:
        return self.table(name, self.ranges[name][1], None) if name in self.ranges else None

    def _renamed(self, name: str) -> dict[str, str]:
        columns = None if name in ("columns", "files") else self.columns
        if columns is None:
            return {}
        applies = columns["table"].fillna(name).map(squeeze) == squeeze(name)
        rows = columns.frame[applies & columns.sound]
        return {squeeze(row["header"]): row["column"] for _, row in rows.iterrows()}

    def table(self, name: str, declared: InputTable, request: FileRequest | None) -> Table | None:
        try:
            if request:
                raw = self.source.read_file(request, self.findings)
            else:
                raw = self.source.read(self.ranges[name][0], self.findings)
        except InputError as error:
            self.findings.problems.extend(error.problems)
            return None
        conventions, keys = self.settings.conventions, self.model.keys
        return read_table(
            name, declared, raw, self.findings, conventions, keys, self._renamed(name)
        )

    def file_requests(self) -> dict[str, tuple[FileRequest, InputTable]]:
        files, requests = self._range("files"), []
        for row in range(len(files)) if files else ():
            if files and files.sound[row]:
                more = (files[key].fillna("")[row] or None for key in ("sheet", "column", "hash"))
                name, file = files["name"][row], files["file"][row]
                requests.append(FileRequest(name, file, files.place(row, "file"), *more))
        if file := self.settings.get("policies_file"):
            place, expected = self.settings.place("policies_file"), self.settings["policies_hash"]
            requests.append(FileRequest("policies", file, place, hash=expected))
        wanted = {}
        for request in requests:
            found = _declaration(self.model, request.name)
            if found and found[1] in self.model.inputs:
                wanted[found[0]] = replace(request, name=found[0]), found[1]
            else:
                guess = nearest(request.name, (declared.name for declared in self.model.inputs))
                message = say(
                    "'{name}' is not an input. Did you mean {guess}?",
                    name=request.name,
                    guess=guess,
                )
                self.findings.refuse(request.place, message)
        return wanted | self._carried({*self.ranges, *wanted})

    def _carried(self, given: set[str]) -> dict[str, tuple[FileRequest, InputTable]]:
        """The inputs that an earlier run's results stand for."""
        file, place = self.settings.get("opening_file"), self.settings.place("opening_file")
        return {
            declared.name: (FileRequest(declared.carried_from, file, place), declared)
            for declared in self.model.inputs
            if file
            and declared.carried_from
            and (not declared.carried_with or given.intersection(declared.carried_with))
        }

    def note_unused_names(self, given: Iterable[str]) -> None:
        """One may be a misspelt input, or an input of another model."""
        absent, others = {declared.name for declared in self.model.inputs} - set(given), []
        for name in self.source.names():
            if _declaration(self.model, name) or name.lower().startswith(_NOT_INPUTS):
                continue
            if guess := nearest(name, absent, LIKE_A_NAME):
                message = say(
                    "The range {name} is not used. Should it be named {guess}?",
                    name=name,
                    guess=guess,
                )
                self.findings.note(Place(self.source.label), message)
            else:
                others.append(name)
        if others:
            message = say(
                "This model has no input by these names: {names}.", names=", ".join(others)
            )
            self.findings.note(Place(self.source.label), message)


def read_inputs(source: Source, overrides: Mapping[str, Any], findings: Findings) -> Inputs:
    """Read every input, adding to `findings`. Only unreadable settings stop it early."""
    model, settings = _settings(source, overrides, findings)
    with speaking(settings["language"]):
        reader = _Reader(source, model, settings, findings)
        requests = reader.file_requests()
        wanted: dict[str, tuple[FileRequest | None, InputTable]] = {
            name: (None, declared)
            for name, (_, declared) in reader.ranges.items()
            if declared in model.inputs
        }
        wanted |= requests
        tables = {}
        for name in sorted(wanted, key=lambda name: (model.inputs.index(wanted[name][1]), name)):
            request, declared = wanted[name]
            if table := reader.table(name, declared, request):
                tables[name] = table
                if request and not request.matches(table):
                    message = say(
                        "The file of {name} has changed since these results were written. "
                        "Restore it, or clear its hash to run it as it is.",
                        name=name,
                    )
                    findings.refuse(request.place, message)
        for declared in model.inputs:
            if declared.required and declared.name not in wanted:
                findings.refuse(Place(source.label), _missing(source, declared.name))
        reader.note_unused_names(wanted)
    files = {name: request for name, (request, _) in requests.items()}
    settings = settings.without("opening_file")  # Its tables are now inputs like any other.
    return Inputs(
        model, settings, tables, files, {"columns": reader.columns} if reader.columns else {}
    )
