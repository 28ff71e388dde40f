"""All that one study reads and estimates. A table is fitted when it is first asked for."""

from functools import cached_property

from xlmodel.basis.arrays import Floats
from xlmodel.experience.reserve_factors import reserve_factors
from xlmodel.models.experience import references
from xlmodel.models.experience.continuance_fit import (
    ContinuanceFit,
    fit_continuance,
    read_smoothings,
)
from xlmodel.models.experience.entities import weigh_entities
from xlmodel.models.experience.exposure import Exposure
from xlmodel.models.experience.incidence_fit import IncidenceFit, fit_incidence
from xlmodel.models.experience.study import ALL, Segment, Study, check_inputs
from xlmodel.models.model import Inputs
from xlmodel.models.shared.assumptions import SEX
from xlmodel.tables.problems import Findings


class Estimates:
    """The two references are by sex, and empty if they are not given. Raises InputError."""

    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.findings, tables = inputs, findings, inputs.tables
        check_inputs(inputs, findings)
        findings.stop_if_any()
        self.study = study = Study(inputs, findings)
        self.ages = study.scope.ages
        self.exposure = None
        if "exposure" in tables:
            self.exposure = Exposure(study, tables["exposure"], findings)

        sexes = self.exposure.sexes if self.exposure else list(SEX.choices)
        self.reference_incidence = references.reference_incidence(
            tables.get("reference_incidence"), sexes, self.ages, findings
        )
        self.reference_continuance = references.reference_continuance(tables, study, findings)
        self.entities = None
        if "credibility" in tables:
            method = inputs.settings["credibility_method"]
            self.entities = weigh_entities(tables["credibility"], method, findings)
        findings.stop_if_any()

    @cached_property
    def continuance(self) -> dict[Segment, ContinuanceFit]:
        grid, imposed = read_smoothings(self.inputs)
        return {
            segment: fit_continuance(self.study, segment, grid, imposed, self.findings)
            for segment in self.study.segments
        }

    @property
    def finest_continuance(self) -> dict[Segment, ContinuanceFit]:
        """The tables by cause if there are any, so that each claim is in exactly one."""
        by_cause = {key: fit for key, fit in self.continuance.items() if key.cause != ALL}
        return by_cause or self.continuance

    @cached_property
    def incidence(self) -> dict[Segment, IncidenceFit]:
        if not self.exposure:
            return {}
        segments = [Segment(c, sex) for c in self.study.causes for sex in self.exposure.sexes]
        return {
            segment: fit_incidence(self.exposure, segment, self.continuance, self.findings)
            for segment in segments
        }

    def reserve_factors(self, segment: Segment) -> dict[str, Floats]:
        """At the technical rate, as [age, month]: raw, smoothed, and of any reference."""
        fit = self.continuance[segment]
        stays = {"raw": fit.raw.stay, "smoothed": fit.smoothed.stay}
        if self.reference_continuance:
            stays["reference"] = self.reference_continuance[segment.sex].values
        interest = self.inputs.settings["technical_rate"]
        return {name: reserve_factors(stay, interest) for name, stay in stays.items()}
