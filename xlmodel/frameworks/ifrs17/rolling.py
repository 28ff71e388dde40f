"""Initial recognition, and the roll-forward of one group over one year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from xlmodel.frameworks.ifrs17.valuation import Cash, Fulfilment, Measure, Options, Valuation

EXPERIENCE, NON_PERFORMANCE, ASSUMPTIONS, LAPSES = RUNS = (
    "portfolio_experience",
    "non_performance",
    "assumptions",
    "lapse_assumptions",
)
"""The steps from run 2 to run 4. The second is for reinsurance whose risk of default changes."""
TO_CURRENT = "to_current"

Change = tuple[float, float]
"""Of the best estimate and of the risk adjustment, for remaining coverage."""


@dataclass(frozen=True)
class Balances:
    """All that one closing hands to the next."""

    measure: Measure = field(default_factory=Measure)
    csm: float = 0.0
    loss_component: float = 0.0  # For reinsurance held, the loss-recovery component, negative.
    deferred_acquisition: float = 0.0  # paid and not yet amortised
    recovery_share: float = 0.0  # For reinsurance held, its share of future underlying claims.

    @property
    def liability(self) -> float:
        return self.measure.current.total + self.csm

    @property
    def is_over(self) -> bool:
        return self == Balances(recovery_share=self.recovery_share)

    @property
    def curve_effect(self) -> float:
        """The cumulative loss in OCI, if that option is taken."""
        return self.measure.current.total - self.measure.locked.total


@dataclass(frozen=True)
class Observed:
    """What is known at the end of a year. Where something is None, it is as was expected."""

    measure: Measure  # runs 4 and 5
    cash: Cash
    runs: Mapping[str, Change] = field(default_factory=dict)  # the balances after each of RUNS
    ra_before: float | None = None  # the closing risk adjustment before re-estimation
    prior_lic: float | None = None
    future_service_share: float = 0.0  # of the premium variance


@dataclass(frozen=True)
class Movements:
    """One group over one year. Releases, allocations and expenses are positive."""

    opening: Balances
    closing: Balances
    new: Balances = field(default_factory=Balances)  # as first recognised
    expected: Cash = field(default_factory=Cash)
    actual: Cash = field(default_factory=Cash)
    expected_claims: float = 0.0  # the year's accidents, with their later payments
    incurred_claims: float = 0.0  # likewise, as they turned out
    incurred_ra: float = 0.0
    past_service: Change = (0.0, 0.0)
    interest: Fulfilment = field(default_factory=Fulfilment)
    csm_interest: float = 0.0
    loss_interest: float = 0.0
    ra_release: float = 0.0
    csm_release: float = 0.0
    loss_allocation: float = 0.0
    reestimates: Mapping[str, Change] = field(default_factory=dict)
    future_premiums: float = 0.0  # the premium variance that relates to future service
    losses: float = 0.0  # less reversals, after initial recognition
    amortisation: float = 0.0

    @property
    def investment_variance(self) -> float:
        return self.actual.investment_component - self.expected.investment_component

    @property
    def non_performance(self) -> Change:
        """§67: a change in the reinsurer's risk of default, which the CSM does not absorb."""
        return self.reestimates.get(NON_PERFORMANCE, (0.0, 0.0))

    @property
    def future_service(self) -> Change:
        """§B96: the changes that the CSM absorbs, as far as it can."""
        changes = [change for step, change in self.reestimates.items() if step != NON_PERFORMANCE]
        bel, ra = (sum(change[part] for change in changes) for part in (0, 1))
        return bel - self.future_premiums + self.investment_variance, ra

    @property
    def csm_adjustment(self) -> float:
        """For future service: the part of those changes that is no loss or reversal."""
        return self.losses - sum(self.future_service)


NO_MOVEMENTS = Movements(Balances(), Balances())


def recognise(measure: Measure) -> Balances:
    """§38 and §47."""
    return Balances(measure, max(-measure.locked.lrc, 0.0), max(measure.locked.lrc, 0.0))


