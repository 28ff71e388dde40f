"""The results tables of the protection model."""

from dataclasses import replace

from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.protection.figures import COMPARED, FIGURE, HEADLINES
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
    FACTOR,
    FLAG,
    INDEX,
    LIVES,
    SHARE,
    TEXT,
    Column,
)

_MONTH, _NAME = Column("month", "Mois", INDEX), Column("name", "Nom", TEXT)
_AGES = Column("ages", "Âges", TEXT, "At the valuation date.")


def _moves(key: str, french: str, help: str = "") -> Column:
    return Column(key, french, LIVES, help, summed=True)


BANDED = (
    Column("in_force", "En vigueur", LIVES, "At the period's end, before cover ends."),
    Column("disabled", "En arrêt", LIVES, "Those of them in claim."),
    _moves("new_claims", "Nouveaux arrêts"),
    _moves("deaths", "Décès"),
    _moves("lapses", "Résiliations"),
    _moves("claim_limits", "Fins d'indemnisation", "Claims that reach their limit, and leave."),
    _moves("maturities", "Retraites", "At the end age."),
    flow("disability_premiums", "Primes"),
    flow("disability_claims", "Prestations"),
    flow("expenses", "Frais"),
    balance("claims_reserve", "Provision pour sinistres", "At the period's end."),
)
"""The columns that a simulation gives a band for."""
_FLOWS = (
    Column("active", "Actifs", LIVES, "Healthy at the period's end, before cover ends."),
    *BANDED[1:-1],
    flow("net_cash_flow", "Flux net", "Premiums less benefits and expenses."),
    flow("present_value", "Valeur actuelle", "Of the net cash flow, at the valuation date."),
    DISCOUNT_FACTOR,
    BANDED[-1],
)
_FLOW_SIGNS = (
    "Positive under their own labels. Half of a benefit falls at the start of its month, and half "
    "at its end."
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
            ("disability_claims", "expenses", "net_cash_flow"),
        ),
    ),
)
MONTHLY = OutputTable(
    "out_monthly", "Monthly", "Cash flows by month", _FLOW_SIGNS, (_MONTH, *_FLOWS)
)
RESERVES = reserves_table(
    FIGURE["claims_reserve"],
    balance(
        "insurer_commitment",
        "Engagement de l'assureur",
        "Every benefit of the claims that start in the coming year.",
    ),
    balance(
        "policyholder_commitment", "Engagement des assurés", "The premiums of the coming year."
    ),
    balance("net_commitment", "Engagement net", "The first less the second."),
    balance(
        "disability_rising_risk_reserve",
        "PRC arrêt de travail",
        "As much of it as the accounts hold.",
    ),
    *(FIGURE[key] for key in ("statutory_reserves", "best_estimate", "risk_margin")),
    *CLAIMS_RESERVE_PARTS,
)
_CHARGES = {column.key: column for column in shared.SCR.columns}
SCR = replace(
    shared.SCR,
    convention="Year 0 is the valuation date. Charges are positive.",
    columns=(
        YEAR,
        *(
            c
            for key, c in _CHARGES.items()
            if key.startswith("health_") and key not in ("health_slt", "health_catastrophe")
        ),
        balance("health_revision", "Santé : révision", "If benefits are indexed."),
        *(
            _CHARGES[key]
            for key in (
                "health_slt",
                "health_catastrophe",
                "health",
                "bscr",
                "operational",
                "loss_absorption",
                "scr",
            )
        ),
    ),
    charts=(Chart(ChartKind.LINES, "How the SCR runs off", "out_scr", ("health", "scr")),),
)
_LINES = [c for c in shared.ACCOUNT.columns if c.key not in ("commissions", "reinsurance_result")]
_RESULT = [column.key for column in _LINES].index("technical_result")
ACCOUNT = replace(
    shared.ACCOUNT,
    columns=(
        *_LINES[:_RESULT],
        flow(
            "other_income", "Autres produits", "The market flows, at their certainty equivalents."
        ),
        *_LINES[_RESULT:],
    ),
)
EMBEDDED_VALUE = OutputTable(
    "out_embedded_value",
    "Embedded value",
    "Embedded value, three ways",
    "The components are signed, and add up to each value.",
    (
        Column("component", "Composante", TEXT),
        flow("mcev", "MCEV"),
        flow("eev", "EEV"),
        flow("tev", "TEV"),
    ),
    translated_keys=True,
    charts=(Chart(ChartKind.WATERFALL, "What makes up the MCEV", "out_embedded_value", ("mcev",)),),
)
PROFITABILITY = replace(
    shared.PROFITABILITY,
    convention="At year ends. Rates are those of the year that follows.",
    columns=(
        *shared.PROFITABILITY.columns[:2],
        flow(
            "traditional_result",
            "Résultat traditionnel",
            "With assets that earn the investment yield.",
        ),
        FIGURE["required_capital"],
        *shared.PROFITABILITY.columns[4:],
    ),
)
BY_AGE = OutputTable(
    "out_by_age",
    "By age",
    "Future claims by age today",
    "A claim's months count from its onset, and stop at its limit or the end age.",
    (
        _AGES,
        _moves("lives", "Assurés"),
        _moves("new_claims", "Nouveaux arrêts"),
        FIGURE["mean_claim_months"],
    ),
)
COMPARISON = OutputTable(
    "out_comparison",
    "Table comparison",
    "Results under other tables",
    "Each row is a full rerun at today's premiums. A change is over the size of the base figure.",
    (
        _NAME,
        *(FIGURE[key] for key in (*COMPARED, "mean_claim_months")),
        *(quotient(f"{key}_change", f"{FIGURE[key].french} : écart") for key in COMPARED),
    ),
    charts=(Chart(ChartKind.BARS, "The PVFP under each table", "out_comparison", ("pvfp",)),),
)
COMPARISON_BY_YEAR = OutputTable(
    "out_comparison_by_year",
    "Table comparison by year",
    "Yearly results under other tables",
    "Balances are at the year end.",
    (
        _NAME,
        YEAR,
        *(
            replace(c, summed=False)
            for c in BANDED
            if c.key in ("disabled", "disability_claims", "expenses", "claims_reserve")
        ),
        balance("net_result", "Résultat net"),
        balance("net_result_change", "Écart de résultat net", "From the base."),
    ),
    keys=2,
)
SENSITIVITY_RESULTS = replace(
    shared.SENSITIVITY_RESULTS,
    columns=(_NAME, *(FIGURE[key] for key in HEADLINES), *shared.SENSITIVITY_RESULTS.columns[-3:]),
)
SIMULATED_MONTHS = OutputTable(
    "out_simulation_monthly",
    "Simulation by month",
    "The simulated book, month by month",
    "The mean of all simulations, and the band that holds 95% of the first 2,000.",
    (
        _MONTH,
        *(
            Column(f"{column.key}_{part}", f"{column.french} : {french}", column.unit)
            for column in BANDED
            for part, french in (("mean", "moyenne"), ("low", "bas"), ("high", "haut"))
        ),
    ),
)
PRECISION = OutputTable(
    "out_precision",
    "Precision",
    "The precision of the simulation",
    "The deviation is the book's own risk; the standard error is that of the mean. Expected "
    "values leave out the rules on past claims, and follow the simulated inflation. Precise "
    "means a relative deviation below 1%.",
    (
        _NAME,
        balance("expected", "Attendu", "For the whole book."),
        balance("expected_in_sample", "Attendu sur l'échantillon", "For the lives simulated."),
        balance("mean", "Moyenne"),
        Column("standard_error", "Erreur type", EUR, default=None),
        Column("standard_deviation", "Écart type", EUR, default=None),
        quotient("relative_deviation", "Écart type relatif", "Over the size of the mean."),
        Column("precise", "Précis", FLAG, "That ratio is below 1%."),
    ),
)
SAMPLE = OutputTable(
    "out_sample",
    "Sample",
    "The lives simulated, beside the book",
    "Monthly amounts. Those of the sample are weighted back up.",
    (
        Column("sex", "Sexe", TEXT),
        _AGES,
        Column("policies", "Polices", COUNT, summed=True),
        Column("simulated_policies", "Polices simulées", COUNT, summed=True),
        _moves("lives", "Assurés"),
        _moves("simulated_lives", "Assurés représentés"),
        flow("premiums", "Primes"),
        flow("simulated_premiums", "Primes de l'échantillon"),
        flow("benefits", "Prestations assurées"),
        flow("simulated_benefits", "Prestations de l'échantillon"),
    ),
    keys=2,
)
INFLATION = OutputTable(
    "out_inflation",
    "Inflation",
    "Inflation by year",
    "A year's inflation raises the next year's amounts. The band holds 95% of the paths. "
    "Deflation is the share of them below 0.",
    (
        YEAR,
        *(
            Column(key, french, ANNUAL_RATE)
            for key, french in (("central", "Centrale"), ("low", "Basse"), ("high", "Haute"))
        ),
        Column("deflation", "Déflation", SHARE, "The share of paths below 0."),
        Column("price_index", "Indice des prix", FACTOR, "On the central path."),
    ),
    charts=(
        Chart(
            ChartKind.LINES,
            "How far inflation can stray",
            "out_inflation",
            ("low", "central", "high"),
        ),
    ),
)
INFLATION_MODEL = OutputTable(
    "out_inflation_model",
    "Inflation model",
    "The inflation model, and its diagnostics",
    "phi is the autocorrelation and kappa the speed of reversion. A p-value below 5% casts doubt "
    "on the residuals; the lowest AIC fits best.",
    (_NAME, Column("value", "Valeur", FACTOR, default=None)),
)
INFLATION_LAGS = OutputTable(
    "out_inflation_lags",
    "Inflation lags",
    "The autocorrelations of past inflation",
    "Chance alone keeps 95% of them within the limit.",
    (
        Column("lag", "Décalage", INDEX),
        Column("autocorrelation", "Autocorrélation", FACTOR),
        Column("partial_autocorrelation", "Autocorrélation partielle", FACTOR),
        Column("residual_autocorrelation", "Autocorrélation des résidus", FACTOR),
        Column("limit", "Limite", FACTOR),
    ),
)
OUTPUTS = (
    *(shared.SUMMARY, CASH_FLOWS, RESERVES, SCR, shared.SCR_STEPS, ACCOUNT, EMBEDDED_VALUE),
    *(PROFITABILITY, COMPARISON, COMPARISON_BY_YEAR, SENSITIVITY_RESULTS, BY_AGE),
    replace(
        shared.SIMULATION,
        convention="Benefits paid in the year. The standard error is that of the mean.",
    ),
    *(PRECISION, SAMPLE, SIMULATED_MONTHS, INFLATION, INFLATION_MODEL, INFLATION_LAGS, MONTHLY),
)
SUMMARY_CHARTS = (
    *CASH_FLOWS.charts,
    *EMBEDDED_VALUE.charts,
    *RESERVES.charts,
    *shared.SCR_STEPS.charts,
)
