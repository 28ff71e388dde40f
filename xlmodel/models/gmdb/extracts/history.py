"""The events table, checked and replayed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, Ints
from xlmodel.basis.dates import add_months
from xlmodel.basis.limits import MAX_AGE_YEARS
from xlmodel.models.gmdb.days import days, time_0
from xlmodel.models.gmdb.extracts.extract import Extract
from xlmodel.models.gmdb.extracts.funds import Funds
from xlmodel.products.gmdb import replay as kinds
from xlmodel.products.gmdb.replay import (
    EVENT_TYPES,
    Events,
    Holdings,
    Prices,
    Replayed,
    Rules,
    price_key,
    replay,
)
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say

_INFLOWS = (kinds.PREMIUM, kinds.INTEREST, kinds.PROFIT_SHARE, kinds.SWITCH_IN)


@dataclass(frozen=True)
class History:
    events: pd.DataFrame  # contract and fund by position, day, type, amount, and signed units
    holdings: pd.DataFrame  # contract and fund by position, units, and guaranteed units
    prices: Prices
    replayed: Replayed

    def price_on(self, funds: Ints, day: int) -> Floats:
        """The latest price known, for funds that have been bought by then."""
        keys = price_key(funds, day)
        return self.prices.values[np.searchsorted(self.prices.keys, keys, side="right") - 1]


def _drop_reversals(events: Extract) -> None:
    is_reversal = events["type"] == "reversal"
    message = say("Only a reversal undoes an event. Clear this cell, or mend the type.")
    events.refuse(~is_reversal & events["reverses"].notna(), "reverses", message)
    keys, reversals = ["contract", "fund", "amount"], events.frame[is_reversal]
    undone = ~is_reversal & events["id"].isin(reversals["reverses"].dropna())
    original = events.frame[undone].set_index("id").reindex(reversals["reverses"])
    matches = (original[keys].to_numpy() == reversals[keys].to_numpy()).all(axis=1)
    wrong = is_reversal.copy()
    wrong[is_reversal] = ~matches | reversals["reverses"].duplicated()
    message = say(
        "A reversal needs, in reverses, the id of an event with the same contract, fund and amount "
        "that is not yet reversed. Give it."
    )
    events.refuse(wrong, "reverses", message)
    events.drop(is_reversal | undone, "reversed_event")


def _movements(events: Extract, funds: Funds) -> pd.DataFrame:
    """In the order of the replay."""
    fund, amount = events["fund_row"].to_numpy(), events["amount"].to_numpy()
    units = np.where(funds.euro[fund], amount, events["units"])
    message = say("A movement on a unit-linked fund needs its number of units. Give it.")
    events.refuse((amount > 0) & ~(units > 0), "units", message)
    message = say("Units move here without an amount. Give their value.")
    events.refuse((amount == 0) & (units > 0), "amount", message)
    kind = pd.Index(EVENT_TYPES).get_indexer(events["type"])
    enters = np.isin(kind, _INFLOWS) | ((kind == kinds.MATURITY) & funds.eligible[fund])
    columns = {
        "contract": events["contract_row"],
        "day": days(events["date"]),
        "type": kind,
        "fund": fund,
        "amount": amount,
        "units": np.nan_to_num(np.where(enters, units, -units)),
    }
    return pd.DataFrame(columns).sort_values(list(columns))


def _prices(moves: pd.DataFrame, listed: Extract | None, funds: Funds, today: int) -> Prices:
    """Those that each day's events imply, under the listed ones, under today's."""
    traded = moves[moves["units"] != 0]
    keys = price_key(traded["fund"].to_numpy(), traded["day"].to_numpy())
    sums = traded[["amount", "units"]].abs().groupby(keys).sum()
    known = [sums["amount"] / sums["units"]]
    if listed is not None:
        units = listed.frame[~funds.euro[listed["fund_row"]]]
        keys = price_key(units["fund_row"].to_numpy(), days(units["date"]))
        known.append(units["price"].set_axis(keys))
    every = np.arange(len(funds.price))
    known.append(pd.Series(funds.price, price_key(every, today)).dropna())
    latest = pd.concat(known).groupby(level=0).last()
    return Prices(latest.index.to_numpy(np.int64, copy=True), latest.to_numpy(float, copy=True))


def _rules(contracts: Extract, settings: Settings) -> Rules:
    indexed = contracts["floor_type"] == "indexed"
    return Rules(
        proportional=settings["surrender_rule"] == "proportional",
        cut_off_day=int(days(settings["cut_off_date"] or time_0(settings))),
        year_ends=days(add_months(time_0(settings), 12 * np.arange(-MAX_AGE_YEARS, 1)) - 1),
        floor_growth=np.where(indexed, contracts["floor_rate"].fillna(0), 0.0),
        ratchet=(contracts["floor_type"] == "ratchet").to_numpy(copy=True),
    )


def read_history(
    events: Extract, contracts: Extract, prices: Extract | None, funds: Funds, settings: Settings
) -> History | None:
    """None if the events have problems."""
    known, today = len(events.findings.problems), np.datetime64(settings["valuation_date"])
    events.drop(events["date"] > today, "later_event")
    _drop_reversals(events)
    moves = _movements(events, funds)
    if len(events.findings.problems) > known:
        return None

    count = len(funds.names)
    pairs, holding = np.unique(moves["contract"] * count + moves["fund"], return_inverse=True)
    (owner, fund), edges = np.divmod(pairs, count), np.arange(len(contracts) + 1)
    day, kind, amount, units = (
        moves[key].to_numpy(copy=True) for key in ("day", "type", "amount", "units")
    )
    in_order = Events(np.searchsorted(moves["contract"], edges), day, kind, holding, amount, units)
    firsts = np.searchsorted(owner, edges)
    holdings = Holdings(firsts, price_key(fund, 0), funds.euro[fund], funds.eligible[fund])
    priced = _prices(moves, prices, funds, int(days(today)))
    replayed = replay(in_order, holdings, priced, _rules(contracts, settings))
    available = pd.Series(replayed.available, moves.index).reindex(events.frame.index)
    message = say(
        "This takes {amount:.2f} from a fund in which the contract then holds {held:.2f}. Mend it, "
        "or add the missing events."
    )
    events.refuse(available.notna(), "amount", message, amount=events["amount"], held=available)
    held = {
        "contract": owner,
        "fund": fund,
        "units": replayed.units,
        "guaranteed": replayed.guaranteed,
    }
    return History(moves.assign(units=replayed.moved), pd.DataFrame(held), priced, replayed)
