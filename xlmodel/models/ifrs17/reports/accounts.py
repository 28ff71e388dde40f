"""A ledger's closings, gathered into statements and notes."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.ifrs17 import statements
from xlmodel.frameworks.ifrs17.rolling import NO_MOVEMENTS, NON_PERFORMANCE, Movements
from xlmodel.models.ifrs17.closing.ledger import Closing, Ledger
from xlmodel.models.ifrs17.closing.opening import closing_row
from xlmodel.tables.words import say

Rows = list[dict[str, Any]]


def line_labels() -> dict[str, str]:
    return {
        "opening": say("Opening balance"),
        "revenue": say("Insurance revenue"),
        "claims_and_expenses": say("Claims and expenses incurred"),
        "acquisition_amortisation": say("Acquisition cash flows amortised"),
        "past_service": say("Changes for past service"),
        "losses": say("Losses and reversals"),
        NON_PERFORMANCE: say("Changes in the risk of reinsurers' default"),
        "investment_components": say("Investment components"),
        "csm_release": say("CSM released"),
        "ra_release": say("Risk adjustment released"),
        "experience": say("Experience adjustments"),
        "new_contracts": say("New contracts"),
        "estimates_adjusting_csm": say("Changes in estimates that adjust the CSM"),
        "finance": say("Finance expenses, OCI included"),
        "premiums_received": say("Premiums"),
        "acquisition_paid": say("Acquisition cash flows"),
        "claims_and_expenses_paid": say("Claims and expenses paid"),
        "closing": say("Closing balance"),
    }


def by_group(ledger: Ledger, years: list[tuple[str, int, Movements]]) -> pd.DataFrame:
    """Every amount of the statements, with a row for each group and year."""

    def row(name: str, number: int, year: Movements) -> dict[str, Any]:
        group = ledger.groups.get(name)
        return {
            "group": name,
            "year": number,
            "held": bool(group and group.held),
            **statements.accounts(year, ledger.options),
            **statements.revenue(year),
            **statements.service_expense(year),
            **vars(year.closing.measure.current),
            "csm_interest": year.csm_interest,
            "new_business_csm": year.new.csm,
        }

    frame = pd.DataFrame([row(*each) for each in years or [("", 0, NO_MOVEMENTS)]])
    amounts = frame.columns[3:]
    frame[amounts] = frame[amounts].astype(float) + 0.0
    return frame[: len(years)]


def one_closing(ledger: Ledger, closing: Closing) -> pd.DataFrame:
    return by_group(ledger, [(name, closing.number, year) for name, year in closing.years.items()])


def _totals(frame: pd.DataFrame, years: range) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By year: contracts issued, and reinsurance held."""
    amounts = frame.drop(columns=["group", "held"])
    issued, held = (
        amounts[frame["held"] == side].groupby("year").sum().reindex(years, fill_value=0.0)
        for side in (False, True)
    )
    return issued, held


