"""Cash flows, reserves and Solvency II capital, from a workbook or from frames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xlmodel.tables.problems import InputError
from xlmodel.version import VERSION

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from os import PathLike

    from xlmodel.models.results import Results

__all__ = ["InputError", "run"]
__version__ = VERSION


def run(
    source: str | PathLike[str] | Mapping[str, Any], outputs: Iterable[str] | None = None
) -> Results:
    """Run a workbook, or a dict of `settings` and tables, and return the `out_` tables by name.

    `outputs` names the tables wanted; only what they need is computed. Bad input raises
    InputError, which lists every problem.
    """
    # Late, since pandas and numba are slow to load.
    from xlmodel.tables.raw import RESULTS_DATE
    from xlmodel.workbook.read.sources import open_job

    results = open_job(source).run(outputs)
    if day := results.settings.get("valuation_date"):
        for table in results.values():
            table.attrs[RESULTS_DATE] = day.isoformat()
    return results
