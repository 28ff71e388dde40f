"""What an IFRS 17 workbook holds, whatever the source of its cash flows."""

from dataclasses import replace

from xlmodel.frameworks.ifrs17.risk import RISKS
from xlmodel.models.ifrs17.declared.columns import (
    CARRIED,
    CLOSING,
    FROM_CLOSING,
    GROUP,
    MAX_YEARS,
    PORTFOLIO,
    YEAR,
    amount,
    signed,
)
from xlmodel.models.ifrs17.declared.settings import LOAN_SETTINGS, RISK_SETTINGS
from xlmodel.models.shared import assumptions as shared
from xlmodel.models.shared import pricing
from xlmodel.tables.columns import ANNUAL_RATE, INDEX, NUMBER, SHARE, TEXT, Column
from xlmodel.tables.table import InputTable, Shape

_UNITS = Column("coverage_units", "Unités de couverture", NUMBER, low=0, high=1e18)
_ACQUISITION = signed(
    "acquisition",
    "Frais d'acquisition",
    "Commission and other acquisition cash flows, at the start of the year.",
    default=0.0,
    aliases=("commission", "commissions"),
)
_EXPENSES = signed("expenses", "Frais", "At the start of the year.", default=0.0)
_INVESTMENT = amount(
    "investment_component",
    "Composante investissement",
    "The part of the claims that is repaid in all events.",
    default=0.0,
)
_PREMIUMS = signed("premiums", "Primes", "At the start of the year.")
_CLAIMS = signed("claims", "Sinistres", "Paid at the end of the year.")
_GROUP_OR_PORTFOLIO = replace(GROUP, help="A group, or a whole portfolio.")

