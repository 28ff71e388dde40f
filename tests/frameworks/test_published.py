"""Figures printed in Afoumado's thesis on loan insurance, and in two insurers' 2024 SFCRs.

They are printed in whole units, hence tolerances of 1.
"""

import numpy as np
import pytest

from udfs import XLM_SCR
from xlmodel.frameworks import accounts, profitability, reinsurance
from xlmodel.frameworks.solvency.counterparty import type_1_charge


@pytest.mark.parametrize(
    ("module", "charges", "published"),
    [
        (
            "life",
            {
                "mortality": 7_483_321,
                "expense": 179_275,
                "lapse": 9_069_163,
                "catastrophe": 16_642_037,
            },
            23_595_790,
        ),
        (
            "life",
            {"mortality": 104_104, "expense": 1_727, "lapse": 10_504, "catastrophe": 440_952},
            480_777,
        ),
        (
            "health_slt",
            {"longevity": 10_548, "disability": 20_986_983, "expense": 404_480, "lapse": 5_612_541},
            21_975_180,
        ),
        (
            "health_slt",
            {"longevity": 4_936, "disability": 229_694, "expense": 15_328, "lapse": 4_198_121},
            4_213_728,
        ),
        # Intesa Sanpaolo Protezione.
        ("health", {"nslt": 294_037.6, "catastrophe": 4_351.5}, 295_155.5),
        (
            "bscr",
            {"market": 36_528, "default": 80_303, "health": 295_156, "nonlife": 278_992},
            467_914,
        ),
        # CNP Vita Assicura.
        (
            "life",
            {
                "mortality": 51_184,
                "longevity": 14_735,
                "disability": 985,
                "expense": 75_968,
                "lapse": 441_940,
                "catastrophe": 10_450,
            },
            496_048,
        ),
        (
            "market",
            {
                "interest": 172_772,
                "equity": 200_205,
                "property": 79_706,
                "spread": 307_698,
                "concentration": 3_069,
                "currency": 48_529,
            },
            576_753,
        ),
        ("bscr", {"market": 1_067_691, "default": 53_518, "life": 857_937}, 1_545_451),
    ],
)
def test_aggregation(module, charges, published):
    assert XLM_SCR(module, list(charges.items()), "up") == pytest.approx(published, abs=1)


def test_bscr_from_the_unrounded_modules():
    life = {
        "mortality": 7_483_321,
        "expense": 179_275,
        "lapse": 9_069_163,
        "catastrophe": 16_642_037,
    }
    health = {"longevity": 10_548, "disability": 20_986_983, "expense": 404_480, "lapse": 5_612_541}
    modules = [
        ["life", XLM_SCR("life", [*life.items()])],
        ["health", XLM_SCR("health_slt", [*health.items()])],
    ]
    assert XLM_SCR("bscr", modules) == pytest.approx(36_040_680, abs=1)


@pytest.mark.parametrize(("day", "correlation"), [("2027-01-29", 0.5), ("2027-01-30", 0.25)])
def test_interest_and_spread_correlation_changes_in_2027(day, correlation):
    assert XLM_SCR("market", [["interest", 3], ["spread", 4]], "down", day) == pytest.approx(
        (25 + 24 * correlation) ** 0.5
    )


def test_surplus():
    treaty = reinsurance.Treaty("", "surplus", (True,), retention=30_000, lines=3)
    assert reinsurance.ceded_shares([treaty], np.array([80_000.0]), 1).item() == 0.625


def test_stop_loss():
    treaty = reinsurance.Treaty("", "stop_loss", (True,), priority=1.2, limit=0.2)
    assert reinsurance.stop_loss(
        treaty, np.array([135.0]), np.array([100.0])
    ).item() == pytest.approx(15)


def test_technical_result_and_investment_income():
    # The thesis counts the claims reserve within its claims of 8,729,136.
    flows = (23_847_873, 9_203_337, 8_729_136 - 1_607_616, 251_783)
    ledger = accounts.Ledger(
        *(np.array([amount]) for amount in flows), np.array([0, 1_607_616 + 968_699])
    )
    lines = accounts.technical_account(ledger, np.array([0.02 - 0.003]), np.zeros(1))
    assert lines["investment_income"].item() == pytest.approx(21_899, abs=1)
    assert lines["technical_result"].item() == pytest.approx(4_716_817, abs=1)


def test_tax_without_and_with_losses_carried_forward():
    results, rates = (
        np.array([-12_185_743, 307_693, 4_022_276, 9_000_000]),
        np.array([0.31, 0.31, 0.28, 0.25]),
    )
    assert accounts.tax(results, rates, carry_losses_forward=False)[:3] == pytest.approx(
        [0, 95_385, 1_126_237], abs=1
    )
    assert accounts.tax(results, rates, carry_losses_forward=True) == pytest.approx(
        [0, 0, 0, 0.25 * results.sum()]
    )


def test_rorac_and_vif_over_scr():
    capital, cost = 237_986_440, 1_141_731
    economy = profitability.Economy(np.ones(2), np.zeros(2), np.zeros(2), cost / capital)
    account = dict.fromkeys(
        ("premiums", "commissions", "claims", "expenses", "reserve_change"), np.zeros(1)
    )
    measures = profitability.value_measures(
        account | {"net_result": np.array([15_180_710.0])}, np.array([capital, 0.0]), economy
    )
    assert (measures["rorac"], measures["vif_scr"]) == pytest.approx((0.0638, 0.0590), abs=5e-5)


@pytest.mark.parametrize(
    ("profits", "year"), [([-10, 4, 7, 1], 2), ([-10, 12, -5, 4], 3), ([-10, 4, 4], np.nan)]
)
def test_payback_is_the_year_from_which_the_deficit_is_gone_for_good(profits, year):
    np.testing.assert_equal(
        profitability.return_measures(np.array(profits, float))["payback_year"], year
    )


@pytest.mark.parametrize(("p", "multiple"), [(0.0005, 3), (0.012, 5)])
def test_splitting_one_reinsurer_in_two_lowers_the_default_charge(p, multiple):
    # Article 201 with one class: V_inter on the total, V_intra on each name.
    variance = (p * (1 - p)) ** 2 / (2.5 * p - p**2) * 100**2 + 1.5 * p * (1 - p) / (2.5 - p) * (
        60**2 + 40**2
    )
    assert type_1_charge(np.array([p, p]), np.array([60.0, 40.0])) == pytest.approx(
        multiple * variance**0.5
    )
