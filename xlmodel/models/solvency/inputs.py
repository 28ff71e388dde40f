"""The tables that describe a company. The ORSA reads the same ones."""

from dataclasses import replace

from xlmodel.frameworks.solvency import funds
from xlmodel.frameworks.solvency.lines import DEVIATIONS, LIFE_LINES
from xlmodel.frameworks.solvency.tree import NAMES
from xlmodel.models.shared.assumptions import CURVE
from xlmodel.models.solvency.names import FRENCH, choices
from xlmodel.tables.columns import (
    EUR,
    EUR_CENTS,
    FACTOR,
    FLAG,
    INDEX,
    MEAN_YEARS,
    NUMBER,
    PREMIUM_RATE,
    SHARE,
    TEXT,
    YEARS,
    Column,
)
from xlmodel.tables.table import InputTable, Shape


def amount(key: str, french: str, help: str = "", default: float | None = 0.0) -> Column:
    return Column(key, french, EUR, help, default, low=0)


RATINGS = {
    "AAA": ("0",),
    "AA": ("1", "Aa1", "Aa2", "Aa3"),
    "A": ("2", "A1", "A2", "A3"),
    "BBB": ("3", "Baa", "Baa1", "Baa2", "Baa3"),
    "BB": ("4", "Ba", "Ba1", "Ba2", "Ba3"),
    "B": ("5", "B1", "B2", "B3"),
    "CCC": ("6", "CC", "C", "D", "Caa", "Caa1", "Caa2", "Caa3", "Ca"),
    "unrated": ("NR", "not rated", "non noté"),
}
_RATING = Column(
    "rating",
    "Notation",
    TEXT,
    "With or without + or -; Moody's grade, or the credit quality step from 0 to 6, also serves.",
    "unrated",
    choices=RATINGS,
    aliases=("credit_quality", "cqs", "échelon de crédit"),
)
_CURRENCY = Column("currency", "Devise", TEXT, "Its three-letter code.", "EUR")

