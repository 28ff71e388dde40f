import numpy as np
import pandas as pd
import pytest

from tests.support.books import public_file
from udfs import XLM_CREDIBILITY, XLM_KAPLAN_MEIER, XLM_WHITTAKER
from udfs.declaring import ArgumentError
from xlmodel.experience import exposure, scaling
from xlmodel.experience.credibility import credibility
from xlmodel.experience.crude_rates import crude_rate, normal_quantile
from xlmodel.experience.reserve_factors import implied_stay, reserve_factors


def days(*texts):
    return np.array(texts, "datetime64[D]")


def test_a_late_entrant_is_not_at_risk_on_entry():
    # github.com/CamDavidsonPilon/lifelines/issues/497, confirmed with R.
    rows = XLM_KAPLAN_MEIER([1, 2, 4, 0, 0], [2, 10, 5, 4, 3], [1] * 5, [1, 2, 3, 4, 5, 10])
    assert np.array(rows)[:, 0] == pytest.approx([1, 2 / 3, 4 / 9, 2 / 9, 1 / 9, 0])


def test_channing_house_curves_match_r():
    # R survival 3.5-3, kept to at least 7 decimals.
    lives = pd.read_csv(public_file("durations/channing.csv")).query("exit >= entry")
    curves = pd.read_csv(public_file("durations/channing_km.csv")).fillna(0)
    for (sex, start), curve in curves.groupby(["sex", "from_age_months"]):
        own = lives[(lives["sex"] == sex) & (lives["exit"] > start)]
        columns = own["entry"].clip(start), own["exit"], own["cens"], curve["age_months"]
        found = XLM_KAPLAN_MEIER(*(column.tolist() for column in columns))
        np.testing.assert_allclose(found, curve[["survival", "greenwood_se"]], atol=1e-7)
    assert curves.groupby(["sex", "from_age_months"]).ngroups == 4


def test_without_censoring_greenwood_is_the_binomial_error():
    [[survival, error]] = XLM_KAPLAN_MEIER(0, list(range(1, 11)), [True] * 10, 3.5)
    assert (survival, error) == pytest.approx((0.7, (0.7 * 0.3 / 10) ** 0.5))


@pytest.mark.parametrize(("shape", "order"), [((12, 1), 2), ((7, 5), 2), ((6, 8), 3), ((1, 9), 1)])
def test_smoothing_solves_its_least_squares_problem(shape, order):
    random = np.random.default_rng(order)
    values, weights = random.random(shape), random.random(shape) * (random.random(shape) > 0.2)
    cells = np.eye(values.size).reshape(*shape, -1)
    down, across = (np.diff(cells, order, axis).reshape(-1, values.size) for axis in (0, 1))
    design = np.vstack([np.diag(np.sqrt(weights).ravel()), 3**0.5 * down, 0.5**0.5 * across])
    target = np.pad((np.sqrt(weights) * values).ravel(), (0, len(design) - values.size))
    smoothed = XLM_WHITTAKER(np.where(weights > 0, values, None), weights, 3, 0.5, order)
    np.testing.assert_allclose(np.ravel(smoothed), np.linalg.lstsq(design, target)[0], atol=1e-10)


def test_smoothing_keeps_the_weighted_total_and_mean_age():
    random, ages = np.random.default_rng(1), np.arange(40)
    values, weights = random.random(40), random.random(40)
    gaps = weights * (np.ravel(XLM_WHITTAKER(values, weights, 10)) - values)
    assert [gaps.sum(), gaps @ ages] == pytest.approx([0, 0], abs=1e-9)


def test_buhlmann_straub_by_hand():
    # Means 1 and 2, on volumes of 2. Within: (0.5 + 0.5) / 2. Between: (1 − 0.5) / 2. Z: 2 / 4.
    found = XLM_CREDIBILITY([[0.5, 1.5], [1.5, 2.5]], [[1, 1], [1, 1]])
    np.testing.assert_allclose(found, [[0.5, 1.25], [0.5, 1.75]])


def test_alike_entities_get_no_credibility():
    found = XLM_CREDIBILITY([[5, 15, None], [16, 6, 11]], [[10, 10, None], [10, 10, 10]])
    np.testing.assert_allclose(found, [[0, 1.06], [0, 1.06]])


