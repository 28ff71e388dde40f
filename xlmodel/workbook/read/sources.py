"""Open whatever holds the inputs, and check them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xlmodel.models.results import Job, load
from xlmodel.workbook.read.frames import Frames
from xlmodel.workbook.read.saved import SavedWorkbook

InputSource = str | os.PathLike[str] | Mapping[str, Any] | SavedWorkbook


def open_job(
    source: InputSource,
    policies: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Job:
    """`policies` and `settings` replace the source's own. Raises InputError."""
    overrides = dict(settings or {})
    if policies is not None:
        overrides |= {"policies_file": str(Path(policies).absolute()), "policies_hash": None}
    if isinstance(source, Mapping):
        return load(Frames(source), overrides)
    return load(
        source if isinstance(source, SavedWorkbook) else SavedWorkbook(Path(source)), overrides
    )
