"""The results tables of the solvency model."""

from dataclasses import replace

from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import DISCOUNT_FACTOR, YEAR, balance, flow, quotient
from xlmodel.models.solvency.names import FRENCH
from xlmodel.models.solvency.reform import FOLLOWED
from xlmodel.tables.columns import ANNUAL_RATE, EUR, NUMBER, SHARE, TEXT, Column

FINE_RATE = replace(ANNUAL_RATE, number_format="0.000%")
FINE_SHARE = replace(SHARE, number_format="0.000%")


def optional(key: str, french: str | None = None, help: str = "") -> Column:
    """An amount that some inputs do not give."""
    return Column(key, french or FRENCH[key], EUR, help, default=None)


def _figure(key: str, help: str) -> Column:
    return balance(key, FRENCH[key], help)


FIGURES = (
    _figure("scr", "The solvency capital requirement."),
    _figure("mcr", "The minimum capital requirement."),
    optional("own_funds", help="All tiers, after foreseeable dividends."),
    optional("eligible_for_scr", help="Within the limits on each tier."),
    optional("eligible_for_mcr", help="Within the limits on each tier."),
    quotient("scr_coverage", FRENCH["scr_coverage"], "Eligible own funds over the requirement."),
    quotient("mcr_coverage", FRENCH["mcr_coverage"], "Eligible own funds over the requirement."),
    *(
        _figure(module, "Before absorption of losses.")
        for module in ("market", "default", "life", "health", "nonlife", "intangibles")
    ),
    _figure("bscr", "Before operational risk and tax relief."),
    _figure("operational", "On premiums or provisions."),
    _figure("provisions_adjustment", "Losses absorbed by discretionary benefits; negative."),
    _figure("tax_adjustment", "Losses absorbed by deferred tax; negative."),
    _figure("linear_mcr", "Before its floor and cap."),
    _figure("best_estimate", "Gross of reinsurance. Negative is profitable."),
    optional("risk_margin", help="The cost of holding every future SCR."),
    optional("scr_2016", "SCR 2016", "Under the 2016 rules."),
    optional("scr_2027", "SCR 2027", "Under the 2027 rules."),
    quotient("scr_coverage_2016", "Couverture du SCR 2016", "Under the 2016 rules."),
    quotient("scr_coverage_2027", "Couverture du SCR 2027", "Under the 2027 rules."),
)
HEADLINES = (
    *("scr", "mcr", "own_funds", "scr_coverage", "mcr_coverage", "bscr", "best_estimate"),
    *("risk_margin", "scr_coverage_2016", "scr_coverage_2027"),
)

_NAME, _LABEL = Column("name", "Nom", TEXT), Column("label", "Libellé", TEXT)
_CODED = (_NAME, Column("code", "Code", TEXT, "The row of EIOPA's template."), _LABEL)
_NET_AND_GROSS = (
    *_CODED,
    optional("net", "Net", "After absorption by discretionary benefits."),
    balance("gross", "Brut", "Before it."),
)
_SIGNS = "Net and gross of discretionary benefits. Diversification is negative."
_TOTALS = {
    "out_scr": ("bscr", "scr"),
    "out_health": ("health_slt", "health_nslt", "health_catastrophe", "health"),
}


def _module(name: str, sheet: str, title: str, convention: str = _SIGNS) -> OutputTable:
    totals = _TOTALS.get(name, (name.removeprefix("out_"),))
    return OutputTable(name, sheet, title, convention, _NET_AND_GROSS, subtotals=totals)


