"""What an experience workbook holds."""

from dataclasses import replace

from xlmodel.basis.continuance import INCAPACITY_MONTHS
from xlmodel.experience import credibility, scaling
from xlmodel.models.common import FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.shared import assumptions as shared
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    DATE,
    DAYS,
    EUR_CENTS,
    FLAG,
    INDEX,
    MONTHS,
    NUMBER,
    SHARE,
    TEXT,
    YEARS,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_HEAVIEST = 1e9


def _date(key: str, french: str, help: str = "", *aliases: str) -> Column:
    return Column(key, french, DATE, help, None, aliases=aliases)


def _age(key: str, french: str, help: str, default: int) -> Column:
    return Column(key, french, YEARS, help, default, 0, 100)


_SCOPE = (
    _date(
        "observation_start",
        "Début d'observation",
        "The first day observed. Left blank, claims are seen from their onset, however early.",
    ),
    Column(
        "covers",
        "Garanties",
        TEXT,
        "The cover codes to keep, as in IJ1, IJ2. Left blank, all.",
        None,
    ),
    _age("first_age", "Premier âge", "The first row of the tables.", 18),
    _age("last_age", "Dernier âge", "Their last row.", 65),
    _age("min_age", "Âge minimal", "A birth date that gives a younger claimant is wrong.", 16),
    _age("max_age", "Âge maximal", "Likewise for an older one.", 80),
    Column(
        "age_basis",
        "Définition de l'âge",
        TEXT,
        "The projections read age last birthday. calendar_year is a difference of years.",
        "last_birthday",
        choices={"last_birthday": ("âge révolu",), "calendar_year": ("millésime",)},
    ),
    Column(
        "max_daily_benefit",
        "Indemnité journalière maximale",
        EUR_CENTS,
        "A claim paid more a day is left out of continuance.",
        200.0,
        0,
    ),
)
_ESTIMATION = (
    Column(
        "max_claim_months",
        "Durée maximale d'indemnisation",
        MONTHS,
        "Of the continuance tables.",
        INCAPACITY_MONTHS,
        1,
        INCAPACITY_MONTHS,
    ),
    Column("month_days", "Jours par mois", NUMBER, "The length of a month.", 365.25 / 12, 28, 31),
    Column(
        "pooled_ages",
        "Âges regroupés",
        YEARS,
        "On each side of an age, for its continuance.",
        2,
        0,
        100,
    ),
    Column(
        "continuance_by_sex",
        "Maintien par sexe",
        FLAG,
        "Give men and women their own continuance.",
        False,
    ),
    Column(
        "deferred_correction",
        "Correction de franchise",
        FLAG,
        "Incidence allows for the claims that end unseen in a deferred period.",
        True,
    ),
    Column("confidence", "Niveau de confiance", SHARE, "Of every interval.", 0.95, 0.5, 0.9999),
    Column(
        "thin_below",
        "Seuil de faible effectif",
        COUNT,
        "A cell with fewer claims is flagged as thin.",
        10,
        0,
    ),
)
_AGE_SMOOTHING = Column("age_smoothing", "Lissage en âge", NUMBER, low=0, high=_HEAVIEST)
_DURATION_SMOOTHING = replace(
    _AGE_SMOOTHING, key="duration_smoothing", french="Lissage en ancienneté"
)
_AGE_ORDER = Column(
    "age_order", "Ordre en âge", INDEX, "Of the differences that smoothing penalises.", 2, 1, 4
)
_DURATION_ORDER = replace(_AGE_ORDER, key="duration_order", french="Ordre en ancienneté")
SMOOTHING = (_AGE_SMOOTHING, _DURATION_SMOOTHING, _AGE_ORDER, _DURATION_ORDER)
_SMOOTHING = (
    Column(
        "incidence_smoothing",
        "Lissage de la survenance",
        NUMBER,
        "0 leaves the crude rates.",
        10.0,
        0,
        _HEAVIEST,
    ),
    replace(_AGE_ORDER, key="incidence_order", french="Ordre de la survenance"),
    replace(
        _AGE_SMOOTHING, default=None, help="Of continuance. Left blank, the calibration chooses."
    ),
    replace(
        _DURATION_SMOOTHING, default=None, help="Either of the two, given alone, serves for both."
    ),
    _AGE_ORDER,
    _DURATION_ORDER,
)
_USES = (
    Column(
        "technical_rate",
        "Taux technique",
        ANNUAL_RATE,
        "Discounts the reserve factors.",
        0.0,
        -0.05,
        0.2,
    ),
    Column(
        "scaling_method",
        "Méthode d'abattement",
        TEXT,
        "For the scaled reference tables.",
        scaling.METHODS[0],
        choices=dict.fromkeys(scaling.METHODS, ()),
    ),
    Column(
        "credibility_method",
        "Méthode de crédibilité",
        TEXT,
        "For the credibility table.",
        credibility.METHODS[0],
        choices=dict.fromkeys(credibility.METHODS, ()),
    ),
)
_FIRST = tuple(
    replace(column, help="The last day observed.") if column.key == "valuation_date" else column
    for column in FIRST_SETTINGS
)
SETTINGS = (*_FIRST, *_SCOPE, *_ESTIMATION, *_SMOOTHING, *_USES, *READING_SETTINGS)

