"""The tables from which a plan's blanks are estimated."""

from dataclasses import replace
from datetime import date

from xlmodel.experience.trends import METHODS
from xlmodel.models.orsa.inputs import (
    ANY_COUNTRY,
    ANY_COVER,
    COUNTRY,
    COVER,
    EXPOSURE,
    FROM_YEAR,
    MULTIPLE,
    TO_YEAR,
    YEAR,
)
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    DATE,
    EUR,
    EUR_CENTS,
    FLAG,
    INDEX,
    MEAN_MONTHS,
    MONTHS,
    NUMBER,
    PREMIUM_RATE,
    SHARE,
    TEXT,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_FIRST_DAY, _LAST_DAY = date(1950, 1, 1), date(2200, 1, 1)
_COUNT = Column("count", "Nombre", NUMBER, "How many the row stands for.", 1.0, 0)


def _day(key: str, french: str, help: str) -> Column:
    return Column(key, french, DATE, help, None, _FIRST_DAY)


POLICIES = InputTable(
    "policies",
    "Past and present contracts. Other columns are not read.",
    Shape.POLICIES,
    (
        Column("id", "Identifiant", TEXT, "Unique."),
        COUNTRY,
        Column("start_date", "Date d'effet", DATE, low=_FIRST_DAY, high=_LAST_DAY),
        _day("end_date", "Date de fin", "The first day uncovered; blank or 9999 if in force."),
        Column("term_months", "Durée en mois", MONTHS, "It ends then at the latest.", None, 1, 720),
        Column(
            "financed_amount", "Montant financé", EUR, "", None, 0, aliases=("capital", "amount")
        ),
        Column("instalment", "Mensualité", EUR_CENTS, default=None, low=0),
        Column("death", "Décès", FLAG, "It has this cover.", True),
        Column("disability", "Incapacité", FLAG, "Likewise.", True),
        Column("unemployment", "Perte d'emploi", FLAG, "Likewise.", True),
        _COUNT,
    ),
    unique="id",
)
CLAIMS = InputTable(
    "claims",
    "Reported claims. Other columns are not read.",
    Shape.POLICIES,
    (
        COUNTRY,
        COVER,
        Column("occurrence_date", "Date de survenance", DATE, low=_FIRST_DAY, high=_LAST_DAY),
        Column(
            "status",
            "Statut",
            TEXT,
            default="accepted",
            choices={"accepted": ("accepté",), "refused": ("refusé",), "pending": ("en attente",)},
        ),
        Column("amount", "Montant", EUR, "Paid so far.", None, 0),
        _day("paid_from", "Début de paiement", "Or the day on which a death was paid."),
        _day("paid_to", "Fin de paiement", "Blank or 9999 if payments go on."),
        _day("closed_date", "Date de clôture", "Ends the payments where paid_to does not."),
        _COUNT,
    ),
)
MEASURES = {
    "exposure": ("exposition",),
    "take_up": ("taux d'équipement",),
    "reported_frequency": ("fréquence déclarée",),
    "acceptance": ("acceptance_rate", "taux d'acceptation"),
    "months_paid": ("durée de maintien",),
    "outstanding_balance": ("death_claim", "capital restant dû"),
    "financed_amount": ("montant financé",),
    "instalment": ("mensualité",),
    "unit_cost": ("coût unitaire",),
}
MEASURE = Column("measure", "Mesure", TEXT, choices=MEASURES)
HISTORY = InputTable(
    "history",
    "Yearly figures, typed in place of those that policies and claims would give.",
    Shape.RECORDS,
    (
        COUNTRY,
        ANY_COVER,
        MEASURE,
        YEAR,
        Column("value", "Valeur", NUMBER, low=0, aliases=("rate",)),
    ),
)
EXPENSES = InputTable(
    "expenses",
    "Overheads from the accounts, which give unit costs.",
    Shape.RECORDS,
    (
        COUNTRY,
        YEAR,
        Column("expenses", "Frais", EUR, low=0),
        Column("exposure", "Exposition", EXPOSURE, "Left blank, that of policies.", None, 0.001),
    ),
)
ESTIMATES = InputTable(
    "estimates",
    "How each measure is carried forward. The row that names most of country and cover applies.",
    Shape.RECORDS,
    (
        MEASURE,
        ANY_COUNTRY,
        ANY_COVER,
        Column(
            "method",
            "Méthode",
            TEXT,
            "Left blank, the mean for acceptance, the size of claims and the frequency of all but "
            "deaths; else the last year.",
            None,
            choices=dict.fromkeys(METHODS, ()),
        ),
        FROM_YEAR,
        replace(TO_YEAR, help="Left blank, the last whole year."),
        Column("order", "Ordre", INDEX, "Of a moving average.", 2, 1, 20),
        Column(
            "late_uplift",
            "Majoration pour tardifs",
            MULTIPLE,
            "Multiplies the window's last year, for late reports.",
            1.0,
            1,
            10,
        ),
    ),
)
DEVELOPMENT_YEAR = Column(
    "development_year", "Année de développement", INDEX, "From 0.", low=0, high=60
)
TRIANGLE = InputTable(
    "exposure_triangle",
    "In place of policies: each generation's exposure, with the latest year made whole.",
    Shape.RECORDS,
    (
        COUNTRY,
        replace(YEAR, key="generation", french="Génération", help="The year of sale."),
        DEVELOPMENT_YEAR,
        Column("exposure", "Exposition", EXPOSURE, "In that year alone.", low=0),
    ),
)
MOVEMENT_RATES = (
    Column("new_business", "Affaires nouvelles", EXPOSURE, "Contracts sold.", low=0),
    Column("cancellation", "Annulation", SHARE, "Of those, before they start.", 0.0, 0, 1),
    Column(
        "first_year_share", "Part de première année", SHARE, "That they are covered.", 0.5, 0, 1
    ),
    Column("lapse", "Résiliation", ANNUAL_RATE, low=0, high=1),
    Column("death_rate", "Taux de décès", PREMIUM_RATE, default=0.0, low=0, high=1),
)
MOVEMENTS = InputTable(
    "movements",
    "Sales and exits in each year of the plan. They give exposure in place of the triangle.",
    Shape.RECORDS,
    (
        COUNTRY,
        YEAR,
        *MOVEMENT_RATES,
        Column(
            "opening_exposure",
            "Exposition initiale",
            EXPOSURE,
            "On a country's first row: that of the year before. Left blank, from experience.",
            None,
            0,
        ),
    ),
)
EARNING = InputTable(
    "earning",
    "How premiums are earned. Left out, they are single, with the terms and dates of policies.",
    Shape.RECORDS,
    (
        COUNTRY,
        Column("loan_months", "Durée des prêts", MEAN_MONTHS, "The mean.", None, 1, 720),
        Column(
            "entry_month",
            "Mois d'entrée",
            MULTIPLE,
            "The mean, from 1 January; else 6.",
            None,
            0,
            12,
            aliases=("mean_entry_month",),
        ),
        Column("monthly", "Mensuelles", FLAG, "Premiums are paid monthly.", False),
    ),
)
SHARE_UNPAID = Column("share_unpaid", "Part impayée", SHARE, "At its start.", low=0, high=1)
RUN_OFF = InputTable(
    "run_off",
    "In place of claims: the share of the ultimate cost still unpaid in each year.",
    Shape.RECORDS,
    (COUNTRY, COVER, DEVELOPMENT_YEAR, SHARE_UNPAID),
)
EXPERIENCE_TABLES = (
    *(POLICIES, CLAIMS, HISTORY, EXPENSES, ESTIMATES),
    *(TRIANGLE, MOVEMENTS, EARNING, RUN_OFF),
)
