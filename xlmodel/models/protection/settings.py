"""The settings of a protection workbook."""

from dataclasses import replace

from xlmodel.basis.limits import LARGEST_AMOUNT, MAX_TERM_MONTHS
from xlmodel.experience.inflation import SCHEMES
from xlmodel.models.common import FILE_SETTINGS, FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.shared import pricing
from xlmodel.products.protection import drees
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    EUR,
    EUR_CENTS,
    FACTOR,
    FLAG,
    MEAN_YEARS,
    MONTHS,
    NUMBER,
    SHARE,
    TEXT,
    YEARS,
    Column,
)

_SHARED = {
    column.key: column
    for column in (
        *pricing.ACCOUNT_SETTINGS,
        *pricing.SIMULATION_SETTINGS,
        *pricing.SOLVER_SETTINGS,
    )
}


def _choice(key: str, french: str, help: str, *choices: str) -> Column:
    """The first choice is the default."""
    return Column(key, french, TEXT, help, choices[0], choices=dict.fromkeys(choices, ()))


def _rate(key: str, french: str, help: str, default: float | None = None) -> Column:
    return Column(key, french, ANNUAL_RATE, help, default, -0.1, 0.3)


PRODUCT_SETTINGS = (
    Column(
        "end_age",
        "Âge limite",
        YEARS,
        "Cover, premiums and benefits end on this birthday.",
        65,
        1,
        100,
    ),
    Column(
        "max_claim_months",
        "Durée maximale d'indemnisation",
        MONTHS,
        "From onset; the life then leaves. Left blank, 36, or no limit with the BCAC invalidity "
        "tables.",
        None,
        1,
        MAX_TERM_MONTHS,
    ),
    Column(
        "premium_waiver", "Exonération des primes", FLAG, "Lives in claim pay no premium.", False
    ),
    _choice(
        "premium_timing",
        "Échéance des primes",
        "A month's premium is paid at its start, or at its end.",
        "advance",
        "arrears",
    ),
    Column(
        "margin_loading", "Chargement de marge", SHARE, "Added to every premium.", 0.0, -0.99, 10
    ),
    Column(
        "index_benefits",
        "Indexation des prestations",
        FLAG,
        "Benefits follow inflation, each year.",
        False,
    ),
    Column(
        "index_premiums",
        "Indexation des primes",
        FLAG,
        "Premiums follow inflation, each year.",
        False,
    ),
    _rate(
        "indexation_floor",
        "Plancher d'indexation",
        "The least that they rise by. Left blank, they can fall.",
    ),
    _rate("indexation_cap", "Plafond d'indexation", "The most that they rise by."),
)
EXPENSE_SETTINGS = (
    Column(
        "base_expense",
        "Frais de base",
        EUR_CENTS,
        "A month, for each life in force.",
        0.0,
        0,
        LARGEST_AMOUNT,
    ),
    Column(
        "claim_fee", "Frais de dossier", EUR_CENTS, "When a claim starts.", 0.0, 0, LARGEST_AMOUNT
    ),
    Column(
        "claim_handling",
        "Frais de gestion des sinistres",
        SHARE,
        "Of each benefit paid.",
        0.0,
        0,
        1,
    ),
)
_HISTORY = (
    Column(
        "claim_fee_factor",
        "Dégressivité des frais de dossier",
        FACTOR,
        "Multiplies the fee once for each earlier claim. Below 1, results are simulated.",
        1.0,
        0,
        1,
    ),
    Column(
        "bonus",
        "Bonus",
        SHARE,
        "Off the premium after a policy year without a claim. Results are then simulated.",
        0.0,
        0,
        1,
    ),
    Column(
        "malus",
        "Malus",
        SHARE,
        "On the premium for each claim of the policy year. Results are then simulated.",
        0.0,
        0,
        3,
    ),
    Column(
        "lowest_coefficient",
        "Coefficient minimal",
        FACTOR,
        "Of bonus-malus, on today's premium.",
        0.5,
        0,
        1,
    ),
    Column("highest_coefficient", "Coefficient maximal", FACTOR, "Likewise.", 2.0, 1, 100),
    _choice(
        "lapse_rule",
        "Règle de résiliation",
        "By history, the rate is months in claim / (healthy months² + 1) / 100, and results are "
        "simulated.",
        "table",
        "history",
    ),
    Column(
        "lapse_floor", "Résiliation minimale", ANNUAL_RATE, "By history: the least rate.", 0.0, 0, 1
    ),
    Column(
        "lapse_cap", "Résiliation maximale", ANNUAL_RATE, "By history: the greatest.", 1.0, 0, 1
    ),
)
_DREES = (
    Column(
        "drees_years",
        "Durée de carrière DREES",
        MEAN_YEARS,
        "The career over which the DREES chances are spread. Fill it in to compare its scenarios.",
        None,
        1,
        60,
    ),
    Column(
        "drees_months",
        "Durée d'arrêt DREES",
        MONTHS,
        "The survey's absences of at least 1 month, or over 6.",
        1,
        choices=dict.fromkeys(drees.ABSENCE_MONTHS, ()),
    ),
    Column(
        "drees_scenario",
        "Scénario DREES",
        TEXT,
        "The state of health to use in place of the incidence of sickness.",
        None,
        choices=dict(zip(drees.SCENARIOS, (("bon",), ("moyen",), ("mauvais",)), strict=True)),
    ),
)
_ECONOMY = (
    _rate(
        "inflation",
        "Inflation",
        "Of expenses, from year 2. With a model, its last value. Left blank, 0 or the model's.",
    ),
    _rate(
        "inflation_mean", "Inflation moyenne", "For a model: the rate to which inflation reverts."
    ),
    Column(
        "inflation_reversion",
        "Retour à la moyenne",
        NUMBER,
        "For a model: the speed kappa, which is not the autocorrelation.",
        None,
        0.001,
        1.999,
    ),
    Column(
        "inflation_volatility",
        "Volatilité de l'inflation",
        ANNUAL_RATE,
        "For a model: sigma.",
        None,
        0,
        0.1,
    ),
    _choice(
        "inflation_scheme",
        "Schéma de l'inflation",
        "How kappa and sigma make a yearly step.",
        *SCHEMES,
    ),
    Column(
        "inflation_paths",
        "Trajectoires d'inflation",
        COUNT,
        "For the time value of options.",
        2000,
        4,
        100_000,
    ),
    Column(
        "curve_spread",
        "Écart sur la courbe",
        ANNUAL_RATE,
        "Added to every spot rate.",
        0.0,
        -0.05,
        0.1,
    ),
    _choice(
        "extrapolation",
        "Extrapolation",
        "The rate that is held beyond the curve's last maturity.",
        "forward",
        "spot",
    ),
)
_RESERVES = (
    Column(
        "technical_rate",
        "Taux technique",
        ANNUAL_RATE,
        "Discounts the statutory reserves. Left blank, the curve does.",
        None,
        -0.05,
        0.2,
    ),
    Column(
        "reserve_expense_loading",
        "Frais de gestion sur provisions",
        SHARE,
        "Added to the benefits reserved for.",
        0.0,
        0,
        0.5,
    ),
    _choice(
        "rising_risk_reserve",
        "Provision pour risques croissants",
        "Whether the accounts hold the book's net commitment for the coming year.",
        "none",
        "floored",
        "signed",
    ),
)
_VALUE = (
    _SHARED["tax_rate"],
    _choice(
        "tax_losses",
        "Déficits fiscaux",
        "A loss earns a tax credit at once, lowers later tax, or does neither.",
        "credit",
        "carried_forward",
        "lost",
    ),
    Column(
        "net_assets",
        "Actif net réévalué",
        EUR,
        "At market value, beyond the statutory reserves.",
        0.0,
        -LARGEST_AMOUNT,
        LARGEST_AMOUNT,
    ),
    Column(
        "capital_cover",
        "Couverture du SCR",
        SHARE,
        "Required capital, as a share of the SCR.",
        1.0,
        0,
        10,
    ),
    Column(
        "non_hedgeable_rate",
        "Coût des risques non couvrables",
        ANNUAL_RATE,
        "Charged on the SCR in the MCEV. Left blank, the risk margin's rate.",
        None,
        0,
        0.3,
    ),
    replace(_SHARED["required_return"], help="The risk discount rate of the TEV and the EEV."),
    replace(
        _SHARED["investment_yield"],
        help="What assets earn in the TEV and the EEV. Left blank, the curve's forward rates.",
    ),
    replace(_SHARED["investment_expense"], help="Taken off the yield on required capital."),
)
_SIMULATION = (
    replace(
        _SHARED["simulations"],
        help=(
            f"Left blank, none, or {pricing.DEFAULT_SIMULATIONS:,} if a rule depends on past "
            "claims."
        ),
    ),
    _SHARED["seed"],
    _choice(
        "algorithm",
        "Algorithme",
        "Draw each spell at once, or test every month. They differ only in speed.",
        "spells",
        "monthly",
    ),
    _choice(
        "sampling",
        "Échantillonnage",
        "The lives to simulate. Exact results always use them all.",
        "none",
        "stratified",
        "model_points",
    ),
    Column(
        "sample_size",
        "Taille de l'échantillon",
        COUNT,
        "The policies of a stratified sample.",
        10_000,
        1,
    ),
)
SETTINGS = (
    *FIRST_SETTINGS,
    *PRODUCT_SETTINGS,
    *EXPENSE_SETTINGS,
    *_HISTORY,
    *_DREES,
    *_ECONOMY,
    *_RESERVES,
    *pricing.SOLVENCY_SETTINGS,
    *_VALUE,
    *_SIMULATION,
    replace(
        _SHARED["target"],
        help="What Solve aims for: a figure of out_summary and its value, as in vif=0.",
    ),
    replace(_SHARED["vary"], help="What Solve changes.", choices={"margin_loading": ()}),
    *FILE_SETTINGS,
    *READING_SETTINGS,
)
