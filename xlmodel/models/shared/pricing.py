"""The settings and inputs that every priced product shares: capital, accounts and what-ifs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.limits import MAX_SIMULATIONS
from xlmodel.frameworks.profitability import Economy
from xlmodel.frameworks.reinsurance import Treaty
from xlmodel.frameworks.solvency.capital import Volumes, risk_margin
from xlmodel.frameworks.solvency.rules import REGIMES, Regime, regime_at
from xlmodel.tables.columns import ANNUAL_RATE, COUNT, EUR, FLAG, INDEX, NUMBER, SHARE, TEXT, Column
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import InputTable, Shape

DEFAULT_SIMULATIONS = 1000
"""When a treaty needs simulations and their number is left out."""

REGIME = Column(
    "regime",
    "Régime",
    TEXT,
    "The Solvency II rules. Left blank, the valuation date decides.",
    None,
    choices=dict.fromkeys(REGIMES, ()),
)
DEFERRED_TAX_LIABILITY = Column(
    "deferred_tax_liability",
    "Impôts différés passifs",
    EUR,
    "Net, at the valuation date. It caps the tax relief in the SCR.",
    0.0,
    0,
)
TAX_RATE = Column("tax_rate", "Taux d'impôt", SHARE, "On the technical result.", 0.25, 0, 1)
SEED = Column("seed", "Graine", INDEX, "The same seed gives the same simulations.", 1, 0, 2**31)

SOLVENCY_SETTINGS = (
    REGIME,
    Column(
        "last_year_premiums",
        "Primes de l'exercice écoulé",
        EUR,
        "Earned in the last 12 months, for operational risk. Left blank, year 1 of the "
        "projection stands in.",
        None,
        0,
    ),
    Column(
        "earlier_year_premiums",
        "Primes de l'exercice antérieur",
        EUR,
        "Earned in the 12 months before those. Left blank, no growth is assumed.",
        None,
        0,
    ),
    DEFERRED_TAX_LIABILITY,
)
ACCOUNT_SETTINGS = (
    Column(
        "investment_yield",
        "Rendement des placements",
        ANNUAL_RATE,
        "On statutory reserves. Left blank, the curve's forward rates.",
        None,
        -0.1,
        0.3,
    ),
    Column(
        "investment_expense", "Frais de placement", ANNUAL_RATE, "Taken off the yield.", 0.0, 0, 0.1
    ),
    TAX_RATE,
    Column(
        "carry_losses_forward",
        "Report des déficits",
        FLAG,
        "A loss reduces the tax of later years.",
        True,
    ),
    Column(
        "required_return",
        "Rendement exigé",
        ANNUAL_RATE,
        "On the capital that covers the SCR.",
        0.08,
        -0.1,
        0.5,
    ),
)
SIMULATION_SETTINGS = (
    Column(
        "simulations",
        "Simulations",
        COUNT,
        f"Left blank, none, or {DEFAULT_SIMULATIONS:,} with a non-proportional treaty.",
        None,
        0,
        MAX_SIMULATIONS,
    ),
    SEED,
)
SOLVER_SETTINGS = (
    Column(
        "target",
        "Objectif",
        TEXT,
        "What Solve aims for: a figure of out_summary and its value, as in vif_scr=10%.",
        None,
    ),
    Column(
        "vary",
        "Variable",
        TEXT,
        "What Solve changes: margin_loading, tariff, or one row of factors, as in "
        "tariff_factors_smoker:yes.",
        "margin_loading",
    ),
)
SENSITIVITIES = InputTable(
    "sensitivities",
    "What-ifs: each reruns the model with inputs times `factor`, plus `shift`.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Rows with one name apply together."),
        Column(
            "input",
            "Donnée",
            TEXT,
            "A table, a numeric setting or policy column, or `age` in years.",
            aliases=("hypothèse",),
        ),
        Column("factor", "Coefficient", NUMBER, default=1.0, low=0, high=100, aliases=("facteur",)),
        Column("shift", "Décalage", NUMBER, default=0.0),
    ),
)


@dataclass(frozen=True)
class Company:
    """What the insurer brings to a book: its market, its tax, its treaties and its rules."""

    curve: Curve
    tax_rates: Floats  # from year 1
    treaties: tuple[Treaty, ...]
    settings: Settings

    @property
    def regime(self) -> Regime:
        chosen = self.settings["regime"]
        return REGIMES[chosen] if chosen else regime_at(self.settings["valuation_date"])

    @property
    def proportional(self) -> list[Treaty]:
        return [treaty for treaty in self.treaties if treaty.proportional]

    @property
    def non_proportional(self) -> list[Treaty]:
        return [treaty for treaty in self.treaties if not treaty.proportional]

    @property
    def simulations(self) -> int:
        asked = self.settings["simulations"]
        return int(
            asked if asked is not None else DEFAULT_SIMULATIONS * bool(self.non_proportional)
        )

    @property
    def resolved_settings(self) -> Mapping[str, Any]:
        values = {key: self.settings[key] for key in self.settings.declared}
        return values | {"regime": self.regime.name, "simulations": self.simulations}

    def economy(self, years: int) -> Economy:
        discount = self.curve.discount(np.arange(years + 2.0))
        forward = discount[:-1] / discount[1:] - 1
        tax_rates = self.tax_rates[np.minimum(np.arange(years + 1), len(self.tax_rates) - 1)]
        return Economy(discount[:-1], forward, tax_rates, self.settings["required_return"])

    def volumes(self, premiums: Floats, best_estimate: Floats) -> Volumes:
        """From the premiums by year from 1, and the best estimate by year end."""
        last, earlier = self.settings["last_year_premiums"], self.settings["earlier_year_premiums"]
        last = premiums[0] if last is None else last
        earned = np.concatenate([[last if earlier is None else earlier, last], premiums])
        return Volumes(earned[1:], earned[:-1], best_estimate)

    def risk_margin(self, scr: Floats) -> Floats:
        """By year end, from the SCR that a transferee would hold at each."""
        return risk_margin(scr, self.curve.discount(np.arange(len(scr) + 1.0)), self.regime)

    def net_yield(self, economy: Economy) -> Floats:
        """By year from 1."""
        gross, forward = self.settings["investment_yield"], economy.forward_rates[:-1]
        return (forward if gross is None else np.full(len(forward), gross)) - self.settings[
            "investment_expense"
        ]
