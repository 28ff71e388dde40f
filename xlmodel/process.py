"""A process that starts for one command or one click, and then ends."""

import atexit
import gc
from functools import cache


@cache
def spare_the_collector() -> None:
    """Imports and sheets make many objects but little garbage: seek it less, and not at exit."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
