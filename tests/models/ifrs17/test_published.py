"""The IASB's Illustrative Examples on IFRS 17, and the figures that the source thesis prints."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.support.books import frame
from tests.support.closings import (
    ESTIMATES,
    by_year,
    close,
    flat_curves,
    iasb,
    point_inputs,
    settings,
)
from xlmodel.experience.loss_ratios import turnover_lapses
from xlmodel.frameworks.ifrs17.risk import RiskModel
from xlmodel.products.loan.reporting.ratio_curves import EXPOSED, Decrements, expected_costs
from xlmodel.workbook.read.sources import open_job

LOWER, HIGHER = (150, 140, 30), (400, 450, 88)
EXAMPLES = {
    # Each figure as (year, column, published, recomputed without rounding).
    "1A": (iasb(years=0), [(0, "bel", 545 - 900, 544.65 - 900), (0, "csm", 235, 235.35)]),
    "1B": (
        iasb(400, years=0),
        [
            (0, "bel", 1089 - 900, 189.30),
            (0, "loss_component", 309, 309.30),
            (0, "profit", -309, -309.30),
        ],
    ),
    "2": (
        iasb(years=1),
        [
            (1, "finance_expense", 27 + 12, 27.23 + 11.77),
            (1, "csm_release", 82, 82.37),
            (1, "csm", 165, 164.75),
            (1, "liability", 617, 616.63),
            (1, "profit", 83, 83.37),
        ],
    ),
    "2A": (
        iasb(revised=LOWER),
        [
            (2, "csm_release", 121, 120.06),
            (2, "csm", 120, 120.06),
            (2, "liability", 283, 283.40),
            (2, "profit", 184, 183.23),
            (3, "csm_release", 126, 126.07),
            (3, "profit", 143, 143.40),
        ],
    ),
    "2B": (
        iasb(revised=HIGHER),
        [
            (2, "loss_component", 113, 113.11),
            (2, "liability", 517, 516.57),
            (2, "profit", -300, -299.94),
            (3, "profit", 67, 66.57),
            (3, "loss_component", 0, 0),
        ],
    ),
    "8": (
        iasb(400, 800, 240, years=1),
        [
            (0, "loss_component", 529, 529.30),
            (1, "revenue", 289, 288.87),
            (1, "loss_component", 359, 359.86),
        ],
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_iasb_examples(name):
    # The IASB rounds at each step, so its figures hold to 1; recomputed ones are to the cent.
    inputs, figures = EXAMPLES[name]
    years = by_year(close(inputs))
    for year, column, published, recomputed in figures:
        assert years[column][year] == pytest.approx(published, abs=1), (year, column)
        assert years[column][year] == pytest.approx(recomputed, abs=0.011), (year, column)


@pytest.mark.parametrize(
    ("revised", "adjusting", "losses"),
    [(LOWER, [-57.14, -10, 67.14], 0), (HIGHER, [None, None, -172.98], 113.11)],
)
def test_iasb_example_2_in_the_note_of_paragraph_101(revised, adjusting, losses):
    note = close(iasb(revised=revised, years=2))["out_note_101"].set_index("line")
    assert note["csm"]["Finance expenses, OCI included"] == pytest.approx(8.24, abs=0.005)
    assert note["total"]["Losses and reversals"] == pytest.approx(losses, abs=0.005)
    found = note.loc["Changes in estimates that adjust the CSM", ["bel", "ra", "csm"]]
    for amount, expected in zip(found, adjusting, strict=True):
        assert expected is None or amount == pytest.approx(expected, abs=0.005)


def test_iasb_example_3_leaves_investment_components_out_of_revenue():
    def revenue(revised):
        inputs = iasb(revised=revised)
        inputs["estimates"]["investment_component"] = 100
        return by_year(close(inputs))["revenue"]

    assert revenue(LOWER)[1:].tolist() == pytest.approx([222, 261, 196], abs=1)
    assert revenue(HIGHER).sum() == pytest.approx(682, abs=1)


def test_normal_risk_adjustment():
    # The thesis: mean −200,000 and deviation 150,000 at 70% give 78,660, printed to the euro.
    model = RiskModel(np.ones(1), np.ones(1), np.eye(1), 0.7)
    assert model.adjustment(np.array([150_000.0])) == pytest.approx(78_660, abs=0.5)
    assert NormalDist().cdf(0.52) == pytest.approx(0.6985, abs=5e-5)


def releases(rate=0.0, **groups):
    """Each group's first CSM release, and its CSM. A group is its margin and its units."""
    rows = [
        (name, closing, year, margin * (year == 1), 0, unit)
        for name, (margin, units) in groups.items()
        for closing in (0, 1)
        for year, unit in enumerate(units, start=1)
        if year > closing
    ]
    inputs = {
        "settings": settings(discount_units=bool(rate)),
        "estimates": frame(ESTIMATES, *rows),
        "curves": flat_curves(rate, (0, 1)),
    }
    return close(inputs)["out_ifrs17"].query("year == 1").set_index("group")


def test_the_release_is_not_additive_across_products():
    # The thesis: 48 and 24 apart, but 70 pooled.
    found = releases(A=(120, (40, 60)), B=(80, (30, 70)), pooled=(200, (70, 130)))
    assert found["csm_release"].to_dict() == pytest.approx({"A": 48, "B": 24, "pooled": 70})


