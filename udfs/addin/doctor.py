"""Checks on an installation, each with its remedy."""

import importlib.util
import struct
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import xlwings

from udfs.addin.building import addin_bytes
from udfs.addin.installing import Places, configuration_bytes, places
from xlmodel.basis.bank_schedule import level_payment
from xlmodel.version import VERSION

_INSTALL = "Close Excel, and run xlmodel addin install."


@dataclass(frozen=True)
class Finding:
    subject: str
    passed: bool
    remedy: str = ""

    def __str__(self) -> str:
        return f"OK    {self.subject}" if self.passed else f"FAIL  {self.subject}. {self.remedy}"


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _excel(where: Places) -> Iterator[Finding]:
    yield Finding(
        f"The add-in is this version's build: {where.addin}",
        _holds(where.addin, addin_bytes()),
        f"Unless IT has signed it: {_INSTALL}",
    )
    lines = where.configuration.read_bytes().splitlines() if where.configuration.is_file() else []
    configured = set(configuration_bytes(where).splitlines()) <= set(lines)
    yield Finding(
        f"Excel is told to start this Python: {where.configuration}", configured, _INSTALL
    )
    bridge = "appscript" if where.script else "win32com"
    yield Finding(
        f"Python can drive Excel through {bridge}",
        importlib.util.find_spec(bridge) is not None,
        "Reinstall xlwings.",
    )
    if where.script:
        yield Finding(
            "Excel can start Python through xlwings' script", where.script.is_file(), _INSTALL
        )
        return
    folders = (Path(sys.executable).parent, Path(sys.executable).parents[1])
    found = any((folder / f"xlwings64-{xlwings.__version__}.dll").is_file() for folder in folders)
    yield Finding(
        "The DLL behind the worksheet functions is beside Python",
        found,
        "Reinstall xlmodel in a plain virtual environment.",
    )
    from_store = "windowsapps" in sys.base_prefix.lower()
    yield Finding(
        "Python does not come from the Microsoft Store",
        not from_store,
        "Install it from python.org.",
    )


def examine() -> Iterator[Finding]:
    python = f"Python {sys.version.split()[0]}, {8 * struct.calcsize('P')}-bit"
    yield Finding(f"xlmodel {VERSION} on {python}, with xlwings {xlwings.__version__}", True)
    yield Finding(
        "Kernels compile and run",
        round(level_payment(100_000, 0.05, 20), 2) == 8024.26,
        "Reinstall numba.",
    )
    yield Finding("The add-in builds", bool(addin_bytes()))
    if where := places():
        yield from _excel(where)
    else:
        yield Finding("This system has no Excel: use xlmodel run", True)
