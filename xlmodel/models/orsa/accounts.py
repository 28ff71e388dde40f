"""The rows of the tables that show one scenario's accounts and capital."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.frameworks.orsa.plan import Plan, unpaid_shares
from xlmodel.frameworks.orsa.projection import Projection
from xlmodel.frameworks.solvency import funds
from xlmodel.models.orsa.inputs import DRIVERS
from xlmodel.models.orsa.study import Study
from xlmodel.models.outputs import stacked

Columns = dict[str, Any]
Projections = Mapping[str, Projection]


def cell_keys(plan: Plan) -> Columns:
    return {"country": plan.countries.tolist(), "cover": plan.covers.tolist(), "year": plan.years}


def _with_ratios(lines: Mapping[str, Floats]) -> Columns:
    costs = lines["claims"] + lines["commissions"] + lines["expenses"]
    return {
        **{name: amounts + 0.0 for name, amounts in lines.items()},
        "loss_ratio": ratio(lines["claims"], lines["premium"]),
        "combined_ratio": ratio(costs, lines["premium"]),
    }


def margin(plan: Plan) -> Columns:
    return cell_keys(plan) | _with_ratios(plan.account) | {"company": plan.companies.tolist()}


def account(plan: Plan, cells: Flags | bool = True) -> Columns:
    lines = {name: plan.by_year(amounts, cells) for name, amounts in plan.account.items()}
    return {"year": np.array(plan.calendar), **_with_ratios(lines)}


def totals(study: Study, plan: Plan) -> pd.DataFrame:
    scopes = {scope: cells for scope, cells in study.scopes.items() if scope[0] != "group"}
    scopes |= {("cover", c): plan.covers == c for c in dict.fromkeys(plan.covers.tolist())}
    parts = (
        {"scope": s, "name": name, **account(plan, cells)} for (s, name), cells in scopes.items()
    )
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def plan_as_used(plan: Plan) -> Columns:
    return cell_keys(plan) | {column.key: plan[column.key] for column in DRIVERS}


def claims_timing(plan: Plan) -> pd.DataFrame:
    """The plan's own claims, until the last is paid."""
    horizon = len(plan.calendar) + int(plan.months_paid.max() / 12) + 2
    unpaid, parts = unpaid_shares(plan, horizon) * plan.account["claims"], []
    for country, cover in dict.fromkeys(
        zip(plan.countries.tolist(), plan.covers.tolist(), strict=True)
    ):
        incurred, reserve = np.zeros(horizon), np.zeros(horizon)
        for cell in np.flatnonzero((plan.countries == country) & (plan.covers == cover)):
            start = plan.positions[cell]
            incurred[start] += plan.account["claims"][cell]
            reserve[start:] += unpaid[: horizon - start, cell]
        paid = incurred - np.diff(reserve, prepend=0)
        years = plan.calendar.start + np.arange(horizon)
        columns = {"year": years, "incurred": incurred, "paid": paid, "reserve": reserve}
        frame = pd.DataFrame({"country": country, "cover": cover, **columns})
        parts.append(frame[: max(np.flatnonzero(paid).max(initial=0) + 1, len(plan.calendar))])
    return pd.concat(parts, ignore_index=True)


def _from_opening(
    projection: Projection, opening: Mapping[str, Any], later: Mapping[str, Any]
) -> Columns:
    calendar = projection.plan.calendar
    years = np.arange(calendar.start - 1, calendar.stop)
    return {"year": years} | {
        name: np.append(opening.get(name, np.nan), np.broadcast_to(amounts, len(calendar))) + 0.0
        for name, amounts in later.items()
    }


def statutory(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening.company.statutory or {}
        parts[company] = sheet = _from_opening(projection, opening, projection.statutory)
        sheet["assets"] = sum(sheet[item] for item in funds.STATUTORY_ASSETS)
        sheet["liabilities"] = sum(sheet[item] for item in funds.STATUTORY_LIABILITIES)
    return stacked("company", parts)


def economic(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening
        parts[company] = _from_opening(
            projection,
            opening.figures | {"dividends": opening.company.dividends},
            projection.full | {"dividends": projection.dividends},
        )
    return stacked("company", parts)


def capital(projections: Projections) -> pd.DataFrame:
    parts = {}
    for company, projection in projections.items():
        opening = projection.outlook.opening
        parts[company] = full = _from_opening(projection, opening.figures, projection.full)
        short = _from_opening(projection, opening.figures, projection.by_ratios)
        full |= {f"{name}_by_ratios": short[name] for name in ("scr", "mcr", "scr_coverage")}
        full["ratio_error"] = ratio(short["scr"], full["scr"]) - 1
        environments = (opening.environment, *projection.outlook.environments)
        full["regime"] = [each.regime.name for each in environments]
    return stacked("company", parts)
