"""One run of one part: its contracts, the assumptions that it takes, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.basis.blocks import Progress, no_progress
from xlmodel.frameworks.ifrs17.flows import ProfitShare
from xlmodel.frameworks.ifrs17.risk import LANES_NOW, Modelled, RiskModel, lane_of
from xlmodel.models.ifrs17.contracts.books import Books, Reading
from xlmodel.models.ifrs17.contracts.calibration import Assumed, Calibrator
from xlmodel.models.ifrs17.contracts.cash_flows import Layout, reserve_payments
from xlmodel.models.ifrs17.contracts.parts import Part, Product
from xlmodel.models.ifrs17.sources import Stress
from xlmodel.products.loan.reporting import lines
from xlmodel.products.loan.reporting.compression import compress
from xlmodel.products.loan.reporting.lines import CEDED, CLAIMS, GROSS, PAID, PREMIUMS, Contracts
from xlmodel.products.loan.reporting.lives import Lives
from xlmodel.products.loan.reporting.model_points import LossRatios
from xlmodel.products.loan.reporting.projection import Basis, no_totals, project, value_each
from xlmodel.products.states import COVERS, DEATH
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say


@dataclass(frozen=True, eq=False)
class Run:
    part: Part
    reading: Reading | None  # None where every contract has ended
    basis: Basis | None
    layout: Layout
    risks: RiskModel
    ceded: Floats  # [row, line]
    with_reserves: bool
    lapse_factor: float = 1.0
    looks_ahead: bool = True  # The next closing starts from it.

    @property
    def signature(self) -> tuple[Any, ...]:
        """Runs that have the same one give the same flows."""
        ratios = self.basis[2:] if isinstance(self.basis, LossRatios) else ()
        arrays = (*ratios, *(np.asarray(value) for value in vars(self.risks).values()))
        terms = self.layout.reinsurer_default, self.layout.sharing
        return id(self.reading), *terms, *(array.tobytes() for array in arrays)

    def contracts(self, codes: Ints, band: int | None) -> tuple[Contracts, Ints]:
        """With their groups, compressed if there is a `band`. `codes` is by row of the part."""
        assert self.reading
        contracts, groups = self.reading.contracts, codes[self.reading.book.rows]
        return compress(contracts, groups, band) if band else (contracts, groups)

    @property
    def for_now(self) -> "Run":
        """The same run, for its value at the closing alone."""
        return replace(self, looks_ahead=False)

    def estimates(
        self, codes: Ints, band: int | None, progress: Progress = no_progress
    ) -> dict[int, tuple[Modelled, Modelled]]:
        """By group, gross then ceded."""
        factors, totals = self.lapse_factor * self.risks.lapse_factors, {}
        factors = factors if self.looks_ahead else factors[:LANES_NOW]
        years = max(self.reading.book.years if self.reading else 1, self.part.years)
        if self.basis:
            totals = project(*self.contracts(codes, band), self.basis, factors, years, progress)
        estimates = {}
        for code in np.unique(codes).tolist():
            rows = np.flatnonzero((codes == code) & self.with_reserves)
            reserves = reserve_payments(self.part, rows, self.ceded, years)
            own, pair = totals.get(code) or no_totals(len(factors), years), []
            for basis in (GROSS, CEDED):
                lanes = [
                    self.layout.flows(own, reserves, lane, basis) for lane in range(len(factors))
                ]
                months = max(lane.months_used for lane in lanes)
                pair.append(Modelled(tuple(lane.trimmed(months) for lane in lanes), self.risks))
            estimates[code] = pair[GROSS], pair[CEDED]
        return estimates

    def margins(self, discount: Floats) -> Floats:
        """By row, the contract's own CSM, or its loss, over the value of its premiums."""
        margins = np.zeros(len(self.part.table))
        if not (self.reading and self.basis):
            return margins
        months, layout = 12 * self.reading.book.years, self.layout
        factors = np.tile(discount[:months], (lines.LINES, 1))
        factors[PAID:] = discount[1 : months + 1]
        factors[PAID + DEATH] = np.correlate(discount[1:], layout.settlement)[:months]
        lapses = self.risks.lapse_factors[:LANES_NOW]
        values = value_each(self.reading.contracts, self.basis, lapses, factors).T

        def liability(risk: str, factor: float) -> Floats:
            own = values[:, lane_of(factor) if risk == "lapse" else 0]
            scale = (1 + layout.handling) * np.array([factor if risk == c else 1 for c in COVERS])
            premiums = own[PREMIUMS : PREMIUMS + 2].sum(axis=0)
            expenses = own[lines.EXPENSES] * (factor if risk == "expenses" else 1)
            costs = own[lines.ACQUISITION] + expenses
            shared = layout.sharing.result(premiums, costs + scale @ own[CLAIMS : CLAIMS + 2])
            shared = shared.clip(0) if layout.sharing.floored else shared
            return costs + scale @ own[PAID:] + shared - premiums

        margin = -liability("", 1) - self.risks.adjustment(self.risks.deviations(liability))
        premiums = values[PREMIUMS : PREMIUMS + 2, 0].sum(axis=0)
        margins[self.reading.book.rows] = np.where(
            premiums > 0, ratio(margin, premiums), np.sign(margin)
        )
        return margins


