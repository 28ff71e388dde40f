"""Put the add-in where Excel loads it from, and tell it which Python to start."""

import locale
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import xlwings

from udfs.addin.building import addin_bytes, make_folder
from xlmodel.models.registry import MODELS
from xlmodel.tables.problems import refusal
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.writing import write_whole

CONFIGURATION = {
    # Otherwise xlwings fails on some SharePoint addresses, and runs any .py beside the workbook.
    "ADD_WORKBOOK_TO_PYTHONPATH": "false",
    "USE UDF SERVER": "False",
    "DEBUG UDFS": "False",
    "SHOW CONSOLE": "False",
}


@dataclass(frozen=True)
class Places:
    addin: Path
    configuration: Path
    interpreter_key: str
    script: Path | None = None  # through which Excel for Mac starts Python


def places() -> Places | None:
    """None where there is no Excel."""
    if sys.platform == "win32":
        startup = Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART")
        return Places(
            startup / "xlmodel.xlam",
            Path(os.environ["USERPROFILE"], ".xlmodel", "xlmodel.conf"),
            "INTERPRETER_WIN",
        )
    if sys.platform == "darwin":
        library = Path.home() / "Library"
        office = library / "Group Containers/UBF8T346G9.Office/User Content.localized"
        return Places(
            office / "Startup.localized/Excel/xlmodel.xlam",
            library / "Containers/com.microsoft.Excel/Data/xlmodel.conf",
            "INTERPRETER_MAC",
            library
            / f"Application Scripts/com.microsoft.Excel/xlwings-{xlwings.__version__}.applescript",
        )
    return None


def _places() -> Places:
    if (found := places()) is None:
        raise refusal(
            "xlmodel addin",
            "Excel runs on Windows and Mac only. Here, use xlmodel run, or xlmodel addin build "
            "FILE.",
        )
    return found


def configuration_bytes(where: Places) -> bytes:
    """VBA reads the file in the system's code page, and booleans only as English text."""
    entries = {where.interpreter_key: sys.executable, **CONFIGURATION}
    end = "\n" if where.script else "\r\n"
    try:
        return "".join(f'"{key}","{value}"{end}' for key, value in entries.items()).encode(
            locale.getencoding()
        )
    except UnicodeEncodeError:
        raise refusal(
            sys.executable,
            "Excel cannot read this path. Install xlmodel in a folder with a plainer name.",
        ) from None


def warm_kernels() -> None:
    """Compile now, so that the first Refresh does not have to."""
    for model in MODELS.values():
        open_job(model.example().inputs).run()


def install() -> Path:
    where = _places()
    files = {where.configuration: configuration_bytes(where), where.addin: addin_bytes()}
    if where.script:
        files[where.script] = Path(xlwings.__file__).with_name(where.script.name).read_bytes()
    for path, content in files.items():
        make_folder(path.parent)
        write_whole(path, content)
    return where.addin


def remove() -> bool:
    """Whether there was anything to remove. The script stays, since xlwings itself may use it."""
    where = _places()
    present = [path for path in (where.addin, where.configuration) if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise refusal(
                str(path), f"It cannot be removed: {error.strerror}. Close Excel first."
            ) from None
    return bool(present)
