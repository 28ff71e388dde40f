"""The settings of a loan workbook."""

from xlmodel.basis.limits import LARGEST_AMOUNT, MAX_AGE_YEARS
from xlmodel.models.common import FILE_SETTINGS, FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.shared.pricing import (
    ACCOUNT_SETTINGS,
    SIMULATION_SETTINGS,
    SOLVENCY_SETTINGS,
    SOLVER_SETTINGS,
)
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    EUR_CENTS,
    FLAG,
    SHARE,
    TEXT,
    YEARS,
    Column,
)

PRODUCT_SETTINGS = (
    Column(
        "death_max_age",
        "Âge limite décès",
        YEARS,
        "A policy ends on this birthday.",
        85,
        1,
        MAX_AGE_YEARS,
    ),
    Column(
        "disability_max_age",
        "Âge limite arrêt de travail",
        YEARS,
        "Disability cover, its premium and its benefit end on this birthday.",
        70,
        1,
        MAX_AGE_YEARS,
    ),
    Column(
        "premium_waiver", "Exonération des primes", FLAG, "Disabled lives pay no premium.", False
    ),
    Column("safety_loading", "Chargement de sécurité", SHARE, "On the pure premium.", 0.0, 0, 1),
    Column(
        "margin_loading",
        "Chargement de marge",
        SHARE,
        "On the pure premium with its safety loading.",
        0.0,
        -0.99,
        3,
    ),
    Column(
        "expense_loading",
        "Chargement de frais",
        SHARE,
        "The part of the premium set aside for commission and expenses.",
        0.0,
        0,
        0.99,
    ),
)
EXPENSE_SETTINGS = (
    Column("admin_expense", "Frais d'administration", SHARE, "Of each premium.", 0.0, 0, 0.5),
    Column(
        "acquisition_expense",
        "Frais d'acquisition",
        SHARE,
        "Of the premiums of policy year 1.",
        0.0,
        0,
        1,
    ),
    Column(
        "claims_expense",
        "Frais de gestion des sinistres",
        SHARE,
        "Of each claim paid.",
        0.0,
        0,
        0.5,
    ),
    Column(
        "expense_per_policy",
        "Frais par contrat",
        EUR_CENTS,
        "A year, for each life in force.",
        0.0,
        0,
        LARGEST_AMOUNT,
    ),
    Column(
        "acquisition_per_policy",
        "Frais d'acquisition par contrat",
        EUR_CENTS,
        "Once, in a loan's first month.",
        0.0,
        0,
        LARGEST_AMOUNT,
    ),
    Column(
        "expense_inflation",
        "Inflation des frais",
        ANNUAL_RATE,
        "Of expense_per_policy.",
        0.0,
        -0.1,
        0.3,
    ),
)
RESERVE_SETTINGS = (
    Column(
        "reserve_expense_loading",
        "Frais de gestion sur provisions",
        SHARE,
        "Added to the claims reserve.",
        0.0,
        0,
        0.5,
    ),
    Column(
        "death_technical_rate",
        "Taux technique décès",
        ANNUAL_RATE,
        "Discounts the death cover's statutory reserve.",
        0.0,
        -0.05,
        0.2,
    ),
    Column(
        "disability_technical_rate",
        "Taux technique arrêt de travail",
        ANNUAL_RATE,
        "Discounts the disability cover's statutory reserves.",
        0.0,
        -0.05,
        0.2,
    ),
)
REPORT_SETTINGS = (
    Column(
        "group_by",
        "Regrouper par",
        TEXT,
        "Policy columns to report by, with any bands: sex, capital(100000, 250000).",
        None,
    ),
    Column(
        "reconcile",
        "Rapprochement",
        FLAG,
        "Also show the annual step and the driver-based SCR, beside the exact results.",
        False,
    ),
)
GRID_SETTINGS = (
    Column(
        "grid_target",
        "Objectif de la grille",
        TEXT,
        "Fill it in for a rate grid: what each cell must earn, as in vif_scr=10%.",
        None,
    ),
    Column(
        "grid_ages",
        "Âges de la grille",
        TEXT,
        "The grid's ages at entry.",
        "25, 30, 35, 40, 45, 50, 55",
    ),
    Column(
        "grid_terms",
        "Durées de la grille",
        TEXT,
        "The grid's terms, in months.",
        "120, 180, 240, 300",
    ),
    Column(
        "premium_tax",
        "Taxe sur les primes",
        SHARE,
        "Collected for the state: it counts in the TAEA alone.",
        0.0,
        0,
        0.5,
    ),
)
SETTINGS = (
    *FIRST_SETTINGS,
    *PRODUCT_SETTINGS,
    *EXPENSE_SETTINGS,
    *RESERVE_SETTINGS,
    *SOLVENCY_SETTINGS,
    *ACCOUNT_SETTINGS,
    *SIMULATION_SETTINGS,
    *REPORT_SETTINGS,
    *SOLVER_SETTINGS,
    *GRID_SETTINGS,
    *FILE_SETTINGS,
    *READING_SETTINGS,
)
