"""The declarations of the assumption tables that products share."""

from dataclasses import replace

from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_HORIZON_MONTHS
from xlmodel.basis.mortality import REGULATORY_TABLES
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    INDEX,
    NUMBER,
    PROBABILITY,
    SHARE,
    TEXT,
    YEARS,
    Column,
    Unit,
)
from xlmodel.tables.table import InputTable, Shape

SEX = Column(
    "sex",
    "Sexe",
    TEXT,
    choices={
        "M": ("male", "man", "H", "homme", "masculin", "monsieur", "1"),
        "F": ("female", "woman", "femme", "féminin", "madame", "mme", "2"),
    },
    aliases=("gender", "genre"),
)
AGE = Column(
    "age",
    "Âge",
    YEARS,
    "Age last birthday, along the projection.",
    low=0,
    high=150,
    aliases=(
        "attained age",
        "âge atteint",
        "age_x",
        "x",
        "âge à l'entrée en arrêt",
        "Age_Anciennete",
    ),
)
POLICY_YEAR = Column(
    "policy_year",
    "Année de contrat",
    INDEX,
    "1 in the first 12 months of a policy.",
    low=0,
    high=MAX_AGE_YEARS,
    aliases=("année de police", "année d'assurance"),
)
COMPLETED_YEARS = Column(
    "completed_years",
    "Ancienneté",
    YEARS,
    "The policy year less one.",
    low=0,
    high=MAX_AGE_YEARS,
    aliases=("anc",),
)
BIRTH_YEAR = Column(
    "birth_year", "Année de naissance", INDEX, low=1800, high=2300, aliases=("génération", "gen")
)
CAUSE = Column(
    "cause",
    "Cause",
    TEXT,
    choices={"accident": (), "sickness": ("illness", "maladie")},
)
QUALITY = Column(
    "flag", "Alerte", TEXT, "Written by the experience model. It changes nothing.", default=None
)


def rate_table(
    name: str, help: str, unit: Unit, *aliases: str, required: bool = False
) -> InputTable:
    """A lookup table of rates between 0 and 1, for everyone or by sex."""
    rate = Column("rate", "Taux", unit, "For both sexes.", low=0, high=1, aliases=aliases)
    male = Column(
        "male", "Hommes", unit, "In place of rate.", low=0, high=1, aliases=("men", "homme")
    )
    female = replace(male, key="female", french="Femmes", aliases=("women", "femme"))
    numbered = replace(rate, key="", aliases=())
    return InputTable(name, help, Shape.LOOKUP, (rate, male, female), required, numbered=numbered)


def _mortality() -> InputTable:
    table = rate_table(
        "mortality", "The annual probability of death.", PROBABILITY, "qx", required=True
    )
    lx = Column(
        "lx", "Survivants", NUMBER, "Survivors at consecutive ages, in place of rates.", None, low=0
    )
    further = (
        lx,
        replace(lx, key="male_lx", french="Survivants hommes", aliases=("lx male", "lx hommes")),
        replace(
            lx, key="female_lx", french="Survivants femmes", aliases=("lx female", "lx femmes")
        ),
        Column(
            "table",
            "Table",
            TEXT,
            "A regulatory table, in place of ages and rates.",
            choices=dict.fromkeys(REGULATORY_TABLES, ()),
        ),
        Column("factor", "Coefficient", SHARE, "Multiplies the rates of its row.", low=0, high=10),
    )
    numbered = Column("", "", NUMBER, default=None, low=0)
    return replace(table, columns=(*table.columns, *further), numbered=numbered)


def _durations(name: str, help: str, blank_ends_row: bool = False) -> InputTable:
    cell = Column("", "", NUMBER, low=0)
    numbered = replace(cell, default=None) if blank_ends_row else cell
    return InputTable(name, help, Shape.DURATIONS, (), numbered=numbered)


def _flagged(table: InputTable) -> InputTable:
    return replace(table, columns=(*table.columns, QUALITY))


def reserving(table: InputTable) -> InputTable:
    help = f"As {table.name}, for statutory reserves. Left out, {table.name} serves."
    return replace(table, name=f"reserving_{table.name}", help=help, required=False)


MORTALITY = _mortality()
INCIDENCE = _flagged(
    rate_table("incidence", "The annual probability of becoming disabled.", PROBABILITY)
)
LAPSE = rate_table(
    "lapse",
    "The annual probability that an active life leaves.",
    ANNUAL_RATE,
    "taux de rachat",
    "taux_rachat",
    required=True,
)
CONTINUANCE = _flagged(
    _durations(
        "continuance",
        "The number still disabled: `age` at onset, then a column for each month of duration, from "
        "0.",
    )
)
BCAC = (
    _durations(
        "incapacity",
        "In place of continuance: the BCAC number still in incapacity, by age and month.",
    ),
    _durations("transfers", "With it, the number who move to invalidity, by age and month."),
    _durations(
        "invalidity", "With it, the number still invalid, by age at transfer and year.", True
    ),
)
CURVE = InputTable(
    "curve",
    "Risk-free spot rates, compounded annually.",
    Shape.RECORDS,
    (
        Column(
            "maturity", "Maturité", NUMBER, "In years.", low=0.001, high=200, aliases=("échéance",)
        ),
        Column(
            "rate",
            "Taux",
            ANNUAL_RATE,
            low=-0.1,
            high=0.3,
            aliases=("spot", "rfr", "taux sans risque"),
        ),
    ),
    required=True,
    unique="maturity",
)
TAX_RATES = InputTable(
    "tax_rates",
    "In place of the tax_rate setting: the rate from each year of the projection on.",
    Shape.RECORDS,
    (
        Column(
            "year", "Année", INDEX, "1 is the first year.", low=0, high=MAX_HORIZON_MONTHS // 12
        ),
        Column("rate", "Taux", SHARE, low=0, high=1),
    ),
    unique="year",
)