ASSETS = InputTable(
    "assets",
    "Investments and cash at market value, with funds looked through.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Any label.", aliases=("id", "isin")),
        Column(
            "class",
            "Classe",
            TEXT,
            "government_bond is a Member State's debt in its own currency; bond is any other "
            "bond or loan. Strategic classes also take long-term holdings.",
            choices={
                "government_bond": ("sovereign", "obligation d'État"),
                "bond": ("corporate_bond", "loan", "obligation", "prêt"),
                "equity_type_1": ("action de type 1",),
                "equity_type_2": ("action de type 2",),
                "equity_strategic_type_1": ("participation de type 1",),
                "equity_strategic_type_2": ("participation de type 2",),
                "equity_infrastructure": ("infrastructure",),
                "equity_infrastructure_corporate": ("société d'infrastructure",),
                "property": ("immobilier",),
                "cash": ("bank", "trésorerie"),
                "intangible": ("incorporel",),
                "unit_linked": ("unités de compte",),
            },
            aliases=("asset_class",),
        ),
        Column("value", "Valeur", EUR, "In euros.", low=0, aliases=("market_value",)),
        _RATING,
        Column("duration", "Duration", MEAN_YEARS, "Modified. Every bond needs one.", None, 0, 150),
        Column(
            "issuer",
            "Émetteur",
            TEXT,
            "The group, bank or building. Left blank, the line is spread over many names.",
            None,
        ),
        _CURRENCY,
    ),
)
COUNTERPARTIES = InputTable(
    "counterparties",
    "Who could default, besides the banks in assets. It adds nothing to the balance sheet.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Rows with one name default together."),
        Column(
            "type",
            "Type",
            TEXT,
            "overdue_receivable is due from an intermediary for over three months.",
            choices={
                "reinsurer": ("reinsurance", "réassureur"),
                "derivative": ("dérivé",),
                "receivable": ("créance",),
                "overdue_receivable": ("créance échue",),
                "defaulted_loan": ("prêt en défaut",),
            },
        ),
        Column(
            "amount",
            "Montant",
            EUR,
            "Left blank for a reinsurer, its share of the company's recoverables.",
            None,
        ),
        _RATING,
        Column(
            "share",
            "Part",
            SHARE,
            "A reinsurer's part in what is ceded. A sole reinsurer has it all.",
            None,
            0,
            1,
        ),
        amount(
            "mitigation",
            "Atténuation",
            "The SCR that it saves. Left blank, a reinsurer's share of that saved on volumes.",
            None,
        ),
        amount("collateral", "Sûretés", "After allowing for their risk and effectiveness."),
        Column("pledged", "Nanti", FLAG, "A reinsurer has pledged 60% of its assets.", False),
    ),
)
VOLUMES = InputTable(
    "volumes",
    "Premiums and provisions by line of business, gross of reinsurance.",
    Shape.RECORDS,
    (
        Column(
            "line",
            "Ligne d'activité",
            TEXT,
            "The last four are health NSLT and non-life; unemployment cover is miscellaneous.",
            choices=choices(*LIFE_LINES, *DEVIATIONS),
        ),
        Column("product", "Produit", TEXT, "Takes provisions from reserves_<product>.", None),
        amount("premiums", "Primes", "Earned in the last 12 months.", None),
        amount("earlier_premiums", "Primes antérieures", "The year before; else premiums.", None),
        amount("next_premiums", "Primes à venir", "The next 12 months; else premiums.", None),
        amount("written_premiums", "Primes émises", "For the MCR; else premiums.", None),
        amount(
            "later_premiums",
            "Primes ultérieures",
            "The present value of existing contracts' premiums beyond the next 12 months, and of "
            "next year's annual contracts beyond their first 12.",
        ),
        amount(
            "multi_year_premiums",
            "Primes pluriannuelles",
            "The same for next year's longer contracts. It counts for 30%.",
        ),
        Column("ceded_share", "Part cédée", SHARE, "By proportional treaties.", None, 0, 1),
        Column("best_estimate", FRENCH["best_estimate"], EUR, "In all.", None),
        Column("claims_provision", "Provision pour sinistres", EUR, "Its part for claims.", None),
        amount("discretionary_benefits", FRENCH["discretionary_benefits"], "Its part for those."),
        Column("recoverables", FRENCH["recoverables"], EUR, "Else its ceded share.", None),
        Column("duration", "Duration", MEAN_YEARS, "Of the best estimate.", None, 0, 50),
        amount("capital_at_risk", FRENCH["capital_at_risk"], "Net, for a life line.", None),
        amount("expenses", "Frais", "Of the last 12 months, for unit_linked."),
        Column("diversification", "Diversification", SHARE, "Geographical.", 1.0, 0, 1),
        _CURRENCY,
    ),
)
CHARGES = InputTable(
    "charges",
    "Charges worked out elsewhere. A sub-module adds to what other inputs give; a total replaces "
    "its parts.",
    Shape.RECORDS,
    (
        Column(
            "name",
            "Nom",
            TEXT,
            "As in the results: life_mortality, market, operational, tax_adjustment...",
            aliases=("risk", "module", "sub_module", "risque"),
        ),
        Column(
            "amount",
            "Montant",
            EUR,
            "Net of reinsurance. The two adjustments are negative.",
            None,
            aliases=("gross", "brut", "charge"),
        ),
        Column("net", "Net", EUR, "After discretionary benefits react; else the amount.", None),
    ),
)
CATASTROPHE = InputTable(
    "health_catastrophe",
    "Health benefits insured in each country, net of reinsurance.",
    Shape.RECORDS,
    (
        Column("country", "Pays", TEXT),
        Column(
            "accident_share",
            "Part accidentée",
            PREMIUM_RATE,
            "Of people, in a mass accident (Annex XVI). Left blank for FR, 0.05%.",
            None,
            0,
            0.1,
        ),
        amount("death", "Décès", "In all, on accidental death."),
        amount("permanent_disability", "Invalidité permanente", "In all."),
        amount("twelve_month_disability", "Incapacité de douze mois", "In all."),
        amount("medical_treatment", "Soins médicaux", "In all."),
        Column("insured", "Assurés", NUMBER, "The people with those benefits.", 0.0, 0),
        Column("largest_group", "Plus grand groupe", NUMBER, "Of them, in one building.", 0.0, 0),
        amount("income_benefits", "Prestations de revenu", "If nobody ever recovered."),
        Column("medical_insured", "Assurés en frais de soins", NUMBER, "In a pandemic.", 0.0, 0),
        Column("hospital_cost", "Coût hospitalier", EUR_CENTS, "For each of them.", 0.0, 0),
        Column("consultation_cost", "Coût de consultation", EUR_CENTS, "Likewise.", 0.0, 0),
        Column("no_care_cost", "Coût sans soins", EUR_CENTS, "Likewise.", 0.0, 0),
    ),
)
BALANCE_SHEET = InputTable(
    "balance_sheet",
    "The accounts' balance sheet, from which own funds are derived. It must balance.",
    Shape.RECORDS,
    (
        Column(
            "item",
            "Poste",
            TEXT,
            "The first four are assets. Investments are all that the assets table lists, at book "
            "value.",
            choices=choices(*funds.STATUTORY_ASSETS, *funds.STATUTORY_LIABILITIES),
        ),
        Column("amount", "Montant", EUR, "Rows with one item add up."),
    ),
)
OWN_FUNDS = InputTable(
    "own_funds",
    "Basic own funds by tier. With a balance_sheet, only its subordinated debt.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "Any label.", None, aliases=("item",)),
        Column(
            "tier",
            "Niveau",
            TEXT,
            choices={
                name: (FRENCH[name], short)
                for name, short in zip(funds.TIERS, ("1", "1R", "2", "3"), strict=True)
            },
        ),
        Column("amount", "Montant", EUR),
    ),
)

