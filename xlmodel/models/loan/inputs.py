"""The tables of a loan workbook."""

from dataclasses import replace
from datetime import date

from xlmodel.basis.limits import LARGEST_AMOUNT, MAX_AGE_YEARS, MAX_HORIZON_MONTHS, MAX_TERM_MONTHS
from xlmodel.models.shared import assumptions as shared
from xlmodel.models.shared.pricing import (
    SENSITIVITIES,
)
from xlmodel.models.shared.treaties import TREATIES
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    DATE,
    DAYS,
    EUR,
    FACTOR,
    INDEX,
    MONTHS,
    NUMBER,
    PREMIUM_RATE,
    SHARE,
    TEXT,
    YEARS,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_FIRST_DAY, _LAST_DAY = date(1880, 1, 1), date(2300, 1, 1)

POLICIES = InputTable(
    "policies",
    "One row for each insured life, or for each model point. Further columns can serve as keys.",
    Shape.POLICIES,
    (
        Column(
            "id",
            "Identifiant",
            TEXT,
            "Unique.",
            aliases=(
                "policy_id",
                "mp_id",
                "numéro de contrat",
                "n° de contrat",
                "n° contrat",
                "numéro de police",
                "contrat",
                "numéro",
            ),
        ),
        shared.SEX,
        Column(
            "birth_date",
            "Date de naissance",
            DATE,
            low=_FIRST_DAY,
            high=_LAST_DAY,
            aliases=("date of birth", "date naissance", "naissance"),
        ),
        Column(
            "start_date",
            "Date d'effet",
            DATE,
            "A future date is new business.",
            low=_FIRST_DAY,
            high=_LAST_DAY,
            aliases=("issue date", "date effet", "date de début", "date de souscription"),
        ),
        Column(
            "capital",
            "Capital",
            EUR,
            "The amount lent.",
            low=0.01,
            high=LARGEST_AMOUNT,
            aliases=(
                "capital initial",
                "capital emprunté",
                "montant emprunté",
                "montant du prêt",
                "ci",
            ),
        ),
        Column(
            "interest_rate",
            "Taux d'intérêt",
            ANNUAL_RATE,
            "The nominal rate.",
            low=0,
            high=0.4,
            aliases=("taux nominal", "taux du prêt", "taux d'emprunt"),
        ),
        Column(
            "term_months",
            "Durée en mois",
            MONTHS,
            "Deferral included.",
            low=1,
            high=MAX_TERM_MONTHS,
            aliases=("durée (mois)", "durée du prêt en mois", "durée du prêt (mois)"),
        ),
        Column(
            "loan_type",
            "Type de prêt",
            TEXT,
            "Level payments, level repayments, or interest only.",
            "annuity",
            choices={
                "annuity": (
                    "amortissable",
                    "annuités constantes",
                    "échéances constantes",
                    "annuité",
                    "mensualités constantes",
                ),
                "linear": ("linéaire", "amortissement constant"),
                "bullet": ("in fine",),
            },
        ),
        Column(
            "frequency",
            "Périodicité",
            INDEX,
            "Loan payments a year.",
            12,
            choices={
                12: ("monthly", "mensuelle", "mensuel"),
                6: (),
                4: ("quarterly", "trimestrielle", "trimestriel"),
                3: (),
                2: ("half-yearly", "semestrielle", "semestriel"),
                1: ("yearly", "annual", "annuelle", "annuel"),
            },
            aliases=("fréquence",),
        ),
        Column(
            "deferral_months",
            "Différé en mois",
            MONTHS,
            "The first months, in which only interest is paid.",
            0,
            0,
            MAX_TERM_MONTHS,
            aliases=("différé", "différé (mois)"),
        ),
        Column(
            "residual_value",
            "Valeur résiduelle",
            EUR,
            "Capital left to repay at the end.",
            0,
            0,
            LARGEST_AMOUNT,
        ),
        Column(
            "share",
            "Quotité",
            SHARE,
            "The part of the loan insured on this life.",
            1,
            0,
            1,
            aliases=("quotité assurée",),
        ),
        Column(
            "waiting_days",
            "Franchise en jours",
            DAYS,
            "Before benefits start. Blank means no disability cover.",
            None,
            0,
            1095,
            aliases=("franchise", "franchise (jours)"),
        ),
        Column(
            "premium_basis",
            "Assiette de prime",
            TEXT,
            "The capital to which the tariff applies.",
            "outstanding",
            choices={
                "outstanding": ("CRD", "capital restant dû"),
                "initial": ("CI", "capital initial"),
            },
            aliases=("assiette", "base de prime", "base de cotisation"),
        ),
        Column(
            "loading",
            "Surprime",
            SHARE,
            "Extra risk: raises mortality, incidence and the premium.",
            0,
            -1,
            10,
        ),
        Column(
            "count",
            "Nombre",
            NUMBER,
            "Identical lives.",
            1,
            0,
            1e9,
            aliases=("policy_count", "nombre de contrats", "nb_contrats", "effectif"),
        ),
        Column(
            "claim_date",
            "Date de sinistre",
            DATE,
            "The onset of a disability that is still open.",
            None,
            _FIRST_DAY,
            _LAST_DAY,
            aliases=("date de survenance", "date d'arrêt de travail", "date du sinistre"),
        ),
        Column(
            "death_tariff",
            "Tarif décès",
            PREMIUM_RATE,
            "The policy's own rate, in place of the tariff table.",
            None,
            0,
            1,
        ),
        Column(
            "disability_tariff",
            "Tarif arrêt de travail",
            PREMIUM_RATE,
            "Likewise for disability.",
            None,
            0,
            1,
            aliases=("tarif incapacité",),
        ),
        Column(
            "entry_age",
            "Âge à la souscription",
            YEARS,
            "In place of birth_date: the birthday is then on the start date.",
            None,
            0,
            MAX_AGE_YEARS,
            aliases=("age at entry", "âge à l'adhésion"),
        ),
        Column(
            "elapsed_months",
            "Ancienneté en mois",
            MONTHS,
            "In place of start_date; negative for new business.",
            None,
            -MAX_HORIZON_MONTHS,
            MAX_HORIZON_MONTHS,
        ),
        Column(
            "term_years",
            "Durée en années",
            YEARS,
            "In place of term_months.",
            None,
            1,
            MAX_TERM_MONTHS // 12,
        ),
    ),
    required=True,
    unique="id",
    stand_ins={
        "birth_date": "entry_age",
        "start_date": "elapsed_months",
        "term_months": "term_years",
    },
)

