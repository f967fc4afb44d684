"""The small steps that the searches' kernels share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from streamcolor import Array, kernel

BLOCK = 32
"""The entries that `least_of_block` reads."""


def seeded(*numbers: int) -> Array:
    """A state for `draw`, in an array so that a kernel can leave it for its next call."""
    state = 0
    for number in (*numbers, 0):
        state = (state + number + 1) * 0x9E3779B97F4A7C15 % 2**64
        state ^= state >> 29
    return np.array([state], np.uint64)


@kernel
def draw(state: Any, count: int) -> tuple[Any, int]:
    """The next state of Knuth's linear congruential generator, and a number below `count`."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, np.int64((state >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))  # type: ignore[return-value]


def _least_of_block(_typing: Any, table: Any, _at: Any) -> Any:
    """LLVM would vectorize a loop only for rows that are much longer than ours."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        at, entry = arguments[1], ir.IntType(16)
        if context.enable_boundscheck:
            for index in (at, builder.add(at, at.type(BLOCK - 1))):
                cgutils.do_boundscheck(context, builder, index, array.nitems)
        block = ir.VectorType(entry, BLOCK)
        pointer = builder.bitcast(builder.gep(array.data, [at]), block.as_pointer())
        least = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(entry, [block]), f"llvm.vector.reduce.umin.v{BLOCK}i16"
        )
        return builder.zext(builder.call(least, [builder.load(pointer, align=2)]), at.type)

    return types.int64(table, types.int64), generate


least_of_block: Callable[[Array, int], int] = intrinsic(_least_of_block)
"""The least of `BLOCK` entries of a uint16 array, from a flat index on."""
