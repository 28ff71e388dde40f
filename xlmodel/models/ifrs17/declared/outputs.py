"""The statements and notes of an IFRS 17 run."""

from dataclasses import replace

from xlmodel.models.ifrs17.declared import columns as c
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import YEAR, balance, flow
from xlmodel.tables.columns import INDEX, TEXT, Column

_SIGNS = "Liabilities, expenses and a loss in OCI are positive. Reinsurance held is reversed."
_STEPS = "Liabilities are positive. The movements are signed, and lead from opening to closing."
COMPONENT = Column("component", "Composante", TEXT)
LINE = Column("line", "Ligne", TEXT)
REVENUE = flow("revenue", "Produits d'assurance")
SERVICE_EXPENSE = flow(
    "service_expense", "Charges d'assurance", "Losses on onerous groups included."
)
FINANCE_EXPENSE = flow("finance_expense", "Charges financières", "In profit or loss.")
OCI = flow("oci", "OCI", "The finance expense in other comprehensive income: a loss is positive.")
PROFIT = flow("profit", "Résultat", "Revenue less service and finance expenses.")
CSM_RELEASE = flow("csm_release", "Relâchement de la CSM")
NET_CASH = flow("net_cash_flow", "Flux net")

FIGURES = (
    replace(c.BEL, help="Of contracts issued, claims incurred included. Negative is profitable."),
    replace(c.RA, help="The risk adjustment of contracts issued."),
    replace(c.CSM, help="The contractual service margin of contracts issued."),
    replace(c.LOSS_COMPONENT, help="The part of the BEL and RA already expensed as a loss."),
    replace(c.LIABILITY, help="BEL, RA and CSM of contracts issued."),
    balance("reinsurance_asset", "Actif de réassurance", "The same for reinsurance held."),
    balance("revenue", "Produits d'assurance", "Of the year just closed, like the next five."),
    balance("service_result", "Résultat des activités d'assurance", "Net of reinsurance."),
    balance("profit", "Résultat", "After finance expenses, and before investment income and tax."),
    balance("oci", "OCI", "A loss is positive."),
    balance("csm_release", "Relâchement de la CSM", "Of contracts issued."),
    balance("new_business_csm", "CSM des affaires nouvelles", "At initial recognition."),
    replace(c.CUMULATIVE_OCI, help="Net of reinsurance. A loss is positive."),
    balance("brought_forward", "Passif à l'ouverture", "When the books open, net, without OCI."),
    Column("closing", "Arrêté", INDEX, "The number of the last closing."),
)
HEADLINES = (
    *("bel", "ra", "csm", "loss_component", "liability", "reinsurance_asset"),
    *("revenue", "service_result", "profit", "oci"),
)

