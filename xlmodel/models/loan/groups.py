"""Each group's part of the whole book's results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.reinsurance import Cession
from xlmodel.frameworks.solvency.allocation import share_out, underwriting_contributions
from xlmodel.models.loan.position import Position
from xlmodel.models.loan.yearly import from_year_0


@dataclass(frozen=True)
class GroupResults:
    figures: dict[str, float]
    by_year: dict[str, Floats]


def _with_treaty_shares(whole: Position, groups: Sequence[Position]) -> list[Position]:
    """Non-proportional treaties are shared as each cover's premiums of the year."""
    shares = share_out(np.ones(1), np.array([group.cash.yearly["premiums"] for group in groups]))
    return [
        replace(
            group,
            non_proportional={
                name: Cession(*(share * flows for flows in vars(cession).values()))
                for name, cession in whole.non_proportional.items()
            },
        )
        for group, share in zip(groups, shares, strict=True)
    ]


def allocate(whole: Position, groups: Sequence[Position]) -> list[GroupResults]:
    """The SCR follows each group's contribution to it, and tax each group's result."""
    groups = _with_treaty_shares(whole, groups)
    changes = [group.changes() for group in groups]
    weights = underwriting_contributions(
        {name: np.array([c[name] for c in changes]) for name in changes[0]}
    )
    scrs = share_out(whole.scr["scr"], weights)
    before_tax = share_out(whole.scr["bscr"] + whole.scr["operational"], weights)
    tax_rates = np.nan_to_num(ratio(whole.account["tax"], whole.account["technical_result"]))

    results = []
    for group, scr, at_cost in zip(groups, scrs, before_tax, strict=True):
        result, margin = group.account["technical_result"], whole.company.risk_margin(at_cost)
        account = group.account | {
            "tax": tax_rates * result,
            "net_result": (1 - tax_rates) * result,
        }
        by_year = {line: from_year_0(flows) for line, flows in account.items()} | {
            "statutory_reserves": group.reserves["statutory_reserves"],
            "best_estimate": group.cash.best_estimate.sum(axis=0),
            "scr": scr,
            "risk_margin": margin,
        }
        results.append(GroupResults(group.figures_on(account, scr, margin), by_year))
    return results
