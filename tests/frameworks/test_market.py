"""Curves and market risk against EIOPA's publications and the regulation's own figures."""

import numpy as np
import pandas as pd
import pytest

from tests.support.books import public_file
from xlmodel.basis.curves import Curve, flat_curve
from xlmodel.basis.extrapolation import SmithWilson, Smoothing, spot_rates
from xlmodel.frameworks.solvency import market
from xlmodel.frameworks.solvency.interest import shocked_curve, shocked_rates
from xlmodel.frameworks.solvency.rules import REGIMES

OLD, NEW = REGIMES["2016"], REGIMES["2027"]
YEARS = np.arange(1.0, 151)
BP = 1e-4
DATES = ("2015-12-31", "2018-12-31", "2022-12-31", "2024-12-31", "2026-06-30")


def eiopa(day, curve):
    spots = pd.read_csv(public_file("eiopa/eur_spot.csv")).query("date == @day")
    parameters = pd.read_csv(public_file("eiopa/eur_parameters.csv"))
    row = parameters.query("date == @day and curve == @curve").iloc[0]
    return spots, spots[f"spot_{curve}"].to_numpy(), row["ufr_percent"] / 100, row["alpha"]


@pytest.mark.parametrize("curve", ["no_VA", "with_VA"])
@pytest.mark.parametrize("day", DATES)
def test_smith_wilson_gives_eiopas_curves(day, curve):
    # The 20 liquid rates are published to 0.1 bp, which extrapolation magnifies.
    _, rates, ufr, alpha = eiopa(day, curve)
    for chosen in (alpha, None):
        fitted = SmithWilson.through(Curve(YEARS[:20], rates[:20]), ufr, chosen)
        assert fitted.spot_rates(YEARS) == pytest.approx(rates, abs=0.5 * BP)
        assert fitted.alpha == pytest.approx(alpha, abs=0.002)


@pytest.mark.parametrize(
    ("day", "curve", "alpha"),
    [
        ("2022-12-31", "no_VA", 0.120202),
        ("2026-06-30", "no_VA", 0.074509),
        ("2026-06-30", "with_VA", 0.05),
    ],
)
def test_alpha_is_the_smallest_that_brings_the_forward_within_a_point(day, curve, alpha):
    # github.com/simicd/smith-wilson-py/issues/1, worked out from the rounded rates to 6 decimals.
    _, rates, ufr, _ = eiopa(day, curve)
    fitted = SmithWilson.through(Curve(YEARS[:20], rates[:20]), ufr)
    assert fitted.alpha == pytest.approx(alpha, abs=1e-6)
    near = np.array([59.999, 60.001])
    forward = np.diff(near * np.log1p(fitted.spot_rates(near)))[0] / 0.002
    assert abs(forward - np.log1p(ufr)) <= 1.00001 * BP


@pytest.mark.parametrize("day", DATES[:3])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_2016_shocks_give_eiopas_shocked_curves(day, direction):
    # Both curves are rounded to 0.1 bp, and the upward shock magnifies the first rounding.
    spots, rates, _, _ = eiopa(day, "no_VA")
    shocked = shocked_curve(Curve(YEARS, rates), OLD, direction)
    assert shocked.spot_rates == pytest.approx(spots[f"no_VA_shock_{direction}"], abs=0.15 * BP)


@pytest.mark.parametrize(
    ("years", "rate", "up", "down"),
    [
        (0.5, 0.02, 0.02 * 1.61 + 0.0214, 0.02 * 0.42 - 0.0116),
        (10, 0.03, 0.03 * 1.30 + 0.0105, 0.03 * 0.60 - 0.0061),
        (20, 0.03, 0.03 * 1.25 + 0.0088, 0.03 * 0.50 - 0.0050),
        (70, 0.03, 0.03 * 1.205, 0.03 * 0.575),
        (1, -0.006, -0.006 * 1.61 + 0.0214, -0.0125),
        (20, -0.008, -0.008 * 1.25 + 0.0088, -0.00893),
    ],
)
def test_the_2027_shocks_follow_articles_166_and_167(years, rate, up, down):
    found = [shocked_rates(np.array([years]), np.array([rate]), NEW, d)[0] for d in ("up", "down")]
    assert found == pytest.approx([up, down], abs=1e-15)


def test_smoothing_follows_article_46():
    market_rates = Curve(np.array([10.0, 20, 30]), np.array([0.02, 0.025, 0.024]))
    to_20, to_30 = np.log(1.025**20 / 1.02**10) / 10, np.log(1.024**30 / 1.025**20) / 10
    last, ultimate = 0.4 * to_20 + 0.6 * to_30, np.log(1.033)
    forward = ultimate + (last - ultimate) * (1 - np.exp(-0.11 * 25)) / (0.11 * 25)
    expected = [0.02, 0.025, (1.025**20 * np.exp(25 * forward)) ** (1 / 45) - 1]
    smoothing = Smoothing(weights={20: 0.4, 30: 0.6})
    assert smoothing.spot_rates(market_rates, np.array([10.0, 20, 45])) == pytest.approx(expected)


def test_a_2027_shock_extrapolates_again_to_a_moved_ultimate_rate():
    curve = Curve(YEARS, Smoothing().spot_rates(flat_curve(0.02), YEARS))
    for direction, ultimate in (("up", 0.0345), ("down", 0.0315)):
        discount = shocked_curve(curve, NEW, direction).discount(np.array([149.0, 150]))
        assert discount[0] / discount[1] - 1 == pytest.approx(ultimate, abs=1e-7)
    assert (spot_rates(shocked_curve(flat_curve(0.0), NEW, "down"), YEARS) < 0).all()


def test_equity_shocks_keep_the_adjustment_in_the_corridor():
    assert market.equity_shock("type_1", 0.16, OLD) == pytest.approx(0.49)
    assert market.equity_shock("type_2", -0.16, NEW) == pytest.approx(0.36)
    assert market.equity_shock("infrastructure", 0.05, NEW) == pytest.approx(0.3385)
    losses = {"type_1": 20.0, "strategic_type_1": 10.0, "type_2": 25.0, "infrastructure": 15.0}
    assert market.equity_charge(losses) == pytest.approx((900 + 1600 + 1.5 * 1200) ** 0.5)


@pytest.mark.parametrize(
    ("step", "duration", "percent"),
    [
        (0, 0.2, 0.9),
        (2, 5, 7),
        (3, 7, 15.5),
        (4, 20, 46.5),
        (4, 22, 47.6),
        (7, 12, 25.9),
        (6, 99, 100),
    ],
)
def test_spread_shocks_follow_article_176(step, duration, percent):
    assert market.spread_shock(np.array(step), np.array(duration)) == pytest.approx(percent / 100)


def test_the_worse_rate_shock_picks_the_correlation():
    charges = {"interest_up": np.array([30.0, -5]), "interest_down": np.array([-9.0, 30])}
    for regime, correlation in ((OLD, 0.5), (NEW, 0.25)):
        found = market.market_scr(charges | {"spread": 40.0}, regime)["market"]
        assert found == pytest.approx([50, (2500 + 2400 * correlation) ** 0.5])