_ACCOUNTS = (
    *(c.GROUP, YEAR, c.BEL, c.RA, c.CSM, c.LOSS_COMPONENT),
    *(REVENUE, SERVICE_EXPENSE, FINANCE_EXPENSE, OCI, PROFIT, CSM_RELEASE, NET_CASH),
    *(balance("opening_liability", "Passif d'ouverture"), c.LIABILITY, c.CUMULATIVE_OCI),
)
BY_GROUP = OutputTable(
    "out_ifrs17", "By group", "Balances and results by group", _SIGNS, _ACCOUNTS, keys=2
)
INCOME = OutputTable(
    "out_income",
    "Income by year",
    "Income statement, with the analysis of revenue (§106)",
    "Income and expenses are positive under their own labels. The lines above each total make it "
    "up.",
    (
        YEAR,
        flow("expected_claims", "Sinistres attendus", "Without investment components."),
        flow("expected_expenses", "Frais attendus"),
        flow("ra_release", "Relâchement du RA"),
        CSM_RELEASE,
        flow("loss_component_release", "Affecté à l'élément de perte", "Negative."),
        flow("premium_variance", "Écart sur primes"),
        flow("acquisition_variance", "Écart sur frais d'acquisition"),
        flow("acquisition_recovery", "Recouvrement des frais d'acquisition"),
        REVENUE,
        flow("incurred_claims", "Sinistres survenus", "With their risk adjustment."),
        flow("incurred_expenses", "Frais engagés"),
        flow("past_service", "Services passés", "The change on earlier accident years."),
        flow("losses", "Pertes et reprises", "On onerous groups, less reversals."),
        flow("loss_component_used", "Élément de perte utilisé", "Negative."),
        flow("acquisition_amortisation", "Amortissement des frais d'acquisition"),
        SERVICE_EXPENSE,
        flow("reinsurance_premiums", "Primes de réassurance imputées"),
        flow("reinsurance_recoveries", "Sommes recouvrées des réassureurs"),
        flow("service_result", "Résultat des activités d'assurance"),
        FINANCE_EXPENSE,
        flow("reinsurance_finance_expense", "Charges financières de réassurance"),
        PROFIT,
        OCI,
        flow("comprehensive_income", "Résultat global"),
    ),
    charts=(Chart(ChartKind.COLUMNS, "Revenue and profit", "out_income", ("revenue", "profit")),),
    statement="Income statement",
    subtotals=("revenue", "service_expense", "service_result", "profit", "comprehensive_income"),
)
BALANCE_SHEET = OutputTable(
    "out_balance_sheet",
    "Balances by year",
    "Balance sheet",
    "At each closing. LRC is for remaining coverage, and LIC for claims incurred.",
    (
        *(YEAR, c.LRC_BEL, c.LRC_RA, c.CSM, balance("remaining_coverage", "Couverture restante")),
        *(c.LIC_BEL, c.LIC_RA, balance("incurred_claims", "Sinistres survenus"), c.LIABILITY),
        balance("reinsurance_asset", "Actif de réassurance"),
        balance("net_liability", "Passif net"),
        c.LOSS_COMPONENT,
        balance("loss_recovery", "Élément de recouvrement de perte"),
        c.CUMULATIVE_OCI,
    ),
    statement="Balance sheet",
    subtotals=("remaining_coverage", "incurred_claims", "liability", "net_liability"),
)
ANALYSIS = OutputTable(
    "out_analysis",
    "Analysis of change",
    "Analysis of change",
    _STEPS,
    (
        *(c.GROUP, YEAR, Column("step", "Étape", TEXT)),
        *(c.LRC_BEL, c.LRC_RA, c.LIC_BEL, c.LIC_RA, c.CSM, c.LOSS_COMPONENT),
    ),
    keys=3,
)
CSM_STEPS = OutputTable(
    "out_csm_steps",
    "CSM steps",
    "From the opening CSM to the closing one",
    "Contracts issued, in the year just closed. The steps are signed.",
    shared.SCR_STEPS.columns,
    translated_keys=True,
    charts=(
        Chart(
            ChartKind.WATERFALL,
            "What moved the CSM",
            "out_csm_steps",
            ("amount",),
            opens_with_balance=True,
        ),
    ),
)

_CLOSING_LINES = (
    flow("finance", "Charges financières", "OCI included."),
    flow("premiums_received", "Primes reçues"),
    flow("acquisition_paid", "Frais d'acquisition payés"),
    flow("claims_and_expenses_paid", "Sinistres et frais payés"),
    balance("closing", "Clôture"),
)
_OPENING, _PAST = balance("opening", "Ouverture"), flow("past_service", "Services passés")
_LOSSES = flow("losses", "Pertes et reprises")
_DEFAULT = flow(
    "non_performance", "Risque de non-exécution", "Where reinsurer_default changes (§105(b))."
)
RECONCILIATION_100 = OutputTable(
    "out_reconciliation_100",
    "§100 by group",
    "Remaining coverage, loss component and claims incurred (§100)",
    _STEPS,
    (
        *(c.GROUP, YEAR, COMPONENT, _OPENING, REVENUE),
        flow("claims_and_expenses", "Sinistres et frais"),
        flow("acquisition_amortisation", "Amortissement des frais d'acquisition"),
        *(_PAST, _LOSSES, _DEFAULT, flow("investment_components", "Composantes investissement")),
        *_CLOSING_LINES,
    ),
    keys=3,
)
RECONCILIATION_101 = OutputTable(
    "out_reconciliation_101",
    "§101 by group",
    "Best estimate, risk adjustment and CSM (§101)",
    _STEPS,
    (
        *(c.GROUP, YEAR, COMPONENT, _OPENING, CSM_RELEASE, flow("ra_release", "Relâchement du RA")),
        flow("experience", "Écarts d'expérience"),
        flow("new_contracts", "Nouveaux contrats"),
        flow("estimates_adjusting_csm", "Estimations ajustant la CSM"),
        *(_LOSSES, _PAST, _DEFAULT, *_CLOSING_LINES),
    ),
    keys=3,
)


