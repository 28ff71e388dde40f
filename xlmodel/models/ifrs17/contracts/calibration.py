"""A product's loss ratios and lapses: as given, or calibrated on what was known at a closing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, ratio, sum_by_year
from xlmodel.basis.continuance import survivors
from xlmodel.experience import loss_ratios as estimators
from xlmodel.models.ifrs17.cells import every_column
from xlmodel.models.ifrs17.contracts.books import Books, Reading
from xlmodel.models.ifrs17.contracts.parts import Part, Product
from xlmodel.models.ifrs17.contracts.triangles import Triangle, Triangles
from xlmodel.models.ifrs17.declared.columns import MAX_YEARS
from xlmodel.models.ifrs17.declared.contract_inputs import DECREMENTS
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.shared.policy_rows import whole
from xlmodel.products.loan.reporting import ratio_curves
from xlmodel.products.loan.reporting.lines import CLAIMS, PREMIUMS
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import Findings, InputError, refusal
from xlmodel.tables.words import say

YEARS = 2 * MAX_YEARS


@dataclass(frozen=True)
class Assumed:
    """From the closing at which they were set."""

    loss_ratios: Floats  # [cover, year]
    lapses: Floats | None  # annual rates by month; None where each point reads the lapse table


def _held(values: Floats, length: int) -> Floats:
    """A gap takes the value before it, or else the next one, and the last value runs on."""
    series = pd.Series(values).reindex(range(length))
    return series.ffill().bfill().fillna(0).to_numpy()


class Calibrator:
    """Each method raises InputError where its data are missing."""

    def __init__(
        self, timeline: Timeline, books: Books, parts: Sequence[Part], findings: Findings
    ) -> None:
        self.timeline, self.books, self.findings = timeline, books, findings
        self.parts = [part for part in parts if part.has_points]
        self.triangles = Triangles(timeline, findings)
        self._assumed: dict[tuple[str, int, str], Assumed] = {}
        if history := timeline.tables.get("history"):
            premiums = history["death_premiums"] + history["disability_premiums"]
            message = say("This is more than the whole that it is part of. Mend one of them.")
            history.refuse_rows(
                findings, history["lapses"] > history["policies"], "lapses", message
            )
            key = "new_business_premiums"
            history.refuse_rows(findings, history[key] > premiums + 1, key, message)

    def method(self, part: Part, closing: int) -> str:
        return Product(self.timeline, part, closing)["calibration"]

    def assumed(self, part: Part, closing: int, method: str | None = None) -> Assumed:
        """On the points of that closing, or else on the next ones taken back to it."""
        key = part.portfolio, closing, method or self.method(part, closing)
        if key not in self._assumed:
            own = [p for p in self.parts if p.portfolio == part.portfolio and p.closing >= closing]
            # The next closing values its own points, with any new cover, on these assumptions.
            valued = [own[0], *(each for each in own if each.closing == closing + 1)]
            sold = np.any([each.annual_premiums.any(axis=0) for each in valued], axis=0)
            calibration = _Calibration(self, own[0], closing, key[2], chosen=not method)
            self._assumed[key] = calibration.assumed(sold)
        return self._assumed[key]

    def history(self, portfolio: str, closing: int) -> pd.DataFrame:
        """By calendar year, with every column."""
        table = self.timeline.tables.get("history")
        if table is None:
            return pd.DataFrame()
        frame = every_column(table)
        known = (frame["portfolio"] == portfolio) & (
            frame["calendar_year"] <= self.timeline.date(closing).year
        )
        return frame[known].set_index(whole(table, "calendar_year")[known]).sort_index()

    def observed_lapses(self, portfolio: str, closing: int, basis: str) -> pd.Series:
        """For each year that shows them."""
        past = self.history(portfolio, closing)
        if past.empty:
            return pd.Series(dtype=float)
        if basis == "counts":
            return pd.Series(ratio(past["lapses"], past["policies"]), past.index).dropna()
        past = past.reindex(range(past.index[0], past.index[-1] + 1))
        turnover = (past["death_premiums"] + past["disability_premiums"]).to_numpy()
        rates = estimators.turnover_lapses(turnover, past["new_business_premiums"].to_numpy())
        return pd.Series(rates, past.index[1:]).dropna()


class _Calibration:
    """One method, for one product at one closing."""

    def __init__(
        self, calibrator: Calibrator, part: Part, closing: int, method: str, chosen: bool
    ) -> None:
        self.calibrator, self.part, self.closing, self.method = calibrator, part, closing, method
        self.timeline, self.books = calibrator.timeline, calibrator.books
        self.product = Product(self.timeline, part, closing)
        self.year = self.timeline.date(closing).year
        self.past = calibrator.history(part.portfolio, closing)
        self.findings = calibrator.findings if chosen else Findings()

    def _lacks(self, what: str) -> InputError:
        message = say(
            "The {method} calibration of {name} at closing {closing} needs {what}. Give it, or "
            "choose another calibration.",
            method=self.method,
            name=self.part.portfolio,
            closing=self.closing,
            what=what,
        )
        return refusal(self.product.table.place(0, "calibration"), message)

    def _given(self, sold: Flags) -> Assumed:
        ratios = np.zeros((len(COVERS), YEARS))
        for cover in np.flatnonzero(sold):
            ratios[cover] = self._given_ratios(COVERS[cover])
        if (rate := self.product["lapse_rate"]) is not None:
            return Assumed(ratios, np.full(12 * YEARS, rate))
        if not self.timeline.rows_at("lapse", self.closing, self.part.portfolio):
            raise self._lacks(say("a lapse_rate, or a lapse table"))
        return Assumed(ratios, None)

    def assumed(self, sold: Flags) -> Assumed:
        """`sold` tells which covers need a loss ratio."""
        if self.method == "given":
            return self._given(sold)
        statistical = self.method.startswith("statistical")
        level = self._poisson_ratio if statistical else self._chain_ladder_ratio
        levels = np.array([level(c) if s else 0.0 for c, s in zip(COVERS, sold, strict=True)])
        if statistical and self.product["confidence"] != 0.5:
            message = say("Away from 50%, the estimate is not the mean that IFRS 17 asks for.")
            self.findings.note(self.product.table.place(0, "confidence"), message)
        if self.method.endswith("curves"):
            return self._curves(levels, self._bernoulli_lapses() if statistical else None)
        rate = self._bernoulli_lapses() if statistical else self._mean_lapses()
        return Assumed(np.outer(levels, np.ones(YEARS)), np.full(12 * YEARS, rate))

    def _given_ratios(self, cover: str) -> Floats:
        rows = self.timeline.rows_at("loss_ratios", self.closing, self.part.portfolio)
        constant = self.product[f"{cover}_loss_ratio"]
        years = self.closing + 1 + np.arange(YEARS)
        first = rows["year"].min() if rows else np.inf
        if constant is None and first > max(self.closing, 0) + 1:
            raise self._lacks(
                say("a {cover} loss ratio for year {year}", cover=cover, year=years[0])
            )
        if rows is None:
            return np.full(YEARS, constant)
        bands = rows.frame.sort_values("year")
        ratios = np.append(bands[cover].iloc[0] if constant is None else constant, bands[cover])
        return ratios[np.searchsorted(bands["year"], years, side="right")]

    def _triangle(self, cover: str) -> Triangle:
        if triangle := self.calibrator.triangles.at(self.part.portfolio, cover, self.closing):
            return triangle
        raise self._lacks(say("a {cover} triangle up to {year}", cover=cover, year=self.year))

    def _premiums(self, cover: str, years: Sequence[int]) -> Floats:
        for year in years:
            if year not in self.past.index or not self.past[f"{cover}_premiums"][year]:
                raise self._lacks(
                    say("the {cover} premiums of {year} in history", cover=cover, year=year)
                )
        return self.past[f"{cover}_premiums"][years].to_numpy()

    def _ultimates(self, cover: str) -> Floats:
        self._triangle(cover)
        return self.calibrator.triangles.developed(
            self.part.portfolio, cover, self.closing
        ).ultimates

    def _chain_ladder_ratio(self, cover: str) -> float:
        return float(self._ultimates(cover)[-1] / self._premiums(cover, [self.year])[0])

    def _poisson_ratio(self, cover: str) -> float:
        triangle = self._triangle(cover)
        if cover == "death":
            costs = self._ultimates(cover)
        else:
            costs = estimators.completed_costs(triangle.paid, self._claim_duration())
        cost = estimators.compound_poisson_cost(costs, self.product["confidence"])
        return cost / float(self._premiums(cover, triangle.years.tolist()).mean())

    def _reading(self, names: Sequence[str], at: int) -> Reading:
        """The points at a closing, with these decrement tables."""
        tables = self.books.tables(self.part, names, self.closing)
        needed = {"mortality", "lapse"} | (
            {"incidence", "continuance"} if self.part.annual_premiums[:, 1].any() else set()
        )
        for name in sorted(needed & set(names) - set(tables)):
            if name != "continuance" or "incapacity" not in tables:
                raise self._lacks(say("a table named {name}", name=name))
        if not self.part.months.any():
            raise self._lacks(say("model points in force"))
        tables |= self.books.pricing_tables(self.part, self.closing)
        return self.books.read(self.part, at, self.closing, tables)

    def _claim_duration(self) -> float:
        """In years, for a claim that starts at the portfolio's mean age."""
        if (given := self.product["claim_duration"]) is not None:
            return given
        book = self._reading(DECREMENTS[2:], self.closing).book
        loans, table = (
            book.loans[book.loans["disability_months"] > 0],
            book.claim_tables.best_estimate,
        )
        if not loans["count"].any():
            return 0.0
        age = int(np.average(loans["age_months"], weights=loans["count"]) // 12)
        months = survivors(table.stay).sum(axis=1)[table.rows[loans["continuance_class"], age]]
        return float(np.average(months, weights=loans["count"])) / 12

    def _mean_lapses(self) -> float:
        basis = self.product["lapse_basis"]
        rates = self.calibrator.observed_lapses(self.part.portfolio, self.closing, basis)
        if rates.empty and basis == "counts":
            raise self._lacks(say("policies and lapses in history"))
        if rates.empty:
            raise self._lacks(say("new_business_premiums in history"))
        if rates.mean() < 0:
            message = say(
                "The turnover of {name} grows even without its new business, so it shows no "
                "lapses. Use a lapse_basis of counts.",
                name=self.part.portfolio,
            )
            raise refusal(self.product.table.place(0, "lapse_basis"), message)
        if basis == "turnover":
            message = say(
                "Lapses from turnover include the fall of premiums with the balance, which the "
                "projection applies again. A lapse_basis of counts avoids that."
            )
            self.findings.note(self.product.table.place(0, "lapse_basis"), message)
        return float(rates.mean())

    def _bernoulli_lapses(self) -> float:
        years = self.calibrator.observed_lapses(self.part.portfolio, self.closing, "counts").index
        if years.empty:
            raise self._lacks(say("policies and lapses in history"))
        lapses, policies = self.past.loc[years, ["lapses", "policies"]].sum()
        return estimators.bernoulli_lapses(lapses, policies, self.product["confidence"])

    def _curves(self, levels: Floats, lapse_level: float | None) -> Assumed:
        """They start a year early, and are scaled to the levels observed in that year."""
        if self.part.closing > self.closing == self.timeline.opening:
            message = say(
                "The curves of {name} at closing {closing} are rebuilt on later model points, "
                "which can change the margin and the groups of new contracts. Add the points of "
                "that closing.",
                name=self.part.portfolio,
                closing=self.closing,
            )
            self.findings.note(self.product.table.place(0, "calibration"), message)
        reading = self._reading((*DECREMENTS, "lapse"), self.closing - 1)
        selection, book = np.ones((2, YEARS)), reading.book
        if rows := self.books.tables(self.part, ["selection"], self.closing).get("selection"):
            selection[:, whole(rows, "policy_year") - 1] = [rows.numbers(cover) for cover in COVERS]
        tables = ratio_curves.Decrements(
            reading.shared_rates, book.terms, book.claim_tables.best_estimate, selection
        )
        costs = ratio_curves.expected_costs(reading.contracts, tables, book.years)
        yearly = sum_by_year(costs)
        curves = ratio(yearly[CLAIMS : CLAIMS + 2], yearly[PREMIUMS : PREMIUMS + 2])
        monthly = ratio(costs[ratio_curves.LAPSED], costs[ratio_curves.EXPOSED])
        lapses = _held(1 - (1 - monthly) ** 12, 12 * (YEARS + 1))
        if not (curves[levels > 0, 0] > 0).all() or (lapse_level and not lapses[:12].any()):
            raise self._lacks(say("tables that give claims and lapses in {year}", year=self.year))
        if lapse_level is not None:
            lapses = (lapses * np.nan_to_num(ratio(lapse_level, lapses[:12].mean()))).clip(max=1)
        anchored = np.nan_to_num(ratio(levels, curves[:, 0]))[:, None] * curves
        return Assumed(np.array([_held(curve, YEARS + 1)[1:] for curve in anchored]), lapses[12:])
