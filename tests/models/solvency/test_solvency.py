"""The solvency model against two insurers' reports, and against the articles worked by hand."""

from datetime import date
from math import hypot, sqrt

import numpy as np
import pandas as pd
import pytest

import xlmodel
from tests.support.books import case_inputs, figures, frame, problems, public_file, save
from tests.support.solvency import FLAT, column, inputs, run
from udfs import XLM_EXTRAPOLATE, XLM_SCR, XLM_SMITH_WILSON
from udfs.declaring import ArgumentError
from xlmodel.cli import main
from xlmodel.models.registry import MODELS
from xlmodel.models.solvency import MODEL
from xlmodel.models.solvency.inputs import PRODUCT_SCR
from xlmodel.tables.columns import by_name
from xlmodel.tables.words import squeeze


def records(*rows):
    return pd.DataFrame(rows)


def test_intesa_sanpaolo_protezione():
    # SFCR of Gruppo ISPA 2024, pages 208 and 247, in EUR thousand rounded to 1 or 0.1.
    charges = {
        **{"health_mass_accident": 2027.6, "health_concentration": 3214.4},
        **{"health_pandemic": 2119.5, "health_nslt_premium_reserve": 288_156.0},
        **{"health_nslt_lapse": 58_517.0, "nonlife_premium_reserve": 165_429.9},
        **{"nonlife_catastrophe": 173_774.2, "nonlife_lapse": 76_799.5},
        **{"market": 36_528, "default": 80_303, "operational": 45_012, "tax_adjustment": -123_102},
    }
    results = run(charges=frame("name amount", *charges.items()))
    health = results["out_health"].set_index("code")["gross"]
    published = [4351.5, 294_037.6, 295_155.5]
    assert health[["R1540", "R1400", "R1700"]].tolist() == pytest.approx(published, abs=1)
    scr = results["out_scr"].set_index("code")["gross"]
    published = [278_991.8, -223_064, 467_914, 389_824]
    assert scr[["R0050", "R0060", "R0100", "R0220"]].tolist() == pytest.approx(published, abs=1)


def test_cnp_vita_assicura():
    # SFCR 2024, pages 108 and 122-123, in EUR thousand rounded to 1.
    net = {
        **{"life_mortality": 51_184, "life_longevity": 14_735, "life_disability": 985},
        **{"life_expense": 75_968, "life_lapse": 441_940, "life_catastrophe": 10_450},
        **{"market_interest_up": 172_772, "market_equity": 200_205, "market_property": 79_706},
        **{"market_spread": 307_698, "market_concentration": 3069, "market_currency": 48_529},
    }
    gross = {"market": 1_067_691, "default": 53_518, "life": 857_937}
    gross |= {"operational": 92_321, "tax_adjustment": -188_067}
    results = run(
        {"absolute_minimum": 4000},
        charges=frame(
            "name amount net",
            *((name, None, amount) for name, amount in net.items()),
            *((name, amount, None) for name, amount in gross.items()),
        ),
        volumes=frame(
            "line best_estimate discretionary_benefits capital_at_risk",
            ("with_profit", 14_430_272 + 966_394, 966_394, 6_313_578),
            ("unit_linked", 6_490_511, 0, 0),
            ("life", 178_070, 0, 0),
        ),
    )
    found = column(results, "out_scr", "net")[["life", "market", "bscr"]].tolist()
    assert found == pytest.approx([496_048, 576_753, 867_945], abs=1)
    found = figures(results)[["bscr", "provisions_adjustment", "scr", "linear_mcr", "mcr"]].tolist()
    assert found == pytest.approx([1_545_451, -677_506, 772_198, 537_260, 347_489], abs=1)


