"""From the list of policies to life records, with the rules that span several columns."""

import numpy as np

from xlmodel.basis.arrays import Floats
from xlmodel.basis.dates import completed_months
from xlmodel.basis.limits import MAX_AGE_YEARS, MAX_TERM_MONTHS
from xlmodel.models.shared.policy_rows import DAYS_A_MONTH, Rules, dates, months_to, whole
from xlmodel.products.protection.book import LIFE, NO_CLAIM
from xlmodel.tables.problems import Findings
from xlmodel.tables.settings import Settings
from xlmodel.tables.table import Table
from xlmodel.tables.words import say

BENEFIT_DAYS_A_MONTH = 365.25 / 12


def _check_dates(policies: Table, time_0: np.datetime64, rules: Rules) -> None:
    birth, start, onset = (
        dates(policies, key) for key in ("birth_date", "start_date", "claim_date")
    )
    rules.refuse(
        birth > np.fmin(np.fmin(start, onset), time_0),
        "birth_date",
        say("The life is born after its policy or its claim starts. Mend one of the dates."),
    )
    rules.refuse(
        start > time_0,
        "start_date",
        say(
            "The policy starts after the valuation date, and new business is not valued. Mend or "
            "remove it."
        ),
    )
    rules.refuse(
        onset > time_0,
        "claim_date",
        say("The claim starts after the valuation date. Mend or clear it."),
    )
    rules.refuse(
        onset < start, "claim_date", say("The claim starts before the policy. Mend or clear it.")
    )


def _note_left_out(
    policies: Table, rows: np.ndarray, key: str, message: str, findings: Findings
) -> None:
    if rows.any():
        findings.note(policies.place(int(rows.argmax()), key), message)


def read_lives(
    policies: Table, settings: Settings, claim_limit: int, findings: Findings
) -> tuple[np.ndarray, dict[str, Floats]]:
    """A record for each row, and the keys that tables can use beyond the policies' own columns.

    A life that is wrong, or no longer covered, has no months.
    """
    time_0 = np.datetime64(settings["valuation_date"]) + 1
    rules, lives = Rules(policies, findings), np.zeros(len(policies), LIFE)
    _check_dates(policies, time_0, rules)
    birth, onset = dates(policies, "birth_date"), dates(policies, "claim_date")
    lives["age_months"] = age = months_to(birth, time_0).clip(0, 12 * MAX_AGE_YEARS)
    lives["elapsed_months"] = elapsed = months_to(dates(policies, "start_date"), time_0).clip(0)
    lives["deferred_months"] = policies.numbers("deferred_days") / DAYS_A_MONTH
    lives["count"], lives["weight"] = policies.numbers("count"), 1
    lives["premium"] = policies.numbers("monthly_premium") * (1 + settings["margin_loading"])
    lives["benefit"] = policies.numbers("daily_benefit") * BENEFIT_DAYS_A_MONTH
    for key in ("past_claims", "past_claim_months"):
        lives[key] = whole(policies, key)
    lives["healthy_months"] = whole(policies, "months_since_claim")
    in_claim = ~np.isnat(onset) & rules.sound
    lives["claim_months"] = np.where(in_claim, months_to(onset, time_0), NO_CLAIM)
    onset_age = completed_months(birth[in_claim], onset[in_claim]) // 12
    lives["claim_age"][in_claim] = onset_age.clip(0, MAX_AGE_YEARS)

    months = (12 * int(settings["end_age"]) - age).clip(0)
    too_long = say(
        "The policy lasts more than {limit} months. Mend its dates, or end_age.",
        limit=MAX_TERM_MONTHS,
    )
    rules.refuse((months > 0) & (elapsed + months > MAX_TERM_MONTHS), "birth_date", too_long)
    too_old = rules.sound & (months == 0)
    spent = rules.sound & ~too_old & (lives["claim_months"] >= claim_limit)
    lives["months"] = months * (rules.sound & ~spent)
    if (too_old | spent).all():
        findings.refuse(
            settings.place("valuation_date"),
            say("No life is still covered at the valuation date. Mend the date, or the policies."),
        )
    message = say(
        "Lives past the end age, first this one: {count}. They add nothing.", count=too_old.sum()
    )
    _note_left_out(policies, too_old, "birth_date", message, findings)
    message = say(
        "Claims past their limit of {limit} months, first this one: {count}. They add nothing.",
        limit=claim_limit,
        count=spent.sum(),
    )
    _note_left_out(policies, spent, "claim_date", message, findings)
    return lives, {"birth_year": policies["birth_date"].dt.year.to_numpy(float)}
