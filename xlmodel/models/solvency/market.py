"""The rules, the curve and the equity market, from their settings and tables."""

import math
from dataclasses import replace

from xlmodel.basis.extrapolation import LARGEST_ALPHA, ExtrapolationError, Smoothing
from xlmodel.frameworks.solvency.environment import Environment, Rates
from xlmodel.frameworks.solvency.rules import REGIMES, regime_at
from xlmodel.models.assumptions import CURVE
from xlmodel.models.bases import read_curve
from xlmodel.models.model import Inputs
from xlmodel.models.pricing import SOLVENCY_SETTINGS
from xlmodel.tables.columns import ANNUAL_RATE, FACTOR, FLAG, SHARE, YEARS, Column
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import sound_rows
from xlmodel.tables.table import InputTable, Shape
from xlmodel.tables.words import say

_EURO = Smoothing()
MARKET_SETTINGS = (
    next(column for column in SOLVENCY_SETTINGS if column.key == "regime"),
    Column(
        "symmetric_adjustment",
        "Ajustement symétrique",
        SHARE,
        "Added to the equity shocks, within each regime's corridor.",
        0.0,
        -0.5,
        0.5,
    ),
    Column(
        "volatility_adjustment",
        "Correction pour volatilité",
        ANNUAL_RATE,
        "As published for the valuation date. Give the curve and best estimates without it.",
        0.0,
        -0.02,
        0.02,
    ),
    Column(
        "spread_sensitivity",
        "Sensibilité aux spreads",
        SHARE,
        "The company's ratio that scales that adjustment under the 2027 rules.",
        1.0,
        0,
        1,
    ),
    Column(
        "extrapolate",
        "Extrapoler",
        FLAG,
        "The curve holds market rates, and its long end is to be built.",
        False,
    ),
    Column(
        "ufr",
        "Taux à terme ultime",
        ANNUAL_RATE,
        "The ultimate forward rate: the euro's for 2026. Check it for any other year.",
        _EURO.ufr,
        0,
        0.1,
    ),
    Column(
        "last_liquid_point",
        "Dernier point liquide",
        YEARS,
        "Also the first smoothing point of the 2027 rules.",
        _EURO.first_point_years,
        1,
        100,
    ),
    Column(
        "smith_wilson_alpha",
        "Alpha de Smith-Wilson",
        FACTOR,
        "Left blank, the smallest that converges in time.",
        None,
        0.01,
        LARGEST_ALPHA,
    ),
    Column(
        "smoothing_alpha",
        "Alpha de lissage",
        FACTOR,
        "The speed of convergence under the 2027 rules; up to 0.2 while it is phased in.",
        _EURO.alpha,
        0.01,
        LARGEST_ALPHA,
    ),
)
MARKET_TABLES = (
    replace(CURVE, required=False),
    InputTable(
        "forward_weights",
        "2027 rules: each maturity's weight in the last liquid forward rate. Left out, the first "
        "smoothing point has it all.",
        Shape.RECORDS,
        (
            Column("maturity", "Maturité", YEARS, low=1, high=150),
            Column("weight", "Poids", SHARE, "They add up to 1.", low=0, high=1),
        ),
        unique="maturity",
    ),
)


def _forward_weights(inputs: Inputs, longest: float, findings: Findings) -> dict[float, float]:
    table, point = inputs.tables.get("forward_weights"), inputs.settings["last_liquid_point"]
    rows = sound_rows(table)
    for row in rows:
        if not point <= row["maturity"] <= longest:
            message = say("Use a maturity from last_liquid_point to the end of the curve.")
            findings.refuse(row.place("maturity"), message)
    total = sum(row["weight"] for row in rows)
    if table and table.sound.all() and not math.isclose(total, 1, abs_tol=1e-6):
        message = say("The weights add up to {total}. Make them add up to 1.", total=f"{total:g}")
        findings.refuse(table.header_place("weight"), message)
    return {row["maturity"]: row["weight"] for row in rows}


def read_environment(inputs: Inputs, findings: Findings) -> Environment:
    settings, table = inputs.settings, inputs.tables.get("curve")
    # A valuation date that could not be read has been refused already.
    dated = regime_at(settings["valuation_date"] or REGIMES["2016"].applies_from)
    regime = REGIMES.get(settings["regime"], dated)
    spread = settings["volatility_adjustment"] / dated.volatility_share
    plain = Environment(
        regime, None, settings["symmetric_adjustment"], spread, settings["spread_sensitivity"]
    )
    if table is None or not table.sound.all():
        if table is None and (weights := inputs.tables.get("forward_weights")):
            findings.note(weights.header_place(), say("This is not used without a curve."))
        if table is None and spread:
            findings.note(
                settings.place("volatility_adjustment"), say("This is not used without a curve.")
            )
        return plain

    curve = read_curve(table)
    smoothing = Smoothing(
        settings["ufr"],
        settings["last_liquid_point"],
        settings["smoothing_alpha"],
        _forward_weights(inputs, curve.maturities_years[-1], findings),
    )
    alpha, extrapolate = settings["smith_wilson_alpha"], settings["extrapolate"]
    rates = Rates(curve, dated.smooths_curve, smoothing, alpha, extrapolate)
    try:
        rates.smith_wilson.spot_rates(rates.years)
        if spread:
            rates.adjusted(False, spread * REGIMES["2016"].volatility_share)
    except ExtrapolationError:
        message = say("Smith-Wilson gives no curve from these rates. Check them, ufr and alpha.")
        findings.refuse(table.header_place("rate"), message)
        return plain
    return replace(plain, rates=rates)
