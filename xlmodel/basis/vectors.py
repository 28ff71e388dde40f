"""Eight numbers that a kernel handles as one, in the processor's vector registers.

They take `+`, `-`, `*`, `min` and `max`, among themselves or with a plain number, so a formula
reads as it would for one value. The compiler finds such vectors by itself only in a long
innermost loop, and then keeps nothing in registers from one month to the next.

These functions exist only within kernels. They check no bounds and take no negative position.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from xlmodel.basis.arrays import Floats
from xlmodel.basis.compiled import kernel

WIDTH = 8
Vector = Any
_MACHINE_TYPE = ir.VectorType(ir.DoubleType(), WIDTH)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="vector")


_VECTOR = _VectorType()


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _MACHINE_TYPE)


def _widened(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    if value.type == _MACHINE_TYPE:
        return value
    vector = _MACHINE_TYPE(None)
    for place in range(WIDTH):
        vector = builder.insert_element(vector, value, cgutils.int32_t(place))
    return vector


def _define(operation: Any, emit: Callable[..., ir.Value]) -> None:
    pairs = set(product((_VECTOR, types.float64), repeat=2)) - {(types.float64, types.float64)}

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> ir.Value:
        return emit(builder, *(_widened(builder, operand) for operand in operands))

    extending.type_callable(operation)(
        lambda context: lambda left, right: _VECTOR if (left, right) in pairs else None
    )
    for pair in pairs:
        extending.lower_builtin(operation, *pair)(lower)


for _plain, _in_place, _emit in (
    (operator.add, operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, operator.isub, ir.IRBuilder.fsub),
    (operator.mul, operator.imul, ir.IRBuilder.fmul),
):
    _define(_plain, _emit)
    _define(_in_place, _emit)
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _holds_floats(array: Any, at: Any) -> bool:
    is_plain = array.dtype == types.float64 and array.layout == "C"
    return bool(is_plain and array.ndim - 1 <= len(at) <= array.ndim)


def _address(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> ir.Value:
    kind, given = signature.args[0], cgutils.unpack_tuple(builder, operands[1])
    positions = zip(given, signature.args[1], strict=True)
    at = [context.cast(builder, position, of_kind, types.intp) for position, of_kind in positions]
    at += [cgutils.intp_t(0)] * (kind.ndim - len(at))
    array = context.make_array(kind)(context, builder, operands[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, at)
    return builder.bitcast(first, _MACHINE_TYPE.as_pointer())


def _load(typing: Any, array: Any, at: Any) -> Any:
    """`load(array, at)`: eight numbers along the last axis, whose position is 0 if left out."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> ir.Value:
        return builder.load(_address(context, builder, signature, operands), align=8)

    return (_VECTOR(array, at), lower) if _holds_floats(array, at) else None


def _store(typing: Any, array: Any, at: Any, vector: Any) -> Any:
    """`store(array, at, vector)` is the reverse of `load`."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> None:
        builder.store(operands[2], _address(context, builder, signature, operands), align=8)

    fits = _holds_floats(array, at) and vector == _VECTOR
    return (types.none(array, at, vector), lower) if fits else None


def _repeated(typing: Any, number: Any) -> Any:
    """`repeated(number)`: eight times the same."""
    return _VECTOR(types.float64), lambda _, builder, __, operands: _widened(builder, operands[0])


def _where(typing: Any, flags: Any, if_set: Any, otherwise: Any) -> Any:
    """`where(flags, if_set, otherwise)`, like numpy's."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> ir.Value:
        is_set = builder.fcmp_ordered("!=", operands[0], _MACHINE_TYPE(None))
        return builder.select(is_set, *(_widened(builder, each) for each in operands[1:]))

    return _VECTOR(_VECTOR, types.float64, types.float64), lower


def _total(typing: Any, vector: Any) -> Any:
    """`total(vector)`: the sum of the eight, always in the same order."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, operands: Any) -> ir.Value:
        terms, half = operands[0], WIDTH
        while half := half // 2:
            places = ir.VectorType(cgutils.int32_t, half)
            lower_half = builder.shuffle_vector(terms, terms, places(list(range(half))))
            upper_half = builder.shuffle_vector(terms, terms, places(list(range(half, 2 * half))))
            terms = builder.fadd(lower_half, upper_half)
        return builder.extract_element(terms, cgutils.int32_t(0))

    return types.float64(_VECTOR), lower


_intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic
load, store, repeated, where, total = map(_intrinsic, (_load, _store, _repeated, _where, _total))


@kernel
def aligned_zeros(count: int) -> Floats:
    """Laid so that no vector straddles two lines of the processor's cache, which is slower."""
    room = np.zeros(count + WIDTH)
    start = -(np.int64(room.ctypes.data) // room.itemsize) % WIDTH
    return room[start : start + count]
