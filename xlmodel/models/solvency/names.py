"""The names of the standard formula's charges, lines and items, with their French labels."""

from xlmodel.frameworks.solvency.tree import NAMES
from xlmodel.frameworks.solvency.undertaking import ABOVE_BSCR
from xlmodel.tables.columns import english_label
from xlmodel.tables.words import in_french

_LIFE_RISKS = {
    "mortality": "mortalité",
    "longevity": "longévité",
    "disability": "incapacité",
    "expense": "frais",
    "revision": "révision",
    "lapse": "rachat",
    "lapse_up": "hausse des rachats",
    "lapse_down": "baisse des rachats",
    "lapse_mass": "rachat massif",
    "catastrophe": "catastrophe",
}
FRENCH = {
    "market": "Marché",
    "market_interest": "Marché : taux",
    "market_interest_up": "Marché : hausse des taux",
    "market_interest_down": "Marché : baisse des taux",
    "market_equity": "Marché : actions",
    "market_property": "Marché : immobilier",
    "market_spread": "Marché : spread",
    "market_concentration": "Marché : concentration",
    "market_currency": "Marché : change",
    "default": "Défaut",
    "default_type_1": "Défaut : type 1",
    "default_type_2": "Défaut : type 2",
    "life": "Vie",
    **{f"life_{risk}": f"Vie : {french}" for risk, french in _LIFE_RISKS.items()},
    "health": "Santé",
    "health_slt": "Santé SLT",
    **{f"health_{risk}": f"Santé : {french}" for risk, french in _LIFE_RISKS.items()},
    "health_medical": "Santé : frais de soins",
    "health_income": "Santé : protection du revenu",
    "health_nslt": "Santé non SLT",
    "health_nslt_premium_reserve": "Santé non SLT : primes et provisions",
    "health_nslt_lapse": "Santé non SLT : rachat",
    "health_mass_accident": "Santé : accident de masse",
    "health_concentration": "Santé : concentration",
    "health_pandemic": "Santé : pandémie",
    "nonlife": "Non-vie",
    "nonlife_premium_reserve": "Non-vie : primes et provisions",
    "nonlife_lapse": "Non-vie : rachat",
    "nonlife_catastrophe": "Non-vie : catastrophe",
    "diversification": "Diversification",
    "intangibles": "Incorporels",
    "bscr": "BSCR",
    "operational": "Opérationnel",
    "provisions_adjustment": "Absorption par les provisions",
    "tax_adjustment": "Absorption par les impôts différés",
    "scr_before_add_on": "SCR avant capital supplémentaire",
    "add_on": "Capital supplémentaire",
    "scr": "SCR",
    # Lines of business, and the MCR.
    "with_profit": "Avec participation aux bénéfices",
    "unit_linked": "Unités de compte",
    "medical_expense": "Frais de soins",
    "income_protection": "Protection du revenu",
    "workers_compensation": "Indemnisation des travailleurs",
    "miscellaneous": "Pertes pécuniaires diverses",
    "guaranteed_benefits": "Prestations garanties",
    "discretionary_benefits": "Prestations discrétionnaires",
    "other_life": "Autres engagements vie",
    "capital_at_risk": "Capital sous risque",
    "linear_life": "MCR linéaire vie",
    "linear_nonlife": "MCR linéaire non-vie",
    "linear_mcr": "MCR linéaire",
    "mcr_cap": "Plafond du MCR",
    "mcr_floor": "Plancher du MCR",
    "combined_mcr": "MCR combiné",
    "absolute_minimum": "Plancher absolu",
    "mcr": "MCR",
    "notional_life_scr": "SCR notionnel vie",
    "notional_life_mcr": "MCR notionnel vie",
    "notional_nonlife_scr": "SCR notionnel non-vie",
    "notional_nonlife_mcr": "MCR notionnel non-vie",
    # Balance sheets and own funds.
    "investments": "Placements",
    "reinsurance": "Provisions cédées",
    "deferred_acquisition_costs": "Frais d'acquisition reportés",
    "other_assets": "Autres actifs",
    "unearned_premiums": "Primes non acquises",
    "claims_reserves": "Provisions pour sinistres",
    "other_reserves": "Autres provisions",
    "other_liabilities": "Autres passifs",
    "subordinated_debt": "Dettes subordonnées",
    "equity": "Capitaux propres",
    "recoverables": "Créances de réassurance",
    "assets": "Total de l'actif",
    "best_estimate": "Meilleure estimation",
    "risk_margin": "Marge de risque",
    "deferred_tax": "Impôts différés",
    "excess_of_assets": "Excédent d'actif",
    "own_funds": "Fonds propres",
    "eligible_for_scr": "Éligibles au SCR",
    "eligible_for_mcr": "Éligibles au MCR",
    "scr_coverage": "Couverture du SCR",
    "mcr_coverage": "Couverture du MCR",
    "tier_1": "Niveau 1",
    "tier_1_restricted": "Niveau 1 restreint",
    "tier_2": "Niveau 2",
    "tier_3": "Niveau 3",
}
TYPED_CHARGES = (*(n for n in NAMES if n not in ("bscr", "market_interest")), *ABOVE_BSCR)
"""What a `charges` table may name. An interest charge must say which shock it comes from."""


def label(name: str) -> str:
    return FRENCH[name] if in_french() else english_label(name)


def choices(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (FRENCH[name],) for name in names}
