"""The results tables behind the statements: cash flows, risks, calibrations and what-ifs."""

from dataclasses import replace

from xlmodel.models.ifrs17.declared import columns as c
from xlmodel.models.ifrs17.declared.outputs import NET_CASH, OCI, PROFIT
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared.outputs import DISCOUNT_FACTOR, YEAR, balance, flow, quotient
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    EUR,
    EUR_CENTS,
    FACTOR,
    INDEX,
    LIVES,
    MONTHS,
    SHARE,
    TEXT,
    Column,
)

_CASH = (
    flow("premiums", "Primes"),
    flow("acquisition", "Frais d'acquisition", "Commission included."),
    flow("expenses", "Frais"),
    flow("profit_share", "Participation aux bénéfices"),
)
_CLAIMS = flow("claims", "Sinistres", "Paid, on future and past accidents.")
_BALANCES = c.BEL, c.RA, c.CSM, c.LOSS_COMPONENT
_NAME, _METHOD = Column("name", "Nom", TEXT), Column("calibration", "Calibrage", TEXT)
_RATIOS = (
    quotient("death_loss_ratio", "S/P décès"),
    quotient("disability_loss_ratio", "S/P arrêt de travail"),
    Column("lapse_rate", "Taux de rachat", ANNUAL_RATE, "Blank with a lapse table.", None),
)

