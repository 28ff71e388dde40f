"""Counterparty default risk on reinsurers (type 1 exposures)."""

import numpy as np

from xlmodel.basis.arrays import Floats

# Article 199, by credit quality step, then for a counterparty with no rating.
DEFAULT_PROBABILITIES = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042)
UNRATED_PROBABILITY = 0.042


def default_probability(credit_quality: float | None) -> float:
    return (
        UNRATED_PROBABILITY
        if credit_quality is None
        else DEFAULT_PROBABILITIES[int(credit_quality)]
    )


def reinsurance_loss(*, recoverables: Floats, mitigation: Floats) -> Floats:
    """Article 192(2): the loss given default, without collateral."""
    return np.maximum(0.5 * (recoverables + 0.5 * mitigation), 0)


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
