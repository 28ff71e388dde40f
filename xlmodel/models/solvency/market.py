"""The rules, the curve and the equity market, from their settings and tables."""

import math
from dataclasses import replace

from xlmodel.basis.extrapolation import ExtrapolationError, Smoothing
from xlmodel.frameworks.solvency.environment import Environment, Rates
from xlmodel.frameworks.solvency.rules import REGIMES, regime_at
from xlmodel.models.model import Inputs
from xlmodel.models.shared.bases import read_curve
from xlmodel.tables.problems import Findings
from xlmodel.tables.rows import sound_rows
from xlmodel.tables.words import say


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
