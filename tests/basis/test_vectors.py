import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError

from xlmodel.basis.vectors import WIDTH, aligned_zeros, load, repeated, store, total, where


@njit
def work_out(rows, out):
    left, right = load(rows, (0, 1)), load(rows, (1,))
    running = repeated(2.0)
    running += left
    store(out, (0,), running * right - 0.5)
    store(out, (1,), 1.0 - min(left, right))
    store(out, (2,), max(left, 0.25))
    store(out, (3,), where(load(rows, (2,)), 3.0, 4.0))
    return total(left)


def test_vectors_do_what_numpy_does():
    rows, out = np.random.default_rng(1).normal(size=(3, WIDTH + 1)), np.zeros((4, WIDTH))
    rows[2] = rows[2] > 0
    left, right, flags = rows[0, 1:], rows[1, :-1], rows[2, :-1]
    assert work_out(rows, out) == pytest.approx(left.sum(), rel=1e-14)
    expected = (2 + left) * right - 0.5, 1 - np.fmin(left, right), left.clip(0.25), 4 - flags
    np.testing.assert_array_equal(out, expected)


@pytest.mark.parametrize("rows", [np.zeros((3, 20))[:, ::2], np.zeros((3, 9), np.float32)])
def test_an_array_that_is_not_plain_floats_is_refused_rather_than_misread(rows):
    with pytest.raises(TypingError):
        work_out(rows, np.zeros((4, WIDTH)))


def test_aligned_zeros_start_on_a_cache_line():
    for count in range(1, 40):
        zeros = aligned_zeros(count)
        assert (zeros.ctypes.data % 64, zeros.tolist()) == (0, [0] * count)
