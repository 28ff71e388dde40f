"""Reinsurance held, against the standard's rules worked by hand."""

from statistics import NormalDist

import pandas as pd
import pytest

from tests.support.books import frame, problems
from tests.support.closings import (
    ESTIMATES,
    POINT,
    PRODUCT,
    a_year_on,
    close,
    flat_curves,
    naive_bel,
    naive_deviation,
    naive_flows,
    point_inputs,
    settings,
)


def reinsured(claims, premium, revised=None):
    rows = [("A", 0, 1, 1000, 0, 1), ("A", 0, 2, 0, claims, 1)]
    rows += [("R", 0, 1, premium, 0, 1), ("R", 0, 2, 0, 0.3 * claims, 1)]
    risks = [("A", 0, 60), ("R", 0, 18)]
    if revised:
        rows += [("A", 1, 2, 0, revised, 1), ("R", 1, 2, 0, 0.3 * revised, 1)]
        risks += [("A", 1, 60), ("R", 1, 18)]
    inputs = {
        "settings": settings(),
        "estimates": frame(ESTIMATES, *rows),
        "risk_adjustment": frame("group closing amount", *risks),
        "groups": frame("group reinsures", ("R", "A")),
        "curves": flat_curves(0, [0]),
    }
    return close(inputs)["out_ifrs17"].set_index(["group", "year"])


@pytest.mark.parametrize(("premium", "csm"), [(260, 28), (300, -12)])
def test_reinsurance_held_has_a_csm_of_either_sign(premium, csm):
    # 30% of claims of 900 and of a risk adjustment of 60 are bought for 260, or for 300.
    held = reinsured(900, premium).loc["R", 0]
    assert held[["csm", "liability", "profit"]].tolist() == pytest.approx([csm, 0, 0])


def test_reinsurance_recovers_its_share_of_a_loss():
    # §B119D at recognition, then §66(c)(ii) when the underlying group turns onerous.
    first = reinsured(1100, 360).loc["R", 0]
    assert first[["loss_component", "profit", "csm"]].tolist() == pytest.approx([-48, 48, -60])
    later = reinsured(900, 300, revised=1060)
    assert later["loss_component"]["A", 1] == pytest.approx(120)
    assert later["loss_component"]["R", 1] == pytest.approx(-36)
    assert later["csm"]["R", 1] == pytest.approx((-12 + 48 - 36) / 2, abs=1e-9)


def test_a_surplus_treaty_and_a_quota_share_give_the_equivalent_quota():
    inputs = point_inputs(reinsurer_default=0.02)
    inputs["treaties"] = frame(
        "type share retention", ("surplus", None, 60_000), ("quota_share", 0.2, None)
    )
    flows, quota = close(inputs)["out_monthly"].sum(), 1 - 0.8 * 0.6
    assert flows["ceded_premiums"] == pytest.approx(quota * flows["premiums"])
    assert flows["ceded_claims"] == pytest.approx(0.98 * quota * flows["claims"])


def covered(*rows, **tables):
    """By group and year, for R reinsuring A, without interest or risk adjustment."""
    inputs = {
        "settings": settings(),
        "estimates": frame(ESTIMATES, *rows),
        "groups": frame("group reinsures", ("R", "A")),
        "curves": flat_curves(0, range(3)),
    }
    return close(inputs | tables)["out_ifrs17"].set_index(["group", "year"])


def seen(group, closing, last_year, premiums, claims):
    return [(group, closing, y, premiums, claims, 1) for y in range(closing + 1, last_year + 1)]


def test_cover_that_has_ended_recovers_no_loss():
    # §B119F. Half of one year in three is covered, so a sixth of the loss of 60 is recovered.
    rows = covered(
        *seen("A", 0, 3, 100, 120), *seen("R", 0, 1, 55, 60), *seen("A", 1, 3, 100, 150)
    ).loc["R"]
    assert rows["loss_component"].tolist() == pytest.approx([-10, 0])
    assert rows["profit"].tolist() == pytest.approx([10, -5])


def test_cover_bought_later_recovers_later_losses_alone():
    # §B119C for the first loss. §66(c)(ii) for the 40 lost at closing 2, of which half is ceded.
    gross = *seen("A", 0, 4, 100, 120), *seen("A", 1, 4, 100, 120), *seen("A", 2, 4, 100, 140)
    rows = covered(*gross, *seen("R", 1, 4, 60, 60), *seen("R", 2, 4, 60, 70)).loc["R"]
    assert rows["loss_component"].tolist() == pytest.approx([0, -20])
    assert rows[["profit", "csm"]].to_numpy().ravel() == pytest.approx([0, 0, 20, 0])