def test_release_rates_rise_with_lapses_and_with_discounting():
    # The thesis prints 10.75%, 18.44% and 21.14%; the loan and the 4% are fitted, hence 0.02 point.
    rate, years = 0.0125, np.arange(17)
    balance = 1 - (1 + rate) ** (years - 17.0)
    lapsed = balance * (1 - 0.1126) ** years
    found = pd.concat(
        [releases(A=(100, balance), B=(100, lapsed)), releases(0.04, C=(100, lapsed))]
    )
    rates = found["csm_release"] / (found["csm_release"] + found["csm"])
    assert rates.tolist() == pytest.approx([0.1075, 0.1844, 0.2114], abs=2e-4)


def test_discounted_run_off():
    # The thesis: 100 of premium and 50 of claims paid 80/20, at a factor of 0.9, give 90 and 44.1.
    rows = ("A", 0, 1, 0, 40, 1, 1), ("A", 0, 2, 100, 10, 0, 1)
    inputs = {
        "settings": settings(),
        "estimates": frame(f"{ESTIMATES} incurred_year", *rows),
        "curves": flat_curves(1 / 0.9 - 1, [0]),
    }
    values = close(inputs)["out_present_values"].iloc[0]
    assert (values["premiums"], values["claims"]) == pytest.approx((90, 44.1))


def test_claims_run_off():
    # The thesis: death claims of 100 then 120, a disability reserve of 30, claims of 60 then 84
    # and 15 years left pay 111 then 128. It steps yearly. Here claims occur monthly, and a claim
    # is paid from its own month, so the same rule is summed month by month.
    point = {"count": 1, "annual_premium": 200, "death_share": 0.5, "elapsed_months": 0}
    inputs = point_inputs(
        point | {"death_reserve": 25, "disability_reserve": 30}, product={"lapse_rate": 0}
    )
    inputs["loss_ratios"] = frame(
        "portfolio year death disability", ("Home", 1, 1, 0.6), ("Home", 2, 1.2, 0.84)
    )
    paid = close(inputs)["out_monthly"]["claims"].to_numpy()[:24].reshape(2, 12).sum(axis=1)
    monthly = np.cumsum(np.repeat([60, 84], 12) / 12 / (180 - np.arange(24))).reshape(2, 12)
    assert paid - monthly.sum(axis=1) == pytest.approx([111 - 4, 128 - 4 - 6])
    assert monthly[1, 0] * 12 == pytest.approx(4 + 6 / 12, rel=0.04)


def test_variances():
    # The thesis's teaching case, then its own claims, expenses, premiums and commission.
    expected = ("A", 0, 1, 1000, 0, 1, 100, 0), ("B", 0, 1, 2e7, 8_284_716, 1, 3e6, 1_764_868)
    actual = ("A", 1, 1200, 0, 80, 0), ("B", 1, 2e7 + 233_575, 7_528_224, 3e6 - 41_603, 1_423_752)
    results = close(
        {
            "settings": settings(amortise_acquisition=False),
            "estimates": frame(f"{ESTIMATES} acquisition expenses", *expected),
            "actuals": frame("group year premiums claims acquisition expenses", *actual),
            "curves": flat_curves(0, (0, 1)),
        }
    )
    variance = results["out_variances"].set_index(["group", "line"])["variance"]
    assert (variance["A", "premiums"], variance["A", "acquisition"]) == (200, -20)
    assert (variance["B", "claims"], variance["B", "expenses"]) == (-756_492, -341_116)
    income = results["out_income"].iloc[1]
    assert income["premium_variance"] + income["acquisition_variance"] == 275_178 + 220
    assert income["revenue"] == pytest.approx(1200 - 80 + 2e7 - 3e6 + 275_178)


def test_mean_lapse_from_turnover():
    # The thesis: 14%, 19% and 1%, which are rounded, average 11.26%.
    turnover, new = np.array([100, 96, 87.76, 96.8824]), np.array([0, 10, 10, 10])
    assert turnover_lapses(turnover, new).mean() == pytest.approx(0.1126, abs=0.005)
    assert turnover_lapses(turnover, new) == pytest.approx([0.14, 0.19, 0.01])


def test_disability_weight_in_the_combined_ratio():
    # The thesis: 10,274 of 43,451 paid, and 85.36%, give 71.8% with a death ratio of 67.6%.
    inputs = point_inputs()
    paid = {"death": 43_451 - 10_274, "disability": 10_274}
    inputs["triangles"] = frame(
        "portfolio cover accident_year 0", *(("Home", c, 2025, p) for c, p in paid.items())
    )
    premiums = paid["death"] / 0.676, paid["disability"] / 0.8536
    inputs["history"] = frame(
        "portfolio calendar_year death_premiums disability_premiums", ("Home", 2025, *premiums)
    )
    combined = close(inputs)["out_chain_ladder"]["combined_ratio"][0]
    assert (combined - 0.676) / (0.8536 - 0.676) == pytest.approx(0.2365, abs=1e-4)
    assert combined == pytest.approx(0.718, abs=5e-4)


def test_weighted_outstanding_capital():
    # The thesis: of a capital of 100, half die and a fifth lapse, which leaves 40.
    loan = {"id": 1, "sex": "M", "entry_age": 40, "elapsed_months": 0, "term_months": 24}
    loan |= {"capital": 100, "interest_rate": 0, "loan_type": "bullet", "death_tariff": 0.01}
    rates = {"mortality": 0.5, "lapse": 0.2, "commission": 0}
    inputs = {name: frame("rate", (rate,)) for name, rate in rates.items()}
    inputs |= {"settings": settings(), "policies": [loan], "curves": flat_curves(0, [0])}
    reading = open_job(inputs).calculation.ledger.sources[0].closed[0].runs.final.reading
    book = reading.book
    tables = Decrements(book.rates, book.terms, book.claim_tables.best_estimate, np.ones((2, 2)))
    assert expected_costs(reading.contracts, tables, 2)[EXPOSED, 12] == pytest.approx(40)
