"""Counterparty default risk, Articles 189 to 202."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.rules import Regime

# Article 199, by credit quality step, then for a counterparty with no rating.
DEFAULT_PROBABILITIES = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042)
UNRATED_PROBABILITY, UNRATED_BANK_PROBABILITY = 0.042, 0.005
LOSS_SHARE, HEAVY_LOSS_SHARE = 0.5, 0.9  # Article 192
RECEIVABLE_FACTOR, OVERDUE_FACTOR = 0.15, 0.90  # Article 202
TYPE_1 = ("reinsurer", "derivative", "bank")


def default_probability(credit_quality: float | None) -> float:
    if credit_quality is None:
        return UNRATED_PROBABILITY
    return DEFAULT_PROBABILITIES[int(credit_quality)]


def reinsurance_loss(
    *, recoverables: Amount, mitigation: Amount, collateral: Amount = 0.0, pledged: bool = False
) -> Floats:
    """Article 192(2): the loss given default."""
    share = HEAVY_LOSS_SHARE if pledged else LOSS_SHARE
    return np.maximum(share * (recoverables + 0.5 * mitigation) - collateral, 0)


def type_1_charge(probabilities: Floats, losses: Floats) -> Floats:
    """Articles 200 and 201. `losses` has a row for each counterparty."""
    p, q = probabilities[:, None], probabilities[None, :]
    between = p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q)
    within = 1.5 * probabilities * (1 - probabilities) / (2.5 - probabilities)
    deviation = np.sqrt(np.einsum("i...,ij,j...->...", losses, between + np.diag(within), losses))
    total = losses.sum(axis=0)
    return np.select(
        [deviation <= 0.07 * total, deviation <= 0.20 * total],
        [3 * deviation, 5 * deviation],
        total,
    )


@dataclass(frozen=True)
class Exposure:
    """What one counterparty owes. Type 1 exposures with one name default together."""

    name: str
    kind: str  # one of TYPE_1, or receivable, overdue_receivable or defaulted_loan
    amount: Amount
    credit_quality: int | None = None
    mitigation: Amount = 0.0  # the capital that it saves
    collateral: Amount = 0.0  # after allowing for its effectiveness
    pledged: bool = False  # A reinsurer has pledged 60% or more of its assets.

    def scaled(self, factor: Amount) -> "Exposure":
        return replace(
            self,
            amount=self.amount * factor,
            mitigation=self.mitigation * factor,
            collateral=self.collateral * factor,
        )

    @property
    def probability(self) -> float:
        if self.kind == "bank" and self.credit_quality is None:
            return UNRATED_BANK_PROBABILITY
        return default_probability(self.credit_quality)

    @property
    def loss(self) -> Floats:
        """Article 192: the loss given default."""
        if self.kind == "reinsurer":
            return reinsurance_loss(
                recoverables=self.amount,
                mitigation=self.mitigation,
                collateral=self.collateral,
                pledged=self.pledged,
            )
        exposed = self.amount
        if self.kind == "derivative":
            exposed = HEAVY_LOSS_SHARE * (self.amount + self.mitigation)
        return np.maximum(exposed - self.collateral, 0)

    def type_2_factor(self, regime: Regime) -> float:
        return {
            "receivable": RECEIVABLE_FACTOR,
            "overdue_receivable": OVERDUE_FACTOR,
            "defaulted_loan": regime.defaulted_loan_factor,
        }.get(self.kind, 0.0)


def default_charges(exposures: Sequence[Exposure], regime: Regime) -> dict[str, Amount]:
    """Both types. The exposures of type 1 that share a name have one probability."""
    charges: dict[str, Amount] = {
        "default_type_2": sum(each.type_2_factor(regime) * each.loss for each in exposures)
    }
    losses: dict[tuple[str, float], Amount] = {}
    for each in exposures:
        if each.kind in TYPE_1:
            key = each.name, each.probability
            losses[key] = losses.get(key, 0.0) + each.loss
    if losses:
        probabilities = np.array([probability for _, probability in losses])
        by_name = np.array(np.broadcast_arrays(*losses.values()))
        charges["default_type_1"] = type_1_charge(probabilities, by_name)
    return charges
