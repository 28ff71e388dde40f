"""The sheets that a guarantee's trace starts from: its terms, and its rates year by year."""

from dataclasses import replace

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.products.gmdb.book import Book
from xlmodel.products.gmdb.lives import HARDSHIP
from xlmodel.products.gmdb.strips import market_strips
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say
from xlmodel.workbook.report.pages import EDITABLE, GENERAL, Page
from xlmodel.workbook.report.sheets import HEADER_ROW
from xlmodel.workbook.report.tables import put_table, stored
from xlmodel.workbook.trace.expressions import Expression, reference
from xlmodel.workbook.trace.steps import AMOUNT, PROBABILITY, WHOLE

_RATE = "0.0000%"


def _terms(book: Book, settings: Settings) -> dict[str, tuple[float, str]]:
    """Each with its format. An infinite one does not apply."""
    contract, scenario, group = book.contracts, book.terms.scenario, book.contracts.classes[0]
    own_rate = settings["scenario_interest_rate"]
    amounts = {key: getattr(contract, key)[0] for key in ("savings", "unit_linked", "floor", "cap")}
    rates = {
        **{key: getattr(contract, key)[0] for key in ("volatility", "fee", "floor_growth")},
        **{key: settings[key] for key in ("interest_rate", "admin_expense")},
        "management_charge": settings["management_charge"]
        if settings["market_consistent"]
        else np.inf,
        "scenario_volatility": contract.scenario_volatility[0]
        if scenario.unit_linked_only
        else scenario.volatility,
        "scenario_interest_rate": np.inf if own_rate is None else own_rate,
        "scenario_recovery": scenario.recovery,
        "scenario_euro_return": scenario.euro_return,
    }
    years = {
        "years_to_term": book.lives.term_years[group],
        "switch_age": settings["switch_age"],
        "end_age": settings["end_age"],
    }
    kinds = ((amounts, AMOUNT), (rates, _RATE), (years, WHOLE))
    return {
        key: (float(value), shown)
        for values, shown in kinds
        for key, value in values.items()
        if np.isfinite(value)
    }


def _rates(book: Book) -> dict[str, tuple[str, Floats, str]]:
    """Each with its label and format."""
    lives, terms, group = book.lives, book.terms, book.contracts.classes[0]
    columns: dict[str, tuple[str, Floats, str]] = {}
    both = (lives.first, lives.second) if lives.joint[group] else (lives.first,)
    for number, life in enumerate(both, start=1):
        suffix = f" {number}" if lives.joint[group] else ""
        ages, mortality, accident = (rates[group].astype(float) for rates in life)
        columns[f"age_{number}"] = say("Age") + suffix, ages, WHOLE
        columns[f"mortality_{number}"] = say("Annual mortality") + suffix, mortality, PROBABILITY
        columns[f"accident_{number}"] = say("Accidental deaths") + suffix, accident, PROBABILITY
    columns["lapse"] = say("Annual lapse"), lives.lapse[group], PROBABILITY
    if lives.trigger[group] == HARDSHIP:
        columns["hardship"] = say("Hardship"), lives.hardship[group], PROBABILITY
    if lives.on_risk[group]:
        columns["tariff"] = say("Tariff, times the fee"), lives.tariff[group], PROBABILITY
    if not np.array_equal(terms.discount, terms.market_discount):
        factors = terms.market_discount[1:]
        columns["market_discount"] = say("Market discount factor"), factors, PROBABILITY

    def simulated(discount: Floats) -> Floats:
        return market_strips(book.contracts, terms, discount, lives.cover_years).top_ups[0]

    if book.contracts.ratchet[0]:
        columns["put"] = say("Simulated put"), simulated(terms.discount), AMOUNT
        if "market_discount" in columns:
            on_curve = simulated(terms.market_discount)
            columns["market_put"] = say("Simulated put, on the curve"), on_curve, AMOUNT
    return columns


class Basis:
    """Cells that the formulas read. `book` has one contract."""

    def __init__(self, policy: Page, rates: Page, book: Book, settings: Settings) -> None:
        self.book, self.terms = book, dict[str, Expression]()
        put_table(policy, HEADER_ROW, 0, ["name", "value"], [], [GENERAL] * 2, [True, False])
        policy.widths |= {0: 28, 1: 18}
        for row, (key, (value, shown)) in enumerate(
            _terms(book, settings).items(), start=HEADER_ROW + 1
        ):
            policy.write(row, 0, key)
            policy.names[f"gmdb_{key}"] = policy.write(
                row, 1, stored(value), replace(EDITABLE, right=True), shown
            )
            self.terms[key] = Expression(f"gmdb_{key}", value)

        self.rates = _rates(book)
        labels, columns, formats = zip(*self.rates.values(), strict=True)
        years = range(1, len(columns[0]) + 1)
        put_table(rates, HEADER_ROW, 0, [say("Year")], [[year] for year in years], [WHOLE], [False])
        rows = [[*map(stored, row)] for row in zip(*columns, strict=True)]
        self._area = put_table(
            rates, HEADER_ROW, 1, labels, rows, formats, [False] * len(labels), EDITABLE
        )
        rates.frozen = (HEADER_ROW + 1, 1)

    def rate(self, key: str, year: int) -> Expression:
        return reference(
            self._area.cell(year, list(self.rates).index(key)), float(self.rates[key][1][year - 1])
        )
