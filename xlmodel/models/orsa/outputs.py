"""The ORSA's results: the board's page, accounts, limits, probabilities and capital."""

from dataclasses import replace

from xlmodel.frameworks.solvency import funds
from xlmodel.models import outputs as shared
from xlmodel.models.lights import light
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.orsa.inputs import COMPANY, COUNTRY, COVER, DRIVERS, EXPOSURE, LEVELS, YEAR
from xlmodel.models.outputs import balance, flow, quotient
from xlmodel.models.solvency.names import FRENCH
from xlmodel.models.solvency.outputs import optional
from xlmodel.tables.columns import (
    COUNT,
    NUMBER,
    PREMIUM_RATE,
    SHARE,
    TEXT,
    YEARS,
    Column,
    Kind,
    Unit,
)

_ELASTICITY = Column("elasticity", "Élasticité", Unit(Kind.NUMBER, "", "0.0000"), default=None)
_SCENARIO, _DRIVER = (
    Column("scenario", "Scénario", TEXT),
    Column("driver", "Facteur de risque", TEXT),
)
_SCOPE = (Column("scope", "Périmètre", TEXT), Column("name", "Nom", TEXT))
_CELL = (COUNTRY, COVER, YEAR)
_MARGIN = balance("net_margin", "Marge nette")
_VERDICT = Column("verdict", "Verdict", TEXT, "On the watch shock.")


def _levels(suffix: str, french: str, unit: Unit, help: str = "") -> tuple[Column, ...]:
    return tuple(
        Column(f"{level}_{suffix}", f"{french} : {name}", unit, help, None)
        for level, name in zip(LEVELS, ("seuil", "alerte"), strict=True)
    )


def _paired(*groups: tuple[Column, ...]) -> tuple[Column, ...]:
    """Those of the watch level, then those of the alert."""
    return tuple(column for level in zip(*groups, strict=True) for column in level)


def _amounts(*keys: str) -> tuple[Column, ...]:
    return tuple(balance(key, FRENCH[key]) for key in keys)


_COVERAGES = tuple(quotient(key, FRENCH[key]) for key in ("scr_coverage", "mcr_coverage"))
_SHOCKS = _levels("shock", "Choc", SHARE, "Relative.")
_CHANCES = (_levels("probability", "Probabilité", SHARE), _levels("error", "Erreur type", SHARE))
_PROFIT_LIGHT = light("profit_light", "Feu du résultat")
_COVERAGE_LIGHTS = (light("coverage_light", "Feu de la couverture"), light("status", "Statut"))

FIGURES = (
    balance("net_margin", "Marge nette", "Over the whole plan, in the scenario shown."),
    balance("first_year_margin", "Marge de la première année", "After tax."),
    balance("premium", "Primes", "Over the whole plan, in the scenario shown."),
    quotient("loss_ratio", "Ratio de sinistralité", "Claims over premiums."),
    optional("own_funds", help="At the start, added over the companies."),
    optional("scr", help="At the start, added over the companies."),
    quotient("lowest_coverage", "Couverture la plus basse", "Of any company and year of the plan."),
    quotient("lowest_stressed_coverage", "Couverture choquée la plus basse", "In any scenario."),
    optional("value_at_risk", "Valeur en risque", "On the group's first margin, at the tolerance."),
    quotient(
        "profit_breach",
        "Dépassement sur le résultat",
        "The highest chance of missing the appetite.",
    ),
    quotient(
        "coverage_breach",
        "Dépassement sur la couverture",
        "The highest chance of missing the appetite.",
    ),
    optional("risk_budget", "Budget de risque", "Earmarked in own funds."),
    Column(
        "amber_lights",
        "Feux orange",
        COUNT,
        "Outside the scenarios that are solved to reach a limit.",
    ),
    Column(
        "red_lights",
        "Feux rouges",
        COUNT,
        "Outside the scenarios that are solved to reach a limit.",
    ),
)
HEADLINES = (
    *("net_margin", "first_year_margin", "loss_ratio", "own_funds", "scr", "lowest_coverage"),
    *(
        "lowest_stressed_coverage",
        "value_at_risk",
        "profit_breach",
        "coverage_breach",
        "risk_budget",
    ),
)

