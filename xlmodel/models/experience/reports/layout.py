"""The shapes that several results tables share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.continuance import survivors
from xlmodel.models.experience.flags import sexes_flag
from xlmodel.models.experience.study import ALL, Segment

RADIX = 10_000
SEX_COLUMNS = {"M": "male", "F": "female"}


def by_segment(parts: Mapping[Segment, Mapping[str, Any] | pd.DataFrame]) -> pd.DataFrame:
    """One below the other. There is a `sex` column only if the tables are by sex."""
    frames = (pd.DataFrame(part).assign(**segment._asdict()) for segment, part in parts.items())
    frame = pd.concat(frames, ignore_index=True)
    return frame.drop(columns="sex") if (frame["sex"] == ALL).all() else frame


def by_month(ages: range, cells: Floats) -> dict[str, Any]:
    return {"age": ages, **{str(month): column for month, column in enumerate(cells.T)}}


def continuance_table(
    ages: range, stay: Floats, flags: Sequence[str] | np.ndarray
) -> dict[str, Any]:
    return by_month(ages, RADIX * survivors(stay)) | {"flag": flags}


def incidence_table(ages: range, by_sex: Mapping[str, tuple[Floats, np.ndarray]]) -> dict[str, Any]:
    """From each sex's rates and their flags."""
    columns = {SEX_COLUMNS[sex]: rates for sex, (rates, _) in by_sex.items()}
    lines = [
        sexes_flag({sex: flags[row] for sex, (_, flags) in by_sex.items()})
        for row in range(len(ages))
    ]
    return {"age": ages, **columns, "flag": lines}
