import math

import numpy as np
import pytest

from xlmodel.basis.dates import add_months, completed_months
from xlmodel.basis.lookup import NOT_COVERED, Lookup
from xlmodel.basis.rates import monthly_decrement
from xlmodel.basis.search import UnreachableError, search

day = np.datetime64


def test_month_ends_do_not_drift():
    assert add_months(day("2020-01-31"), np.arange(1, 4)).astype(str).tolist() == [
        "2020-02-29",
        "2020-03-31",
        "2020-04-30",
    ]
    assert add_months(day("2020-02-29"), 12 * np.arange(1, 5)).astype(str).tolist() == [
        "2021-02-28",
        "2022-02-28",
        "2023-02-28",
        "2024-02-29",
    ]


def test_a_29_february_birthday_falls_on_1_march():
    assert (
        completed_months(day("1984-02-29"), np.array(["2019-02-28", "2019-03-01"], "datetime64[D]"))
        // 12
    ).tolist() == [34, 35]


def test_monthly_decrements_compound_to_the_annual_rate():
    assert monthly_decrement(0.1) == pytest.approx(0.008741611, abs=5e-10)
    assert monthly_decrement(1.5) == 1


@pytest.mark.parametrize("seed", range(10))
def test_lookup_equals_narrowing_the_rows_key_by_key(seed):
    random = np.random.default_rng(seed)

    def draw(count, low):
        return list(
            zip(
                random.integers(low, 6, count) * 10.0,
                random.choice(list("abc")[: 2 - low], count).tolist(),
                random.integers(low, 5, count) * 1.0,
                strict=True,
            )
        )

    def columns(rows):
        return {
            name: np.array(values, object if name == "kind" else float)
            for name, values in zip(("size", "kind", "year"), zip(*rows, strict=True), strict=True)
        }

    def naive(point):
        rows = [row for row in table if row[1] == point[1]]
        for key in (0, 2):
            band = max((row[key] for row in rows if row[key] <= point[key]), default=None)
            rows = [row for row in rows if row[key] == band]
        return table.index(rows[0]) if rows else NOT_COVERED

    table, points = list(dict.fromkeys(draw(20, 0))), draw(200, -1)
    assert Lookup(columns(table), len(table)).rows(columns(points), len(points)).tolist() == [
        naive(point) for point in points
    ]


def solve(function, target, start=0.0):
    searching, calls = search(target, start, -1, 3), 0
    guess = next(searching)
    try:
        while True:
            guess, calls = searching.send(function(guess)), calls + 1
    except StopIteration as found:
        return found.value, calls + 1


def test_search_needs_three_tries_for_a_line_and_four_for_a_ratio():
    assert solve(lambda x: 2e6 * x - 5e5, 1e6) == (pytest.approx(0.75), 3)
    assert solve(lambda x: (x - 0.2) / (x + 2), 0.2) == (pytest.approx(0.75), 4)


def test_search_crosses_a_region_with_no_value():
    assert solve(lambda x: math.log(x - 1) if x > 1 else math.nan, 0.3)[0] == pytest.approx(
        1 + math.exp(0.3)
    )


@pytest.mark.parametrize(
    ("function", "ends"), [(lambda x: x, (-1, 3)), (lambda x: 20.0 * (x > 1), (0, 20))]
)
def test_search_reports_the_range_when_the_target_is_beyond_it_or_jumped(function, ends):
    with pytest.raises(UnreachableError) as error:
        solve(function, 10)
    assert (error.value.lowest, error.value.highest) == ends
