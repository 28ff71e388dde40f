"""The results tables of the experience model."""

from dataclasses import replace

from xlmodel.basis.continuance import INCAPACITY_MONTHS
from xlmodel.models.experience.inputs import SMOOTHING
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared.outputs import SUMMARY, quotient
from xlmodel.tables.columns import (
    COUNT,
    FACTOR,
    FLAG,
    INDEX,
    LIVES,
    MEAN_MONTHS,
    PROBABILITY,
    TEXT,
    YEARS,
    Column,
    Kind,
    Unit,
)

_TWO_PLACES = Unit(Kind.NUMBER, "", "#,##0.00")
_MONTHS_OF_BENEFIT = replace(_TWO_PLACES, name="months")
_GAP = Unit(Kind.RATE, "", "0.0%")
_AGE, _MONTH = Column("age", "Âge", YEARS), Column("month", "Mois", INDEX)
_CAUSE, _SEX = Column("cause", "Cause", TEXT), Column("sex", "Sexe", TEXT)
_ENTITY, _RULE = Column("entity", "Entité", TEXT), Column("rule", "Règle", TEXT)
_INPUT, _TABLE = Column("input", "Donnée", TEXT), Column("table", "Table", TEXT)
_FLAG = Column("flag", "Alerte", TEXT, "ok, or thin, empty, extrapolated or impossible.")
_BY_SEX = (Column("male", "Hommes", PROBABILITY), Column("female", "Femmes", PROBABILITY))


def _maybe(key: str, french: str, unit: Unit, help: str = "") -> Column:
    return Column(key, french, unit, help, default=None)


def _months(unit: Unit, count: int = INCAPACITY_MONTHS) -> tuple[Column, ...]:
    return tuple(_maybe(str(month), str(month), unit) for month in range(count))


def _estimate(unit: Unit) -> tuple[Column, ...]:
    return (
        _maybe("raw", "Brut", unit),
        _maybe("standard_error", "Erreur type", unit, "Greenwood's."),
        _maybe("low", "Borne basse", unit, "Of the confidence interval."),
        _maybe("high", "Borne haute", unit),
        Column("smoothed", "Lissé", unit),
        _maybe("reference", "Référence", unit),
    )


_SURVIVORS = _months(_TWO_PLACES, INCAPACITY_MONTHS + 1)
FIGURES = (
    Column("claims", "Sinistres", COUNT, "The rows of the claims file."),
    Column("continuance_claims", "Sinistres retenus pour le maintien", COUNT, "After cleaning."),
    Column("incidence_claims", "Sinistres retenus pour la survenance", COUNT, "After cleaning."),
    Column(
        "exposure_years",
        "Années d'exposition",
        COUNT,
        "Insured and not in claim, at the ages of the tables.",
    ),
    _maybe(
        "mean_incidence",
        "Survenance moyenne",
        Unit(Kind.RATE, "% a year", "0.00%"),
        "Onsets over exposure.",
    ),
    Column(
        "mean_claim_months",
        "Durée moyenne d'un arrêt",
        MEAN_MONTHS,
        "From onset, on the smoothed tables.",
    ),
    Column("open_claims", "Sinistres en cours", COUNT, "Among those kept, at the valuation date."),
    Column(
        "open_claims_reserve",
        "Provision des sinistres en cours",
        Unit(Kind.NUMBER, "EUR", "#,##0"),
        "For 1 a month each, on the smoothed tables.",
    ),
    quotient(
        "smoothing_gap", "Écart du lissage", "That reserve over the one on the raw tables, less 1."
    ),
    quotient(
        "reference_gap",
        "Écart de la référence",
        "The reserve on the reference table over that one, less 1.",
    ),
    Column("flagged_cells", "Cases signalées", COUNT, "Thin, empty, extrapolated or impossible."),
)