class Accounts:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.last = ledger, ledger.closings[-1]
        self.years = [
            (name, closing.number, closing.years[name])
            for name in ledger.groups
            for closing in ledger.closings
            if name in closing.years
        ]
        self._default_changes = any(NON_PERFORMANCE in year.reestimates for *_, year in self.years)
        self.by_group = by_group(ledger, self.years)
        self.issued, self.held = _totals(self.by_group, ledger.timeline.closings)

    @cached_property
    def income(self) -> pd.DataFrame:
        issued, held = self.issued, self.held
        net = issued + held
        return issued.assign(
            reinsurance_premiums=0.0 - held["revenue"],
            reinsurance_recoveries=0.0 - held["service_expense"],
            service_result=net["revenue"] - net["service_expense"],
            reinsurance_finance_expense=held["finance_expense"],
            profit=net["profit"],
            oci=net["oci"],
            comprehensive_income=net["profit"] - net["oci"],
        ).reset_index()

    @cached_property
    def balance_sheet(self) -> pd.DataFrame:
        issued, held = self.issued, self.held
        return issued.assign(
            remaining_coverage=issued["lrc_bel"] + issued["lrc_ra"] + issued["csm"],
            incurred_claims=issued["lic_bel"] + issued["lic_ra"],
            reinsurance_asset=0.0 - held["liability"],
            net_liability=issued["liability"] + held["liability"],
            loss_recovery=0.0 - held["loss_component"],
            cumulative_oci=issued["cumulative_oci"] + held["cumulative_oci"],
        ).reset_index()

    @cached_property
    def figures(self) -> dict[str, float]:
        latest = {
            **self.income.iloc[-1],
            **self.balance_sheet.iloc[-1][["reinsurance_asset", "cumulative_oci"]],
        }
        in_oci = self.ledger.options.oci_option
        openings = [year.opening for year in self.ledger.closings[0].years.values()]
        latest["brought_forward"] = sum(b.liability - in_oci * b.curve_effect for b in openings)
        latest["closing"] = self.last.number
        return {
            figure.key: float(latest[figure.key])
            for figure in self.ledger.timeline.inputs.model.figures
        }

    def _rolled(self) -> Iterator[tuple[dict[str, Any], Movements]]:
        return (({"group": name, "year": number}, year) for name, number, year in self.years)

    def analysis(self) -> Rows:
        return [
            {**keys, "step": step, **dict(zip(statements.PARTS, parts + 0.0, strict=True))}
            for keys, year in self._rolled()
            for step, parts in statements.analysis(year).items()
            if parts.any()
            or step in ("opening", "closing")
            or keys["year"] > self.ledger.timeline.first
        ]

    def variances(self) -> Rows:
        rows = []
        for keys, year in self._rolled():
            if keys["year"] > self.ledger.timeline.first:
                for line, (expected, actual) in statements.variances(year).items():
                    found = {"expected": expected, "actual": actual, "variance": actual - expected}
                    rows.append({**keys, "line": line, **found})
        return rows

    def _paragraph(self, number: int, year: Movements, held: bool) -> dict[str, Floats]:
        """The line of §105(b) is shown only in books where the risk of default has changed."""
        is_100 = number == 100
        lines = statements.paragraph_100(year) if is_100 else statements.paragraph_101(year, held)
        if not self._default_changes:
            del lines[NON_PERFORMANCE]
        return {line: amounts + 0.0 for line, amounts in lines.items()}

    def reconciliation(self, paragraph: int) -> Rows:
        rows = []
        for keys, year in self._rolled():
            lines = self._paragraph(paragraph, year, self.ledger.groups[keys["group"]].held)
            rows += [
                {**keys, "component": name, **{line: row[at] for line, row in lines.items()}}
                for at, name in enumerate(statements.COMPONENTS[paragraph])
            ]
        return rows

    def _last_years(self, held: bool) -> list[Movements]:
        return [y for name, y in self.last.years.items() if self.ledger.groups[name].held == held]

    def note(self, paragraph: int) -> dict[str, Any]:
        labels, lines = line_labels(), self._paragraph(paragraph, NO_MOVEMENTS, False)
        columns: dict[str, Any] = {"line": [labels[line] for line in lines]}
        for held in {False, *(group.held for group in self.ledger.groups.values())}:
            years, prefix = (NO_MOVEMENTS, *self._last_years(held)), "held_" * held
            total = np.sum([[*self._paragraph(paragraph, y, held).values()] for y in years], axis=0)
            for key, column in zip(statements.COMPONENTS[paragraph], total.T, strict=True):
                columns[prefix + key] = column
            # Transfers between components cancel, but for a rounding error that would show as (0).
            sums, sizes = total.sum(axis=1), np.abs(total).sum(axis=1)
            columns[prefix + "total"] = np.where(np.abs(sums) > 1e-12 * sizes, sums, 0.0)
        return columns

    def csm_steps(self) -> dict[str, Any]:
        years = self._last_years(held=False)
        steps = {
            say("Opening balance"): sum(year.opening.csm for year in years),
            say("New contracts"): sum(year.new.csm for year in years),
            say("Interest"): sum(year.csm_interest for year in years),
            say("Changes in estimates"): sum(year.csm_adjustment for year in years),
            say("CSM released"): -sum(year.csm_release for year in years),
        }
        return {"step": list(steps), "amount": np.array(list(steps.values()), float) + 0.0}

    def new_business(self) -> Rows:
        rows, recognised = [], self.ledger.recognised
        for keys, year in self._rolled():
            if keys["group"] in recognised:
                recognised.remove(keys["group"])
                rows.append(keys | statements.new_contracts(year))
        return rows

    def transition(self) -> Rows:
        return [
            {"group": name, **vars(each), **vars(each.balances)}
            for name, each in self.ledger.closings[0].transitions.items()
        ]

    def carried(self) -> Rows:
        ledger = self.ledger
        return [
            closing_row(ledger.timeline, group, ledger.latest(name), ledger.options)
            for name, group in ledger.groups.items()
        ]

    @cached_property
    def run_off_by_group(self) -> pd.DataFrame:
        """Each group starts with its balances at the last closing."""
        later, years = self.ledger.run_off(), []
        for name in self.ledger.groups:
            now = Movements(self.ledger.latest(name), self.ledger.latest(name))
            numbered = enumerate([now, *later.get(name, ())], start=self.last.number)
            years += [(name, number, year) for number, year in numbered]
        return by_group(self.ledger, years)

    def run_off(self) -> pd.DataFrame:
        frame = self.run_off_by_group
        issued, held = _totals(frame, range(self.last.number, frame["year"].max() + 1))
        net = issued + held
        return issued.assign(
            held_csm=held["csm"],
            held_csm_release=held["csm_release"],
            net_liability=net["liability"],
            **net[["profit", "oci", "net_cash_flow", "cumulative_oci"]],
        ).reset_index()
