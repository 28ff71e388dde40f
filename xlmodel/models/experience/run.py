"""One run of the experience model: which tables it gives, and what builds each."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from xlmodel.basis.blocks import Progress
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.notes import note_inputs
from xlmodel.models.experience.outputs import FIGURES
from xlmodel.models.experience.reports import continuance, incidence, rejections, scaling, summary
from xlmodel.models.experience.reports.checks import experience_checks
from xlmodel.models.frames import as_table, summary_rows
from xlmodel.models.model import Check, Inputs
from xlmodel.tables.problems import Findings

REPORTS: dict[str, Callable[[Estimates], Any]] = {
    "out_summary": lambda estimates: summary_rows(FIGURES, summary.figures(estimates)),
    "out_cleaning": rejections.counts_by_rule,
    "out_rejections": rejections.log,
    "out_incidence": incidence.table,
    "out_incidence_by_cause": incidence.by_cause,
    "out_incidence_detail": incidence.detail,
    "out_continuance": continuance.table,
    "out_continuance_by_cause": continuance.by_cause,
    "out_continuance_detail": continuance.detail,
    "out_reserve_factors": continuance.reserve_factors,
    "out_mean_factors": continuance.mean_factors,
    "out_calibration": continuance.calibration,
    "out_smoothing_map": continuance.smoothing_map,
    "out_reference_map": continuance.reference_map,
    "out_scaling": scaling.factors,
    "out_scaled_incidence": scaling.scaled_incidence,
    "out_scaled_continuance": scaling.scaled_continuance,
    "out_implied_continuance": scaling.implied_continuance,
    "out_credibility": lambda estimates: estimates.entities,
    "out_credible_incidence": scaling.credible_incidence,
}


class ExperienceRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.estimates = inputs, Estimates(inputs, findings)
        note_inputs(self.estimates, findings)

    @property
    def settings(self) -> Mapping[str, Any]:
        return {key: self.inputs.settings[key] for key in self.inputs.settings.declared}

    @property
    def outputs(self) -> tuple[str, ...]:
        given, estimates = self.inputs.tables, self.estimates
        by_cause = len(estimates.study.causes) > 1
        scales_incidence = "exposure" in given and "reference_incidence" in given
        optional = {
            "out_incidence": "exposure" in given,
            "out_incidence_detail": "exposure" in given,
            "out_incidence_by_cause": "exposure" in given and by_cause,
            "out_continuance_by_cause": by_cause,
            "out_reference_map": estimates.reference_continuance,
            "out_scaling": estimates.reference_continuance or scales_incidence,
            "out_scaled_incidence": scales_incidence,
            "out_scaled_continuance": estimates.reference_continuance,
            "out_implied_continuance": "reference_factors" in given,
            "out_credibility": "credibility" in given,
            "out_credible_incidence": "credibility" in given and "reference_incidence" in given,
        }
        return tuple(t.name for t in self.inputs.model.outputs if optional.get(t.name, True))

    def figures(self, progress: Progress) -> dict[str, float]:
        return summary.figures(self.estimates)

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        tables = {}
        for done, name in enumerate(names, start=1):
            tables[name] = as_table(self.inputs.model.output(name), REPORTS[name](self.estimates))
            progress(done / len(names))
        return tables

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return experience_checks(tables, self.inputs.settings["technical_rate"])
