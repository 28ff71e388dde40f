"""The books: every group carried from one closing to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from xlmodel.basis.blocks import Progress, part_of
from xlmodel.frameworks.ifrs17 import rolling
from xlmodel.frameworks.ifrs17.flows import CashFlows
from xlmodel.frameworks.ifrs17.risk import Estimate, Given
from xlmodel.frameworks.ifrs17.rolling import (
    EXPERIENCE,
    NON_PERFORMANCE,
    RUNS,
    Balances,
    Change,
    Movements,
    Observed,
)
from xlmodel.frameworks.ifrs17.transition import History, Transition, transition
from xlmodel.frameworks.ifrs17.valuation import Cash, Measure, Options, Valuation
from xlmodel.models.ifrs17.closing.actuals import Actual, Actuals
from xlmodel.models.ifrs17.closing.opening import Opening
from xlmodel.models.ifrs17.closing.transition import ceded_history
from xlmodel.models.ifrs17.sources import Estimates, Group, Source, Stress, View, no_units_message
from xlmodel.models.ifrs17.timeline import Curves, Timeline
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say

NOTHING = Given(CashFlows.nothing())
UNITS_JUMP = 30
"""From one year to the next. Capital is over 30 times premiums, and a cohort's first year at least
a twelfth of its second."""


@dataclass
class Closing:
    """One closing of the books, by group."""

    number: int
    curves: Curves
    years: dict[str, Movements] = field(default_factory=dict)
    valuations: dict[str, Valuation] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)

    @property
    def balances(self) -> dict[str, Balances]:
        return {name: year.closing for name, year in self.years.items()}


@dataclass
class Ledger:
    timeline: Timeline
    options: Options
    groups: Mapping[str, Group]  # each one before any reinsurance of it
    sources: Sequence[Source]
    actuals: Actuals
    histories: Mapping[str, History]
    opening: Opening | None
    closings: list[Closing] = field(default_factory=list)
    view: View = field(default_factory=View)  # at the last of them

    def advance(self, last: int, progress: Progress) -> None:
        """Close every year up to this one, unless that is done."""
        numbers = self.timeline.closings[len(self.closings) : last + 1 - self.timeline.first]
        for done, number in enumerate(numbers):
            self.view = View()
            for source in self.sources:
                stage = part_of(progress, done / len(numbers), (done + 1) / len(numbers))
                self.view.add(source.view(number, stage))
            if self.closings:
                self.closings[-1].valuations.clear()
            self.closings.append(self._close(number, self.view, self.timeline.curves))

    def restated(self, stress: Stress) -> Closing:
        """The last closing again, from the same opening, on other assumptions."""
        estimates, last = dict(self.view.estimates), self.timeline.last
        for source in self.sources:
            estimates |= source.restated(self.view.estimates, stress)
        curves = self.timeline.curves.shocked(last, stress["curve"], stress.curve_shift)
        runs = self.view.runs  # Only the step that the CSM does not absorb has to be told apart.
        runs = {s: runs[s] for s in (EXPERIENCE, NON_PERFORMANCE) if NON_PERFORMANCE in runs}
        return self._close(last, replace(self.view, estimates=estimates, runs=runs), curves)

    def _value(
        self, name: str, estimate: Estimate, at: int, curves: Curves, current: int | None = None
    ) -> Valuation:
        group = self.groups[name]
        locked = curves.discount(group.locked_in, at)
        rates = curves.discount(at if current is None else current, at)
        return Valuation(estimate, locked, rates, self.options, group.held)

    def _values(self, estimates: Estimates, at: int, curves: Curves) -> dict[str, Valuation]:
        return {n: self._value(n, estimates[n], at, curves) for n in self.groups if n in estimates}

    def _valuation(self, name: str, closing: Closing) -> Valuation:
        """A group without cash flows has ended."""
        own = closing.valuations.get(name)
        return own or self._value(name, NOTHING, closing.number, closing.curves)

    def _close(self, number: int, view: View, curves: Curves) -> Closing:
        closing = Closing(number, curves, valuations=self._values(view.estimates, number, curves))
        if number == self.timeline.first == self.timeline.opening:
            self._open(closing)
            return closing
        carried = self._carried(number)
        new = self._recognise(self._values(view.new_business, number - 1, curves))
        late = {n: each for n, each in closing.valuations.items() if n not in carried | new}
        for name, balances in self._recognise(late).items():
            closing.years[name] = rolling.first_closing(balances, number == 0)
        if number == 0:
            self._transition(closing)
        else:
            self._roll(closing, view, carried, new)
        closing.years = {name: closing.years[name] for name in self.groups if name in closing.years}
        return closing

    def _open(self, closing: Closing) -> None:
        assert self.opening
        for name in self.groups:
            if name in self.opening.groups:
                valuation = closing.valuations.get(name)
                balances = self.opening.balances(name, valuation.measure() if valuation else None)
                closing.years[name] = Movements(balances, balances)

    def _recognise(self, valuations: Mapping[str, Valuation]) -> dict[str, Balances]:
        """§B119C: cover bought after the group that it reinsures recovers no loss made so far."""
        new: dict[str, Balances] = {}
        for name, valuation in valuations.items():
            measure, group = valuation.measure(), self.groups[name]
            if measure.locked.lrc_bel and not measure.future_units:
                raise refusal(group.place, no_units_message(name))
            if group.reinsures is None:
                new[name] = rolling.recognise(measure)
            else:
                new[name] = rolling.recognise_held(measure, new.get(group.reinsures))
        return new

    def _note_units(self, name: str, year: int, served: float, closing: Measure) -> None:
        """Units on two scales release almost all of the CSM, or almost none."""
        following = closing.expected.coverage_units
        goes_on = closing.future_units > 1.5 * following  # A last year may be very short.
        if goes_on and 0 < UNITS_JUMP * min(served, following) < max(served, following):
            message = say(
                "{name} has {served} coverage units in year {year} and {following} in the next. "
                "Keep them on one scale, or its CSM is released wrongly.",
                name=name,
                served=f"{served:.6g}",
                year=year,
                following=f"{following:.6g}",
            )
            self.timeline.findings.note(self.groups[name].place, message)

    def _transition(self, closing: Closing) -> None:
        thesis = self.timeline.inputs.settings["transition_method"] == "thesis"
        for name, valuation in closing.valuations.items():
            group, history = self.groups[name], self.histories.get(name)
            covered = group.reinsures or ""
            gross = closing.valuations.get(covered)
            if history is None and gross and covered in self.histories:
                history = ceded_history(self.histories[covered], gross.flows, valuation.flows)
            if history is None:
                continue
            years = len(history.premiums)
            discount = closing.curves.discount(-years, -years)[: 12 * years + 1 : 12]
            closing.transitions[name] = transition(
                history, valuation, discount, self.options, thesis
            )
            balances = closing.transitions[name].balances
            if name in self.histories and not thesis:
                self._note_units(name, 0, history.coverage_units[-1], balances.measure)
            if gross:
                balances = rolling.with_recovery(balances, closing.years[covered].closing)
            closing.years[name] = Movements(balances, balances)

    def _runs(self, name: str, view: View, closing: Closing) -> dict[str, Change]:
        """Runs 3 and 4, step by step. A risk adjustment that is not split keeps the old curve."""
        if name not in view.estimates:  # Contracts that have all left are experience.
            return {EXPERIENCE: (0.0, 0.0)}
        runs, at = {}, closing.number
        for step in RUNS:
            if estimate := view.runs.get(step, {}).get(name):
                locked = self._value(name, estimate, at, closing.curves, at - 1).measure().locked
                runs[step] = locked.lrc_bel, locked.lrc_ra
        return runs

    def _observed(self, name: str, view: View, closing: Closing, actual: Actual) -> Observed:
        valuation, ra_before = self._valuation(name, closing), view.ra_before.get(name)
        measure = valuation.measure()
        if not self.groups[name].held:
            self._note_units(name, closing.number, actual.cash.coverage_units, measure)
        return Observed(
            measure,
            actual.cash,
            runs=self._runs(name, view, closing),
            ra_before=None if ra_before is None else valuation.sign * ra_before,
            prior_lic=None if name in view.unsplit_claims else measure.prior_lic,
            future_service_share=actual.future_service_share,
        )

    def _roll(
        self,
        closing: Closing,
        view: View,
        carried: dict[str, Balances],
        new: dict[str, Balances],
    ) -> None:
        """Through the year, from the balances carried forward and those of its new business."""
        number, starts, rolled = closing.number, carried | new, dict[str, Movements]()
        actuals = self.actuals.cash(number, {n: s.measure.expected for n, s in starts.items()})
        for name in (name for name in self.groups if name in starts):
            is_named = name in view.estimates or (name, number) in self.actuals.rows
            if not is_named and starts[name].is_over and actuals[name].cash == Cash():
                continue
            underlying = None
            if (covered := self.groups[name].reinsures) is not None:
                # New cover has already recovered the first loss of the new business under it.
                years = rolled if name in new else closing.years
                underlying = years.get(covered, rolling.NO_MOVEMENTS)
            observed = self._observed(name, view, closing, actuals[name])
            rolled[name] = year = rolling.roll(starts[name], observed, self.options, underlying)
            closing.years[name] = rolling.as_new_business(year) if name in new else year

    def _carried(self, number: int) -> dict[str, Balances]:
        """The latest balances of every group recognised before this closing."""
        earlier = self.closings[: number - self.timeline.first]
        return {name: balances for each in earlier for name, balances in each.balances.items()}

    def latest(self, name: str) -> Balances:
        year = self.closings[-1].years.get(name)
        return year.closing if year else Balances()

    @property
    def recognised(self) -> set[str]:
        """The groups that these closings recognise, which are those not brought forward."""
        opens = self.opening and self.opening.closing == self.timeline.first
        older = {*self.histories, *(self.opening.groups if self.opening and opens else ())}
        return {
            name
            for name, group in self.groups.items()
            if name not in older and not (group.cohort == 0 and group.reinsures in self.histories)
        }

    def run_off(self) -> dict[str, list[Movements]]:
        """By group, each year after the last closing if all goes as expected."""
        last, years = self.closings[-1], dict[str, list[Movements]]()
        for name, balances in last.balances.items():
            if not balances.is_over:
                group, valuation = self.groups[name], self._valuation(name, last)
                underlying = years.get(group.reinsures or "", []) if group.held else None
                years[name] = list(rolling.run_off(balances, valuation, self.options, underlying))
        return years
