"""Grouping 64-bit keys by some of their bits, which is all the order that edges ever need."""

import numpy as np

from streamcolor._base.intrinsics import prefetch
from streamcolor._base.kernel import Array, frozen, kernel

# Each group is a stream of writes, and they are too many for the processor to follow by itself.
_AHEAD = 16


def group_keys(
    keys: Array, shift: int, first: int, count: int, grouped: Array, mask: int = 2**64 - 1
) -> Array:
    """Copy uint64 keys into `grouped`, group by group, in linear time.

    Group `i` has the keys with `(key & mask) >> shift == first + i`, in their old order. Every key
    must be in one of the `count` groups. Returns where each group starts, and where the last ends.
    """
    bounds = np.zeros(count + 2, np.int64)
    bits = np.uint64(mask), np.uint64(shift), np.uint64(first)
    if len(grouped) < len(keys) or not _scatter(frozen(keys), *bits, bounds, grouped):
        raise ValueError("a key is outside the groups, or there is no room for it")
    return bounds[:-1]


@kernel
def _scatter(
    keys: Array, mask: np.uint64, shift: np.uint64, first: np.uint64, bounds: Array, grouped: Array
) -> bool:
    """A counting sort. `bounds` starts as zeros. Returns whether every key had a group."""
    one, two, count = np.uint64(1), np.uint64(2), np.uint64(len(bounds) - 2)
    for index in range(len(keys)):
        group = ((keys[index] & mask) >> shift) - first
        if group >= count:
            return False
        bounds[group + two] += 1
    for index in range(2, len(bounds)):
        bounds[index] += bounds[index - 1]
    for index in range(len(keys)):
        key = keys[index]
        cursor = ((key & mask) >> shift) - first + one
        place = bounds[cursor]
        bounds[cursor] = place + 1
        grouped[np.uint64(place)] = key
        prefetch(grouped, place + _AHEAD)
    return True
