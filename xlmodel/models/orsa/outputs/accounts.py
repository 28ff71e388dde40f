"""One scenario's accounts, and the plan behind them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Flags, Floats, ratio
from xlmodel.frameworks.orsa.plan import Plan, by_label, unpaid_shares
from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.orsa.inputs import COMPANY, DRIVERS, YEAR
from xlmodel.models.orsa.outputs.columns import CELL, SCOPE, Columns, cell_keys
from xlmodel.models.orsa.study import Study
from xlmodel.models.shared.outputs import balance, flow, quotient

LINES = (
    flow("premium", "Primes"),
    flow("claims", "Sinistres", "Incurred."),
    flow("commissions", "Commissions", "For distribution and claims handling."),
    flow("ceded_result", "Solde cédé", "Ceded premiums less ceded claims."),
    flow("reinsurance_commission", "Commission de réassurance"),
    flow("profit_share", "Participation aux bénéfices", "After the reinsurer's fee."),
    flow("investment_income", "Produits financiers"),
    flow("expenses", "Frais"),
    flow("other_charges", "Autres charges", "A scenario's fine, or its shock on the result."),
    flow("result_before_tax", "Résultat avant impôt"),
    flow("tax", "Impôt"),
    flow("net_margin", "Marge nette"),
    quotient("loss_ratio", "Ratio de sinistralité"),
    quotient("combined_ratio", "Ratio combiné", "Gross of reinsurance."),
)
_SIGNS = (
    "For the scenario chosen in settings. Income and outgo are positive under their own labels. "
    "The ceded result is outgo; the reinsurance commission and profit share are income."
)
ACCOUNT = OutputTable(
    "out_account",
    "Account",
    "Income statement",
    _SIGNS,
    (YEAR, *LINES),
    charts=(Chart(ChartKind.COLUMNS, "Net margin by year", "out_account", ("net_margin",)),),
    statement="Income statement",
    subtotals=("result_before_tax", "net_margin"),
)
OUTPUTS = (
    ACCOUNT,
    OutputTable(
        "out_totals",
        "Totals",
        "Accounts by company, country and cover",
        _SIGNS,
        (*SCOPE, YEAR, *(replace(line, summed=False) for line in LINES)),
        keys=3,
    ),
    OutputTable(
        "out_margin",
        "Margin",
        "The account of each cell",
        _SIGNS,
        (*CELL, *LINES, COMPANY),
        keys=3,
    ),
    OutputTable(
        "out_claims_timing",
        "Claims timing",
        "When the plan's claims are paid",
        "Claims occur at mid-year. The reserve is at the year end, and leaves out earlier claims.",
        (
            *CELL,
            flow("incurred", "Survenus"),
            flow("paid", "Payés"),
            balance("reserve", "Provision"),
        ),
        keys=3,
    ),
)
PLAN_AS_USED = OutputTable(
    "out_plan",
    "Plan as used",
    "The plan, with its blanks estimated",
    "For the scenario chosen in settings. Rows by age are merged.",
    (*CELL, *DRIVERS),
    keys=3,
)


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
    scopes |= {("cover", cover): cells for cover, cells in by_label(plan.covers).items()}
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
    for (country, cover), cells in plan.series.items():
        incurred, reserve = np.zeros(horizon), np.zeros(horizon)
        for cell in cells:
            start = plan.positions[cell]
            incurred[start] += plan.account["claims"][cell]
            reserve[start:] += unpaid[: horizon - start, cell]
        paid = incurred - np.diff(reserve, prepend=0)
        years = plan.calendar.start + np.arange(horizon)
        columns = {"year": years, "incurred": incurred, "paid": paid, "reserve": reserve}
        frame = pd.DataFrame({"country": country, "cover": cover, **columns})
        parts.append(frame[: max(np.flatnonzero(paid).max(initial=0) + 1, len(plan.calendar))])
    return pd.concat(parts, ignore_index=True)
