"""From a projection's totals and a list's reserves to the cash flows of each group."""

from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.frameworks.ifrs17.flows import EARLIER, FUTURE, LATEST, CashFlows, ProfitShare
from xlmodel.models.ifrs17.contracts.parts import Part
from xlmodel.products.loan.reporting import lines
from xlmodel.products.loan.reporting.lines import CEDED, CLAIMS, PREMIUMS, Totals
from xlmodel.products.states import DEATH, DISABILITY

DEATH_RESERVE_MONTHS = 12
assert (
    lines.FIRST_FUTURE_YEAR == FUTURE
)  # The projection numbers accident years as the accounts do.


def reserve_payments(part: Part, rows: Ints, ceded: Floats, years: int) -> Floats:
    """[gross or ceded, cover, earlier or latest accident year, month].

    A death reserve is paid evenly over a year, and a disability reserve over the months left.
    """
    table, payments = part.table, np.zeros((2, 2, FUTURE, 12 * years))
    reserves, prior = np.zeros((2, len(rows))), np.zeros(len(rows))
    reserves[DEATH] = table.numbers("death_reserve")[rows]
    if part.has_points:
        reserves[DISABILITY] = table.numbers("disability_reserve")[rows]
        prior = np.nan_to_num(ratio(table.numbers("prior_reserves")[rows], reserves.sum(axis=0)))
    months = np.full(len(rows), DEATH_RESERVE_MONTHS), part.months[rows].clip(1)
    for cover in np.flatnonzero(reserves.any(axis=1)):
        for basis, share in enumerate((1.0, ceded[rows, CLAIMS + cover])):
            for accident, weight in ((EARLIER, prior), (LATEST, 1 - prior)):
                monthly = share * weight * reserves[cover] / months[cover]
                by_last_month = np.bincount(months[cover] - 1, monthly, 12 * years)
                payments[basis, cover, accident] = by_last_month[::-1].cumsum()[::-1]
    return payments


@dataclass(frozen=True)
class Layout:
    """What turns projected totals into cash flows."""

    settlement: Floats  # the share of a death claim paid 0, 1, 2… months later
    handling: float  # of each gross claim
    reinsurer_default: float
    units: str
    sharing: ProfitShare
    ceded_sharing: ProfitShare

    def _paid(self, deaths: Floats, benefits: Floats) -> Floats:
        """[cover, accident year, month of payment], from death claims by month of occurrence."""
        paid = np.zeros((2, *benefits.shape))
        paid[DISABILITY] = benefits
        for delay in np.flatnonzero(self.settlement):
            months = np.arange(len(deaths) - delay)
            settled = self.settlement[delay] * deaths[months]
            paid[DEATH, FUTURE + months // 12, months + delay] += settled
        return paid

    def flows(self, totals: Totals, reserves: Floats, lane: int, basis: int) -> CashFlows:
        """Reinsurers pay no handling costs, and some of them default."""
        own, is_ceded = totals.lines[lane, basis], basis == CEDED
        premiums, incurred = own[PREMIUMS : PREMIUMS + 2].sum(axis=0), own[CLAIMS : CLAIMS + 2]
        loading = 1.0 if is_ceded else 1 + self.handling
        claims = loading * self._paid(incurred[DEATH], totals.benefits[lane, basis])
        claims[:, :FUTURE] += reserves[basis]
        units = {
            "capital": own[lines.CAPITAL] / 12,
            "claims": incurred.sum(axis=0),
            "premiums": premiums,
        }
        return CashFlows(
            premiums=premiums,
            acquisition=own[lines.ACQUISITION],
            expenses=own[lines.EXPENSES],
            claims=claims * (1 - self.reinsurer_default) if is_ceded else claims,
            incurred=loading * incurred,
            investment=np.zeros(len(premiums)),
            units=units[self.units],
            sharing=self.ceded_sharing if is_ceded else self.sharing,
        )
