"""Fewer lives to simulate: a stratified sample, or grouped model points. Open claims all stay."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlmodel.basis.arrays import Ints
from xlmodel.products.protection.book import NO_CLAIM, Book


def _with_open_claims(book: Book, rows: Ints, drawn: np.ndarray) -> tuple[Book, Ints]:
    """The smaller book, and where each of its lives stands in the whole one."""
    lives = book.lives.copy()
    lives[rows] = drawn
    kept = np.union1d(rows, np.flatnonzero(lives["claim_months"] != NO_CLAIM))
    return replace(book, lives=lives).of(kept), kept


def _healthy(book: Book) -> Ints:
    return np.flatnonzero((book.lives["claim_months"] == NO_CLAIM) & (book.lives["count"] > 0))


def stratified(book: Book, strata: Ints, size: int, seed: int) -> tuple[Book, Ints]:
    """About `size` policies, in proportion to each stratum's, and weighted back up to its lives."""
    rows = _healthy(book)
    rows = rows[np.argsort(book.lives["stream"][rows], kind="stable")]
    rows = np.random.default_rng(seed).permutation(rows)
    frame = pd.DataFrame({"stratum": strata[rows], "count": book.lives["count"][rows]})
    groups = frame.groupby("stratum")["count"]
    taken = groups.cumcount() < np.maximum(
        np.round(groups.transform("size") * size / max(len(rows), 1)), 1
    )
    sampled = frame[taken].groupby("stratum")["count"].transform("sum")
    drawn = book.lives[rows[taken]]
    drawn["weight"] = groups.transform("sum")[taken] / sampled
    return _with_open_claims(book, rows[taken], drawn)


def model_points(book: Book, kinds: Ints) -> tuple[Book, Ints]:
    """One life for each kind: that of its middle age, with its mean premium and benefit.

    One draw then decides for them all, which keeps the mean and multiplies the variance.
    """
    rows = _healthy(book)
    rows = rows[np.lexsort((book.lives["age_months"][rows], kinds[rows]))]
    _, first, kind, sizes = np.unique(
        kinds[rows], return_index=True, return_inverse=True, return_counts=True
    )
    middle, lives = rows[first + sizes // 2], book.lives[rows]
    points = book.lives[middle]
    points["count"], points["weight"] = 1, np.bincount(kind, lives["count"])
    for amount in ("premium", "benefit"):
        points[amount] = np.bincount(kind, lives["count"] * lives[amount]) / points["weight"]
    return _with_open_claims(book, middle, points)


def unweighted(book: Book) -> Book:
    """The same lives with their weights in their counts, as the exact projection needs."""
    lives = book.lives.copy()
    lives["count"], lives["weight"] = lives["count"] * lives["weight"], 1
    return replace(book, lives=lives)