def test_cover_bought_earlier_recovers_the_first_loss():
    # §66A. A is recognised at closing 1 with a loss of 40, and R has covered half of it since 0.
    ceded = ("R", 0, 2, 55, 60, 1), ("R", 0, 3, 55, 60, 1), *seen("R", 1, 3, 55, 60)
    row = covered(*seen("A", 1, 3, 100, 120), *ceded).loc["R", 1]
    assert row[["loss_component", "profit", "csm"]].tolist() == pytest.approx([-20, 20, 10 - 20])


def test_claims_on_earlier_years_are_recovered_though_none_were_expected():
    actuals = frame("group year premiums claims prior_claims", ("A", 1, 100, 80, 30))
    rows = covered(*seen("A", 0, 1, 100, 80), *seen("R", 0, 1, 50, 40), actuals=actuals)
    assert rows["net_cash_flow"]["R", 1] == pytest.approx(40 - 50)


def test_estimates_can_reinsure_a_group_of_model_points():
    inputs = point_inputs(product={"death_loss_ratio": 1.2}, rate=0) | {
        "estimates": frame(ESTIMATES, ("XL", 0, 1, 6000, 5000, 1)),
        "groups": frame("group reinsures", ("XL", "Home to 2025 onerous")),
    }
    gross, held = close(inputs)["out_ifrs17"]["loss_component"]
    claims = naive_flows(POINT, PRODUCT | {"death_loss_ratio": 1.2})["claims"].sum()
    assert held == pytest.approx(-gross * 5000 / claims)
    inputs["groups"]["reinsures"] = "Home"
    assert problems(inputs)[0].startswith("groups!B2: Nothing is measured")


def test_a_profit_share_is_not_ceded_by_a_treaty():
    inputs = point_inputs({"ceded_share": 0}, {"id": "P2"}, product={"profit_share": 0.5})
    inputs["treaties"] = frame("type share", ("quota_share", 0.4))
    flows = close(inputs)["out_monthly"].sum()
    assert flows["ceded_costs"] == 0 < flows["ceded_premiums"]
    inputs["model_points"].loc[0, "ceded_share"] = 0.1
    assert problems(inputs)[0].startswith("model_points!O3: Home has a profit share")


def fulfilment(point, product, default=None):
    """At 2%: gross, or for a quota share of 40% with a commission of 20%."""

    def bel(assumed):
        flows = naive_flows(point, assumed)
        if default is not None:
            flows[["acquisition", "expenses"]] = 0.0
            flows[["premiums", "claims"]] *= [0.4 * 0.8, 0.4 * (1 - default)]
        return naive_bel(flows, 0.02)

    amount = bel(product) + NormalDist().inv_cdf(0.7) * naive_deviation(bel, product)
    return amount if default is None else -amount


def test_a_treaty_on_an_onerous_group_through_a_year_in_which_default_rises():
    before, after = a_year_on({"term_months": 84}, survival=0.85)
    old, new = (PRODUCT | {"death_loss_ratio": each} for each in (1.0, 1.1))
    inputs = point_inputs(before, after, reinsurer_default=0.1) | {
        "products": pd.DataFrame([old | {"closing": 0}, new | {"closing": 1}]),
        "treaties": frame("type share commission", ("quota_share", 0.4, 0.2)),
        "earlier_settings": frame("closing reinsurer_default", (0, 0.02)),
        "sensitivities": frame("name input factor", ("same", "claims", 1)),
    }
    results, expected = close(inputs), after | {"count": 900}
    gross, held = (rows for _, rows in results["out_ifrs17"].groupby("group"))

    recovery = -0.4 * 0.98 * fulfilment(before, old)  # §66A
    first_csm = recovery - fulfilment(before, old, 0.02)
    default = fulfilment(after, old, 0.1) - fulfilment(after, old, 0.02)  # §67
    change = fulfilment(after, new, 0.1) - fulfilment(expected, old, 0.02) - default
    recovered = 0.4 * 0.9 * (fulfilment(after, new) - fulfilment(expected, old))  # §66(c)(ii)
    served, later = naive_flows(before, old)["capital"][:12], naive_flows(after, new)["capital"]
    left = later.sum() / (served.sum() + later.sum())
    csm = (1.02 * first_csm - change - recovered) * left
    assert held["csm"].tolist() == pytest.approx([first_csm, csm])
    assert held["loss_component"].tolist() == pytest.approx(
        [recovery, -0.36 * gross["loss_component"].iloc[1]]
    )
    for paragraph in (100, 101):
        shown = results[f"out_reconciliation_{paragraph}"]["non_performance"].sum()
        assert shown == pytest.approx(default)
    assert results["out_sensitivities"]["profit_change"][0] == pytest.approx(0, abs=1e-6)