def test_market_risk_by_hand():
    assets = frame(
        "name class value rating duration issuer currency",
        ("state", "government_bond", 500, "AA", 10, "France", "EUR"),
        ("senior", "bond", 60, "AA-", 4, "Acme", "EUR"),
        ("junior", "bond", 40, "Baa2", 7, "ACME", "usd"),
        ("listed", "equity_type_1", 100, None, None, None, "EUR"),
        ("private", "equity_type_2", 50, None, None, None, "EUR"),
        ("office", "property", 250, None, None, "Office", "EUR"),
        ("funds", "unit_linked", 900, None, None, None, "USD"),
    )
    volumes = frame("line best_estimate duration currency", ("life", 400, 5, "EUR"))
    results = run({"symmetric_adjustment": 0.12}, assets=assets, volumes=volumes, curve=FLAT)

    def lost(value, years, rate):
        return value * (1 - (1.02 / (1 + rate)) ** years)

    up = lost(500, 10, 0.03) + lost(60, 4, 0.0318) + lost(40, 7, 0.03) - lost(400, 5, 0.031)
    equity = sqrt(49**2 + 29.5**2 + 1.5 * 49 * 29.5)
    spread = 60 * 0.044 + 40 * 0.155
    concentration = hypot(0.21 * (100 - 30), 0.12 * (250 - 100))  # Acme's mean step is 1.8.
    expected = [up, equity, 62.5, spread, concentration, 10]
    risks = ("interest", "equity", "property", "spread", "concentration", "currency")
    found = column(results, "out_market")
    assert [found[f"market_{risk}"] for risk in risks] == pytest.approx(expected)
    cross = 1.5 * equity * (62.5 + spread) + 62.5 * spread + 5 * (up + equity + 62.5 + spread)
    assert found["market"] == pytest.approx(sqrt(sum(x**2 for x in expected) + cross))


def test_default_risk_by_hand():
    counterparties = records(
        {"name": "Re", "type": "reinsurer", "amount": 100, "rating": "A", "mitigation": 40},
        {"name": "Brokers", "type": "receivable", "amount": 20},
        {"name": "Late", "type": "overdue_receivable", "amount": 2},
        {"name": "Bad", "type": "defaulted_loan", "amount": 4},
    )
    results = run(
        counterparties=counterparties, assets=frame("name class value", ("B", "cash", 30))
    )
    exposures = [(0.0005, 60), (0.005, 30)]
    variance = sum(
        p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * a * b
        for p, a in exposures
        for q, b in exposures
    ) + sum(1.5 * p * (1 - p) / (2.5 - p) * a**2 for p, a in exposures)
    first = 3 * sqrt(variance)
    found = (
        column(results, "out_regimes", "rules_2016"),
        column(results, "out_regimes", "rules_2027"),
    )
    for rules, second in zip(found, (5.4, 8.8), strict=True):
        assert rules["default"] == pytest.approx(sqrt(first**2 + 1.5 * first * second + second**2))


def test_volumes_give_premium_reserve_operational_and_minimum_capital():
    volumes = frame(
        "line premiums earlier_premiums next_premiums multi_year_premiums ceded_share "
        "claims_provision",
        ("income_protection", 100, 50, 120, 100, 0.5, 80),
        ("medical_expense", 200, 200, 180, 0, 0, 0),
        ("miscellaneous", 60, 60, 70, 0, 0, 30),
    )
    results = run({"absolute_minimum": 0}, volumes=volumes)
    income, medical = sqrt(6.375**2 + 6.375 * 5.6 + 5.6**2), 10  # 8.5% of 75, 14% of 40
    nslt = 3 * sqrt(income**2 + income * medical + medical**2)
    premium_reserve = 3 * sqrt(9.1**2 + 9.1 * 6 + 6**2)
    found = figures(results)
    assert found["health"] == pytest.approx(nslt)
    assert found["nonlife"] == pytest.approx(
        sqrt(premium_reserve**2 + 0.5 * premium_reserve * 28 + 28**2)
    )
    assert found["operational"] == pytest.approx(0.03 * 360)  # Growth is under 20% in all.
    linear = 0.131 * 40 + 0.085 * 50 + 0.047 * 200 + 0.186 * 30 + 0.122 * 60
    assert found["linear_mcr"] == pytest.approx(linear)
    change = column(results, "out_regimes", "change")["mcr"]
    assert change == pytest.approx(-0.005 * 50)


