"""A list of investments, and what each market shock takes from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from xlmodel.basis.arrays import Flags, Floats, Ints, ratio
from xlmodel.basis.curves import Curve
from xlmodel.frameworks.solvency import market
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.counterparty import Exposure
from xlmodel.frameworks.solvency.rules import Regime

EQUITY_CLASSES = {f"equity_{kind}": kind for kind in market.EQUITY_SHOCKS}
BOND_CLASSES = ("government_bond", "bond")
INTANGIBLE_FACTOR = 0.8  # Article 203
_OUTSIDE_CONCENTRATION = ("cash", "intangible", "unit_linked")  # Article 184(2)


@dataclass(frozen=True)
class Holdings:
    """An element for each line of the list."""

    classes: NDArray[np.str_]
    values: Floats
    steps: Ints  # of credit quality, or market.UNRATED
    durations_years: Floats
    issuers: NDArray[np.str_]  # blank for a line that is spread over many
    currencies: NDArray[np.str_]

    def of(self, *classes: str) -> Flags:
        return np.isin(self.classes, classes)

    def value(self, *classes: str) -> float:
        return float(self.values[self.of(*classes)].sum())

    def rate_losses(self, curve: Curve, other: Curve) -> Floats:
        """A bond moves like a single payment at its duration."""
        kept = other.discount(self.durations_years) / curve.discount(self.durations_years)
        return self.values * self.of(*BOND_CLASSES) * (1 - kept)

    def losses(self, adjustment: float, regime: Regime) -> dict[str, Floats]:
        """Each line's loss under the equity, property and spread shocks."""
        falls = sum(
            self.of(name) * market.equity_shock(kind, adjustment, regime)
            for name, kind in EQUITY_CLASSES.items()
        )
        spread = self.of("bond") * market.spread_shock(self.steps, self.durations_years)
        return {
            "equity": self.values * falls,
            "property": self.values * self.of("property") * market.PROPERTY_SHOCK,
            "spread": self.values * spread,
        }

    @property
    def concentration_base(self) -> float:
        return float(self.values[~self.of(*_OUTSIDE_CONCENTRATION)].sum())

    @property
    def concentrates(self) -> Flags:
        return ~self.of(*_OUTSIDE_CONCENTRATION, "government_bond")

    @cached_property
    def _names(self) -> Ints:
        """Each line's issuer or building, as a number."""
        labels = np.strings.add(self.issuers, self.of("property").astype(str))
        return np.unique(labels, return_inverse=True)[1]

    def _by_name(self, amounts: Floats) -> Floats:
        return np.bincount(self._names, amounts).astype(float)

    @cached_property
    def concentration(self) -> Floats:
        """Each name's charge, shared among its lines. Its step is their mean, rounded up."""
        counted = self.values * (self.concentrates & (self.issuers != ""))
        unrated = self.steps == market.UNRATED
        steps = np.where(unrated, market.UNRATED_CONCENTRATION_STEP, self.steps)
        exposures = self._by_name(counted)
        mean_steps = np.nan_to_num(ratio(self._by_name(counted * steps), exposures))
        charges = market.concentration_charges(
            exposures,
            np.ceil(mean_steps - 1e-9).astype(int),
            self._by_name(counted * self.of("property")) > 0,
            self.concentration_base,
        )
        return counted * np.nan_to_num(ratio(charges, exposures))[self._names]

    def charges(self, adjustment: float, regime: Regime) -> dict[str, float]:
        """The market charges that owe nothing to liabilities."""
        losses = self.losses(adjustment, regime)
        equities = {k: losses["equity"][self.of(name)].sum() for name, k in EQUITY_CLASSES.items()}
        return {
            "market_equity": float(market.equity_charge(equities)),
            "market_property": float(losses["property"].sum()),
            "market_spread": float(losses["spread"].sum()),
            "market_concentration": float(np.linalg.norm(self._by_name(self.concentration))),
        }

    def by_currency(self) -> Mapping[str, float]:
        own = self.values * ~self.of("unit_linked")
        return {str(c): float(own[self.currencies == c].sum()) for c in np.unique(self.currencies)}

    def banks(self, scale: Amount) -> list[Exposure]:
        return [
            Exposure(
                str(self.issuers[row]),
                "bank",
                scale * self.values[row],
                None if self.steps[row] == market.UNRATED else int(self.steps[row]),
            )
            for row in np.flatnonzero(self.of("cash"))
        ]


NO_HOLDINGS = Holdings(
    classes=np.zeros(0, str),
    values=np.zeros(0),
    steps=np.zeros(0, int),
    durations_years=np.zeros(0),
    issuers=np.zeros(0, str),
    currencies=np.zeros(0, str),
)
