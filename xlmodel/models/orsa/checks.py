"""The identities that an ORSA must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlmodel.models.model import RELATIVE_TOLERANCE, Check, Term
from xlmodel.models.orsa.study import Study
from xlmodel.models.terms import NIL, Terms, number
from xlmodel.tables.words import say

_INCOME = ("premium", "reinsurance_commission", "profit_share", "investment_income")
_OUTGO = ("claims", "commissions", "ceded_result", "expenses", "other_charges", "tax")
_OWED = ("best_estimate", "risk_margin", "deferred_tax", "other_liabilities", "subordinated_debt")


def _largest_miss(study: Study) -> Term:
    """Between the margin at each limit and the margin that the limit is for."""
    targets = np.multiply.outer(1 - study.drops, study.plan.margin)
    margins = [
        study.plan.with_drivers({d: limits}).margin for d, limits in study.cell_limits.items()
    ]
    return number(np.nan_to_num(np.abs(np.array(margins) - targets)).max())


def orsa_checks(study: Study, tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    terms = Terms(tables)
    margin = terms.total("out_margin", "net_margin")
    pairs = {
        say("The account adds up"): (terms.total("out_margin", *_INCOME, minus=_OUTGO), margin),
        say("The cells add up to the group"): (margin, terms.total("out_account", "net_margin")),
        say("Claims by occurrence year equal the claims paid"): (
            terms.total("out_claims_timing", "paid"),
            terms.total("out_margin", "claims"),
        ),
        say("Applying each limit gives its fall in margin"): (_largest_miss(study), NIL),
    }
    scale = max(terms.total("out_margin", "premium", "claims", "expenses").value, 1)
    if "out_balance_sheets" in tables:
        scale = max(scale, tables["out_balance_sheets"]["assets"].abs().sum())
        pairs[say("Every balance sheet of the accounts balances")] = (
            terms.gaps("out_balance_sheets", "assets", minus=("liabilities",)),
            NIL,
        )
        pairs[say("The Solvency II balance sheet balances")] = (
            terms.gaps("out_solvency_sheets", "assets", minus=(*_OWED, "excess_of_assets")),
            NIL,
        )
    if "out_budget" in tables:
        pairs[say("The companies' budgets add up")] = (
            terms.total("out_budget", "retained"),
            terms.total("out_allocation", "budget"),
        )
    checks = [Check(label, *pair, RELATIVE_TOLERANCE * scale) for label, pair in pairs.items()]
    if "out_probabilities" in tables:
        frame, alert, watch = tables["out_probabilities"], "alert_probability", "watch_probability"
        likelier = Term(
            f"SUMPRODUCT(--({{out_probabilities.{alert}}}>{{out_probabilities.{watch}}}))",
            float((frame[alert] > frame[watch]).sum()),
        )
        checks.append(Check(say("No alert is likelier than its watch"), likelier, NIL, 0))
    return checks