def test_hardy_panjer_follows_its_formulas():
    # Written out for equal numbers of years, where every variance has the same credibility.
    random, entities, years = np.random.default_rng(3), 6, 9
    expected = random.uniform(50, 150, (entities, years))
    ratios = random.normal(np.linspace(0.7, 1.4, 6), np.geomspace(0.01, 0.2, 6), (years, 6)).T
    own = np.average(ratios, axis=1, weights=expected)
    s2 = (expected * (ratios - own[:, None]) ** 2).sum(axis=1) / (years - 1)
    m4 = (years - 1) * (s2**2).mean() / (years + 1)
    trust = 1 / (1 + 2 * m4 / (s2.var(ddof=1) - 2 * m4 / (years - 1)) / (years - 1))
    found = credibility(ratios * expected, expected, "hardy_panjer")
    assert 0 < trust < 1
    assert found.credible_variance == pytest.approx(trust * s2 + (1 - trust) * s2.mean())


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (XLM_KAPLAN_MEIER, ([0, 5], [3, 4], [1, 0], 1), "number 2 is not after its entry"),
        (XLM_KAPLAN_MEIER, ([0, 0], [3, 4], [1], 1), "same number of cells"),
        (XLM_KAPLAN_MEIER, ([0, 0], [3, 4], [1, 2], 1), "neither true nor false"),
        (XLM_WHITTAKER, ([1, 2, 3], [1, 0, 0], 1), "too few"),
        (XLM_WHITTAKER, ([1, None, 3], [1, 1, 1], 1), "blank"),
        (XLM_WHITTAKER, ([1, 2, 3], [1, -1, 1], 1), "too low"),
        (XLM_CREDIBILITY, ([[1, 2]], [[1, 1]]), "two entities"),
        (XLM_CREDIBILITY, ([[1, 2], [1, 1]], [[1, 0], [1, 1]]), "only one of"),
    ],
)
def test_bad_arguments_are_explained(function, arguments, message):
    with pytest.raises(ArgumentError, match=message):
        function(*arguments)


def test_reserve_factors_of_a_geometric_table():
    # P(0) = 0.9 (1 − 0.8³⁶) / 0.2 without interest; all three are given to 6 decimals.
    stay = np.full(36, 0.8)
    assert reserve_factors(stay)[[0, 35]] == pytest.approx([4.498540, 0.9], abs=1e-6)
    assert reserve_factors(stay, 0.03)[0] == pytest.approx(4.449954, abs=1e-6)
    for interest in (0, 0.03):
        assert implied_stay(reserve_factors(stay, interest), interest) == pytest.approx(stay)


def test_factors_rise_then_fall_when_early_exits_are_heavy():
    lasting = (1 + np.arange(37)) ** -1.2
    assert 0 < reserve_factors(lasting[1:] / lasting[:-1]).argmax() < 35


def test_the_hazard_factor_of_a_million_events():
    # Its standard error is 0.8 · π / √6 / 1000 = 0.001.
    hazards = np.random.default_rng(0).exponential(1 / 0.8, 10**6)
    assert scaling.uncensored_hazard_factor(hazards) == pytest.approx(0.8, abs=0.005)


def test_exposure_by_calendar_year():
    starts, ends = days("2019-07-01", "2020-01-01"), days("2021-01-11", "2020-02-01")
    found = exposure.by_calendar_year(starts, ends, range(2019, 2022), np.array([0, 1]))
    np.testing.assert_allclose(found, [[184 / 365, 1, 10 / 365], [0, 31 / 366, 0]])


def test_a_leap_day_birthday_falls_on_1_march():
    found = exposure.age_steps(days(*["2000-02-29"] * 2), days("2021-02-28", "2021-03-01"))
    assert found.tolist() == [20 * 366 + 365, 21 * 366]


def test_poisson_limits():
    # Garwood's 95% limits, as tabulated to 3 decimals: 0 to 3.689, and 4.795 to 18.390.
    found = crude_rate(np.array([0.0, 10.0]), 1.0)
    assert [*found.low, *found.high] == pytest.approx([0, 4.795, 3.689, 18.390], abs=5e-4)
    assert normal_quantile(0.95) == pytest.approx(1.95996, abs=5e-6)


def test_the_heaviest_smoothing_gives_the_least_squares_polynomial_or_is_refused():
    # At a weight of 1e12 the exact solution is within 1e-7 of that limit.
    ages, values = np.arange(20), 1 + np.random.default_rng(0).random(20)
    cubic = np.polynomial.Polynomial.fit(ages, values, 3)(ages)
    assert np.ravel(XLM_WHITTAKER(values, 1, 1e12, None, 4)) == pytest.approx(cubic, abs=1e-7)
    with pytest.raises(ArgumentError, match="too small for this smoothing"):
        XLM_WHITTAKER(values, 1e-6, 1e12)
