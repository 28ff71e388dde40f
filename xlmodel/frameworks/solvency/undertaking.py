"""The whole standard formula for one company.

Any amount may be an array, to assess many years or simulations at once.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import ratio
from xlmodel.frameworks.solvency import capital, funds, lines
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.counterparty import Exposure, default_charges
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.holdings import INTANGIBLE_FACTOR, NO_HOLDINGS, Holdings
from xlmodel.frameworks.solvency.lines import Line
from xlmodel.frameworks.solvency.market import CURRENCY_SHOCK
from xlmodel.frameworks.solvency.tree import Aggregated, Charges, aggregate

HOME_CURRENCY = "EUR"
ABOVE_BSCR = ("intangibles", "operational", "provisions_adjustment", "tax_adjustment", "add_on")
"""The amounts beside the modules, which can be given. Intangibles add to their formula, and the
others replace it.
"""


@dataclass(frozen=True)
class Reinsurer:
    """An exposure whose blanks are filled from the lines of business."""

    exposure: Exposure
    share_of_recoverables: float = 0.0
    share_of_mitigation: float = 0.0

    def scaled(self, factor: Amount) -> "Reinsurer":
        """Its shares follow the lines of business by themselves."""
        return replace(self, exposure=self.exposure.scaled(factor))


@dataclass(frozen=True)
class Undertaking:
    lines: tuple[Line, ...] = ()
    holdings: Holdings = NO_HOLDINGS
    holdings_scale: Amount = 1.0  # The portfolio keeps its mix as it grows.
    exposures: tuple[Exposure, ...] = ()
    reinsurers: tuple[Reinsurer, ...] = ()
    charges: Charges = field(default_factory=Charges)  # that no formula here can give
    net_charges: Charges | None = None  # the same after absorption by discretionary benefits
    given: Mapping[str, Amount] = field(default_factory=dict)  # of ABOVE_BSCR
    risk_margin: Amount = 0.0
    risk_margin_per_scr: Amount = 0.0  # in its place, as a multiple of the transferee's SCR
    statutory: Mapping[str, Amount] | None = None  # the balance sheet of the accounts
    unrealised_gains: Amount = 0.0  # on its investments
    tiers: Mapping[str, Amount] | None = None  # With a balance sheet, tier 1 comes from it.
    dividends: Amount = 0.0  # foreseeable
    tax_rate: Amount = 0.0
    deferred_tax_liability: Amount = 0.0  # without a balance sheet
    future_profits: Amount = 0.0  # taxable, and shown to follow a loss
    absolute_minimum: float = 0.0

    def plus(self, charges: Mapping[str, Amount]) -> "Undertaking":
        net = self.net_charges and self.net_charges.plus(charges)
        return replace(self, charges=self.charges.plus(charges), net_charges=net)

    @property
    def net_provisions(self) -> Amount:
        return lines.total(self.lines, "net_best_estimate") + self.risk_margin


@dataclass(frozen=True)
class Assessment:
    company: Undertaking
    environment: Environment

    # Charges.

    def _market_charges(self) -> dict[str, Amount]:
        company, environment = self.company, self.environment
        holdings, scale = company.holdings, company.holdings_scale
        own = holdings.charges(environment.symmetric_adjustment, environment.regime)
        charges: dict[str, Amount] = {name: scale * charge for name, charge in own.items()}
        sensitive = [line for line in company.lines if not line.shocked_elsewhere]
        if curve := environment.curve:
            for side, shocked in environment.shocked_curves.items():
                moves = (line.revaluation(curve, shocked) for line in sensitive)
                owed = sum(gross - ceded for gross, ceded in moves)
                lost = scale * holdings.rate_losses(curve, shocked).sum()
                charges[f"market_interest_{side}"] = lost + owed

        held: dict[str, Amount] = {c: scale * value for c, value in holdings.by_currency().items()}
        for line in (line for line in company.lines if not line.matched):
            held[line.currency] = held.get(line.currency, 0.0) - line.net_best_estimate
        held.pop(HOME_CURRENCY, None)
        foreign = sum(map(np.abs, held.values()), 0.0)
        return charges | {"market_currency": CURRENCY_SHOCK * foreign}

    @cached_property
    def _volume_charges(self) -> dict[str, Amount]:
        return lines.volume_charges(self.company.lines)

    def _mitigation(self) -> Amount:
        """The capital that ceding a share of the volumes saves, in each underwriting module."""
        kept = [replace(line, ceded_share=0.0) for line in self.company.lines]
        gross, net = (
            aggregate(self.company.charges.plus(charges)).gross
            for charges in (lines.volume_charges(kept), self._volume_charges)
        )
        return sum(gross[module] - net[module] for module in ("health", "nonlife"))

    @cached_property
    def exposures(self) -> list[Exposure]:
        company = self.company
        is_shared = any(each.share_of_mitigation for each in company.reinsurers)
        saved = self._mitigation() if is_shared and self._volume_charges else 0.0
        recoverables = lines.total(company.lines, "recoverables")
        reinsurers = [
            replace(
                each.exposure,
                amount=each.exposure.amount + each.share_of_recoverables * recoverables,
                mitigation=each.exposure.mitigation + each.share_of_mitigation * saved,
            )
            for each in company.reinsurers
        ]
        return [*reinsurers, *company.holdings.banks(company.holdings_scale), *company.exposures]

    @cached_property
    def computed_charges(self) -> dict[str, Amount]:
        """Those that come from assets, counterparties and volumes."""
        default = default_charges(self.exposures, self.environment.regime)
        return self._market_charges() | default | self._volume_charges

    @cached_property
    def modules(self) -> Aggregated:
        company = self.company.plus(self.computed_charges)
        return aggregate(company.charges, company.net_charges, self.environment.regime)

    def _operational(self, bscr: Amount) -> Amount:
        volumes = lines.operational_volumes(self.company.lines)
        return self.company.given.get(
            "operational", capital.operational_scr(np.asarray(bscr), volumes)
        )

    @cached_property
    def transferee_scr(self) -> Amount:
        """Article 38: with no market risk, no cash at bank and no tax relief."""
        owing = [each for each in self.exposures if each.kind not in ("bank", "derivative")]
        computed = default_charges(owing, self.environment.regime) | self._volume_charges
        company = self.company.plus(computed)
        net = company.net_charges and company.net_charges.without("market")
        found = aggregate(company.charges.without("market"), net)
        bscr = found.gross["bscr"]
        return bscr - self._absorbed(found) + self._operational(bscr)

    def _absorbed(self, found: Aggregated) -> Amount:
        """Article 206."""
        benefits = lines.total(self.company.lines, "discretionary_benefits")
        return np.maximum(np.minimum(found.gross["bscr"] - found.net["bscr"], benefits), 0)

    # The balance sheet.

    @cached_property
    def balance_sheet(self) -> dict[str, Amount]:
        """Without statutory accounts, only the technical provisions."""
        company, margin = self.company, self.company.risk_margin
        if np.any(company.risk_margin_per_scr):
            margin = company.risk_margin_per_scr * self.transferee_scr
        revalued = {
            "recoverables": lines.total(company.lines, "recoverables"),
            "best_estimate": lines.total(company.lines, "best_estimate"),
            "risk_margin": margin,
        }
        if company.statutory is None:
            return revalued | {"deferred_tax": company.deferred_tax_liability}
        revalued["investments"] = company.statutory["investments"] + company.unrealised_gains
        return funds.economic_balance_sheet(company.statutory, revalued, company.tax_rate)

    @cached_property
    def tiers(self) -> dict[str, Amount] | None:
        company, sheet = self.company, self.balance_sheet
        if company.statutory is None and company.tiers is None:
            return None
        tiers: dict[str, Amount] = dict.fromkeys(funds.TIERS, 0.0)
        tiers |= company.tiers or {}
        if company.statutory is not None:
            tax_asset = np.maximum(-sheet["deferred_tax"], 0)
            tiers["tier_1"] = sheet["excess_of_assets"] - tax_asset
            tiers["tier_3"] = tiers["tier_3"] + tax_asset
        return tiers | {"tier_1": tiers["tier_1"] - company.dividends}

    # Requirements and their cover.

    @cached_property
    def requirement(self) -> dict[str, Amount]:
        """From the modules to the SCR. The adjustments are negative."""
        company, given, found = self.company, self.company.given, self.modules
        intangible = company.holdings.value("intangible") * company.holdings_scale
        intangibles = INTANGIBLE_FACTOR * intangible + given.get("intangibles", 0.0)
        bscr = found.gross["bscr"] + intangibles
        operational = self._operational(bscr)
        provisions = given.get("provisions_adjustment", 0.0 - self._absorbed(found))
        loss = np.asarray(bscr + provisions + operational)
        relief = np.maximum(self.balance_sheet["deferred_tax"], 0)
        relief = relief + company.tax_rate * company.future_profits
        tax = given.get(
            "tax_adjustment", capital.deferred_tax_adjustment(loss, company.tax_rate, relief)
        )
        add_on = given.get("add_on", 0.0)
        return {
            "intangibles": intangibles,
            "bscr": bscr,
            "net_bscr": found.net["bscr"] + intangibles,
            "operational": operational,
            "provisions_adjustment": provisions,
            "tax_adjustment": tax,
            "scr_before_add_on": loss + tax,
            "add_on": add_on,
            "scr": loss + tax + add_on,
        }

    @cached_property
    def figures(self) -> dict[str, Amount]:
        """Every charge and total by name. Cover is there only if own funds are."""
        company, scr = self.company, self.requirement["scr"]
        bases = lines.minimum_bases(company.lines)
        linear = lines.linear_minimum(bases, self.environment.regime)
        minimum = funds.minimum_capital(linear["linear_mcr"], scr, company.absolute_minimum)
        cover = self.tiers | funds.coverage(self.tiers, scr, minimum["mcr"]) if self.tiers else {}
        return self.modules.gross | self.balance_sheet | self.requirement | linear | minimum | cover


def notional_minimums(figures: Mapping[str, Amount]) -> dict[str, Amount]:
    """Article 252, for a composite: the SCR is split as the linear MCR is."""
    notional: dict[str, Amount] = {}
    floors = {"life": funds.ABSOLUTE_MINIMUM_LIFE, "nonlife": funds.ABSOLUTE_MINIMUM_NONLIFE}
    for side, floor in floors.items():
        linear = figures[f"linear_{side}"]
        scr = figures["scr"] * np.nan_to_num(ratio(linear, figures["linear_mcr"]))
        absolute = figures["absolute_minimum"] * floor / sum(floors.values())
        notional[f"notional_{side}_scr"] = scr
        notional[f"notional_{side}_mcr"] = funds.minimum_capital(linear, scr, absolute)["mcr"]
    return notional
