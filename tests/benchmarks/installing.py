"""The peers that only the benchmarks need."""

import subprocess
import sys
import venv
from functools import cache
from importlib.util import find_spec

from tests.support.books import ROOT

SECOND = "lifelines==0.30.3 lifelib==0.17.6 modelx-cython==0.1.0 Cython==3.3.2 setuptools openpyxl"


def _install(python, *packages):
    subprocess.run([python, "-m", "pip", "install", "-q", *packages], check=True, stdout=sys.stderr)


def install_heavylight():
    if not find_spec("heavylight"):
        _install(sys.executable, "heavylight==1.0.11")


@cache
def second_python():
    """An environment of its own, since lifelines needs an older pandas than we do."""
    builder, folder = venv.EnvBuilder(with_pip=True), ROOT / ".peers"
    if not folder.exists():
        builder.create(folder)
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    _install(python, *SECOND.split())
    return python
