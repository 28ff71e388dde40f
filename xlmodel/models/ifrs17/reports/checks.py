"""The identities that the accounts must keep, as they stand on the Checks sheet."""

from collections.abc import Iterable, Mapping

import pandas as pd

from xlmodel.frameworks.ifrs17.rolling import NON_PERFORMANCE
from xlmodel.frameworks.ifrs17.statements import PARTS
from xlmodel.models.model import RELATIVE_TOLERANCE, Check, Term
from xlmodel.models.terms import NIL, Terms, added
from xlmodel.tables.words import say

_ROLL = ("opening_liability", "net_cash_flow", "service_expense", "finance_expense", "oci")
_LOSSES = ("losses", "past_service")
_SERVICE_100 = ("revenue", "claims_and_expenses", "acquisition_amortisation", *_LOSSES)
_SERVICE_101 = (
    *("csm_release", "ra_release", "experience", "new_contracts", "estimates_adjusting_csm"),
    *_LOSSES,
)


class _Terms(Terms):
    def steps(self, key: str, closing: bool) -> Term:
        frame = self.tables["out_analysis"]
        test = "{out_analysis.step}" + ("=" if closing else "<>") + '"closing"'
        value = frame[key][(frame["step"] == "closing") == closing].sum()
        return Term(f"SUMPRODUCT(({test})*{{out_analysis.{key}}})", float(value))

    def at_the_end(self, keys: Iterable[str]) -> Term:
        frame = self.tables["out_run_off"]
        last = len(frame) - 1
        return added(
            *(
                Term(f"ABS({{out_run_off.{key}[{last}]}})", abs(float(frame[key][last])))
                for key in keys
            )
        )


def ifrs17_checks(tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    terms, by_100, by_101 = _Terms(tables), "out_reconciliation_100", "out_reconciliation_101"
    accounts = "out_ifrs17", "out_run_off_by_group"
    lifetime = ("out_ifrs17", "out_run_off")
    pairs = {
        say("Each group's liability rolls forward, in every year to the last"): (
            added(*(terms.gaps(name, *_ROLL, minus=("revenue", "liability")) for name in accounts)),
            NIL,
        )
    }
    for part in PARTS:
        label = say("The analysis of change closes: {name}", name=part)
        pairs[label] = terms.steps(part, False), terms.steps(part, True)
    for paragraph, table in ((100, by_100), (101, by_101)):
        lines = tables[table].columns[3:-1]
        pairs[say("The reconciliation of §{number} closes", number=paragraph)] = (
            terms.gaps(table, *lines, minus=("closing",)),
            NIL,
        )
    default = [NON_PERFORMANCE] if NON_PERFORMANCE in tables[by_100] else []
    brought_forward = terms.figure("brought_forward")
    pairs |= {
        say("Both reconciliations give the same service result"): (
            terms.total(by_100, *_SERVICE_100, *default),
            terms.total(by_101, *_SERVICE_101, *default),
        ),
        say("Both reconciliations give the same liabilities"): (
            terms.total(by_100, "closing"),
            terms.total(by_101, "closing"),
        ),
        say("The income statement adds up the groups"): (
            terms.total(
                "out_income",
                "service_result",
                minus=("finance_expense", "reinsurance_finance_expense"),
            ),
            terms.total("out_ifrs17", "profit"),
        ),
        say("Lifetime profit equals lifetime net cash, with any liability brought forward"): (
            added(*(terms.total(name, "profit") for name in lifetime)),
            added(*(terms.total(name, "net_cash_flow") for name in lifetime), brought_forward),
        ),
        say("The CSM ends at zero"): (terms.at_the_end(["csm", "held_csm"]), NIL),
        say("The loss component ends at zero"): (terms.at_the_end(["loss_component"]), NIL),
        say("Cumulative OCI ends at zero"): (terms.at_the_end(["cumulative_oci"]), NIL),
    }
    if "out_present_values" in tables:
        pairs[say("Discounted monthly flows equal the best estimate")] = (
            terms.total("out_monthly", minus=("present_value",)),
            terms.total("out_present_values", "lrc_bel", "lic_bel"),
        )
    size = sum(
        tables[name][["bel", "ra", "csm", "revenue", "service_expense"]].abs().to_numpy().sum()
        for name in accounts
    )
    tolerance = RELATIVE_TOLERANCE * max(float(size), 1)
    return [Check(label, left, right, tolerance) for label, (left, right) in pairs.items()]
