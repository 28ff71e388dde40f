"""Inputs for IFRS 17 tests, and a projection of model points in plain loops."""

from datetime import date

import numpy as np
import pandas as pd

import xlmodel
from tests.support.books import frame
from xlmodel.models.ifrs17.declared.contract_inputs import LOAN_TABLES
from xlmodel.models.ifrs17.declared.settings import LOAN_SETTINGS

ESTIMATES = "group closing year premiums claims coverage_units"


def flat_curves(rate, closings):
    return frame("closing maturity rate", *((closing, 1, rate) for closing in closings))


def settings(year=2025, **given):
    return {"model": "ifrs17", "valuation_date": date(year, 12, 31), **given}


def close(inputs):
    results = xlmodel.run(inputs)
    assert [check.label for check in results.checks if not check.passed] == []
    return results


def by_year(results, table="out_ifrs17"):
    """Summed over the groups."""
    return results[table].groupby("year").sum(numeric_only=True)


def steps(results, year):
    analysis = results["out_analysis"]
    return analysis[analysis["year"] == year].groupby("step").sum(numeric_only=True)


def iasb(claims=200, premium=900, ra=120, revised=None, years=3, **given):
    """The IASB's three-year group. `revised` is year 2's claims, year 3's estimate, and its RA."""
    paid, third, third_ra = revised or (claims, claims, ra / 3)
    estimates = [
        ("A", closing, year, premium * (year == 1), third if closing == 2 else claims, 1)
        for closing in range(min(years, 2) + 1)
        for year in range(closing + 1, 4)
    ]
    risks = [("A", 0, ra, None), ("A", 1, 2 * ra / 3, None), ("A", 2, third_ra, ra / 3)]
    actuals = [("A", 1, premium, claims), ("A", 2, 0, paid), ("A", 3, 0, third)]
    return {
        "settings": settings(**given),
        "estimates": frame(ESTIMATES, *estimates),
        "risk_adjustment": frame("group closing amount before_reestimation", *risks[: years + 1]),
        "actuals": frame("group year premiums claims", *actuals[:years]),
        "curves": flat_curves(0.05, range(years + 1)),
    }


def random_estimates(seed, years=6):
    """Groups whose claims swing up and back, recognised at several closings, two of them ceded."""
    random, estimates, risks, actuals = np.random.default_rng(seed), [], [], []
    groups = {"A": 0, "B": 0, "C": 2, "A re": 0, "C re": 3}
    for name, first in groups.items():
        scale = 0.3 if name.endswith("re") else 1
        for closing in range(first, years):
            level = scale * (0.45, 1.5, 0.2)[(closing + (name == "B")) % 3]
            for year in range(closing + 1, years + 1):
                premiums, claims, units, commission, costs = random.uniform(80, 120, 5)
                upfront = (
                    scale * premiums,
                    level * claims,
                    units,
                    scale * commission / 10,
                    costs / 40,
                )
                estimates.append((name, closing, year, *upfront, level * 5, year))
                if year > 1 and (year - 1 > first or first == 0):
                    estimates.append((name, closing, year, 0, level * 20, 0, 0, 0, 0, year - 1))
            risks.append((name, closing, *random.uniform(0, 4, 3) * (years - closing)))
            cash = scale * random.uniform(60, 130, 2)
            actuals.append((name, closing + 1, *cash, *random.uniform(0, 12, 4), random.random()))
    curves = [
        (closing, maturity, random.uniform(-0.01, 0.06))
        for closing in range(years + 1)
        for maturity in (1, 2, 5)
    ]
    options = ("discount_units", "oci_option", "split_ra_finance", "amortise_acquisition")
    return {
        "settings": settings(**{key: bool(seed >> at & 1) for at, key in enumerate(options)}),
        "estimates": frame(
            f"{ESTIMATES} acquisition expenses investment_component incurred_year", *estimates
        ),
        "risk_adjustment": frame(
            "group closing amount before_reestimation incurred_claims", *risks
        ),
        "actuals": frame(
            "group year premiums claims prior_claims acquisition expenses investment_component "
            "future_service_share",
            *actuals,
        ),
        "groups": frame("group reinsures", ("A re", "A"), ("C re", "C")),
        "curves": frame("closing maturity rate", *curves),
    }


def reported(book, **given):
    """A `loan` workbook as an `ifrs17` one."""
    names, keys = tuple(t.name for t in LOAN_TABLES), {column.key for column in LOAN_SETTINGS}
    shared = {k: v for k, v in book["settings"].items() if k in keys or k == "valuation_date"}
    tables = {name: table for name, table in book.items() if name.startswith((*names, "policies"))}
    return tables | {
        "settings": shared | {"model": "ifrs17", **given},
        "curves": book["curve"].assign(closing=0),
    }


def two_lists(policies):
    """Loans of the end of 2025 at that closing and the one before, with some lapses between."""
    before = policies[policies["start_date"] <= "2024-12-31"]
    onsets = before["claim_date"].where(before["claim_date"] <= "2024-12-31")
    kept = policies[policies.index % 11 > 0]
    return pd.concat([before.assign(closing=0, claim_date=onsets), kept.assign(closing=1)])


