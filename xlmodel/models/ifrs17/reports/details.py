"""The workings of the last closing: present values, flows, risks, curves and compression."""

from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats, ratio
from xlmodel.frameworks.ifrs17.flows import CashFlows, PresentValues
from xlmodel.frameworks.ifrs17.risk import RISKS, Modelled
from xlmodel.models.ifrs17.closing.ledger import Ledger
from xlmodel.models.ifrs17.contracts.source import Closed, ContractsSource
from xlmodel.models.ifrs17.reports.accounts import Rows
from xlmodel.products.loan.reporting.lines import CLAIMS

_UPFRONT = ("premiums", "acquisition", "expenses", "profit_share")
_OF_LOANS = ("count", "capital", "interest_rate", "term_months", "elapsed_months", "age_months")


def present_values(ledger: Ledger) -> Rows:
    rows = []
    for name, valuation in ledger.closings[-1].valuations.items():
        values, by_cover = valuation.current, valuation.current.future_claims[:, 0]
        amounts = {line: getattr(values, line)[0] for line in _UPFRONT} | {"claims": by_cover.sum()}
        known = by_cover if isinstance(valuation.estimate, Modelled) else (np.nan, np.nan)
        amounts |= dict(zip(("death_claims", "disability_claims"), known, strict=True))
        amounts |= {
            "lrc_bel": values.lrc[0],
            "lic_bel": values.lic[0],
            "future_profit": -values.lrc[0],
        }
        rows.append(
            {"group": name, **{key: valuation.sign * v + 0.0 for key, v in amounts.items()}}
        )
    return rows


def _lines(flows: CashFlows, months: int) -> Floats:
    lines = np.array([*(getattr(flows, line) for line in _UPFRONT), flows.claims.sum(axis=(0, 1))])
    return np.pad(lines, ((0, 0), (0, months)))[:, :months]


def monthly(ledger: Ledger) -> dict[str, Any]:
    last = ledger.closings[-1]
    months = max([1, *(valuation.flows.months_used for valuation in last.valuations.values())])
    gross, ceded = np.zeros((2, len(_UPFRONT) + 1, months))
    for valuation in last.valuations.values():
        total = gross if valuation.sign > 0 else ceded
        total += _lines(valuation.flows, months)
    net, discount = gross - ceded, last.curves.discount(last.number, last.number)[: months + 1]
    columns = {
        "month": 1 + np.arange(months),
        **dict(zip((*_UPFRONT, "claims"), gross, strict=True)),
    }
    if any(group.held for group in ledger.groups.values()):
        columns["gross_cash_flow"] = gross[0] - gross[1:].sum(axis=0)
        columns |= {"ceded_premiums": ceded[0], "ceded_costs": ceded[1:-1].sum(axis=0)}
        columns |= {"ceded_claims": ceded[-1], "ceded_cash_flow": ceded[0] - ceded[1:].sum(axis=0)}
    upfront = net[0] - net[1:-1].sum(axis=0)
    return columns | {
        "net_cash_flow": upfront - net[-1],
        "present_value": upfront * discount[:-1] - net[-1] * discount[1:],
        "discount_factor": discount[1:],
    }


def risk_adjustment(ledger: Ledger) -> Rows:
    rows, last = [], ledger.closings[-1]
    for name, valuation in last.valuations.items():
        if isinstance(estimate := valuation.estimate, Modelled):
            deviations = estimate.deviations(valuation.current.discount)[:, 0, 0]
            rows.append(
                {
                    "group": name,
                    **dict(zip(RISKS, valuation.sign * deviations + 0.0, strict=True)),
                    "standard_deviation": float(estimate.risks.standard_deviation(deviations)),
                    "confidence": estimate.risks.confidence,
                    **vars(last.years[name].closing.measure.current),
                }
            )
    return rows


def curves(ledger: Ledger) -> pd.DataFrame:
    last, frames = ledger.closings[-1], []
    years = max([1, *(valuation.flows.years for valuation in last.valuations.values())])
    maturity = np.arange(1, years + 1)
    for closing in sorted({last.number, *(ledger.groups[name].locked_in for name in last.years)}):
        discount = last.curves.discount(closing, last.number)[: 12 * years + 1 : 12]
        rates = {
            "spot_rate": discount[1:] ** (-1 / maturity) - 1,
            "forward_rate": discount[:-1] / discount[1:] - 1,
        }
        frames.append(
            pd.DataFrame(
                {"closing": closing, "maturity": maturity, **rates, "discount_factor": discount[1:]}
            )
        )
    return pd.concat(frames, ignore_index=True)


def contracts(source: ContractsSource) -> pd.DataFrame:
    """The latest list of each portfolio."""
    latest = {closed.part.portfolio: closed for closed in source.closed}
    frames = (
        pd.DataFrame(
            {"portfolio": name, "id": each.part.table["id"], "group": each.named(each.codes)}
        )
        for name, each in latest.items()
    )
    return pd.concat(frames, ignore_index=True)


def _points(closed: Closed, band: int) -> pd.DataFrame:
    points, codes = closed.runs.final.contracts(closed.codes, band)
    premiums = points.details["annual_premium"] * (1 if closed.part.has_points else np.nan)
    return pd.DataFrame({key: points.loans[key] for key in _OF_LOANS}).assign(
        group=closed.named(codes),
        annual_premium=premiums.sum(axis=1),
        death_share=ratio(premiums[:, 0], premiums.sum(axis=1)),
        ceded_share=points.details["ceded"][:, CLAIMS],
    )


def model_points(source: ContractsSource) -> pd.DataFrame:
    in_force = (each for each in source.at(source.timeline.last) if each.runs.final.reading)
    whole = pd.concat([_points(each, source.band) for each in in_force], ignore_index=True)
    return whole.assign(point=whole.groupby("group").cumcount() + 1)


def compression(ledger: Ledger, source: ContractsSource) -> Rows:
    """It projects every contract once, to measure the error."""
    rows, last, points = [], ledger.closings[-1], model_points(source)["group"].value_counts()
    discount = last.curves.discount(last.number, last.number)
    for closed in source.at(last.number):
        exact = source.estimates(closed, closed.runs.final.for_now, None)
        for code, name in enumerate(closed.names):
            values = PresentValues(exact[name].flows, discount)
            compressed = last.years[name].closing.measure.current
            error = compressed.lrc_bel - values.lrc[0]
            rows.append(
                {
                    "group": name,
                    "contracts": int(((closed.codes == code) & (closed.part.months > 0)).sum()),
                    "model_points": int(points.get(name, 0)),
                    "exact_bel": values.lrc[0],
                    "compressed_bel": compressed.lrc_bel,
                    "bel_error": error,
                    "ra_error": compressed.lrc_ra - exact[name].risk_adjustment(discount)[0, 0],
                    "error_of_premiums": float(ratio(error, values.premiums[0])),
                }
            )
    return rows
