"""An estimate valued on the locked-in and the current curve: all that a roll-forward needs."""

from dataclasses import dataclass, field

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
    def bel(self) -> float:
        return self.lrc_bel + self.lic_bel

    @property
    def ra(self) -> float:
        return self.lrc_ra + self.lic_ra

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
    claims: float = 0.0  # the current value of future accidents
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

    def _signed(self, **amounts: float) -> dict[str, float]:
        return {name: self.sign * float(amount) for name, amount in amounts.items()}

    def _fulfilment(self, values: PresentValues, ra: Floats, year: int) -> Fulfilment:
        lrc_ra, lic_ra = ra[:, year]
        amounts = self._signed(
            lrc_bel=values.lrc[year], lrc_ra=lrc_ra, lic_bel=values.lic[year], lic_ra=lic_ra
        )
        return Fulfilment(**amounts)

    def _coming_year(self, year: int) -> tuple[Cash, Outlook]:
        flows, values, months = self.flows, self.locked, slice(12 * year, 12 * year + 12)
        premiums, acquisition = flows.premiums[months], flows.acquisition[months]
        expenses = flows.expenses[months] + flows.profit_share[months]
        claims = flows.claims[:, FUTURE + year, months].sum(axis=0)
        prior_claims = flows.claims[:, : FUTURE + year, months].sum(axis=(0, 1))
        cash = self._signed(
            premiums=premiums.sum(),
            acquisition=acquisition.sum(),
            expenses=expenses.sum(),
            claims=claims.sum(),
            prior_claims=prior_claims.sum(),
            investment_component=flows.investment[months].sum(),
        )
        # The interest from the start of each month to the end of the year.
        growth = values.discount[months.start : months.stop + 1] / values.discount[months.stop] - 1
        on_flows = (premiums - acquisition - expenses) @ growth[:-1] - claims @ growth[1:]
        outlook = self._signed(
            lrc_interest=values.lrc[year] * growth[0] + on_flows,
            lic_interest=values.lic[year] * growth[0] - prior_claims @ growth[1:],
            lrc_bel=values.lrc[year + 1],
            lrc_ra=self._locked_ra[0, year + 1],
            outgo=values.outgo[year + 1],
            latest_lic=values.latest_claims[year + 1],
            prior_lic=values.earlier_claims[year + 1],
        )
        units, rate = float(self._units[year]), float(growth[0])
        return Cash(**cash, coverage_units=units), Outlook(rate, **outlook)

    def measure(self, year: int = 0) -> Measure:
        """At this closing, or `year` years later if all goes as expected."""
        if year >= self.flows.years or self._is_empty:
            return Measure()
        expected, outlook = self._coming_year(year)
        return Measure(
            self._fulfilment(self.current, self._current_ra, year),
            self._fulfilment(self.locked, self._locked_ra, year),
            expected,
            outlook,
            future_units=float(self._future_units[year]),
            **self._signed(
                outgo=self.locked.outgo[year],
                premiums=self.locked.premiums[year],
                claims=self.current.future_claims[:, year].sum(),
                prior_lic=self.locked.earlier_claims[year],
                future_acquisition=self._future_acquisition[year],
            ),
        )
