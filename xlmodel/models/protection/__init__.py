"""The protection model: income protection joined to accounts, Solvency II and embedded value."""

from xlmodel.models.model import Model
from xlmodel.models.protection.example import protection_example
from xlmodel.models.protection.figures import FIGURES, HEADLINES
from xlmodel.models.protection.inputs import KEYS, TABLES
from xlmodel.models.protection.outputs import OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.protection.run import ProtectionRun
from xlmodel.models.protection.settings import SETTINGS

MODEL = Model(
    name="protection",
    title="Income protection",
    settings=SETTINGS,
    inputs=TABLES,
    keys=KEYS,
    outputs=OUTPUTS,
    figures=FIGURES,
    headlines=HEADLINES,
    summary_charts=SUMMARY_CHARTS,
    prepare=ProtectionRun,
    example=protection_example,
)
