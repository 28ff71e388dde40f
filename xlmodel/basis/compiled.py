"""The decorator that turns a function over arrays into cached machine code."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., object])
_config: Any = numba.config
_LIBERTIES = {"contract", "nsz"}
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from xlmodel\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


@cache
def _sources(path: Path) -> frozenset[Path]:
    """A file, and every file of the package that it imports, however indirectly."""
    found = {path}
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        stem = _PACKAGE.joinpath(*module.split("."))
        for candidate in (stem, *(stem / name for name in re.findall(r"\w+", names))):
            if (imported := candidate.with_suffix(".py")).is_file():
                found |= _sources(imported)
    return frozenset(found)


@cache
def _cache_folder(path: Path) -> str:
    """A folder of the user's, named after all the source that a file's kernels may use.

    numba notices a change to a kernel's own file, but not to the kernels that it calls.
    """
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sorted(_sources(path))))
    root = _config.CACHE_DIR or platformdirs.user_cache_dir("xlmodel")
    return str(Path(root, digest.hexdigest()[:16]))


def _compiled(function: Function, liberties: set[str], *, owns_arrays: bool) -> Function:
    folder, users_folder = _cache_folder(Path(function.__code__.co_filename)), _config.CACHE_DIR
    _config.CACHE_DIR = folder
    try:
        options: Any = {"fastmath": liberties, "_nrt": owns_arrays}
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
        return cast(Function, compiler(function))
    finally:
        _config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel releases the GIL, and does not check array bounds.

    It may fuse a product with a sum, but not reorder them: the order that the compiler would pick
    depends on what it has compiled before, so two machines would differ in the last bit.

    An inner loop may wrap a position in `np.uint64`, which spares the test for a negative one.
    """
    return _compiled(function, _LIBERTIES, owns_arrays=True)


def _is_numbers(kind: Any) -> bool:
    if get_origin(kind) is tuple:
        return all(map(_is_numbers, get_args(kind)))
    return kind in (None, bool, int, float, np.uint64, Any)


def routine(function: Function) -> Function:
    """A kernel that only reads and fills its caller's arrays, and gives back numbers at most.

    It is spared the counting of references to them, which can cost as much as its work. So it
    makes no array, and calls no kernel that returns one.
    """
    if not _is_numbers(function.__annotations__["return"]):
        raise TypeError(f"{function.__name__} returns more than numbers, so make it a kernel.")
    return _compiled(function, _LIBERTIES, owns_arrays=False)


def inlined(function: Function) -> Function:
    """A routine for an inner loop, where a call would cost as much as its work, or stop vectors."""
    compiled: Any = routine(function)
    compiled.targetoptions["forceinline"] = True
    return compiled


def _plus(total: float, term: float) -> float:
    """For a running total that may be kept in several lanes, so that its loop vectorises."""
    return total + term


plus = _compiled(_plus, {*_LIBERTIES, "reassoc"}, owns_arrays=False)
