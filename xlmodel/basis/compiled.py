"""The decorator that turns a function over arrays into cached machine code."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., object])
_config: Any = numba.config


@cache
def _cache_folder() -> str:
    """A folder of the user's, named after the source of every kernel.

    numba notices a change to a kernel's own file, but not to the kernels that it calls.
    """
    digest = hashlib.sha256()
    package = Path(__file__).parents[1]
    for path in sorted([*package.glob("basis/*.py"), *package.glob("products/**/*.py")]):
        digest.update(path.read_bytes())
    root = _config.CACHE_DIR or platformdirs.user_cache_dir("xlmodel")
    return str(Path(root, digest.hexdigest()[:16]))


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel releases the GIL, and does not check array bounds."""
    folder, users_folder = _cache_folder(), _config.CACHE_DIR
    _config.CACHE_DIR = folder
    try:
        # Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
        compiler = numba.njit(
            cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"}
        )
        return cast(Function, compiler(function))
    finally:
        _config.CACHE_DIR = users_folder
