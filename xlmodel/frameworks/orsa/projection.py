"""A company's balance sheets and capital at each year end of a plan, or of many at once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.orsa.plan import Labels, Plan
from xlmodel.frameworks.solvency import funds
from xlmodel.frameworks.solvency.aggregation import Amount
from xlmodel.frameworks.solvency.environment import Environment
from xlmodel.frameworks.solvency.lines import Line
from xlmodel.frameworks.solvency.tree import NAMES, aggregate, names_under
from xlmodel.frameworks.solvency.undertaking import Assessment, Undertaking

Measures = dict[str, Floats]


def cell_measures(plan: Plan) -> Measures:
    """What each cell brings to its line of business. A profit share hands losses back."""
    account, ceded = plan.account, plan["quota_share"]
    kept = 1 - ceded * (1 - plan["profit_share"])
    unearned = plan["upr_ratio"] * account["premium"]
    at_risk = plan["outstanding_balance"] * plan["at_risk_scale"]
    return {
        "premiums": account["premium"],
        "ceded_premiums": ceded * account["premium"],
        "unearned": unearned,
        "ceded_unearned": ceded * unearned,
        "kept_claims": kept * account["claims"],
        "expenses": account["expenses"],
        "capital_at_risk": (1 - ceded) * at_risk * plan["exposure"],
        "kept_at_risk": kept * at_risk * plan["exposure"],
    }


@dataclass(frozen=True)
class Outlook:
    """What is known of a company at the start, and how its plan's cells map to its lines."""

    opening: Assessment
    kinds: Labels  # each cell's line of business
    base: Mapping[str, Mapping[str, float]]  # by line: each measure in the year just ended
    reserve_weights: Floats  # [year, cell]
    opening_run_off: Mapping[str, Floats]  # by line: the share of its opening reserve still held
    environments: tuple[Environment, ...]  # at each year end
    risk_margins: Floats  # what the opening one would be in each of those
    payout: float

    def total(self, measure: str, *kinds: str) -> float:
        return sum(each[measure] for kind, each in self.base.items() if kind in kinds or not kinds)


def _after(opening: Amount, by_year: Floats) -> Floats:
    """Each year's previous value."""
    first = np.broadcast_to(opening, (*by_year.shape[:-1], 1))
    return np.concatenate([first, by_year[..., :-1]], axis=-1)


