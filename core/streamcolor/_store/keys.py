"""An edge as one 64-bit key, the higher end above the lower, so that repeats sort together."""

import numpy as np

from streamcolor._base.kernel import Array, kernel
from streamcolor._base.threads import each_on_a_thread

FINGERPRINTS = 1 << 56
_LEAST_FOR_A_THREAD = 1 << 18


@kernel
def pack(edges: Array, keys: Array) -> int:
    """Write the key of each edge that is not a loop, and count them. The arrays may overlay."""
    count = 0
    for index in range(len(edges)):
        one, other = np.uint64(edges[index, 0]), np.uint64(edges[index, 1])
        keys[count] = max(one, other) << np.uint64(32) | min(one, other)
        count += one != other
    return count


def sort_distinct(keys: Array, workers: int = 1) -> Array:
    """Sort in place, and return the front of the array, which then has each key once."""
    pieces = max(1, min(workers, len(keys) // _LEAST_FOR_A_THREAD))
    _sort(keys, pieces)
    return keys[: _drop_repeats(keys)]


def _sort(keys: Array, pieces: int) -> None:
    if pieces == 1:
        keys.sort()
        return
    middle = len(keys) * (pieces // 2) // pieces
    keys.partition(middle)
    halves = [(keys[:middle], pieces // 2), (keys[middle:], pieces - pieces // 2)]
    each_on_a_thread(lambda half: _sort(*half), halves)


def merge_distinct(keys: Array, bounds: list[int], spare: Array) -> Array:
    """Merge the sorted pieces between the bounds. The result is in one of the two arrays."""
    while len(bounds) > 2:
        bounds = bounds + bounds[-1:] * (1 - len(bounds) % 2)
        for start, middle, stop in zip(bounds[::2], bounds[1::2], bounds[2::2], strict=False):
            _merge(keys[start:middle], keys[middle:stop], spare[start:stop])
        keys, spare, bounds = spare, keys, bounds[::2]
    return keys[: _drop_repeats(keys[: bounds[-1]])]


@kernel
def _merge(left: Array, right: Array, merged: Array) -> None:
    one = np.uint64(1)
    at_left = at_right = np.uint64(0)
    while at_left < len(left) and at_right < len(right):
        from_left, from_right = left[at_left], right[at_right]
        merged[at_left + at_right] = min(from_left, from_right)
        takes_right = np.uint64(from_right < from_left)
        at_left, at_right = at_left + one - takes_right, at_right + takes_right
    rest = left[at_left:] if at_left < len(left) else right[at_right:]
    for index in range(len(rest)):
        merged[len(merged) - len(rest) + index] = rest[index]


@kernel
def _drop_repeats(keys: Array) -> int:
    count, last = 0, np.uint64(0)  # No key is 0, which would be a loop.
    for index in range(len(keys)):
        key = keys[index]
        keys[count] = key
        count += key != last
        last = key
    return count


@kernel
def fingerprint(edges: Array) -> tuple[int, int, int]:
    """A sum that ignores the edges' order and direction; the highest vertex; the loops."""
    total, highest, loops = np.uint64(0), np.uint32(0), 0
    ends = edges.reshape(-1)
    for index in range(len(edges)):
        low = min(ends[2 * index], ends[2 * index + 1])
        high = max(ends[2 * index], ends[2 * index + 1])
        mixed = (np.uint64(high) << np.uint64(32) | np.uint64(low)) * np.uint64(0x9E3779B97F4A7C15)
        total += (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(7)
        highest = max(highest, high)
        loops += low == high
    return int(total & np.uint64(FINGERPRINTS - 1)), int(highest), loops
