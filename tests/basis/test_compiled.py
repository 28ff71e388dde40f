import gc

import pytest
from numba.core.runtime import _nrt_python, rtsys

import xlmodel
from tests.support import protection
from tests.support.books import random_book
from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import routine


def test_a_routine_may_not_return_an_array():
    def halves(values: Floats) -> tuple[float, Floats]:
        return 0.5, values

    with pytest.raises(TypeError, match="halves returns more than numbers"):
        routine(halves)


@pytest.mark.parametrize("book", [random_book, protection.random_book])
def test_kernels_free_every_array_that_they_make(book):
    """One that a routine received from a kernel would never be freed."""

    def held_after_a_run():
        inputs = book(1)
        xlmodel.run(inputs | {"settings": inputs["settings"] | {"simulations": 5}})
        gc.collect()
        counts = rtsys.get_allocation_stats()
        return counts.alloc - counts.free

    _nrt_python.memsys_enable_stats()
    try:
        assert held_after_a_run() == held_after_a_run()
    finally:
        _nrt_python.memsys_disable_stats()
