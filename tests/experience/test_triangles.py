import numpy as np
import pandas as pd
import pytest

from tests.support.books import public_file
from udfs import XLM_CHAIN_LADDER
from udfs.declaring import ArgumentError
from xlmodel.experience.triangles import chain_ladder, ragged_cells

NAN = np.nan
SMALL = [[100.0, 150.0, 165.0], [200.0, 330.0, None], [300.0, None, None]]


def published(name):
    results = pd.read_csv(public_file("triangles/mack_results.csv"))
    triangle = pd.read_csv(public_file(f"triangles/{name}_cumulative.csv"), index_col=0)
    return triangle.to_numpy(float), results[results["triangle"] == name]


@pytest.mark.parametrize("name", ["taylor_ashe", "raa"])
def test_reserves_and_errors_match_mack(name):
    # Mack (1993) for Taylor and Ashe, Mack (1994) for RAA; the file gives cents.
    triangle, expected = published(name)
    ladder = chain_ladder(triangle)
    reserves = [*ladder.reserves, ladder.reserves.sum()]
    errors = [*ladder.standard_errors, ladder.total_standard_error]
    assert reserves == pytest.approx(expected["reserve"].tolist(), abs=0.005)
    assert errors == pytest.approx(expected["mack_se"].tolist(), abs=0.005)
    spilled = np.array(XLM_CHAIN_LADDER(np.where(np.isnan(triangle), None, triangle).tolist()))
    assert spilled[:, 1:] == pytest.approx(expected.iloc[:-1, 2:].to_numpy(), abs=0.005)


def test_the_last_variance_follows_mack_and_not_a_log_linear_fit():
    # chainladder-python issue 234: R and Excel give 26,909.01, a log-linear fit 26,880.74.
    ladder = chain_ladder(published("raa")[0])
    assert ladder.total_standard_error == pytest.approx(26_909.01, abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_the_recursion_equals_the_closed_formula_of_1993(seed):
    size, random = 7, np.random.default_rng(seed)
    full = random.gamma(3, 100, (size + 2, size)).cumsum(axis=1)
    triangle = np.where(np.add.outer(range(size + 2), range(size)) <= size + 1, full, NAN)
    square, terms = triangle.copy(), np.zeros(size + 2)
    for k in range(size - 1):
        known = ~np.isnan(triangle[:, k + 1])
        now, later = triangle[known, k], triangle[known, k + 1]
        factor = later.sum() / now.sum()
        variance = (now * (later / now - factor) ** 2).sum() / (known.sum() - 1)
        square[~known, k + 1] = factor * square[~known, k]
        terms[~known] += variance / factor**2 * (1 / square[~known, k] + 1 / now.sum())
    ladder = chain_ladder(triangle)
    assert ladder.ultimates == pytest.approx(square[:, -1], rel=1e-12)
    assert ladder.standard_errors == pytest.approx(square[:, -1] * np.sqrt(terms), rel=1e-12)


def test_an_override_replaces_one_factor():
    ladder = chain_ladder(np.array(SMALL, float), {0: 2.0})
    assert ladder.ultimates == pytest.approx([165, 330 * 1.1, 300 * 2 * 1.1])


def test_a_triangle_too_small_for_an_error_still_gives_its_reserves():
    rows = XLM_CHAIN_LADDER([[*row, None] for row in [*SMALL, [None] * 3]])
    assert [row[1] for row in rows] == pytest.approx([0, 33, 300 * 1.6 * 1.1 - 300])
    assert [row[2] for row in rows] == [0, "n/a", "n/a"]


@pytest.mark.parametrize(("cell", "value"), [((0, 1), NAN), ((2, 2), 9.0), ((3, 0), NAN)])
def test_the_ragged_cell_is_the_one_found(cell, value):
    triangle = np.where(np.add.outer(range(4), range(4)) < 4, 1.0, NAN)
    assert not ragged_cells(triangle).any()
    triangle[cell] = value
    assert np.argwhere(ragged_cells(triangle)).tolist() == [list(cell)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1, None, 3], [1, 2, None], [1, None, None]], "row 1, column 2: the triangle is ragged"),
        ([[1, 2], ["x", None]], "row 2, column 1"),
        ([[1, 2], [-1, None]], "row 2, column 1"),
        ([[1, 2], [1, 0]], "claims fall back to 0"),
        ([[0, 2], [1, None]], "column 1 has no claims"),
        ([[None]], "cumulative"),
    ],
)
def test_a_bad_triangle_is_refused_by_cell(rows, message):
    with pytest.raises(ArgumentError, match=message):
        XLM_CHAIN_LADDER(rows)
