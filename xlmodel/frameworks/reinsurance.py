"""Treaties: what they take over, and what they bring to the account.

Surplus treaties apply first, then quota shares on what is left. Non-proportional treaties protect
that retention, and a stop loss comes after the excess of loss per life.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmodel.basis.arrays import Floats, ratio

PROPORTIONAL = ("quota_share", "surplus")


@dataclass(frozen=True)
class Treaty:
    name: str
    type: str
    covers: tuple[bool, ...]
    share: float = 1.0  # the quota, or the part of any other treaty that is placed
    commission: float = 0.0
    retention: float = 0.0
    lines: float = math.inf
    priority: float = 0.0
    limit: float = math.inf
    deductible: float = 0.0
    aggregate_limit: float = math.inf
    reinstatements: float = math.inf
    reinstatement_rate: float = 0.0
    premium_rate: float = 0.0
    event_frequency: float = 0.0
    event_lives: float = 0.0
    reinsurer: str = ""
    credit_quality: float | None = None

    @property
    def proportional(self) -> bool:
        return self.type in PROPORTIONAL

    @property
    def band(self) -> tuple[float, float]:
        """The slice of capital, claim or loss ratio that the treaty takes."""
        if self.type == "surplus":
            return self.retention, self.retention * (1 + self.lines)
        return self.priority, self.priority + self.limit


@dataclass(frozen=True)
class Cession:
    """One treaty's account, as [cover, year]."""

    premiums: Floats
    commission: Floats
    claims: Floats
    reserve_change: Floats

    @property
    def result(self) -> Floats:
        return self.claims + self.reserve_change + self.commission - self.premiums


def in_layer(amount: Floats, priority: float | Floats, limit: float | Floats) -> Floats:
    return np.minimum(np.maximum(amount - priority, 0), limit)


def ceded_shares(treaties: Sequence[Treaty], capital: Floats, covers: int) -> Floats:
    """For proportional treaties, the share of each life that they take: [life, treaty, cover]."""
    shares = np.zeros((len(capital), len(treaties), covers))
    for position, treaty in enumerate(treaties):
        if treaty.type == "surplus":
            surplus = in_layer(capital, treaty.retention, treaty.lines * treaty.retention)
            part = treaty.share * np.nan_to_num(ratio(surplus, capital))
            shares[:, position] = np.outer(part, treaty.covers)
    left = 1 - shares.sum(axis=1)
    for position, treaty in enumerate(treaties):
        if treaty.type == "quota_share":
            shares[:, position] = left * treaty.share * np.array(treaty.covers)
    return shares


def annual_terms(treaty: Treaty, layer_total: Floats) -> tuple[Floats, Floats]:
    """A year's recoveries from an excess of loss, and its premium as a multiple of the first.

    Reinstatements are paid pro rata to the amount reinstated.
    """
    most = min(treaty.aggregate_limit, (1 + treaty.reinstatements) * treaty.limit)
    recovered = in_layer(layer_total, treaty.deductible, most)
    if math.isinf(treaty.limit):
        return recovered, np.ones(recovered.shape)
    reinstated = np.minimum(recovered, max(most - treaty.limit, 0)) / treaty.limit
    return recovered, 1 + treaty.reinstatement_rate * reinstated


def stop_loss(treaty: Treaty, claims: Floats, premiums: Floats) -> Floats:
    limit = treaty.limit * premiums if math.isfinite(treaty.limit) else math.inf
    return in_layer(claims, treaty.priority * premiums, limit)


def event_losses(treaty: Treaty, mean_claim: Floats, simulations: int, seed: int) -> Floats:
    """The total in a catastrophe layer, as [simulation, year].

    The number of accidents in a year, and of deaths in each, follow Poisson laws. Each death
    costs that year's mean claim. Treaties with the same event terms see the same accidents.
    """
    random, totals = np.random.default_rng(seed), np.zeros((simulations, len(mean_claim)))
    for year, claim in enumerate(mean_claim):
        struck = np.repeat(
            np.arange(simulations), random.poisson(treaty.event_frequency, simulations)
        )
        losses = claim * random.poisson(treaty.event_lives, len(struck))
        totals[:, year] = np.bincount(
            struck, in_layer(losses, treaty.priority, treaty.limit), simulations
        )
    return totals


@dataclass(frozen=True)
class SimulatedClaims:
    """Net of proportional treaties. Arrays are [cover, simulation, year] unless stated."""

    retained: Floats
    layers: Sequence[Floats]  # the claims in each excess of loss per life, in the treaties' order
    premiums: Floats  # [cover, year], expected
    mean_death_claim: Floats  # [year]
    seed: int


def non_proportional(
    treaties: Sequence[Treaty], claims: SimulatedClaims
) -> dict[str, tuple[Cession, Floats]]:
    """By name, each treaty's expected account and its simulated recoveries, [simulation, year]."""
    retained, layers, valued = claims.retained, iter(claims.layers), {}
    for treaty in sorted(treaties, key=lambda treaty: treaty.type == "stop_loss"):
        covered = np.array(treaty.covers)[:, None]
        premiums = claims.premiums * covered
        if treaty.type == "stop_loss":
            subject = retained * covered[:, None]
            recovered = stop_loss(treaty, subject.sum(axis=0), premiums.sum(axis=0))
            multiple = np.ones(recovered.shape)
        else:
            if treaty.type == "catastrophe":
                subject = np.zeros(retained.shape)
                subject[0] = event_losses(
                    treaty, claims.mean_death_claim, retained.shape[1], claims.seed
                )
            else:
                subject = next(layers) * covered[:, None]
            recovered, multiple = annual_terms(treaty, subject.sum(axis=0))
        by_cover = treaty.share * recovered * np.nan_to_num(ratio(subject, subject.sum(axis=0)))
        if treaty.type == "excess_of_loss":
            retained = retained - by_cover
        paid = treaty.share * treaty.premium_rate * premiums * multiple.mean(axis=0)
        cession = Cession(
            paid, treaty.commission * paid, by_cover.mean(axis=1), np.zeros(paid.shape)
        )
        valued[treaty.name] = cession, by_cover.sum(axis=0)
    return valued
