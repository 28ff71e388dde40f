"""The loan model: the loan product joined to accounts, reinsurance and Solvency II."""

from xlmodel.models.loan.example import loan_example
from xlmodel.models.loan.inputs import KEYS, TABLES
from xlmodel.models.loan.outputs import OUTPUTS, SUMMARY_CHARTS
from xlmodel.models.loan.run import LoanRun
from xlmodel.models.loan.settings import SETTINGS
from xlmodel.models.model import Model
from xlmodel.models.shared.outputs import FIGURES, HEADLINES

MODEL = Model(
    name="loan",
    title="Loan insurance",
    settings=SETTINGS,
    inputs=TABLES,
    keys=KEYS,
    outputs=OUTPUTS,
    figures=FIGURES,
    headlines=HEADLINES,
    summary_charts=SUMMARY_CHARTS,
    prepare=LoanRun,
    example=loan_example,
)
