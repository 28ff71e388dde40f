"""The model points and the assumptions of a gmdb workbook."""

from dataclasses import replace
from datetime import date

from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.declared.settings import (
    HIGHEST_VOLATILITY,
    LARGEST_AMOUNT,
    MAX_HORIZON_YEARS,
)
from xlmodel.models.shared import assumptions as shared
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    DATE,
    EUR,
    MEAN_YEARS,
    NUMBER,
    PREMIUM_RATE,
    PROBABILITY,
    REQUIRED,
    SHARE,
    TEXT,
    YEARS,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

FLOOR_TYPES = {
    "fixed": ("fixe", "simple"),
    "indexed": ("indexée",),
    "enhanced": ("majorée",),
    "ratchet": ("cliquet",),
}


def day(key: str, french: str, help: str = "", default: object = REQUIRED, *aliases: str) -> Column:
    return Column(
        key, french, DATE, help, default, date(1880, 1, 1), date(2300, 1, 1), aliases=aliases
    )


def amount(
    key: str, french: str, help: str = "", default: object = REQUIRED, *aliases: str
) -> Column:
    return Column(key, french, EUR, help, default, 0, LARGEST_AMOUNT, aliases=aliases)


ID = Column(
    "id",
    "Identifiant",
    TEXT,
    "Unique.",
    aliases=("policy_id", "contract", "contrat", "numéro de contrat"),
)
SEX = replace(shared.SEX, default=None, help="Where a table depends on it.")
BIRTH_DATE = day(
    "birth_date",
    "Date de naissance",
    "Left blank, default_age applies, and is logged.",
    None,
    "date of birth",
    "naissance",
)
START_DATE = day("start_date", "Date d'effet", "", REQUIRED, "issue date", "date de souscription")
FEE = Column(
    "fee",
    "Taux de frais",
    PREMIUM_RATE,
    "The guarantee's annual charge. On capital at risk, blank takes the tariff table.",
    None,
    0,
    0.5,
    aliases=("frais", "frais de garantie"),
)
GUARANTEE = (
    amount("cap", "Plafond", "The largest top-up. Left blank, the cap setting.", None),
    Column(
        "fee_basis",
        "Assiette des frais",
        TEXT,
        "What the fee is charged on.",
        "savings",
        choices={"savings": ("épargne", "encours"), "capital_at_risk": ("capital sous risque",)},
    ),
    Column(
        "floor_type",
        "Type de plancher",
        TEXT,
        "A ratchet locks in the savings at each year end.",
        "fixed",
        choices=FLOOR_TYPES,
    ),
    Column(
        "floor_rate",
        "Taux du plancher",
        SHARE,
        "The yearly growth of an indexed floor, or what an enhanced one adds.",
        None,
        0,
        1,
    ),
    Column(
        "trigger",
        "Fait générateur",
        TEXT,
        "What the top-up is paid on.",
        "death",
        choices={"death": ("décès",), "survival": ("vie", "survie"), "hardship": ("coup dur",)},
    ),
    Column(
        "years_to_term",
        "Années jusqu'au terme",
        YEARS,
        "From the valuation date, if cover and fees end then. A survival guarantee needs it.",
        None,
        1,
        MAX_HORIZON_YEARS,
    ),
    Column(
        "joint_basis",
        "Dénouement",
        TEXT,
        "For two lives, the death that ends the contract.",
        None,
        choices={
            "first_death": ("premier décès",),
            "last_death": ("second décès", "dernier décès", "second death"),
        },
    ),
)
POINT_COLUMNS = (
    ID,
    BIRTH_DATE,
    START_DATE,
    amount(
        "savings",
        "Épargne",
        "Guaranteed savings: the euro fund and units.",
        REQUIRED,
        "encours",
        "provision mathématique",
        "PM",
    ),
    amount(
        "unit_linked",
        "Unités de compte",
        "The amount of those savings held in units.",
        REQUIRED,
        "UC",
    ),
    Column(
        "volatility",
        "Volatilité",
        SHARE,
        "Of all the savings. Left blank, default_volatility on the units, which is logged.",
        None,
        0,
        HIGHEST_VOLATILITY,
    ),
    amount(
        "floor",
        "Plancher",
        "At the valuation date, before any enhancement.",
        REQUIRED,
        "capital plancher",
    ),
    FEE,
    SEX,
    *GUARANTEE,
    day("second_birth_date", "Date de naissance du co-assuré", "For a joint contract.", None),
    replace(SEX, key="second_sex", french="Sexe du co-assuré", aliases=()),
    amount(
        "euro_returns",
        "Intérêts cumulés",
        "Interest and profit share in the savings, for the portfolio report.",
        None,
    ),
    Column(
        "scenario_volatility",
        "Volatilité du scénario",
        SHARE,
        "Of the units, for scenario_unit_linked_only. Left blank, theirs, and at least 20%.",
        None,
        0,
        HIGHEST_VOLATILITY,
    ),
)
POLICIES = InputTable(
    "policies",
    "Ready-made model points: one row for each contract and guarantee. Further columns can serve "
    "as keys.",
    Shape.POLICIES,
    (
        *POINT_COLUMNS,
        Column("age", "Âge", YEARS, "In place of birth_date.", None, 0, MAX_AGE_YEARS - 1),
        Column("seniority", "Ancienneté", YEARS, "In place of start_date.", None, 0, MAX_AGE_YEARS),
    ),
    unique="id",
    stand_ins={"birth_date": "age", "start_date": "seniority"},
)