RULE_CHANGES = OutputTable(
    "out_rule_changes",
    "Rule changes",
    "What each change of 2027 costs",
    "Each row is the move from the one before, starting from the 2016 rules.",
    (
        Column("step", "Étape", TEXT),
        *(
            optional(name) if name == "own_funds" else flow(name, FRENCH[name])
            for name in FOLLOWED[:-1]
        ),
        quotient("scr_coverage", FRENCH["scr_coverage"], "In points."),
        quotient("coverage_after", "Couverture après", "Once this change is made."),
    ),
    translated_keys=True,
    charts=(Chart(ChartKind.BARS, "What 2027 does to the SCR", "out_rule_changes", ("scr",)),),
)
OUTPUTS = (
    shared.SUMMARY,
    _module(
        "out_scr",
        "SCR",
        "S.25.01: solvency capital requirement",
        "Net is C0030. Gross is C0040, then C0100 from R0130. Reductions are negative.",
    ),
    shared.SCR_STEPS,
    _module("out_market", "Market risk", "Market risk"),
    _module("out_default", "Default risk", "Counterparty default risk"),
    _module(
        "out_life",
        "Life risk",
        "S.26.03: life underwriting risk",
        "Net is C0060 and gross C0080. Diversification is negative.",
    ),
    _module(
        "out_health",
        "Health risk",
        "S.26.04: health underwriting risk",
        "Net and gross are C0060 and C0080 for SLT, C0250 and C0260 for catastrophe, C0270 and "
        "C0280 for the module. NSLT is in C0180, C0230 and C0240.",
    ),
    _module("out_nonlife", "Non-life risk", "Non-life underwriting risk"),
    OutputTable(
        "out_premium_reserve",
        "Premium and reserve",
        "S.26.04: premium and reserve risk, by segment",
        "Net of reinsurance. The columns are C0140 to C0170; the deviation of NSLT is R1050.",
        (
            *_CODED,
            balance("premium_volume", "Volume de primes"),
            balance("reserve_volume", "Volume de provisions"),
            quotient("diversification", "Diversification"),
            balance("volume", "Volume"),
            Column("deviation", "Écart type", SHARE),
        ),
    ),
    OutputTable(
        "out_mcr",
        "MCR",
        "S.28.01: minimum capital requirement",
        "Net of reinsurance. Premiums are C0030; amounts are C0010, C0020, then C0040 to C0070.",
        (*_CODED, balance("amount", "Montant"), optional("premiums", "Primes")),
        subtotals=("linear_mcr", "mcr"),
    ),
    OutputTable(
        "out_own_funds",
        "Own funds",
        "Own funds by tier",
        "After foreseeable dividends. Restricted tier 1 above its limit counts as tier 2.",
        (
            _NAME,
            _LABEL,
            flow("available", "Disponibles"),
            flow("eligible_for_scr", FRENCH["eligible_for_scr"]),
            flow("eligible_for_mcr", FRENCH["eligible_for_mcr"]),
        ),
    ),
    OutputTable(
        "out_balance_sheet",
        "Balance sheet",
        "The balance sheet, in the accounts and under Solvency II",
        "Assets and liabilities are positive. Deferred tax is negative when it is an asset. In "
        "the accounts, the best estimate's row holds the provisions.",
        (_NAME, _LABEL, balance("accounts", "Comptes"), balance("solvency", "Solvabilité")),
        subtotals=("assets", "excess_of_assets"),
    ),
    OutputTable(
        "out_regimes",
        "2016 and 2027",
        "The 2016 and 2027 rules side by side",
        "The same company and market. Charges typed in or taken from products do not change.",
        (
            _NAME,
            _LABEL,
            optional("rules_2016", "Règles 2016"),
            optional("rules_2027", "Règles 2027"),
            optional("change", "Écart"),
        ),
    ),
    RULE_CHANGES,
    OutputTable(
        "out_risk_margin",
        "Risk margin",
        "The SCR behind the risk margin",
        "At each year end, with no market risk and no tax relief. Its cost is paid a year later. "
        "The last column is each year's part of today's margin.",
        (
            YEAR,
            balance("scr", "SCR"),
            Column("cost_rate", "Taux de coût", FINE_SHARE, "With the decay of 2027."),
            replace(DISCOUNT_FACTOR, help="A year later."),
            flow("risk_margin", FRENCH["risk_margin"], "This year's part."),
        ),
        charts=(Chart(ChartKind.LINES, "How the SCR runs off", "out_risk_margin", ("scr",)),),
    ),
    OutputTable(
        "out_curve",
        "Curves",
        "The risk-free curve and its shocks",
        "Spot rates, compounded annually. The last two compare the rules on the basic curve.",
        (
            Column("maturity", "Maturité", NUMBER),
            Column("rate", "Taux", FINE_RATE),
            Column("up", "Hausse", FINE_RATE),
            Column("down", "Baisse", FINE_RATE),
            Column("adjusted", "Corrigé", FINE_RATE, "With any volatility adjustment."),
            Column("rules_2016", "Règles 2016", FINE_RATE),
            Column("rules_2027", "Règles 2027", FINE_RATE),
        ),
        charts=(
            Chart(
                ChartKind.LINES, "How far rates are shocked", "out_curve", ("rate", "up", "down")
            ),
        ),
    ),
    OutputTable(
        "out_assets",
        "Asset losses",
        "What each shock takes from each asset",
        "A loss is positive. An issuer's concentration charge is shared among its lines.",
        (
            _NAME,
            Column("class", "Classe", TEXT),
            flow("value", "Valeur"),
            flow("interest_up", "Hausse des taux"),
            flow("interest_down", "Baisse des taux"),
            flow("equity", "Actions"),
            flow("property", "Immobilier"),
            flow("spread", "Spread"),
            balance("concentration", "Concentration"),
            flow("currency", "Change", "If its currency falls."),
        ),
    ),
    OutputTable(
        "out_counterparties",
        "Default losses",
        "Loss given default, by counterparty",
        "Type 1 exposures have a probability of default, and type 2 a factor.",
        (
            _NAME,
            Column("type", "Type", TEXT),
            flow("amount", "Montant"),
            flow("mitigation", "Atténuation"),
            flow("loss_given_default", "Perte en cas de défaut"),
            Column("probability", "Probabilité", FINE_SHARE, default=None),
            quotient("factor", "Coefficient"),
        ),
        keys=2,
    ),
)
SUMMARY_CHARTS = (*shared.SCR_STEPS.charts, *RULE_CHANGES.charts)
