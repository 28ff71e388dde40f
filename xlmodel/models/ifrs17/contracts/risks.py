"""The `risks` input, as the model of the risk adjustment at each closing."""

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.ifrs17.risk import RISKS, RiskModel
from xlmodel.models.ifrs17.timeline import Timeline
from xlmodel.models.shared.correlations import whole_matrix
from xlmodel.tables.problems import Findings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

ILLUSTRATIVE_SHOCKS = np.array([0.05, 0.05, 0.1, 0.05])
ILLUSTRATIVE_VOLATILITIES = np.array([0.1, 0.15, 0.2, 0.05])


def _correlations(rows: Table, findings: Findings) -> Floats:
    typed = np.column_stack([rows.numbers(risk) for risk in RISKS])
    return whole_matrix(
        typed, lambda row, column: rows.place(row, RISKS[column]), rows.place(0, RISKS[0]), findings
    )


def read_risk_models(timeline: Timeline, findings: Findings) -> dict[int, RiskModel]:
    table, models = timeline.tables.get("risks"), {}
    if table is None:
        message = say(
            "There is no risks table, so the risk adjustment rests on illustrative volatilities. "
            "Give your own."
        )
        findings.note(timeline.inputs.settings.place("ra_confidence"), message)
    for closing in timeline.closings:
        parameters = ILLUSTRATIVE_SHOCKS, ILLUSTRATIVE_VOLATILITIES, np.eye(len(RISKS))
        if rows := timeline.rows_at("risks", closing):
            named = rows["risk"].tolist()
            if missing := [risk for risk in RISKS if risk not in named]:
                message = say("The risk {name} is missing. Add a row for it.", name=missing[0])
                findings.refuse(rows.place(0, "risk"), message)
            else:
                rows = rows.rows(np.array([named.index(risk) for risk in RISKS]))
                shocks, volatilities = rows.numbers("shock"), rows.numbers("volatility")
                parameters = shocks, volatilities, _correlations(rows, findings)
        models[closing] = RiskModel(
            *parameters,
            timeline.setting("ra_confidence", closing),
            timeline.setting("ra_diversification", closing),
            timeline.inputs.settings["incurred_claims_ra"],
        )
    return models
