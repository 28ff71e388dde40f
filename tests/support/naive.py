"""The loan model by brute force: a fresh projection for each shock at each year end.

It shares no code with the engine. It reads the plain tables that `random_books` makes.
"""

import math
from collections import defaultdict
from datetime import timedelta

import numpy as np
import pandas as pd

COVERS = ("death", "disability")
MODULES = {"death": "life", "disability": "health"}


def months_between(a, b):
    return 12 * (b.year - a.year) + b.month - a.month - (b.day < a.day)


def monthly(annual):
    return 1 - (1 - min(annual, 1)) ** (1 / 12)


def schedule(p):
    """By loan month, the opening balance and the monthly benefit."""
    months, i = 12 // p.frequency, p.interest_rate / p.frequency
    n, g = p.term_months // months, p.deferral_months // months
    owed, rows = p.capital, []
    for period in range(n):
        payment = owed * i
        if period >= g and p.loan_type == "annuity" and i > 0:
            payment = p.residual_value * i + (p.capital - p.residual_value) * i / (
                1 - (1 + i) ** (g - n)
            )
        elif period >= g and p.loan_type != "bullet":
            payment += (p.capital - p.residual_value) / (n - g)
        rows += [(owed, payment / months)] * months
        owed += owed * i - payment
    return rows


class Book:
    def __init__(self, inputs):
        self.s = defaultdict(float, inputs["settings"])
        self.tables = {
            name: t.to_dict("records") for name, t in inputs.items() if name != "settings"
        }
        self.time_0 = self.s["valuation_date"] + timedelta(1)
        self.delays = [
            (row["month"], row["share"]) for row in self.tables.get("settlement", [])
        ] or [(0, 1)]
        self.policies = [Policy(self, row) for row in inputs["policies"].itertuples()]
        self.policies = [p for p in self.policies if p.end > p.entry]
        self.years = math.ceil((max(p.end for p in self.policies) + self.delays[-1][0]) / 12)

    def row(self, name, key, value):
        return [row for row in self.tables[name] if row[key] <= value][-1]

    def discount(self, month):
        points = [(0, 0)] + [
            (r["maturity"], -r["maturity"] * math.log(1 + r["rate"])) for r in self.tables["curve"]
        ]
        k = max(k for k in range(len(points) - 1) if points[k][0] <= month / 12)
        (t0, y0), (t1, y1) = points[k], points[k + 1]
        return math.exp(y0 + (y1 - y0) * (month / 12 - t0) / (t1 - t0))

    def survivors(self, name, age, duration):
        row = self.row(name, "age", age)
        months = [key for key in row if key != "age"]
        return np.interp(duration, months, [row[month] for month in months], right=0)

    def monthly_flows(self):
        totals = defaultdict(lambda: np.zeros(12 * self.years))
        for policy in self.policies:
            for t, row in policy.project(policy.entry, policy.opening).items():
                for key in ("active", "disabled", "deaths", "lapses"):
                    totals[key][t - 1] += row[key]
                for cover in COVERS:
                    totals[f"{cover}_premiums"][t - 1] += row[cover]["premium"]
                    totals["commissions"][t - 1] += row[cover]["commission"]
                    totals["expenses"][t - 1] += row[cover]["expense"]
                    for delay, share in self.delays if cover == "death" else [(0, 1)]:
                        paid = share * row[cover]["claim"]
                        totals[f"{cover}_claims"][t - 1 + delay] += paid
                        totals["expenses"][t - 1 + delay] += paid * self.s["claims_expense"]
        return pd.DataFrame(totals)

    def year_ends(self, quota=0.0, commission=0.0):
        """Reserves, and charges net of a quota share."""
        rows = []
        for year in range(self.years + 1):
            total = defaultdict(float)
            for policy in self.policies:
                if policy.entry <= 12 * year:
                    for key, amount in policy.at(
                        12 * year, 1 - quota, 1 - quota * (1 - commission)
                    ).items():
                        total[key] += amount
            for key in ("life_disability", "health_disability", "life_expense", "health_expense"):
                total[key] = max(total[key], 0)
            permanent, short = total.pop("permanent", 0), total.pop("twelve_months", 0)
            accident = 0.0005 * (0.035 * permanent + 0.165 * short)
            rows.append({**total, "health_catastrophe": math.hypot(accident, 0.000075 * permanent)})
        return pd.DataFrame(rows).fillna(0)


