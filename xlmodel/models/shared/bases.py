"""The continuance table, the curve and the tax rates, from their input tables."""

from collections.abc import Mapping

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.continuance import INCAPACITY_MONTHS, Continuance, by_month, merge_bcac
from xlmodel.basis.curves import Curve
from xlmodel.basis.limits import MAX_HORIZON_MONTHS
from xlmodel.models.model import Inputs
from xlmodel.models.shared.assumptions import BCAC
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


def _duration_faults(table: Table, step_months: int, findings: Findings) -> None:
    place, durations = table.header_place(), sorted(table.numbered)
    if "age" not in table or not durations or durations[0] != 0:
        message = say(
            "{table} needs an age column, then durations from 0. Mend its header.", table=table.name
        )
        findings.refuse(place, message)
        return
    if durations[-1] * step_months > MAX_HORIZON_MONTHS:
        message = say(
            "Durations stop at {limit} months. Remove the later columns.", limit=MAX_HORIZON_MONTHS
        )
        findings.refuse(table.header_place(durations[-1]), message)
    for key in {"policy_year", "completed_years"} & set(table.undeclared):
        findings.refuse(
            table.header_place(key), say("A claim's duration cannot depend on this key. Remove it.")
        )
    cells = table.frame[durations].to_numpy(float)
    if table.name.endswith("transfers"):
        if durations != list(range(len(durations))) or len(durations) > INCAPACITY_MONTHS:
            findings.refuse(place, say("Transfers need a column for each month from 0, up to 35."))
        return
    sound, starts = table.sound, cells[:, 0] > 0
    table.refuse_rows(
        findings,
        ~starts & sound,
        0,
        say("Nobody starts a claim here. Type the radix, such as 10000."),
    )
    revived = np.maximum.accumulate(~(cells > 0), axis=1) & (cells > 0) & (starts & sound)[:, None]
    for row in np.flatnonzero(revived.any(axis=1)).tolist():
        message = say("This follows a blank or a zero. Fill the gap, or clear this cell.")
        findings.refuse(table.place(row, durations[revived[row].argmax()]), message)
    rising = np.argwhere(np.diff(cells, axis=1) > 0)
    if len(rising):
        message = say(
            "{table} rises with duration in {count} cells, first here. They are used as they "
            "stand.",
            table=table.name,
            count=len(rising),
        )
        findings.note(table.place(rising[0, 0], durations[rising[0, 1] + 1]), message)


def _durations(table: Table, step_months: int, findings: Findings) -> Continuance | None:
    known = len(findings.problems)
    _duration_faults(table, step_months, findings)
    if len(findings.problems) > known or not table.sound.all():
        return None
    durations = sorted(table.numbered)
    survivors = by_month(
        step_months * np.array(durations, float), table.frame[durations].to_numpy()
    )
    return Continuance(table.frame[table.undeclared], survivors)


def continuance_names(prefix: str = "") -> list[str]:
    """The table, then the three that can stand for it."""
    return [prefix + name for name in ("continuance", *(table.name for table in BCAC))]


def read_continuance(
    tables: Mapping[str, Table], prefix: str, findings: Findings
) -> tuple[Table, Continuance] | None:
    """A continuance table with the input that it came from, or None if there is none to use."""
    whole, *names = continuance_names(prefix)
    parts = [tables[name] for name in names if name in tables]
    if not parts:
        table = tables.get(whole)
        continuance = _durations(table, 1, findings) if table else None
        return (table, continuance) if table and continuance else None
    if whole in tables or len(parts) < len(names):
        message = say(
            "Give either {whole}, or all three of {parts}.", whole=whole, parts=", ".join(names)
        )
        findings.refuse(parts[0].header_place(), message)
        return None
    for table in parts:
        for key in set(table.undeclared) - {"age"}:
            findings.refuse(
                table.header_place(key),
                say("A BCAC table is keyed by age alone. Remove this column."),
            )
            return None
    incapacity, transfers, invalidity = (
        _durations(table, step, findings) for table, step in zip(parts, (1, 1, 12), strict=True)
    )
    if max(parts[0].numbered, default=0) > INCAPACITY_MONTHS:
        message = say("Incapacity ends at month 36. Remove the later columns.")
        findings.refuse(parts[0].header_place(max(parts[0].numbered)), message)
    if incapacity and transfers and invalidity:
        return parts[0], merge_bcac(incapacity, transfers, invalidity)
    return None


def read_curve(table: Table) -> Curve:
    rows = table.frame.sort_values("maturity")
    return Curve(rows["maturity"].to_numpy(), rows["rate"].to_numpy())


def read_tax_rates(inputs: Inputs, findings: Findings) -> Floats:
    """The rate of years 1, 2, 3… to one year past the longest horizon."""
    years, table = np.arange(1, MAX_HORIZON_MONTHS // 12 + 2), inputs.tables.get("tax_rates")
    if table is None or not table.sound.all():
        return np.full(len(years), inputs.settings["tax_rate"])
    rows = table.frame.sort_values("year")
    if rows["year"].iloc[0] > 1:
        findings.refuse(
            table.place(rows.index[0], "year"), say("The first year is 1. Start the table there.")
        )
    if "tax_rate" in inputs.settings.given:
        findings.note(
            inputs.settings.place("tax_rate"),
            say("tax_rate is not used, since tax_rates gives the rates."),
        )
    return rows["rate"].to_numpy()[np.searchsorted(rows["year"], years, side="right") - 1]
