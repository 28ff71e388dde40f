"""The solvency model: the whole standard formula for one company."""

from xlmodel.models.common import FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.model import Model
from xlmodel.models.pricing import SOLVENCY_SETTINGS
from xlmodel.models.solvency.company import TERMS
from xlmodel.models.solvency.example import solvency_example
from xlmodel.models.solvency.inputs import COMPANY_TABLES, PRODUCT_TABLES
from xlmodel.models.solvency.market import MARKET_SETTINGS, MARKET_TABLES
from xlmodel.models.solvency.outputs import FIGURES, HEADLINES, OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.solvency.run import SolvencyRun
from xlmodel.tables.columns import SHARE, Column

MODEL = Model(
    name="solvency",
    title="Standard formula",
    settings=(
        *FIRST_SETTINGS,
        *MARKET_SETTINGS,
        Column("tax_rate", "Taux d'impôt", SHARE, "For deferred tax.", 0.25, 0, 1),
        next(column for column in SOLVENCY_SETTINGS if column.key == "deferred_tax_liability"),
        *TERMS,
        *READING_SETTINGS,
    ),
    inputs=(*COMPANY_TABLES, *MARKET_TABLES, *PRODUCT_TABLES),
    keys=(),
    outputs=OUTPUTS,
    figures=FIGURES,
    headlines=HEADLINES,
    summary_charts=SUMMARY_CHARTS,
    prepare=SolvencyRun,
    example=solvency_example,
)