_LINES = (
    flow("premium", "Primes"),
    flow("claims", "Sinistres", "Incurred."),
    flow("commissions", "Commissions", "For distribution and claims handling."),
    flow("ceded_result", "Solde cédé", "Ceded premiums less ceded claims."),
    flow("reinsurance_commission", "Commission de réassurance"),
    flow("profit_share", "Participation aux bénéfices", "After the reinsurer's fee."),
    flow("investment_income", "Produits financiers"),
    flow("expenses", "Frais"),
    flow("other_charges", "Autres charges", "A scenario's fine, or its shock on the result."),
    flow("result_before_tax", "Résultat avant impôt"),
    flow("tax", "Impôt"),
    flow("net_margin", "Marge nette"),
    quotient("loss_ratio", "Ratio de sinistralité"),
    quotient("combined_ratio", "Ratio combiné", "Gross of reinsurance."),
)
_SIGNS = (
    "For the scenario chosen in settings. Income and outgo are positive under their own labels."
)
_OPENING = "For the scenario chosen in settings, at each year end. The first row is the opening."
ACCOUNT = OutputTable(
    "out_account",
    "Account",
    "Income statement",
    _SIGNS,
    (YEAR, *_LINES),
    charts=(Chart(ChartKind.COLUMNS, "Net result by year", "out_account", ("net_margin",)),),
    statement="Income statement",
    subtotals=("result_before_tax", "net_margin"),
)
STRESS = OutputTable(
    "out_stress",
    "Stress",
    "The group's margin in each scenario",
    "Over the whole plan. Changes are from the central scenario.",
    (_SCENARIO, _MARGIN, balance("margin_change", "Écart de marge")),
    charts=(Chart(ChartKind.BARS, "What each scenario costs", "out_stress", ("margin_change",)),),
)
SUMMARY_CHARTS = (*ACCOUNT.charts, *STRESS.charts)
OUTPUTS = (
    OutputTable(
        "out_board",
        "Board",
        "Traffic lights for the board",
        "Each light is that of the plan's worst year: amber at the watch level, red at the alert.",
        (
            COMPANY,
            _SCENARIO,
            _MARGIN,
            quotient("worst_change", "Pire écart de marge"),
            _PROFIT_LIGHT,
            quotient("lowest_coverage", "Couverture la plus basse"),
            quotient("lowest_mcr_coverage", "Couverture du MCR la plus basse"),
            *_COVERAGE_LIGHTS,
        ),
        keys=2,
    ),
    OutputTable(
        "out_appetite",
        "Appetite",
        "The chance of missing the risk appetite",
        "Over the whole plan. Amber means that the sampling error leaves the answer in doubt.",
        (
            COMPANY,
            Column("measure", "Mesure", TEXT),
            optional("lowest_margin", "Marge minimale"),
            quotient("lowest_coverage", "Couverture minimale"),
            Column("probability", "Probabilité", SHARE),
            Column("standard_error", "Erreur type", SHARE),
            Column("tolerance", "Tolérance", SHARE),
            light("status", "Statut"),
        ),
        keys=2,
    ),
    shared.SUMMARY,
    STRESS,
    OutputTable(
        "out_scenarios",
        "Scenario results",
        "Margin and capital by scenario and year",
        "The standard scenarios move one driver until the company's margin meets its limit.",
        (
            *(COMPANY, _SCENARIO, YEAR, _MARGIN, quotient("change", "Écart"), _PROFIT_LIGHT),
            *map(optional, ("own_funds", "scr", "mcr")),
            *_COVERAGES,
            *_COVERAGE_LIGHTS,
        ),
        keys=3,
    ),
    ACCOUNT,
    OutputTable(
        "out_totals",
        "Totals",
        "Accounts by company, country and cover",
        _SIGNS,
        (*_SCOPE, YEAR, *(replace(line, summed=False) for line in _LINES)),
        keys=3,
    ),
    OutputTable(
        "out_margin",
        "Margin",
        "The account of each cell",
        _SIGNS,
        (*_CELL, *_LINES, COMPANY),
        keys=3,
    ),
    OutputTable(
        "out_claims_timing",
        "Claims timing",
        "When the plan's claims are paid",
        "Claims occur at mid-year. The reserve is at the year end, and leaves out earlier claims.",
        (
            *_CELL,
            flow("incurred", "Survenus"),
            flow("paid", "Payés"),
            balance("reserve", "Provision"),
        ),
        keys=3,
    ),
    OutputTable(
        "out_limits",
        "Limits",
        "Elasticities and risk limits",
        "On the central plan. A limit, applied alone, takes its level's share off the cell's "
        "margin.",
        (
            *_CELL,
            _DRIVER,
            _ELASTICITY,
            *_levels("limit", "Limite", NUMBER),
            Column("central", "Valeur centrale", NUMBER),
            *_SHOCKS,
            balance("bump", "Effet de 1 %", "The change in margin when the driver rises by 1%."),
            _VERDICT,
        ),
        keys=4,
    ),
    OutputTable(
        "out_company_limits",
        "Reverse stress",
        "The shocks that take each company to its limits",
        "One relative move in all cells. For coverage it lasts throughout; 0 means already "
        "reached.",
        (
            *(COMPANY, _SCENARIO, YEAR, _DRIVER, _ELASTICITY, *_SHOCKS, _VERDICT),
            *_levels("coverage_shock", "Choc sur la couverture", SHARE),
        ),
        keys=3,
    ),
    OutputTable(
        "out_mortality",
        "Mortality limits",
        "Limits on the death rate, with its effect on exposure",
        "First-order figures: deaths also take contracts out of every cover.",
        (
            *(*_CELL, Column("death_rate", "Taux de décès", PREMIUM_RATE), _ELASTICITY, *_SHOCKS),
            *_levels("limit", "Limite", PREMIUM_RATE),
        ),
        keys=3,
    ),
    OutputTable(
        "out_ages",
        "Ages",
        "The plan by age",
        "The elasticity is that of the cell's margin to the frequency at this age alone.",
        (
            *(*_CELL, Column("age", "Âge", YEARS), Column("exposure", "Exposition", EXPOSURE)),
            *(*_LINES[:2], _ELASTICITY),
        ),
        keys=4,
    ),
    OutputTable(
        "out_simulation",
        "Simulation",
        "Simulated margin and coverage",
        "Quantiles are at the tolerance. The probabilities are those of the coverage levels.",
        (
            *(COMPANY, YEAR, balance("central", "Valeur centrale"), balance("mean", "Moyenne")),
            optional("standard_error", "Erreur type", "Of the mean."),
            optional("deviation", "Écart type"),
            balance("quantile", "Quantile"),
            balance("quantile_error", "Erreur type du quantile"),
            balance("value_at_risk", "Valeur en risque", "The central margin less the quantile."),
            quotient("mean_coverage", "Couverture moyenne"),
            quotient("coverage_quantile", "Quantile de couverture"),
            *_paired(*_CHANCES),
        ),
        keys=2,
    ),
    OutputTable(
        "out_probabilities",
        "Driver breaches",
        "The chance that each driver reaches its limits",
        "The share of draws at or beyond the limit, beside the tail of a normal law.",
        (
            *(*_CELL, _DRIVER, Column("central", "Valeur centrale", NUMBER)),
            Column("deviation", "Écart type", NUMBER),
            Column("quantile", "Quantile", NUMBER, "At the tolerance, on the adverse side."),
            *_paired(
                *_CHANCES,
                _levels("normal", "Loi normale", SHARE),
                _levels("remark", "Remarque", TEXT),
            ),
        ),
        keys=4,
    ),
    OutputTable(
        "out_breaches",
        "Margin breaches",
        "The chance that a margin falls to its limits",
        "Only the scenario's drivers move. Any driver is the chance that one reaches a cell's "
        "limit.",
        (*_SCOPE, _SCENARIO, YEAR, *_paired(*_CHANCES, _levels("any_driver", "Un facteur", SHARE))),
        keys=4,
    ),
    OutputTable(
        "out_budget",
        "Risk budget",
        "The risk budget",
        "On the plan's first year. Each scenario retains the larger of its two levels.",
        (
            *(COMPANY, _SCENARIO, Column("level", "Niveau", TEXT)),
            balance("allowed_loss", "Perte admise"),
            Column("probability", "Probabilité", SHARE),
            balance("budget", "Budget"),
            flow("retained", "Retenu"),
            optional(
                "quantile_gap", "Écart de quantile", "From the central to the shocked quantile."
            ),
            optional("quantile_budget", "Budget sur quantile", "That gap times the probability."),
        ),
        keys=3,
    ),
    OutputTable(
        "out_allocation",
        "Allocation",
        "The risk budget within own funds",
        "At the start. The budget earmarks own funds; it is no measure of overall solvency needs.",
        (
            *(COMPANY, flow("budget", "Budget"), optional("eligible_for_scr"), optional("scr")),
            optional("free_funds", "Fonds libres", "After the SCR and the budget."),
            quotient("share_of_funds", "Part des fonds propres"),
        ),
    ),
    OutputTable(
        "out_balance_sheets",
        "Balance sheets",
        "Projected balance sheets of the accounts",
        _OPENING,
        (
            *(
                COMPANY,
                YEAR,
                *_amounts(*funds.STATUTORY_ASSETS, "assets", *funds.STATUTORY_LIABILITIES),
            ),
            balance("liabilities", "Total du passif", "With equity."),
        ),
        keys=2,
    ),
    OutputTable(
        "out_solvency_sheets",
        "Solvency II sheets",
        "Projected Solvency II balance sheets",
        _OPENING,
        (
            *(COMPANY, YEAR, *_amounts("investments", "recoverables", "other_assets", "assets")),
            *_amounts("best_estimate", "risk_margin", "deferred_tax", "other_liabilities"),
            *_amounts("subordinated_debt", "excess_of_assets"),
            *(balance("dividends", "Dividendes", "Foreseeable."), *_amounts("own_funds")),
        ),
        keys=2,
    ),
    OutputTable(
        "out_capital",
        "Projected capital",
        "SCR and MCR, by the full formula and by ratios",
        _OPENING,
        (
            *(COMPANY, YEAR, Column("regime", "Régime", TEXT)),
            *_amounts("market", "default", "life", "health", "nonlife", "bscr", "operational"),
            *_amounts("provisions_adjustment", "tax_adjustment", "scr", "mcr", "eligible_for_scr"),
            *_COVERAGES,
            balance("scr_by_ratios", "SCR par ratios"),
            balance("mcr_by_ratios", "MCR par ratios"),
            quotient("scr_coverage_by_ratios", "Couverture par ratios"),
            quotient(
                "ratio_error", "Erreur des ratios", "The SCR by ratios over the full one, less 1."
            ),
        ),
        keys=2,
    ),
    OutputTable(
        "out_plan",
        "Plan as used",
        "The plan, with its blanks estimated",
        "For the scenario chosen in settings. Rows by age are merged.",
        (*_CELL, *DRIVERS),
        keys=3,
    ),
)