PRESENT_VALUES = OutputTable(
    "out_present_values",
    "Present values",
    "Present values by flow at the last closing",
    "At current rates. Reinsurance held is reversed. Future profit is the LRC BEL with its sign "
    "changed.",
    (
        *(c.GROUP, *_CASH, flow("claims", "Sinistres", "Of future accidents.")),
        Column("death_claims", "Sinistres décès", EUR, "Part of those.", None, summed=True),
        Column(
            "disability_claims", "Sinistres arrêt de travail", EUR, "The rest.", None, summed=True
        ),
        *(replace(each, summed=True) for each in (c.LRC_BEL, c.LIC_BEL)),
        flow("future_profit", "Profit futur"),
    ),
)
MONTHLY = OutputTable(
    "out_monthly",
    "Monthly",
    "Expected cash flows after the last closing",
    "Claims are paid at the end of the month, and the rest at its start. Net is gross less ceded.",
    (
        Column("month", "Mois", INDEX),
        *_CASH,
        _CLAIMS,
        flow("gross_cash_flow", "Flux brut"),
        flow("ceded_premiums", "Primes cédées", "Net of any treaty commission."),
        flow("ceded_costs", "Frais cédés", "Acquisition, expenses and profit share."),
        flow("ceded_claims", "Sinistres cédés"),
        flow("ceded_cash_flow", "Flux cédé"),
        NET_CASH,
        flow("present_value", "Valeur actuelle", "Of the net cash flow."),
        DISCOUNT_FACTOR,
    ),
)
RISK_ADJUSTMENT = OutputTable(
    "out_risk_adjustment",
    "Risk adjustment",
    "Risk adjustment at the last closing",
    "For remaining coverage, each risk's signed standard deviation is its volatility times the "
    "BEL's sensitivity. Reinsurance held is reversed.",
    (
        *(c.GROUP, balance("death", "Décès"), balance("disability", "Arrêt de travail")),
        *(balance("lapse", "Rachats"), balance("expenses", "Frais")),
        balance("standard_deviation", "Écart type"),
        Column("confidence", "Niveau de confiance", SHARE, "Before any diversification."),
        *(replace(each, summed=True) for each in (c.LRC_RA, c.LIC_RA)),
    ),
)
DISCOUNT = OutputTable(
    "out_discount",
    "Curves",
    "The current and locked-in curves at the last closing",
    "Each closing's curve is rolled forward to the last one. Spreads are included.",
    (
        replace(c.CLOSING, help="Whose curve it is."),
        Column("maturity", "Maturité", INDEX, "In years from the last closing."),
        Column("spot_rate", "Taux zéro-coupon", ANNUAL_RATE),
        Column("forward_rate", "Taux à terme", ANNUAL_RATE, "Of the year that ends there."),
        DISCOUNT_FACTOR,
    ),
    keys=2,
)
CHAIN_LADDER = OutputTable(
    "out_chain_ladder",
    "Chain ladder",
    "Chain ladder at the last closing",
    "The standard error is Mack's. The combined ratio is the loss ratio of both covers, weighted "
    "by their payments: it holds no expenses.",
    (
        *(c.PORTFOLIO, c.COVER, c.ACCIDENT_YEAR, flow("paid", "Payé")),
        *(flow("ultimate", "Charge ultime"), flow("reserve", "Provision")),
        Column("standard_error", "Erreur type", EUR, default=None),
        Column("total_standard_error", "Erreur type totale", EUR, "Of all years together.", None),
        quotient("loss_ratio", "Ratio de sinistralité"),
        quotient("combined_ratio", "Ratio combiné"),
    ),
    keys=3,
)
_DELAY = Column("delay", "Délai", INDEX, "0 is the accident year.")
DEVELOPMENT = OutputTable(
    "out_development",
    "Development",
    "Development factors at the last closing",
    "From each delay to the next.",
    (
        *(c.PORTFOLIO, c.COVER, _DELAY),
        Column("observed_factor", "Coefficient observé", FACTOR, "Blank in a tail.", None),
        Column("factor_used", "Coefficient retenu", FACTOR, default=None),
    ),
    keys=3,
)
LINEARITY = OutputTable(
    "out_linearity",
    "Linearity",
    "The points that the development factors are fitted to",
    "Chain ladder holds where each year's next payments lie close to the proportional ones.",
    (
        *(c.PORTFOLIO, c.COVER, _DELAY, c.ACCIDENT_YEAR),
        balance("paid", "Payé", "Cumulative, at this delay."),
        balance("next_paid", "Payé au délai suivant"),
        balance("proportional", "Proportionnel", "Paid times the observed factor."),
    ),
    keys=4,
    charts=(
        Chart(
            ChartKind.SCATTER,
            "Is development proportional?",
            "out_linearity",
            ("next_paid",),
            against="proportional",
        ),
    ),
)
ASSUMPTIONS = OutputTable(
    "out_assumptions",
    "Assumptions used",
    "Loss ratios and lapses of the last closing",
    "By calibration, for each year to come.",
    (c.PORTFOLIO, _METHOD, YEAR, *_RATIOS),
    keys=3,
)
CALIBRATIONS = OutputTable(
    "out_calibrations",
    "Calibrations",
    "The last closing under each calibration",
    "Each restates the last closing from the same opening, gross of reinsurance. Rates are those "
    "of the coming year. The most robust has the least move in BEL under the shocks of the risks "
    "table.",
    (
        *(c.PORTFOLIO, _METHOD, Column("chosen", "Retenu", INDEX, "1 for the one in use.")),
        *(*_RATIOS, *_BALANCES, replace(PROFIT, summed=False)),
        quotient("largest_bel_move", "Plus forte variation du BEL", "Of the LRC BEL."),
    ),
    keys=2,
)
BACK_TESTS = OutputTable(
    "out_back_tests",
    "Back-tests",
    "Each calibration a year earlier, against the year just closed",
    "Observed loss ratios are by chain ladder. The error is predicted less observed.",
    (
        *(c.PORTFOLIO, _METHOD, Column("assumption", "Hypothèse", TEXT)),
        Column("predicted", "Prédit", SHARE),
        Column("observed", "Observé", SHARE),
        Column("error", "Erreur", SHARE),
    ),
    keys=3,
)
COMPRESSION = OutputTable(
    "out_compression",
    "Compression",
    "What compression changes at the last closing",
    "The error is compressed less exact, for remaining coverage at current rates.",
    (
        c.GROUP,
        Column("contracts", "Contrats", COUNT, "Rows in force.", summed=True),
        Column("model_points", "Model points", COUNT, summed=True),
        *(flow("exact_bel", "BEL exact"), flow("compressed_bel", "BEL compressé")),
        *(flow("bel_error", "Erreur de BEL"), flow("ra_error", "Erreur de RA")),
        quotient("error_of_premiums", "Erreur sur primes", "Over the value of premiums."),
    ),
)
MODEL_POINTS = OutputTable(
    "out_model_points",
    "Compressed points",
    "The model points after compression",
    "At the last closing. Amounts are for one policy.",
    (
        *(c.GROUP, Column("point", "Point", INDEX), Column("count", "Nombre", LIVES, summed=True)),
        Column("annual_premium", "Prime annuelle", EUR_CENTS, "Blank for policies.", None),
        quotient("death_share", "Part décès"),
        balance("capital", "Capital"),
        Column("interest_rate", "Taux d'intérêt", ANNUAL_RATE),
        Column("term_months", "Durée en mois", MONTHS),
        Column("elapsed_months", "Ancienneté en mois", MONTHS),
        Column("age_months", "Âge en mois", MONTHS),
        Column("ceded_share", "Taux de cession", SHARE, "Of death claims."),
    ),
    keys=2,
)
SENSITIVITIES = OutputTable(
    "out_sensitivities",
    "Sensitivity results",
    "Sensitivities",
    "Each row restates the last closing. Balances are of contracts issued, and results are net.",
    (
        *(_NAME, *_BALANCES, *(replace(each, summed=False) for each in (PROFIT, OCI))),
        balance("bel_change", "Écart de BEL"),
        quotient(
            "relative_bel_change", "Écart relatif de BEL", "Over the size of the central BEL."
        ),
        balance("csm_change", "Écart de CSM"),
        balance("profit_change", "Écart de résultat"),
    ),
    charts=(Chart(ChartKind.BARS, "What moves the BEL", "out_sensitivities", ("bel_change",)),),
)
SENSITIVITY_SPLIT = OutputTable(
    "out_sensitivity_split",
    "Sensitivities in detail",
    "Sensitivities: in force and new business, gross and ceded",
    "Changes from the central run. Reinsurance held is reversed, so the rows add up to the net "
    "change.",
    (
        *(_NAME, Column("business", "Affaires", TEXT), Column("basis", "Base", TEXT)),
        *(*_BALANCES, *(replace(each, summed=False) for each in (PROFIT, OCI))),
    ),
    keys=3,
)
CONTRACTS = OutputTable(
    "out_contracts",
    "Contracts",
    "The group of each contract",
    "At the last closing. The next closing reads it with the balances.",
    (c.PORTFOLIO, Column("id", "Identifiant", TEXT), c.GROUP),
    keys=2,
)
WORKINGS = (
    *(PRESENT_VALUES, MONTHLY, RISK_ADJUSTMENT, DISCOUNT, SENSITIVITIES, SENSITIVITY_SPLIT),
    *(CALIBRATIONS, BACK_TESTS, ASSUMPTIONS, CHAIN_LADDER, DEVELOPMENT, LINEARITY),
    *(COMPRESSION, MODEL_POINTS),
)
