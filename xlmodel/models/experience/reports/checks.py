"""The identities that an experience run must keep, as they stand on the Checks sheet."""

from collections.abc import Mapping

import pandas as pd

from xlmodel.models.model import Check, Term
from xlmodel.models.terms import Terms
from xlmodel.tables.words import say

TOLERANCE = 1e-6


def experience_checks(tables: Mapping[str, pd.DataFrame], interest: float) -> list[Check]:
    terms = Terms(tables)
    log, counts = tables["out_rejections"], tables["out_cleaning"]
    claims = terms.figure("claims")
    pairs = {}
    for table in ("continuance", "incidence") if "out_incidence" in tables else ("continuance",):
        listed = terms.figure(f"{table}_claims")
        if len(log):
            where = '{out_rejections.input},"claims",{out_rejections.left_out_of}'
            rows = (log["input"] == "claims") & log["left_out_of"].isin([table, "both"])
            formula = f'{listed.formula}+COUNTIFS({where},"{table}")+COUNTIFS({where},"both")'
            listed = Term(formula, listed.value + rows.sum())
        pairs[say("Every claim is kept or listed: {table}", table=table)] = listed, claims
        counted = Term(
            f'SUMIF({{out_cleaning.input}},"claims",{{out_cleaning.{table}}})',
            float(counts.loc[counts["input"] == "claims", table].sum()),
        )
        pairs[say("The rules account for every claim: {table}", table=table)] = counted, claims

    lasting = tables["out_continuance"]
    months, row = [int(key) for key in lasting if key.isdigit()], len(lasting) // 2
    weights = [(0.5 if d in (0, months[-1]) else 1) * (1 + interest) ** (-d / 12) for d in months]
    parts = (f"{w:.15G}*{{out_continuance.{d}[{row}]}}" for d, w in enumerate(weights))
    cells = lasting.loc[row, list(map(str, months))].to_numpy(float)
    pairs[say("A reserve factor adds up its row of continuance")] = (
        Term(f"({'+'.join(parts)})/{{out_continuance.0[{row}]}}", cells @ weights / cells[0]),
        terms.cell("out_reserve_factors", "0", row),
    )
    return [Check(label, left, right, TOLERANCE) for label, (left, right) in pairs.items()]