ESTIMATES = InputTable(
    "estimates",
    "Cash flows from another system: every later year, as seen at each closing.",
    Shape.RECORDS,
    (
        GROUP,
        CLOSING,
        YEAR,
        _PREMIUMS,
        _CLAIMS,
        _UNITS,
        _ACQUISITION,
        _EXPENSES,
        _INVESTMENT,
        Column(
            "incurred_year",
            "Année de survenance",
            INDEX,
            "Where the claims occur before the year in which they are paid.",
            None,
            -MAX_YEARS,
            2 * MAX_YEARS,
        ),
    ),
    told_apart_by=("group", "closing", "incurred_year", "year"),
)
RISK_ADJUSTMENT = InputTable(
    "risk_adjustment",
    "With estimates: the risk adjustment at each closing.",
    Shape.RECORDS,
    (
        GROUP,
        CLOSING,
        amount("amount", "Montant", "For remaining coverage."),
        amount(
            "before_reestimation",
            "Avant réestimation",
            "The same on the previous closing's view. Left blank, the amount.",
            default=None,
        ),
        amount("incurred_claims", "Sinistres survenus", "For claims incurred.", default=0.0),
    ),
    told_apart_by=("group", "closing"),
)
GROUPS = InputTable(
    "groups",
    "With estimates: the portfolio of a group, or the group that it reinsures.",
    Shape.RECORDS,
    (
        GROUP,
        replace(PORTFOLIO, help="Left blank, the group's own name.", default=None),
        Column(
            "reinsures",
            "Réassure",
            TEXT,
            "Makes it reinsurance held: its premiums are paid, and its claims recovered.",
            None,
        ),
    ),
    unique="group",
)
ACTUALS = InputTable(
    "actuals",
    "The cash of each year. An optional cell left blank is as expected.",
    Shape.RECORDS,
    (
        _GROUP_OR_PORTFOLIO,
        YEAR,
        replace(_PREMIUMS, help="Received."),
        replace(_CLAIMS, help="Paid, for every accident year."),
        signed("prior_claims", "Sinistres antérieurs", "The part for earlier years.", default=None),
        replace(_ACQUISITION, help="Commission and other acquisition cash flows.", default=None),
        replace(_EXPENSES, help="With the partner's profit share.", default=None),
        replace(_INVESTMENT, default=None),
        replace(_UNITS, help="Provided in the year.", default=None),
        Column(
            "future_service_share",
            "Part des services futurs",
            SHARE,
            "The part of the premium variance that adjusts the CSM. Left blank, none.",
            None,
            0,
            1,
        ),
    ),
    told_apart_by=("group", "year"),
)
CURVES = InputTable(
    "curves",
    "Spot rates at each closing. A group locks in the curve of its recognition.",
    Shape.RECORDS,
    (
        replace(CLOSING, help="Below 0 for the inception of a transition group.", low=-MAX_YEARS),
        *shared.CURVE.columns,
        Column("spread", "Prime d'illiquidité", ANNUAL_RATE, "For illiquidity.", 0.0, 0, 0.1),
    ),
    required=True,
    told_apart_by=("closing", "maturity"),
)
OPENING = InputTable(
    "opening",
    "The balances to start from: an earlier out_closing, or your own beside that closing's data.",
    Shape.RECORDS,
    tuple(c if c.key in ("group", "year") else replace(c, default=None) for c in CARRIED),
    unique="group",
    carried_from="out_closing",
)
OPENING_CONTRACTS = InputTable(
    "opening_contracts",
    "The group of each contract at the opening: an earlier out_contracts.",
    Shape.RECORDS,
    (PORTFOLIO, Column("id", "Identifiant", TEXT), GROUP),
    carried_from="out_contracts",
    carried_with=("model_points", "policies"),
    told_apart_by=("portfolio", "id"),
)
TRANSITION = InputTable(
    "transition",
    "For the modified retrospective approach: each year's cash, from inception to closing 0.",
    Shape.RECORDS,
    (
        _GROUP_OR_PORTFOLIO,
        replace(YEAR, help="0 ends with closing 0, −1 a year before.", low=1 - MAX_YEARS, high=0),
        _PREMIUMS,
        _CLAIMS,
        _ACQUISITION,
        _EXPENSES,
        replace(
            _UNITS,
            help=(
                "Measured as the future ones are. By default, the year's mean capital outstanding."
            ),
            default=None,
        ),
        amount(
            "ra_release",
            "Relâchement du RA",
            "Left out, in proportion to coverage units.",
            default=None,
        ),
    ),
    told_apart_by=("group", "year"),
)
_FRENCH_RISKS = dict(zip(RISKS, ("Décès", "Arrêt de travail", "Rachats", "Frais"), strict=True))
RISK_TABLE = InputTable(
    "risks",
    "For the risk adjustment of model points and policies: a row for each of the four risks.",
    Shape.RECORDS,
    (
        FROM_CLOSING,
        Column("risk", "Risque", TEXT, choices={k: (v,) for k, v in _FRENCH_RISKS.items()}),
        Column("shock", "Choc", SHARE, "Relative, up and down.", low=0.0001, high=1),
        Column("volatility", "Volatilité", SHARE, "Relative.", low=0, high=5),
        *(
            Column(risk, french, NUMBER, "Correlation. Left blank, none.", None, -1, 1)
            for risk, french in _FRENCH_RISKS.items()
        ),
    ),
    told_apart_by=("closing", "risk"),
)
EARLIER_SETTINGS = InputTable(
    "earlier_settings",
    "Settings that have changed: what they were up to and including a closing.",
    Shape.RECORDS,
    (
        replace(CLOSING, help="The last one that used these values."),
        *(replace(column, default=None) for column in (*RISK_SETTINGS, *LOAN_SETTINGS)),
    ),
    unique="closing",
)
STRESSES = {
    "claims": ("sinistres", "loss_ratio"),
    "death_claims": ("death_loss_ratio", "sinistres décès"),
    "disability_claims": ("disability_loss_ratio", "sinistres arrêt de travail"),
    "expenses": ("frais",),
    "lapse": ("lapses", "rachats"),
    "mortality": ("mortalité",),
    "incidence": (),
    "curve": ("curves", "courbe"),
}
SENSITIVITIES = replace(
    pricing.SENSITIVITIES,
    help="What-ifs: each restates the last closing with an assumption times `factor`.",
    columns=tuple(
        {
            "input": replace(column, help="", choices=STRESSES),
            "shift": replace(column, help="Added to the curve's rates.", low=-0.1, high=0.1),
        }.get(column.key, column)
        for column in pricing.SENSITIVITIES.columns
    ),
)
