"""Every charge of the standard formula by name, and how each is made of those below it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Ints
from xlmodel.frameworks.solvency import aggregation as matrices
from xlmodel.frameworks.solvency.aggregation import Amount, Module, is_live
from xlmodel.frameworks.solvency.market import market_scr
from xlmodel.frameworks.solvency.rules import REGIMES, Regime

_MATRICES: dict[str, tuple[Module, str]] = {  # with what the names of its parts start with
    "bscr": (matrices.BSCR, ""),
    "default": (matrices.DEFAULT, "default_"),
    "life": (matrices.LIFE, "life_"),
    "health": (matrices.HEALTH, "health_"),
    "health_slt": (matrices.HEALTH_SLT, "health_"),
    "health_nslt": (matrices.HEALTH_NSLT, "health_nslt_"),
    "health_catastrophe": (matrices.HEALTH_CATASTROPHE, "health_"),
    "nonlife": (matrices.NONLIFE, "nonlife_"),
}
SCENARIOS = {
    "market_interest": ("market_interest_up", "market_interest_down"),
    "life_lapse": ("life_lapse_up", "life_lapse_down", "life_lapse_mass"),
    "health_lapse": ("health_lapse_up", "health_lapse_down", "health_lapse_mass"),
}
"""Charges that are the worst of several scenarios."""
_MARKET_RISKS = matrices.market_module(REGIMES["2016"], rates_up=True).risks
PARTS: dict[str, tuple[str, ...]] = {
    **{name: tuple(start + r for r in each.risks) for name, (each, start) in _MATRICES.items()},
    "market": tuple(f"market_{risk}" for risk in _MARKET_RISKS),
    "health_disability": ("health_medical", "health_income"),  # Article 154: their sum
    **SCENARIOS,
}


def names_under(name: str) -> tuple[str, ...]:
    """Every charge that goes into this one, each after its own parts, then itself."""
    return (*(each for part in PARTS.get(name, ()) for each in names_under(part)), name)


NAMES = names_under("bscr")
_UNDER = {name: frozenset(names_under(name)) for name in NAMES}


@dataclass(frozen=True)
class Charges:
    """`added` goes on top of whatever a charge's parts give, and `fixed` stands in their place."""

    added: Mapping[str, Amount] = field(default_factory=dict)
    fixed: Mapping[str, Amount] = field(default_factory=dict)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset((*self.added, *self.fixed))

    def plus(self, more: Mapping[str, Amount]) -> "Charges":
        sums = {name: self.added.get(name, 0.0) + amount for name, amount in more.items()}
        return Charges({**self.added, **sums}, self.fixed)

    def without(self, module: str) -> "Charges":
        gone = names_under(module)
        return Charges(
            {name: amount for name, amount in self.added.items() if name not in gone},
            {name: amount for name, amount in self.fixed.items() if name not in gone},
        )

    def scaled(self, factors: Mapping[str, Amount]) -> "Charges":
        return Charges(
            {name: amount * factors[name] for name, amount in self.added.items()},
            {name: amount * factors[name] for name, amount in self.fixed.items()},
        )


@dataclass(frozen=True)
class Aggregated:
    """Every charge in NAMES, before and after absorption by discretionary benefits."""

    gross: dict[str, Amount]
    net: dict[str, Amount]


def _worst(name: str, values: Mapping[str, Amount], deciding: Mapping[str, Amount]) -> Ints:
    """The position of the scenario to retain. Where net charges tie, the gross ones decide."""
    best, *others = SCENARIOS[name]
    position, net, gross = np.zeros((), int), deciding[best], values[best]
    if not any(is_live(values[each]) or is_live(deciding[each]) for each in others):
        return position
    for number, other in enumerate(others, start=1):
        worse = (deciding[other] > net) | ((deciding[other] == net) & (values[other] > gross))
        position = np.where(worse, number, position)
        net, gross = np.where(worse, deciding[other], net), np.where(worse, values[other], gross)
    return position


def _from_parts(
    name: str, values: Mapping[str, Amount], retained: Mapping[str, Ints], regime: Regime
) -> Amount:
    parts = [values[part] for part in PARTS.get(name, ())]
    if name in _MATRICES:
        matrix = _MATRICES[name][0]
        return matrix.aggregate(dict(zip(matrix.risks, parts, strict=True)))
    if name in SCENARIOS:
        return np.choose(retained[name], np.broadcast_arrays(*parts))
    if name == "market":
        risks = (*_MARKET_RISKS[1:], "interest_up", "interest_down")
        rates_up = retained["market_interest"] == 0
        return market_scr({r: values[f"market_{r}"] for r in risks}, regime, rates_up)["market"]
    return sum(parts, 0.0)


def aggregate(
    gross: Charges, net: Charges | None = None, regime: Regime = REGIMES["2016"]
) -> Aggregated:
    """Articles 142(7), 159(7) and 165(2): the scenario retained is the worst one net."""
    found = Aggregated({}, {})
    retained: dict[str, Ints] = {}
    sides = [(gross, found.gross), (net, found.net)] if net else [(gross, found.gross)]
    for name in NAMES:
        if name in SCENARIOS:
            retained[name] = _worst(name, found.gross, found.net or found.gross)
        for charges, values in sides:
            if name in charges.fixed:
                values[name] = charges.fixed[name]
            elif _UNDER[name].isdisjoint(charges.names):
                values[name] = 0.0
            else:
                total = _from_parts(name, values, retained, regime) + charges.added.get(name, 0.0)
                values[name] = np.maximum(total, 0.0)
    return found if net else Aggregated(found.gross, found.gross)
