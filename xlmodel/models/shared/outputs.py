"""The declarations of the results tables and figures that models share."""

from dataclasses import replace

from xlmodel.models.frames import QUANTILES
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    EUR,
    FACTOR,
    INDEX,
    NUMBER,
    SHARE,
    TEXT,
    YEARS,
    Column,
)

YEAR = Column("year", "Année", INDEX)
DISCOUNT_FACTOR = Column(
    "discount_factor", "Facteur d'actualisation", FACTOR, "At the end of the period."
)


def flow(key: str, french: str, help: str = "") -> Column:
    """An amount that adds up down its column."""
    return Column(key, french, EUR, help, summed=True)


def balance(key: str, french: str, help: str = "") -> Column:
    return Column(key, french, EUR, help)


def quotient(key: str, french: str, help: str = "") -> Column:
    """A ratio, which may not exist."""
    return Column(key, french, SHARE, help, default=None)


def reserves_table(*columns: Column) -> OutputTable:
    drawn = ("statutory_reserves", "best_estimate", "risk_margin")
    return OutputTable(
        "out_reserves",
        "Reserves",
        "Reserves at each year end",
        "Year 0 is the valuation date. Liabilities are positive, so a profitable best estimate is "
        "negative.",
        (YEAR, *columns),
        charts=(Chart(ChartKind.LINES, "How reserves run off", "out_reserves", drawn),),
    )


CLAIMS_RESERVE_PARTS = (
    balance(
        "incapacity_reserve",
        "Provision d'incapacité",
        "With BCAC tables: the first part of the claims reserve.",
    ),
    balance("pending_invalidity_reserve", "Invalidité en attente", "The second part."),
    balance("invalidity_reserve", "Provision d'invalidité", "The rest, for invalidity in payment."),
)
FIGURES = (
    balance(
        "best_estimate", "Meilleure estimation", "Gross of reinsurance. Negative is profitable."
    ),
    balance("risk_margin", "Marge de risque", "The cost of holding every future SCR."),
    balance("scr", "SCR", "Net of proportional reinsurance."),
    balance(
        "statutory_reserves",
        "Provisions techniques",
        "Claims, rising-risk and late-claims reserves.",
    ),
    balance("first_year_result", "Résultat de la première année", "After tax."),
    balance("pvfp", "PVFP", "The present value of net results."),
    balance("cost_of_capital", "Coût du capital", "Of holding the SCR at the required return."),
    balance("vif", "VIF", "PVFP less the cost of capital."),
    quotient("rorac", "RORAC", "PVFP over the sum of discounted SCRs."),
    quotient("vif_scr", "VIF/SCR", "VIF over the sum of discounted SCRs."),
    quotient("combined_ratio", "Ratio combiné", "Discounted, over premiums net of commission."),
    quotient("loss_ratio", "Ratio de sinistralité", "The same without expenses."),
    quotient(
        "new_business_margin",
        "Marge sur affaires nouvelles",
        "VIF over the present value of premiums.",
    ),
    Column("irr", "TRI", ANNUAL_RATE, "Of distributable profits.", None),
    Column(
        "payback_year",
        "Année de retour",
        YEARS,
        "When distributable profits have repaid the capital.",
        None,
    ),
    balance("pv_premiums", "Valeur actuelle des primes", "Future business included."),
    balance("discounted_scr", "Somme des SCR actualisés", "Over every year end."),
    balance("bscr", "BSCR", "Before operational risk and tax relief."),
    balance(
        "reinsurance_recoverables",
        "Créances de réassurance",
        "The best estimate ceded to proportional treaties.",
    ),
    balance(
        "future_business", "Affaires futures", "The best estimate of policies that start later."
    ),
)
HEADLINES = (
    *("best_estimate", "risk_margin", "scr", "statutory_reserves", "first_year_result"),
    *("pvfp", "cost_of_capital", "vif", "rorac", "vif_scr", "combined_ratio"),
)
FIGURE = {figure.key: figure for figure in FIGURES}

SUMMARY = OutputTable(
    "out_summary",
    "Indicators",
    "Indicators at the valuation date",
    "Liabilities and capital are positive. Names are the same in every language, for your "
    "formulas.",
    (
        Column("name", "Nom", TEXT),
        Column("value", "Valeur", NUMBER, default=None),
        Column("unit", "Unité", TEXT),
        Column("meaning", "Signification", TEXT),
    ),
    remarks=("unit", "meaning"),
)