POINT = {
    "id": "P1",
    "portfolio": "Home",
    "count": 1000,
    "annual_premium": 300,
    "death_share": 0.6,
    "capital": 100_000,
    "loan_type": "annuity",
    "interest_rate": 0.02,
    "elapsed_months": 30,
    "term_months": 180,
    "entry_age": 40,
    "premium_basis": "initial",
    "death_reserve": 0,
    "disability_reserve": 0,
}
PRODUCT = {
    "portfolio": "Home",
    "commission": 0.2,
    "expenses": 0.05,
    "death_loss_ratio": 0.3,
    "disability_loss_ratio": 0.5,
    "lapse_rate": 0.1,
}
RISKS = frame(
    "risk shock volatility death disability lapse expenses",
    ("death", 0.05, 0.1, 1, None, None, None),
    ("disability", 0.05, 0.15, 0.25, 1, None, None),
    ("lapse", 0.1, 0.2, 0, 0, 1, None),
    ("expenses", 0.05, 0.05, 0.25, 0.5, 0.5, 1),
)


def point_inputs(*points, product=(), rate=0.02, **given):
    rows = pd.DataFrame([POINT | dict(point) for point in points or [()]])
    closings = range(rows["closing"].max() + 1 if "closing" in rows else 1)
    return {
        "settings": settings(**given),
        "model_points": rows,
        "products": pd.DataFrame([PRODUCT | dict(product)]),
        "risks": RISKS,
        "curves": flat_curves(rate, closings),
    }


def a_year_on(point=(), survival=0.9):
    """The point at closings 0 and 1, with as many policies left as `survival` says."""
    first = POINT | dict(point)
    later = {
        "closing": 1,
        "elapsed_months": first["elapsed_months"] + 12,
        "count": survival * first["count"],
    }
    return first | {"closing": 0}, first | later


def outstanding(point, month):
    capital, term, rate = point["capital"], point["term_months"], point["interest_rate"] / 12
    if month >= term or point["loan_type"] == "bullet":
        return capital * (month < term)
    if rate == 0:
        return capital * (1 - month / term)
    return capital * (1 - (1 + rate) ** (month - term)) / (1 - (1 + rate) ** -term)


def naive_flows(point, product, lapse=None, tariff=lambda cover, age, month: 1):
    """One model point by month. `incurred` pays its reserves, and `claims` its future accidents."""
    start, term = point["elapsed_months"], point["term_months"]
    left, lives = term - start, point["count"]
    names = ["premiums", "acquisition", "expenses", "profit_share", "claims", "incurred", "capital"]
    flows = pd.DataFrame(0.0, range(left + 12), names).to_dict("series")
    flows = {name: line.to_numpy().copy() for name, line in flows.items()}

    def shape(cover, month):
        age = point["entry_age"] + month // 12
        level = point["premium_basis"] == "initial"
        return 1 if level else outstanding(point, month) * tariff(cover, age, month)

    for time in range(left):
        month, shares = (
            start + time,
            {"death": point["death_share"], "disability": 1 - point["death_share"]},
        )
        premiums = {
            cover: lives
            * point["annual_premium"]
            * share
            / 12
            * shape(cover, month)
            / shape(cover, start)
            for cover, share in shares.items()
        }
        death, disability = (premiums[c] * product[f"{c}_loss_ratio"] for c in shares)
        premium = flows["premiums"][time] = sum(premiums.values())
        first_year = product.get("acquisition", 0) * (month < 12)
        flows["acquisition"][time] = premium * (product["commission"] + first_year)
        flows["expenses"][time] = premium * product["expenses"]
        result = premium * (1 - product.get("insurer_fee", 0)) - death - disability
        result -= flows["acquisition"][time] + flows["expenses"][time]
        flows["profit_share"][time] = product.get("profit_share", 0) * result
        flows["claims"][[time, time + 12]] += 0.8 * death, 0.2 * death
        flows["claims"][time:left] += disability / (left - time)
        flows["capital"][time] = lives * outstanding(point, month)
        lives *= (1 - (lapse(month // 12) if lapse else product["lapse_rate"])) ** (1 / 12)
    flows["incurred"][:12] += point["death_reserve"] / 12
    flows["incurred"][:left] += point["disability_reserve"] / left
    return pd.DataFrame(flows)


def naive_bel(flows, rate):
    """For remaining coverage, on a flat curve."""
    start = (1 + rate) ** -(flows.index / 12)
    upfront = flows[["acquisition", "expenses", "profit_share"]].sum(axis=1) - flows["premiums"]
    return (upfront + flows["claims"] / (1 + rate) ** (1 / 12)) @ start


def naive_deviation(bel, product):
    """The standard deviation that RISKS give, from eight projections of `bel(product)`."""
    keys, deviations = ("death_loss_ratio", "disability_loss_ratio", "lapse_rate", "expenses"), []
    for key, shock, volatility in zip(keys, RISKS["shock"], RISKS["volatility"], strict=True):
        up, down = (bel(product | {key: product[key] * f}) for f in (1 + shock, 1 - shock))
        deviations.append(volatility * (up - down) / (2 * shock))
    lower = RISKS.iloc[:, 3:].astype(float).fillna(0).to_numpy()
    return np.sqrt(deviations @ (lower + lower.T - np.eye(4)) @ deviations)
