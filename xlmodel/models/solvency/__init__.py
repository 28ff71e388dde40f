"""The solvency model: the whole standard formula for one company."""

from xlmodel.models.model import Model
from xlmodel.models.solvency.example import solvency_example
from xlmodel.models.solvency.inputs import COMPANY_TABLES, MARKET_TABLES, PRODUCT_TABLES
from xlmodel.models.solvency.outputs import FIGURES, HEADLINES, OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.solvency.run import SolvencyRun
from xlmodel.models.solvency.settings import SETTINGS

MODEL = Model(
    name="solvency",
    title="Standard formula",
    settings=SETTINGS,
    inputs=(*COMPANY_TABLES, *MARKET_TABLES, *PRODUCT_TABLES),
    keys=(),
    outputs=OUTPUTS,
    figures=FIGURES,
    headlines=HEADLINES,
    summary_charts=SUMMARY_CHARTS,
    prepare=SolvencyRun,
    example=solvency_example,
)
