"""The settings of an IFRS 17 workbook."""

from xlmodel.models.common import FILE_SETTINGS, FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.loan.settings import EXPENSE_SETTINGS, PRODUCT_SETTINGS
from xlmodel.tables.columns import FLAG, SHARE, TEXT, YEARS, Column

ACCOUNTING_SETTINGS = (
    Column(
        "opening_file",
        "Fichier d'ouverture",
        TEXT,
        "The results workbook of the previous closing, which this one opens with.",
        None,
    ),
    Column(
        "discount_units",
        "Actualiser les unités de couverture",
        FLAG,
        "Discount coverage units at locked-in rates.",
        False,
    ),
    Column(
        "oci_option",
        "Option OCI",
        FLAG,
        "The effect of changes in rates goes to other comprehensive income, not to profit.",
        True,
    ),
    Column(
        "split_ra_finance",
        "Ventiler la part financière du RA",
        FLAG,
        "The risk adjustment earns interest. Otherwise its whole change is in the service result.",
        False,
    ),
    Column(
        "amortise_acquisition",
        "Amortir les frais d'acquisition",
        FLAG,
        "As IFRS 17 requires. FALSE nets commission and acquisition costs off revenue.",
        True,
    ),
    Column(
        "transition_method",
        "Méthode de transition",
        TEXT,
        "The thesis method releases by premiums, and deducts the risk adjustment at the end.",
        "standard",
        choices={"standard": ("norme",), "thesis": ("mémoire",)},
    ),
)
CONTRACT_SETTINGS = (
    Column(
        "coverage_units",
        "Unités de couverture",
        TEXT,
        "For model points and policies: the capital outstanding, expected claims, or premiums.",
        "capital",
        choices={"capital": ("CRD",), "claims": ("sinistres",), "premiums": ("primes",)},
    ),
    Column(
        "separate_onerous",
        "Isoler les contrats onéreux",
        FLAG,
        "As IFRS 17 requires. FALSE judges each cohort as a whole.",
        True,
    ),
    Column(
        "resilient_margin",
        "Marge des contrats résilients",
        SHARE,
        "Contracts with this CSM over premiums, or more, form a group that cannot turn onerous.",
        None,
        0,
        1,
    ),
    Column(
        "compression_band",
        "Tranche d'âge de compression",
        YEARS,
        "Fill it in to compress contracts into model points: the years of age in a band.",
        None,
        1,
        100,
    ),
    Column(
        "incurred_claims_ra",
        "RA sur sinistres survenus",
        FLAG,
        "Claims incurred carry a risk adjustment, as IFRS 17 requires.",
        True,
    ),
    Column(
        "triangle_amounts",
        "Montants des triangles",
        TEXT,
        "Whether a cell holds all payments so far, or those of its year.",
        "cumulative",
        choices={"cumulative": ("cumulés",), "incremental": ("incrémentaux",)},
    ),
)
RISK_SETTINGS = (
    Column(
        "ra_confidence",
        "Niveau de confiance du RA",
        SHARE,
        "For model points and policies.",
        0.7,
        0.5,
        0.9999,
    ),
    Column(
        "ra_diversification",
        "Diversification du RA",
        SHARE,
        "The share of the risk adjustment taken off for the company's other business.",
        0.0,
        0,
        1,
    ),
    Column(
        "reinsurer_default",
        "Défaut des réassureurs",
        SHARE,
        "The share of future recoveries expected to be lost. A change in it goes to profit.",
        0.0,
        0,
        1,
    ),
)
LOAN_SETTINGS = (*PRODUCT_SETTINGS, *EXPENSE_SETTINGS)
"""Those of the `loan` model that its cash flows depend on. They serve `policies` alone."""

SETTINGS = (
    *FIRST_SETTINGS,
    *ACCOUNTING_SETTINGS,
    *CONTRACT_SETTINGS,
    *RISK_SETTINGS,
    *LOAN_SETTINGS,
    *FILE_SETTINGS,
    *READING_SETTINGS,
)
