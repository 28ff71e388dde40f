"""The ORSA's plan, and the tables of shocks, risks and companies."""

from dataclasses import replace

from xlmodel.frameworks.orsa.plan import FAMILIES
from xlmodel.frameworks.orsa.risks import LAWS
from xlmodel.models.solvency.inputs import ASSETS, COMPANY_TABLES
from xlmodel.models.solvency.settings import TERMS
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    EUR,
    EUR_CENTS,
    INDEX,
    MEAN_MONTHS,
    NUMBER,
    PREMIUM_RATE,
    SHARE,
    TEXT,
    YEARS,
    Column,
    Kind,
    Unit,
)
from xlmodel.tables.table import InputTable, Shape

CENTRAL, GROUP, LEVELS = "central", "group", ("watch", "alert")
EXPOSURE = Unit(Kind.NUMBER, "", "#,##0")
MULTIPLE = Unit(Kind.NUMBER, "", "0.00")
ANY_SCALE = Unit(Kind.NUMBER, "", "[>=100]#,##0;[<0]-0.000000;0.000000")
"""For a column that holds amounts on some rows and rates on others. A format with conditions
needs its own section for negatives, or their sign is lost.
"""
MONTHLY_RATE = Unit(Kind.RATE, "%", "0.0000%")

COUNTRY = Column("country", "Pays", TEXT, "Or any other segment.")
COVER = Column(
    "cover",
    "Garantie",
    TEXT,
    choices={
        "death": ("décès",),
        "disability": ("ITT", "incapacité", "arrêt de travail"),
        "unemployment": ("perte d'emploi", "chômage"),
    },
)
YEAR = Column("year", "Année", INDEX, "A calendar year.", low=1950, high=2200)
COMPANY = Column("company", "Société", TEXT)
ANY_COUNTRY = replace(COUNTRY, help="Left blank, all.", default=None)
ANY_COVER = replace(COVER, help="Left blank, all.", default=None)
FROM_YEAR = replace(YEAR, key="from_year", french="Première année", help="", default=None)
TO_YEAR = replace(FROM_YEAR, key="to_year", french="Dernière année")


def _share(key: str, french: str, help: str) -> Column:
    return Column(key, french, SHARE, f"{help} Left blank, 0.", None, 0, 1)


TERMS_OF_BUSINESS = (
    _share("distribution_commission", "Commission de distribution", "Of premium."),
    _share("claims_handling", "Gestion des sinistres", "Of premium."),
    _share("admin_loading", "Chargement d'administration", "Of premium; the insurer keeps it."),
    _share("quota_share", "Quote-part", "Ceded."),
    _share("profit_share", "Participation aux bénéfices", "Of the reinsurer's profit."),
    _share("reinsurer_fee", "Frais du réassureur", "Of ceded premium."),
)
DRIVERS = (
    Column("exposure", "Exposition", EXPOSURE, "In contract-years.", None, 0),
    Column("financed_amount", "Montant financé", EUR, "The mean initial loan.", None, 0),
    Column("monthly_rate", "Barème", MONTHLY_RATE, "A month's premium on it.", low=0, high=0.05),
    Column("frequency", "Fréquence", PREMIUM_RATE, "Of claims that are paid.", None, 0, 1),
    Column("outstanding_balance", "Capital restant dû", EUR, "Paid on a death.", None, 0),
    Column("instalment", "Mensualité", EUR_CENTS, "Paid on the other claims.", None, 0),
    Column("months_paid", "Durée de maintien", MULTIPLE, "Instalments a claim.", None, 0, 600),
    Column("unit_cost", "Coût unitaire", EUR_CENTS, "Overheads a contract-year.", None, 0),
    Column("fixed_expenses", "Frais fixes", EUR, "Overheads that ignore volume.", 0.0, 0),
    Column("upr_ratio", "Ratio de PPNA", MULTIPLE, "Unearned over annual premium.", None, 0, 30),
    Column("os_ratio", "Ratio de PSAP", MULTIPLE, "Reserves over annual claims.", None, 0, 30),
    Column("yield", "Rendement", ANNUAL_RATE, "On those two reserves.", low=-1, high=1),
    Column("tax", "Impôt", SHARE, low=0, high=1),
    *TERMS_OF_BUSINESS,
)
_NOT_READ = "For your own reference. It is not read."
PLAN = InputTable(
    "plan",
    "One row for each country, cover and year. A blank is estimated from the experience tables.",
    Shape.RECORDS,
    (
        COUNTRY,
        COVER,
        YEAR,
        replace(
            COMPANY, help="Left blank, life for death and non_life for the rest.", default=None
        ),
        Column("age", "Âge", YEARS, "To split a cell into rows by age.", None, 0, 150),
        *DRIVERS,
        Column("max_months", "Durée maximale", MEAN_MONTHS, "Paid on one claim.", None, 0, 600),
        Column(
            "months_paid_rounded",
            "Durée arrondie",
            NUMBER,
            "For a blank months_paid.",
            None,
            0,
            600,
        ),
        Column("months_elapsed", "Mois écoulés", NUMBER, _NOT_READ, None),
        Column("source_lines", "Source", TEXT, _NOT_READ, None),
    ),
    required=True,
)
LIMITED = tuple(driver for family in FAMILIES.values() for driver in family)
"""The drivers that have limits, and that can be random."""
BOUNDS = {
    column.key: (column.low, float("inf") if column.high is None else column.high)
    for column in DRIVERS
} | {"fine": (0.0, 1.0), "result": (0.0, 2.0)}
"""What a shock can take each driver to."""

