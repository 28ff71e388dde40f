"""Solvency II aggregation."""

from collections.abc import Iterator
from datetime import date

from udfs.declaring import Argument, ArgumentError, Form, Rows, argument, worksheet_function
from xlmodel.frameworks.solvency import aggregation
from xlmodel.frameworks.solvency.rules import REGIMES, regime_at
from xlmodel.models.solvency.names import FRENCH
from xlmodel.tables.columns import DATE, EUR, TEXT
from xlmodel.tables.raw import is_blank
from xlmodel.tables.words import nearest, squeeze

_MODULES = {
    "life": aggregation.LIFE,
    "health_slt": aggregation.HEALTH_SLT,
    "health_nslt": aggregation.HEALTH_NSLT,
    "health_catastrophe": aggregation.HEALTH_CATASTROPHE,
    "health": aggregation.HEALTH,
    "nonlife": aggregation.NONLIFE,
    "default": aggregation.DEFAULT,
    "equity": aggregation.EQUITY,
    "bscr": aggregation.BSCR,
}
_INTANGIBLES = "intangibles"
_HEADERS = ("name", "label", "risk", "module", "nom", "libelle", "risque")


def _french(module: str) -> str:
    return "Actions" if module == "equity" else FRENCH[module]


def _spellings(module: str, risk: str) -> Iterator[str]:
    """Alone or after its module's name, in English or French, as the results write it."""
    start = "" if module == "bscr" else module.partition("_")[0] + "_"
    yield risk
    for name in (f"{module}_{risk}", start + risk):
        yield name
        if french := FRENCH.get(name):
            yield from (french, french.rpartition(":")[2], french.removeprefix(_french(module)))


def _charges(rows: Rows, risks: tuple[str, ...], module: str) -> dict[str, float]:
    known = {squeeze(name): risk for risk in risks for name in _spellings(module, risk)}
    if len(rows[0]) != 2:
        raise ArgumentError("charges: give two columns, the name and the amount.")
    is_header = squeeze(rows[0][0]) in _HEADERS and isinstance(rows[0][1], str)
    charges: dict[str, float] = {}
    for name, amount in rows[is_header:]:
        if is_blank(name) and is_blank(amount):
            continue
        if (risk := known.get(squeeze(name))) is None:
            raise ArgumentError(
                f"charges: '{name}' is not a risk of {module}. "
                f"Did you mean {nearest(str(name), risks)}?"
            )
        if risk in charges:
            raise ArgumentError(f"charges: {risk} is given twice. Keep one.")
        charges[risk] = Argument(argument(risk, EUR, "", low=0)).read(amount)
    return charges


@worksheet_function(
    argument("module", TEXT, "", choices={m: (_french(m),) for m in (*_MODULES, "market")}),
    Argument(
        argument("charges", TEXT, "Rows of a risk's name and its charge. A risk left out is nil."),
        Form.RANGE,
    ),
    argument(
        "rates_direction",
        TEXT,
        "For market: the interest shock that was the worse.",
        None,
        choices={"up": ("hausse",), "down": ("baisse",)},
    ),
    argument(
        "date", DATE, "Picks the rules in force. Left out, those of 2016.", None, date(1950, 1, 1)
    ),
)
def XLM_SCR(module: str, rows: Rows, rates_direction: str | None, day: date | None) -> float:
    """One module of the standard formula, aggregated from its charges."""
    regime = regime_at(day) if day else REGIMES["2016"]
    matrix = _MODULES.get(module) or aggregation.market_module(
        regime, rates_up=rates_direction == "up"
    )
    charges = _charges(
        rows, (*matrix.risks, _INTANGIBLES) if module == "bscr" else matrix.risks, module
    )
    if charges.get("interest") and rates_direction is None:
        raise ArgumentError(
            "rates_direction: say whether the interest charge comes from the up or the down shock."
        )
    intangibles = charges.pop(_INTANGIBLES, 0.0)
    return float(matrix.aggregate(charges)) + intangibles
