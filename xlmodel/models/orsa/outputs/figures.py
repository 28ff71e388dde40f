"""The figures of the ORSA's summary."""

from xlmodel.models.shared.outputs import balance, quotient
from xlmodel.models.solvency.outputs import optional
from xlmodel.tables.columns import COUNT, Column

_BREACH = "The highest chance of missing the appetite."
_LIGHTS = "Outside the scenarios that are solved to reach a limit."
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
    quotient("profit_breach", "Dépassement sur le résultat", _BREACH),
    quotient("coverage_breach", "Dépassement sur la couverture", _BREACH),
    optional("risk_budget", "Budget de risque", "Earmarked in own funds."),
    Column("amber_lights", "Feux orange", COUNT, _LIGHTS),
    Column("red_lights", "Feux rouges", COUNT, _LIGHTS),
)
HEADLINES = (
    *("net_margin", "first_year_margin", "loss_ratio", "own_funds", "scr", "lowest_coverage"),
    *("lowest_stressed_coverage", "value_at_risk", "profit_breach", "coverage_breach"),
    "risk_budget",
)
