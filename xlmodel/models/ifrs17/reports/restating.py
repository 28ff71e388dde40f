"""The `sensitivities` input: the last closing restated under each."""

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.basis.blocks import Progress
from xlmodel.models.ifrs17.closing.ledger import Ledger
from xlmodel.models.ifrs17.reports.accounts import one_closing
from xlmodel.models.ifrs17.sources import Stress
from xlmodel.models.ifrs17.timeline import LISTS, SOURCES
from xlmodel.models.model import Inputs
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

_NEEDS = {
    **dict.fromkeys(("death_claims", "disability_claims", "lapse"), LISTS),
    **dict.fromkeys(("mortality", "incidence"), ("policies",)),
}
_BALANCES, _RESULTS = ["bel", "ra", "csm", "loss_component"], ["profit", "oci"]


def read_stresses(inputs: Inputs, findings: Findings) -> dict[str, Stress]:
    table, stresses = inputs.tables.get("sensitivities"), dict[str, Stress]()
    if table is None:
        return stresses
    sources = set(SOURCES) & set(inputs.tables)
    for row in np.flatnonzero(table.sound).tolist():
        name, key, factor, shift = (table[key][row] for key in ("name", "input", "factor", "shift"))
        if shift and key != "curve":
            findings.refuse(
                table.place(row, "shift"), say("Only the curve takes a shift. Use a factor.")
            )
        if factor == 1 and shift == 0:
            findings.note(
                table.place(row, "input"),
                say("With a factor of 1 and no shift, this row changes nothing."),
            )
        if untouched := sources - set(_NEEDS.get(key, sources)):
            message = say(
                "{name} does not change the cash flows of {inputs}.",
                name=key,
                inputs=", ".join(sorted(untouched)),
            )
            (findings.refuse if untouched == sources else findings.note)(
                table.place(row, "input"), message
            )
        stress = stresses.get(name, Stress())
        curve_shift = stress.curve_shift * (factor if key == "curve" else 1) + shift
        stresses[name] = Stress({**stress.factors, key: stress[key] * factor}, curve_shift)
    return stresses


def _by_kind(ledger: Ledger, frame: pd.DataFrame) -> pd.DataFrame:
    """New business is what was recognised in the year just closed."""
    is_new = [ledger.groups[name].cohort == ledger.timeline.last > 0 for name in frame["group"]]
    business, basis = (
        np.where(is_new, "new_business", "in_force"),
        np.where(frame["held"], "ceded", "gross"),
    )
    kinds = frame.assign(business=business, basis=basis).groupby(["business", "basis"], sort=False)
    return kinds[_BALANCES + _RESULTS].sum()


def restate(
    ledger: Ledger, stresses: dict[str, Stress], progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The headline figures under each stress, and their changes by kind of business."""

    def headlines(frame: pd.DataFrame) -> pd.Series:
        return pd.concat([frame.loc[~frame["held"], _BALANCES].sum(), frame[_RESULTS].sum()])

    central, rows, splits = one_closing(ledger, ledger.closings[-1]), [], []
    before = headlines(central)
    for done, (name, stress) in enumerate(stresses.items(), start=1):
        frame = one_closing(ledger, ledger.restated(stress))
        change = (after := headlines(frame)) - before
        relative = float(ratio(change["bel"], abs(before["bel"])))
        rows.append(
            {"name": name, **after, **change.add_suffix("_change"), "relative_bel_change": relative}
        )
        splits.append((_by_kind(ledger, frame) - _by_kind(ledger, central)).assign(name=name))
        progress(done / len(stresses))
    return pd.DataFrame(rows), pd.concat(splits).reset_index()
