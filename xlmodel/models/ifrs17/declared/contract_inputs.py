"""The inputs from which cash flows are projected: model points, policies and their assumptions."""

from dataclasses import replace

from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.ifrs17.declared.columns import (
    ACCIDENT_YEAR,
    CALENDAR_YEAR,
    CALIBRATIONS,
    CLOSING,
    COVER,
    FROM_CLOSING,
    GROUP,
    PORTFOLIO,
    YEAR,
    amount,
)
from xlmodel.models.loan import inputs as loan
from xlmodel.models.shared import assumptions as shared
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    FACTOR,
    FLAG,
    INDEX,
    MEAN_YEARS,
    MONTHS,
    NUMBER,
    SHARE,
    TEXT,
    YEARS,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_LOAN = {column.key: column for column in loan.POLICIES.columns}
_PLACING = (
    replace(CLOSING, help="Left out, 0, or the closing that follows the opening.", default=None),
    replace(GROUP, help="Left blank, by portfolio, cohort and profitability.", default=None),
    amount("death_reserve", "Provision décès", "Unpaid death claims, for the row.", default=0.0),
)
POLICIES = replace(
    loan.POLICIES,
    help="The policies of the `loan` model, as they stand at each closing.",
    columns=(*loan.POLICIES.columns, replace(PORTFOLIO, default="Loans"), *_PLACING),
    required=False,
    unique=None,
    told_apart_by=("closing", "portfolio", "id"),
)
MODEL_POINTS = InputTable(
    "model_points",
    "Loans, or groups of them, as they stand at each closing. Further columns can serve as keys.",
    Shape.POLICIES,
    (
        replace(_LOAN["id"], help="The same from one closing to the next."),
        PORTFOLIO,
        replace(_LOAN["count"], help="Policies in force."),
        amount("annual_premium", "Prime annuelle", "For each policy, at the closing."),
        Column("death_share", "Part décès", SHARE, "Of that premium.", low=0, high=1),
        replace(_LOAN["capital"], help="The initial capital insured, for each policy."),
        *(_LOAN[key] for key in ("loan_type", "interest_rate")),
        replace(_LOAN["start_date"], help="It decides the cohort."),
        *(_LOAN[key] for key in ("term_months", "birth_date", "entry_age", "premium_basis")),
        *(_LOAN[key] for key in ("elapsed_months", "term_years")),
        replace(_LOAN["sex"], help="If a table is keyed by it.", default=None),
        *_PLACING,
        amount("disability_reserve", "Provision arrêt de travail", "Likewise.", default=0.0),
        amount(
            "prior_reserves",
            "Provisions antérieures",
            "The part of both for earlier accident years. Left out, as expected.",
            default=0.0,
        ),
        Column(
            "ceded_share",
            "Taux de cession",
            SHARE,
            "The quota of every flow that is ceded, in place of the treaties.",
            None,
            0,
            1,
        ),
    ),
    stand_ins=loan.POLICIES.stand_ins,
    told_apart_by=("closing", "portfolio", "id"),
)


def _share(
    key: str, french: str, help: str, default: float | None = None, high: float = 1
) -> Column:
    return Column(key, french, SHARE, help, default, 0, high)


def _age_limit(cover: str, french: str) -> Column:
    help = "The cover ends on this birthday."
    return Column(f"{cover}_max_age", french, YEARS, help, MAX_AGE_YEARS, 1, MAX_AGE_YEARS)


