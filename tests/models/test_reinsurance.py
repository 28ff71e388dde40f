import numpy as np
import pytest
from scipy import stats

import xlmodel
from tests.support.books import case_inputs, figures, frame, problems, random_book

LIVES, CAPITAL, Q = 400, 100_000, 0.01


def binomial_book(*treaty_rows, simulations=20_000):
    """One year of identical lives, so that the number of deaths is binomial. Premiums are 2%."""
    return {
        "settings": {"model": "loan", "valuation_date": "2025-12-31", "simulations": simulations},
        "policies": frame(
            "id sex entry_age elapsed_months capital interest_rate term_months loan_type count "
            "death_tariff",
            ("A", "M", 40, 0, CAPITAL, 0, 12, "bullet", LIVES, 0.02),
        ),
        "mortality": frame("rate", (Q,)),
        "lapse": frame("rate", (0,)),
        "commission": frame("rate", (0,)),
        "curve": frame("maturity rate", (1, 0)),
        "treaties": list(treaty_rows) or None,
    }


def expected(payoff):
    deaths = np.arange(LIVES + 1)
    return stats.binom.pmf(deaths, LIVES, Q) @ payoff(deaths)


def assert_recovers(row, amount):
    assert abs(row["ceded_claims"] - amount) < 4 * row["claims_standard_error"] < 0.1 * amount


@pytest.mark.parametrize("seed", range(4))
def test_simulated_means_lie_within_their_error(seed):
    inputs = random_book(seed, policies=60)
    inputs["settings"] |= {"simulations": 6000, "seed": seed}
    results = xlmodel.run(inputs, ["out_simulation", "out_cash_flows"])
    table, flows = results["out_simulation"][:5], results["out_cash_flows"][:5]
    gaps = table["claims_mean"] - flows["death_claims"] - flows["disability_claims"]
    assert (gaps.abs() < 4 * table["claims_standard_error"]).all()


def test_simulated_benefits_alone_lie_within_their_error():
    inputs = random_book(1, policies=60)
    inputs["mortality"][["male", "female"]] = 0
    inputs["settings"]["simulations"] = 6000
    table = xlmodel.run(inputs, ["out_simulation"])["out_simulation"][:4]
    assert (
        (table["claims_mean"] - table["claims_expected"]).abs() < 4 * table["claims_standard_error"]
    ).all()
    assert (table["claims_standard_error"] < 0.02 * table["claims_mean"]).all()


def test_simulated_spread_is_binomial():
    row = xlmodel.run(binomial_book(), ["out_simulation"])["out_simulation"].iloc[0] / CAPITAL
    assert row["claims_standard_deviation"] == pytest.approx(np.sqrt(LIVES * Q * (1 - Q)), rel=0.03)
    assert (
        row[["quantile_5", "quantile_50"]].tolist()
        == stats.binom.ppf([0.05, 0.5], LIVES, Q).tolist()
    )


def test_the_seed_decides_and_the_order_of_policies_does_not():
    def mean(seed, rows=slice(None)):
        inputs = case_inputs(simulations=300, seed=seed)
        return xlmodel.run(inputs | {"policies": inputs["policies"][rows]}, ["out_simulation"])[
            "out_simulation"
        ]["claims_mean"]

    np.testing.assert_allclose(mean(1), mean(1, slice(None, None, -1)))
    assert not np.allclose(mean(1), mean(2))


def test_excess_of_loss_with_annual_terms_then_stop_loss():
    layer = {"type": "excess_of_loss", "priority": 60_000, "limit": 30_000, "deductible": 20_000}
    layer |= {"reinstatements": 3, "reinstatement_rate": 0.5, "premium_rate": 0.1}
    results = xlmodel.run(
        binomial_book({"type": "stop_loss", "priority": 0.4, "limit": 0.3}, layer)
    )
    stop, excess = (row for _, row in results["out_reinsurance"].iterrows())
    premiums = results["out_account"]["premiums"][0]

    def recovered(deaths):
        return np.clip(30_000 * deaths - 20_000, 0, 4 * 30_000)

    assert_recovers(excess, expected(recovered))
    reinstated = expected(lambda deaths: np.minimum(recovered(deaths), 90_000) / 30_000)
    assert excess["ceded_premiums"] == pytest.approx(
        0.1 * premiums * (1 + 0.5 * reinstated), rel=0.01
    )
    assert_recovers(
        stop,
        expected(
            lambda deaths: np.clip(
                CAPITAL * deaths - recovered(deaths) - 0.4 * premiums, 0, 0.3 * premiums
            )
        ),
    )
    assert results["out_account"]["reinsurance_result"][0] == pytest.approx(
        stop["result"] + excess["result"]
    )


