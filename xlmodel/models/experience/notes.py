"""What the reader of a study should know of its inputs."""

import numpy as np

from xlmodel.experience.cleaning import KEPT
from xlmodel.models.experience.continuance_fit import read_smoothings
from xlmodel.models.experience.estimates import Estimates
from xlmodel.models.experience.reports.rejections import cleaned_lists
from xlmodel.models.setting_rules import note_idle_settings
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say


def _note_rows_left_out(estimates: Estimates, findings: Findings) -> None:
    for table, verdicts, _ in cleaned_lists(estimates):
        left_out = np.any([rules != KEPT for rules in verdicts.values()], axis=0)
        if left_out.any():
            message = say(
                "Rows of {table} left out of a table: {count} of {rows}. The Rejections sheet "
                "lists them.",
                table=table.name,
                count=left_out.sum(),
                rows=len(table),
            )
            findings.note(table.header_place(), message)


def _note_unseen_days(estimates: Estimates, findings: Findings) -> None:
    """A reference continuance would remove the short claims a second time."""
    study = estimates.study
    if days := study.claims.deferred_days[study.timed].min():
        message = say(
            "No deferred period is under {days} days, so shorter claims are unseen. Do not use "
            "these tables for a shorter period, nor their incidence with a reference continuance, "
            "scaled or not.",
            days=days,
        )
        findings.note(study.table.header_place("deferred_days"), message)


def _note_idle_inputs(estimates: Estimates, findings: Findings) -> None:
    inputs, claims, exposure = estimates.inputs, estimates.study.table, estimates.exposure
    has_entities = estimates.entities is not None
    if estimates.reference_incidence and not exposure and not has_entities:
        message = say("Without exposure or credibility, this table is not used.")
        findings.note(inputs.tables["reference_incidence"].header_place(), message)
    has_paid_days = all(key in claims for key in ("paid", "first_paid_date", "last_paid_date"))
    orders_are_read = "calibration" not in inputs.tables or read_smoothings(inputs)[1]
    is_scaled = estimates.reference_continuance or (exposure and estimates.reference_incidence)
    matters = {
        "max_daily_benefit": has_paid_days or "daily_benefit" in claims,
        "deferred_correction": exposure and "deferred_days" in claims,
        "incidence_smoothing": exposure,
        "incidence_order": exposure,
        "age_order": orders_are_read,
        "duration_order": orders_are_read,
        "scaling_method": is_scaled,
        "credibility_method": has_entities,
    }
    note_idle_settings(inputs.settings, matters, findings)


def note_inputs(estimates: Estimates, findings: Findings) -> None:
    _note_rows_left_out(estimates, findings)
    _note_unseen_days(estimates, findings)
    _note_idle_inputs(estimates, findings)
