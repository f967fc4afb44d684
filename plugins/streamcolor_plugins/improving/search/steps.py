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
"""The entries that `take_least` handles at once."""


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


def _take_least(_typing: Any, blocks: Any, _block: Any, lows: Any) -> Any:
    """LLVM would vectorize a loop only for rows that are much longer than these."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, target = (
            context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2)
        )
        block, row = arguments[1], ir.VectorType(ir.IntType(16), BLOCK)
        count, height, _ = cgutils.unpack_tuple(builder, source.shape)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, block, count)
            cgutils.do_boundscheck(
                context, builder, block, builder.udiv(target.nitems, block.type(BLOCK))
            )
        rows = builder.bitcast(source.data, row.as_pointer())
        least = cgutils.alloca_once_value(builder, row([-1] * BLOCK))
        with cgutils.for_range(builder, height) as loop:
            at = builder.add(builder.mul(block, height), loop.index)
            pair = builder.load(least), builder.load(builder.gep(rows, [at]), align=2)
            builder.store(builder.select(builder.icmp_unsigned("<", *pair), *pair), least)
        place = builder.gep(builder.bitcast(target.data, row.as_pointer()), [block])
        builder.store(builder.load(least), place, align=2)
        return context.get_dummy_value()

    return types.void(blocks, types.int64, lows), generate


take_least: Callable[[Array, int, Array], None] = intrinsic(_take_least)
"""`lows[BLOCK * block :][:BLOCK] = blocks[block].min(axis=0)`, for contiguous uint16 arrays."""
