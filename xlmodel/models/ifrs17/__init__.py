"""The IFRS 17 model: cash flows from any of three sources, closed year after year."""

from xlmodel.models.ifrs17.declared import contract_inputs as projected
from xlmodel.models.ifrs17.declared import inputs, outputs, workings
from xlmodel.models.ifrs17.declared.settings import SETTINGS
from xlmodel.models.ifrs17.example import ifrs17_example
from xlmodel.models.ifrs17.run import Ifrs17Run
from xlmodel.models.model import Model

MODEL = Model(
    name="ifrs17",
    title="IFRS 17, general model",
    settings=SETTINGS,
    inputs=(
        *(inputs.CURVES, inputs.ACTUALS, inputs.ESTIMATES, inputs.RISK_ADJUSTMENT, inputs.GROUPS),
        *(projected.MODEL_POINTS, projected.PRODUCTS, projected.LOSS_RATIOS, inputs.RISK_TABLE),
        *(projected.TRIANGLES, projected.DEVELOPMENT_FACTORS, projected.HISTORY),
        *(projected.SELECTION, projected.POLICIES, *projected.LOAN_TABLES, inputs.EARLIER_SETTINGS),
        *(inputs.TRANSITION, inputs.OPENING, inputs.OPENING_CONTRACTS, inputs.SENSITIVITIES),
    ),
    keys=projected.KEYS,
    outputs=(*outputs.STATEMENTS, *workings.WORKINGS, outputs.CLOSING, workings.CONTRACTS),
    figures=outputs.FIGURES,
    headlines=outputs.HEADLINES,
    summary_charts=(
        *outputs.CSM_STEPS.charts,
        *outputs.RUN_OFF.charts,
        *outputs.INCOME.charts,
    ),
    prepare=Ifrs17Run,
    example=ifrs17_example,
)
