"""Each fund's unit price and volatility, and the correlations between funds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, Ints
from xlmodel.models.gmdb.days import days
from xlmodel.models.gmdb.extracts.extract import Extract
from xlmodel.products.gmdb.book import EURO_VOLATILITY, UNIT_LINKED_VOLATILITY
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say

VOLATILITY_MONTHS, FRESH_PRICE_DAYS = 36, 31


@dataclass(frozen=True)
class Funds:
    names: pd.Index
    euro: Flags
    eligible: Flags
    price: Floats  # 1 for a euro fund, and NaN where nothing gives it
    volatility: Floats
    scenario_volatility: Floats
    default_price: Flags
    default_volatility: Flags


def _from_history(
    prices: Extract | None, count: int, today: np.datetime64
) -> tuple[Floats, Floats]:
    """Each fund's recent price, and the annualised deviation of its last 36 monthly log returns."""
    if prices is None:
        return np.full(count, np.nan), np.full(count, np.nan)
    past = prices.frame[prices["date"] <= today].sort_values("date")
    recent = past[days(today) - days(past["date"]) <= FRESH_PRICE_DAYS]
    latest = recent.groupby("fund_row")["price"].last().reindex(range(count))
    months_ago = today.astype("datetime64[M]") - past["date"].to_numpy("datetime64[M]")
    monthly = past.groupby([past["fund_row"], months_ago.astype(int)])["price"].last().unstack()
    monthly = monthly.reindex(index=range(count), columns=range(VOLATILITY_MONTHS + 1))
    returns = np.diff(np.log(monthly.to_numpy(float)), axis=1)
    return latest.to_numpy(float), returns.std(axis=1, ddof=1) * np.sqrt(12)


def _from_statement(positions: Extract | None, count: int) -> Floats:
    if positions is None:
        return np.full(count, np.nan)
    held = positions.frame[positions["units"] > 0]
    means = (held["value"] / held["units"]).groupby(held["fund_row"]).mean()
    return means.reindex(range(count)).to_numpy(float)


def read_funds(
    funds: Extract, prices: Extract | None, positions: Extract | None, settings: Settings
) -> Funds:
    euro = (funds["fund_type"] == "euro").to_numpy()
    today = np.datetime64(settings["valuation_date"])
    recent, measured = _from_history(prices, len(funds), today)
    price = funds["price"].to_numpy(float)
    price = np.where(euro, 1.0, np.where(np.isnan(price), recent, price))
    volatility = funds["volatility"].to_numpy(float)
    message = say("A euro fund has no volatility. Clear this cell.")
    funds.refuse(euro & (volatility > 0), "volatility", message)
    volatility = np.where(euro, 0.0, np.where(np.isnan(volatility), measured, volatility))
    no_price, no_volatility = np.isnan(price), np.isnan(volatility)
    volatility[no_volatility] = settings["default_volatility"]
    least = np.where(funds["asset_class"] == "bond", EURO_VOLATILITY, UNIT_LINKED_VOLATILITY)
    return Funds(
        names=pd.Index(funds["fund"]),
        euro=euro,
        eligible=~funds["temporary"].to_numpy(bool),
        price=np.where(no_price, _from_statement(positions, len(funds)), price),
        volatility=volatility,
        scenario_volatility=np.maximum(volatility, least) * ~euro,
        default_price=no_price,
        default_volatility=no_volatility,
    )


@dataclass(frozen=True)
class Correlations:
    default: float
    listed: dict[tuple[int, int], float]  # by two funds' positions, the lower first

    def between(self, funds: Ints) -> Floats:
        pairs = [[(min(one, other), max(one, other)) for other in funds] for one in funds]
        matrix = np.array(
            [[self.listed.get(pair, self.default) for pair in row] for row in pairs], float
        )
        np.fill_diagonal(matrix, 1)
        return matrix


def read_correlations(pairs: Extract | None, default: float) -> Correlations:
    if pairs is None:
        return Correlations(default, {})
    first, second = pairs["fund_row"].to_numpy(), pairs["other_fund_row"].to_numpy()
    ordered = pd.DataFrame(np.sort([first, second], axis=0).T, pairs.frame.index)
    differs = ordered.duplicated() & ~ordered.assign(value=pairs["correlation"]).duplicated()
    message = say("An earlier row gives this pair another correlation. Keep one.")
    pairs.refuse(differs, "correlation", message)
    message = say("A fund's correlation with itself is 1. Remove this row.")
    pairs.refuse((first == second) & (pairs["correlation"] != 1), "correlation", message)
    keys = zip(ordered[0], ordered[1], strict=True)
    return Correlations(default, dict(zip(keys, pairs["correlation"], strict=True)))
