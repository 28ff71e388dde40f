"""The portfolio as it stands, and its past as the extracts tell it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints, ratio
from xlmodel.basis.dates import completed_months
from xlmodel.models.gmdb.contracts.book import Portfolio
from xlmodel.models.gmdb.days import calendar_year, days
from xlmodel.models.gmdb.extracts.administration import Administration
from xlmodel.models.gmdb.extracts.anomalies import LEFT_OUT
from xlmodel.products.gmdb import replay as kinds
from xlmodel.products.gmdb.lives import DEATH

COVER_BANDS = ("all_causes", "accident_only", "other_trigger", "not_covered")
AGE_BAND_YEARS = 5


def _cover_bands(portfolio: Portfolio) -> Ints:
    lives = portfolio.book.lives
    youngest = np.minimum(lives.first.ages, lives.second.ages)[:, 0]
    tests = [~lives.covered[:, 0], lives.trigger != DEATH, youngest >= lives.switch_age]
    return np.select(tests, [3, 2, 1], 0)[portfolio.book.contracts.classes]


def _age_band(first: int) -> str:
    return f"{first}-{first + AGE_BAND_YEARS - 1}"


def _segments(portfolio: Portfolio) -> Iterator[tuple[str, Ints, Any]]:
    """Each way to cut the book: every contract's code, and what names a code."""
    points, book = portfolio.points, portfolio.book
    yield "all", np.zeros(len(points), np.int64), lambda code: "all"
    yield "cover", _cover_bands(portfolio), COVER_BANDS.__getitem__
    ages = book.lives.first.ages[book.contracts.classes, 0]
    yield "age", ages - ages % AGE_BAND_YEARS, _age_band
    by_seniority = portfolio.settings["valuation_date"].year - points["seniority"]
    yield "issue_year", points["start_date"].dt.year.fillna(by_seniority).to_numpy(int), str


def portfolio_table(portfolio: Portfolio, reserves: Floats) -> pd.DataFrame:
    book, contracts = portfolio.book, portfolio.book.contracts
    returns = portfolio.points.filled("euro_returns", np.nan)
    amounts = {
        "contracts": np.ones(len(reserves)),
        "savings": contracts.savings,
        "unit_linked": contracts.unit_linked,
        "floor": contracts.floor,
        "capital_at_risk": book.capital_at_risk(contracts.savings),
        "reserve": reserves,
        "euro_returns": returns,
        "capital_at_risk_without_returns": book.capital_at_risk(
            np.maximum(contracts.savings - returns, 0)
        ),
    }
    parts = []
    for by, codes, name in _segments(portfolio):
        present = np.flatnonzero(np.bincount(codes))
        sums = {key: np.bincount(codes, values)[present] for key, values in amounts.items()}
        parts.append(pd.DataFrame({"by": by, "segment": [*map(name, present.tolist())], **sums}))
    table = pd.concat(parts, ignore_index=True).astype({"contracts": int})
    return table.assign(
        unit_linked_share=ratio(table["unit_linked"], table["savings"]),
        returns_over_floor=ratio(table["euro_returns"], table["floor"]),
    )


def perimeter_table(portfolio: Portfolio) -> pd.DataFrame:
    log = portfolio.log.frame
    left_out = log[log["anomaly"].isin(LEFT_OUT)].groupby("anomaly")["amount"].agg(["size", "sum"])
    savings = pd.Series(portfolio.book.contracts.savings)
    kept = savings.groupby(_cover_bands(portfolio)).agg(["size", "sum"])
    table = pd.concat([left_out, kept.rename(index=dict(enumerate(COVER_BANDS)))])
    table = table.reindex([*LEFT_OUT, *COVER_BANDS], fill_value=0).rename_axis("outcome")
    table = table.set_axis(["contracts", "savings"], axis=1).reset_index()
    table = table.astype({"contracts": int, "savings": float})
    return table.assign(share_of_contracts=table["contracts"] / table["contracts"].sum())


