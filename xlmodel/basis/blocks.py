"""Work on blocks of policies in threads or on a cluster, and hand results back in a fixed order."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from xlmodel.basis.arrays import Ints

BLOCK_POLICIES = 512

Block = TypeVar("Block")
Result = TypeVar("Result")
Progress = Callable[[float], None]
"""Called with the share of the work done so far, from 0 to 1."""
Submit = Callable[[Any], Callable[[], Any]]
"""Starts work on a block, and returns a function that waits for its result."""
Cluster = Callable[[Callable[[Any], Any]], AbstractContextManager[tuple[Submit, int]]]
"""Takes the work, and gives the way to submit blocks and how many to keep under way."""

cluster: ContextVar[Cluster | None] = ContextVar("cluster", default=None)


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


@contextmanager
def _in_threads(work: Callable[[Any], Any], threads: int) -> Iterator[tuple[Submit, int]]:
    with ThreadPoolExecutor(threads) as pool:
        yield (lambda block: pool.submit(copy_context().run, work, block).result), 2 * threads


def map_blocks(
    work: Callable[[Block], Result],
    blocks: Sequence[Block],
    progress: Progress = no_progress,
    threads: int | None = None,
) -> Iterator[tuple[Block, Result]]:
    """Each block with its result, in the order given, wherever they are computed.

    Only a few results wait at a time, so memory does not grow with the book. Unless `threads` is
    given they may go to a cluster: `work` then holds what blocks share, and a block its policies.
    """
    remote = None if threads else cluster.get()
    with remote(work) if remote else _in_threads(work, threads or thread_count()) as started:
        submit, at_once = started
        waiting: deque[Callable[[], Result]] = deque()
        for done, block in enumerate(blocks):
            waiting.extend(map(submit, blocks[done + len(waiting) : done + at_once]))
            yield block, waiting.popleft()()
            progress((done + 1) / len(blocks))
