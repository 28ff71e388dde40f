"""Optional inputs, each against the articles worked by hand."""

from datetime import date
from math import hypot, sqrt

import pytest

from tests.support.books import figures, frame
from tests.support.solvency import FLAT, column, run
from udfs import XLM_SCR


def losses(results):
    return column(results, "out_counterparties", "loss_given_default")


def test_collateral_pledges_and_derivatives_in_the_loss_given_default():
    counterparties = frame(
        "name type amount mitigation collateral pledged",
        ("Plain", "reinsurer", 100, 40, 15, False),
        ("Pledged", "reinsurer", 100, 40, 15, True),
        ("Swap", "derivative", -10, 50, 6, False),
        ("Broker", "receivable", 20, None, 5, False),
    )
    results = run(counterparties=counterparties)
    assert losses(results).tolist() == pytest.approx([45, 93, 30, 15])
    assert column(results, "out_default")["default_type_2"] == pytest.approx(0.15 * 15)


def test_reinsurers_share_the_recoverables_and_the_capital_that_they_save():
    results = run(
        volumes=frame("line premiums ceded_share best_estimate", ("miscellaneous", 100, 0.4, 50)),
        counterparties=frame("name type share", ("A", "reinsurer", 0.75), ("B", "reinsurer", 0.25)),
    )
    saved = 0.4 * sqrt(39**2 + 0.5 * 39 * 40 + 40**2)
    whole = 0.5 * (20 + 0.5 * saved)
    assert losses(results).tolist() == pytest.approx([0.75 * whole, 0.25 * whole])


def test_an_assumed_reinsurer_owes_what_no_product_charges_for():
    product = {"reserves_x": frame("year best_estimate reinsurance_recoverables", (0, -90, -30))}
    assert losses(run(reserves_x=product["reserves_x"].abs())).tolist() == [15]
    product["scr_x"] = frame("year default", (0, 7))
    volumes = frame("line product recoverables", ("life", "x", None), ("life", None, 40))
    results = run(volumes=volumes, **product)
    assert losses(results).tolist() == [20]
    assert figures(results)["default"] == pytest.approx(7 + 20)  # Unrated, it is lost whole.


def test_currency_risk_is_on_each_currencys_gap():
    assets = frame(
        "name class value currency",
        *(("a", "property", 100, "USD"), ("b", "property", 30, "GBP"), ("c", "property", 9, "EUR")),
    )
    volumes = frame(
        "line best_estimate recoverables currency", ("life", 80, 20, "USD"), ("life", 50, 0, "GBP")
    )
    found = column(run(assets=assets, volumes=volumes), "out_market")
    assert found["market_currency"] == pytest.approx(0.25 * (40 + 20))


def test_from_the_bscr_to_the_scr_with_every_item():
    results = run(
        {"tax_rate": 0.3, "deferred_tax_liability": 20, "future_profits": 100},
        assets=frame("name class value", ("Software", "intangible", 50)),
        charges=frame("name amount net", ("life", 1000, 700), ("add_on", 25, None)),
        volumes=frame(
            "line premiums best_estimate discretionary_benefits expenses",
            ("with_profit", 100, 10_000, 200, 0),
            ("unit_linked", 9000, 50_000, 0, 80),
        ),
    )
    operational = 0.0045 * 10_000 + 0.25 * 80
    assert figures(results)["scr"] == pytest.approx(1040 + operational - 200 - 50 + 25)


def test_a_composites_notional_minimums_split_the_scr_as_the_linear_mcr():
    results = run(
        {"absolute_minimum": 67},
        charges=frame("name amount", ("life", 1000), ("nonlife", 0), ("operational", 0)),
        volumes=frame(
            "line best_estimate premiums", ("life", 4000, 0), ("miscellaneous", 0, 16 / 0.122)
        ),
    )
    found = column(results, "out_mcr", "amount").filter(like="notional").tolist()
    assert found == pytest.approx([840, 210, 160, 40])


def test_premium_and_reserve_risk_runs_off_in_the_risk_margin():
    volumes = frame(
        "line premiums claims_provision diversification duration",
        ("income_protection", 100, 200, 0.6, 1.5),
    )
    scr = 3 * sqrt(8.5**2 + 8.5 * 28 + 28**2) * 0.9 + 0.03 * 200
    found = figures(run(curve=FLAT, volumes=volumes))["risk_margin"]
    assert found == pytest.approx(0.06 * scr * (1 / 1.02 + 0.5 / 1.02**2))


def test_a_typed_risk_margin_follows_the_2027_rules_without_a_curve():
    results = run(
        {"risk_margin": 60},
        charges=frame("name amount", ("life", 90)),
        volumes=frame("line duration", ("life", 1.5)),
    )
    found = column(results, "out_regimes", "rules_2027")["risk_margin"]
    assert found == pytest.approx(47.5 * (1 + 0.96 * 0.5) / 1.5)


def test_a_short_curve_holds_up_to_the_last_liquid_point():
    def curves(curve):
        return run({"volatility_adjustment": 0.002}, curve=curve)["out_curve"]

    short, long = curves(FLAT), curves(frame("maturity rate", *((n, 0.02) for n in range(1, 151))))
    assert short["adjusted"][:20].tolist() == pytest.approx([0.022] * 20)
    assert short["rules_2027"].tolist() == pytest.approx(long["rules_2027"].tolist())
    assert short["rules_2027"][20] == pytest.approx(0.02, abs=1e-4)


def test_a_products_whole_charge_shows_no_diversification():
    results = run(
        scr_x=frame("year health_catastrophe", (0, 1000)),
        health_catastrophe=frame("country death income_benefits", ("FR", 6e5, 4e5)),
    )
    found = column(results, "out_health")
    assert found["health_catastrophe"] == pytest.approx(1000 + hypot(30, 30))
    assert found["health_catastrophe_diversification"] == pytest.approx(hypot(30, 30) - 60)


def test_xlm_scr_reads_french_names_and_labels():
    life = [["Risque", "Montant"], ["Vie : mortalité", 30], ["révision", 40]]
    assert XLM_SCR("Vie", life) == pytest.approx(50)
    assert XLM_SCR("Santé SLT", [["Santé : incapacité", 30], ["rachat", 40]]) == pytest.approx(50)
    assert XLM_SCR("santé", [["SLT", 3], ["non SLT", 5]]) == pytest.approx(7)
    nslt = [["Santé non SLT : rachat", 3], ["primes et provisions", 4]]
    assert XLM_SCR("santé non SLT", nslt) == pytest.approx(5)
    assert XLM_SCR("BSCR", [["Vie", 3], ["Non-vie", 4], ["Incorporels", 1]]) == pytest.approx(6)
    market = [["taux", 30], ["Marché : actions", 50]]
    assert XLM_SCR("marché", market, "baisse", date(2027, 3, 31)) == pytest.approx(70)
