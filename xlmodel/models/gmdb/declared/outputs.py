"""The main results of the gmdb model: reserves, cash flows and capital."""

from dataclasses import replace

from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import DISCOUNT_FACTOR, YEAR, balance, flow, quotient
from xlmodel.tables.columns import COUNT, EUR_CENTS, LIVES, PREMIUM_RATE, SHARE, TEXT, YEARS, Column

PUT_LEGS = (
    balance("put_insurer_leg", "Engagement assureur, puts"),
    balance("put_fee_leg", "Engagement assuré, puts"),
)
DETERMINISTIC_LEGS = (
    balance("deterministic_insurer_leg", "Engagement assureur, déterministe"),
    balance("deterministic_fee_leg", "Engagement assuré, déterministe"),
)
FIGURES = (
    balance("reserve", "Provision", "Booked: for each contract, the larger of the two methods."),
    balance("put_reserve", "Provision par les puts", "Floored at zero for each contract."),
    balance(
        "deterministic_reserve", "Provision déterministe", "Floored at zero for each contract."
    ),
    quotient(
        "deterministic_uplift",
        "Surcroît déterministe",
        "The booked reserve over the put reserve, less 1.",
    ),
    Column(
        "scenario_volatility", "Volatilité du scénario", SHARE, "Of the deterministic method.", None
    ),
    balance("ceded_reserve", "Provision cédée", "To the quota share."),
    balance("net_reserve", "Provision nette", "The booked reserve less the ceded one."),
    balance(
        "surrender_reserve",
        "Provision avec rachats",
        "The put reserve if contracts can be surrendered.",
    ),
    Column("contracts", "Contrats", COUNT, "In the perimeter."),
    balance("savings", "Épargne", "The guaranteed part."),
    quotient("unit_linked_share", "Taux d'UC", "Of those savings."),
    balance(
        "capital_at_risk",
        "Capital sous risque",
        "What the guarantees would cost if all were called today.",
    ),
    Column(
        "break_even_fee",
        "Taux d'équilibre",
        PREMIUM_RATE,
        "The one fee on savings that makes the put legs equal.",
        None,
    ),
    Column(
        "break_even_risk_fee",
        "Taux d'équilibre sur capital sous risque",
        PREMIUM_RATE,
        "The same, charged on capital at risk.",
        None,
    ),
    *(
        f
        for f in shared.FIGURES
        if f.key in ("best_estimate", "risk_margin", "scr", "bscr", "reinsurance_recoverables")
    ),
    Column(
        "prudent_age",
        "Âge prudent",
        YEARS,
        "With sweep_from_age: the age that gives the largest reserve.",
        None,
    ),
)
FIGURE = {figure.key: figure for figure in FIGURES}
HEADLINES = (
    *("reserve", "put_reserve", "deterministic_reserve", "capital_at_risk"),
    *("best_estimate", "risk_margin", "scr", "break_even_fee"),
)


def figures(*keys: str) -> tuple[Column, ...]:
    return tuple(FIGURE[key] for key in keys)


def in_cents(*columns: Column) -> tuple[Column, ...]:
    """Amounts of one contract, which add up down their column."""
    return tuple(replace(column, unit=EUR_CENTS, summed=True) for column in columns)


