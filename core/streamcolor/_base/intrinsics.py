"""Bytes and words, for the kernels that split and intern text.

A word is eight bytes in a uint64, the first byte lowest, as on every machine that Numba runs on.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from streamcolor._base.kernel import Array, hinted_kernel

_ZEROS = np.uint64(0x3030303030303030)
_PAST_NINE = np.uint64(0x7676767676767676)
_HIGH_BITS = np.uint64(0x8080808080808080)
_POWERS = np.array([10**exponent for exponent in range(9)], np.uint64)
_Function = TypeVar("_Function", bound=Callable[..., Any])


def lean(function: _Function) -> _Function:
    """A kernel that makes no arrays, and so can do without counting references to them.

    Numba would count, atomically, at each call that passes an array in a branching loop.
    """
    return hinted_kernel(function, _nrt=False)


def step(function: _Function) -> _Function:
    """A lean kernel that is written out in each one that calls it."""
    return hinted_kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def _loader(size: int, result: Any) -> Callable[[Array, int], Any]:
    """A load with no alignment and no wrapping of negative indices, but with bounds checks."""

    def load(_typing: Any, text: Any, _at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            array = context.make_array(signature.args[0])(context, builder, arguments[0])
            at = arguments[1]
            if context.enable_boundscheck:
                for index in (at, builder.add(at, at.type(size - 1))):
                    cgutils.do_boundscheck(context, builder, index, array.nitems)
            loaded = context.get_value_type(types.uint8 if size == 1 else types.uint64)
            pointer = builder.bitcast(builder.gep(array.data, [at]), loaded.as_pointer())
            value = builder.load(pointer, align=1)
            return builder.zext(value, at.type) if size == 1 else value

        return result(text, types.int64), generate

    return cast(Callable[[Array, int], Any], intrinsic(load))


def _count_trailing_zeros(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


def _count_ones(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _prefetch(_typing: Any, array: Any, _index: Any) -> Any:
    """Ask for an item to be cached. This touches no memory, so any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [pointer, *map(cgutils.int32_t, (0, 3, 1))])
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


prefetch: Callable[[Array, Any], None] = intrinsic(_prefetch)
byte_at = _loader(1, types.int64)
word_at = _loader(8, types.uint64)
trailing_zeros: Callable[[Any], int] = intrinsic(_count_trailing_zeros)
count_bits: Callable[[Any], int] = intrinsic(_count_ones)
"""The number of bits that are set in a uint64. It can be called only inside a kernel."""


@step
def leading_digits(word: Any) -> tuple[Any, int]:
    """The number that a word begins with, and its digits, by three multiplications."""
    digits = word ^ _ZEROS
    count = trailing_zeros(((digits + _PAST_NINE) | digits) & _HIGH_BITS) >> 3
    if count == 0:
        return np.uint64(0), 0
    digits <<= np.uint64(64 - 8 * count)
    digits = (digits * np.uint64(10 << 8 | 1)) >> np.uint64(8) & np.uint64(0x00FF00FF00FF00FF)
    digits = (digits * np.uint64(100 << 16 | 1)) >> np.uint64(16) & np.uint64(0x0000FFFF0000FFFF)
    return (digits * np.uint64(10000 << 32 | 1)) >> np.uint64(32), count


@step
def plain_integer(first: Any, second: Any, third: Any) -> tuple[Any, int]:
    """The plain integer that three words begin with, or a negative number; and its digits."""
    value, count = leading_digits(first)
    if count == 8:
        rest, more = leading_digits(second)
        value, count = value * _POWERS[more] + rest, count + more
        if more == 8:
            rest, more = leading_digits(third)
            value, count = value * _POWERS[more] + rest, count + more
    padded = (count > 1) & ((first & np.uint64(255)) == np.uint64(48))
    return np.int64(-1) if padded | (count == 0) | (count > 19) else np.int64(value), count