_RISKS = {
    "mortality": "mortalité",
    "longevity": "longévité",
    "disability": "incapacité",
    "expense": "frais",
    "lapse_up": "hausse des rachats",
    "lapse_down": "baisse des rachats",
    "lapse_mass": "rachat massif",
}
SCR = OutputTable(
    "out_scr",
    "SCR",
    "Solvency capital requirement at each year end",
    "Year 0 is the valuation date. Charges are positive, and net of proportional reinsurance.",
    (
        YEAR,
        *(
            balance(f"{module}_{risk}", f"{module_french} : {french}")
            for risk, french in _RISKS.items()
            for module, module_french in (("life", "Vie"), ("health", "Santé"))
        ),
        balance("life_catastrophe", "Vie : catastrophe"),
        balance("life", "Vie"),
        balance("health_slt", "Santé SLT"),
        balance("health_catastrophe", "Santé : catastrophe"),
        balance("health", "Santé"),
        balance("default", "Défaut", "The default of reinsurers."),
        balance("bscr", "BSCR"),
        balance("operational", "Opérationnel"),
        balance("loss_absorption", "Absorption des pertes", "By deferred tax; negative."),
        balance("scr", "SCR"),
        balance("gross_scr", "SCR brut", "With proportional treaties: the SCR without them."),
    ),
    charts=(Chart(ChartKind.LINES, "How the SCR runs off", "out_scr", ("life", "health", "scr")),),
)
SCR_STEPS = OutputTable(
    "out_scr_steps",
    "SCR steps",
    "From the modules to the SCR at the valuation date",
    "The steps are signed, and add up to the SCR.",
    (Column("step", "Étape", TEXT), flow("amount", "Montant")),
    translated_keys=True,
    charts=(Chart(ChartKind.WATERFALL, "What makes up the SCR", "out_scr_steps", ("amount",)),),
)

