"""`python -m tests.benchmarks [NAME ...]` prints every ratio, or those of the named modules."""

import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from tests.benchmarks.installing import install_heavylight

if __name__ == "__main__":
    # Uncached imports would slow both sides of a whole-process ratio, and so flatter it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install_heavylight()
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print("| Benchmark | Measured | Ratio | Goal, at most | |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or [name for name in found if name != "__main__"]:
        for ratio in getattr(import_module(f"tests.benchmarks.{name}"), "ratios", list)():
            print(ratio, flush=True)