class Policy:
    def __init__(self, book, p):
        self.book, self.p, self.schedule = book, p, schedule(p)
        self.elapsed = months_between(p.start_date, book.time_0)
        self.age_months = months_between(p.birth_date, book.time_0)
        self.entry = max(-self.elapsed, 0)
        self.end = min(p.term_months - self.elapsed, 12 * book.s["death_max_age"] - self.age_months)
        self.opening = p.count, {}
        if not pd.isna(p.claim_date):
            claim = (
                months_between(p.birth_date, p.claim_date) // 12,
                months_between(p.claim_date, book.time_0),
            )
            self.opening = 0, {claim: p.count}
        self.central = self.project(self.entry, self.opening)

    def age(self, t):
        return (self.age_months + t - 1) // 12

    def covered(self, t):
        return not pd.isna(self.p.waiting_days) and self.age(t) < self.book.s["disability_max_age"]

    def benefit(self, t, duration):
        if not self.covered(t):
            return 0
        waited = min(max(duration - self.p.waiting_days / 30, 0), 1)
        return self.p.share * self.schedule[self.elapsed + t - 1][1] * waited

    def rate(self, table, t):
        return self.book.row(table, "age", self.age(t))[
            "male" if self.p.sex == "M" else "female"
        ] * (1 + self.p.loading)

    def project(self, start, state, shock=None, basis=""):
        book, p, s = self.book, self.p, self.book.s
        (active, disabled), rows = state, {}
        for t in range(start + 1, self.end + 1):
            k, first_year = self.elapsed + t - 1, t <= start + 12
            q = self.rate(basis + "mortality", t) * {"mortality": 1.15, "longevity": 0.8}.get(
                shock, 1
            )
            q = monthly(q + 0.0015 * (shock == "catastrophe" and first_year))
            i = self.rate(basis + "incidence", t) if self.covered(t) else 0
            i = monthly(i * ((1.35 if first_year else 1.25) if shock == "disability" else 1))
            w = book.row("lapse", "policy_year", k // 12 + 1)["rate"]
            w = monthly({"lapse_up": 1.5 * w, "lapse_down": max(w / 2, w - 0.2)}.get(shock, w))

            alive, benefits, after = active + sum(disabled.values()), 0, {}
            recovered = 0
            for (age, d), lives in disabled.items():
                now, following = (book.survivors(basis + "continuance", age, d + j) for j in (0, 1))
                stay = following / now if now else 0
                if shock == "disability":
                    stay = 1 - 0.8 * (1 - stay) if stay > 0.5 else 1.2 * stay
                stay = min(stay, 1 - q)
                after[age, d + 1] = lives * stay
                benefits += lives * stay * self.benefit(t, d + 1)
                recovered += lives * (1 - q - stay)
            lapses, onsets = active * (1 - q) * w, active * (1 - q) * (1 - w) * i
            if onsets:
                after[self.age(t), 0] = onsets

            balance, row = self.schedule[k][0], {"deaths": alive * q, "lapses": lapses}
            base = (
                p.share * (p.capital if p.premium_basis == "initial" else balance) * (1 + p.loading)
            )
            for cover in COVERS:
                tariff = (
                    book.row("tariff", "age", self.age(t))[cover]
                    if cover == "death" or self.covered(t)
                    else 0
                )
                pure = (active if s["premium_waiver"] else alive) * base * tariff / 12
                premium = (
                    pure
                    * (1 + s["safety_loading"])
                    * (1 + s["margin_loading"])
                    / (1 - s["expense_loading"])
                )
                expense = premium * (s["admin_expense"] + s["acquisition_expense"] * (k < 12))
                if cover == "death":
                    upkeep = (
                        s["expense_per_policy"]
                        / 12
                        * (1 + s["expense_inflation"]) ** ((t - 1) / 12)
                    )
                    expense += alive * (upkeep + s["acquisition_per_policy"] * (k == 0))
                row[cover] = {
                    "pure": pure,
                    "premium": premium,
                    "commission": premium
                    * book.row("commission", "policy_year", k // 12 + 1)["rate"],
                    "expense": expense,
                    "claim": alive * q * p.share * balance if cover == "death" else benefits,
                }
            active, disabled = active * (1 - q) - lapses - onsets + recovered, after
            rows[t] = row | {
                "active": active,
                "disabled": sum(after.values()),
                "state": (active, after),
            }
        return rows

    def value(self, t0, rows, cover, kept_claims=1, kept_premiums=1, expense_shock=False):
        """At `t0`, of the later flows of `rows` and the claims that earlier months left unpaid."""
        book, inflation = self.book, self.book.s["expense_inflation"]

        def cost(t):
            return (
                1.1 * ((1.01 + inflation) / (1 + inflation)) ** ((t - 1 - t0) / 12)
                if expense_shock
                else 1
            )

        total = 0
        for t, row in ({t: row for t, row in self.central.items() if t <= t0} | rows).items():
            f = row[cover]
            if t > t0:
                total += (
                    f["commission"] + f["expense"] * cost(t) - kept_premiums * f["premium"]
                ) * book.discount(t - 1)
            for delay, share in book.delays if cover == "death" else [(0, 1)]:
                if t + delay > t0:
                    loaded = kept_claims + book.s["claims_expense"] * cost(t + delay)
                    total += share * f["claim"] * loaded * book.discount(t + delay)
        return total / book.discount(t0)

    def at(self, t0, *kept):
        state = (
            self.opening
            if t0 == self.entry
            else self.central[t0]["state"]
            if t0 < self.end
            else (0, {})
        )
        central, out = self.project(t0, state), self.statutory(t0, state)
        shocked = {
            s: self.project(t0, state, s)
            for s in (
                "mortality",
                "longevity",
                "disability",
                "lapse_up",
                "lapse_down",
                "catastrophe",
            )
        }
        shocked["lapse_mass"] = self.project(t0, (0.6 * state[0], state[1]))
        for cover, module in MODULES.items():
            out[f"{cover}_best_estimate"] = self.value(t0, central, cover)
            base = self.value(t0, central, cover, *kept)
            out[f"{module}_expense"] = (
                self.value(t0, central, cover, *kept, expense_shock=True) - base
            )
            for shock, rows in shocked.items():
                change = self.value(t0, rows, cover, *kept) - base
                out[f"{module}_{shock}"] = change if shock == "disability" else max(change, 0)
        del out["health_catastrophe"]

        alive, out["permanent"], out["twelve_months"] = state[0] * kept[0], 0, 0
        for t in range(t0 + 1, self.end + 1):
            alive *= 1 - monthly(self.rate("mortality", t))
            worth = alive * self.benefit(t, t - t0) * self.book.discount(t) / self.book.discount(t0)
            out["permanent"] += worth
            out["twelve_months"] += worth * (t <= t0 + 12)
        return out

    def statutory(self, t0, state):
        book, (active, disabled) = self.book, state
        v = {cover: (1 + book.s[f"{cover}_technical_rate"]) ** (-1 / 12) for cover in COVERS}
        out = {"claims_reserve": 0}
        for (age, d), lives in disabled.items():
            now = book.survivors("reserving_continuance", age, d)
            for j in range(1, self.end - t0 + 1) if now else ():
                still = book.survivors("reserving_continuance", age, d + j) / now
                due = v["disability"] ** j * self.benefit(t0 + j, d + j) * still
                out["claims_reserve"] += lives * due * (1 + book.s["reserve_expense_loading"])
        rows = self.project(t0, (1, {}), basis="reserving_")
        for cover, lives in (("death", active + sum(disabled.values())), ("disability", active)):
            net = sum(
                row[cover]["claim"] * v[cover] ** (t - t0)
                - row[cover]["pure"] * v[cover] ** (t - 1 - t0)
                for t, row in rows.items()
            )
            out[f"{cover}_rising_risk_reserve"] = lives * max(net, 0)
        out["late_claims_reserve"] = sum(
            share * row["death"]["claim"]
            for t, row in self.central.items()
            for delay, share in book.delays
            if t <= t0 < t + delay
        )
        return out
