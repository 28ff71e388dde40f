"""The columns that inputs and outputs share, among them all that one closing hands to the next."""

from dataclasses import replace

from xlmodel.basis.limits import MAX_HORIZON_MONTHS
from xlmodel.tables.columns import ANNUAL_RATE, EUR, FACTOR, INDEX, NUMBER, SHARE, TEXT, Column

MAX_YEARS = MAX_HORIZON_MONTHS // 12
LARGEST_AMOUNT = 1e14


def amount(key: str, french: str, help: str = "", low: float = 0, **more: object) -> Column:
    """An input in euros."""
    column = Column(key, french, EUR, help, low=low, high=LARGEST_AMOUNT)
    return replace(column, **more)  # type: ignore[arg-type]


def signed(key: str, french: str, help: str = "", **more: object) -> Column:
    return amount(key, french, help, -LARGEST_AMOUNT, **more)


GROUP = Column("group", "Groupe", TEXT)
PORTFOLIO = Column("portfolio", "Portefeuille", TEXT, aliases=("product", "produit"))
CLOSING = Column(
    "closing",
    "Arrêté",
    INDEX,
    "0 is initial recognition, and k ends year k.",
    low=0,
    high=MAX_YEARS,
    aliases=("clôture",),
)
FROM_CLOSING = replace(CLOSING, help="The closing from which the row applies.", default=0)
YEAR = Column("year", "Année", INDEX, "Year k ends with closing k.", low=1, high=2 * MAX_YEARS)
CALENDAR_YEAR = Column("calendar_year", "Exercice", INDEX, low=1900, high=2300)
ACCIDENT_YEAR = replace(CALENDAR_YEAR, key="accident_year", french="Année de survenance")
COVER = Column(
    "cover",
    "Garantie",
    TEXT,
    choices={"death": ("décès", "DC"), "disability": ("arrêt de travail", "AT")},
)
CALIBRATIONS = {
    "given": ("saisie",),
    "constant": ("constante", "1"),
    "curves": ("courbes", "2"),
    "statistical": ("statistique", "3"),
    "statistical_curves": ("courbes statistiques",),
}

BEL = signed("bel", "BEL", "The best estimate, claims incurred included.")
RA = signed("ra", "RA", "The risk adjustment, claims incurred included.")
CSM = signed("csm", "CSM", "The contractual service margin.")
LOSS_COMPONENT = signed(
    "loss_component", "Élément de perte", "Part of the BEL and RA, and not added to them."
)
LIABILITY = signed("liability", "Passif", "BEL, RA and CSM.")
CUMULATIVE_OCI = signed("cumulative_oci", "OCI cumulés", "A loss is positive.")
LIC_BEL = signed("lic_bel", "BEL des sinistres survenus")
LIC_RA = signed("lic_ra", "RA des sinistres survenus")
LRC_BEL = signed("lrc_bel", "BEL de la couverture restante")
LRC_RA = signed("lrc_ra", "RA de la couverture restante")

_LOCKED = (LRC_BEL, LRC_RA, LIC_BEL, LIC_RA, signed("outgo", "Sinistres et frais futurs"))
_NEXT = (
    signed("premiums", "Primes"),
    signed("acquisition", "Frais d'acquisition"),
    signed("expenses", "Frais"),
    signed("claims", "Sinistres de l'exercice payés"),
    signed("prior_claims", "Sinistres antérieurs payés"),
    signed("investment_component", "Composante investissement"),
    Column("coverage_units", "Unités de couverture", NUMBER, low=0),
    Column("rate", "Taux d'origine", ANNUAL_RATE),
    signed("lrc_interest", "Intérêts de la couverture restante"),
    signed("lic_interest", "Intérêts des sinistres survenus"),
    *_LOCKED[:2],
    _LOCKED[-1],
    signed("latest_lic", "Sinistres de l'exercice à payer"),
    signed("prior_lic", "Sinistres antérieurs à payer"),
)
CARRIED = (
    GROUP,
    replace(YEAR, help="The closing that these balances come from.", low=0, aliases=("closing",)),
    replace(CALENDAR_YEAR, help="Of that closing."),
    PORTFOLIO,
    Column("cohort", "Cohorte", INDEX, "The year in which its contracts started.", low=0),
    Column(
        "locked_in",
        "Courbe d'origine",
        INDEX,
        "The closing whose curve is locked in.",
        low=-MAX_YEARS,
        high=MAX_YEARS,
    ),
    Column("reinsures", "Réassure", TEXT, "For reinsurance held, the group that it covers.", None),
    *(BEL, RA, CSM, LOSS_COMPONENT, LIABILITY, CUMULATIVE_OCI, LIC_BEL, LIC_RA),
    signed("deferred_acquisition", "Frais d'acquisition à amortir", "Paid, less amortised."),
    Column("recovery_share", "Part récupérée", SHARE, "Of the underlying group's losses.", low=0),
    *(
        replace(c, key=f"locked_{c.key}", french=f"{c.french}, taux d'origine", help="")
        for c in _LOCKED
    ),
    *(replace(c, key=f"next_{c.key}", french=f"{c.french}, année suivante") for c in _NEXT),
    Column("curve_control", "Contrôle de la courbe", FACTOR, "An annuity at locked-in rates."),
    Column("control_total", "Total de contrôle", NUMBER, "Of the row's amounts."),
)
"""`locked_` is at locked-in rates, and `next_` is the coming year as it was expected."""
