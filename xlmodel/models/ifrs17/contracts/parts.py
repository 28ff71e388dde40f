"""A list of contracts cut into parts: one portfolio at one closing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.frameworks.ifrs17.flows import ProfitShare
from xlmodel.models.ifrs17.cells import collecting
from xlmodel.models.ifrs17.declared.contract_inputs import POLICIES, PRODUCTS, PROFIT_SHARE
from xlmodel.models.ifrs17.declared.settings import LOAN_SETTINGS
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.loan.policies import read_loans
from xlmodel.models.loan.settings import SETTINGS as ALL_LOAN_SETTINGS
from xlmodel.models.shared.policy_rows import whole
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


@dataclass(frozen=True)
class Part:
    portfolio: str
    closing: int
    table: Table  # as policies of the `loan` model, with further columns
    cohorts: Ints  # by row, the year in which the contract started; 0 for any before closing 0
    months: Ints  # by row, left to run

    @property
    def has_points(self) -> bool:
        return self.table.name == "model_points"

    @property
    def years(self) -> int:
        """Until its last contract ends."""
        return -(-int(self.months.max()) // 12)

    def rows(self, positions: Ints) -> "Part":
        table, cohorts, months = self.table.rows(positions), self.cohorts, self.months
        return replace(self, table=table, cohorts=cohorts[positions], months=months[positions])

    @cached_property
    def annual_premiums(self) -> Floats:
        """[row, cover], for one policy of a model point."""
        share = self.table.numbers("death_share")
        return self.table.numbers("annual_premium")[:, None] * np.c_[share, 1 - share]


class Product:
    """A portfolio's row of `products` at one closing."""

    def __init__(self, timeline: Timeline, part: Part, closing: int) -> None:
        table = timeline.rows_at("products", closing, part.portfolio)
        if table is None and part.has_points:
            message = say("The products table has no row for {name}. Add one.", name=part.portfolio)
            raise refusal(part.table.place(0, "portfolio"), message)
        self._table = table

    @property
    def table(self) -> Table:
        assert self._table
        return self._table

    def __getitem__(self, key: str) -> Any:
        """None for a blank."""
        if key not in self.table:
            return next(column.default for column in PRODUCTS.columns if column.key == key)
        cell = self.table.frame[key].iat[0]
        return None if pd.isna(cell) else cell

    @property
    def sharing(self) -> ProfitShare:
        if self._table is None:
            return ProfitShare()
        share, fee, floored = (self[column.key] for column in PROFIT_SHARE)
        return ProfitShare(share, fee, bool(floored))


def loan_settings(timeline: Timeline, part: Part, at: int, assumed: int) -> Settings:
    """The `loan` model's settings for a projection from closing `at`, on those of `assumed`."""
    given: dict[str, Any] = {"valuation_date": timeline.date(at)}
    if part.has_points:
        product = Product(timeline, part, assumed)
        given |= {key: int(product[key]) for key in ("death_max_age", "disability_max_age")}
        given |= {
            "admin_expense": product["expenses"],
            "acquisition_expense": product["acquisition"],
        }
    else:
        given |= {column.key: timeline.setting(column.key, assumed) for column in LOAN_SETTINGS}
        given["expense_per_policy"] *= (1 + given["expense_inflation"]) ** (at - assumed)
    declared = {column.key: column for column in ALL_LOAN_SETTINGS}
    return replace(timeline.inputs.settings, declared=declared, given=given)


def _as_policies(table: Table) -> Table:
    """With every column that policies can have. The rest take their defaults."""
    own = {column.key for column in table.declared.columns}
    others = [column for column in POLICIES.columns if column.key not in own]
    declared = replace(table.declared, columns=(*table.declared.columns, *others))
    return replace(table, declared=declared)


def _cohorts(timeline: Timeline, table: Table, closing: int) -> Ints:
    if "start_date" in table:
        dates = np.array([timeline.date(each) for each in range(closing + 1)], "datetime64[D]")
        return np.searchsorted(dates, table["start_date"].to_numpy("datetime64[D]"))
    return (closing - whole(table, "elapsed_months") // 12).clip(0)


def _part(timeline: Timeline, table: Table, closing: int, findings: Findings) -> Part | None:
    cohorts = _cohorts(timeline, table, closing)
    if (future := cohorts > closing).any():
        message = say(
            "Contracts that start after closing {closing}, first this one: {count}. They are left "
            "out of it.",
            closing=closing,
            count=future.sum(),
        )
        findings.note(table.place(int(future.argmax()), "start_date"), message)
    if future.all():
        return None
    part = Part(table["portfolio"][0], closing, table, cohorts, months=np.zeros_like(cohorts))
    part = part.rows(np.flatnonzero(~future))
    # A list in which every loan has ended may still hold reserves.
    settings, found = loan_settings(timeline, part, closing, closing), Findings()
    loans = read_loans(part.table, settings, found).records
    findings.problems += [p for p in found.problems if p.place != settings.place("valuation_date")]
    for note in found.notes:
        findings.note(note.place, note.message)
    return replace(part, months=loans["months"].copy())


def _check_points(table: Table, findings: Findings) -> None:
    for key in {column.key for column in POLICIES.columns} & set(table.undeclared):
        message = say("Only policies have this column. Rename it to use it as a key, or remove it.")
        findings.refuse(table.header_place(key), message)
    reserves = table.numbers("death_reserve") + table.numbers("disability_reserve")
    message = say("This is part of the two reserves, so it cannot exceed them. Mend one of them.")
    table.refuse_rows(
        findings, table.numbers("prior_reserves") > reserves * (1 + 1e-9), "prior_reserves", message
    )


def read_parts(timeline: Timeline, name: str, findings: Findings) -> list[Part]:
    """By rising closing."""
    table, parts = timeline.tables[name], list[Part]()
    if name == "model_points":
        known = len(findings.problems)
        _check_points(table, findings)
        if len(findings.problems) > known:
            return []
    keys, table = [timeline.closings_of(table), table["portfolio"]], _as_policies(table)
    found = table.frame.groupby(keys, sort=False).indices
    for (closing, _), rows in sorted(found.items(), key=lambda item: item[0][0]):
        if closing >= timeline.first:
            with collecting(findings):
                if part := _part(timeline, table.rows(rows), int(closing), findings):
                    parts.append(part)
    return parts
