"""The long end of a risk-free curve."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from udfs.declaring import Argument, ArgumentError, Form, argument, worksheet_function
from xlmodel.basis.arrays import Floats
from xlmodel.basis.curves import Curve
from xlmodel.basis.extrapolation import LARGEST_ALPHA, ExtrapolationError, SmithWilson, Smoothing
from xlmodel.tables.columns import ANNUAL_RATE, FACTOR, NUMBER, SHARE, YEARS

_MARKET = (
    Argument(argument("maturities", NUMBER, "Liquid, in years.", low=0.001, high=200), Form.VECTOR),
    Argument(
        argument("rates", ANNUAL_RATE, "Their zero-coupon rates.", low=-0.1, high=1), Form.VECTOR
    ),
    argument("ufr", ANNUAL_RATE, "The ultimate forward rate.", low=0, high=0.2),
)
_TARGETS = Argument(
    argument("targets", NUMBER, "The maturities wanted.", low=0.001, high=1000), Form.VECTOR
)


def _curve(maturities: Floats, rates: Floats) -> Curve:
    if len(maturities) != len(rates):
        raise ArgumentError("rates: give one rate for each maturity.")
    if len(np.unique(maturities)) < len(maturities):
        raise ArgumentError("maturities: one is given twice. Keep one.")
    order = np.argsort(maturities)
    return Curve(maturities[order], rates[order])


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ExtrapolationError:
        raise ArgumentError(
            "rates: Smith-Wilson gives no curve from these. Check them, ufr and alpha."
        ) from None


@worksheet_function(
    *_MARKET,
    _TARGETS,
    argument(
        "alpha", FACTOR, "Left out, the smallest that converges in time.", None, 0.01, LARGEST_ALPHA
    ),
)
def XLM_SMITH_WILSON(
    maturities: Floats, rates: Floats, ufr: float, targets: Floats, alpha: float | None
) -> Floats:
    """Spot rates from the Smith-Wilson method, as EIOPA applies it under the 2016 rules."""
    with _explained():
        return SmithWilson.through(_curve(maturities, rates), ufr, alpha).spot_rates(targets)


@worksheet_function(*_MARKET)
def XLM_SMITH_WILSON_ALPHA(maturities: Floats, rates: Floats, ufr: float) -> float:
    """The smallest alpha, from 0.05, that brings forward rates within 1 bp of the UFR in time."""
    with _explained():
        return SmithWilson.through(_curve(maturities, rates), ufr).alpha


@worksheet_function(
    *_MARKET,
    _TARGETS,
    argument("first_point", YEARS, "The first smoothing point.", 20, 1, 100),
    argument("alpha", FACTOR, "The speed of convergence.", 0.11, 0.01, LARGEST_ALPHA),
    Argument(
        argument(
            "weights",
            SHARE,
            "Of each maturity from first_point on, in the last liquid forward rate. Left out, "
            "first_point has it all.",
            None,
            0,
            1,
        ),
        Form.VECTOR,
    ),
)
def XLM_EXTRAPOLATE(
    maturities: Floats,
    rates: Floats,
    ufr: float,
    targets: Floats,
    first_point: int,
    alpha: float,
    weights: Floats,
) -> Floats:
    """Spot rates from the extrapolation of the 2027 rules."""
    curve, by_maturity = _curve(maturities, rates), None
    if weights.tolist() != [None]:
        later = maturities[maturities >= first_point]
        if len(later) != len(weights) or None in weights.tolist() or abs(weights.sum() - 1) > 1e-6:
            raise ArgumentError(
                "weights: give one for each maturity from first_point on, adding up to 1."
            )
        by_maturity = dict(zip(later.tolist(), weights.tolist(), strict=True))
    return Smoothing(ufr, first_point, alpha, by_maturity).spot_rates(curve, targets)