def recovery_share(ceded: Measure, gross: Measure, otherwise: float = 0.0) -> float:
    """§B119D: the share of the underlying claims to come that reinsurance held will recover."""
    return min(max(-ceded.claims / gross.claims, 0.0), 1.0) if gross.claims else otherwise


def with_recovery(held: Balances, underlying: Balances) -> Balances:
    """§66A and §C16A: income on the loss that the underlying group starts with."""
    share = recovery_share(held.measure, underlying.measure)
    recovery = -share * underlying.loss_component
    return Balances(held.measure, held.csm + recovery, recovery, recovery_share=share)


def recognise_held(measure: Measure, underlying: Balances | None) -> Balances:
    """§65: a CSM of either sign. `underlying` is the group that is recognised with it, if any."""
    return with_recovery(Balances(measure, -measure.locked.lrc), underlying or Balances())


def first_closing(new: Balances, opens_the_books: bool) -> Movements:
    """A group recognised on a closing date. Claims already incurred are an expense, unless they
    are brought forward because the books open on that date.
    """
    claims = replace(new.measure.current, lrc_bel=0.0, lrc_ra=0.0)
    if opens_the_books:
        return Movements(Balances(Measure(claims, claims)), new, new)
    return Movements(
        Balances(), new, new, incurred_claims=claims.lic_bel, incurred_ra=claims.lic_ra
    )


def _reestimates(run_2: Change, observed: Observed) -> dict[str, Change]:
    """Whatever the runs leave is the effect of rates on a risk adjustment that is not split."""
    final = observed.measure.locked
    last = TO_CURRENT if observed.runs else ASSUMPTIONS
    changes, before = {}, run_2
    for name, after in (*observed.runs.items(), (last, (final.lrc_bel, final.lrc_ra))):
        changes[name], before = (after[0] - before[0], after[1] - before[1]), after
    return changes


def _fulfilment(opening: Balances, observed: Observed, options: Options) -> Movements:
    """Everything but the closing CSM and the loss component."""
    start, end, cash = opening.measure, observed.measure.locked, observed.cash
    outlook = start.outlook
    ra_rate = outlook.rate if options.split_ra_finance else 0.0
    interest = Fulfilment(
        outlook.lrc_interest,
        ra_rate * start.locked.lrc_ra,
        outlook.lic_interest,
        ra_rate * start.locked.lic_ra,
    )
    ra_before = outlook.lrc_ra if observed.ra_before is None else observed.ra_before
    prior_lic = observed.prior_lic
    if prior_lic is None:
        prior_lic = min(outlook.prior_lic, end.lic_bel, key=abs)
    prior_ra = end.lic_ra * prior_lic / end.lic_bel if end.lic_bel else 0.0
    return Movements(
        opening,
        Balances(observed.measure),
        expected=start.expected,
        actual=cash,
        expected_claims=start.expected.claims + outlook.latest_lic,
        incurred_claims=cash.claims + end.lic_bel - prior_lic,
        incurred_ra=end.lic_ra - prior_ra,
        past_service=(
            (cash.prior_claims - start.expected.prior_claims) + (prior_lic - outlook.prior_lic),
            prior_ra - start.locked.lic_ra - interest.lic_ra,
        ),
        interest=interest,
        csm_interest=opening.csm * outlook.rate,
        ra_release=start.locked.lrc_ra + interest.lrc_ra - ra_before,
        reestimates=_reestimates((outlook.lrc_bel, ra_before), observed),
        future_premiums=observed.future_service_share * (cash.premiums - start.expected.premiums),
    )


