"""The kernel of `group_keys`, apart from it so that importing that does not load Numba."""

import numpy as np

from streamcolor._base.intrinsics import prefetch
from streamcolor._base.kernel import Array, kernel

# Each group is a stream of writes, and they are too many for the processor to follow by itself.
_AHEAD = 16


@kernel
def scatter(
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
