"""The settings of the market and of a company. The ORSA has the same ones."""

from dataclasses import replace

from xlmodel.basis.extrapolation import LARGEST_ALPHA, Smoothing
from xlmodel.models.common import FIRST_SETTINGS, READING_SETTINGS
from xlmodel.models.shared.pricing import SOLVENCY_SETTINGS, TAX_RATE
from xlmodel.tables.columns import ANNUAL_RATE, EUR, FACTOR, FLAG, SHARE, YEARS, Column

_SHARED = {column.key: column for column in SOLVENCY_SETTINGS}
_EURO = Smoothing()
MARKET_SETTINGS = (
    _SHARED["regime"],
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
TERMS = (
    Column("foreseeable_dividends", "Dividendes prévisibles", EUR, "Taken off tier 1.", 0.0, low=0),
    Column(
        "future_profits",
        "Bénéfices futurs",
        EUR,
        "Taxable profits shown to follow a loss. They add to the tax relief in the SCR.",
        0.0,
        low=0,
    ),
    Column(
        "absolute_minimum",
        "Plancher absolu",
        EUR,
        "Of the MCR; it is indexed every five years. Left blank, 4.0m for life business, 2.7m "
        "for non-life, or both.",
        None,
        low=0,
    ),
    Column(
        "risk_margin",
        "Marge de risque",
        EUR,
        "Left blank, the cost of holding the SCR as it runs off.",
        None,
        low=0,
    ),
)
"""Settings of the solvency model, and columns of the ORSA's companies."""
SETTINGS = (
    *FIRST_SETTINGS,
    *MARKET_SETTINGS,
    replace(TAX_RATE, help="For deferred tax."),
    replace(
        _SHARED["deferred_tax_liability"],
        help="Net. It caps the tax relief in the SCR. A balance_sheet gives its own.",
    ),
    *TERMS,
    *READING_SETTINGS,
)
