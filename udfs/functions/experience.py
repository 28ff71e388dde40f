"""Survival curves, smoothing and credibility."""

import numpy as np

from udfs.declaring import (
    Argument,
    ArgumentError,
    Form,
    Rows,
    argument,
    numbers,
    worksheet_function,
)
from xlmodel.basis.arrays import Flags, Floats
from xlmodel.experience import credibility, whittaker
from xlmodel.experience.kaplan_meier import survival_at
from xlmodel.tables.columns import FLAG, INDEX, NUMBER, TEXT

MOST_SMOOTHED_CELLS = 50_000


def _vector(name: str, help: str) -> Argument:
    return Argument(argument(name, NUMBER, help), Form.VECTOR)


def _range(name: str, help: str) -> Argument:
    return Argument(argument(name, TEXT, help), Form.RANGE)


@worksheet_function(
    _vector("entries", "When each life comes under observation; or one time for all."),
    _vector("exits", "When it is last seen."),
    Argument(argument("events", FLAG, "1 if it leaves by the event, 0 if censored."), Form.VECTOR),
    _vector("times", "At which survival is wanted."),
)
def XLM_KAPLAN_MEIER(entries: Floats, exits: Floats, events: Flags, times: Floats) -> Rows:
    """For each time, survival and Greenwood's standard error. At risk means entry < t <= exit."""
    if len(entries) not in (1, len(exits)) or len(events) != len(exits):
        raise ArgumentError("Give entries, exits and events the same number of cells.")
    entries = np.broadcast_to(entries, exits.shape)
    if (unseen := (exits < entries) | (events & (exits == entries))).any():
        raise ArgumentError(
            f"exits: number {unseen.argmax() + 1} is not after its entry. Mend or remove that life."
        )
    return np.column_stack(survival_at(entries, exits, events, times)).tolist()


@worksheet_function(
    _range("values", "A column or a grid. A cell with no weight may be blank."),
    _range("weights", "Of the same shape, or one for all. They are used as they stand."),
    argument("smoothing_down", NUMBER, "The weight of roughness down a column.", low=0, high=1e12),
    argument("smoothing_across", NUMBER, "Along a row. Left out, the same.", None, 0, 1e12),
    argument("order", INDEX, "Of the differences that measure roughness.", 2, 1, 6),
)
def XLM_WHITTAKER(
    value_rows: Rows, weight_rows: Rows, down: float, across: float | None, order: int
) -> Rows:
    """The Whittaker-Henderson smoothing of a column or a grid."""
    values, weights = numbers("values", value_rows), numbers("weights", weight_rows, 0)
    if weights.shape not in (values.shape, (1, 1)):
        raise ArgumentError("weights: give a range of the same shape as the values.")
    if values.size > MOST_SMOOTHED_CELLS:
        raise ArgumentError(f"values: give at most {MOST_SMOOTHED_CELLS:,} cells.")
    weights = np.broadcast_to(weights, values.shape)
    if (np.isnan(values) & (weights > 0)).any() or (np.isnan(weights) & ~np.isnan(values)).any():
        raise ArgumentError("A value or its weight is blank. Fill it in, or make the weight 0.")
    penalties = (
        whittaker.Penalty(each, order) for each in (down, down if across is None else across)
    )
    try:
        return whittaker.smooth(values, np.nan_to_num(weights), *penalties).tolist()
    except whittaker.TooFewWeightsError:
        raise ArgumentError(
            "weights: too few are above 0 to determine the other cells, or they are too small for "
            "this smoothing."
        ) from None


@worksheet_function(
    _range("actual", "Claims: a row for each entity, a column for each year."),
    _range("expected", "On the reference table. Leave both blank for a year not observed."),
    argument(
        "method", TEXT, "", credibility.METHODS[0], choices=dict.fromkeys(credibility.METHODS, ())
    ),
)
def XLM_CREDIBILITY(actual_rows: Rows, expected_rows: Rows, method: str) -> Rows:
    """For each entity, its credibility Z and its credible ratio of actual to expected."""
    actual, expected = numbers("actual", actual_rows, 0), numbers("expected", expected_rows, 0)
    if actual.shape != expected.shape:
        raise ArgumentError("expected: give a range of the same shape as actual.")
    if ((actual > 0) & ~(expected > 0)).any() or (np.isnan(actual) & (expected > 0)).any():
        raise ArgumentError("A year has only one of actual and expected. Give both, or neither.")
    actual, expected = np.nan_to_num(actual), np.nan_to_num(expected)
    if not credibility.can_be_weighed(expected):
        raise ArgumentError("Give at least two entities, none empty and one with two years.")
    weighed = credibility.credibility(actual, expected, method)
    return np.column_stack([weighed.z, weighed.credible_ratio]).tolist()