def _ceded_sharing(part: Part, ceded: Floats, sharing: ProfitShare) -> ProfitShare:
    """A `ceded_share` cedes its part of the profit share, and a treaty does not."""
    by_quota = part.table.numbers("ceded_share") > 0 if part.has_points else np.zeros(1, bool)
    if not by_quota.any():
        return ProfitShare()
    if sharing.share and (by_treaty := ceded.any(axis=1) & ~by_quota).any():
        message = say(
            "{name} has a profit share, so its points are all ceded by treaties or all by "
            "ceded_share. Fill this one in, or part them into two portfolios.",
            name=part.portfolio,
        )
        raise refusal(part.table.place(int(by_treaty.argmax()), "ceded_share"), message)
    return sharing


@dataclass(frozen=True)
class Planner:
    """It sets runs up, and raises InputError for one that cannot be made."""

    books: Books
    calibrator: Calibrator
    risks: Mapping[int, RiskModel]

    def _assumed(self, part: Part, closing: int, at: int, stress: Stress) -> Assumed:
        assumed, years = self.calibrator.assumed(part, closing, stress.calibration), at - closing
        lapses = None if assumed.lapses is None else assumed.lapses[12 * years :]
        return Assumed(assumed.loss_ratios[:, years:], lapses)

    def run(
        self, part: Part, at: int, assumed: int, lapses: int, stress: Stress | None = None
    ) -> Run:
        """From closing `at`, on the assumptions of one closing and the lapses of another."""
        books, timeline, stress = self.books, self.books.timeline, stress or Stress()
        reading: Reading | None = None
        basis: Basis | None = None
        if part.months.any():
            tables = books.pricing_tables(part, assumed)
            rates = self._assumed(part, lapses, at, stress).lapses if part.has_points else None
            if rates is None:
                tables |= books.tables(part, ["lapse"], lapses)
                books.need(part, tables, "lapse")
            factors = {
                name: stress[name] for name in ("mortality", "incidence") if stress[name] != 1
            }
            reading = books.read(part, at, assumed, tables, factors)
            book, shared = reading.book, reading.shared_rates
            basis = Lives(shared, book.terms, book.claim_tables.best_estimate)
            if part.has_points:
                ratios = self._assumed(part, assumed, at, stress).loss_ratios[:, : book.years]
                rates = np.zeros(0) if rates is None else rates[: 12 * book.years]
                basis = LossRatios(shared, book.terms, np.repeat(ratios, 12, axis=1), rates)
        sharing = Product(timeline, part, assumed).sharing
        ceded = books.ceded(part)
        layout = Layout(
            reading.book.settlement if reading else np.ones(1),
            reading.book.terms.claims_expense if reading else 0.0,
            timeline.setting("reinsurer_default", assumed),
            timeline.inputs.settings["coverage_units"],
            sharing,
            _ceded_sharing(part, ceded, sharing),
        )
        risks, is_now = self.risks[assumed], at == part.closing
        return Run(part, reading, basis, layout, risks, ceded, is_now, stress["lapse"])