def test_health_catastrophes_by_hand():
    table = records(
        {"country": "FR", "death": 1e9, "permanent_disability": 2e9, "income_benefits": 4e9}
        | {"insured": 1e4, "largest_group": 20, "medical_insured": 1e3, "hospital_cost": 5e3},
        {"country": "BE", "accident_share": 0.0025, "medical_treatment": 1e8},
    )
    found = column(run(health_catastrophe=table), "out_health")
    assert found["health_mass_accident"] == pytest.approx(hypot(85_000, 75_000))
    assert found["health_concentration"] == pytest.approx(340_000)
    assert found["health_pandemic"] == pytest.approx(320_000)


def test_the_lapse_scenario_is_chosen_net_and_reported_gross():
    charges = frame("name amount net", ("life_lapse_mass", 100, 20), ("life_lapse_down", 60, 50))
    volumes = frame("line discretionary_benefits", ("with_profit", 4))
    found = figures(run(charges=charges, volumes=volumes))
    assert found[["life", "provisions_adjustment"]].tolist() == [60, -4]


def test_tiers_are_limited_as_in_article_82():
    funds = frame("tier amount", (1, 80), ("1R", 30), (2, 30), (3, 30))
    charges = frame("name amount", ("life", 100), ("operational", 0))
    results = run({"absolute_minimum": 0}, charges=charges, own_funds=funds)
    assert results["out_own_funds"]["eligible_for_scr"].tolist() == [80, 20, 40, 10]
    assert results["out_own_funds"]["eligible_for_mcr"].tolist() == [80, 20, 5, 0]
    assert figures(results)[["scr_coverage", "mcr_coverage"]].tolist() == [1.5, 4.2]


@pytest.mark.parametrize(
    ("provision", "tiers", "relief"), [(50, [62.5, 0], -7.5), (100, [20, 5], 0)]
)
def test_a_balance_sheet_gives_own_funds_and_deferred_tax(provision, tiers, relief):
    sheet = frame("item amount", ("investments", 130), ("claims_reserves", 90), ("equity", 40))
    results = run(
        {"risk_margin": 10},
        balance_sheet=sheet,
        volumes=frame("line best_estimate", ("life", provision)),
        charges=frame("name amount", ("life", 100)),
    )
    assert column(results, "out_own_funds", "available")[["tier_1", "tier_3"]].tolist() == tiers
    assert figures(results)["tax_adjustment"] == relief


def test_the_risk_margin_of_2027_is_lower_and_raises_typed_own_funds():
    results = run(
        {"tax_rate": 0},
        curve=FLAT,
        charges=frame("name amount", ("life", 90), ("market", 500), ("operational", 0)),
        volumes=frame("line duration", ("life", 2)),
        own_funds=frame("tier amount", (1, 1000)),
    )
    old = 0.06 * (90 / 1.02 + 60 / 1.02**2 + 30 / 1.02**3)
    new = 0.0475 * (90 / 1.02 + 0.96 * 60 / 1.02**2 + 0.96**2 * 30 / 1.02**3)
    assert figures(results)["risk_margin"] == pytest.approx(old)
    assert column(results, "out_regimes", "change")["own_funds"] == pytest.approx(old - new)


def test_the_volatility_adjustment_gives_eiopas_curve_and_lowers_provisions():
    # EIOPA's euro curves of December 2024, with an adjustment of 23 bp and rounded to 0.1 bp.
    spots = pd.read_csv(public_file("eiopa/eur_spot.csv")).query("date == '2024-12-31'")
    results = run(
        {"volatility_adjustment": 0.0023, "spread_sensitivity": 0.5},
        curve=spots[["maturity", "spot_no_VA"]].set_axis(["maturity", "rate"], axis=1),
        volumes=frame("line best_estimate duration", ("life", 100, 10)),
    )
    assert results["out_curve"]["adjusted"].tolist() == pytest.approx(
        spots["spot_with_VA"].tolist(), abs=5e-5
    )
    basic = 1 + spots["spot_no_VA"].iloc[9]
    provisions = results["out_regimes"].set_index("name").loc["best_estimate"]
    for rules, adjustment in (("rules_2016", 0.0023), ("rules_2027", 0.0023 * 0.85 * 0.5 / 0.65)):
        assert provisions[rules] == pytest.approx(100 * (basic / (basic + adjustment)) ** 10)


