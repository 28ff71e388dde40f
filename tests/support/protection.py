"""Seeded protection books, and a slow, plain projection of them that shares no code with ours."""

import math
from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.support.books import frame

AGES, CAUSES = np.arange(50, 66), ("accident", "sickness")


def simple_book(policy=None, **settings):
    """One man with five years to go. Claims end at 20% a month, and nobody dies or lapses."""
    life = {
        "id": "A",
        "sex": "M",
        "birth_date": date(1966, 1, 1),
        "monthly_premium": 50,
        "daily_benefit": 12 / 365.25,
        "deferred_days": 0,
    }
    return {
        "settings": {"model": "protection", "valuation_date": date(2025, 12, 31)} | settings,
        "policies": pd.DataFrame([life | (policy or {})]),
        "mortality": frame("age rate", (0, 0)),
        "incidence": frame("age rate", (0, 0.1)),
        "continuance": pd.DataFrame([[0, *0.8 ** np.arange(37)]], columns=["age", *range(37)]),
        "lapse": frame("policy_year rate", (1, 0)),
        "curve": frame("maturity rate", (1, 0)),
    }


def random_book(seed, policies=7):
    """Lives near the end age, some of them twins, on extreme rates."""
    random = np.random.default_rng(seed)
    today = date(2025, 1, 1) + timedelta(int(random.integers(0, 900)))
    causes = CAUSES if seed % 2 else (None,)
    births = [today - timedelta(int(random.integers(59 * 365, 64.9 * 365))) for _ in range(3)]
    limit = int(random.choice([36, 14]))

    def policy(number):
        start = today - timedelta(int(random.integers(0, 1500)))
        onset = today - timedelta(int(random.integers(0, 29 * limit)))
        return {
            "id": f"P{number}",
            "sex": "MF"[number % 3 % 2],
            "birth_date": births[number % 3],
            "monthly_premium": random.uniform(0, 900),
            "daily_benefit": random.uniform(10, 100),
            "deferred_days": [0, 45, 90][number % 3],
            "start_date": start,
            "claim_date": max(onset, start) if random.random() < 0.4 else None,
            "cause": random.choice(CAUSES),
            "count": random.choice([1, 2.5]),
        }

    def by_cause(table):
        tables = pd.concat([table().assign(cause=cause) for cause in causes])
        return tables.dropna(axis=1).reset_index(drop=True)

    def rates(high):
        return pd.DataFrame(
            {
                "age": AGES,
                "male": random.uniform(0, high, 16),
                "female": random.uniform(0, high, 16),
            }
        )

    def continuance():
        stay = random.choice([0.4, 0.9, 0.97, 1, 1], (16, 37))
        return pd.DataFrame(np.cumprod(stay, axis=1)).assign(age=AGES)

    flags = ("premium_waiver", "index_benefits", "index_premiums")
    settings = {"model": "protection", "valuation_date": today, "max_claim_months": limit}
    settings |= {flag: bool(random.integers(2)) for flag in flags}
    settings |= {"base_expense": 7, "claim_fee": 150, "claim_handling": 0.04, "inflation": 0.03}
    settings |= {"premium_timing": random.choice(["advance", "arrears"]), "technical_rate": 0.01}
    return {
        "settings": settings,
        "policies": pd.DataFrame([policy(number) for number in range(policies)]),
        "mortality": rates(0.1),
        "incidence": by_cause(lambda: rates(0.5)),
        "continuance": by_cause(continuance),
        "reserving_continuance": by_cause(continuance),
        "lapse": frame("policy_year rate", (1, 0.1), (3, 0.7), (4, 0.2), (6, 0.05)),
        "curve": frame("maturity rate", (1, random.uniform(0, 0.05))),
    }


def months_between(start, end):
    return 12 * (end.year - start.year) + end.month - start.month - (end.day < start.day)


def _rows(table):
    return {(row.get("cause"), row["age"]): row for row in table.to_dict("records")}