def _note(paragraph: int, reconciliation: OutputTable, *issued: Column) -> OutputTable:
    issued = (*issued, balance("total", "Total"))
    held = (
        replace(each, key=f"held_{each.key}", french=f"Réassurance : {each.french}")
        for each in issued
    )
    convention = (
        "The year just closed: contracts issued, then any reinsurance held. Liabilities are "
        "positive."
    )
    name, columns = f"out_note_{paragraph}", (LINE, *issued, *held)
    return OutputTable(
        name, f"Note §{paragraph}", reconciliation.title, convention, columns, translated_keys=True
    )


NOTE_100 = _note(
    100,
    RECONCILIATION_100,
    balance("remaining_coverage", "Couverture restante", "Without the loss component."),
    c.LOSS_COMPONENT,
    balance("incurred_claims", "Sinistres survenus"),
)
NOTE_101 = _note(101, RECONCILIATION_101, c.BEL, c.RA, c.CSM)
NEW_BUSINESS = OutputTable(
    "out_new_business",
    "New contracts",
    "Contracts first recognised (§107)",
    _SIGNS,
    (
        *(c.GROUP, YEAR, flow("pv_claims_and_expenses", "Valeur actuelle des sinistres et frais")),
        flow("pv_acquisition", "Valeur actuelle des frais d'acquisition"),
        flow("pv_premiums", "Valeur actuelle des primes"),
        *(replace(each, summed=True) for each in (c.LRC_BEL, c.LRC_RA, c.CSM, c.LOSS_COMPONENT)),
    ),
)
VARIANCES = OutputTable(
    "out_variances",
    "Variances",
    "Actual against expected",
    "Each variance is actual less expected. Claims include the value of their later payments. "
    "Reinsurance held is reversed.",
    (
        *(c.GROUP, YEAR, LINE, balance("expected", "Attendu"), balance("actual", "Réel")),
        balance("variance", "Écart"),
    ),
    keys=3,
)
RUN_OFF = OutputTable(
    "out_run_off",
    "Run-off",
    "Expected run-off of the CSM (§109)",
    "From the last closing, if all goes as expected. The CSM and loss component are of contracts "
    "issued.",
    (
        *(YEAR, c.CSM, flow("csm_interest", "Intérêts sur la CSM"), CSM_RELEASE, c.LOSS_COMPONENT),
        balance("held_csm", "CSM de la réassurance", "A net cost is negative."),
        flow("held_csm_release", "Relâchement de la CSM de la réassurance"),
        *(PROFIT, OCI, NET_CASH, balance("net_liability", "Passif net"), c.CUMULATIVE_OCI),
    ),
    charts=(
        Chart(ChartKind.LINES, "How the CSM runs off", "out_run_off", ("csm", "loss_component")),
        Chart(ChartKind.COLUMNS, "Expected profit by year", "out_run_off", ("profit",)),
    ),
)
RUN_OFF_BY_GROUP = replace(
    BY_GROUP,
    name="out_run_off_by_group",
    sheet="Run-off by group",
    title="Expected balances and results after the last closing",
)
TRANSITION = OutputTable(
    "out_transition",
    "Transition",
    "Modified retrospective transition",
    "The margin at inception is what the BEL and RA leave. A negative one is a loss.",
    (
        c.GROUP,
        flow("initial_bel", "BEL à l'origine"),
        flow("initial_ra", "RA à l'origine"),
        flow("interest", "Intérêts"),
        flow("released", "Relâché"),
        flow("ra_deducted", "RA déduit", "In the thesis method."),
        *(replace(each, summed=True) for each in (c.CSM, c.LOSS_COMPONENT)),
    ),
)
CLOSING = OutputTable(
    "out_closing",
    "Carried forward",
    "What the next closing opens with",
    "Name this workbook in the next one's opening_file. " + _SIGNS,
    c.CARRIED,
)
STATEMENTS = (
    *(shared.SUMMARY, INCOME, BALANCE_SHEET, CSM_STEPS, NOTE_100, NOTE_101, RUN_OFF, BY_GROUP),
    *(ANALYSIS, VARIANCES, RECONCILIATION_100, RECONCILIATION_101, NEW_BUSINESS),
    *(RUN_OFF_BY_GROUP, TRANSITION),
)