def savings_table(portfolio: Portfolio, built: Administration) -> pd.DataFrame:
    """The roll-forward of the eligible funds, for the contracts in the perimeter."""
    history, funds, today = built.history, built.funds, portfolio.settings["valuation_date"]
    events = history.events
    events = events[
        (portfolio.built_rows[events["contract"]] >= 0) & funds.eligible[events["fund"]]
    ]
    lines = {
        "premiums": (kinds.PREMIUM, kinds.MATURITY),
        "switches": (kinds.SWITCH_IN, kinds.SWITCH_OUT),
        "surrenders": (kinds.SURRENDER,),
        "interest": (kinds.INTEREST,),
        "profit_share": (kinds.PROFIT_SHARE,),
        "charges": (kinds.CHARGE, kinds.GUARANTEE_FEE, kinds.SOCIAL_LEVY),
    }
    every, years = np.arange(len(funds.names)), calendar_year(events["day"])
    units, prices, rows = np.zeros(len(every)), np.zeros(len(every)), []
    for year in range(years.min(initial=today.year), today.year + 1):
        moves = events[years == year]
        paid = moves["amount"] * np.sign(moves["units"])
        closing_prices = history.price_on(every, int(days(min(today, today.replace(year, 12, 31)))))
        moved = np.bincount(moves["fund"], moves["units"], len(every))
        row = {"calendar_year": year, "opening": units @ prices}
        row |= {line: paid[moves["type"].isin(types)].sum() for line, types in lines.items()}
        # What the units held gained, and what those traded gained since they were.
        row["revaluation"] = units @ (closing_prices - prices) + moved @ closing_prices - paid.sum()
        units, prices = units + moved, closing_prices
        rows.append(row | {"closing": units @ prices})
    return pd.DataFrame(rows)


def past_deaths(built: Administration, portfolio: Portfolio) -> pd.DataFrame:
    contracts, today = built.contracts, np.datetime64(portfolio.settings["valuation_date"])
    died = (contracts["exit_cause"] == "death") & (contracts["status"] == "closed")
    deaths = contracts[died & (contracts["exit_date"] <= today)]
    return deaths.assign(
        deaths=1, top_ups=(deaths["top_up"] > 0).astype(int), claims=deaths["top_up"]
    )


def _claims_by(deaths: pd.DataFrame, key: Any) -> pd.DataFrame:
    table = deaths[["deaths", "top_ups", "claims"]].groupby(key).sum()
    return table.assign(share_with_top_up=ratio(table["top_ups"], table["deaths"]))


def experience_table(portfolio: Portfolio, built: Administration) -> pd.DataFrame:
    """By calendar year, over every contract of the extracts."""
    events, deaths = built.history.events, past_deaths(built, portfolio)
    claims = _claims_by(deaths, deaths["exit_date"].dt.year)
    years, in_units = calendar_year(events["day"]), ~built.funds.euro[events["fund"]]
    last = portfolio.settings["valuation_date"].year
    table = pd.DataFrame(index=range(min([years.min(initial=last), *claims.index]), last + 1))

    def total(amounts: pd.Series) -> pd.Series:
        return amounts.groupby(years).sum().reindex(table.index, fill_value=0.0)

    for name, kind in (
        ("premiums", kinds.PREMIUM),
        ("switches_in", kinds.SWITCH_IN),
        ("switches_out", kinds.SWITCH_OUT),
    ):
        amounts = events["amount"] * (events["type"] == kind)
        table[name] = total(amounts)
        table[f"{name}_in_units"] = ratio(total(amounts * in_units), table[name])
    table["fees"] = total(events["amount"] * (events["type"] == kinds.GUARANTEE_FEE))
    table = table.join(claims).fillna({"deaths": 0, "top_ups": 0, "claims": 0.0})
    table["loss_ratio"] = ratio(table["claims"], table["fees"])
    return table.astype({"deaths": int, "top_ups": int}).reset_index(names="calendar_year")


def deaths_table(portfolio: Portfolio, built: Administration) -> pd.DataFrame:
    """By the age at death of the older life."""
    deaths = past_deaths(built, portfolio)
    born, died = (deaths[key].to_numpy("datetime64[D]") for key in ("eldest_born", "exit_date"))
    ages = completed_months(np.where(np.isnat(born), died, born), died) // 12
    table = _claims_by(deaths, np.where(np.isnat(born), np.inf, ages - ages % AGE_BAND_YEARS))
    names = [_age_band(int(first)) if np.isfinite(first) else "unknown" for first in table.index]
    return table.assign(age_at_death=names).reset_index(drop=True)