ID = Column("id", "Identifiant", TEXT)
POLICIES = OutputTable(
    "out_policies",
    "Contracts",
    "Results by contract",
    "Gross of reinsurance. A reserve is the insurer leg less the fee leg, and at least zero.",
    (
        ID,
        *in_cents(*figures("put_reserve", "deterministic_reserve", "reserve", "best_estimate")),
        Column(
            "method",
            "Méthode",
            TEXT,
            "The one that gives the reserve: put, deterministic, or none.",
        ),
        *in_cents(
            FIGURE["capital_at_risk"], *PUT_LEGS, *DETERMINISTIC_LEGS, FIGURE["ceded_reserve"]
        ),
        *figures("break_even_fee", "break_even_risk_fee"),
        Column(
            "simulated_reserve",
            "Provision simulée",
            EUR_CENTS,
            "The put reserve by simulation.",
            None,
        ),
        Column("standard_error", "Erreur type", EUR_CENTS, "Of its insurer leg.", None),
    ),
)
_LEG_SIGNS = (
    "Present values at the valuation date, without surrenders. Fees fall at the start of a year, "
    "claims at its end."
)
LEGS = OutputTable(
    "out_legs",
    "Legs",
    "Both legs of both methods, by year",
    _LEG_SIGNS,
    (YEAR, *(replace(leg, summed=True) for leg in (*PUT_LEGS, *DETERMINISTIC_LEGS))),
    charts=(
        Chart(
            ChartKind.LINES,
            "Claims against fees, by the put method",
            "out_legs",
            ("put_insurer_leg", "put_fee_leg"),
        ),
    ),
)
POLICY_LEGS = OutputTable(
    "out_policy_legs",
    "Legs by contract",
    "Both legs of chosen contracts, by year",
    _LEG_SIGNS,
    (ID, YEAR, *in_cents(*PUT_LEGS, *DETERMINISTIC_LEGS)),
    keys=2,
)
CASH_FLOWS = OutputTable(
    "out_cash_flows",
    "Cash flows",
    "Cash flows by year",
    "Those of the best estimate, gross of reinsurance. Premiums are the guarantee's fees, at the "
    "start of a year; claims are its top-ups, at the end.",
    (
        YEAR,
        Column("active", "Actifs", LIVES, "Contracts in force at the year end."),
        Column("deaths", "Décès", LIVES, summed=True),
        Column("lapses", "Rachats", LIVES, summed=True),
        Column("maturities", "Échéances", LIVES, "At the term, or on hardship.", summed=True),
        flow("death_premiums", "Primes décès"),
        flow("death_claims", "Sinistres décès"),
        flow("other_premiums", "Autres primes", "With survival or hardship guarantees."),
        flow("other_claims", "Autres sinistres", "Likewise."),
        flow("expenses", "Frais"),
        flow("net_cash_flow", "Flux net", "Premiums less claims and expenses."),
        flow("present_value", "Valeur actuelle", "Of the net cash flow, at the valuation date."),
        DISCOUNT_FACTOR,
    ),
    charts=(
        Chart(
            ChartKind.COLUMNS, "Fees less claims and expenses", "out_cash_flows", ("net_cash_flow",)
        ),
    ),
)
RESERVES = OutputTable(
    "out_reserves",
    "Reserves",
    "Reserves at each year end",
    "Year 0 is the valuation date. Later reserves suppose that savings and floors stand still; "
    "later best estimates are the value of the cash flows that follow.",
    (
        YEAR,
        *figures("put_reserve", "deterministic_reserve"),
        balance("statutory_reserves", "Provisions techniques", "The booked reserve."),
        *figures("best_estimate", "risk_margin", "reinsurance_recoverables"),
    ),
    charts=(
        Chart(
            ChartKind.LINES,
            "How reserves run off",
            "out_reserves",
            ("statutory_reserves", "best_estimate", "risk_margin"),
        ),
    ),
)
_MARKET_RISKS = {
    "interest_up": "hausse des taux",
    "interest_down": "baisse des taux",
    "equity": "actions",
    "property": "immobilier",
    "spread": "spread",
    "currency": "change",
}
SCR = replace(
    shared.SCR,
    columns=(
        YEAR,
        *(column for column in shared.SCR.columns if column.key.startswith("life")),
        *(
            balance(f"market_{risk}", f"Marché : {french}")
            for risk, french in _MARKET_RISKS.items()
        ),
        balance("market", "Marché"),
        *(
            column
            for column in shared.SCR.columns[1:]
            if not column.key.startswith(("life", "health"))
        ),
    ),
    charts=(Chart(ChartKind.LINES, "How the SCR runs off", "out_scr", ("life", "market", "scr")),),
)
EXPOSURES = OutputTable(
    "out_exposures",
    "Exposures",
    "What the units are exposed to",
    "The exposure is the fall over the regulatory shock. Both are shares of the value of units. "
    "For interest, the shock is the relative rise in rates at each line's duration.",
    (
        Column("risk", "Risque", TEXT),
        quotient("shock", "Choc"),
        Column("fall", "Baisse", SHARE),
        quotient("exposure", "Exposition"),
        replace(balance("exposed_amount", "Montant exposé"), default=None),
    ),
)
