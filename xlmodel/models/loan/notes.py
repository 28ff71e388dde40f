"""Notes on sound inputs that may not do what the user meant."""

import numpy as np

from xlmodel.models.model import Inputs
from xlmodel.models.setting_rules import note_idle, note_idle_settings
from xlmodel.products.loan.book import Book
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say


def note_future_business(inputs: Inputs, book: Book, findings: Findings) -> None:
    if len(rows := book.rows[book.loans["entry"] > 0]):
        message = say(
            "Loans that start after the valuation date: {count}. They count in reserves and "
            "SCR from their start, and so in today's risk margin and PVFP.",
            count=len(rows),
        )
        findings.note(inputs.tables["policies"].place(rows.min(), "start_date"), message)


def note_idle_inputs(inputs: Inputs, book: Book, findings: Findings) -> None:
    """The inputs of a rate grid may wait for their target, and a grid has borrowers of its own."""
    settings, loans = inputs.settings, book.loans
    if settings["grid_target"] is not None:
        return
    is_covered, lacks_tariff = loans["disability_months"] > 0, np.isnan(loans["own_tariff"])
    is_noted_already = "waiting_days" not in inputs.tables["policies"]
    tables = {
        "incidence": is_covered.any() or is_noted_already,
        "tariff": lacks_tariff[:, 0].any() or (lacks_tariff[:, 1] & is_covered).any(),
    }
    for name, matters in tables.items():
        if name in inputs.tables and not matters:
            note_idle(name, inputs.tables[name].header_place(), findings)
    matter = {
        "premium_tax": "grid_loans" in inputs.tables,
        "expense_inflation": settings["expense_per_policy"],
        "acquisition_per_policy": (loans["elapsed_months"] == 0).any(),
    }
    note_idle_settings(settings, matter, findings)
