"""The tables of a protection workbook."""

from dataclasses import replace
from datetime import date

from xlmodel.basis.limits import LARGEST_AMOUNT, MAX_HORIZON_MONTHS
from xlmodel.models.shared import assumptions as shared
from xlmodel.models.shared.pricing import SENSITIVITIES
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    DATE,
    DAYS,
    EUR,
    EUR_CENTS,
    INDEX,
    MONTHS,
    NUMBER,
    TEXT,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_DAYS = date(1880, 1, 1), date(2300, 1, 1)
_LAST_YEAR = MAX_HORIZON_MONTHS // 12 - 1
_MATURITY, _SPOT_RATE = shared.CURVE.columns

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
            aliases=("policy_id", "numéro de contrat", "contrat"),
        ),
        shared.SEX,
        Column(
            "birth_date",
            "Date de naissance",
            DATE,
            low=_DAYS[0],
            high=_DAYS[1],
            aliases=("date of birth", "naissance"),
        ),
        Column(
            "monthly_premium",
            "Prime mensuelle",
            EUR_CENTS,
            low=0,
            high=LARGEST_AMOUNT,
            aliases=("cotisation mensuelle",),
        ),
        Column(
            "daily_benefit",
            "Indemnité journalière",
            EUR_CENTS,
            "A month pays 365.25 / 12 days.",
            low=0,
            high=LARGEST_AMOUNT,
            aliases=("IJ",),
        ),
        Column(
            "deferred_days",
            "Franchise en jours",
            DAYS,
            "Before benefits start, at 30 to a month.",
            low=0,
            high=1095,
            aliases=("franchise", "waiting_days"),
        ),
        Column(
            "start_date",
            "Date d'effet",
            DATE,
            "It sets the policy years. Left blank, the first starts now.",
            None,
            *_DAYS,
            aliases=("issue date", "date de souscription"),
        ),
        Column(
            "claim_date",
            "Date de sinistre",
            DATE,
            "The onset of a claim that is still open.",
            None,
            *_DAYS,
            aliases=("date de survenance",),
        ),
        replace(shared.CAUSE, default=None, help="Of that claim, if continuance is by cause."),
        Column("count", "Nombre", NUMBER, "Identical lives.", 1, 0, 1e9, aliases=("effectif",)),
        Column(
            "past_claims",
            "Sinistres passés",
            COUNT,
            "Those that have ended, for claim_fee_factor.",
            0,
            0,
            1000,
        ),
        Column(
            "past_claim_months",
            "Mois d'arrêt passés",
            MONTHS,
            "Their total length, for lapses by history.",
            0,
            0,
            MAX_HORIZON_MONTHS,
        ),
        Column(
            "months_since_claim",
            "Mois depuis le dernier arrêt",
            MONTHS,
            "Since the last of them ended.",
            0,
            0,
            MAX_HORIZON_MONTHS,
        ),
    ),
    required=True,
    unique="id",
)
INCIDENCE = replace(
    shared.INCIDENCE,
    help=(
        "The annual probability of an onset, before any deferred period. It may be keyed by cause."
    ),
)
ALTERNATIVES = tuple(
    replace(
        table,
        name=f"alternative_{table.name}",
        family=True,
        help=(
            f"Another {table.name} table, to compare results with. Name each as in "
            f"`alternative_{table.name}_bcac`."
        ),
    )
    for table in (INCIDENCE, shared.CONTINUANCE)
)
_CONTINUANCE = (shared.CONTINUANCE, *shared.BCAC)
TABLES = (
    POLICIES,
    shared.MORTALITY,
    INCIDENCE,
    *_CONTINUANCE,
    *map(shared.reserving, _CONTINUANCE),
    *ALTERNATIVES,
    replace(
        shared.LAPSE,
        required=False,
        help="The probability that a healthy life leaves at the end of a policy year.",
    ),
    replace(shared.CURVE, columns=(replace(_MATURITY, low=0), _SPOT_RATE)),
    InputTable(
        "inflation_history",
        "Past inflation, to which a model is fitted.",
        Shape.RECORDS,
        (
            Column("year", "Année", INDEX, low=1800, high=2300),
            Column("rate", "Taux", ANNUAL_RATE, low=-0.3, high=0.7),
        ),
        unique="year",
    ),
    InputTable(
        "capital",
        "Required capital at year ends from 0, in place of a share of the SCR. It is interpolated, "
        "and nil after the last.",
        Shape.RECORDS,
        (
            Column("year", "Année", INDEX, low=0, high=_LAST_YEAR),
            Column("amount", "Montant", EUR, low=0, high=LARGEST_AMOUNT),
        ),
        unique="year",
    ),
    InputTable(
        "market_flows",
        "Other income that moves with markets. The MCEV counts its certainty equivalent.",
        Shape.RECORDS,
        (
            Column("year", "Année", INDEX, "At whose end it falls.", low=1, high=_LAST_YEAR),
            Column(
                "amount",
                "Montant",
                EUR,
                "Expected. Outgo is negative.",
                low=-LARGEST_AMOUNT,
                high=LARGEST_AMOUNT,
            ),
            Column(
                "risk_rate",
                "Taux ajusté du risque",
                ANNUAL_RATE,
                "At which the market discounts it.",
                low=-0.1,
                high=0.5,
            ),
        ),
        unique="year",
    ),
    shared.TAX_RATES,
    SENSITIVITIES,
)
KEYS = (
    *POLICIES.columns,
    shared.AGE,
    shared.POLICY_YEAR,
    shared.COMPLETED_YEARS,
    shared.BIRTH_YEAR,
)
