"""One run of the experience model, and the tables that it gives."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.basis.blocks import Progress
from xlmodel.experience.cleaning import KEPT
from xlmodel.experience.reserve_factors import reserve_factors
from xlmodel.experience.scaling import scaled
from xlmodel.models.experience import lasting, onsets, references, rejections
from xlmodel.models.experience.checks import experience_checks
from xlmodel.models.experience.flags import OK
from xlmodel.models.experience.lasting import Lasting, by_month, by_segment, continuance_columns
from xlmodel.models.experience.study import ALL, Segment, Study, check_inputs
from xlmodel.models.frames import as_table, stacked, summary_rows
from xlmodel.models.model import Check, Inputs
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say


class ExperienceRun:
    def __init__(self, inputs: Inputs, findings: Findings) -> None:
        self.inputs, self.findings, tables = inputs, findings, inputs.tables
        check_inputs(inputs, findings)
        findings.stop_if_any()
        self.study = study = Study(inputs, findings)
        self.ages, self.confidence = study.scope.ages, inputs.settings["confidence"]
        exposure = tables.get("exposure")
        self.exposed = onsets.Exposed(study, exposure, findings) if exposure else None

        sexes = self.exposed.sexes if self.exposed else list(onsets.SEX_COLUMNS)
        self.reference_rates = references.reference_incidence(
            tables.get("reference_incidence"), sexes, self.ages, findings
        )
        self.reference = references.reference_continuance(tables, study, findings)
        self.weighed, method = {}, inputs.settings["credibility_method"]
        if "credibility" in tables:
            self.weighed = references.credibility_columns(tables["credibility"], method, findings)
        findings.stop_if_any()
        self._note_what_is_left_out()

    @property
    def verdicts(self) -> rejections.Verdicts:
        counted = {"incidence": self.exposed.uncounted} if self.exposed else {}
        return counted | {"continuance": self.study.claims.untimed}

    def _note_what_is_left_out(self) -> None:
        lists = [(self.study.table, np.any([v != KEPT for v in self.verdicts.values()], axis=0))]
        if self.exposed:
            lists.append((self.exposed.table, ~self.exposed.kept))
        elif self.reference_rates and not self.weighed:
            message = say("Without exposure or credibility, this table is not used.")
            self.findings.note(self.inputs.tables["reference_incidence"].header_place(), message)
        for table, left_out in lists:
            if left_out.any():
                message = say(
                    "Rows of {table} left out of a table: {count} of {rows}. The Rejections sheet "
                    "lists them.",
                    table=table.name,
                    count=left_out.sum(),
                    rows=len(table),
                )
                self.findings.note(table.header_place(), message)

    @property
    def settings(self) -> Mapping[str, Any]:
        return {key: self.inputs.settings[key] for key in self.inputs.settings.declared}

    @property
    def outputs(self) -> tuple[str, ...]:
        by_cause, both = len(self.study.causes) > 1, self.exposed and self.reference_rates
        wanted = {
            "out_incidence": self.exposed,
            "out_incidence_detail": self.exposed,
            "out_incidence_by_cause": self.exposed and by_cause,
            "out_continuance_by_cause": by_cause,
            "out_reference_map": self.reference,
            "out_scaling": self.reference or both,
            "out_scaled_incidence": both,
            "out_scaled_continuance": self.reference,
            "out_implied_continuance": "reference_factors" in self.inputs.tables,
            "out_credibility": self.weighed,
            "out_credible_incidence": self.weighed and self.reference_rates,
        }
        return tuple(t.name for t in self.inputs.model.outputs if wanted.get(t.name, True))

    @cached_property
    def fits(self) -> dict[Segment, Lasting]:
        grid, imposed = lasting.read_smoothings(self.inputs)
        return {
            key: lasting.fit(self.study, key, grid, imposed, self.findings)
            for key in self.study.segments
        }

    def _fits(self, *, by_cause: bool) -> dict[Segment, Lasting]:
        """The tables by cause where there are any; else, or if they are not wanted, the others."""
        causes = {key: fit for key, fit in self.fits.items() if by_cause and key.cause != ALL}
        return causes or {key: fit for key, fit in self.fits.items() if key.cause == ALL}

    @cached_property
    def rates(self) -> dict[Segment, onsets.Onsets]:
        if not self.exposed:
            return {}
        segments = (
            Segment(cause, sex) for cause in self.study.causes for sex in self.exposed.sexes
        )
        return {
            key: onsets.fit_onsets(self.exposed, key, self.fits, self.findings) for key in segments
        }

    def _factors(self, key: Segment) -> dict[str, Floats]:
        stays = {"raw": self.fits[key].raw.stay, "smoothed": self.fits[key].smoothed.stay}
        stays |= {"reference": self.reference[key.sex].values} if self.reference else {}
        interest = self.inputs.settings["technical_rate"]
        return {name: reserve_factors(stay, interest) for name, stay in stays.items()}

    def figures(self, progress: Progress) -> dict[str, float]:
        fits, kept = self._fits(by_cause=True), self.study.timed.sum()
        valued = (
            {name: cells[fit.open_cells].sum() for name, cells in self._factors(key).items()}
            for key, fit in fits.items()
        )
        reserves = pd.DataFrame(valued).sum()
        whole = [each.raw for key, each in self.rates.items() if key.cause == ALL]
        exposure = sum(raw.exposure.sum() for raw in whole)
        months = sum(f.claims @ reserve_factors(f.smoothed.stay)[:, 0] for f in fits.values())
        flags = [f.flags for f in self.fits.values()] + [r.flags for r in self.rates.values()]
        figures = {
            "claims": len(self.study.table),
            "continuance_claims": kept,
            "incidence_claims": (self.exposed.uncounted == KEPT).sum() if self.exposed else 0,
            "exposure_years": exposure,
            "mean_incidence": ratio(sum(raw.onsets.sum() for raw in whole), exposure),
            "mean_claim_months": months / kept,
            "open_claims": sum(len(fit.open_cells[0]) for fit in fits.values()),
            "open_claims_reserve": reserves["smoothed"],
            "smoothing_gap": ratio(reserves["smoothed"], reserves["raw"]) - 1,
            "reference_gap": ratio(reserves.get("reference", np.nan), reserves["smoothed"]) - 1,
            "flagged_cells": sum((cells != OK).sum() for cells in flags),
        }
        return {name: float(value) for name, value in figures.items()}

    def _incidence(self, cause: str) -> dict[str, Any]:
        own = {key.sex: each for key, each in self.rates.items() if key.cause == cause}
        rates, flags = (
            {sex: getattr(each, part) for sex, each in own.items()}
            for part in ("smoothed", "flags")
        )
        return onsets.incidence_columns(self.ages, rates, flags)

    def _incidence_detail(self, key: Segment) -> pd.DataFrame:
        columns = key._asdict() | onsets.onsets_detail(self.rates[key], self.ages, self.confidence)
        if self.reference_rates:
            columns["reference"] = (
                self.reference_rates[key.sex].values if key.cause == ALL else np.nan
            )
        return pd.DataFrame(columns)

    def _reference_incidence(self, change: Callable[[str, Floats], Floats]) -> dict[str, Any]:
        rates = {sex: change(sex, each.values) for sex, each in self.reference_rates.items()}
        flags = {sex: each.flags for sex, each in self.reference_rates.items()}
        return onsets.incidence_columns(self.ages, rates, flags)

    def _reference_continuance(self, change: Callable[[str, Floats], Floats]) -> pd.DataFrame:
        def columns(key: Segment, _: Lasting) -> dict[str, Any]:
            own = self.reference[key.sex]
            return continuance_columns(self.ages, 1 - change(key.sex, 1 - own.values), own.flags)

        return by_segment(self._fits(by_cause=False), columns)

    @cached_property
    def scaling(self) -> pd.DataFrame:
        rows = []
        for key, each in self.rates.items():
            if self.reference_rates and key.cause == ALL:
                seen = each.raw.exposure, each.raw.onsets, each.raw.claims.sum(), self.confidence
                found = references.scaling_rows(self.reference_rates[key.sex].values, *seen)
                rows += [{"table": "incidence", **key._asdict(), **row} for row in found]
        for key, fit in self.fits.items() if self.reference else ():
            stay, raw = self.reference[key.sex].values, fit.raw
            seen = raw.own_exposure, raw.own_exits, raw.own_exits.sum(), self.confidence
            for row in (
                *references.scaling_rows(1 - stay, *seen),
                *references.uncensored_rows(self.study, key, stay),
            ):
                rows.append({"table": "continuance", **key._asdict(), **row})
        return pd.DataFrame(rows)

    def _scaler(self, table: str) -> Callable[[str, Floats], Floats]:
        """A reference that expects no event is left as it is."""
        method = self.inputs.settings["scaling_method"]
        factors = self.scaling.set_index(["table", "cause", "sex", "method"])["factor"].fillna(1)
        return lambda sex, rates: np.where(
            rates < 1, scaled(rates.clip(0), factors[table, ALL, sex, method], method), 1.0
        )

    def _mean_factors(self) -> dict[str, Any]:
        means = sum(
            pd.DataFrame({name: fit.claims @ cells for name, cells in self._factors(key).items()})
            for key, fit in self._fits(by_cause=True).items()
        )
        return dict((means / self.study.timed.sum()).rename_axis("month").reset_index())

    def _segment_columns(self, name: str, key: Segment, fit: Lasting) -> dict[str, Any]:
        factors = self._factors(key)
        match name:
            case "out_reserve_factors":
                return by_month(self.ages, factors["smoothed"]) | {"flag": fit.row_flags}
            case "out_calibration":
                return lasting.calibration_columns(fit, self.confidence)
            case "out_smoothing_map":
                gaps = factors["smoothed"] / factors["raw"] - 1
                return by_month(self.ages, np.where(fit.raw.at_risk > 0, gaps, np.nan))
            case "out_reference_map":
                return by_month(self.ages, factors["reference"] / factors["smoothed"] - 1)
            case "out_continuance_detail":
                reference = self.reference[key.sex].values if self.reference else None
                return lasting.detail_columns(fit, self.ages, self.confidence, reference)
        return continuance_columns(self.ages, fit.smoothed.stay, fit.row_flags)

    def _lists(self) -> list[tuple[Any, rejections.Verdicts, str]]:
        lists = [(self.study.table, self.verdicts, "id")]
        if self.exposed:
            lists.append(
                (self.exposed.table, {"incidence": self.exposed.spells.unusable}, "person")
            )
        return lists

    def _columns(self, name: str, progress: Progress) -> Any:
        match name:
            case "out_summary":
                return summary_rows(self.inputs.model.figures, self.figures(progress))
            case "out_cleaning":
                return [
                    row
                    for table, verdicts, _ in self._lists()
                    for row in rejections.counts_by_rule(table.name, verdicts)
                ]
            case "out_rejections":
                return pd.concat(
                    (rejections.rejection_log(*each) for each in self._lists()), ignore_index=True
                )
            case "out_incidence":
                return self._incidence(ALL)
            case "out_incidence_by_cause":
                return stacked("cause", {c: self._incidence(c) for c in self.study.causes[1:]})
            case "out_incidence_detail":
                return pd.concat(map(self._incidence_detail, self.rates), ignore_index=True)
            case "out_mean_factors":
                return self._mean_factors()
            case "out_scaling":
                return self.scaling
            case "out_scaled_incidence":
                return self._reference_incidence(self._scaler("incidence"))
            case "out_scaled_continuance":
                return self._reference_continuance(self._scaler("continuance"))
            case "out_implied_continuance":
                return self._reference_continuance(lambda sex, rates: rates)
            case "out_credibility":
                return self.weighed
            case "out_credible_incidence":
                reference = self._reference_incidence(lambda sex, rates: rates)
                return references.credible_incidence(self.weighed, reference)
            case "out_continuance" | "out_continuance_by_cause":
                fits = self._fits(by_cause=name != "out_continuance")
            case _:
                fits = self.fits
        return by_segment(fits, lambda key, fit: self._segment_columns(name, key, fit))

    def tables(self, names: tuple[str, ...], progress: Progress) -> dict[str, pd.DataFrame]:
        tables = {}
        for done, name in enumerate(names, start=1):
            tables[name] = as_table(self.inputs.model.output(name), self._columns(name, progress))
            progress(done / len(names))
        return tables

    def checks(self, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
        return experience_checks(tables, self.inputs.settings["technical_rate"])