MORTALITY = replace(shared.MORTALITY, help="The annual probability of death from any cause.")
ACCIDENT = replace(
    shared.MORTALITY,
    name="accident",
    help="The annual probability of accidental death, from switch_age to end_age.",
    required=False,
)
LAPSE = replace(
    shared.LAPSE,
    help="The annual rate of full surrender. The booked reserve ignores it.",
    required=False,
)
HARDSHIP = shared.rate_table(
    "hardship", "For that trigger, the annual probability of the event.", PROBABILITY
)
TARIFF = shared.rate_table(
    "tariff",
    "The annual rate on capital at risk, for contracts with no fee of their own.",
    PREMIUM_RATE,
)
CURVE = replace(
    shared.CURVE,
    help="Risk-free spot rates for the best estimate. Left out, interest_rate serves.",
    required=False,
)
RATE_TABLES = (MORTALITY, ACCIDENT, LAPSE, HARDSHIP, TARIFF)

LOOK_THROUGH_RISKS = {
    "equity_type_1": "actions de type 1",
    "equity_type_2": "actions de type 2",
    "property": "immobilier",
    "spread": "spread",
    "currency": "change",
    "interest": "taux",
}
ASSETS = InputTable(
    "assets",
    "Look-through: the funds' asset lines, with each one's loss under the standard formula's "
    "shocks.",
    Shape.RECORDS,
    (
        Column(
            "fund",
            "Support",
            TEXT,
            "The fund that holds the line. Left blank throughout, one mix serves for all.",
            None,
            aliases=("ISIN",),
        ),
        amount("value", "Valeur de marché", "", REQUIRED, "market value", "valeur"),
        Column("duration", "Duration", MEAN_YEARS, "Modified, for bonds.", None, 0, 100),
        *(
            amount(
                f"{risk}_loss",
                f"Perte {french}",
                "When rates rise." if risk == "interest" else "",
                0.0,
            )
            for risk, french in LOOK_THROUGH_RISKS.items()
        ),
    ),
)


def _at_both_dates(column: Column) -> tuple[Column, Column]:
    return (
        replace(column, key=f"{column.key}_before", french=f"{column.french} avant"),
        replace(column, key=f"{column.key}_after", french=f"{column.french} après"),
    )


def _of_this_run(key: str, french: str, help: str) -> Column:
    return Column(
        key, french, EUR, f"{help} Left blank, this run's.", None, -LARGEST_AMOUNT, LARGEST_AMOUNT
    )


PROXY = InputTable(
    "proxy",
    "Estimates of the reserve at later dates, from three indices. With full_run, a back-test.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Unique."),
        *_at_both_dates(
            Column("equity_index", "Indice actions", NUMBER, "Such as the CAC 40.", low=1e-6)
        ),
        *_at_both_dates(
            Column("exchange_rate", "Taux de change", NUMBER, "Dollars for one euro.", low=1e-6)
        ),
        *_at_both_dates(
            Column("yield", "Taux long", ANNUAL_RATE, "Such as the TEC 10.", low=-0.1, high=0.3)
        ),
        _of_this_run("reserve", "Provision", "At the earlier date."),
        _of_this_run("impact_up", "Impact à la hausse", "Its change when unit prices rise by 5%."),
        _of_this_run("impact_down", "Impact à la baisse", "Its change when they fall by 20%."),
        *(
            Column(
                f"{risk}_exposure",
                f"Exposition {french}",
                SHARE,
                "Left blank, from assets.",
                None,
                0,
                3,
            )
            for risk, french in (
                ("equity", "actions"),
                ("currency", "change"),
                ("interest", "taux"),
            )
        ),
        amount(
            "full_run",
            "Calcul complet",
            "The reserve that a full run found at the later date.",
            None,
        ),
    ),
    unique="name",
)
