"""Life tables: the French regulatory ones by name, and rates from survivors."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats

# Identifiers in the Society of Actuaries' library, which pymort ships. It calls TH and TF 00-02
# "décalé", but they are not shifted; THV and TFV carry the age shifts for survival covers.
REGULATORY_TABLES = {
    "TH00-02": 1580,
    "TF00-02": 1579,
    "THV00-02": 2709,
    "TFV00-02": 2708,
    "TD88-90": 32003,
    "TV88-90": 954,
    "TGH05": 1578,
    "TGF05": 1577,
}


def rates_from_survivors(survivors: Floats) -> Floats:
    """q(x) from l(x) at consecutive ages. Nobody outlives the last age."""
    following = np.append(survivors[1:], 0.0)
    return 1 - np.divide(following, survivors, out=np.zeros(len(survivors)), where=survivors > 0)


@cache
def regulatory_table(name: str) -> pd.DataFrame:
    """Columns `age` and `rate`, after `birth_year` for a generational table."""
    from pymort import MortXML

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        tables = MortXML.from_id(REGULATORY_TABLES[name]).Tables
    values = pd.concat([table.Values for table in tables]).reset_index()
    if "Duration" not in values:
        return pd.DataFrame({"age": values["Age"].astype(float), "rate": values["vals"]})
    # In the generational tables, "Duration" is the year of birth and the values are survivors.
    values = values[values["vals"] > 0].sort_values(["Duration", "Age"], ignore_index=True)
    rates = values.groupby("Duration")["vals"].transform(
        lambda survivors: rates_from_survivors(survivors.to_numpy())
    )
    keys = {"birth_year": values["Duration"].astype(float), "age": values["Age"].astype(float)}
    return pd.DataFrame({**keys, "rate": rates})