def _with_losses(year: Movements) -> Movements:
    """§48-52: the loss component keeps its share of outgo and risk, then takes what the CSM
    cannot. Favourable changes reverse it first.
    """
    start, end, loss = year.opening.measure, year.closing.measure, year.opening.loss_component
    base = start.outgo + start.locked.lrc_ra
    share = loss / base if base > 0 else 0.0
    run_off = year.expected_claims + year.expected.expenses
    interest = start.outlook.outgo - start.outgo + run_off + year.interest.lrc_ra
    base_left = start.outlook.outgo + (start.locked.lrc_ra + year.interest.lrc_ra - year.ra_release)
    left = share * max(base_left, 0.0)

    margin = year.opening.csm + year.csm_interest - sum(year.future_service)
    loss = max(left - margin, 0.0)
    has_ended = end.outgo + end.locked.lrc_ra <= 0  # §52: then no loss component is left.
    closing = replace(
        year.closing, csm=max(margin - left, 0.0), loss_component=0.0 if has_ended else loss
    )
    return replace(year, closing=closing, loss_interest=share * interest, losses=loss - left)


def _with_recoveries(year: Movements, underlying: Movements) -> Movements:
    """§66: the share recovered of the underlying losses and reversals goes to profit.

    The loss-recovery component runs off with the underlying loss component, and is never more than
    the share of it that is still to be recovered (§B119F).
    """
    opening = year.opening
    share = recovery_share(year.closing.measure, underlying.closing.measure, opening.recovery_share)
    added = underlying.new.loss_component  # §66A, where the cover was there first
    loss = underlying.opening.loss_component + added
    recovered = (opening.loss_component - share * added) / loss if loss else 0.0
    left = recovered * (loss + underlying.loss_interest - underlying.loss_allocation)
    most = -share * underlying.closing.loss_component
    losses = -share * (added + underlying.losses)
    closing = replace(
        year.closing,
        csm=opening.csm + year.csm_interest - sum(year.future_service) + losses,
        loss_component=min(max(left - share * underlying.losses, most), 0.0),
        recovery_share=share,
    )
    interest = recovered * underlying.loss_interest
    return replace(year, closing=closing, loss_interest=interest, losses=losses)


def _share_served(year: Movements, options: Options) -> float:
    """§B119: the year's coverage units, over those of this year and the rest."""
    units, future = year.actual.coverage_units, year.closing.measure.future_units
    if options.discount_units:
        future /= 1 + year.opening.measure.outlook.rate
    return units / (units + future) if future else 1.0


def roll(
    opening: Balances, observed: Observed, options: Options, underlying: Movements | None = None
) -> Movements:
    """§44, or §66 for reinsurance held on an `underlying` group."""
    year = _fulfilment(opening, observed, options)
    year = _with_losses(year) if underlying is None else _with_recoveries(year, underlying)
    served, margin = _share_served(year, options), year.closing.csm
    paid = amortisation = 0.0
    if options.amortise_acquisition and underlying is None:
        paid = opening.deferred_acquisition + observed.cash.acquisition
        amortisation = served * (paid + observed.measure.future_acquisition)
    closing = replace(
        year.closing, csm=margin * (1 - served), deferred_acquisition=paid - amortisation
    )
    loss = opening.loss_component + year.loss_interest + year.losses
    return replace(
        year,
        closing=closing,
        loss_allocation=loss - closing.loss_component,
        csm_release=margin * served,
        amortisation=amortisation,
    )


def as_new_business(year: Movements) -> Movements:
    """The same year for a group that was recognised at its start."""
    return replace(year, opening=Balances(), new=year.opening)


def run_off(
    closing: Balances,
    valuation: Valuation,
    options: Options,
    underlying: list[Movements] | None = None,
) -> Iterator[Movements]:
    """Each year to come, if all goes as expected."""
    for year in range(max(valuation.flows.years, len(underlying or ()))):
        measure = valuation.measure(year + 1)
        observed = Observed(measure, closing.measure.expected, prior_lic=measure.prior_lic)
        covered = None if underlying is None else next(iter(underlying[year:]), NO_MOVEMENTS)
        movements = roll(closing, observed, options, covered)
        yield movements
        closing = movements.closing