_FRENCH = {column.key: (column.french,) for column in DRIVERS}
SCENARIOS = InputTable(
    "scenarios",
    "Expert shocks: a driver times `factor`, plus `shift`. Rows with one name apply together.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT),
        Column(
            "driver",
            "Facteur de risque",
            TEXT,
            "A column of the plan; new_business or lapse, of movements; fine, a share of premium; "
            "result, before tax; or investments, at market value.",
            choices=_FRENCH
            | {
                "new_business": ("sales", "affaires nouvelles"),
                "lapse": ("résiliation",),
                "fine": ("amende",),
                "result": ("résultat",),
                "investments": ("placements",),
            },
        ),
        Column("factor", "Coefficient", NUMBER, default=1.0, low=0, high=1000),
        Column("shift", "Décalage", NUMBER, default=0.0),
        FROM_YEAR,
        TO_YEAR,
        ANY_COUNTRY,
        ANY_COVER,
        Column("from_age", "Premier âge", YEARS, "With a plan by age.", None, 0, 150),
        Column("to_age", "Dernier âge", YEARS, "Included.", None, 0, 150),
        replace(ASSETS.columns[1], help="For investments. Left blank, all.", default=None),
    ),
)
RISKS = InputTable(
    "risks",
    "The random drivers. Each row is one shock a year, common to all the cells that it names.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "For correlations. Left blank, driver, country, cover.", None),
        Column("driver", "Facteur de risque", TEXT, choices={key: _FRENCH[key] for key in LIMITED}),
        ANY_COUNTRY,
        ANY_COVER,
        Column(
            "law",
            "Loi",
            TEXT,
            "Its mean is the plan's value. resample draws from past years.",
            "normal",
            choices=dict.fromkeys(LAWS, ())
            | {"normal": ("normale",), "lognormal": ("lognormale",)},
        ),
        Column("deviation", "Écart type", NUMBER, "In the driver's own unit.", None, 0),
        Column(
            "variation",
            "Coefficient de variation",
            SHARE,
            "In its place, as a share of the mean. With neither, that of past years.",
            None,
            0,
            5,
        ),
    ),
)
CORRELATIONS = InputTable(
    "correlations",
    "A square matrix: risk, then a column for each risk named. One triangle is enough.",
    Shape.POLICIES,
    (Column("risk", "Risque", TEXT, "A name from risks.", aliases=("name", "nom", "driver")),),
)
BUDGET = InputTable(
    "budget",
    "Allowed losses and probabilities to use in the risk budget, in place of those worked out.",
    Shape.RECORDS,
    (
        COMPANY,
        Column(
            "scenario",
            "Scénario",
            TEXT,
            "Left blank, all.",
            None,
            choices=dict.fromkeys(FAMILIES, ()),
        ),
        Column("level", "Niveau", TEXT, choices={"watch": ("seuil",), "alert": ("alerte",)}),
        Column("allowed_loss", "Perte admise", EUR, default=None, low=0),
        Column("probability", "Probabilité", SHARE, default=None, low=0, high=1),
    ),
)
COMPANIES = InputTable(
    "companies",
    "Each company's dividends and capital terms.",
    Shape.RECORDS,
    (
        COMPANY,
        Column(
            "payout",
            "Taux de distribution",
            SHARE,
            "Of each year's margin. Left blank, none, or all in thesis mode.",
            None,
            0,
            1,
        ),
        *TERMS,
    ),
)
_OWNER = replace(COMPANY, help="Needed if the plan has several.", default=None)
CAPITAL_TABLES = tuple(replace(each, columns=(_OWNER, *each.columns)) for each in COMPANY_TABLES)
