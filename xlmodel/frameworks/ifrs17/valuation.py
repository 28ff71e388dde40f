"""An estimate valued on the locked-in and the current curve: all that a roll-forward needs."""

from dataclasses import dataclass, field

import numpy as np

from xlmodel.basis.arrays import Floats, sum_from
from xlmodel.frameworks.ifrs17.flows import FUTURE, PresentValues
from xlmodel.frameworks.ifrs17.risk import Estimate


@dataclass(frozen=True)
class Options:
    """The accounting policies that the standard leaves open, and one that it does not."""

    discount_units: bool = False
    oci_option: bool = True  # §88(b)
    split_ra_finance: bool = False  # §81
    amortise_acquisition: bool = True  # §B125


@dataclass(frozen=True)
class Fulfilment:
    """The fulfilment cash flows for remaining coverage (lrc) and for incurred claims (lic)."""

    lrc_bel: float = 0.0
    lrc_ra: float = 0.0
    lic_bel: float = 0.0
    lic_ra: float = 0.0

    @property
    def lrc(self) -> float:
        return self.lrc_bel + self.lrc_ra

    @property
    def total(self) -> float:
        return self.lrc + self.lic_bel + self.lic_ra


@dataclass(frozen=True)
class Cash:
    """One year's flows, undiscounted, and its coverage units."""

    premiums: float = 0.0
    acquisition: float = 0.0
    expenses: float = 0.0  # the partner's profit share included
    claims: float = 0.0  # paid on the year's own accidents
    prior_claims: float = 0.0  # paid on earlier ones
    investment_component: float = 0.0
    coverage_units: float = 0.0

    @property
    def net(self) -> float:
        return self.premiums - self.acquisition - self.expenses - self.claims - self.prior_claims


@dataclass(frozen=True)
class Outlook:
    """The coming year as expected, and its closing at locked-in rates: run 2 of the analysis."""

    rate: float = 0.0  # the locked-in forward
    lrc_interest: float = 0.0
    lic_interest: float = 0.0
    lrc_bel: float = 0.0
    lrc_ra: float = 0.0
    outgo: float = 0.0
    latest_lic: float = 0.0  # on the coming year's accidents
    prior_lic: float = 0.0


@dataclass(frozen=True)
class Measure:
    """A group at one closing, before any CSM."""

    current: Fulfilment = field(default_factory=Fulfilment)
    locked: Fulfilment = field(default_factory=Fulfilment)
    expected: Cash = field(default_factory=Cash)
    outlook: Outlook = field(default_factory=Outlook)
    outgo: float = 0.0  # the locked-in value of future claims and expenses
    premiums: float = 0.0  # likewise
    prior_lic: float = 0.0  # the locked-in value of claims from before the year just ended
    future_units: float = 0.0
    future_acquisition: float = 0.0  # undiscounted


class Valuation:
    """Reinsurance `held` has every amount reversed, so that groups add up to the net position."""

    def __init__(
        self, estimate: Estimate, locked: Floats, current: Floats, options: Options, held: bool
    ) -> None:
        self.estimate, self.flows, self.sign = estimate, estimate.flows, -1.0 if held else 1.0
        self.locked = PresentValues(self.flows, locked)
        self.current = PresentValues(self.flows, current)
        self._current_ra = self._locked_ra = estimate.risk_adjustment(current)
        if options.split_ra_finance:
            self._locked_ra = estimate.risk_adjustment(locked)
        self._units, self._future_units = self.locked.units(options.discount_units)
        self._future_acquisition = sum_from(self.flows.acquisition)[::12]
        self._is_empty = not (self.flows.months_used or self._current_ra.any())

    def _fulfilment(self, values: PresentValues, ra: Floats, year: int) -> Fulfilment:
        amounts = values.lrc[year], ra[0, year], values.lic[year], ra[1, year]
        return Fulfilment(*(self.sign * np.array(amounts)).tolist())

    def _coming_year(self, year: int) -> tuple[Cash, Outlook]:
        flows, values, months = self.flows, self.locked, slice(12 * year, 12 * year + 12)
        growth = values.discount[months.start : months.stop + 1] / values.discount[months.stop] - 1
        premiums, acquisition = flows.premiums[months], flows.acquisition[months]
        expenses = flows.expenses[months] + flows.profit_share[months]
        claims = flows.claims[:, FUTURE + year, months].sum(axis=0)
        prior_claims = flows.claims[:, : FUTURE + year, months].sum(axis=(0, 1))
        lines = premiums, acquisition, expenses, claims, prior_claims, flows.investment[months]
        cash = [*(self.sign * np.sum(lines, axis=1)).tolist(), float(self._units[year])]
        on_flows = (premiums - acquisition - expenses) @ growth[:-1] - claims @ growth[1:]
        closing = (
            values.lrc[year] * growth[0] + on_flows,
            values.lic[year] * growth[0] - prior_claims @ growth[1:],
            values.lrc[year + 1],
            self._locked_ra[0, year + 1],
            values.outgo[year + 1],
            values.latest_claims[year + 1],
            values.earlier_claims[year + 1],
        )
        return Cash(*cash), Outlook(float(growth[0]), *(self.sign * np.array(closing)).tolist())

    def measure(self, year: int = 0) -> Measure:
        """At this closing, or `year` years later if all goes as expected."""
        if year >= self.flows.years or self._is_empty:
            return Measure()
        return Measure(
            self._fulfilment(self.current, self._current_ra, year),
            self._fulfilment(self.locked, self._locked_ra, year),
            *self._coming_year(year),
            outgo=self.sign * float(self.locked.outgo[year]),
            premiums=self.sign * float(self.locked.premiums[year]),
            prior_lic=self.sign * float(self.locked.earlier_claims[year]),
            future_units=float(self._future_units[year]),
            future_acquisition=self.sign * float(self._future_acquisition[year]),
        )