_YEAR = Column("year", "Année", INDEX, "0 is the valuation date.", low=0, high=150)
DERIVED_CHARGES = {
    "bscr": "BSCR",
    "operational": "Opérationnel",
    "loss_absorption": "Absorption des pertes",
    "scr": "SCR",
    "gross_scr": "SCR brut",
}
"""The columns of a product's out_scr that are worked out again for the company."""
PRODUCT_SCR = InputTable(
    "scr",
    "As scr_<product>: a product's out_scr, or its charges at each year end.",
    Shape.RECORDS,
    (
        _YEAR,
        *(
            Column(name, french, EUR, default=0.0)
            for name, french in ({name: FRENCH[name] for name in NAMES} | DERIVED_CHARGES).items()
        ),
    ),
    family=True,
)
PRODUCT_RESERVES = InputTable(
    "reserves",
    "As reserves_<product>: its out_reserves. Other columns are not read.",
    Shape.POLICIES,
    (
        _YEAR,
        Column("best_estimate", FRENCH["best_estimate"], EUR, "Gross of reinsurance."),
        Column("reinsurance_recoverables", FRENCH["recoverables"], EUR, default=0.0),
    ),
    family=True,
)
PRODUCT_PREMIUMS = (
    Column("premiums", "Primes", EUR, default=0.0),
    Column("death_premiums", "Primes décès", EUR, default=0.0),
    Column("disability_premiums", "Primes arrêt de travail", EUR, default=0.0),
    Column("other_premiums", "Autres primes", EUR, default=0.0),
)
PRODUCT_CASH_FLOWS = InputTable(
    "cash_flows",
    "As cash_flows_<product>: its out_cash_flows, taken at mid-year. Other columns are not read.",
    Shape.POLICIES,
    (
        replace(_YEAR, help="From 1.", low=1),
        Column("net_cash_flow", "Flux net", EUR, "Income less outgo."),
        *PRODUCT_PREMIUMS,
        Column("discount_factor", "Facteur d'actualisation", FACTOR, "At the year end.", None),
    ),
    family=True,
)
MARKET_TABLES = (
    replace(CURVE, required=False),
    InputTable(
        "forward_weights",
        "2027 rules: each maturity's weight in the last liquid forward rate. Left out, the first "
        "smoothing point has it all.",
        Shape.RECORDS,
        (
            Column("maturity", "Maturité", YEARS, low=1, high=150),
            Column("weight", "Poids", SHARE, "They add up to 1.", low=0, high=1),
        ),
        unique="maturity",
    ),
)
COMPANY_TABLES = (ASSETS, COUNTERPARTIES, VOLUMES, CHARGES, CATASTROPHE, BALANCE_SHEET, OWN_FUNDS)
PRODUCT_TABLES = (PRODUCT_SCR, PRODUCT_RESERVES, PRODUCT_CASH_FLOWS)