def product_tables(name, results):
    return {f"{kind}_{name}": results[f"out_{kind}"] for kind in ("scr", "reserves", "cash_flows")}


def test_a_company_with_one_product_has_that_products_capital(tmp_path):
    book = case_inputs()
    loan = xlmodel.run(book)
    settings = {"valuation_date": book["settings"]["valuation_date"]}
    results = run(settings, curve=book["curve"], **product_tables("loan", loan))
    for name in ("best_estimate", "risk_margin"):
        assert figures(results)[name] == pytest.approx(figures(loan)[name], rel=1e-12)
    for name in ("life", "health"):
        assert figures(results)[name] == pytest.approx(loan["out_scr"][name][0], rel=1e-12)

    book["settings"]["language"] = "fr"
    assert main(["run", str(save(book, tmp_path / "loan.xlsx"))]) == 0
    files = frame("name file", *((n, "loan.results.xlsx") for n in product_tables("loan", loan)))
    company = save(inputs(settings, curve=book["curve"], files=files), tmp_path / "company.xlsx")
    pd.testing.assert_series_equal(figures(xlmodel.run(company)), figures(results))

    def dated(notes):
        return [note for note in notes if "was valued at" in note.message]

    assert not dated([*results.notes, *xlmodel.run(company).notes])
    later = {"valuation_date": date(2026, 6, 30)}
    from_file = save(inputs(later, curve=book["curve"], files=files), tmp_path / "later.xlsx")
    for source in (from_file, inputs(later, curve=book["curve"], **product_tables("loan", loan))):
        (note,) = dated(xlmodel.run(source).notes)
        assert "at 2025-12-31, and the company is at 2026-06-30" in note.message
        assert note.place.sheet.startswith("[loan.results.xlsx]") == (source is from_file)


@pytest.mark.parametrize("product", ["loan", "protection", "gmdb"])
def test_every_charge_of_every_product_is_known_in_both_languages(product):
    known = by_name(PRODUCT_SCR.columns)
    for each in MODELS[product].output("out_scr").columns:
        assert known[squeeze(each.key)].key == known[squeeze(each.french)].key == each.key


def test_typed_cash_flows_are_valued_and_shocked():
    flows = frame("year net_cash_flow", (1, 0), (2, -100))
    results = run(curve=FLAT, cash_flows_annuity=flows)
    assert figures(results)["best_estimate"] == pytest.approx(100 / 1.02**1.5)
    down = 100 / sqrt(1.005 * 1.007**2) - 100 / 1.02**1.5
    assert column(results, "out_market")["market_interest_down"] == pytest.approx(down)


