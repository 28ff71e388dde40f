"""The ORSA's settings: its mode, the board's appetite and the simulation."""

from xlmodel.basis.limits import MAX_SIMULATIONS
from xlmodel.models.common import FILE_SETTINGS, FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.orsa.inputs import CENTRAL
from xlmodel.models.shared.pricing import SEED
from xlmodel.models.solvency.settings import MARKET_SETTINGS
from xlmodel.tables.columns import ANNUAL_RATE, COUNT, FLAG, SHARE, TEXT, Column

DEFAULT_SIMULATIONS = 10_000
SETTINGS = (
    *FIRST_SETTINGS,
    Column(
        "mode",
        "Mode",
        TEXT,
        "thesis follows the source's formulas, errors included, to reproduce its figures.",
        "standard",
        choices={"standard": (), "thesis": ("mémoire",)},
    ),
    Column("scenario", "Scénario", TEXT, "The one that the accounts and capital show.", CENTRAL),
    Column("watch", "Seuil", SHARE, "The fall in margin that calls for a watch.", 0.1, 0.0001, 1),
    Column("alert", "Alerte", SHARE, "The fall in margin that raises an alert.", 0.2, 0.0001, 1),
    Column("watch_coverage", "Seuil de couverture", SHARE, "Of the SCR.", 1.5, 0, 10),
    Column("alert_coverage", "Alerte de couverture", SHARE, "Of the SCR.", 1.0, 0, 10),
    Column("target_coverage", "Couverture cible", SHARE, "Of the SCR.", 2.0, 0, 10),
    Column(
        "profit_appetite",
        "Appétence sur le résultat",
        SHARE,
        "The share of the plan's total margin that must be reached.",
        0.8,
        0,
        1,
    ),
    Column(
        "coverage_appetite",
        "Appétence sur la couverture",
        SHARE,
        "The share of the target coverage that must be kept every year.",
        0.75,
        0,
        1,
    ),
    Column(
        "tolerance",
        "Tolérance",
        SHARE,
        "The accepted chance of missing either. The value at risk is at the same level.",
        0.1,
        0.0001,
        0.5,
    ),
    Column(
        "plausible_shock",
        "Choc plausible",
        SHARE,
        "A limit that needs a larger relative move is flagged as implausible.",
        1.0,
        0,
        100,
    ),
    Column("tax_credit", "Crédit d'impôt", FLAG, "A cell's loss earns a tax credit.", True),
    Column(
        "share_unit_cost",
        "Partager le coût unitaire",
        FLAG,
        "A contract's covers share its unit cost, instead of each bearing it all.",
        False,
    ),
    Column(
        "simulations",
        "Simulations",
        COUNT,
        f"Left blank, none, or {DEFAULT_SIMULATIONS:,} with a risks table.",
        None,
        0,
        MAX_SIMULATIONS,
    ),
    SEED,
    Column(
        "persistence",
        "Persistance",
        SHARE,
        "The correlation of each random shock with that of the year before.",
        0.0,
        0,
        1,
    ),
    Column(
        "growth",
        "Croissance",
        ANNUAL_RATE,
        "Of new business in the exposure triangle. Left blank, that of the last generation.",
        None,
        -1,
        5,
    ),
    Column(
        "sample",
        "Échantillon",
        TEXT,
        "The row of out_statistics to draw as a histogram and a QQ plot. Left blank, the first.",
        None,
    ),
    *MARKET_SETTINGS,
    *READING_SETTINGS,
    *FILE_SETTINGS,
)
