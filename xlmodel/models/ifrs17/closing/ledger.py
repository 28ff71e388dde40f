"""The books: every group carried from one closing to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlmodel.basis.blocks import Progress, part_of
from xlmodel.frameworks.ifrs17 import rolling
from xlmodel.frameworks.ifrs17.flows import CashFlows
from xlmodel.frameworks.ifrs17.risk import Estimate, Given
from xlmodel.frameworks.ifrs17.rolling import Balances, Change, Movements, Observed
from xlmodel.frameworks.ifrs17.transition import History, Transition, transition
from xlmodel.frameworks.ifrs17.valuation import Cash, Options, Valuation
from xlmodel.models.ifrs17.closing.actuals import Actuals
from xlmodel.models.ifrs17.closing.opening import Opening
from xlmodel.models.ifrs17.closing.transition import ceded_history
from xlmodel.models.ifrs17.sources import Group, Source, Stress, View
from xlmodel.models.ifrs17.timeline import Curves, Timeline
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say

NOTHING = Given(CashFlows.nothing())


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
        return self._close(last, replace(self.view, estimates=estimates, runs={}), curves)

    def _value(
        self, name: str, estimate: Estimate, at: int, curves: Curves, current: int | None = None
    ) -> Valuation:
        group = self.groups[name]
        locked = curves.discount(group.locked_in, at)
        rates = curves.discount(at if current is None else current, at)
        return Valuation(estimate, locked, rates, self.options, group.held)

    def _close(self, number: int, view: View, curves: Curves) -> Closing:
        closing = Closing(number, curves)
        for name in self.groups:
            if name in view.estimates:
                closing.valuations[name] = self._value(name, view.estimates[name], number, curves)
        if number == self.timeline.first == self.timeline.opening:
            self._open(closing)
            return closing
        if number > self.timeline.first:
            self._roll(closing, view)
        late = {name: v for name, v in closing.valuations.items() if name not in closing.years}
        for name, new in self._recognise(late).items():
            closing.years[name] = rolling.first_closing(new, number == 0)
        if number == 0:
            self._transition(closing)
        return closing

    def _open(self, closing: Closing) -> None:
        assert self.opening
        for name in self.groups:
            if name in self.opening.groups:
                valuation = closing.valuations.get(name)
                balances = self.opening.balances(name, valuation.measure() if valuation else None)
                closing.years[name] = Movements(balances, balances)

    def _recovery_share(self, ceded: Valuation, gross: Valuation) -> float:
        """§B119D"""
        recovered, claims = (each.locked.future_claims[:, 0].sum() for each in (ceded, gross))
        return float(np.clip(recovered / claims, 0, 1)) if claims else 0.0

    def _recognise(self, valuations: Mapping[str, Valuation]) -> dict[str, Balances]:
        new: dict[str, Balances] = {}
        for name, valuation in valuations.items():
            measure, group = valuation.measure(), self.groups[name]
            if measure.locked.lrc_bel and not measure.future_units:
                message = say(
                    "{name} has no coverage units, so its CSM cannot be released. Give them.",
                    name=name,
                )
                raise refusal(group.place, message)
            if group.reinsures is None:
                new[name] = rolling.recognise(measure)
            elif group.reinsures in new:
                share = self._recovery_share(valuation, valuations[group.reinsures])
                new[name] = rolling.recognise_held(measure, share, new[group.reinsures])
            else:  # §B119C: cover bought later recovers no loss.
                new[name] = rolling.recognise_held(measure, 0.0, Balances())
        return new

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
            if gross:  # §C16A
                share = self._recovery_share(valuation, gross)
                recovery = -share * closing.years[covered].closing.loss_component
                balances = Balances(balances.measure, balances.csm + recovery, recovery, 0.0, share)
            closing.years[name] = Movements(balances, balances)

    def _runs(self, name: str, view: View, closing: Closing) -> dict[str, Change]:
        """Runs 3 and 4, step by step. A risk adjustment that is not split keeps the old curve."""
        runs, at = {}, closing.number
        for step, estimates in view.runs.items():
            if name in estimates:
                locked = (
                    self._value(name, estimates[name], at, closing.curves, at - 1).measure().locked
                )
                runs[step] = locked.lrc_bel, locked.lrc_ra
        return runs

    def _roll(self, closing: Closing, view: View) -> None:
        number, curves = closing.number, closing.curves
        new = self._recognise(
            {
                name: self._value(name, view.new_business[name], number - 1, curves)
                for name in self.groups
                if name in view.new_business
            }
        )
        starts = self._carried(number) | new
        cash = self.actuals.cash(number, {n: start.measure.expected for n, start in starts.items()})
        for name, group in self.groups.items():
            if name not in starts:
                continue
            valuation = closing.valuations.get(name) or self._value(name, NOTHING, number, curves)
            measure, (actual, future_share) = valuation.measure(), cash[name]
            is_named = name in view.estimates or (name, number) in self.actuals.rows
            if not is_named and starts[name].is_over and actual == Cash():
                continue
            ra_before = view.ra_before.get(name)
            observed = Observed(
                measure,
                actual,
                self._runs(name, view, closing) or self._no_runs(name, view),
                None if ra_before is None else valuation.sign * ra_before,
                None if name in view.unsplit_claims else measure.prior_lic,
                future_share,
            )
            underlying = closing.years.get(group.reinsures or "", rolling.NO_MOVEMENTS)
            year = rolling.roll(
                starts[name], observed, self.options, underlying if group.held else None
            )
            closing.years[name] = year
        for name in new:
            closing.years[name] = rolling.as_new_business(closing.years[name])

    def _no_runs(self, name: str, view: View) -> dict[str, Change]:
        """Contracts that have all left are experience. Estimates are revised in one step."""
        return {} if name in view.estimates else {rolling.RUNS[0]: (0.0, 0.0)}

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
                group = self.groups[name]
                valuation = last.valuations.get(name) or self._value(
                    name, NOTHING, last.number, last.curves
                )
                underlying = years.get(group.reinsures or "", []) if group.held else None
                years[name] = list(rolling.run_off(balances, valuation, self.options, underlying))
        return years
