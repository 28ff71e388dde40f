"""The one or two lives of each contract."""

import pandas as pd

from xlmodel.basis.arrays import Flags
from xlmodel.basis.dates import add_months
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.days import time_0
from xlmodel.models.gmdb.extracts.extract import Extract
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say


def tidy_insureds(insureds: Extract) -> None:
    """One row for each life on each contract, with the birth date that any of its rows gives."""
    born = insureds["birth_date"].groupby(insureds["id"]).transform("first")
    differs = insureds["birth_date"].notna() & (insureds["birth_date"] != born)
    message = say("An earlier row gives this person another birth date. Mend one.")
    insureds.refuse(differs, "birth_date", message)
    insureds.frame = insureds.frame.assign(known=born)
    undated = insureds["birth_date"].isna()
    has_dated_row = (~undated).groupby([insureds["id"], insureds["contract"]]).transform("any")
    insureds.flag(undated & born.notna() & ~has_dated_row, "undated_row")
    insureds.drop(undated & has_dated_row, "undated_row")
    insureds.frame["birth_date"] = insureds.frame.pop("known")
    if not differs.any():
        insureds.refuse_repeats(["id", "contract"])
        lives = insureds.frame.drop_duplicates(["id", "contract"]).groupby("contract").cumcount()
        third = (lives >= 2).reindex(insureds.frame.index, fill_value=False)
        insureds.refuse(
            third, "contract", say("A contract has two lives at most. Remove this row.")
        )


def lives_of(
    contracts: Extract, insureds: Extract, kept: Flags, settings: Settings
) -> pd.DataFrame:
    """By contract: birth dates and sexes. A life with no usable date is born default_age ago."""
    born, owner = insureds["birth_date"], insureds["contract_row"].to_numpy()
    default = add_months(time_0(settings), -12 * int(settings["default_age"]))
    inconsistent = born > contracts["start_date"].to_numpy()[owner]
    inconsistent |= born <= add_months(time_0(settings), -12 * MAX_AGE_YEARS)
    insureds.flag(inconsistent & kept[owner], "inconsistent_age")
    insureds.flag(born.isna() & kept[owner], "default_age")
    people = insureds.frame.assign(birth_date=born.mask(inconsistent | born.isna(), default))
    people = people.sort_values("id").set_index("contract_row")[["birth_date", "sex"]]
    is_second, every = people.index.duplicated(), range(len(contracts))
    first, second = people[~is_second].reindex(every), people[is_second].reindex(every)

    contracts.flag(first["birth_date"].isna() & kept, "default_age")
    first["birth_date"] = first["birth_date"].fillna(pd.Timestamp(default))
    known = people["birth_date"].mask(people["birth_date"] == default).groupby(level=0).min()
    return first.join(second.add_prefix("second_")).assign(eldest_born=known)
