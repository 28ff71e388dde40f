"""The administration extracts from which model points can be built."""

from dataclasses import replace

from xlmodel.models.gmdb.declared.inputs import (
    BIRTH_DATE,
    FEE,
    GUARANTEE,
    ID,
    SEX,
    START_DATE,
    amount,
    day,
)
from xlmodel.models.gmdb.declared.settings import HIGHEST_VOLATILITY
from xlmodel.tables.columns import (
    EUR_CENTS,
    FLAG,
    NUMBER,
    PREMIUM_RATE,
    REQUIRED,
    SHARE,
    TEXT,
    Column,
)
from xlmodel.tables.table import InputTable, Shape

_CONTRACT = Column("contract", "Contrat", TEXT, aliases=("contract_id", "numéro de contrat"))
FUND = Column("fund", "Support", TEXT, aliases=("ISIN", "fonds"))
FUND_TYPE = Column(
    "fund_type",
    "Type de support",
    TEXT,
    choices={"euro": ("fonds euro", "euros"), "unit_linked": ("UC", "unités de compte")},
)
MANAGEMENT = Column(
    "management",
    "Mode de gestion",
    TEXT,
    "A blank is taken as free, and logged.",
    None,
    choices={"free": ("libre",), "mandate": ("mandat", "sous mandat")},
)
_UNITS = Column(
    "units", "Parts", NUMBER, "Not needed for the euro fund.", None, 0, aliases=("nombre de parts",)
)
_PRICE = Column("price", "Valeur liquidative", NUMBER, low=1e-9, aliases=("VL", "prix"))

CONTRACTS = InputTable(
    "contracts",
    "Extract: contracts in force and closed. With insureds, events and funds, it gives model "
    "points. Further columns can serve as keys.",
    Shape.POLICIES,
    (
        ID,
        Column("product", "Produit", TEXT, default=None),
        START_DATE,
        Column(
            "status",
            "Statut",
            TEXT,
            default="in_force",
            choices={"in_force": ("en cours", "actif", "live"), "closed": ("clos", "clôturé")},
        ),
        day("exit_date", "Date de sortie", "", None),
        Column(
            "exit_cause",
            "Motif de sortie",
            TEXT,
            default=None,
            choices={
                "surrender": ("rachat",),
                "death": ("décès",),
                "cancellation": ("renonciation", "annulation"),
            },
        ),
        amount("top_up", "Complément versé", "What the guarantee paid on death.", 0.0),
        MANAGEMENT,
        replace(FEE, help="In place of the fees table."),
        *GUARANTEE,
    ),
)
INSUREDS = InputTable(
    "insureds",
    "Extract: a row for each life on each contract.",
    Shape.RECORDS,
    (
        Column("id", "Identifiant", TEXT, "Of the person.", aliases=("insured", "assuré")),
        _CONTRACT,
        BIRTH_DATE,
        SEX,
    ),
)
EVENTS = InputTable(
    "events",
    "Extract: every movement since each contract's issue, fund by fund.",
    Shape.RECORDS,
    (
        Column(
            "id", "Identifiant", TEXT, "Tells like events apart, and lets one be reversed.", None
        ),
        _CONTRACT,
        day("date", "Date"),
        FUND,
        Column(
            "type",
            "Type",
            TEXT,
            "A surrender is partial. A fund_maturity leaves a temporary fund, or enters a "
            "permanent one.",
            choices={
                "premium": ("versement", "prime"),
                "switch_in": ("arbitrage entrant",),
                "switch_out": ("arbitrage sortant",),
                "surrender": ("partial surrender", "rachat", "rachat partiel"),
                "interest": ("intérêts",),
                "profit_share": ("participation aux bénéfices", "PB"),
                "charge": ("frais de gestion", "frais"),
                "guarantee_fee": ("frais de garantie",),
                "social_levy": ("prélèvements sociaux",),
                "fund_maturity": ("échéance",),
                "reversal": ("annulation",),
            },
        ),
        replace(
            amount(
                "amount",
                "Montant",
                "What enters or leaves the fund, without a sign.",
                REQUIRED,
                "net amount",
                "montant net",
            ),
            unit=EUR_CENTS,
        ),
        _UNITS,
        Column(
            "reverses", "Annule", TEXT, "For a reversal, the id of the event that it undoes.", None
        ),
    ),
)
FUNDS = InputTable(
    "funds",
    "Extract: the funds at the valuation date.",
    Shape.RECORDS,
    (
        replace(FUND, help="Unique.", aliases=("id", *FUND.aliases)),
        replace(FUND_TYPE, aliases=("type",)),
        Column("temporary", "Temporaire", FLAG, "Such a fund is not guaranteed.", False),
        replace(_PRICE, default=None, help="Left blank, from prices, else from positions."),
        Column(
            "volatility",
            "Volatilité",
            SHARE,
            "Left blank, from 36 months of prices, else default_volatility.",
            None,
            0,
            HIGHEST_VOLATILITY,
        ),
        Column(
            "asset_class",
            "Classe d'actifs",
            TEXT,
            "For scenario_unit_linked_only.",
            "equity",
            choices={"equity": ("actions",), "bond": ("obligations",)},
        ),
    ),
)
POSITIONS = InputTable(
    "positions",
    "Extract: the statement at the valuation date, against which the replay of events is checked.",
    Shape.RECORDS,
    (_CONTRACT, FUND, _UNITS, replace(amount("value", "Valeur"), unit=EUR_CENTS)),
)
PRICES = InputTable(
    "prices",
    "Extract: past unit prices, for volatilities, surrenders and ratchets.",
    Shape.RECORDS,
    (FUND, day("date", "Date"), _PRICE),
)
FEES = InputTable(
    "fees",
    "The guarantee's annual fee, keyed by fund, fund_type or any column of contracts.",
    Shape.LOOKUP,
    (Column("rate", "Taux", PREMIUM_RATE, low=0, high=0.5, aliases=("fee",)),),
)
CORRELATIONS = InputTable(
    "correlations",
    "Between the returns of two funds, for simulations.",
    Shape.RECORDS,
    (
        FUND,
        Column("other_fund", "Autre support", TEXT),
        Column("correlation", "Corrélation", SHARE, low=-1, high=1),
    ),
)
EXTRACTS = (CONTRACTS, INSUREDS, EVENTS, FUNDS, POSITIONS, PRICES, FEES, CORRELATIONS)
