"""Invented administration extracts, with the defects that real ones have."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.models.model import frame

VALUATION_DATE = date(2025, 12, 31)
_MONTH_ENDS = pd.date_range("2018-12-31", VALUATION_DATE, freq="ME")
_VOLATILITIES = {"EUROPE": 0.18, "WORLD": 0.15, "BONDS": 0.05, "PROPERTY": 0.09, "NOTE 2027": 0.1}
_EURO_RETURNS = {"interest": 0.005, "profit_share": 0.014}
_FEE = 0.0004


class _Ledger:
    """Writes events, and keeps the units that they leave."""

    def __init__(self, random: np.random.Generator) -> None:
        steps = random.normal(0, 12**-0.5, (len(_MONTH_ENDS), len(_VOLATILITIES)))
        self.prices = (
            pd.DataFrame(
                100 * np.exp((steps * [*_VOLATILITIES.values()]).cumsum(axis=0)),
                _MONTH_ENDS,
                [*_VOLATILITIES],
            )
            .round(2)
            .assign(EURO=1.0)
        )
        self.units: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self.events: list[tuple] = []

    def values(self, contract: str, day: pd.Timestamp) -> dict[str, float]:
        return {
            fund: units * self.prices.at[day, fund] for fund, units in self.units[contract].items()
        }

    def move(self, contract: str, day: pd.Timestamp, fund: str, kind: str, amount: float) -> None:
        """A negative amount leaves the fund."""
        amount = round(amount, 2)
        units = round(amount / self.prices.at[day, fund], 5)
        self.units[contract][fund] += units
        shown = None if fund == "EURO" else abs(units)
        self.events.append(
            (f"E{len(self.events) + 1:04d}", contract, day, fund, kind, abs(amount), shown, None)
        )

    def live(self, contract: str, days: pd.DatetimeIndex, random: np.random.Generator) -> None:
        premium, share = round(np.exp(random.normal(10.8, 0.8)), -2), random.uniform(0.3, 0.9)
        funds = random.choice([*_VOLATILITIES], 2, replace=False, p=[0.35, 0.3, 0.2, 0.1, 0.05])
        for fund, part in (("EURO", 1 - share), (funds[0], 0.6 * share), (funds[1], 0.4 * share)):
            self.move(contract, days[0], fund, "premium", premium * part)
        for day in days[1:]:
            values, chance = self.values(contract, day), random.random()
            if day.month == 12:
                for kind, rate in _EURO_RETURNS.items():
                    self.move(contract, day, "EURO", kind, values["EURO"] * rate)
                self.move(contract, day, "EURO", "guarantee_fee", -_FEE * sum(values.values()))
            elif chance < 0.008:
                self.move(contract, day, funds[0], "premium", round(premium / 4, -2))
            elif chance < 0.016:
                self.move(contract, day, "EURO", "surrender", -0.3 * values["EURO"])
            elif chance < 0.026:
                source, target = ("EURO", funds[0]) if chance < 0.022 else (funds[0], "EURO")
                self.move(contract, day, source, "switch_out", -0.25 * values[source])
                self.move(contract, day, target, "switch_in", 0.25 * values[source])


def example_extracts(count: int = 40, seed: int = 11) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(seed)
    ledger, contracts, insureds, positions = _Ledger(random), [], list[tuple[Any, ...]](), []
    for number in range(1, count + 1):
        name, first = f"C{number:03d}", int(random.integers(0, 60))
        cause = {0: "death", 4: "surrender"}.get(number % 7)
        days = _MONTH_ENDS[first : first + int(random.integers(12, 24)) if cause else None]
        written = len(ledger.events)
        ledger.live(name, days, random)
        paid = sum(event[5] for event in ledger.events[written:] if event[4] == "premium")
        values = ledger.values(name, days[-1])
        top_up = round(max(paid - sum(values.values()), 0), 2) * (cause == "death")
        joint = {2: "last_death", 12: "first_death"}.get(number % 20)
        management = None if number == 3 else "mandate" if number % 5 == 0 else "free"
        exit_date, status = (days[-1], "closed") if cause else (None, "in_force")
        contracts.append((name, days[0], status, exit_date, cause, top_up, management, joint))
        born = days[0] - pd.Timedelta(days=int(random.uniform(35, 74) * 365.25))
        insureds.append((f"I{number:03d}", name, None if number == 6 else born, "MF"[number % 2]))
        if joint:
            insureds.append((f"I{number:03d}B", name, born + pd.Timedelta(days=1500), "F"))
        for fund, units in () if cause else ledger.units[name].items():
            positions.append(
                (name, fund, None if fund == "EURO" else round(units, 5), round(values[fund], 2))
            )

    insureds += [insureds[0], (*insureds[1][:2], None, insureds[1][3])]
    mistake = ("C001", _MONTH_ENDS[-2], "EURO")
    ledger.events += [
        ("X1", *mistake, "premium", 9000, None, None),
        ("X2", *mistake, "reversal", 9000, None, "X1"),
    ]
    listed = ledger.prices[["EUROPE", "WORLD", "BONDS"]].rename_axis("date").reset_index()
    return {
        "contracts": frame(
            "id start_date status exit_date exit_cause top_up management joint_basis", *contracts
        ),
        "insureds": frame("id contract birth_date sex", *insureds),
        "events": frame("id contract date fund type amount units reverses", *ledger.events),
        "positions": frame("contract fund units value", *positions),
        "funds": frame(
            "fund fund_type temporary price volatility asset_class",
            ("EURO", "euro", False, None, None, None),
            ("EUROPE", "unit_linked", False, None, None, "equity"),
            ("WORLD", "unit_linked", False, None, None, "equity"),
            ("BONDS", "unit_linked", False, None, None, "bond"),
            ("PROPERTY", "unit_linked", False, None, None, "equity"),
            ("NOTE 2027", "unit_linked", True, ledger.prices["NOTE 2027"].iloc[-1], 0.1, "bond"),
        ),
        "fees": frame(
            "management fund_type rate",
            *(("free", "euro", 0.0002), ("free", "unit_linked", 0.0005)),
            *(("mandate", "euro", 0.0002), ("mandate", "unit_linked", 0.0007)),
        ),
        "correlations": frame("fund other_fund correlation", ("EUROPE", "WORLD", 0.85)),
        "prices": listed.melt("date", var_name="fund", value_name="price")[
            ["fund", "date", "price"]
        ],
    }
