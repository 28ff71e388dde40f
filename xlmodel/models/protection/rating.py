"""The tables that the lives read, cause by cause, each checked over the months that need it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.continuance import Continuance
from xlmodel.basis.lookup import Grid
from xlmodel.models.model import Inputs
from xlmodel.models.shared.assumptions import CAUSE, SEX
from xlmodel.models.shared.bases import continuance_names, read_continuance
from xlmodel.models.shared.lookups import PolicyKeys, Span, constant
from xlmodel.models.shared.rate_forms import note_short_life_table, plain_rates
from xlmodel.products.claim_tables import claim_table
from xlmodel.products.cohorts import ClaimTable
from xlmodel.products.protection import drees
from xlmodel.products.protection.book import NO_CLAIM
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

Rated = tuple[Grid, Floats]
CAUSES = tuple(CAUSE.choices)


@dataclass(frozen=True)
class Lasting:
    """A continuance table resolved for the lives."""

    source: Table
    continuance: Continuance
    table: ClaimTable
    classes: Ints  # [life, cause]; a single column if it is not by cause


class Rating:
    """A table that is absent or wrong gives zeros or None here, and its problem is recorded."""

    def __init__(self, inputs: Inputs, lives: np.ndarray, keys: PolicyKeys) -> None:
        self.tables, self.settings, self.lives = inputs.tables, inputs.settings, lives
        self.keys, self.findings = keys, keys.findings
        self.span = Span(lives["age_months"], lives["elapsed_months"], lives["months"])
        self.nothing = constant(0.0, len(lives))

    def _grids(self, table: Table, keys: pd.DataFrame, span: Span) -> list[Grid] | None:
        """One for each cause if the table is keyed by it, each giving rows of the whole table."""
        parts = [np.arange(len(keys))]
        if "cause" in keys:
            parts = [np.flatnonzero(keys["cause"] == cause) for cause in CAUSES]
            if not all(map(len, parts)):
                message = say(
                    "{table} needs rows for both accident and sickness. Add them, or remove this "
                    "column.",
                    table=table.name,
                )
                self.findings.refuse(table.header_place("cause"), message)
                return None
        grids = []
        for rows in parts:
            own = keys.drop(columns="cause", errors="ignore").take(rows)
            if (grid := self.keys.grid(table, own, span)) is None:
                return None
            grids.append(replace(grid, rows=np.where(grid.rows < 0, grid.rows, rows[grid.rows])))
        return grids

    def rates(self, name: str, *, by_cause: bool = False) -> list[Rated]:
        table = plain_rates(self.tables[name], self.findings) if name in self.tables else None
        if table and name == "mortality":
            oldest = int(self.settings["end_age"]) - 1
            note_short_life_table(self.tables[name], table, oldest, self.findings)
        if table and "cause" in table and not by_cause:
            message = say("Only incidence and continuance can be by cause. Remove this column.")
            self.findings.refuse(table.header_place("cause"), message)
        elif table and (grids := self._grids(table, table.frame[table.undeclared], self.span)):
            return [(grid, table.numbers("rate")) for grid in grids]
        return [self.nothing]

    def lapse(self) -> Rated:
        """By history, the exact projection knows only the floor."""
        if self.settings["lapse_rule"] == "history":
            if table := self.tables.get("lapse"):
                self.findings.note(
                    table.header_place(), say("Lapses go by history, so this table is not used.")
                )
            return constant(self.settings["lapse_floor"], len(self.lives))
        if "lapse" not in self.tables:
            self.keys.refuse_absent("lapse")
        return self.rates("lapse")[0]

    def incidence(self) -> list[Rated]:
        """By cause, or for all causes. A DREES scenario stands for the last, which is sickness."""
        settings, rated = self.settings, self.rates("incidence", by_cause=True)
        if settings["drees_scenario"] and settings["drees_years"]:
            rates = drees.annual_rates(
                settings["drees_scenario"], int(settings["drees_months"]), settings["drees_years"]
            )
            grid = self.keys.grid(
                self.keys.policies, pd.DataFrame({"sex": list(SEX.choices)}), self.span
            )
            return [*rated[:-1], (grid, np.array(rates)) if grid else self.nothing]
        if settings["drees_scenario"]:
            message = say(
                "The DREES gives chances over a whole career. Set drees_years to the length of "
                "that career."
            )
            self.findings.refuse(settings.place("drees_scenario"), message)
        elif "incidence" not in self.tables:
            self.keys.refuse_absent("incidence")
        return rated

    def has_continuance(self, prefix: str) -> bool:
        return any(name in self.tables for name in continuance_names(prefix))

    def continuance(self, found: tuple[Table, Continuance] | None, causes: int) -> Lasting | None:
        if found is None:
            return None
        source, continuance = found
        # An open claim reads the table at its own onset, which is the youngest that it can have.
        in_claim = (self.lives["claim_months"] != NO_CLAIM) & (self.span.months > 0)
        ages = np.where(in_claim, 12 * self.lives["claim_age"], self.span.age_months)
        if not (
            grids := self._grids(source, continuance.keys, replace(self.span, age_months=ages))
        ):
            return None
        if len(grids) > causes:
            message = say(
                "{table} is by cause, so incidence must be too. Give both by cause, or neither.",
                table=source.name,
            )
            self.findings.refuse(source.header_place("cause"), message)
            return None
        if len(grids) > 1:
            message = say("Continuance is by cause. Give the cause of this claim.")
            unknown = in_claim & self.keys.policies["cause"].isna().to_numpy()
            self.keys.policies.refuse_rows(self.findings, unknown, "claim_date", message)
        rows = [claim_table(continuance, grid).rows for grid in grids]
        firsts = np.cumsum([0, *map(len, rows)])
        classes = np.column_stack(
            [grid.classes + first for grid, first in zip(grids, firsts, strict=False)]
        )
        return Lasting(
            source, continuance, ClaimTable(np.concatenate(rows), continuance.stay), classes
        )

    def own_continuance(self, prefix: str, causes: int) -> Lasting | None:
        return self.continuance(read_continuance(self.tables, prefix, self.findings), causes)

    def alternatives(self, causes: int) -> list[Lasting | None]:
        """The other continuance tables. Those of incidence are checked too, before any is run."""
        found = []
        for name, table in self.tables.items():
            if name.startswith("alternative_incidence"):
                self.rates(name, by_cause=True)
            elif name.startswith("alternative_continuance"):
                read = read_continuance({"continuance": table}, "", self.findings)
                found.append(self.continuance(read, causes))
        return found
