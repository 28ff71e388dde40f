"""The gmdb model's reports on the portfolio and on its data."""

from dataclasses import replace

from xlmodel.models.gmdb.declared.inputs import POINT_COLUMNS
from xlmodel.models.gmdb.declared.outputs import figures
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared.outputs import balance, flow, quotient
from xlmodel.tables.columns import COUNT, EUR, EUR_CENTS, INDEX, SHARE, TEXT, YEARS, Column

_CALENDAR_YEAR = Column("calendar_year", "Exercice", INDEX)
_CLAIMS = (
    Column("deaths", "Décès", COUNT, summed=True),
    Column("top_ups", "Décès avec complément", COUNT, summed=True),
    quotient("share_with_top_up", "Part avec complément"),
    flow("claims", "Sinistres"),
)

PORTFOLIO = OutputTable(
    "out_portfolio",
    "Portfolio statistics",
    "The portfolio",
    "Guaranteed savings at the valuation date. Returns are the euro fund's interest and profit "
    "share.",
    (
        Column("by", "Axe", TEXT),
        Column("segment", "Segment", TEXT),
        *figures("contracts", "savings"),
        balance("unit_linked", "Unités de compte"),
        *figures("unit_linked_share"),
        balance("floor", "Plancher"),
        *figures("reserve", "capital_at_risk"),
        Column(
            "capital_at_risk_without_returns",
            "Capital sous risque hors intérêts",
            EUR,
            default=None,
        ),
        quotient("returns_over_floor", "Intérêts sur plancher"),
    ),
    keys=2,
)
PERIMETER = OutputTable(
    "out_perimeter",
    "Perimeter",
    "From all contracts to those covered",
    "The first five rows are left out. Contracts that are no longer covered stay, for their fees.",
    (
        Column("outcome", "Sort", TEXT),
        Column("contracts", "Contrats", COUNT, summed=True),
        Column("share_of_contracts", "Part des contrats", SHARE, summed=True),
        flow("savings", "Épargne"),
    ),
)
SAVINGS = OutputTable(
    "out_savings",
    "Savings history",
    "Savings from one year to the next",
    "The eligible funds of the contracts built from extracts. Movements are signed, and add up to "
    "the closing balance.",
    (
        _CALENDAR_YEAR,
        balance("opening", "Ouverture"),
        flow("premiums", "Versements", "With the proceeds of temporary funds."),
        flow("switches", "Arbitrages", "Net."),
        flow("surrenders", "Rachats"),
        flow("interest", "Intérêts"),
        flow("profit_share", "Participation aux bénéfices"),
        flow("charges", "Frais et prélèvements", "With the guarantee's fees and social levies."),
        flow("revaluation", "Ajustement ACAV"),
        balance("closing", "Clôture"),
    ),
)
EXPERIENCE = OutputTable(
    "out_experience",
    "Past years",
    "Premiums, switches, fees and claims of past years",
    "Over every contract of the extracts, in force or not. Claims are the top-ups paid.",
    (
        _CALENDAR_YEAR,
        *(
            column
            for key, french in (
                ("premiums", "Versements"),
                ("switches_in", "Arbitrages entrants"),
                ("switches_out", "Arbitrages sortants"),
            )
            for column in (flow(key, french), quotient(f"{key}_in_units", f"{french}, part UC"))
        ),
        flow("fees", "Frais de garantie"),
        *_CLAIMS,
        quotient("loss_ratio", "Ratio de sinistralité", "Claims over fees."),
    ),
    charts=(Chart(ChartKind.COLUMNS, "Fees and claims", "out_experience", ("fees", "claims")),),
)
DEATHS = OutputTable(
    "out_deaths",
    "Past deaths",
    "Past deaths by age",
    "Over every contract of the extracts, in force or not. Claims are the top-ups paid.",
    (Column("age_at_death", "Âge au décès", TEXT), *_CLAIMS),
)
ANOMALIES = OutputTable(
    "out_anomalies",
    "Anomalies",
    "Defaults applied and rows dropped",
    "Row 1 is the first below a table's header. The amount is the event's, or the savings touched.",
    (
        Column("input", "Donnée", TEXT),
        Column("row", "Ligne", INDEX),
        Column("anomaly", "Anomalie", TEXT),
        Column("subject", "Objet", TEXT, "The contract, or the fund."),
        Column("amount", "Montant", EUR_CENTS),
        Column("meaning", "Signification", TEXT),
    ),
    keys=3,
)
_BUILT = (
    "id",
    "savings",
    "unit_linked",
    "floor",
    "volatility",
    "fee",
    "euro_returns",
    "scenario_volatility",
)
MODEL_POINTS = OutputTable(
    "out_model_points",
    "Model points",
    "Model points built from the extracts",
    "Guaranteed savings and floors at the valuation date, after defaults.",
    (
        POINT_COLUMNS[0],
        Column("age", "Âge", YEARS),
        Column("seniority", "Ancienneté", YEARS),
        *(
            replace(c, aliases=(), summed=c.unit is EUR)
            for c in POINT_COLUMNS[1:]
            if c.key in _BUILT
        ),
    ),
)
REPORTS = (PORTFOLIO, PERIMETER, SAVINGS, EXPERIENCE, DEATHS, ANOMALIES, MODEL_POINTS)
