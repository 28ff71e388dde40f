"""The ORSA model: from a plan and a risk appetite to limits, probabilities, budget and capital."""

from xlmodel.models.model import Model
from xlmodel.models.orsa import inputs
from xlmodel.models.orsa.example import orsa_example
from xlmodel.models.orsa.experience.inputs import EXPERIENCE_TABLES
from xlmodel.models.orsa.experience.outputs import EXPERIENCE_OUTPUTS
from xlmodel.models.orsa.outputs import OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.orsa.outputs.figures import FIGURES, HEADLINES
from xlmodel.models.orsa.run import OrsaRun
from xlmodel.models.orsa.settings import SETTINGS
from xlmodel.models.solvency.inputs import MARKET_TABLES, PRODUCT_TABLES

MODEL = Model(
    name="orsa",
    title="ORSA",
    settings=SETTINGS,
    inputs=(
        *(inputs.PLAN, inputs.SCENARIOS, inputs.RISKS, inputs.CORRELATIONS, inputs.BUDGET),
        *EXPERIENCE_TABLES,
        *(inputs.COMPANIES, *inputs.CAPITAL_TABLES, *MARKET_TABLES, *PRODUCT_TABLES),
    ),
    keys=(),
    outputs=(*OUTPUTS, *EXPERIENCE_OUTPUTS),
    figures=FIGURES,
    headlines=HEADLINES,
    summary_charts=SUMMARY_CHARTS,
    prepare=OrsaRun,
    example=orsa_example,
)