_DEATH = Column("death", "Décès", PREMIUM_RATE, low=0, high=1)
_DISABILITY = Column(
    "disability", "Arrêt de travail", PREMIUM_RATE, low=0, high=1, aliases=("incapacité",)
)
_FACTOR = Column(
    "factor",
    "Coefficient",
    FACTOR,
    "On both covers.",
    low=0,
    high=20,
    aliases=("rate", "taux", "facteur"),
)
TARIFF = InputTable(
    "tariff",
    "The annual pure premium for each unit of capital. Not needed where policies carry their own.",
    Shape.LOOKUP,
    (_DEATH, _DISABILITY),
)
TARIFF_FACTORS = InputTable(
    "tariff_factors",
    "Multiplies the premium, not the risk. For several, name them `tariff_factors_couple` and so "
    "on.",
    Shape.LOOKUP,
    (
        _FACTOR,
        *(
            replace(c, unit=FACTOR, high=20, help="In place of factor.")
            for c in (_DEATH, _DISABILITY)
        ),
    ),
    numbered=replace(_FACTOR, key=""),
    family=True,
)
SETTLEMENT = InputTable(
    "settlement",
    "The share of death claims paid 0, 1, 2… months after the death. The shares add up to 1.",
    Shape.RECORDS,
    (
        Column("month", "Mois", MONTHS, low=0, high=120, aliases=("months", "delay", "délai")),
        Column("share", "Part", SHARE, low=0, high=1, aliases=("rate", "taux")),
    ),
    unique="month",
)
_SET_BY_THE_GRID = (
    *("id", "birth_date", "start_date", "term_months", "claim_date", "death_tariff"),
    *("disability_tariff", "entry_age", "elapsed_months", "term_years"),
)
GRID_LOANS = InputTable(
    "grid_loans",
    "For a rate grid: the typical borrowers of a cell, as policies without id, dates, term or "
    "tariff.",
    Shape.POLICIES,
    tuple(column for column in POLICIES.columns if column.key not in _SET_BY_THE_GRID),
)
_RISKS = (shared.MORTALITY, shared.INCIDENCE, shared.CONTINUANCE, *shared.BCAC)
TABLES = (
    POLICIES,
    *_RISKS,
    *map(shared.reserving, _RISKS),
    shared.LAPSE,
    shared.rate_table(
        "commission", "Paid to the lender, as a share of the premium.", SHARE, required=True
    ),
    TARIFF,
    TARIFF_FACTORS,
    shared.CURVE,
    SETTLEMENT,
    shared.TAX_RATES,
    TREATIES,
    SENSITIVITIES,
    GRID_LOANS,
)
KEYS = (
    *POLICIES.columns,
    shared.AGE,
    shared.POLICY_YEAR,
    shared.COMPLETED_YEARS,
    shared.BIRTH_YEAR,
)
