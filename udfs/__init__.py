"""The Excel add-in: its worksheet functions, its ribbon, and the builder of xlmodel.xlam."""

from typing import Any


def __getattr__(name: str) -> Any:
    """The functions load on first use, so that a ribbon click does not wait for them."""
    if name.startswith("XLM_"):
        from udfs.functions import FUNCTIONS

        if name in FUNCTIONS:
            return FUNCTIONS[name].call
    raise AttributeError(f"module 'udfs' has no attribute {name!r}")


def __dir__() -> list[str]:
    from udfs.functions import FUNCTIONS

    return list(FUNCTIONS)
