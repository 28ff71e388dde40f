"""The tables that the loans read, each checked over the months in which it is read."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.basis.continuance import Continuance
from xlmodel.basis.lookup import Grid
from xlmodel.models.model import Inputs
from xlmodel.models.shared.bases import continuance_names, read_continuance
from xlmodel.models.shared.claim_spans import has_nobody_left, note_early_end
from xlmodel.models.shared.lookups import PolicyKeys, Span, constant
from xlmodel.models.shared.rate_forms import note_short_life_table, plain_table
from xlmodel.products.claim_tables import claim_table
from xlmodel.products.loan.book import RATE_TABLES
from xlmodel.products.states import COVERS
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

Rated = tuple[Grid, Floats]
Claims = tuple[Continuance, Grid]


@dataclass(frozen=True)
class Resolved:
    """The central run's tables, kept for the sensitivities that leave them and the loans alone."""

    central: Inputs
    plain: dict[str, Table | None] = field(default_factory=dict)
    rated: dict[tuple[str, str], Rated] = field(default_factory=dict)

    def kept_for(self, inputs: Inputs) -> "Resolved":
        """A copy with what still holds for these inputs. The central run fills the original."""
        if inputs is self.central:
            return self
        same = {name for name, t in self.central.tables.items() if inputs.tables.get(name) is t}
        limits = ("valuation_date", "death_max_age", "disability_max_age")
        same_loans = "policies" in same and all(
            inputs.settings[key] == self.central.settings[key] for key in limits
        )
        plain = {name: table for name, table in self.plain.items() if name in same}
        rated = {key: found for key, found in self.rated.items() if same_loans and key[0] in same}
        return Resolved(inputs, plain, rated)


class Rating:
    """A table that is absent or wrong gives zeros here; a problem is recorded if it is needed."""

    def __init__(
        self, inputs: Inputs, loans: np.ndarray, keys: PolicyKeys, resolved: Resolved | None
    ) -> None:
        self.tables, self.loans = inputs.tables, loans
        self.keys, self.findings = keys, keys.findings
        self.nothing = constant(0.0, len(loans))
        self.cover_months = {"death": loans["months"], "disability": loans["disability_months"]}
        self._known = resolved.kept_for(inputs) if resolved else Resolved(inputs)

    def _span(self, months: Ints) -> Span:
        return Span(self.loans["age_months"], self.loans["elapsed_months"], months)

    def _plain_table(self, name: str) -> Table | None:
        if name not in self._known.plain:
            self._known.plain[name] = plain_table(self.tables[name], self.findings)
        return self._known.plain[name]

    def _refuse_absent(self, name: str, needed: Flags, key: str) -> None:
        if needed.any():
            self.keys.refuse_absent(name, int(needed.argmax()), key)

    def _rated(self, name: str, value: str, months: Ints) -> Rated:
        """A column that serves both covers is resolved for death, which lasts the longer."""
        if (name, value) not in self._known.rated:
            self._known.rated[name, value] = self._resolve(name, value, months)
        return self._known.rated[name, value]

    def _resolve(self, name: str, value: str, months: Ints) -> Rated:
        table = self._plain_table(name) if name in self.tables else None
        if table is None:
            return self.nothing
        if value not in table:
            if months.any():
                table.refuse_missing(self.findings, value)
            return self.nothing
        grid = self.keys.grid(table, table.frame[table.undeclared], self._span(months))
        return (grid, table.numbers(value)) if grid else self.nothing

    def _factors(self, name: str, cover: str) -> Rated:
        table = self._plain_table(name)
        covers = [each for each in COVERS if table and each in table]
        if table and covers and "factor" in table:
            self.findings.refuse(
                table.header_place(),
                say("{table} gives its values in two ways. Keep one.", table=name),
            )
        if covers and cover not in covers:
            return constant(1.0, len(self.loans))
        return self._rated(name, cover if covers else "factor", self.cover_months[cover])

    def _note_short_mortality(self) -> None:
        months = self.loans["months"]
        oldest = (self.loans["age_months"] + months - 1).max(initial=0, where=months > 0) // 12
        for name in ("mortality", "reserving_mortality"):
            if plain := self._known.plain.get(name):
                note_short_life_table(self.tables[name], plain, int(oldest), self.findings)

    def rates(self) -> list[Rated]:
        """In the order of `Book.rates`."""
        disabled = self.loans["disability_months"] > 0
        if "incidence" not in self.tables:
            self._refuse_absent("incidence", disabled, "waiting_days")
        elif "waiting_days" not in self.keys.policies:
            message = say("The policies have no waiting_days, so none has disability cover.")
            self.findings.note(self.keys.policies.header_place(), message)

        rated: dict[str, Rated] = {}
        for name in RATE_TABLES:
            months = self.cover_months["disability" if name.endswith("incidence") else "death"]
            if name.startswith("reserving_") and name not in self.tables:
                rated[name] = rated[name.removeprefix("reserving_")]
            else:
                rated[name] = self._rated(name, "rate", months)
        self._note_short_mortality()
        tariffs = []
        for own, cover in zip(self.loans["own_tariff"].T, COVERS, strict=True):
            months = self.cover_months[cover] * np.isnan(own)
            if "tariff" not in self.tables:
                self._refuse_absent("tariff", months > 0, f"{cover}_tariff")
            tariffs.append(self._rated("tariff", cover, months))
        names = [name for name in self.tables if name.startswith("tariff_factors")]
        return [
            *rated.values(),
            *tariffs,
            *(self._factors(n, cover) for n in names for cover in COVERS),
        ]

    def continuance(self) -> tuple[Claims, Claims]:
        """The best-estimate table, then the reserving one."""
        best = self._continuance("")
        has_own = any(name in self.tables for name in continuance_names("reserving_"))
        return best, self._continuance("reserving_") if has_own else best

    def _continuance(self, prefix: str) -> Claims:
        none = Continuance(pd.DataFrame(index=[0]), np.ones((1, 1))), self.nothing[0]
        if not any(name in self.tables for name in continuance_names(prefix)):
            self._refuse_absent("continuance", self.loans["disability_months"] > 0, "waiting_days")
            return none
        if (found := read_continuance(self.tables, prefix, self.findings)) is None:
            return none
        table, continuance = found
        # An open claim reads the table at its own onset, which is the youngest that it can have.
        in_claim = self.loans["in_claim"] & (self.loans["months"] > 0)
        span = self._span(np.maximum(self.loans["disability_months"], in_claim))
        ages = np.where(in_claim, 12 * self.loans["claim_age"], span.age_months)
        grid = self.keys.grid(table, continuance.keys, replace(span, age_months=ages))
        if grid is None:
            return none
        self._note_claims_cut_short(table, continuance, grid)
        return continuance, grid

    def _note_claims_cut_short(self, table: Table, continuance: Continuance, grid: Grid) -> None:
        covered = self.loans["disability_months"]
        longest = (covered + self.loans["claim_months"]).max(initial=0, where=covered > 0)
        note_early_end(table, continuance, int(longest), self.findings)
        in_claim = np.flatnonzero(self.loans["in_claim"] & (covered > 0))
        claims = self.loans[in_claim]
        rows = claim_table(continuance, grid).rows[grid.classes[in_claim], claims["claim_age"]]
        beyond = in_claim[has_nobody_left(continuance, rows, claims["claim_months"])]
        if len(beyond):
            message = say(
                "Open claims that have outlasted {table}, first this one: {count}. By that table "
                "they end at once. Extend it, or mend the dates.",
                table=table.name,
                count=len(beyond),
            )
            self.findings.note(self.keys.policies.place(beyond[0], "claim_date"), message)
