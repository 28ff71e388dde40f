"""The optional inputs of model points, each against the same thing worked in plain loops."""

from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.support.books import figures, frame
from tests.support.closings import (
    POINT,
    PRODUCT,
    RISKS,
    a_year_on,
    by_year,
    close,
    naive_bel,
    naive_deviation,
    naive_flows,
    point_inputs,
)

Z_70 = NormalDist().inv_cdf(0.7)


def bel(point, product):
    return naive_bel(naive_flows(point, product), 0.02)


def test_age_limits_and_a_settlement_table():
    # Aged 42 and a half: disability ends in 30 months, and the whole cover in 90.
    inputs = point_inputs(product={"disability_max_age": 45, "death_max_age": 50}, rate=0)
    inputs["settlement"] = frame("month share", (1, 0.25), (5, 0.75))
    premiums, claims = np.zeros((2, 200))
    for month in range(90):
        paid = 1000 * 0.9 ** (month / 12) * 300 / 12
        premiums[month] = paid * (0.6 + 0.4 * (month < 30))
        claims[[month + 1, month + 5]] += paid * 0.6 * 0.3 * np.array([0.25, 0.75])
        if month < 30:
            claims[month:90] += paid * 0.4 * 0.5 / (90 - month)
    found = close(inputs)["out_monthly"].reindex(range(200), fill_value=0)
    np.testing.assert_allclose(found["premiums"], premiums, atol=1e-8)
    np.testing.assert_allclose(found["claims"], claims, atol=1e-8)


def test_dates_and_a_term_in_years_give_the_same_point():
    inputs = point_inputs()
    inputs["model_points"] = (
        inputs["model_points"]
        .drop(columns=["entry_age", "elapsed_months", "term_months"])
        .assign(birth_date=date(1983, 7, 1), start_date=date(2023, 7, 1), term_years=15)
    )
    assert figures(close(inputs))["bel"] == pytest.approx(bel(POINT, PRODUCT))


@pytest.mark.parametrize("units", ["premiums", "claims"])
def test_loss_ratios_by_year_and_the_release_by_other_units(units):
    inputs = point_inputs(*a_year_on(), coverage_units=units, rate=0)
    inputs["loss_ratios"] = frame("portfolio year death disability", ("Home", 4, 0.6, 0.2))
    premiums = naive_flows(POINT, PRODUCT)["premiums"].to_numpy()
    ratios = np.where(np.arange(len(premiums)) < 36, 0.6 * 0.3 + 0.4 * 0.5, 0.6 * 0.6 + 0.4 * 0.2)
    served = premiums * (ratios if units == "claims" else 1)
    years = by_year(close(inputs))
    assert years["bel"][0] == pytest.approx(premiums @ (ratios + 0.25 - 1))
    assert years["csm_release"][1] / years["csm"][1] == pytest.approx(
        served[:12].sum() / served[12:].sum()
    )


def test_the_risk_adjustment_risk_by_risk_and_on_both_reserves():
    point = POINT | {"death_reserve": 1200, "disability_reserve": 9000}
    row = close(point_inputs(point))["out_risk_adjustment"].iloc[0]
    keys = ("death_loss_ratio", "disability_loss_ratio", "lapse_rate", "expenses")
    for key, (risk, shock, volatility) in zip(keys, RISKS.iloc[:, :3].to_numpy(), strict=True):
        up, down = (bel(POINT, PRODUCT | {key: PRODUCT[key] * (1 + s)}) for s in (shock, -shock))
        assert row[risk] == pytest.approx(volatility * (up - down) / (2 * shock))
    discount = 1.02 ** -(np.arange(1, 151) / 12)
    death, disability = 0.1 * 1200 * discount[:12].mean(), 0.15 * 9000 * discount.mean()
    variance = death**2 + disability**2 + 2 * 0.25 * death * disability
    assert row["lic_ra"] == pytest.approx(Z_70 * variance**0.5)


def test_each_closing_has_its_own_confidence_and_volatilities():
    before, after = a_year_on()
    inputs = point_inputs(before, after, ra_confidence=0.9)
    inputs["earlier_settings"] = frame("closing ra_confidence ra_diversification", (0, 0.7, 0.2))
    inputs["risks"] = pd.concat(
        [RISKS.assign(closing=0), RISKS.assign(closing=1, volatility=2 * RISKS["volatility"])]
    )
    first, second = (
        naive_deviation(lambda p, at=at: bel(at, p), PRODUCT) for at in (before, after)
    )
    assert close(inputs)["out_balance_sheet"]["lrc_ra"].tolist() == pytest.approx(
        [0.8 * Z_70 * first, 2 * NormalDist().inv_cdf(0.9) * second]
    )