_INCIDENCE = "The annual probability of an onset. Paste the whole range as incidence."
_CONTINUANCE = (
    "Still disabled out of 10,000, by age at onset and month. Paste the whole range as "
    "continuance. A flag names its months."
)
INCIDENCE = OutputTable(
    "out_incidence",
    "Incidence",
    "Incidence",
    _INCIDENCE,
    (_AGE, *_BY_SEX, _FLAG),
    charts=(Chart(ChartKind.LINES, "Incidence by age", "out_incidence", ("male", "female")),),
)
CONTINUANCE = OutputTable(
    "out_continuance",
    "Continuance",
    "Continuance",
    _CONTINUANCE,
    (_SEX, _AGE, *_SURVIVORS, _FLAG),
    keys=2,
)
FACTORS_BY_MONTH = OutputTable(
    "out_mean_factors",
    "Mean factors",
    "Mean reserve factors by duration",
    "For 1 a month, at the technical rate. Ages and causes are weighted by their claims.",
    (
        _MONTH,
        _maybe("raw", "Brut", _MONTHS_OF_BENEFIT),
        Column("smoothed", "Lissé", _MONTHS_OF_BENEFIT),
        _maybe("reference", "Référence", _MONTHS_OF_BENEFIT),
    ),
    charts=(
        Chart(
            ChartKind.LINES,
            "The reserve of a claim as it lasts",
            "out_mean_factors",
            ("raw", "smoothed", "reference"),
        ),
    ),
)
OUTPUTS = (
    SUMMARY,
    OutputTable(
        "out_cleaning",
        "Cleaning",
        "Rows left out, rule by rule",
        "A row counts under the first rule that it breaks for each table.",
        (
            _INPUT,
            _RULE,
            Column("incidence", "Survenance", COUNT),
            Column("continuance", "Maintien", COUNT),
            Column("meaning", "Signification", TEXT),
        ),
        keys=2,
    ),
    INCIDENCE,
    CONTINUANCE,
    OutputTable(
        "out_incidence_by_cause",
        "Incidence by cause",
        "Incidence by cause",
        _INCIDENCE,
        (_CAUSE, *INCIDENCE.columns),
        keys=2,
    ),
    OutputTable(
        "out_continuance_by_cause",
        "Continuance by cause",
        "Continuance by cause",
        _CONTINUANCE,
        (_CAUSE, *CONTINUANCE.columns),
        keys=3,
    ),
    OutputTable(
        "out_reserve_factors",
        "Reserve factors",
        "Reserve factors",
        "For 1 a month, by age at onset and months passed, at the technical rate.",
        (_CAUSE, _SEX, _AGE, *_months(_TWO_PLACES), _FLAG),
        keys=3,
    ),
    FACTORS_BY_MONTH,
    OutputTable(
        "out_calibration",
        "Calibration",
        "What each smoothing does to the reserve",
        "Open claims at 1 a month, without interest. A smoothing passes if the gap is not negative "
        "and Student's t is not significant.",
        (
            _CAUSE,
            _SEX,
            *SMOOTHING,
            Column("raw_reserve", "Provision brute", _TWO_PLACES),
            Column("smoothed_reserve", "Provision lissée", _TWO_PLACES),
            quotient("gap", "Écart"),
            _maybe("student_t", "t de Student", _TWO_PLACES),
            Column("impossible_cells", "Cases impossibles", COUNT),
            Column("passes", "Accepté", FLAG),
            Column("chosen", "Retenu", FLAG),
        ),
        keys=6,
    ),
    OutputTable(
        "out_smoothing_map",
        "Smoothing map",
        "Smoothed reserve factors against raw ones",
        "Smoothed over raw, less 1. Orange is above, blue below; n/a has no claim at risk.",
        (_CAUSE, _SEX, _AGE, *_months(_GAP)),
        keys=3,
        heat_scale=0.15,
    ),
    OutputTable(
        "out_reference_map",
        "Reference map",
        "Reference reserve factors against experience",
        "Reference over experience, less 1. Orange is where the reference reserves more.",
        (_CAUSE, _SEX, _AGE, *_months(_GAP)),
        keys=3,
        heat_scale=0.3,
    ),
    OutputTable(
        "out_scaling",
        "Scaling",
        "The factor that fits each reference table",
        "On incidence, or on the rate of leaving a claim: above 1, claims are shorter than the "
        "reference's.",
        (
            _TABLE,
            _CAUSE,
            _SEX,
            Column("method", "Méthode", TEXT),
            Column("actual", "Observés", _TWO_PLACES),
            _maybe("expected", "Attendus", _TWO_PLACES),
            _maybe("factor", "Coefficient", FACTOR),
            _maybe("low", "Borne basse", FACTOR),
            _maybe("high", "Borne haute", FACTOR),
        ),
        keys=4,
    ),
    OutputTable(
        "out_scaled_incidence",
        "Scaled incidence",
        "The reference incidence, scaled",
        _INCIDENCE,
        INCIDENCE.columns,
    ),
    OutputTable(
        "out_scaled_continuance",
        "Scaled continuance",
        "The reference continuance, scaled",
        _CONTINUANCE,
        CONTINUANCE.columns,
        keys=2,
    ),
    OutputTable(
        "out_implied_continuance",
        "Implied continuance",
        "The continuance behind the reference factors",
        _CONTINUANCE,
        CONTINUANCE.columns,
        keys=2,
    ),
    OutputTable(
        "out_credibility",
        "Credibility",
        "Credibility by entity",
        "Ratios are actual over expected. The credible one multiplies the reference table.",
        (
            _ENTITY,
            Column("actual", "Observés", _TWO_PLACES, summed=True),
            Column("expected", "Attendus", _TWO_PLACES, summed=True),
            Column("own_ratio", "Ratio propre", FACTOR),
            Column("z", "Z", FACTOR),
            Column("credible_ratio", "Ratio crédibilisé", FACTOR),
            Column("credible_variance", "Variance crédibilisée", FACTOR),
            Column("collective_ratio", "Ratio collectif", FACTOR),
            Column("within_variance", "Variance intra", FACTOR),
            Column("between_variance", "Variance inter", FACTOR),
        ),
    ),
    OutputTable(
        "out_credible_incidence",
        "Credible incidence",
        "The reference incidence, by entity",
        "The annual probability of an onset. Pasted whole as incidence, it needs an entity column "
        "in the policies.",
        (_ENTITY, *INCIDENCE.columns),
        keys=2,
    ),
    OutputTable(
        "out_incidence_detail",
        "Incidence detail",
        "Incidence, cell by cell",
        "Onsets are the claims, with those that end unseen in a deferred period.",
        (
            _CAUSE,
            _SEX,
            _AGE,
            Column("exposure_years", "Années d'exposition", _TWO_PLACES),
            Column("claims", "Sinistres", COUNT),
            Column("onsets", "Entrées en arrêt", _TWO_PLACES),
            *_estimate(PROBABILITY),
            _FLAG,
        ),
        keys=3,
    ),
    OutputTable(
        "out_continuance_detail",
        "Continuance detail",
        "Continuance, cell by cell",
        "The share of claims that last to the end of each month, counted from 0. At risk pools "
        "neighbouring ages; exits do not.",
        (
            _CAUSE,
            _SEX,
            _AGE,
            _MONTH,
            Column("at_risk", "Sous risque", LIVES, "The mean over the month."),
            Column("exits", "Sorties", COUNT),
            *_estimate(FACTOR),
            _FLAG,
        ),
        keys=4,
    ),
    OutputTable(
        "out_rejections",
        "Rejections",
        "Every row left out",
        "Row 1 is the first below the header. The Cleaning sheet explains the rules.",
        (
            _INPUT,
            Column("row", "Ligne", INDEX),
            _RULE,
            Column("left_out_of", "Exclu de", TEXT),
            Column("id", "Identifiant", TEXT),
        ),
        keys=3,
    ),
)
SUMMARY_CHARTS = (*INCIDENCE.charts, *FACTORS_BY_MONTH.charts)
