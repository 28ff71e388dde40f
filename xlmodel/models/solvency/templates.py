"""The rows of the reporting templates, with EIOPA's codes where the formula has them."""

from collections.abc import Mapping
from math import nan
from typing import Any

from xlmodel.frameworks.solvency import lines
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.tree import PARTS, Charges
from xlmodel.frameworks.solvency.undertaking import Assessment, notional_minimums
from xlmodel.models.solvency.names import label

NO_CODE = "-"
_LIFE_ROWS = {"mortality": 100, "longevity": 200, "disability": 300}
_LATER_LIFE_ROWS = {
    **{"lapse": 400, "lapse_up": 410, "lapse_down": 420, "lapse_mass": 430},
    **{"expense": 500, "revision": 600},
}


def _under(module: str, rows: dict[str, int]) -> dict[str, int]:
    return {f"{module}_{risk}": code for risk, code in rows.items()}


def _uncoded(*names: str) -> dict[str, int]:
    return dict.fromkeys(names, 0)


MODULE_ROWS = {
    "out_market": _uncoded(
        "market_interest",
        *PARTS["market_interest"],
        *PARTS["market"][1:],
        "market_diversification",
        "market",
    ),
    "out_default": _uncoded(*PARTS["default"], "default_diversification", "default"),
    "out_life": {  # S.26.03
        **_under("life", _LIFE_ROWS | _LATER_LIFE_ROWS),
        **{"life_catastrophe": 700, "life_diversification": 800, "life": 900},
    },
    "out_health": {  # S.26.04
        **_under("health", _LIFE_ROWS | {"medical": 310, "income": 340} | _LATER_LIFE_ROWS),
        **{"health_slt_diversification": 700, "health_slt": 800},
        **_under("health_nslt", {"premium_reserve": 1100, "lapse": 1200, "diversification": 1300}),
        "health_nslt": 1400,
        **_under("health", {"mass_accident": 1500, "concentration": 1510, "pandemic": 1520}),
        **{"health_catastrophe_diversification": 1530, "health_catastrophe": 1540},
        **{"health_diversification": 1600, "health": 1700},
    },
    "out_nonlife": _uncoded(*PARTS["nonlife"], "nonlife_diversification", "nonlife"),
}
_SCR_ROWS = {  # S.25.01
    **{"market": 10, "default": 20, "life": 30, "health": 40, "nonlife": 50},
    **{"diversification": 60, "intangibles": 70, "bscr": 100, "operational": 130},
    **{"provisions_adjustment": 140, "tax_adjustment": 150},
    **{"scr_before_add_on": 200, "add_on": 210, "scr": 220},
}
_MCR_ROWS = {  # S.28.01
    "linear_nonlife": 10,
    **{"medical_expense": 20, "income_protection": 30, "workers_compensation": 40},
    **{"miscellaneous": 130, "linear_life": 200, "guaranteed_benefits": 210},
    **{"discretionary_benefits": 220, "unit_linked": 230, "other_life": 240},
    **{"capital_at_risk": 250, "linear_mcr": 300, "scr": 310, "mcr_cap": 320, "mcr_floor": 330},
    **{"combined_mcr": 340, "absolute_minimum": 350, "mcr": 400},
}
_SEGMENT_ROWS = {
    **{"medical_expense": 1000, "income_protection": 1010, "workers_compensation": 1020},
    **{"health_nslt": 1040, "miscellaneous": 0},
}
Rows = list[dict[str, Any]]


def _row(name: str, code: int, **amounts: Any) -> dict[str, Any]:
    shown = "diversification" if name.endswith("diversification") else name
    cells = {key: float(amount) for key, amount in amounts.items()}
    return {
        "name": name,
        "code": f"R{code:04d}" if code else NO_CODE,
        "label": label(shown),
        **cells,
    }


def _with_diversification(values: Mapping[str, Amount], charges: Charges) -> dict[str, Amount]:
    """That between a module's parts. A product's charge that comes with no parts has none."""
    found = dict(values)
    for module, names in PARTS.items():
        parts = sum(values[name] for name in names)
        whole = 0.0 if module in charges.fixed else charges.added.get(module, 0.0)
        found[f"{module}_diversification"] = values[module] - whole - parts if parts else 0.0
    return found | {"diversification": found["bscr_diversification"]}


def _net_and_gross(assessment: Assessment) -> tuple[dict[str, Amount], dict[str, Amount]]:
    company, found = assessment.company, assessment.modules
    return (
        _with_diversification(found.net, company.net_charges or company.charges),
        _with_diversification(found.gross, company.charges),
    )


def module_rows(table: str, assessment: Assessment) -> Rows:
    net, gross = _net_and_gross(assessment)
    codes = MODULE_ROWS[table]
    return [_row(name, code, net=net[name], gross=gross[name]) for name, code in codes.items()]


def scr_rows(assessment: Assessment) -> Rows:
    (net, gross), totals = _net_and_gross(assessment), assessment.requirement
    gross |= totals
    net |= {"intangibles": totals["intangibles"], "bscr": totals["net_bscr"]}
    return [
        _row(name, code, net=net.get(name, nan), gross=gross[name])
        for name, code in _SCR_ROWS.items()
    ]


def mcr_rows(assessment: Assessment) -> Rows:
    figures, rows = assessment.figures, []
    values = figures | lines.minimum_bases(assessment.company.lines)
    for name, code in _MCR_ROWS.items():
        amount = values.get(f"{name}_provisions", values.get(name))
        rows.append(_row(name, code, amount=amount, premiums=values.get(f"{name}_premiums", nan)))
    if figures["linear_life"] and figures["linear_nonlife"]:
        notional = notional_minimums(figures).items()
        rows += [_row(name, 0, amount=amount, premiums=nan) for name, amount in notional]
    return rows


def segment_rows(assessment: Assessment) -> Rows:
    segments = {kind: lines.segment(assessment.company.lines, kind) for kind in lines.DEVIATIONS}
    health = [segments[kind] for kind in lines.HEALTH_SEGMENTS.risks]
    whole = {key: sum(each[key] for each in health) for key in health[0]}
    charge = assessment.computed_charges.get("health_nslt_premium_reserve", 0.0)
    whole["deviation"] = charge / 3 / whole["volume"] if whole["volume"] else 0.0
    segments["health_nslt"] = whole | {"diversification": nan}
    return [_row(name, code, **segments[name]) for name, code in _SEGMENT_ROWS.items()]
