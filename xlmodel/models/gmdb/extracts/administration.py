"""From administration extracts to model points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.basis.lookup import MOVING_KEYS
from xlmodel.models.gmdb.declared.extract_inputs import EXTRACTS
from xlmodel.models.gmdb.extracts.anomalies import AnomalyLog
from xlmodel.models.gmdb.extracts.extract import Extract
from xlmodel.models.gmdb.extracts.funds import (
    FRESH_PRICE_DAYS,
    Correlations,
    Funds,
    read_correlations,
    read_funds,
)
from xlmodel.models.gmdb.extracts.history import History, read_history
from xlmodel.models.gmdb.extracts.insureds import lives_of, tidy_insureds
from xlmodel.models.model import Inputs
from xlmodel.models.setting_rules import note_idle
from xlmodel.models.shared.lookups import PolicyKeys, Span
from xlmodel.products.gmdb.replay import ROUNDING_EUR
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

STATEMENT_TOLERANCE_EUR = 1.0
_NEEDED = ("contracts", "insureds", "events", "funds")
_SUBJECTS = {"contracts": "id", "funds": "fund", "prices": "fund", "correlations": "fund"}
_JOINED_TO = {"contract": "contracts", "fund": "funds", "other_fund": "funds"}
_UNIQUE = {
    "contracts": ["id"],
    "events": ["id"],
    "funds": ["fund"],
    "positions": ["contract", "fund"],
    "prices": ["fund", "date"],
}


@dataclass(frozen=True)
class Administration:
    contracts: pd.DataFrame  # all of them, as model points, by their row in the input
    kept: Flags  # those in the perimeter
    eligible_savings: Floats  # guaranteed or not
    holdings: pd.DataFrame  # contract and fund by position, and the guaranteed value
    funds: Funds
    fund_extract: Extract
    correlations: Correlations
    history: History
    keys_used: set[str]


def _joined(inputs: Inputs, log: AnomalyLog, findings: Findings) -> dict[str, Extract]:
    extracts = {
        each.name: Extract(
            inputs.tables[each.name], _SUBJECTS.get(each.name, "contract"), log, findings
        )
        for each in EXTRACTS
        if each.name in inputs.tables and each.name != "fees"
    }
    for name, extract in extracts.items():
        extract.drop_duplicates()
        if name in _UNIQUE:
            extract.refuse_repeats(_UNIQUE[name])
    tidy_insureds(extracts["insureds"])
    for name, extract in extracts.items():
        for key, other in _JOINED_TO.items():
            if key in extract.frame and name not in ("contracts", "funds"):
                extract.join(key, extracts[other])
    return extracts


def _perimeter(contracts: Extract, history: History, savings: Floats, settings: Settings) -> Flags:
    today, closed = np.datetime64(settings["valuation_date"]), contracts["status"] == "closed"
    contracts.flag(contracts["exit_date"] < contracts["start_date"], "exit_before_issue")
    contracts.flag(~closed & contracts["exit_date"].notna(), "live_with_exit_date")
    reasons = {
        "closed": closed & ~(contracts["exit_date"] > today),
        "not_yet_issued": contracts["start_date"] > today,
        "no_history": ~np.isin(np.arange(len(contracts)), history.events["contract"]),
        "no_guaranteed_savings": (savings <= 0) & (history.replayed.floor <= 0),
    }
    kept = np.ones(len(contracts), bool)
    for reason, applies in reasons.items():
        contracts.flag(kept & applies, reason)
        kept &= ~np.asarray(applies)
    return kept


def _fees(
    table: Table | None, contracts: Extract, held: pd.DataFrame, funds: Funds, used: set[str]
) -> Floats:
    """The rate on each of these holdings."""
    findings = contracts.findings
    if table is None or held.empty:
        return np.full(len(held), np.nan)
    moving = [key for key in (*MOVING_KEYS, "completed_years") if key in table]
    if moving or "rate" not in table:
        message = say(
            "fees needs a rate column, and cannot depend on age or policy year. Mend its header."
        )
        findings.refuse(table.header_place(*moving[:1]), message)
        return np.zeros(len(held))
    derived = {
        "fund": funds.names[held["fund"]],
        "fund_type": np.where(funds.euro[held["fund"]], "euro", "unit_linked"),
        "management": contracts["management"].to_numpy()[held["contract"]],
    }
    owners = contracts.table.rows(contracts.frame.index.to_numpy()[held["contract"]])
    now = np.zeros(len(held), np.int64)
    keys = PolicyKeys(owners, derived, findings, used)
    grid = keys.grid(table, table.frame[table.undeclared], Span(now, now, now + 1))
    if grid is None:
        return np.zeros(len(held))
    return table.numbers("rate")[grid.row(np.arange(len(held)), now, now)]


def _check_statement(
    positions: Extract, contracts: Extract, held: pd.DataFrame, funds: Funds, kept: Flags
) -> None:
    fund = positions["fund_row"].to_numpy()
    at_price = positions["units"].to_numpy() * funds.price[fund]
    stated = np.where(funds.euro[fund] | np.isnan(at_price), positions["value"], at_price)
    index = pd.MultiIndex.from_arrays([positions["contract_row"], fund], names=["contract", "fund"])
    gaps = held.set_index(["contract", "fund"])["whole"].sub(pd.Series(stated, index), fill_value=0)
    gaps = gaps[gaps.abs() > STATEMENT_TOLERANCE_EUR]
    gaps = gaps.groupby(level=0).sum().reindex(range(len(kept)))
    contracts.flag(gaps.notna() & kept, "statement_gap", gaps)


def _flag_funds(extract: Extract, funds: Funds, held: pd.DataFrame) -> None:
    """`held` is in the perimeter."""
    count = len(extract)
    values = np.bincount(held["fund"], held["value"], count)
    in_use = (np.bincount(held["fund"], held["guaranteed"], count) > 0) & funds.eligible
    message = say(
        "Contracts hold this fund, and neither prices nor positions gives its price. Give it."
    )
    extract.refuse(in_use & np.isnan(funds.price), "price", message)
    extract.flag(in_use & funds.default_price, "default_price", values)
    extract.flag(in_use & funds.default_volatility, "default_volatility", values)


def _total(held: pd.DataFrame, amounts: pd.Series, contracts: Extract) -> Floats:
    """By contract, from amounts by holding."""
    return np.bincount(held["contract"], amounts, len(contracts)).astype(float)


def _contract_fees(
    table: Table | None,
    contracts: Extract,
    kept: Flags,
    held: pd.DataFrame,
    funds: Funds,
    used: set[str],
) -> Floats:
    """A contract's own, or else the mean of those on its holdings."""
    if "management" in contracts.table or (table and "management" in table):
        contracts.flag(kept & contracts["management"].isna(), "default_management")
        contracts.frame["management"] = contracts["management"].fillna("free")
    on_table = kept & (contracts["fee"].isna() & (contracts["fee_basis"] == "savings")).to_numpy()
    if table and not on_table.any():
        note_idle("fees", table.header_place(), contracts.findings)
    charged, rates = on_table[held["contract"]] & (held["value"] > 0), np.zeros(len(held))
    rates[charged] = _fees(table, contracts, held[charged], funds, used)
    fees, savings = (_total(held, each * held["value"], contracts) for each in (rates, 1))
    return np.where(on_table, np.where(savings > 0, ratio(fees, savings), 0), contracts["fee"])


