"""A part of a list read by the `loan` model, at any closing and on any closing's assumptions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.basis.rates import Rates
from xlmodel.frameworks.reinsurance import ceded_shares
from xlmodel.models.ifrs17.contracts.parts import Part, Product, loan_settings
from xlmodel.models.ifrs17.declared.contract_inputs import DECREMENTS, KEYS, LOAN_TABLES
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.loan.book import read_portfolio
from xlmodel.models.model import Inputs
from xlmodel.models.reruns.sensitivities import scale_table
from xlmodel.models.shared import assumptions as shared
from xlmodel.models.shared.policy_rows import DAYS_A_MONTH
from xlmodel.models.shared.treaties import read_treaties
from xlmodel.products.loan.book import TARIFF_TABLE, Book
from xlmodel.products.loan.reporting import lines
from xlmodel.products.loan.reporting.lines import CONTRACT, Contracts
from xlmodel.products.states import COVERS, DISABILITY
from xlmodel.tables.problems import Findings, refusal
from xlmodel.tables.reading import table_from_values
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

_STAND_INS = {
    "curve": (("maturity", 1.0), ("rate", 0.0)),
    "incidence": (("rate", 0.0),),
    "continuance": (("age", 0), (0, 1.0), (1, 0.0)),
    "settlement": (("month", (0, 12)), ("share", (0.8, 0.2))),
}
"""What the `loan` model is given where model points need no table, or take a usual one."""


@cache
def _made(name: str, columns: tuple[tuple[Any, Any], ...]) -> Table:
    declared = next(table for table in (*LOAN_TABLES, shared.CURVE) if table.name == name)
    values = {key: np.atleast_1d(cells) for key, cells in columns}
    return table_from_values(name, declared, values, KEYS)


@dataclass(frozen=True)
class Reading:
    """The loans that have months left, in the order of `book.rows`."""

    book: Book
    contracts: Contracts

    @property
    def shared_rates(self) -> Rates:
        """Without the part that each block of contracts carries."""
        return self.book.rates.of(slice(0))


class Books:
    """Reading raises InputError. Each book is read once."""

    def __init__(self, timeline: Timeline, findings: Findings) -> None:
        self.timeline, self.findings = timeline, findings
        self.used: set[str] = {"treaties"}
        self._read: dict[Any, Reading] = {}
        table = timeline.tables.get("treaties")
        found = Findings()  # Its notes are about solvency.
        self.treaties = [each for each in read_treaties(table, found) if each.proportional]
        findings.problems += found.problems
        if table:
            message = say(
                "Only proportional treaties are projected here. Give this one's cash flows in "
                "estimates, and name the group that it reinsures in groups."
            )
            table.refuse_rows(
                findings, ~table["type"].isin(["quota_share", "surplus"]), "type", message
            )

    def ceded(self, part: Part) -> Floats:
        """[row, line]. A treaty's commission is taken off its premiums."""
        table, ceded = part.table, np.zeros((len(part.table), lines.SUMMED_LINES))
        capital = table.numbers("capital") * table.numbers("share")
        shares = ceded_shares(self.treaties, capital, len(COVERS))
        kept = np.array([1 - treaty.commission for treaty in self.treaties])
        ceded[:, lines.PREMIUMS : lines.PREMIUMS + 2] = (shares * kept[:, None]).sum(axis=1)
        ceded[:, lines.CLAIMS : lines.CLAIMS + 2] = shares.sum(axis=1)
        ceded[:, lines.CAPITAL] = shares.sum(axis=1).max(axis=1)
        if part.has_points:
            quota = table.numbers("ceded_share")[:, None]
            ceded = np.where(np.isnan(quota), ceded, quota)
        return ceded

    def tables(self, part: Part, names: Iterable[str], closing: int) -> dict[str, Table]:
        """Those of these tables that exist, as they stood at a closing."""
        found = {name: self.timeline.rows_at(name, closing, part.portfolio) for name in names}
        self.used.update(name for name, table in found.items() if table)
        return {name: table for name, table in found.items() if table}

    def need(self, part: Part, tables: Mapping[str, Table], *names: str) -> None:
        for name in names:
            if name not in tables:
                message = say(
                    "{portfolio} needs rows in a table named {name}. Add them.",
                    portfolio=part.portfolio,
                    name=name,
                )
                raise refusal(part.table.place(0, "portfolio"), message)

    def pricing_tables(self, part: Part, closing: int) -> dict[str, Table]:
        """Everything that a projection reads but its lapses."""
        factors = [name for name in self.timeline.tables if name.startswith("tariff_factors")]
        tables = self.tables(part, ["settlement", "tariff", *factors], closing)
        if not part.has_points:
            tables |= self.tables(part, ["commission", *DECREMENTS], closing)
            self.need(part, tables, "mortality", "commission")
            return tables
        product = Product(self.timeline, part, closing)
        if (commission := product["commission"]) is None:
            tables |= self.tables(part, ["commission"], closing)
            if "commission" not in tables:
                message = say(
                    "{name} has no commission, here or in a commission table, so it pays none.",
                    name=part.portfolio,
                )
                self.findings.note(product.table.place(0, "commission"), message)
        return {"commission": _made("commission", (("rate", commission or 0.0),))} | tables

    def _policies(self, part: Part, at: int, assumed: int, has_tariff: bool) -> Table:
        """The list taken back to closing `at`. Model points are made to look like policies."""
        table, columns = part.table, dict[str, Any]()
        if at < part.closing and "elapsed_months" in table:
            columns["elapsed_months"] = table["elapsed_months"] - 12 * (part.closing - at)
        if at < part.closing and "claim_date" in table:
            columns["claim_date"] = table["claim_date"].where(np.zeros(len(table), bool))
        if part.has_points:
            deferment = Product(self.timeline, part, assumed)["deferment_months"]
            follows = (table["premium_basis"] != "initial").to_numpy()
            if follows.any() and not has_tariff:
                message = say(
                    "{name} has no tariff, so premiums on outstanding capital follow it alone.",
                    name=part.portfolio,
                )
                self.findings.note(table.header_place("premium_basis"), message)
            for cover, premiums in zip(COVERS, part.annual_premiums.T, strict=True):
                columns[f"{cover}_tariff"] = np.where(
                    follows & has_tariff & (premiums > 0), np.nan, 1.0
                )
            covered = part.annual_premiums[:, 1] > 0
            columns["waiting_days"] = np.where(covered, DAYS_A_MONTH * deferment, np.nan)
        return table.with_frame(table.frame.assign(**columns))

    def read(
        self,
        part: Part,
        at: int,
        assumed: int,
        tables: Mapping[str, Table],
        factors: Mapping[str, float] | None = None,
    ) -> Reading:
        """The part as it stood at closing `at`, with these tables and the settings of `assumed`."""
        settings = loan_settings(self.timeline, part, at, assumed)
        key = (
            (part.table.name, part.table.origin.rows.tobytes(), *settings.given.values()),
            part.has_points and Product(self.timeline, part, assumed)["deferment_months"],
            *sorted((name, id(table)) for name, table in tables.items()),
        )
        if key in self._read and not factors:
            return self._read[key]
        policies = self._policies(part, at, assumed, "tariff" in tables)
        plain = {name: _without_closing(table) for name, table in tables.items()}
        inputs = Inputs(self.timeline.inputs.model, settings, {"policies": policies, **plain})
        for name, factor in (factors or {}).items():
            if name in plain:
                inputs = inputs.with_tables(**{name: scale_table(plain[name], factor, 0, inputs)})
        absent = {"curve"} if not part.has_points else set(_STAND_INS) - set(tables)
        absent -= {"continuance"} if "incapacity" in tables else set()
        inputs = inputs.with_tables(**{name: _made(name, _STAND_INS[name]) for name in absent})

        found = Findings()
        book = read_portfolio(inputs, found).book
        if at == assumed == part.closing:
            for note in found.notes:
                self.findings.note(note.place, note.message)
        reading = Reading(
            book, Contracts(book.loans, self._details(part, book, at), book.rates.policy_offsets)
        )
        if part.has_points and at == part.closing:
            _refuse_premiums_without_shape(part, reading)
        if not factors:
            self._read[key] = reading
        return reading

    def _details(self, part: Part, book: Book, at: int) -> np.ndarray:
        details, loans = np.zeros(len(book.loans), CONTRACT), book.loans
        details["seen_at"] = (12 * (part.closing - at) - loans["entry"]).clip(0, loans["months"])
        details["ceded"] = self.ceded(part).take(book.rows, axis=0)
        if part.has_points:
            details["annual_premium"] = part.annual_premiums[book.rows]
        elif at == part.closing:
            earlier = part.table["claim_date"] <= pd.Timestamp(self.timeline.date(at - 1))
            details["earlier_claim"] = earlier.to_numpy()[book.rows]
        return details


