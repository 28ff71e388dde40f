"""The gmdb model's studies: stresses, pricing, hedging, simulations and the proxy."""

from dataclasses import replace

from xlmodel.models.gmdb.declared.outputs import FIGURE, PUT_LEGS, figures
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared.outputs import balance, flow, quotient
from xlmodel.tables.columns import (
    COUNT,
    EUR,
    LIVES,
    PREMIUM_RATE,
    PROBABILITY,
    SHARE,
    TEXT,
    YEARS,
    Column,
)

_AGE, _SEX = Column("age", "Âge", YEARS), Column("sex", "Sexe", TEXT)
_RESERVES = figures("put_reserve", "deterministic_reserve", "reserve")
_STANDARD_ERROR = Column("standard_error", "Erreur type", EUR, default=None)

STRESSES = OutputTable(
    "out_stresses",
    "Stresses",
    "The book under each stress",
    "Each row is a full revaluation, gross of reinsurance. Changes are from the central run. "
    "Volatility moves by volatility_stress; mortality and lapses take the Solvency II shocks.",
    (
        Column("stress", "Choc", TEXT),
        *PUT_LEGS,
        *figures("put_reserve", "reserve", "surrender_reserve", "best_estimate"),
        balance("put_reserve_change", "Écart de provision par les puts"),
        balance("reserve_change", "Écart de provision"),
        balance("surrender_reserve_change", "Écart de provision avec rachats"),
        balance("best_estimate_change", "Écart de meilleure estimation"),
    ),
    charts=(Chart(ChartKind.BARS, "What moves the reserve", "out_stresses", ("reserve_change",)),),
)
SURRENDERS = OutputTable(
    "out_surrenders",
    "Surrenders",
    "The put reserve with surrenders",
    "Floored at zero for each contract and year of surrender. The share surrendered is by the "
    "horizon, deaths aside.",
    (
        Column("method", "Méthode", TEXT),
        FIGURE["put_reserve"],
        _STANDARD_ERROR,
        Column("share_surrendered", "Part rachetée", SHARE),
    ),
)
GREEKS = OutputTable(
    "out_greeks",
    "Greeks",
    "Sensitivities to the market",
    "The change for a rise of one point: in unit prices (delta), in their volatility (vega), in "
    "discount rates (rho). Gamma is the change in delta.",
    (Column("greek", "Grecque", TEXT), *PUT_LEGS, FIGURE["best_estimate"]),
)
HEDGE = OutputTable(
    "out_hedge",
    "Hedge",
    "A ladder of index puts",
    "Each put matches the delta of its year's claims, and the longest that of all later years. The "
    "stress is a 20% fall in the index. Claims are those of the best estimate.",
    (
        Column("maturity", "Maturité", YEARS),
        flow("claims_value", "Valeur des sinistres"),
        flow("delta", "Delta", "For a rise of 1% in the index."),
        flow("notional", "Nominal", "Of the index, at today's level."),
        flow("cost", "Coût"),
        flow("stress_loss", "Perte sous choc", "The rise in the value of claims."),
        flow("hedge_gain", "Gain de la couverture"),
        flow("net_loss", "Perte nette"),
    ),
)
CLAIM_TABLE = OutputTable(
    "out_claim_table",
    "Mixed table",
    "The mixed claim table",
    "From the youngest contract's age. Survivors follow all causes. The claim rate is also the "
    "fair annual rate on capital at risk.",
    (
        _SEX,
        _AGE,
        Column("survivors", "Survivants", LIVES),
        Column("mortality", "Mortalité", PROBABILITY),
        Column("claim_rate", "Taux de sinistre", PROBABILITY),
        Column("claims", "Sinistres", LIVES),
        Column(
            "monthly_rate",
            "Taux mensuel",
            replace(PREMIUM_RATE, name="%"),
            "The claim rate by month.",
        ),
    ),
    keys=2,
)
CLAIM_BASES = OutputTable(
    "out_claim_bases",
    "Claim bases",
    "The mixed table beside its alternatives",
    "The bases differ only between switch_age and end_age.",
    (Column("basis", "Base", TEXT), *PUT_LEGS, *_RESERVES),
)
AGE_SWEEP = OutputTable(
    "out_age_sweep",
    "Age sweep",
    "The reserve if everyone had the same age",
    "The age with the largest reserve is the prudent default for a missing birth date.",
    (_AGE, *PUT_LEGS, *_RESERVES),
    charts=(Chart(ChartKind.LINES, "The reserve by age", "out_age_sweep", ("reserve",)),),
)
FEE_GRID = OutputTable(
    "out_fee_grid",
    "Fee grid",
    "Break-even fees by age and unit-linked share",
    "For a new contract of 100,000 with a fixed floor of as much, on death, at default_volatility.",
    (
        _SEX,
        _AGE,
        Column("unit_linked_share", "Taux d'UC", SHARE),
        *figures("break_even_fee", "break_even_risk_fee"),
    ),
    keys=3,
)
SIMULATION = OutputTable(
    "out_simulation",
    "Simulation",
    "The put method beside simulated funds",
    "The put method takes a contract's funds as one; the simulation correlates them. The plain "
    "error is without variance reduction.",
    (
        Column("floor_type", "Type de plancher", TEXT),
        Column("contracts", "Contrats", COUNT),
        PUT_LEGS[0],
        balance("simulated_insurer_leg", "Engagement assureur simulé"),
        _STANDARD_ERROR,
        balance("plain_standard_error", "Erreur type brute"),
        FIGURE["put_reserve"],
        balance("simulated_reserve", "Provision simulée"),
    ),
)
_FACTORS = {"equity": "actions", "currency": "change", "interest": "taux"}
PROXY = OutputTable(
    "out_proxy",
    "Proxy",
    "The reserve estimated from three indices",
    "A move is in unit prices, and an effect on the reserve. The error is the estimate less the "
    "full run.",
    (
        Column("name", "Nom", TEXT),
        *(Column(f"{key}_move", f"Variation {french}", SHARE) for key, french in _FACTORS.items()),
        balance("reserve", "Provision", "At the earlier date."),
        *(balance(f"{key}_effect", f"Effet {french}") for key, french in _FACTORS.items()),
        balance("discounting_effect", "Effet actualisation", "With proxy_rates set to duration."),
        balance("estimate", "Estimation"),
        Column("full_run", "Calcul complet", EUR, default=None),
        Column("error", "Erreur", EUR, default=None),
        quotient("relative_error", "Erreur relative"),
        Column("range", "Domaine", TEXT),
    ),
)
STUDIES = (
    STRESSES,
    SURRENDERS,
    GREEKS,
    HEDGE,
    FEE_GRID,
    SIMULATION,
    PROXY,
    AGE_SWEEP,
    CLAIM_BASES,
    CLAIM_TABLE,
)
