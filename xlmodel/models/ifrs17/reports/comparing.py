"""The calibrations side by side: their triangles, their balances, and how well they predicted."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import ratio
from xlmodel.experience.triangles import ChainLadder, development_factors
from xlmodel.frameworks.ifrs17.risk import RISKS, Modelled
from xlmodel.models.ifrs17.closing.ledger import Closing, Ledger
from xlmodel.models.ifrs17.contracts.calibration import Assumed
from xlmodel.models.ifrs17.contracts.source import Closed, ContractsSource
from xlmodel.models.ifrs17.contracts.triangles import Triangle
from xlmodel.models.ifrs17.declared.columns import CALIBRATIONS
from xlmodel.models.ifrs17.reports.accounts import Rows, one_closing
from xlmodel.models.ifrs17.sources import Stress
from xlmodel.products.states import COVERS
from xlmodel.tables.problems import InputError


def _year(assumed: Assumed, year: int) -> dict[str, float]:
    months = slice(12 * year, 12 * year + 12)
    lapses = np.nan if assumed.lapses is None else assumed.lapses[months].mean()
    ratios = {
        f"{c}_loss_ratio": each[year] for c, each in zip(COVERS, assumed.loss_ratios, strict=True)
    }
    return ratios | {"lapse_rate": lapses}


def _largest_move(closing: Closing, names: list[str]) -> float:
    """Of these groups' BEL, under any one shock of the risk model, over the BEL itself."""
    central, moves = 0.0, np.zeros((len(RISKS), 2))
    for valuation in (closing.valuations[name] for name in names):
        estimate, values = valuation.estimate, valuation.current
        assert isinstance(estimate, Modelled)
        central += values.lrc[0]
        for at, (risk, shock) in enumerate(zip(RISKS, estimate.risks.shocks, strict=True)):
            shocked = (estimate.shocked(risk, f, values.discount) for f in (1 + shock, 1 - shock))
            moves[at] += [bel[0, 0] - values.lrc[0] for bel in shocked]
    return float(ratio(np.abs(moves).max(), abs(central)))


class Comparison:
    """A calibration is left out for a product that lacks its data."""

    def __init__(self, ledger: Ledger, source: ContractsSource) -> None:
        self.ledger, self.source, self.calibrator = ledger, source, source.calibrator
        self.last = ledger.timeline.last

    @cached_property
    def possible(self) -> list[tuple[Closed, str]]:
        pairs = (
            (closed, method) for closed in self.source.at(self.last) for method in CALIBRATIONS
        )
        return [pair for pair in pairs if self.source.can_calibrate(*pair)]

    @property
    def has_alternatives(self) -> bool:
        return len(self.possible) > len({closed.part.portfolio for closed, _ in self.possible})

    @cached_property
    def ladders(self) -> dict[tuple[str, str], tuple[Triangle, ChainLadder]]:
        triangles, found = self.calibrator.triangles, {}
        for key in triangles.whole:
            with suppress(InputError):
                if triangle := triangles.at(*key, self.last):
                    found[key] = triangle, triangles.developed(*key, self.last)
        return found

    @cached_property
    def chain_ladder(self) -> pd.DataFrame:
        frames = []
        for (portfolio, cover), (triangle, ladder) in self.ladders.items():
            past = self.calibrator.history(portfolio, self.last)
            premiums = past.get(f"{cover}_premiums", pd.Series(dtype=float)).reindex(triangle.years)
            columns = {
                "accident_year": triangle.years,
                "paid": ladder.latest,
                "ultimate": ladder.ultimates,
                "reserve": ladder.reserves,
                "standard_error": ladder.standard_errors,
                "total_standard_error": ladder.total_standard_error,
                "loss_ratio": ratio(ladder.ultimates, premiums.to_numpy(float)),
            }
            frames.append(pd.DataFrame({"portfolio": portfolio, "cover": cover, **columns}))
        frame = pd.concat(frames, ignore_index=True)
        years = [frame["portfolio"], frame["accident_year"]]
        weighted = (
            (frame["loss_ratio"] * frame["paid"]).groupby(years).transform("sum", skipna=False)
        )
        return frame.assign(
            combined_ratio=ratio(weighted, frame["paid"].groupby(years).transform("sum"))
        )

    @cached_property
    def development(self) -> Rows:
        return [
            {"portfolio": portfolio, "cover": cover, "delay": delay}
            | {"observed_factor": observed, "factor_used": used}
            for (portfolio, cover), (triangle, ladder) in self.ladders.items()
            for delay, (observed, used) in enumerate(
                zip_longest(development_factors(triangle.paid), ladder.factors, fillvalue=np.nan)
            )
        ]

    @cached_property
    def linearity(self) -> Rows:
        rows = []
        for (portfolio, cover), (triangle, _) in self.ladders.items():
            paid, observed = triangle.paid, development_factors(triangle.paid)
            rows += [
                {
                    **{"portfolio": portfolio, "cover": cover, "delay": delay},
                    "accident_year": triangle.years[row],
                    "paid": paid[row, delay],
                    "next_paid": paid[row, delay + 1],
                    "proportional": paid[row, delay] * np.nan_to_num(observed[delay]),
                }
                for delay, row in np.argwhere(~np.isnan(paid[:, 1:].T))
            ]
        return rows

    def assumptions(self) -> Rows:
        rows = []
        for closed, method in self.possible:
            keys = {"portfolio": closed.part.portfolio, "calibration": method}
            assumed = self.calibrator.assumed(closed.part, self.last, method)
            for year in range(closed.part.years):
                rows.append({**keys, "year": self.last + 1 + year, **_year(assumed, year)})
        return rows

    def balances(self) -> Rows:
        methods = {method for _, method in self.possible}
        closings = {method: self.ledger.restated(Stress(calibration=method)) for method in methods}
        frames = {method: one_closing(self.ledger, closing) for method, closing in closings.items()}
        portfolios = {name: group.portfolio for name, group in self.ledger.groups.items()}
        rows = []
        for closed, method in self.possible:
            part, frame = closed.part, frames[method]
            own = frame["group"].map(portfolios) == part.portfolio
            rows.append(
                {
                    **frame[own].sum(numeric_only=True),
                    **{"portfolio": part.portfolio, "calibration": method},
                    "chosen": int(method == self.calibrator.method(part, self.last)),
                    **_year(self.calibrator.assumed(part, self.last, method), 0),
                    "largest_bel_move": _largest_move(closings[method], closed.names),
                }
            )
        return rows

    def _observed(self, portfolio: str) -> Iterator[tuple[str, float]]:
        year = self.ledger.timeline.date(self.last).year
        if self.ladders:
            frame = self.chain_ladder
            latest = frame[(frame["portfolio"] == portfolio) & (frame["accident_year"] == year)]
            yield from zip(latest["cover"] + "_loss_ratio", latest["loss_ratio"], strict=True)
        lapses = (
            self.calibrator.observed_lapses(portfolio, self.last, b) for b in ("counts", "turnover")
        )
        yield "lapse_rate", next((rates[year] for rates in lapses if year in rates.index), np.nan)

    @cached_property
    def back_tests(self) -> Rows:
        rows = []
        for closed, method in self.possible:
            with suppress(InputError):
                predicted = _year(self.calibrator.assumed(closed.part, self.last - 1, method), 0)
                keys = {"portfolio": closed.part.portfolio, "calibration": method}
                for name, observed in self._observed(closed.part.portfolio):
                    if not np.isnan(error := predicted[name] - observed):
                        found = {"predicted": predicted[name], "observed": observed, "error": error}
                        rows.append({**keys, "assumption": name, **found})
        return rows