@pytest.mark.parametrize("day", [date(2026, 12, 31), date(2027, 1, 30)])
def test_the_steps_of_the_reform_lead_from_one_regime_to_the_other(day):
    example = MODEL.example().inputs
    example["settings"]["valuation_date"] = day
    results = xlmodel.run(example)
    assert all(check.passed for check in results.checks)
    for year in ("2016", "2027"):
        alone = xlmodel.run(example | {"settings": example["settings"] | {"regime": year}})
        for name in ("scr", "scr_coverage"):
            assert figures(results)[f"{name}_{year}"] == pytest.approx(figures(alone)[name])
    changes = column(results, "out_regimes", "change")
    for name in ("risk_margin", "own_funds", "mcr"):
        assert results["out_rule_changes"][name].sum() == pytest.approx(changes[name])


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"assets": frame("name class value", ("a", "propety", 1))}, "assets!B2", "property?"),
        (
            {"assets": frame("name class value rating", ("a", "cash", 1, "BBBB"))},
            "assets!D2",
            "BBB?",
        ),
        ({"assets": frame("name class value", ("a", "bond", 1)), "curve": FLAT}, "A2", "duration"),
        ({"charges": frame("name amount", ("life_mortalty", 1))}, "A2", "life_mortality?"),
        ({"charges": frame("name amount", ("market_interest", 1))}, "A2", "market_interest_up?"),
        ({"charges": frame("name amount", ("life", 1), ("Vie", 2))}, "A3", "Keep one"),
        ({"charges": frame("name amount", ("tax_adjustment", 1))}, "B2", "negative"),
        ({"charges": frame("name net", ("life", 1))}, "A2", "gross amount"),
        ({"scr_x": frame("year life_lapses_up", (0, 1))}, "scr_x!B1", "life_lapse_up?"),
        ({"scr_x": frame("year life", (0, 1), (2, 1))}, "scr_x!A1", "no gap"),
        ({"volumes": frame("line expenses", ("life", 1))}, "B2", "does not apply"),
        ({"health_catastrophe": frame("country death", ("DE", 1))}, "A2", "Annex XVI"),
        (
            {"balance_sheet": frame("item amount", ("investments", 9), ("equity", 8))},
            "B2",
            "does not balance",
        ),
        ({"curve": FLAT, "forward_weights": frame("maturity weight", (20, 0.5))}, "A2", "maturity"),
        ({}, "settings", "nothing to assess"),
    ],
)
def test_bad_input_is_refused_at_its_cell(tables, place, words):
    assert any(place in line and words in line for line in problems(inputs(**tables)))


def test_xlm_scr_aggregates_every_module():
    # The same report of Intesa Sanpaolo Protezione.
    catastrophes = [["mass accident", 2027.6], ["concentration", 3214.4], ["pandemic", 2119.5]]
    assert XLM_SCR("health_catastrophe", catastrophes) == pytest.approx(4351.5, abs=0.1)
    nslt = [["premium-reserve", 288_156.0], ["health_nslt_lapse", 58_517.0]]
    assert XLM_SCR("health_nslt", nslt) == pytest.approx(294_037.6, abs=0.1)
    nonlife = [["premium_reserve", 165_429.9], ["catastrophe", 173_774.2], ["lapse", 76_799.5]]
    assert XLM_SCR("non-life", nonlife) == pytest.approx(278_991.8, abs=0.1)
    assert XLM_SCR("default", [["type 1", 2], ["type 2", 4]]) == pytest.approx(sqrt(32))


def test_xlm_smith_wilson_gives_eiopas_curve_of_december_2025():
    # EIOPA's euro curve; its 20 liquid rates are rounded to 0.1 bp.
    percent = [2.076, 2.163, 2.283, 2.386, 2.479, 2.565, 2.651, 2.724, 2.793, 2.863]
    percent += [2.921, 2.975, 3.033, 3.076, 3.107, 3.133, 3.156, 3.176, 3.194, 3.209]
    years, rates = list(range(1, 21)), [each / 100 for each in percent]
    for alpha in (0.073632, None):
        found = XLM_SMITH_WILSON(years[::-1], rates[::-1], 0.033, [30, 40, 60], alpha)
        assert np.ravel(found) == pytest.approx([0.03285, 0.03305, 0.03311], abs=5e-5)
    with pytest.raises(ArgumentError, match="one rate for each"):
        XLM_SMITH_WILSON(years, rates[1:], 0.033, 30)
    with pytest.raises(ArgumentError, match="weights"):
        XLM_EXTRAPOLATE(years, rates, 0.033, 30, 19, None, [0.5, 0.4])
    weighted = XLM_EXTRAPOLATE([20, 30], [0.033, 0.033], 0.033, 50, None, None, [0.3, 0.7])
    assert weighted == pytest.approx(0.033)
