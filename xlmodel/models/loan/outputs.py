"""The results tables of the loan model."""

from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import (
    CLAIMS_RESERVE_PARTS,
    DISCOUNT_FACTOR,
    YEAR,
    balance,
    flow,
    quotient,
    reserves_table,
)
from xlmodel.tables.columns import (
    ANNUAL_RATE,
    COUNT,
    EUR,
    EUR_CENTS,
    INDEX,
    LIVES,
    MEAN_MONTHS,
    MEAN_YEARS,
    MONTHS,
    PREMIUM_RATE,
    TEXT,
    YEARS,
    Column,
)

_FLOWS = (
    Column("active", "Actifs", LIVES, "At the period's end, before loans mature."),
    Column("disabled", "En arrêt", LIVES, "Likewise."),
    Column("deaths", "Décès", LIVES, summed=True),
    Column("lapses", "Rachats", LIVES, summed=True),
    flow("death_premiums", "Primes décès"),
    flow("disability_premiums", "Primes arrêt de travail"),
    flow("death_claims", "Sinistres décès"),
    flow("disability_claims", "Sinistres arrêt de travail"),
    flow("commissions", "Commissions"),
    flow("expenses", "Frais"),
    flow("net_cash_flow", "Flux net", "Premiums less claims, commissions and expenses."),
    flow("present_value", "Valeur actuelle", "Of the net cash flow, at the valuation date."),
    DISCOUNT_FACTOR,
    Column("entries", "Entrées", LIVES, "The opening book, then new business.", summed=True),
    Column("maturities", "Échéances", LIVES, "At the term or the age limit.", summed=True),
)
_FLOW_SIGNS = (
    "Gross of reinsurance, and positive under their own labels. "
    "Premiums fall at the start of a month, claims and lives at its end."
)
CASH_FLOWS = OutputTable(
    "out_cash_flows",
    "Cash flows",
    "Cash flows by year",
    _FLOW_SIGNS,
    (YEAR, *_FLOWS),
    charts=(
        Chart(
            ChartKind.STACKED,
            "Where the premiums go",
            "out_cash_flows",
            ("death_claims", "disability_claims", "commissions", "expenses", "net_cash_flow"),
        ),
    ),
)
MONTHLY = OutputTable(
    "out_monthly",
    "Monthly",
    "Cash flows by month",
    _FLOW_SIGNS,
    (Column("month", "Mois", INDEX), *_FLOWS),
)
RESERVES = reserves_table(
    balance("claims_reserve", "Provision pour sinistres"),
    balance("death_rising_risk_reserve", "PRC décès"),
    balance("disability_rising_risk_reserve", "PRC arrêt de travail"),
    balance("death_best_estimate", "Meilleure estimation décès"),
    balance("disability_best_estimate", "Meilleure estimation arrêt de travail"),
    balance("risk_margin", "Marge de risque"),
    balance(
        "late_claims_reserve",
        "Provision pour tardifs",
        "Deaths since the valuation date, not yet paid.",
    ),
    balance(
        "statutory_reserves",
        "Provisions techniques",
        "Claims, rising-risk and late-claims reserves.",
    ),
    balance("best_estimate", "Meilleure estimation", "Both covers, gross of reinsurance."),
    balance("reinsurance_recoverables", "Créances de réassurance", "With proportional treaties."),
    *CLAIMS_RESERVE_PARTS,
)
CLAIMS = OutputTable(
    "out_claims",
    "Claims by year",
    "Claims by accounting year and by year of occurrence",
    "Undiscounted and gross. Occurrence year 0 holds the claims open at the valuation date. The "
    "reserve includes late claims.",
    (
        YEAR,
        flow("death_paid", "Décès payés"),
        flow("disability_paid", "Arrêts payés"),
        flow(
            "claims_reserve_change",
            "Variation des provisions pour sinistres",
            "Late claims included.",
        ),
        flow("accounting_year_cost", "Charge comptable", "The three columns before."),
        flow("death_occurred", "Décès survenus"),
        flow(
            "disability_occurred",
            "Arrêts survenus",
            "Every benefit of the claims that start in the year.",
        ),
        flow("occurrence_year_cost", "Charge par survenance", "The two columns before."),
    ),
)
PORTFOLIO = OutputTable(
    "out_portfolio",
    "Portfolio statistics",
    "The portfolio",
    "Means are by life. Future business is taken at its start.",
    (
        Column("segment", "Segment", TEXT),
        Column("policies", "Polices", COUNT),
        Column("lives", "Assurés", LIVES),
        quotient("share_of_lives", "Part des assurés"),
        balance("insured_capital", "Capital assuré"),
        balance("insured_balance", "Capital restant dû assuré"),
        Column("mean_capital", "Capital moyen", EUR, default=None),
        Column("mean_age", "Âge moyen", MEAN_YEARS, default=None),
        Column("mean_term", "Durée moyenne", MEAN_MONTHS, default=None),
        Column("mean_remaining_term", "Durée restante moyenne", MEAN_MONTHS, default=None),
        Column("mean_interest_rate", "Taux moyen", ANNUAL_RATE, default=None),
    ),
    translated_keys=True,
)
RATE_GRID = OutputTable(
    "out_rate_grid",
    "Rate grid",
    "Level rates that meet the target, cell by cell",
    "The first four columns paste as a tariff: they are pure rates, before loadings and factors.",
    (
        Column("entry_age", "Âge à la souscription", YEARS),
        Column("term_months", "Durée en mois", MONTHS),
        Column("death", "Décès", PREMIUM_RATE),
        Column("disability", "Arrêt de travail", PREMIUM_RATE),
        Column("first_premium", "Première prime", EUR_CENTS, "Monthly, with loadings and tax."),
        Column("taea", "TAEA", ANNUAL_RATE, default=None),
    ),
    keys=2,
)
ANNUAL_STEP = OutputTable(
    "out_annual_step",
    "Annual step",
    "The annual step of older tools, beside the monthly projection",
    "Deaths count in the year in which they occur. The error is annual over monthly, less 1.",
    (
        YEAR,
        *(
            column
            for key, french in (
                ("premiums", "Primes"),
                ("death_claims", "Sinistres décès"),
                ("disability_claims", "Sinistres arrêt de travail"),
            )
            for column in (
                flow(key, french),
                flow(f"annual_{key}", f"{french}, pas annuel"),
                quotient(f"{key}_error", f"{french}, erreur"),
            )
        ),
    ),
)
OUTPUTS = (
    shared.SUMMARY,
    CASH_FLOWS,
    RESERVES,
    shared.SCR,
    shared.SCR_STEPS,
    shared.ACCOUNT,
    shared.ACCOUNT_BY_COVER,
    CLAIMS,
    shared.PROFITABILITY,
    shared.GROSS_AND_NET,
    shared.REINSURANCE,
    shared.GROUPS,
    shared.GROUPS_BY_YEAR,
    shared.SENSITIVITY_RESULTS,
    shared.SIMULATION,
    RATE_GRID,
    ANNUAL_STEP,
    shared.SCR_DRIVERS,
    PORTFOLIO,
    MONTHLY,
)
SUMMARY_CHARTS = (
    *CASH_FLOWS.charts,
    *shared.SCR_STEPS.charts,
    *RESERVES.charts,
    *shared.SCR.charts,
)
