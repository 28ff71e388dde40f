"""The figures of the protection model's summary."""

from xlmodel.models.shared import outputs as shared
from xlmodel.models.shared.outputs import balance, quotient
from xlmodel.tables.columns import EUR, EUR_CENTS, LIVES, MEAN_MONTHS, Column

FIGURES = (
    balance("pv_premiums", "Valeur actuelle des primes", "To the end age, with every renewal."),
    balance("pv_benefits", "Valeur actuelle des prestations", "Of open and future claims."),
    balance("pv_expenses", "Valeur actuelle des frais", "Base expenses, claim fees and handling."),
    balance(
        "best_estimate",
        "Meilleure estimation",
        "Benefits and expenses less premiums. Negative is profitable.",
    ),
    shared.FIGURE["risk_margin"],
    balance("scr", "SCR", "For underwriting and operational risk."),
    shared.FIGURE["bscr"],
    balance("claims_reserve", "Provision pour sinistres", "For the claims now open."),
    balance("statutory_reserves", "Provisions techniques", "With any rising-risk reserve."),
    balance(
        "discounted_reserves",
        "Somme des provisions actualisées",
        "Over every year end: an indicator, not a liability.",
    ),
    shared.FIGURE["first_year_result"],
    balance("pvfp", "PVFP", "The present value of net results, at risk-free rates."),
    balance(
        "time_value_of_options",
        "Valeur temps des options",
        "What random inflation takes off the PVFP.",
    ),
    Column("options_standard_error", "Erreur type des options", EUR, "Of that figure.", None),
    balance(
        "frictional_cost", "Coût frictionnel", "Tax and investment expenses on required capital."
    ),
    balance(
        "non_hedgeable_cost", "Coût des risques non couvrables", "A charge on every future SCR."
    ),
    balance("vif", "VIF", "PVFP less the time value of options and those two costs."),
    balance("required_capital", "Capital requis", "At the valuation date."),
    balance("free_surplus", "Excédent libre", "Net assets less required capital."),
    balance("mcev", "MCEV", "Free surplus, required capital and VIF."),
    balance(
        "traditional_pvfp",
        "PVFP traditionnelle",
        "At the investment yield and the required return.",
    ),
    balance("cost_of_capital", "Coût du capital", "Of holding required capital, at those rates."),
    balance("tev", "TEV", "Net assets and traditional PVFP, less the cost of capital."),
    balance("eev", "EEV", "TEV less the time value of options."),
    quotient(
        "loss_ratio",
        "Ratio de sinistralité",
        "Discounted claims and reserve changes, over premiums.",
    ),
    quotient("combined_ratio", "Ratio combiné", "The same with expenses."),
    quotient(
        "break_even_share",
        "Part d'équilibre",
        "The share of today's premiums that leaves no profit before tax.",
    ),
    Column(
        "break_even_premium",
        "Prime d'équilibre",
        EUR_CENTS,
        "The mean monthly premium at that share.",
        None,
    ),
    Column("lives", "Assurés", LIVES, "In force at the valuation date."),
    Column(
        "mean_claim_months",
        "Durée moyenne d'un arrêt",
        MEAN_MONTHS,
        "Of future claims, from onset.",
        None,
    ),
)
FIGURE = {figure.key: figure for figure in FIGURES}
HEADLINES = (
    *("pv_premiums", "pv_benefits", "pv_expenses", "claims_reserve", "best_estimate"),
    *("risk_margin", "scr", "pvfp", "vif", "mcev", "eev", "tev", "break_even_premium"),
)
SIMULATED = ("pv_premiums", "pv_benefits", "pv_expenses", "discounted_reserves", "pvfp")
"""Those that each simulation gives."""
COMPARED = (
    "claims_reserve",
    "discounted_reserves",
    "pv_benefits",
    "pv_expenses",
    "scr",
    "pvfp",
    "mcev",
)
