"""The gmdb model: floor guarantees on unit-linked savings, reserved, priced and stressed."""

from dataclasses import replace

from xlmodel.models.gmdb.declared import inputs, outputs
from xlmodel.models.gmdb.declared.extract_inputs import CONTRACTS, EXTRACTS, FUND, FUND_TYPE
from xlmodel.models.gmdb.declared.report_outputs import REPORTS
from xlmodel.models.gmdb.declared.settings import SETTINGS
from xlmodel.models.gmdb.declared.study_outputs import STRESSES, STUDIES
from xlmodel.models.gmdb.example import gmdb_example
from xlmodel.models.gmdb.run import GmdbRun
from xlmodel.models.model import Model
from xlmodel.models.shared import assumptions
from xlmodel.models.shared import outputs as shared

MODEL = Model(
    name="gmdb",
    title="Unit-linked floor guarantee",
    settings=SETTINGS,
    inputs=(
        inputs.POLICIES,
        *inputs.RATE_TABLES,
        inputs.CURVE,
        inputs.ASSETS,
        inputs.PROXY,
        *EXTRACTS,
    ),
    keys=(
        *CONTRACTS.columns,
        *inputs.POINT_COLUMNS,
        *(FUND, FUND_TYPE),
        *(
            assumptions.AGE,
            assumptions.POLICY_YEAR,
            replace(assumptions.COMPLETED_YEARS, aliases=("anc", "seniority")),
            assumptions.BIRTH_YEAR,
        ),
    ),
    outputs=(
        shared.SUMMARY,
        *(
            outputs.LEGS,
            outputs.CASH_FLOWS,
            outputs.RESERVES,
            outputs.SCR,
            shared.SCR_STEPS,
            outputs.EXPOSURES,
        ),
        *STUDIES,
        *REPORTS,
        *(outputs.POLICY_LEGS, outputs.POLICIES),
    ),
    figures=outputs.FIGURES,
    headlines=outputs.HEADLINES,
    summary_charts=(
        *outputs.LEGS.charts,
        *shared.SCR_STEPS.charts,
        *outputs.RESERVES.charts,
        *STRESSES.charts,
    ),
    prepare=GmdbRun,
    example=gmdb_example,
)