_PERSON = Column(
    "person",
    "Assuré",
    TEXT,
    "Links claims to one another, and to exposure.",
    None,
    aliases=("person_id", "personne"),
)
_BIRTH_DATE = _date("birth_date", "Date de naissance", "Needed.", "date of birth", "naissance")
_SEX = replace(shared.SEX, default=None)
CLAIMS = InputTable(
    "claims",
    "One row for each claim. A cleaning rule applies only if its columns are there.",
    Shape.POLICIES,
    (
        Column(
            "id",
            "Identifiant",
            TEXT,
            "Shown in the rejection log.",
            None,
            aliases=("claim_id", "numéro de sinistre", "sinistre"),
        ),
        _PERSON,
        _BIRTH_DATE,
        replace(_SEX, help="Needed with exposure, or for continuance by sex."),
        replace(shared.CAUSE, default=None, help="For tables by cause."),
        Column("cover", "Garantie", TEXT, "A code, for the covers setting.", None),
        _date(
            "claim_date",
            "Date de survenance",
            "The occurrence. Needed, unless start_date is given.",
            "occurrence_date",
            "date de sinistre",
        ),
        _date(
            "start_date",
            "Début d'arrêt",
            "The first day of absence, if it is not the occurrence.",
            "date de début",
        ),
        _date(
            "end_date",
            "Fin d'arrêt",
            "The last day of absence. Needed, and blank while the claim goes on.",
            "date de fin",
        ),
        Column(
            "status",
            "État",
            TEXT,
            "An open claim is censored at its end date. Left blank, an end date closes it.",
            None,
            choices={"open": ("ouvert", "en cours", "censored"), "closed": ("clos", "fermé")},
            aliases=("statut",),
        ),
        Column(
            "deferred_days",
            "Franchise en jours",
            DAYS,
            "A claim is observed from the day after. Left out, 0.",
            None,
            0,
            1095,
            aliases=("waiting_days", "franchise"),
        ),
        _date("first_paid_date", "Premier jour indemnisé", "For cleaning alone."),
        _date("last_paid_date", "Dernier jour indemnisé", "Likewise."),
        Column(
            "daily_benefit",
            "Indemnité journalière",
            EUR_CENTS,
            "Read where paid and its dates are not given.",
            None,
        ),
        Column("paid", "Montant réglé", EUR_CENTS, "In all, so far.", None),
    ),
    required=True,
)
EXPOSURE = InputTable(
    "exposure",
    "For incidence: one row for each period in which a person is insured.",
    Shape.POLICIES,
    (
        _PERSON,
        _BIRTH_DATE,
        replace(_SEX, help="Needed."),
        _date("start_date", "Date d'effet", "The first day insured. Needed.", "date de début"),
        _date("end_date", "Date de fin", "The last. Blank while cover goes on."),
        Column("count", "Nombre", NUMBER, "Identical lives.", 1, 0, 1e9),
    ),
)
REFERENCE_CONTINUANCE = replace(
    shared.CONTINUANCE,
    name="reference_continuance",
    help="A table to compare with and to scale, such as the BCAC's, in the form of continuance.",
)
TABLES = (
    CLAIMS,
    EXPOSURE,
    replace(
        shared.INCIDENCE,
        name="reference_incidence",
        help="A table to compare with and to scale, by age and sex.",
    ),
    REFERENCE_CONTINUANCE,
    replace(
        REFERENCE_CONTINUANCE,
        name="reference_factors",
        help="In place of reference_continuance: its reserve factors at technical_rate, by month.",
    ),
    InputTable(
        "calibration",
        "The smoothings of continuance to try, in place of the usual ones.",
        Shape.RECORDS,
        SMOOTHING,
    ),
    InputTable(
        "credibility",
        "Actual claims by entity and year, and those expected on the reference table.",
        Shape.RECORDS,
        (
            Column("entity", "Entité", TEXT),
            Column("year", "Année", INDEX),
            Column("actual", "Observés", NUMBER, low=0),
            Column("expected", "Attendus", NUMBER, low=1e-9),
        ),
    ),
)
KEYS = (shared.AGE, shared.SEX, shared.CAUSE)