def _without_closing(table: Table) -> Table:
    if "closing" not in table:
        return table
    columns = [
        c for c, key in zip(table.origin.columns, table.frame, strict=True) if key != "closing"
    ]
    origin = replace(table.origin, columns=columns)
    return replace(table, frame=table.frame.drop(columns="closing"), origin=origin)


def _refuse_premiums_without_shape(part: Part, reading: Reading) -> None:
    """The tariff gives premiums their shape, which it cannot do from a rate of 0."""
    loans, rates, findings = reading.book.loans, reading.book.rates, Findings()
    positions = (
        rates.policy_offsets.T
        + rates.age_offsets[:, loans["age_months"] // 12]
        + rates.year_offsets[:, loans["elapsed_months"] // 12 + 1]
    )
    for cover, name in enumerate(COVERS):
        tariff, *factors = rates.values[positions[TARIFF_TABLE + cover :: 2]]
        nil = (np.isnan(loans["own_tariff"][:, cover]) & (tariff == 0)) | ~np.all(factors, axis=0)
        nil &= ~loans["on_initial_capital"]
        if cover == DISABILITY:
            nil |= loans["disability_months"] == 0
        wrong = reading.book.rows[nil & (reading.contracts.details["annual_premium"][:, cover] > 0)]
        message = say(
            "This point pays a {cover} premium, but its tariff is 0 or it is past the age limit. "
            "Mend one of them.",
            cover=name,
        )
        part.table.refuse_rows(
            findings, np.isin(np.arange(len(part.table)), wrong), "death_share", message
        )
    findings.stop_if_any()
