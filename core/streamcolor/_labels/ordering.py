"""The kernels that put text labels in vertex order, and find them there.

UTF-8 sorts by code point when it is sorted by byte. Eight spare bytes follow every text.
"""

import numpy as np

from streamcolor._base.intrinsics import byte_at, lean, prefetch, step, trailing_zeros, word_at
from streamcolor._base.kernel import Array
from streamcolor._labels.codes import LENGTH_BITS, LENGTH_MASK

_MINUS, _ZERO, _NINE = 45, 48, 57
_AHEAD = 8


@step
def _compare(text: Array, code: int, other_text: Array, other: int, numeric: bool) -> int:
    """Negative, zero or positive, as the first span sorts before, with or after the second."""
    start, length = ~code >> LENGTH_BITS, ~code & LENGTH_MASK
    other_start, other_length = ~other >> LENGTH_BITS, ~other & LENGTH_MASK
    sign = 1
    if numeric:
        sign = -1 if byte_at(text, start) == _MINUS else 1
        if (sign < 0) != (byte_at(other_text, other_start) == _MINUS):
            return sign
        if length != other_length:
            return sign * (length - other_length)
    shared = min(length, other_length)
    for done in range(0, shared, 8):
        words = word_at(text, start + done) ^ word_at(other_text, other_start + done)
        at = done + (trailing_zeros(words) >> 3)
        if words and at < shared:
            return int(sign * (byte_at(text, start + at) - byte_at(other_text, other_start + at)))
    return length - other_length


@lean
def spell_out(codes: Array, pool: Array, used: int) -> bool:
    """Turn integer codes into spans, written from `pool[used]` on.

    Returns whether every label is a plain integer.
    """
    numeric = True
    for index in range(len(codes)):
        code = codes[index]
        if code >= 0:
            length, rest = 1, code // 10
            while rest:
                length, rest = length + 1, rest // 10
            for place in range(length):
                pool[used + length - 1 - place] = _ZERO + code % 10
                code //= 10
            codes[index] = ~(used << LENGTH_BITS | length)
            used += length
        elif numeric:
            start = ~code >> LENGTH_BITS
            stop = start + (~code & LENGTH_MASK)
            start += byte_at(pool, start) == _MINUS
            numeric = start < stop and byte_at(pool, start) != _ZERO
            for at in range(start, stop):
                numeric &= _ZERO <= byte_at(pool, at) <= _NINE
    return numeric


@lean
def sort_spans(codes: Array, pool: Array, numeric: bool, order: Array, spare: Array) -> bool:
    """Merge-sort the indices in `order`. Returns whether the result is in `spare` instead."""
    count, width, swapped = len(codes), 1, False
    while width < count:
        for left in range(0, count, 2 * width):
            middle, stop = min(left + width, count), min(left + 2 * width, count)
            first, second = left, middle
            for at in range(left, stop):
                if second == stop or (
                    first < middle
                    and _compare(pool, codes[order[first]], pool, codes[order[second]], numeric) < 0
                ):
                    spare[at] = order[first]
                    first += 1
                else:
                    spare[at] = order[second]
                    second += 1
        order, spare, width, swapped = spare, order, 2 * width, not swapped
    return swapped


@lean
def gather(codes: Array, pool: Array, order: Array, text: Array, offsets: Array) -> None:
    """Lay the spans end to end, in order."""
    used = offsets[0] = 0
    for vertex in range(len(order)):
        start, length = ~codes[order[vertex]] >> LENGTH_BITS, ~codes[order[vertex]] & LENGTH_MASK
        for done in range(length):
            text[used + done] = byte_at(pool, start + done)
        used += length
        offsets[vertex + 1] = used


@lean
def search(
    text: Array, offsets: Array, numeric: bool, codes: Array, wanted: Array, found: Array
) -> None:
    """Put in `found`, which starts as zeros, the vertex that has each span of `wanted`, or -1.

    All the binary searches take each step together, so that their cache misses overlap.
    """
    size = len(offsets) - 1
    while size:
        half = size // 2
        for index in range(len(codes)):
            if index + 2 * _AHEAD < len(codes):
                prefetch(offsets, found[index + 2 * _AHEAD] + half)
                prefetch(text, offsets[found[index + _AHEAD] + half])
            middle = found[index] + half
            code = ~(offsets[middle] << LENGTH_BITS | offsets[middle + 1] - offsets[middle])
            side = _compare(text, code, wanted, codes[index], numeric)
            found[index] = (middle if side <= 0 else found[index]) if half or not side else -1
        size = size - half if half else 0


def padded(text: Array, size: int = 8) -> Array:
    return np.concatenate([text, np.zeros(size, np.uint8)])