@dataclass(frozen=True)
class Projection:
    """Every array has the plan's years on its last axis."""

    outlook: Outlook
    plan: Plan  # the company's cells
    market_falls: Amount = 0.0  # in the value of its investments

    @cached_property
    def margin(self) -> Floats:
        return self.plan.by_year(self.plan.margin)

    @cached_property
    def by_line(self) -> dict[str, Measures]:
        plan, outlook, cells = self.plan, self.outlook, cell_measures(self.plan)
        by_line = {}
        for kind, base in outlook.base.items():
            own = outlook.kinds == kind
            line = {name: plan.by_year(values, own) for name, values in cells.items()}
            claims, left = plan.account["claims"], outlook.opening_run_off[kind]
            for name, share in (("reserves", 1.0), ("ceded_reserves", plan["quota_share"])):
                new = np.einsum("...c,yc->...y", claims * share, outlook.reserve_weights * own)
                line[name] = new + base[name] * left
            by_line[kind] = line
        return by_line

    def _total(self, measure: str, *kinds: str) -> Floats:
        lines = (each for kind, each in self.by_line.items() if kind in kinds or not kinds)
        return sum((each[measure] for each in lines), np.zeros(len(self.plan.calendar)))

    def _growth(self, measures: tuple[str, ...], *kinds: str) -> Floats:
        """Since the year just ended. What was nil then follows premiums."""
        base = sum(self.outlook.total(measure, *kinds) for measure in measures)
        if not base:
            return self.growth
        return sum((self._total(measure, *kinds) for measure in measures), np.zeros(())) / base

    @cached_property
    def growth(self) -> Floats:
        return self._total("premiums") / self.outlook.total("premiums")

    # The accounts.

    @cached_property
    def dividends(self) -> Floats:
        """Foreseeable at the year end, and paid in the next year."""
        return self.outlook.payout * np.maximum(self.margin, 0)

    @cached_property
    def _deferred_share(self) -> float:
        unearned = self.outlook.total("unearned")
        return self.outlook.total("deferred") / unearned if unearned else 0.0

    @cached_property
    def statutory(self) -> dict[str, Amount]:
        """Cash goes to investments. The reinsurer leaves its share of new reserves on deposit."""
        opening = self.outlook.opening.company.statutory
        assert opening
        ceded = self._total("ceded_unearned") + self._total("ceded_reserves")
        sheet: dict[str, Amount] = {
            **opening,
            "unearned_premiums": self._total("unearned"),
            "claims_reserves": self._total("reserves"),
            "other_reserves": opening["other_reserves"] * self.growth,
            "deferred_acquisition_costs": self._deferred_share * self._total("unearned"),
            "reinsurance": ceded,
            "other_liabilities": np.maximum(
                opening["other_liabilities"] + ceded - opening["reinsurance"], 0
            ),
        }
        paid = _after(self.outlook.opening.company.dividends, self.dividends)
        retained = np.cumsum(self.margin - paid, axis=-1)

        def rise(*items: str) -> Amount:
            return sum((sheet[item] - opening[item] for item in items), 0.0)

        cash = retained + rise(*funds.STATUTORY_PROVISIONS, "other_liabilities")
        cash = cash - rise("deferred_acquisition_costs", "reinsurance")
        return sheet | {
            "investments": opening["investments"] + cash,
            "equity": opening["equity"] + retained,
        }

    # Solvency II.

    def _line(self, line: Line) -> Line:
        """The gap between a line's provisions and its best estimate grows with premiums."""
        grown = line.scaled(self.growth)
        if line.kind not in self.by_line:
            return grown
        now, base = self.by_line[line.kind], self.outlook.base[line.kind]
        premiums, at_risk = now["premiums"], now["capital_at_risk"]
        if base["capital_at_risk"]:
            at_risk = at_risk * line.capital_at_risk / base["capital_at_risk"]
        grown = replace(
            grown,
            premiums=premiums,
            earlier_premiums=_after(line.premiums, premiums),
            next_premiums=np.concatenate([premiums[..., 1:], premiums[..., -1:]], axis=-1),
            written_premiums=premiums + now["unearned"] - _after(base["unearned"], now["unearned"]),
            ceded_share=np.nan_to_num(ratio(now["ceded_premiums"], premiums)),
            capital_at_risk=at_risk,
        )
        if self.plan.thesis:
            return grown

        def beyond_growth(measure: str) -> Floats:
            return now[measure] - base[measure] * self.growth

        unearned = now["unearned"] * (1 - self._deferred_share)
        unearned = unearned - (base["unearned"] - base["deferred"]) * self.growth
        ceded = beyond_growth("ceded_unearned") + beyond_growth("ceded_reserves")
        return replace(
            grown,
            best_estimate=grown.best_estimate + unearned + beyond_growth("reserves"),
            claims_provision=grown.claims_provision + beyond_growth("reserves"),
            recoverables=grown.recoverables + ceded,
        )

    @cached_property
    def _investment_growth(self) -> Floats:
        company = self.outlook.opening.company
        now = self.statutory["investments"] + company.unrealised_gains - self.market_falls
        opening = self.outlook.opening.balance_sheet["investments"]
        return np.maximum(np.nan_to_num(ratio(now, opening)), 0)

    def _drivers(self, mortality: str) -> dict[str, Amount]:
        """How each charge has grown. `mortality` names the measure that drives that one."""
        drivers: dict[str, Amount] = dict.fromkeys(NAMES, self.growth)
        volumes = ("premiums", "reserves")
        for module, growth in {
            "market": self._investment_growth,
            "life": self._growth(("premiums",), "life"),
            "health": self._growth(volumes, "income_protection", "health_slt"),
            "nonlife": self._growth(volumes, "miscellaneous"),
        }.items():
            drivers |= dict.fromkeys(names_under(module), growth)
        drivers["life_mortality"] = self._growth((mortality,), "life")
        drivers["life_catastrophe"] = self._growth(("kept_at_risk",), "life")
        return drivers

    @cached_property
    def _company(self) -> Undertaking:
        outlook, opening = self.outlook, self.outlook.opening.company
        drivers = self._drivers("kept_claims")
        drivers["life_expense"] = self._growth(("expenses",), "life")
        ceded = self._growth(("ceded_premiums",))
        transferee = 0.0 if self.plan.thesis else outlook.opening.transferee_scr
        return replace(
            opening,
            lines=tuple(map(self._line, opening.lines)),
            holdings_scale=self._investment_growth,
            exposures=tuple(each.scaled(self.growth) for each in opening.exposures),
            reinsurers=tuple(each.scaled(ceded) for each in opening.reinsurers),
            charges=opening.charges.scaled(drivers),
            net_charges=opening.net_charges and opening.net_charges.scaled(drivers),
            given={
                name: amount * (1 if name == "add_on" else self.growth)
                for name, amount in opening.given.items()
            },
            risk_margin=0.0 if transferee else outlook.risk_margins * self.growth,
            risk_margin_per_scr=outlook.risk_margins / transferee if transferee else 0.0,
            statutory=self.statutory,
            unrealised_gains=opening.unrealised_gains - self.market_falls,
            dividends=self.dividends,
        )

    @cached_property
    def full(self) -> Measures:
        """The standard formula on each year's balance sheet, under that year's rules."""
        environments = self.outlook.environments
        first, last = environments[0], environments[-1]
        found: dict[str, Amount] = Assessment(self._company, first).figures
        if last is not first:
            early = np.array([each is first for each in environments])
            later = Assessment(self._company, last).figures
            found = {name: np.where(early, amount, later[name]) for name, amount in found.items()}
        return {name: np.broadcast_to(amount, self.margin.shape) for name, amount in found.items()}

    @cached_property
    def by_ratios(self) -> Measures:
        """Each opening sub-module times the growth of its driver, under the opening rules."""
        opening, then = self.outlook.opening, self.outlook.opening.figures
        drivers = self._drivers("kept_at_risk")
        cash = opening.company.holdings.value("cash")
        exposed = cash + self.outlook.total("ceded_unearned") + self.outlook.total("ceded_reserves")
        if exposed:
            growth = (cash * self._investment_growth + self.statutory["reinsurance"]) / exposed
            drivers |= dict.fromkeys(names_under("default"), growth)
        charges = opening.company.charges.plus(opening.computed_charges).scaled(drivers)
        modules = aggregate(charges, None, opening.environment.regime).gross
        bscr = modules["bscr"] + then["intangibles"] * self._investment_growth
        kept = np.nan_to_num(ratio(then["scr_before_add_on"], then["bscr"] + then["operational"]))
        scr = kept * (bscr + then["operational"] * self.growth) + then["add_on"]
        minimum = then["linear_mcr"] * self.growth, scr, then["absolute_minimum"]
        mcr = funds.minimum_capital(*minimum)["mcr"]
        cover = funds.coverage({tier: self.full[tier] for tier in funds.TIERS}, scr, mcr)
        found = {"bscr": bscr, "scr": scr, "mcr": mcr, **cover}
        return {name: np.broadcast_to(amount, self.margin.shape) for name, amount in found.items()}

    @property
    def capital(self) -> Measures:
        """By the method of the plan's mode."""
        return self.by_ratios if self.plan.thesis else self.full
