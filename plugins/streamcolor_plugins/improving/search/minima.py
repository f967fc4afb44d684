"""The least entries of many short columns at once, by vector instructions, for tabu search."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from streamcolor import Array

BLOCK = 32
"""The entries that `take_least` handles at once."""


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