_TECHNICAL_LINES = (
    flow("premiums", "Primes"),
    flow("commissions", "Commissions"),
    flow("claims", "Sinistres", "Paid in the year."),
    flow("expenses", "Frais"),
    flow("reserve_change", "Variation des provisions", "An increase is positive."),
    flow("investment_income", "Produits financiers"),
    flow("reinsurance_result", "Résultat de réassurance", "A cost is negative."),
    flow("technical_result", "Résultat technique"),
)
_AFTER_TAX = (flow("tax", "Impôt"), flow("net_result", "Résultat net"))
_RATIOS = (
    quotient("loss_ratio", "Ratio de sinistralité"),
    quotient("combined_ratio", "Ratio combiné"),
)
_ACCOUNT_SIGNS = (
    "Income and outgo are positive under their own labels. A result is income less outgo."
)
ACCOUNT = OutputTable(
    "out_account",
    "Account",
    "Income statement",
    _ACCOUNT_SIGNS,
    (YEAR, *_TECHNICAL_LINES, *_AFTER_TAX, *_RATIOS),
    charts=(Chart(ChartKind.COLUMNS, "Net result by year", "out_account", ("net_result",)),),
    statement="Income statement",
    subtotals=("technical_result", "net_result"),
)
ACCOUNT_BY_COVER = OutputTable(
    "out_account_by_cover",
    "Account by cover",
    "Technical result by cover",
    _ACCOUNT_SIGNS,
    (Column("cover", "Garantie", TEXT), YEAR, *_TECHNICAL_LINES, *_RATIOS),
    keys=2,
)
PROFITABILITY = OutputTable(
    "out_profitability",
    "Profitability",
    "Results, capital and distributable profits",
    "At year ends. Rates and the cost of capital are those of the year that follows. Totals are "
    "not discounted.",
    (
        YEAR,
        flow("net_result", "Résultat net"),
        balance("scr", "SCR"),
        flow("cost_of_capital", "Coût du capital"),
        flow(
            "distributable_profit",
            "Résultat distribuable",
            "The result, the capital released and the interest on it.",
        ),
        Column("forward_rate", "Taux à terme", ANNUAL_RATE),
        Column("tax_rate", "Taux d'impôt", SHARE),
        DISCOUNT_FACTOR,
    ),
    charts=(
        Chart(
            ChartKind.COLUMNS,
            "What the shareholder pays in and takes out",
            "out_profitability",
            ("distributable_profit",),
        ),
    ),
)
REINSURANCE = OutputTable(
    "out_reinsurance",
    "Ceded",
    "Reinsurance by treaty",
    "Amounts ceded are positive. The result is the insurer's: a cost is negative.",
    (
        Column("treaty", "Traité", TEXT),
        YEAR,
        flow("ceded_premiums", "Primes cédées"),
        flow("commission", "Commission"),
        flow("ceded_claims", "Sinistres cédés"),
        flow("ceded_reserve_change", "Variation des provisions cédées"),
        flow("result", "Résultat"),
        Column(
            "claims_standard_error",
            "Erreur type des sinistres",
            EUR,
            "0 where claims are exact.",
            None,
        ),
    ),
    keys=2,
)
GROSS_AND_NET = OutputTable(
    "out_gross_net",
    "Gross and net",
    "Gross, ceded and net",
    "Net is gross less ceded. Reserves are at the year end, and results before tax.",
    (
        YEAR,
        flow("gross_premiums", "Primes brutes"),
        flow("ceded_premiums", "Primes cédées"),
        flow("net_premiums", "Primes nettes"),
        flow("gross_claims", "Sinistres bruts"),
        flow("ceded_claims", "Sinistres cédés"),
        flow("net_claims", "Sinistres nets"),
        balance("gross_reserves", "Provisions brutes"),
        balance("ceded_reserves", "Provisions cédées"),
        balance("net_reserves", "Provisions nettes"),
        flow("gross_result", "Résultat brut"),
        flow("ceded_result", "Résultat cédé"),
        flow("net_result", "Résultat net de réassurance"),
    ),
)
GROUP = Column("group", "Groupe", TEXT)
GROUPS = OutputTable(
    "out_groups",
    "Groups",
    "Results by group",
    "The SCR, tax and non-proportional treaties are allocated, so the groups add up to the whole.",
    (
        GROUP,
        *(
            replace(FIGURE[key], summed=FIGURE[key].unit is EUR)
            for key in ("pv_premiums", *HEADLINES, "loss_ratio", "new_business_margin")
        ),
    ),
    charts=(Chart(ChartKind.BARS, "VIF by group", "out_groups", ("vif",)),),
)
GROUPS_BY_YEAR = OutputTable(
    "out_groups_by_year",
    "Groups by year",
    "Results by group and year",
    "Balances are at the year end. Year 0 is the valuation date, and has no flows.",
    (
        GROUP,
        YEAR,
        *_TECHNICAL_LINES,
        *_AFTER_TAX,
        *(FIGURE[key] for key in ("statutory_reserves", "best_estimate", "scr", "risk_margin")),
    ),
    keys=2,
)
SENSITIVITY_RESULTS = OutputTable(
    "out_sensitivities",
    "Sensitivity results",
    "Sensitivities",
    "Each row is a full rerun, opening reserves included. Changes are from the central run.",
    (
        Column("name", "Nom", TEXT),
        *(FIGURE[key] for key in HEADLINES),
        balance("best_estimate_change", "Écart de meilleure estimation"),
        balance("scr_change", "Écart de SCR"),
        balance("vif_change", "Écart de VIF"),
    ),
    charts=(Chart(ChartKind.BARS, "What moves the VIF", "out_sensitivities", ("vif_change",)),),
)
SIMULATION = OutputTable(
    "out_simulation",
    "Simulation",
    "Simulated claims",
    "Paid in the year, gross of reinsurance. The standard error is that of the mean.",
    (
        YEAR,
        flow("claims_expected", "Sinistres attendus"),
        flow("claims_mean", "Moyenne des sinistres"),
        Column("claims_standard_error", "Erreur type des sinistres", EUR, default=None),
        Column("claims_standard_deviation", "Écart type des sinistres", EUR, default=None),
        *(balance(key, f"Quantile {key[9:].replace('_', ',')} %") for key in QUANTILES),
    ),
    charts=(
        Chart(
            ChartKind.LINES,
            "How far claims can stray",
            "out_simulation",
            ("quantile_5", "claims_mean", "quantile_99_5"),
        ),
    ),
)
SCR_DRIVERS = OutputTable(
    "out_scr_drivers",
    "SCR by drivers",
    "The SCR run off by drivers, beside the exact one",
    "The error is the driver-based figure over the exact one, less 1.",
    (
        Column("charge", "Module", TEXT),
        YEAR,
        balance("exact", "Exact"),
        balance("by_drivers", "Par inducteurs"),
        quotient("error", "Erreur"),
    ),
    keys=2,
)