PROFIT_SHARE = (
    _share("profit_share", "Participation aux bénéfices", "The partner's, of the result.", 0.0),
    _share("insurer_fee", "Frais de l'assureur", "Of premiums, kept before sharing.", 0.0),
    Column("profit_share_floor", "Participation plancher", FLAG, "No loss is shared.", False),
)
PRODUCTS = InputTable(
    "products",
    "The terms of each portfolio of model points. For policies, the profit share alone.",
    Shape.RECORDS,
    (
        PORTFOLIO,
        FROM_CLOSING,
        _share("commission", "Commission", "Of premiums. Left blank, the commission table."),
        _share("acquisition", "Frais d'acquisition", "Of the premiums of policy year 1.", 0.0, 5),
        _share("expenses", "Frais", "Of premiums.", 0.0),
        *PROFIT_SHARE,
        Column(
            "calibration",
            "Calibrage",
            TEXT,
            "Where loss ratios and lapses come from.",
            "given",
            choices=CALIBRATIONS,
        ),
        _share("death_loss_ratio", "S/P décès", "If given, and not in loss_ratios.", high=10),
        _share("disability_loss_ratio", "S/P arrêt de travail", "Likewise.", high=10),
        Column("lapse_rate", "Taux de rachat", ANNUAL_RATE, "Or the lapse table.", None, 0, 1),
        Column(
            "lapse_basis",
            "Base des rachats",
            TEXT,
            "For the constant calibration.",
            "turnover",
            choices={"turnover": ("chiffre d'affaires",), "counts": ("nombres",)},
        ),
        Column(
            "confidence",
            "Niveau de confiance",
            SHARE,
            "Of the statistical calibrations. Above 50% the estimate is no longer a mean.",
            0.5,
            0.01,
            0.999,
        ),
        Column(
            "claim_duration",
            "Durée des sinistres",
            MEAN_YEARS,
            "For the statistical calibrations. Left blank, from the continuance table.",
            None,
            0,
            50,
        ),
        Column("deferment_months", "Franchise en mois", MONTHS, "For the curves.", 3, 0, 36),
        _age_limit("death", "Âge limite décès"),
        _age_limit("disability", "Âge limite arrêt de travail"),
    ),
    told_apart_by=("portfolio", "closing"),
)
LOSS_RATIOS = InputTable(
    "loss_ratios",
    "Given loss ratios that change with time.",
    Shape.RECORDS,
    (
        PORTFOLIO,
        FROM_CLOSING,
        replace(YEAR, help="From this year on. Year k ends with closing k."),
        Column("death", "Décès", SHARE, low=0, high=10),
        Column("disability", "Arrêt de travail", SHARE, low=0, high=10),
    ),
    told_apart_by=("portfolio", "closing", "year"),
)
TRIANGLES = InputTable(
    "triangles",
    "Claims paid: portfolio, cover and accident_year, then a column for each delay or each year.",
    Shape.DURATIONS,
    (),
    numbered=amount("", "", default=None),
)
DEVELOPMENT_FACTORS = InputTable(
    "development_factors",
    "Chain-ladder factors to use in place of those observed, or beyond them.",
    Shape.RECORDS,
    (
        PORTFOLIO,
        FROM_CLOSING,
        COVER,
        Column(
            "delay", "Délai", INDEX, "From it to the next; 0 is the accident year.", low=0, high=60
        ),
        Column("factor", "Coefficient", FACTOR, "Left blank, the others' mean.", None, 0.01, 1000),
    ),
    told_apart_by=("portfolio", "closing", "cover", "delay"),
)
HISTORY = InputTable(
    "history",
    "For the calibrations: each portfolio's past years.",
    Shape.RECORDS,
    (
        PORTFOLIO,
        CALENDAR_YEAR,
        amount("death_premiums", "Primes décès"),
        amount("disability_premiums", "Primes arrêt de travail"),
        amount(
            "new_business_premiums",
            "Primes des affaires nouvelles",
            "The part of both that comes from the year's new contracts.",
            default=None,
        ),
        Column("policies", "Contrats", NUMBER, "In force at the start of the year.", None, 0),
        Column("lapses", "Rachats", NUMBER, "Of those, in the year.", None, 0),
    ),
    told_apart_by=("portfolio", "calendar_year"),
)
SELECTION = InputTable(
    "selection",
    "For the calibrated curves: medical selection, as factors on mortality and incidence.",
    Shape.RECORDS,
    (
        FROM_CLOSING,
        replace(shared.POLICY_YEAR, help="Years left out have no selection.", low=1, high=60),
        Column("death", "Décès", SHARE, default=1.0, low=0, high=10),
        Column("disability", "Arrêt de travail", SHARE, default=1.0, low=0, high=10),
    ),
    told_apart_by=("closing", "policy_year"),
)

DECREMENTS = ("mortality", "incidence", "continuance", *(table.name for table in shared.BCAC))
_SHARED = (*DECREMENTS, "lapse", "commission", "tariff", "tariff_factors", "settlement", "treaties")
LOAN_TABLES = tuple(replace(t, required=False) for t in loan.TABLES if t.name in _SHARED)
"""Declared by the `loan` model, so that pricing and reporting read the same ranges."""
KEYS = (*loan.KEYS, CLOSING, PORTFOLIO, COVER, ACCIDENT_YEAR)
