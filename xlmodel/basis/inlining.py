"""Kernels that are compiled into their callers."""

from typing import Any

from xlmodel.basis.compiled import Function, kernel


def inlined(function: Function) -> Function:
    """A kernel for an inner loop, where passing it its arrays would cost as much as its work."""
    compiled: Any = kernel(function)
    compiled.targetoptions["forceinline"] = True
    return compiled
