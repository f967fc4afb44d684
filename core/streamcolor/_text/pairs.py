"""The fastest way through the commonest text: lines of two short integers and nothing else.

Reading a number at a time is slow, since each one's place depends on the length of the one before.
Here all that is no digit is found first, 64 bytes at once. Then every number is independent of
the others, and the processor converts several together. `scan_pairs` reads whatever this does not.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from streamcolor._base.intrinsics import byte_at, count_bits, lean, trailing_zeros, word_at
from streamcolor._base.kernel import Array

SPAN = 64
"""The bytes that are looked at together. As many must follow the text, and the codes."""
_LF, _CR = 10, 13
_USUAL_IN_A_SPAN = 12


def _find_non_digits(_typing: Any, text: Any, _at: Any) -> Any:
    """A bit for each of `SPAN` bytes, set where it is no digit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        if context.enable_boundscheck:
            last = builder.add(arguments[1], arguments[1].type(SPAN - 1))
            cgutils.do_boundscheck(context, builder, last, array.nitems)
        vector = ir.VectorType(ir.IntType(8), SPAN)
        pointer = builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())
        digits = builder.sub(builder.load(pointer, align=1), ir.Constant(vector, [48] * SPAN))
        others = builder.icmp_unsigned(">", digits, ir.Constant(vector, [9] * SPAN))
        return builder.bitcast(others, ir.IntType(SPAN))

    return types.uint64(text, types.int64), generate


_non_digits: Callable[[Array, int], np.uint64] = intrinsic(_find_non_digits)


@lean
def read_short_pairs(
    text: Array, end: int, separator: int, lowest: int, highest: int, codes: Array
) -> int:
    """Fill `codes`, and return their number, or -1 unless every line has the plainest shape.

    That is a plain integer of up to 8 digits, the separator, another, and a line break. All lines
    end alike, in LF or in CRLF.
    """
    one = np.uint64(1)
    count = 0
    for at in range(0, end, SPAN):
        if count + SPAN > len(codes):
            return -1
        bits = _non_digits(text, at)
        if end - at < SPAN:
            bits &= (one << np.uint64(end - at)) - one
        found = count_bits(bits)
        # A fixed number of steps spares a branch that could not be predicted.
        for step in range(_USUAL_IN_A_SPAN):
            codes[np.uint64(count + step)] = at + trailing_zeros(bits)
            bits &= bits - one
        for step in range(_USUAL_IN_A_SPAN, found):
            codes[np.uint64(count + step)] = at + trailing_zeros(bits)
            bits &= bits - one
        count += found

    has_cr = int(count > 1 and byte_at(text, codes[1]) == _CR)
    ending, ending_mask = (_CR | _LF << 8, 0xFFFF) if has_cr else (_LF, 0xFF)
    lines = count // (2 + has_cr)
    start = wrong = lengths = 0
    for line in range(lines):
        place = np.uint64(line * (2 + has_cr))
        middle, stop = codes[place], codes[place + one]
        wrong |= byte_at(text, middle) ^ separator
        wrong |= np.int64(word_at(text, stop)) & ending_mask ^ ending
        first, second = middle - start, stop - middle - 1
        lengths |= first - 1 | second - 1
        # Each number's digits go to the top of a word, with zero bytes below them.
        codes[np.uint64(2 * line)] = word_at(text, start) << np.uint64(-8 * first & 63)
        codes[np.uint64(2 * line + 1)] = word_at(text, middle + 1) << np.uint64(-8 * second & 63)
        start = stop + 1 + has_cr
    if wrong or lengths >> 3 or start != end:
        return -1

    # Of the ten digits, only "0" has bit 4 as its lowest set bit.
    leading, least, most = 0, highest, lowest
    for index in range(2 * lines):
        word = codes[np.uint64(index)]
        leading |= word & -word
        word &= 0x0F0F0F0F0F0F0F0F
        word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF
        word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF
        word = (word & 0xFFFF) * 10000 + (word >> 32)
        codes[np.uint64(index)] = word
        least, most = min(least, word), max(most, word)
    return -1 if leading & 0x0010101010101010 or least < lowest or most > highest else 2 * lines