class NaiveLife:
    """One policy of a `random_book`, claim by claim."""

    def __init__(self, inputs, policy):
        self.policy, self.settings = policy, inputs["settings"]
        self.tables = {
            name: _rows(inputs[name])
            for name in ("mortality", "incidence", "continuance", "reserving_continuance")
        }
        self.causes = CAUSES if "cause" in inputs["incidence"] else (None,)
        self.lapses, self.rate = inputs["lapse"].to_numpy(), inputs["curve"]["rate"][0]
        self.now = self.settings["valuation_date"] + timedelta(1)
        self.age, self.elapsed = (
            months_between(policy[key], self.now) for key in ("birth_date", "start_date")
        )
        self.months = 12 * 65 - self.age

    def annual(self, name, cause, month):
        column = "male" if self.policy["sex"] == "M" else "female"
        return self.tables[name][cause, (self.age + month) // 12][column]

    def monthly(self, annual, month):
        return annual / 12 / (1 - (self.age + month) % 12 * annual / 12)

    def stay(self, name, claim):
        row = self.tables[name][claim["cause"], claim["age"]]
        return row[claim["duration"] + 1] / row[claim["duration"]]

    def index(self, month, setting=None):
        return 1.03 ** (month // 12) if setting is None or self.settings[setting] else 1

    def half(self, month, duration):
        paid = min(max(duration + 1 - self.policy["deferred_days"] / 30, 0), 1)
        return (
            paid * self.policy["daily_benefit"] * 365.25 / 24 * self.index(month, "index_benefits")
        )

    def reserve(self, claim, time):
        value, lasting, v = 0, 1, 1.01 ** (-1 / 12)
        for duration in range(claim["duration"], self.settings["max_claim_months"]):
            if (month := time + duration - claim["duration"]) < self.months:
                stay = self.stay("reserving_continuance", claim | {"duration": duration})
                value += self.half(month, duration) * lasting * v ** (month - time) * (1 + stay * v)
                lasting *= stay
        return claim["lives"] * value

    def opening(self):
        count, onset = self.policy["count"], self.policy["claim_date"]
        if onset is None:
            return count, []
        claim = {
            "cause": self.policy["cause"] if self.causes[0] else None,
            "lives": count,
            "alive": 1,
        }
        claim |= {
            "age": months_between(self.policy["birth_date"], onset) // 12,
            "duration": months_between(onset, self.now),
        }
        return 0, [claim]

    def project(self, first=0, state=None, mortality=1, lapse=lambda rate: rate, disability=False):
        """Each month's flows from time `first`, and the state at its start."""
        (healthy, claims), settings, rows = state or self.opening(), self.settings, []
        for month in range(first, self.months):
            row = defaultdict(float, state=(healthy, claims))
            claims = [dict(claim) for claim in claims]
            in_claim = sum(claim["lives"] for claim in claims)
            payers = healthy + in_claim * (not settings["premium_waiver"])
            row["disability_premiums"] = (
                payers * self.policy["monthly_premium"] * self.index(month, "index_premiums")
            )
            hazards = [-math.log(1 - self.annual("incidence", c, month)) for c in self.causes]
            factor = (1.35 if month < first + 12 else 1.25) if disability else 1
            row["new_claims"] = healthy * self.monthly(
                min(factor * (1 - math.exp(-sum(hazards))), 1), month
            )
            upkeep = (7 * (healthy + in_claim) + 150 * row["new_claims"]) * self.index(month)
            for cause, hazard in zip(self.causes, hazards, strict=True):
                claims.append(
                    {
                        "cause": cause,
                        "age": (self.age + month) // 12,
                        "duration": 0,
                        "alive": 1,
                        "lives": row["new_claims"] * hazard / sum(hazards),
                    }
                )
                row["new_reserve"] += self.reserve(claims[-1], month) if state is None else 0
            dying = self.monthly(mortality * self.annual("mortality", None, month), month)
            row["deaths"] = (healthy - row["new_claims"]) * dying
            healthy -= row["new_claims"] + row["deaths"]
            at_start = at_end = 0
            for claim in claims:
                stay = self.stay("continuance", claim)
                if disability:
                    stay = 1 - 0.8 * (1 - stay) if stay > 0.5 else 1.2 * stay
                claim["alive"] *= 1 - dying
                healthy += claim["lives"] * (1 - stay) * claim["alive"]
                row["deaths"] += claim["lives"] * (1 - stay) * (1 - claim["alive"])
                at_start += claim["lives"] * self.half(month, claim["duration"])
                claim["lives"] *= stay
                at_end += claim["lives"] * self.half(month, claim["duration"])
                claim["duration"] += 1
            row["claim_limits"] = sum(
                c["lives"] for c in claims if c["duration"] == settings["max_claim_months"]
            )
            claims = [claim for claim in claims if claim["duration"] < settings["max_claim_months"]]
            if (self.elapsed + month + 1) % 12 == 0:
                year = (self.elapsed + month + 1) // 12
                row["lapses"] = healthy * lapse(
                    [rate for first_year, rate in self.lapses if first_year <= year][-1]
                )
                healthy -= row["lapses"]
            row["active"], row["disabled"] = healthy, sum(claim["lives"] for claim in claims)
            row["disability_claims"], row["expenses"] = (
                at_start + at_end,
                upkeep + 0.04 * (at_start + at_end),
            )
            start, end = ((1 + self.rate) ** (-time / 12) for time in (month, month + 1))
            row["pv_benefits"] = at_start * start + at_end * end
            row["pv_expenses"] = upkeep * start + 0.04 * row["pv_benefits"]
            premiums = row["disability_premiums"] * (
                start if settings["premium_timing"] == "advance" else end
            )
            row["present_value"] = premiums - row["pv_benefits"] - row["pv_expenses"]
            if month % 12 == 0 and state is None:
                row["opening_reserve"] = sum(self.reserve(c, month) for c in row["state"][1])
            rows.append(row)
        return rows

    def value(self, time, state, **shock):
        """Outgo less income from `time`, valued then."""
        rows = self.project(time, state, **shock)
        return -sum(row["present_value"] for row in rows) * (1 + self.rate) ** (time / 12)


def naive_lives(inputs):
    return [NaiveLife(inputs, policy) for policy in inputs["policies"].to_dict("records")]
