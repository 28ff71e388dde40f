"""From computed columns to the frames of the results tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Floats
from xlmodel.models.model import OutputTable
from xlmodel.tables.columns import Column
from xlmodel.tables.words import say

QUANTILES = {"quantile_5": 0.05, "quantile_50": 0.5, "quantile_95": 0.95, "quantile_99_5": 0.995}


def as_table(
    declared: OutputTable, columns: Mapping[str, Any] | Sequence[Mapping[str, Any]]
) -> pd.DataFrame:
    """The declared columns that were computed, in their declared order."""
    frame = pd.DataFrame(columns)
    return frame[[column.key for column in declared.columns if column.key in frame]]


def by_year(columns: Mapping[str, Any], first: int) -> dict[str, Any]:
    return {"year": first + np.arange(len(next(iter(columns.values())))), **columns}


def stacked(key: str, parts: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Tables one below the other, told apart by `key`."""
    frames = (pd.DataFrame({key: name, **columns}) for name, columns in parts.items())
    return pd.concat(frames, ignore_index=True)


def deviation(draws: Floats) -> Floats:
    """Across simulations, on the first axis. With a single one there is none."""
    return draws.std(axis=0, ddof=1) if len(draws) > 1 else np.full(draws.shape[1:], np.nan)


def simulation_columns(expected: Floats, draws: Floats) -> dict[str, Any]:
    """Those of `out_simulation`, from claims by simulation and year."""
    quantiles = np.quantile(draws, list(QUANTILES.values()), axis=0)
    columns = {"claims_expected": expected, "claims_mean": draws.mean(axis=0)}
    columns["claims_standard_deviation"] = deviation(draws)
    columns["claims_standard_error"] = deviation(draws) / np.sqrt(len(draws))
    return by_year(columns | dict(zip(QUANTILES, quantiles, strict=True)), 1)


def summary_rows(declared: Sequence[Column], figures: Mapping[str, float]) -> list[dict[str, Any]]:
    return [
        {
            "name": f.key,
            "value": figures[f.key],
            "unit": f.unit.label,
            "meaning": f"{f.label}. {say(f.help)}",
        }
        for f in declared
    ]


def scr_step_columns(scr: Mapping[str, Floats], risks: Mapping[str, float]) -> dict[str, Any]:
    """Those of `out_scr_steps`, from those of `out_scr` and today's charges by their labels."""
    steps = {
        **risks,
        say("Diversification"): scr["bscr"][0] - sum(risks.values()),
        say("Operational"): scr["operational"][0],
        say("Loss absorption"): scr["loss_absorption"][0],
    }
    return {"step": list(steps), "amount": list(steps.values())}
