"""Lines of business from the volumes table and the products, today and as they run off."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.frameworks.solvency.lines import DEVIATIONS, LIFE_LINES, MULTI_YEAR_WEIGHT, Line
from xlmodel.frameworks.solvency.tree import names_under
from xlmodel.models.solvency.assets import currency_of
from xlmodel.models.solvency.products import YEAR_ENDS, Product
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import Row
from xlmodel.tables.words import say

_APPLIES_TO = {
    "discretionary_benefits": ("with_profit",),
    "expenses": ("unit_linked",),
    "capital_at_risk": tuple(LIFE_LINES),
    "later_premiums": tuple(DEVIATIONS),
    "multi_year_premiums": tuple(DEVIATIONS),
}


def straight_run_off(duration_years: float) -> Floats:
    """The share left at each year end, falling evenly so that the shares add up to the duration."""
    return np.maximum(1 - np.arange(YEAR_ENDS) / (2 * max(duration_years, 1) - 1), 0)


def _line(kind: str, given: Mapping[str, Any], product: Product | None = None) -> Line:
    """`given` has the cells that are filled in."""
    values = dict(given)
    if product:
        values.setdefault("premiums", float(product.premiums[0]))
        for key in ("best_estimate", "recoverables"):
            if (series := getattr(product, key)) is not None:
                values[key] = float(series[0])
    premiums, share = values.get("premiums", 0.0), values.get("ceded_share", 0.0)
    claims = values.get("claims_provision", 0.0)
    best_estimate = values.get("best_estimate", claims + values.get("discretionary_benefits", 0.0))
    later = values.get("later_premiums", 0.0)
    return Line(
        kind=kind,
        premiums=premiums,
        earlier_premiums=values.get("earlier_premiums", premiums),
        next_premiums=values.get("next_premiums", premiums),
        written_premiums=values.get("written_premiums", premiums),
        later_premiums=later + MULTI_YEAR_WEIGHT * values.get("multi_year_premiums", 0.0),
        ceded_share=share,
        best_estimate=best_estimate,
        claims_provision=claims,
        discretionary_benefits=values.get("discretionary_benefits", 0.0),
        recoverables=values.get("recoverables", share * best_estimate),
        capital_at_risk=values.get("capital_at_risk", 0.0),
        expenses=values.get("expenses", 0.0),
        diversification=values.get("diversification", 1.0),
        currency=values.get("currency", "EUR"),
        duration_years=values.get("duration", 0.0),
        cash_flows=product.outgo if product else None,
        shocked_elsewhere=bool(product and product.has_rate_shocks),
        on_market_rates=bool(product and product.on_market_rates),
    )


def run_off(line: Line, product: Product | None) -> Line:
    """The line at every year end. What a product does not give falls in a straight line."""
    amounts: dict[str, Any] = {}
    if product and product.outgo is not None:
        earned = np.hstack([line.earlier_premiums, line.premiums, product.premiums])
        amounts |= {"earlier_premiums": earned[:-2], "premiums": earned[1:-1]}
    if product and product.best_estimate is not None:
        ceded = line.ceded_share * product.best_estimate
        amounts["best_estimate"] = product.best_estimate
        amounts["recoverables"] = ceded if product.recoverables is None else product.recoverables
    return replace(line.scaled(straight_run_off(line.duration_years)), **amounts)


def _check(row: Row, product: Product | None, findings: Findings) -> None:
    for key, kinds in _APPLIES_TO.items():
        if row[key] and row["line"] not in kinds:
            findings.refuse(row.place(key), say("This does not apply to this row. Clear it."))
    for key in ("best_estimate", "recoverables") if product else ():
        if row[key] is not None and getattr(product, key) is not None:
            findings.refuse(row.place(key), say("The product's results give this. Clear it."))


def _note_diversification(rows: Sequence[Row], findings: Findings) -> None:
    for row in rows:
        highest = max(other["diversification"] for other in rows if other["line"] == row["line"])
        if row["diversification"] < (highest if row["line"] in DEVIATIONS else 1):
            message = say("This is not used: only a non-life or NSLT line has one, its highest.")
            findings.note(row.place("diversification"), message)


def _note_mismatch(line: Line, product: Product, findings: Findings) -> None:
    """A product's results hold its recoverables, but not the cash flows that it cedes."""
    if line.kind in DEVIATIONS and product.charges.keys() & {*names_under("health_slt")}:
        message = say(
            "This product has SLT charges, and its line adds premium risk. Use health_slt."
        )
        findings.note(product.place, message)
    cedes = product.recoverables is not None and product.recoverables.any()
    if cedes and not line.ceded_share and product.outgo is not None and not line.shocked_elsewhere:
        message = say(
            "This product is reinsured. With no ceded_share in volumes, its interest risk is gross."
        )
        findings.note(product.place, message)
    elif line.ceded_share and not cedes and product.charges:
        message = say(
            "ceded_share leaves this product's charges as they are. Run it with its treaties."
        )
        findings.note(product.place, message)


def read_lines(
    rows: Sequence[Row],
    products: Mapping[str, Product],
    defaults: Mapping[str, Mapping[str, float]],
    findings: Findings,
) -> list[tuple[Line, Product | None]]:
    """`defaults` fills the blanks of a line that has one row, or stands for one that has none."""
    lines: list[tuple[Line, Product | None]] = []
    unused, kinds = dict(products), [row["line"] for row in rows]
    for row in rows:
        name = row.one_of("product", products, findings)
        if name and name not in unused:
            findings.refuse(row.place("product"), say("A product belongs to one row. Keep one."))
        product, kind = unused.pop(name or "", None), row["line"]
        _check(row, product, findings)
        given = {key: cell for key, cell in row.cells.items() if cell is not None}
        fallback = defaults.get(kind, {}) if kinds.count(kind) == 1 else {}
        given["currency"] = currency_of(row, findings)
        line = _line(kind, {**fallback, **given}, product)
        lines.append((line, product))
        has_claims = "claims_provision" in {*fallback, *given}
        if kind in DEVIATIONS and line.best_estimate and not has_claims:
            message = say("This line has no claims_provision, and so no reserve risk.")
            findings.note(row.place("claims_provision"), message)
    lines += [(_line(kind, each), None) for kind, each in defaults.items() if kind not in kinds]
    for name, product in unused.items():
        message = say(
            "{name} has no row in volumes. It counts as life business, with year 1's premiums "
            "and no capital at risk.",
            name=name,
        )
        findings.note(product.place, message)
        lines.append((_line("life", {}, product), product))
    for line, product in lines:
        if product:
            _note_mismatch(line, product, findings)
    _note_diversification(rows, findings)
    return lines
