"""Build xlmodel.xlam from xlwings' own template, so that its VBA matches the installed DLL."""

import io
import tempfile
import zipfile
from pathlib import Path

import xlwings
from pyopenvba import ExcelFile

from udfs.addin.buttons import ribbon_xml
from udfs.addin.vba import modules
from xlmodel.tables.problems import refusal
from xlmodel.workbook.writing import write_whole

TEMPLATE = Path(xlwings.__file__).with_name("quickstart_addin_ribbon.xlam")
RIBBON_PART = "customUI/customUI.xml"
_PROJECT_NAME = 'PROJECT_NAME As String = "{}"'


def addin_bytes() -> bytes:
    content = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "xlmodel.xlam")
        with ExcelFile(TEMPLATE) as book:
            bridge = book.get_module("xlwings")
            book.set_module(
                "xlwings",
                bridge.replace(_PROJECT_NAME.format("myaddin"), _PROJECT_NAME.format("xlmodel")),
            )
            project = book.vba_project()
            project.delete_module("RibbonMyAddin")
            for name, source in modules().items():
                project.add_module(name, source)
            book.save(built)
        with zipfile.ZipFile(built) as parts, zipfile.ZipFile(content, "w") as addin:
            for name in parts.namelist():  # With no dates, so that two builds are the same bytes.
                part = ribbon_xml() if name == RIBBON_PART else parts.read(name)
                addin.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"It cannot be created: {error.strerror}. Ask IT for access."
        raise refusal(str(path), message) from None


def build(target: Path) -> None:
    """Write the add-in. Given a folder, write its sources instead, for review or manual import."""
    if target.suffix.lower() == ".xlam":
        write_whole(target, addin_bytes())
        return
    if target.suffix and not target.is_dir():
        raise refusal(str(target), "Give a name that ends in .xlam, or a folder.")
    make_folder(target)
    for name, source in modules().items():
        write_whole(target / f"{name}.bas", source.encode("ascii"))
    write_whole(target / "customUI.xml", ribbon_xml().encode())
