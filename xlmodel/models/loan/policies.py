"""From the list of policies to loan records, with the rules that span several columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from xlmodel.basis.arrays import Ints
from xlmodel.basis.dates import completed_months
from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_HORIZON_MONTHS
from xlmodel.basis.loans import LOAN_TYPES
from xlmodel.models.shared.policy_rows import DAYS_A_MONTH, Rules, dates, months_to, whole
from xlmodel.products.loan.book import LOAN
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say


@dataclass(frozen=True)
class Loans:
    """A record for each row of the policies. One that is wrong or has ended has no months."""

    records: np.ndarray
    keys: dict[str, Callable[[], Any]]  # what tables can use, beyond the policies' own columns


def _timing(policies: Table, time_0: np.datetime64, rules: Rules) -> tuple[Ints, Ints, Ints]:
    """The loan's age and the borrower's, in months at time 0, and the term."""
    for key, stand_in in policies.declared.stand_ins.items():
        if key not in policies:
            rules.refuse(
                policies[stand_in].isna().to_numpy(),
                stand_in,
                say("The cell is blank. Fill it in."),
            )
    elapsed, term = whole(policies, "elapsed_months"), 12 * whole(policies, "term_years")
    if "start_date" in policies:
        elapsed = months_to(dates(policies, "start_date"), time_0)
    if "term_months" in policies:
        term = whole(policies, "term_months")
    age = 12 * whole(policies, "entry_age") + elapsed
    if "birth_date" in policies:
        age = months_to(dates(policies, "birth_date"), time_0)
    rules.refuse(
        age < elapsed,
        "birth_date",
        say("The borrower is born after the loan starts. Mend one of the dates."),
    )
    too_old = age - elapsed > 12 * (MAX_AGE_YEARS - 20)
    rules.refuse(
        too_old,
        "birth_date",
        say("The borrower is over 100 when the loan starts. Mend one of the dates."),
    )
    too_late = say(
        "The loan ends more than {limit} months after the valuation date. Mend its start.",
        limit=MAX_HORIZON_MONTHS,
    )
    rules.refuse(term - elapsed > MAX_HORIZON_MONTHS, "start_date", too_late)
    return elapsed, age, term


def _check_schedule(loans: np.ndarray, rules: Rules) -> None:
    period = 12 // np.maximum(loans["frequency"], 1)
    for key in ("term_months", "deferral_months"):
        message = say("This is not a whole number of payment periods. Mend it, or the frequency.")
        rules.refuse(loans[key] % period != 0, key, message)
    never_repaid = loans["deferral_months"] >= loans["term_months"]
    never_repaid &= loans["loan_type"] != LOAN_TYPES.index("bullet")
    rules.refuse(
        never_repaid,
        "deferral_months",
        say("The deferral lasts the whole term. Shorten it, or make this a bullet loan."),
    )
    rules.refuse(
        loans["residual_value"] > loans["capital"],
        "residual_value",
        say("The residual value exceeds the capital. Mend one of them."),
    )


def _open_claims(policies: Table, time_0: np.datetime64, loans: np.ndarray, rules: Rules) -> None:
    onset = dates(policies, "claim_date")
    loans["in_claim"] = in_claim = ~np.isnat(onset)
    if not in_claim.any():
        return
    loans["claim_months"] = months_to(onset, time_0)
    age = loans["age_months"] - loans["claim_months"]
    if "birth_date" in policies:
        age[in_claim] = completed_months(dates(policies, "birth_date")[in_claim], onset[in_claim])
    loans["claim_age"] = (age // 12).clip(0, MAX_AGE_YEARS)
    too_early = (onset < dates(policies, "start_date")) | (loans["entry"] > 0)
    too_early |= loans["claim_months"] > loans["elapsed_months"]
    uncovered = policies["waiting_days"].isna().to_numpy()
    rules.refuse(
        onset > time_0,
        "claim_date",
        say("The claim starts after the valuation date. Mend or clear it."),
    )
    rules.refuse(
        in_claim & too_early & (onset <= time_0),
        "claim_date",
        say("The claim starts before the loan. Mend or clear it."),
    )
    rules.refuse(
        in_claim & uncovered,
        "claim_date",
        say("This policy has no disability cover. Give its waiting_days, or clear the claim."),
    )


def _keys(
    policies: Table, time_0: np.datetime64, age: Ints, elapsed: Ints, term: Ints
) -> dict[str, Callable[[], Any]]:
    """Each is worked out only if a table asks for it."""

    def birth_year() -> Any:
        if "birth_date" in policies:
            return policies["birth_date"].dt.year
        return (time_0.astype("datetime64[M]") - age).astype("datetime64[Y]").astype(int) + 1970

    def entry_age() -> Ints:
        if "birth_date" in policies and "start_date" in policies:
            born, start = dates(policies, "birth_date"), dates(policies, "start_date")
            return completed_months(born, start) // 12
        return (age - elapsed) // 12

    keys: dict[str, Callable[[], Any]] = {
        "age": lambda: age // 12,
        "birth_year": birth_year,
        "entry_age": entry_age,
        "elapsed_months": lambda: elapsed,
        "term_months": lambda: term,
        "term_years": lambda: term / 12,
        "policy_year": lambda: elapsed.clip(0) // 12 + 1,
    }
    return {key: cache(work) for key, work in keys.items() if key not in policies.columns}


def read_loans(policies: Table, settings: Settings, findings: Findings) -> Loans:
    time_0 = np.datetime64(settings["valuation_date"]) + 1
    rules, loans = Rules(policies, findings), np.zeros(len(policies), LOAN)
    elapsed, age, loans["term_months"] = _timing(policies, time_0, rules)
    loans["entry"], loans["elapsed_months"] = np.maximum(-elapsed, 0), np.maximum(elapsed, 0)
    loans["age_months"] = age + loans["entry"]
    for key in ("capital", "interest_rate", "residual_value", "count", "share", "loading"):
        loans[key] = policies.numbers(key)
    for key in ("frequency", "deferral_months"):
        loans[key] = whole(policies, key)
    for code, name in enumerate(LOAN_TYPES[1:], start=1):
        loans["loan_type"][policies.holds("loan_type", name)] = code
    loans["on_initial_capital"] = policies.holds("premium_basis", "initial")
    waiting_days = policies.numbers("waiting_days")
    loans["waiting_months"] = np.nan_to_num(waiting_days) / DAYS_A_MONTH
    for position, cover in enumerate(COVERS):
        loans["own_tariff"][:, position] = policies.numbers(f"{cover}_tariff")
    _check_schedule(loans, rules)
    _open_claims(policies, time_0, loans, rules)

    to_term = loans["term_months"] - loans["elapsed_months"]
    months = np.minimum(to_term, 12 * settings["death_max_age"] - loans["age_months"])
    loans["months"] = np.where(rules.sound, months.clip(0), 0)
    covered = (12 * settings["disability_max_age"] - loans["age_months"]).clip(0, loans["months"])
    loans["disability_months"] = np.where(np.isnan(waiting_days), 0, covered)
    ended = np.flatnonzero(rules.sound & (months <= 0))
    if len(ended) == len(policies):
        message = say("Every loan has ended by the valuation date. Mend the date, or the policies.")
        findings.refuse(settings.place("valuation_date"), message)
    elif len(ended):
        message = say(
            "Policies past their term or the age limit, first this one: {count}. They add nothing.",
            count=len(ended),
        )
        findings.note(policies.place(ended[0]), message)

    return Loans(loans, _keys(policies, time_0, age, elapsed, loans["term_months"].copy()))