def _log_amounts(extracts: dict[str, Extract], held: pd.DataFrame, funds: Funds) -> None:
    """What each entry of the log touches: the holdings, or where there are none the statement."""
    contracts = extracts["contracts"]
    touched = pd.Series(_total(held, held["whole"], contracts), contracts["id"])
    if positions := extracts.get("positions"):
        stated = positions["value"].groupby(positions["contract"]).sum()
        touched = touched.where(touched > 0, stated.reindex(touched.index, fill_value=0))
    contracts.log.fill_amounts(touched)
    by_fund = np.bincount(held["fund"], held["whole"], len(funds.names))
    contracts.log.fill_amounts(pd.Series(by_fund, funds.names))


def _model_points(
    extracts: dict[str, Extract], funds: Funds, history: History, inputs: Inputs
) -> Administration:
    settings, contracts, held = inputs.settings, extracts["contracts"], history.holdings
    fund, used = held["fund"].to_numpy(), set[str]()
    price = np.nan_to_num(funds.price)[fund]
    held = held.assign(whole=held["units"] * price, value=held["guaranteed"].clip(lower=0) * price)

    def total(key: str, by_fund: Floats | Flags) -> Floats:
        return _total(held, held[key] * by_fund[fund], contracts)

    savings, units = total("value", funds.eligible), total("value", ~funds.euro)
    eligible, temporary = total("whole", funds.eligible), total("whole", ~funds.eligible)
    kept = _perimeter(contracts, history, savings, settings)
    _flag_funds(extracts["funds"], funds, held[kept[held["contract"]]])
    for anomaly, amounts in (("temporary_fund", temporary), ("after_cut_off", eligible - savings)):
        contracts.flag(kept & (amounts > ROUNDING_EUR), anomaly, amounts)
    old_price = history.replayed.oldest_price_days > FRESH_PRICE_DAYS
    if settings["surrender_rule"] == "nominal":  # Then only a ratchet rests on past prices.
        old_price &= (contracts["floor_type"] == "ratchet").to_numpy()
    contracts.flag(kept & old_price, "old_price")

    columns = {
        "savings": savings,
        "unit_linked": np.minimum(units, savings),
        "volatility": np.nan_to_num(ratio(total("value", funds.volatility), savings)),
        "scenario_volatility": np.nan_to_num(
            ratio(total("value", funds.scenario_volatility), units)
        ),
        "floor": history.replayed.floor,
        "fee": _contract_fees(inputs.tables.get("fees"), contracts, kept, held, funds, used),
        "euro_returns": np.minimum(history.replayed.euro_returns, savings),
    }
    lives = lives_of(contracts, extracts["insureds"], kept, settings)
    if positions := extracts.get("positions"):
        _check_statement(positions, contracts, held, funds, kept)
    _log_amounts(extracts, held, funds)
    return Administration(
        contracts=contracts.frame.assign(**columns, **lives.set_axis(contracts.frame.index)),
        kept=kept,
        eligible_savings=eligible,
        holdings=held[held["value"] > 0],
        funds=funds,
        fund_extract=extracts["funds"],
        correlations=read_correlations(extracts.get("correlations"), settings["fund_correlation"]),
        history=history,
        keys_used=used,
    )


def read_administration(
    inputs: Inputs, log: AnomalyLog, findings: Findings
) -> Administration | None:
    """None if there are no extracts, or if they have problems."""
    tables, known = inputs.tables, len(findings.problems)
    given = [tables[each.name] for each in EXTRACTS if each.name in tables]
    for name in _NEEDED if given else ():
        if name not in tables:
            message = say(
                "To build model points from {given}, add a table named {name}.",
                given=given[0].name,
                name=name,
            )
            findings.refuse(given[0].header_place(), message)
    if not given or len(findings.problems) > known or not all(table.sound.all() for table in given):
        return None
    extracts = _joined(inputs, log, findings)
    if len(findings.problems) > known:
        return None
    prices = extracts.get("prices")
    funds = read_funds(extracts["funds"], prices, extracts.get("positions"), inputs.settings)
    history = read_history(
        extracts["events"], extracts["contracts"], prices, funds, inputs.settings
    )
    return _model_points(extracts, funds, history, inputs) if history else None
