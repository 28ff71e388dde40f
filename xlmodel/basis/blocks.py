"""Work on blocks of policies in threads, and hand the results back in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import pairwise
from typing import TypeVar

import numpy as np

from xlmodel.basis.arrays import Ints

BLOCK_POLICIES = 512

Block = TypeVar("Block")
Result = TypeVar("Result")
Progress = Callable[[float], None]
"""Called with the share of the work done so far, from 0 to 1."""


def no_progress(share: float) -> None:
    """Report to nobody."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one stage, which takes the whole from `start` to `end`."""
    return lambda share: progress(start + share * (end - start))


def thread_count() -> int:
    """NUMBA_NUM_THREADS when it is set, else one thread a processor."""
    return max(int(os.environ.get("NUMBA_NUM_THREADS") or os.cpu_count() or 1), 1)


def split(sorted_groups: Ints, size: int = BLOCK_POLICIES) -> list[slice]:
    """Blocks of at most `size` policies, none of which spans two groups."""
    edges = [0, *(np.flatnonzero(np.diff(sorted_groups)) + 1).tolist(), len(sorted_groups)]
    return [
        slice(start, min(start + size, end))
        for first, end in pairwise(edges)
        for start in range(first, end, size)
    ]


def map_blocks(
    work: Callable[[Block], Result],
    blocks: Sequence[Block],
    progress: Progress = no_progress,
    threads: int | None = None,
) -> Iterator[tuple[Block, Result]]:
    """Each block with its result, in the order given, whatever the number of threads.

    Only a few results wait at a time, so memory does not grow with the book.
    """
    threads = threads or thread_count()
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Result]] = deque()
        for done, block in enumerate(blocks):
            ahead = blocks[done + len(waiting) : done + 2 * threads]
            waiting.extend(pool.submit(copy_context().run, work, later) for later in ahead)
            yield block, waiting.popleft().result()
            progress((done + 1) / len(blocks))
