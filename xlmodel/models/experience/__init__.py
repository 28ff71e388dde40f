"""The experience model: from a claims file to the tables that the other models read."""

from xlmodel.models.experience.example import experience_example
from xlmodel.models.experience.inputs import KEYS, SETTINGS, TABLES
from xlmodel.models.experience.outputs import FIGURES, OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.experience.run import ExperienceRun
from xlmodel.models.model import Model

MODEL = Model(
    name="experience",
    title="Experience tables",
    settings=SETTINGS,
    inputs=TABLES,
    keys=KEYS,
    outputs=OUTPUTS,
    figures=FIGURES,
    headlines=tuple(figure.key for figure in FIGURES),
    summary_charts=SUMMARY_CHARTS,
    prepare=ExperienceRun,
    example=experience_example,
)