def test_catastrophe_layer():
    treaty = {
        "type": "catastrophe",
        "priority": 300_000,
        "limit": 500_000,
        "event_frequency": 0.5,
        "event_lives": 4,
    }
    row = xlmodel.run(binomial_book(treaty))["out_reinsurance"].iloc[0]
    victims = np.arange(60)
    assert_recovers(
        row, 0.5 * stats.poisson.pmf(victims, 4) @ np.clip(CAPITAL * victims - 300_000, 0, 500_000)
    )


def test_an_unlimited_layer_from_zero_takes_every_claim_of_its_cover():
    treaties = frame("type priority cover", ("excess_of_loss", 0, "disability"))
    results = xlmodel.run(case_inputs(simulations=3000) | {"treaties": treaties})
    ceded = results["out_reinsurance"]
    assert (
        (ceded["ceded_claims"] - results["out_cash_flows"]["disability_claims"]).abs()
        < 4.5 * ceded["claims_standard_error"]
    ).all()


def test_quota_share_and_its_default_charge():
    gross = xlmodel.run(case_inputs())
    net = xlmodel.run(
        case_inputs()
        | {"treaties": frame("type share commission credit_quality", ("quota_share", 0.4, 0.25, 2))}
    )
    a, sides = gross["out_account"], net["out_gross_net"]
    np.testing.assert_allclose(
        net["out_account"]["reinsurance_result"],
        0.4 * (a["claims"] + a["reserve_change"] - 0.75 * a["premiums"]),
    )
    np.testing.assert_allclose(
        sides["net_reserves"], 0.6 * gross["out_reserves"]["statutory_reserves"], atol=1e-8
    )
    np.testing.assert_allclose(net["out_scr"]["gross_scr"], gross["out_scr"]["scr"])

    now, p = net["out_scr"].iloc[0], 0.0005  # With one counterparty, σ = LGD·√(p(1 − p)).
    underwriting = np.sqrt(
        now["life"] ** 2 + now["health"] ** 2 + 0.5 * now["life"] * now["health"]
    )
    loss = 0.5 * (
        figures(net)["reinsurance_recoverables"] + 0.5 * (figures(gross)["bscr"] - underwriting)
    )
    assert now["default"] == pytest.approx(3 * loss * np.sqrt(p * (1 - p)))
    assert underwriting < now["bscr"] < figures(gross)["bscr"]


def test_surplus_then_quota_share():
    treaties = (
        {"type": "quota_share", "share": 0.5},
        {"type": "surplus", "retention": 25_000, "lines": 2},
    )
    ceded = xlmodel.run(binomial_book(*treaties, simulations=0))["out_reinsurance"]["ceded_claims"]
    assert (ceded / (LIVES * CAPITAL * Q)).tolist() == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        (
            [{"type": "quota_share", "share": 0.6}, {"type": "quota_share", "share": 0.6}],
            "B3",
            "more than 100%",
        ),
        ([{"type": "quota_share", "share": 0.3, "priority": 1000}], "C2", "has no priority"),
        ([{"type": "surplus", "lines": 3}], "A2", "needs retention"),
        (
            [
                {"type": "surplus", "retention": 100, "lines": 3},
                {"type": "surplus", "retention": 300},
            ],
            "B3",
            "more than 100%",
        ),
        ([{"type": "stop_loss", "priority": 120}], "B2", "loss ratio"),
        ([{"type": "excess_of_loss", "priority": 1, "reinstatements": 1}], "C2", "Only a limit"),
        (
            [
                {
                    "type": "excess_of_loss",
                    "priority": 1,
                    "limit": 10,
                    "reinstatements": 1,
                    "aggregate_limit": 50,
                }
            ],
            "E2",
            "reinstatements allow",
        ),
    ],
)
def test_contradictory_terms_are_refused_by_cell(rows, cell, words):
    assert any(
        p.startswith(f"treaties!{cell}:") and words in p for p in problems(binomial_book(*rows))
    )


def test_a_non_proportional_treaty_is_never_valued_without_simulations():
    found = problems(binomial_book({"type": "stop_loss", "priority": 1.2}, simulations=0))
    assert found == [
        "settings!B4: Non-proportional treaties are valued by simulation. Clear this cell, or type "
        "1000."
    ]
