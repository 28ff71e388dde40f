"""The settings of a gmdb workbook."""

from dataclasses import replace

from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_HORIZON_MONTHS, MAX_SIMULATIONS
from xlmodel.models.common import FILE_SETTINGS, FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.shared.pricing import SEED, SOLVENCY_SETTINGS, TAX_RATE
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    DATE,
    EUR,
    FLAG,
    INDEX,
    SHARE,
    TEXT,
    YEARS,
    Column,
)

MAX_HORIZON_YEARS = MAX_HORIZON_MONTHS // 12
LARGEST_AMOUNT, HIGHEST_VOLATILITY = 1e13, 1.5
RATCHET_PATHS = 2000
_NO_AGE_LIMIT = 200  # Nobody reaches it, so that a limit can be switched off.
MOVEMENT_STEPS = ("valuation_date", "portfolio", "prices", "volatilities", "interest_rate")

GUARANTEE_SETTINGS = (
    Column("horizon", "Horizon", YEARS, "The length of the projection.", 50, 1, MAX_HORIZON_YEARS),
    Column(
        "interest_rate",
        "Taux d'intérêt",
        ANNUAL_RATE,
        "Annual effective, for the booked reserve.",
        0.0,
        -0.1,
        0.3,
        aliases=("TME", "taux d'actualisation"),
    ),
    Column(
        "switch_age",
        "Âge de bascule",
        YEARS,
        "From this birthday, only accidents are covered.",
        76,
        0,
        _NO_AGE_LIMIT,
    ),
    Column("end_age", "Âge limite", YEARS, "Cover ends on this birthday.", 86, 1, _NO_AGE_LIMIT),
    Column(
        "cap",
        "Plafond",
        EUR,
        "The largest top-up, where a contract has no cap of its own.",
        None,
        0,
        LARGEST_AMOUNT,
    ),
    Column(
        "joint_lives",
        "Têtes de référence",
        TEXT,
        "The life on which a last-death cover is valued, or exact weights on both.",
        "youngest",
        choices={"youngest": ("plus jeune",), "oldest": ("plus âgée",), "exact": ()},
    ),
    Column(
        "fees_stop_with_cover",
        "Frais limités à la couverture",
        FLAG,
        "Otherwise they run to the horizon.",
        False,
    ),
    Column(
        "market_consistent",
        "Cohérent avec le marché",
        FLAG,
        "Savings grow at the risk-free rate less deductions in both legs. Otherwise they stay flat "
        "in the fee leg.",
        False,
    ),
    Column(
        "management_charge",
        "Frais de gestion",
        ANNUAL_RATE,
        "With market_consistent: deducted from savings, besides the fee.",
        0.0,
        0,
        0.2,
    ),
)
SCENARIO_SETTINGS = (
    Column(
        "scenario_volatility",
        "Volatilité du scénario",
        SHARE,
        "Of the deterministic method. Left blank, from the mix of the contracts still covered.",
        None,
        0,
        HIGHEST_VOLATILITY,
    ),
    Column(
        "scenario_unit_linked_only",
        "Scénario sur les seules UC",
        FLAG,
        "Only units fall, at their own volatility: at least 20%, or 10% for bond funds.",
        False,
    ),
    Column(
        "scenario_overshoot",
        "Dépassement du scénario",
        FLAG,
        "The last year's fall may pass half the volatility.",
        False,
    ),
    Column(
        "scenario_recovery",
        "Reprise du scénario",
        ANNUAL_RATE,
        "Growth after the fall.",
        0.0,
        0,
        0.3,
    ),
    Column(
        "scenario_euro_return",
        "Rendement du fonds euro",
        ANNUAL_RATE,
        "Credited in the scenario.",
        0.0,
        -0.1,
        0.3,
    ),
    Column(
        "scenario_interest_rate",
        "Taux du scénario",
        ANNUAL_RATE,
        "Left blank, interest_rate.",
        None,
        -0.1,
        0.3,
    ),
    Column(
        "scenario_fees_in_arrears",
        "Frais à terme échu",
        FLAG,
        "In the scenario, survivors pay at the end of the year.",
        False,
    ),
)
_DATA_SETTINGS = (
    Column(
        "default_age",
        "Âge par défaut",
        YEARS,
        "Where a birth date is missing.",
        25,
        0,
        MAX_AGE_YEARS - 1,
    ),
    Column(
        "default_volatility",
        "Volatilité par défaut",
        SHARE,
        "Of units, where theirs is missing, and in the fee grid.",
        0.2,
        0,
        HIGHEST_VOLATILITY,
    ),
    Column(
        "surrender_rule",
        "Règle de rachat",
        TEXT,
        "How a partial surrender in events reduces the floor.",
        "proportional",
        choices={"proportional": ("proportionnelle",), "nominal": ("nominale",)},
    ),
    Column(
        "cut_off_date",
        "Date seuil",
        DATE,
        "In events, money paid in after this date is not guaranteed.",
        None,
    ),
)
_TREATY_SETTINGS = (
    Column(
        "quota_share",
        "Quote-part",
        SHARE,
        "Ceded, of claims and fees alike. At 100%, the contracts leave the perimeter.",
        0.0,
        0,
        1,
    ),
    Column(
        "treaty_end_date",
        "Fin du traité",
        DATE,
        "Contracts issued later are not ceded. Left blank, all are.",
        None,
    ),
    Column(
        "reinsurer_credit_quality",
        "Échelon du réassureur",
        INDEX,
        "The credit quality step. Left blank, unrated.",
        None,
        0,
        6,
    ),
)
_CAPITAL_SETTINGS = (
    Column(
        "admin_expense",
        "Frais d'administration",
        SHARE,
        "Of each fee, in the best estimate.",
        0.0,
        0,
        1,
    ),
    Column(
        "symmetric_adjustment",
        "Ajustement symétrique",
        SHARE,
        "Added to the equity shocks. The losses in assets must already include it.",
        0.0,
        -0.13,
        0.13,
        aliases=("dampener",),
    ),
    *SOLVENCY_SETTINGS,
    replace(TAX_RATE, help="For the tax relief in the SCR."),
)
_STUDY_SETTINGS = (
    Column(
        "show_policies",
        "Contrats à détailler",
        TEXT,
        "Ids, separated by commas, whose legs are shown year by year.",
        None,
    ),
    Column(
        "volatility_stress",
        "Choc de volatilité",
        SHARE,
        "Relative: 20% takes 15% to 18% and to 12%.",
        0.2,
        0,
        1,
    ),
    Column(
        "sweep_from_age",
        "Début du balayage",
        YEARS,
        "Fill it in to value the book as if everyone had one age, from this one up.",
        None,
        0,
        MAX_AGE_YEARS - 1,
    ),
    Column(
        "grid_ages",
        "Âges de la grille",
        TEXT,
        "Fill it in for a grid of break-even fees, as in 40, 50, 60.",
        None,
    ),
    Column(
        "grid_shares",
        "Taux d'UC de la grille",
        TEXT,
        "The grid's unit-linked shares.",
        "20%, 40%, 60%, 80%, 100%",
    ),
    Column(
        "hedge_years",
        "Durée de la couverture",
        YEARS,
        "Fill it in for a ladder of index puts, one for each year up to this.",
        None,
        1,
        MAX_HORIZON_YEARS,
    ),
    Column(
        "hedge_strike",
        "Prix d'exercice",
        SHARE,
        "Of those puts, over today's index.",
        1.0,
        0.5,
        1.5,
    ),
    Column(
        "index_volatility",
        "Volatilité de l'indice",
        SHARE,
        "At which they are priced.",
        0.2,
        0.05,
        HIGHEST_VOLATILITY,
    ),
    Column(
        "proxy_rates",
        "Effet taux du proxy",
        TEXT,
        "How the proxy reads the yield: by its relative change, by bond duration, or by its "
        "relative change with the source's opposite sign.",
        "relative",
        choices={"relative": ("relatif",), "duration": (), "source": ()},
    ),
    Column(
        "movement_order",
        "Ordre des écarts",
        TEXT,
        "The order of the steps in compare --explain.",
        ", ".join(MOVEMENT_STEPS),
    ),
)
_SIMULATION_SETTINGS = (
    Column(
        "simulations",
        "Simulations",
        COUNT,
        "Market paths. Fill it in to simulate every contract; left blank, ratchets alone take "
        f"{RATCHET_PATHS:,}.",
        None,
        0,
        MAX_SIMULATIONS,
    ),
    Column(
        "fund_correlation",
        "Corrélation des supports",
        SHARE,
        "In simulations, between two funds that the correlations table does not list.",
        1.0,
        0,
        1,
    ),
    Column(
        "surrender_simulations",
        "Simulations de rachats",
        COUNT,
        "Draw surrenders too, beside their exact effect.",
        0,
        0,
        MAX_SIMULATIONS,
    ),
    SEED,
)
SETTINGS = (
    *FIRST_SETTINGS,
    *GUARANTEE_SETTINGS,
    *SCENARIO_SETTINGS,
    *_DATA_SETTINGS,
    *_TREATY_SETTINGS,
    *_CAPITAL_SETTINGS,
    *_STUDY_SETTINGS,
    *_SIMULATION_SETTINGS,
    *FILE_SETTINGS,
    *READING_SETTINGS,
)


def listed(text: str) -> list[str]:
    """The items of a setting. Semicolons, where there are any, leave commas for decimals."""
    items = map(str.strip, text.split(";" if ";" in text else ","))
    return list(dict.fromkeys(filter(None, items)))
